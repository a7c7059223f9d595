"""When the extremum falls: histograms under the theoretical density, and a verdict on each."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

import bridgeviz as bv
from bridgeviz._app import looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.methods import Method, on_grid
from bridgeviz._studies.compare import NOISE, ExtremumTimes, extremum_times, part
from bridgeviz._widgets.form import Look, Offer, control
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz.plot._densities import method_colour, method_name
from bridgeviz.plot._scene import given_extrema

_OVERLAY = "Methods to overlay"
_BIAS = 1e-4  # how often an unbiased method is called biased
_COARSEST = 0.05  # a sample whose noise limit is above this cannot clear a method
_NOTE = (
    "The histogram's band belongs to the method that is drawn as bars. "
    "By chance alone, an unbiased method exceeds the noise limit for 1 seed in 100, and is "
    "called biased for 1 in 10,000."
)
_GRID_NOTE = (
    "The ε rule has no extremum between grid points, so it is held against exact paths read on the "
    "same grid (dotted), not against the curve. The gap between grid and true times is not bias."
)


@dataclass(frozen=True)
class TimeSettings(Scenario):
    show_auto: bool = control(True, "toggle", "Meanders", "", "Exact on any grid.", _OVERLAY)
    show_exact: bool = control(
        False, "toggle", "Method 2, exact rule", "", "Draws whether each step touched.", _OVERLAY
    )
    show_epsilon: bool = control(
        False, "toggle", "Method 2, ε rule", "", "Within ε counts as touched.", _OVERLAY
    )

    @property
    def rules(self) -> list[str]:
        """The methods to overlay."""
        if not model.suits_method_two(self):
            return ["auto"]
        return [rule for rule in ("auto", "exact", "epsilon") if getattr(self, f"show_{rule}")]


class Verdict(IntEnum):
    """From the best to the worst."""

    AGREES = 0
    TOO_FEW = 1
    UNCLEAR = 2
    BIASED = 3

    @classmethod
    def of(cls, found: ExtremumTimes) -> "Verdict":
        distance = found.distance
        if distance.value >= distance.limit(_BIAS):
            return cls.BIASED
        if distance.value >= distance.limit(NOISE):
            return cls.UNCLEAR
        return cls.TOO_FEW if distance.limit(NOISE) > _COARSEST else cls.AGREES


_IN_A_CELL = {
    Verdict.AGREES: "✓ No bias seen",
    Verdict.TOO_FEW: "? Too few paths to tell",
    Verdict.UNCLEAR: "? Unclear: draw more paths",
    Verdict.BIASED: "✗ Biased",
}
_IN_A_SENTENCE = {
    Verdict.AGREES: "The {n:,} paths agree with that.",
    Verdict.TOO_FEW: "{n:,} paths are too few to show a small bias.",
    Verdict.UNCLEAR: "“{method}” is near the edge of chance: draw more paths to tell.",
    Verdict.BIASED: "“{method}” is further from its law than chance allows.",
}


def controls(s: TimeSettings) -> dict[str, Look]:
    overlay = {}
    if model.suits_method_two(s):
        default = Look() if s.brownian else Look(label="Default sampler")
        overlay = {"show_auto": default, "show_exact": Look(), "show_epsilon": Look()}
    remedy = Offer("the ε rule overlaid", {"show_epsilon": True})
    sample = {"runs": Look(), "seed": Look()}
    return overlay | looks.law(s) | sample | looks.knobs(s, s.rules, remedy)


def _extrema(law: bv.Law) -> list[str]:
    """Those that are given, or else the maximum."""
    return given_extrema(law) or ["maximum"]


def _measure(
    law: bv.Law, methods: list[Method], n: int, steps: int, seed: int, job: Job
) -> dict[str, dict[Method, ExtremumTimes]]:
    found: dict[str, dict[Method, ExtremumTimes]] = {name: {} for name in _extrema(law)}
    work = [(name, method) for name in found for method in methods]
    for k, (name, method) in enumerate(work):
        tick = part(job.tick, k, len(work))
        found[name][method] = extremum_times(law, name, method, n, steps, seed, tick)
    return found


def _plots(law: bv.Law, name: str, found: Mapping[Method, ExtremumTimes], steps: int) -> list[Plot]:
    """The histograms, and beside them the differences of CDFs that the verdicts rest on."""
    named = {method_name(law, method): one for method, one in found.items()}
    references = {label: one.reference.times for label, one in named.items() if one.reference}
    figure = partial(
        bv.plot.distribution,
        getattr(law, f"time_of_{name}"),
        {label: one.draws for label, one in named.items()},
        label=f"Time of the {name} θ",
        step=law.horizon / steps if references else None,
        reference=references,
        colours=[method_colour(method) for method in found],
    )
    return [
        Plot(figure(), f"When the {name} falls", "half"),
        Plot(figure(difference=True), "Bias is what leaves the band", "half"),
    ]


def _fact(law: bv.Law, name: str) -> str:
    """When the "maximum" or the "minimum" falls, in a sentence."""
    theory = getattr(law, f"time_of_{name}")
    times = theory.ppf([0.05, 0.5, 0.95])
    low, median, high = (f"{t:.3g}" for t in times)
    unit = "time "
    if law._calendar is not None:
        step = law.horizon / (len(law._calendar.dates) - 1)  # to the nearest of the dates
        (low, median, high), unit = map(law._calendar.written, step * np.round(times / step)), ""
    if times[0] in theory.atoms and times[-1] in theory.atoms:
        either = low if low == high else f"{low} or {high}"
        return f"The {name} equals a known point, so it falls at {unit}{either}."
    return (
        f"The {name} falls between {unit}{low} and {high} in 9 paths of 10; the median is {median}."
    )


def compared(law: bv.Law, methods: list[Method], n: int, steps: int, seed: int, job: Job) -> View:
    found = _measure(law, methods, n, steps, seed, job)
    table = [["Method", "Verdict", "KS distance", "Noise limit", "Time of", "Held against"]]
    facts, plots, verdicts = [], [], []
    for name, by_method in found.items():
        facts.append(_fact(law, name))
        plots += _plots(law, name, by_method, steps)
        for method, one in by_method.items():
            label, verdict = method_name(law, method), Verdict.of(one)
            verdicts.append((verdict, label))
            distances = f"{one.distance.value:.4f}", f"{one.distance.limit(NOISE):.4f}"
            against = "the same grid" if on_grid(method) else "theory"
            table.append([label, _IN_A_CELL[verdict], *distances, name, against])
    worst, suspect = max(verdicts)
    facts.append(_IN_A_SENTENCE[worst].format(n=n, method=suspect))
    notes = [_GRID_NOTE, _NOTE] if any(map(on_grid, methods)) else [_NOTE]
    return View("\n".join(facts), plots, table=table, notes=notes)


def _methods(s: TimeSettings) -> list[Method]:
    return [model.method(s, rule) for rule in s.rules]


def view(s: TimeSettings, job: Job) -> View:
    if not s.rules:
        offer = Offer("Show the default method", {"show_auto": True})
        return View("No method is ticked.", offers=[offer], empty=True)
    return compared(model.law(s), _methods(s), s.runs, s.N, s.seed, job)


def download(s: TimeSettings, job: Job) -> Download:
    found = _measure(model.law(s), _methods(s), s.runs, s.N, s.seed, job)
    columns: dict[str, np.ndarray] = {"path": np.arange(s.runs)}
    for name, by_method in found.items():
        for rule, one in zip(s.rules, by_method.values(), strict=True):
            columns[f"time_of_{name}_{rule}"] = one.draws
    return Download.table("times.csv", columns)


def python(s: TimeSettings, job: Job) -> str:
    lines = [
        f"time_of_{name} = paths.time_of_{name}  # its law is law.time_of_{name}"
        for name in _extrema(model.law(s))
    ]
    return words.sampling(s, s.runs, s.rules[0], *lines, "bv.plot.argmax(paths)")


TAB = Tab("Time of the extremum", TimeSettings, controls, view, download, python)
