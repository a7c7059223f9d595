"""From a scenario to its law and paths, and from a law back to settings."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

import bridgeviz as bv
from bridgeviz._app import calendar
from bridgeviz._app.scenario import (
    CONTROLS,
    CURVES,
    LAW,
    OWN,
    SIDES,
    ExtremumControls,
    Scenario,
    process_name,
)
from bridgeviz._checks import Array, fields_of
from bridgeviz._conditioning.methods import Method
from bridgeviz._curve import Varying
from bridgeviz._processes import BY_NAME, Process
from bridgeviz._studies.compare import chunks
from bridgeviz._widgets.form import FieldError, Offer, Points
from bridgeviz._widgets.job import Job

Extremum = float | tuple[float, float]

# The controls behind the arguments of `condition` and of the processes.
_CONTROLS = {"start": "a", "end": "b", "maximum": "M", "minimum": "m", "horizon": "T"}
_FEWEST = 200  # paths in a histogram


@dataclass(frozen=True)
class DoubleWell:
    """The drift κ d (y − y³), with y = (x − μ)/d. Its repr is its code."""

    kappa: float
    mu: float
    d: float

    def __call__(self, x: Array) -> Array:
        return self.kappa * ((x - self.mu) - (x - self.mu) ** 3 / self.d**2)

    def __repr__(self) -> str:
        y = f"(x - {self.mu!r})"
        return f"lambda x: {self.kappa!r} * ({y} - {y} ** 3 / {self.d!r}**2)"


def varying(s: Scenario, name: str) -> Any:
    """A parameter or a moving level: a function from Python, a curve of points, or a number."""
    if (function := s.function(name)) is not None:
        return function
    points = getattr(s, CURVES[name])
    return bv.Curve(points, points.steps) if points else getattr(s, name)


def process(s: Scenario) -> Process:
    if s.process == OWN and s.own is not None:
        return replace(s.own.process, sigma=varying(s, "sigma"))  # type: ignore[type-var]
    if s.process == "well":
        return bv.Diffusion(varying(s, "sigma"), DoubleWell(s.kappa, s.mu, s.wells))
    kind = BY_NAME[s.process]
    return kind(**{field.name: varying(s, field.name) for field in fields(kind)})


def exit_levels(s: Scenario) -> tuple[Varying, Varying]:
    def level(start: float, tilt: float) -> Varying:
        return bv.Curve({0: start, s.T: float(f"{start + tilt:.14g}")}) if tilt else start

    return level(s.lower, s.lower_tilt), level(s.upper, s.upper_tilt)


def extremum(s: Scenario, side: ExtremumControls) -> Extremum:
    level, knowledge = getattr(s, side.level), s.knowledge(side)
    if knowledge == "exact":
        return level
    if knowledge == "any":
        return -math.inf, math.inf
    other = {
        "short": -side.out * math.inf,
        "reached": side.out * math.inf,
        "band": getattr(s, side.outer),
    }[knowledge]
    return min(level, other), max(level, other)


def arguments(s: Scenario) -> dict[str, Any]:
    """The keyword arguments of `condition`."""
    found: dict[str, Any] = {"start": s.a}
    if s.through:
        found["through"] = s.through
    if s.ends == "bridge":
        found["end"] = s.b
    found["horizon"] = s.T
    if s.every:
        found["dates"] = calendar.of(s)
    found |= {side.moving: varying(s, side.moving) for side in s.moving}
    return found | {side.name: extremum(s, side) for side in s.given}


def law(s: Scenario) -> bv.Law:
    names = (*LAW, "every", "first_date", "N") if s.every else LAW
    return _law(Scenario(own=s.own, **{name: getattr(s, name) for name in names}))


@lru_cache(maxsize=3)
def _law(s: Scenario) -> bv.Law:
    """A law keeps what it has solved, so a change of seed, knob or tab need not solve it again."""
    return bv.condition(process(s), **arguments(s))


def history(s: Scenario) -> dict[str, float] | None:
    """The values before the start, by date, for as long as they lead up to it."""
    if not s.every or list(s.history.items())[-1:] != [(s.first_date, s.a)]:
        return None
    return None if s.geometric and min(s.history.values()) <= 0 else dict(s.history)


def applies(s: Scenario, how: Method) -> bool:
    """Whether a method serves the law. If the law itself is refused, the view will say so."""
    try:
        samplers = law(s)._samplers
    except ValueError:
        return True
    try:
        samplers.check(how)
    except bv.UnsupportedError:
        return False
    return True


def suits_method_two(s: Scenario) -> bool:
    """Whether it can draw and rectify the paths."""
    return len(s.given) == 1 and applies(s, bv.Bayesian())


def method(s: Scenario, name: str) -> Method:
    if name in ("exact", "epsilon"):
        return bayesian(s, name)
    return None if name == "auto" else name


def bayesian(s: Scenario, rule: str) -> bv.Bayesian:
    epsilon = s.epsilon if rule == "epsilon" else None
    return bv.Bayesian(delta=s.delta, levels=s.L, epsilon=epsilon)


def paths(
    s: Scenario, job: Job, n: int | None = None, rule: str | None = None, **options: int
) -> bv.Paths:
    """The scenario's paths; or n of them, by another method or with other options of `sample`."""
    usual = {"steps": s.N, "seed": s.seed, "method": method(s, rule or s.method)}
    drawn = chunks(law(s), n or s.n, job.tick, **(usual | options))  # type: ignore[arg-type]
    return bv.Paths.concatenate(list(drawn))


