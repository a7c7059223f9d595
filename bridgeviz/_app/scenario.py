"""The settings that the tabs share: a process, what is known of it, and how it is sampled.

Field names, options and defaults are the format of links, which hold only what differs from the
defaults. To change one, raise the version in `links.py` and translate older links there.
"""

# ruff: noqa: RUF009 (each default is immutable)

import math
import statistics
from dataclasses import dataclass
from typing import Any, NamedTuple

from bridgeviz._conditioning.law import Law
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import Group, Points, Typed, control, controls

PROCESS = "Process"
KNOWN = Group("What is known", "leading")
EXITS = Group("Exit levels", "leading")
KNOBS = "Grid and Method 2"
SAMPLE = "Sample"
SHOW = Group("On the plot", "folded")
VARYING = Group("Changes over time", "folded")
DOWNLOAD = Group("Download", "download")
OWN = "own"  # as a process or as dates: those of a law that was given in Python
POSITIVE = 1e-12, 1e12

PROCESSES = {
    "brownian": "Brownian motion",
    "geometric": "Geometric Brownian",
    "ou": "Ornstein-Uhlenbeck",
    "well": "Double well",
    "own": "Your own diffusion",
}
METHODS = {
    "auto": "Fastest unbiased",
    "reflection": "Reflection",
    "exact": "Method 2, exact rule",
    "epsilon": "Method 2, the paper's ε rule",
}
_KNOWLEDGE = {"exact": "Exact", "range": "Range", "free": "Free"}
LEVEL_AWAY = 0.6  # strays from the start to a new exit level, which most paths then reach


class ExtremumControls(NamedTuple):
    """An extremum, and the names of its controls."""

    name: str  # also the control that chooses among exact, range and free
    range: str  # chooses the kind of range
    level: str
    outer: str  # the far end of a band
    out: int  # the way from the path to the extremum: 1 up, -1 down
    moving: str  # a level that no path passes, in place of all the rest


MAXIMUM = ExtremumControls("maximum", "max_range", "M", "M2", 1, "below")
MINIMUM = ExtremumControls("minimum", "min_range", "m", "m2", -1, "above")
SIDES = MAXIMUM, MINIMUM

# Every setting that is a value of the path.
LEVELS = "a", "b", "M", "M2", "m", "m2", "mu", "lower", "upper"
EXIT_LEVELS = "lower", "upper", "lower_tilt", "upper_tilt"
# What may vary with time, and the setting that has its points.
CURVES = {name: f"{name}_curve" for name in ("sigma", "kappa", "mu", "drift")}
CURVES |= {"below": "below", "above": "above"}
# Every setting that the law depends on, but for those of its dates.
LAW = (
    *("process", "sigma", "kappa", "mu", "wells", "drift", "T", "a", "ends", "b", "through"),
    *(name for side in SIDES for name in (side.name, side.range, side.level, side.outer)),
    *CURVES.values(),
    "functions",
)


def _curve(label: str, symbol: str, help: str) -> Points:
    how = (
        "As time:value, joined by straight lines; or add “steps”, for each to hold until the next."
    )
    return control(Points(), "points", label, symbol, f"{help} {how}", VARYING, limits=(0, 100))


# fmt: off
@dataclass(frozen=True)
class Scenario(Typed):
    view: str = control("overview", "buttons", "View")

    lower: float = control(2.4, "slider", "Lower level", "", "Such as your stop.", EXITS)
    upper: float = control(4.6, "slider", "Upper level", "", "Such as your target.", EXITS)

    process: str = control("brownian", "select", "Process", "", "What moves the path.", PROCESS,
                           options=PROCESSES)
    sigma: float = control(1.0, "log", "Volatility", "σ", "How widely paths scatter.", PROCESS,
                           limits=POSITIVE)
    kappa: float = control(1.5, "slider", "Reversion", "κ", "How fast paths are pulled back.",
                           PROCESS, limits=(0, 1e12))
    mu: float = control(3.5, "slider", "Mean", "μ", "The value that paths are pulled to.", PROCESS)
    wells: float = control(1.0, "log", "Wells at ±", "d", "How far each well is from the hilltop.",
                           PROCESS, limits=POSITIVE)
    drift: float = control(0.0, "slider", "Drift", "c", "The trend, per unit of time.", PROCESS)
    T: float = control(2.0, "log", "Horizon", "T", "How long each path runs.", PROCESS,
                       limits=POSITIVE)
    every: str = control("", "select", "Dates", "", "Gives each step a calendar date.", PROCESS)
    first_date: str = control("", "number", "First date", "", "The date of time 0.", PROCESS)
    T_in: str = control("years", "select", "Time is in", "", "The unit of T, σ, κ and the drift.",
                        PROCESS, options={"years": "years", "steps": "steps", "any": "any unit"})

    a: float = control(3.0, "slider", "Start", "a", "The value at time 0.", KNOWN)
    ends: str = control("bridge", "buttons", "The end is", "",
                        "A bridge ends at b; an open path ends anywhere.", KNOWN,
                        options={"bridge": "Fixed", "open": "Open"})
    b: float = control(4.0, "slider", "End", "b", "The value at time T.", KNOWN)
    maximum: str = control("exact", "buttons", "The maximum", "",
                           "What is known of the highest value of the whole path.", KNOWN,
                           options=_KNOWLEDGE)
    max_range: str = control("short", "select", "The path", "", "The range of the maximum.", KNOWN,
                             options={"short": "stays below M", "reached": "rises at least to M",
                                      "band": "peaks between M and M₂", "any": "peaks anywhere"})
    M: float = control(5.0, "slider", "Maximum", "M", "The highest value, or its bound.", KNOWN)
    M2: float = control(5.5, "slider", "Up to", "M₂", "The top of the maximum's range.", KNOWN)
    minimum: str = control("free", "buttons", "The minimum", "",
                           "What is known of the lowest value of the whole path.", KNOWN,
                           options=_KNOWLEDGE)
    min_range: str = control("short", "select", "The path", "", "The range of the minimum.", KNOWN,
                             options={"short": "stays above m", "reached": "falls at least to m",
                                      "band": "bottoms out between m₂ and m",
                                      "any": "bottoms out anywhere"})
    m: float = control(2.5, "slider", "Minimum", "m", "The lowest value, or its bound.", KNOWN)
    m2: float = control(2.0, "slider", "Down to", "m₂", "The foot of the minimum's range.", KNOWN)
    through: Points = control(Points(), "points", "Pins", "",
                              "Points that every path meets, as time:value. Or click on the plot.",
                              KNOWN, limits=(0, 20))

    lower_tilt: float = control(0.0, "slider", "Lower tilt", "",
                                "How far the lower level has risen by the horizon.", VARYING)
    upper_tilt: float = control(0.0, "slider", "Upper tilt", "",
                                "How far the upper level has risen by the horizon.", VARYING)
    sigma_curve: Points = _curve("Volatility", "σ", "Takes the place of one σ.")
    kappa_curve: Points = _curve("Reversion", "κ", "Takes the place of one κ.")
    mu_curve: Points = _curve("Mean", "μ", "Takes the place of one μ.")
    drift_curve: Points = _curve("Drift", "c", "Takes the place of one drift.")
    below: Points = _curve("Stay below", "", "A level that no path passes.")
    above: Points = _curve("Stay above", "", "A level that no path passes.")
    functions: str = control("", "hidden", "Those of the curves that `own` gives", linked=False)

    N: int = control(100, "log", "Steps", "N", "How finely time is cut.", KNOBS,
                     (4, 1000), (1, 5000))
    delta: float = control(1e-3, "log", "Tail cut", "δ",
                           "The share of paths that may stray beyond Method 2's last level.", KNOBS,
                           (1e-6, 0.5), (1e-12, 0.99))
    epsilon: float = control(0.2, "log", "Tolerance", "ε",
                             "How near the extremum the paper's Method 2 counts as touching it.",
                             KNOBS, limits=POSITIVE)
    L: int = control(1000, "log", "Levels", "L", "How many values Method 2 picks from at a step.",
                     KNOBS, (20, 10_000), (2, 100_000))

    n: int = control(30, "log", "Paths", "n", "How many are drawn.", SAMPLE, (1, 200), (1, 500))
    runs: int = control(4000, "log", "Paths", "", "More paths reveal a smaller bias.", SAMPLE,
                        (200, 20_000), (50, 100_000))
    seed: int = control(0, "number", "Seed", "", "The same seed gives the same noise.", SAMPLE,
                        limits=(0, 2**32 - 1))
    method: str = control("auto", "select", "Method", "", "How the paths are constructed.", SAMPLE,
                          options=METHODS)

    density: bool = control(True, "toggle", "Density beside the paths", "",
                            "The law of the value at one time, from theory.", SHOW)
    at: float = control(1.0, "slider", "At time", "t", "The time of that density.", SHOW,
                        limits=(0, 1e12))
    log: bool = control(True, "toggle", "Log axis", "", "Equal ratios take equal room.", SHOW)
    free: bool = control(False, "toggle", "Unconditioned band", "",
                         "Where paths would go with no extremum given.", SHOW)

    count: int = control(1000, "number", "Paths", "", "The first are those on the plot.", DOWNLOAD,
                         limits=(1, 1e9))
    format: str = control("xlsx", "buttons", "Format", "",
                          "A workbook's second sheet says what was asked.", DOWNLOAD,
                          options={"xlsx": "Excel", "csv": "CSV"})
    layout: str = control("wide", "buttons", "Layout", "", "Wide or long.", DOWNLOAD,
                          options={"wide": "A column a path", "long": "A row a point"})

    kept: str = control("", "hidden", "The scenario kept for comparison")
    history: Points = control(Points(), "hidden", "The values before the start",
                              limits=(0, 500), linked=False)
    # fmt: on

    own: Law | None = None  # given in Python, with functions that no control can hold

    @property
    def brownian(self) -> bool:
        return self.process in ("brownian", "geometric")

    @property
    def geometric(self) -> bool:
        return self.process == "geometric"

    @property
    def reverts(self) -> bool:
        """Whether κ and μ apply."""
        return self.process in ("ou", "well")

    def knowledge(self, side: ExtremumControls) -> str:
        """One of "free", "exact" and the kinds of range."""
        choice = getattr(self, side.name)
        return getattr(self, side.range) if choice == "range" else choice

    @property
    def given(self) -> list[ExtremumControls]:
        """The extrema of which something is said."""
        return [side for side in SIDES if self.knowledge(side) != "free"]

    def function(self, name: str) -> Any:
        """That which a law from Python has for a parameter or a level, if it still applies."""
        if self.own is None or name not in self.functions.split():
            return None
        if name in self.own.given:
            return self.own.given[name]
        process = self.own.process
        return getattr(process, name) if process_name(process) == self.process else None

    def varies(self, name: str) -> bool:
        return bool(getattr(self, CURVES[name])) or self.function(name) is not None

    @property
    def moving(self) -> list[ExtremumControls]:
        """The sides that have a moving level."""
        return [side for side in SIDES if self.varies(side.moving)]

    def wall(self, side: ExtremumControls) -> str | None:
        """The name of the level that no path passes on this side, if there is one."""
        walls = {"exact": side.level, "short": side.level, "band": side.outer}
        return walls.get(self.knowledge(side))

    @property
    def ends_known(self) -> dict[str, float]:
        return {"a": self.a, "b": self.b} if self.ends == "bridge" else {"a": self.a}

    @property
    def points(self) -> list[float]:
        """The values that every path takes."""
        return [*self.ends_known.values(), *self.through.values()]

    @property
    def levels(self) -> dict[str, float]:
        """The ends and the extrema's levels that are in play, by name."""
        found = self.ends_known
        for side in self.given:
            if self.knowledge(side) != "any":
                found[side.level] = getattr(self, side.level)
            if self.knowledge(side) == "band":
                found[side.outer] = getattr(self, side.outer)
        return found

    @property
    def in_play(self) -> list[str]:
        """The settings that the law depends on just now."""
        names = ["process", "ends", "through", *self.levels, "sigma", "T"]
        for side in SIDES:
            names += [side.name, side.range] if getattr(self, side.name) == "range" else [side.name]
        if self.reverts:
            names += ["kappa", "mu"]
        if self.process == "well":
            names.append("wells")
        if self.brownian and self.ends == "open":
            names.append("drift")
        names += [side.moving for side in self.moving]
        return [CURVES[name] if name in CURVES and self.varies(name) else name for name in names]

    @property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest value that is spoken of."""
        values = [*self.levels.values(), *self.through.values()]
        if self.geometric:
            values = [value for value in values if value > 0] or [1.0]
        return min(values), max(values)

    @property
    def stray(self) -> float:
        """About how far a free path strays; for a geometric one, its logarithm."""
        memory = 2 / self.kappa if self.reverts and self.kappa else math.inf
        sigma = statistics.median([x for x in self.sigma_curve.values() if x > 0] or [self.sigma])
        return sigma * math.sqrt(min(self.T, memory))

    @property
    def unit(self) -> float:
        """`stray` in the units of the path's values."""
        return min(self.stray, 1) * abs(self.a) if self.geometric else self.stray

    @property
    def usual_epsilon(self) -> float:
        """About σ√(T/N) for 50 steps, which is near the best ε; see docs/paper.md."""
        return tidy(self.unit / 7, self.unit / 50)

    def beyond(self, value: float, strays: float) -> float:
        """A round number, about so many strays above a value."""
        if self.geometric:
            moved = value * math.exp(strays * min(self.stray, 1))
        else:
            moved = value + strays * self.stray
        return tidy(moved, min(abs(moved - value), abs(moved) or math.inf) / 5)


CONTROLS = controls(Scenario)


def process_name(process: object) -> str:
    return {kind: name for name, kind in BY_NAME.items()}.get(type(process), OWN)


def symbol(name: str) -> str:
    """What a sentence calls a setting."""
    return CONTROLS[name].symbol or f"the {CONTROLS[name].label.lower()}"


def tidy(value: float, tolerance: float | None = None) -> float:
    """The number with the fewest digits within the tolerance, which is 1.5% by default."""
    tolerance = 0.015 * abs(value) if tolerance is None else tolerance
    for digits in range(16):
        short = float(f"{value:.{digits}e}")
        if abs(short - value) <= tolerance:
            return short
    return value