def affordable(s: Scenario, most: int, steps: int, grid: int | None = None) -> int:
    """How many paths a histogram gets for so many steps in all. A drift adds inner ones."""
    each = grid or s.N
    with suppress(bv.TooExtremeError):  # whatever needs the theory will refuse it, with advice
        each += law(s)._solution.theory.potential_steps - 1
    return min(most, max(_FEWEST, steps // each // 100 * 100))


def settings(law: bv.Law) -> dict[str, object]:
    """The settings of the scenario whose law this is."""
    given = law.given
    found = _curve_settings(law) | calendar.settings(law)
    found["own"] = law if found["functions"] or OWN in found.values() else None
    found |= {"a": law.start, "T": law.horizon, "at": law.horizon / 2}
    found["through"] = Points(law.through)
    found |= {"ends": "open"} if law.end is None else {"ends": "bridge", "b": law.end}
    floor = 0 if found["process"] == "geometric" else -math.inf
    for side in SIDES:
        found |= _extremum_settings(side, given.get(side.name), floor)
    return found | {"epsilon": Scenario(**found).usual_epsilon}  # type: ignore[arg-type]


def process_settings(process: Process) -> dict[str, object]:
    """Of a process whose parameters are numbers."""
    return {"process": process_name(process), **fields_of(process)}


def _curve_settings(law: bv.Law) -> dict[str, object]:
    """The process and the moving levels. What no control can hold stays with the law."""
    kind, functions = process_name(law.process), []
    parts: dict[str, Any] = {"sigma": law.process.sigma} if kind == OWN else fields_of(law.process)
    found: dict[str, object] = {"process": kind}
    for name, part in (parts | law.given).items():
        if name not in CURVES:
            continue
        curve = isinstance(part, bv.Curve)
        if curve and 0 < len(part.points) <= CONTROLS[CURVES[name]].limits[1]:
            found[CURVES[name]] = Points(part.points, part.steps)
        elif callable(part):
            functions.append(name)
        if name in parts:  # a slider shows the first value, and spans go by it
            first = part(np.array([0.0 if curve else law.start])) if callable(part) else part
            found[name] = float(np.ravel(first)[0])
    return found | {"functions": " ".join(functions)}


def _extremum_settings(
    side: ExtremumControls, value: Extremum | None, floor: float
) -> dict[str, object]:
    if value is None:
        return {side.name: "free"}
    if not isinstance(value, tuple):
        return {side.name: "exact", side.level: value}
    inner, outer = value[:: side.out]
    found: dict[str, object] = {side.name: "range"}
    if floor < inner < math.inf and floor < outer < math.inf:
        return found | {side.range: "band", side.level: inner, side.outer: outer}
    if floor < inner < math.inf:
        return found | {side.range: "reached", side.level: inner}
    if floor < outer < math.inf:
        return found | {side.range: "short", side.level: outer}
    return found | {side.range: "any"}


def explain(s: Scenario, error: ValueError) -> ValueError:
    """The core's error as one about a control, with its suggestion on offer."""
    if isinstance(error, bv.ConflictError):
        return FieldError(_CONTROLS.get(error.facts[0], error.facts[0]), str(error))
    if not isinstance(error, bv.TooExtremeError):
        return error
    name = _CONTROLS.get(error.argument, error.argument)
    offers = []
    if isinstance(error.suggestion, int | float) and hasattr(s, name):
        label = _in_symbols(f"Set {name} to {error.suggestion:g}")
        offers.append(Offer(label, {name: error.suggestion}))
    return FieldError(name, _in_symbols(str(error)), offers=offers)


def _in_symbols(text: str) -> str:
    """The API speaks of its arguments, where the page has symbols."""
    for word, symbol in {"sigma": "σ", "kappa": "κ", "·√horizon": "√T"}.items():
        text = text.replace(word, symbol)
    return text
