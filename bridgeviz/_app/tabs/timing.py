"""When the extremum falls: histograms under the theoretical density."""

from collections.abc import Mapping

import numpy as np

from bridgeviz import plot
from bridgeviz._app import model
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian, Method
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.families import Atoms
from bridgeviz._studies.compare import Timing, on_grid, part, timing
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz.plot._style import Figure

_NOISE, _BIAS = 1e-2, 1e-4  # how often an unbiased method is called unclear, and biased
_NOTE = (
    "By chance alone, an unbiased method exceeds the noise limit for 1 seed in 100, and is "
    "called biased for 1 in 10,000."
)
_GRID_NOTE = (
    "The ε rule has no extremum between grid points, so it is held against exact paths read on the "
    "same grid (dotted), not against the curve. The gap between grid and true times is not bias."
)


def label(law: Law, method: Method) -> str:
    if isinstance(method, Bayesian):
        return "Method 2, exact rule" if method.epsilon is None else "Method 2, ε rule"
    return "Meanders" if law._solution.problem.brownian else "Default sampler"


def measure(
    law: Law, methods: list[Method], n: int, steps: int, seed: int, job: Job
) -> dict[str, dict[Method, Timing]]:
    names = [name for name in ("maximum", "minimum") if getattr(law._given, name) is not None]
    found: dict[str, dict[Method, Timing]] = {name: {} for name in names}
    work = [(name, method) for name in names for method in methods]
    for k, (name, method) in enumerate(work):
        found[name][method] = timing(
            law, name, method, n, steps, seed, part(job.tick, k, len(work))
        )
    return found


def _figure(law: Law, name: str, found: Mapping[Method, Timing], steps: int) -> Figure:
    references = [one.reference for one in found.values() if one.reference is not None]
    return plot.distribution(
        getattr(law, f"time_of_{name}"),
        {label(law, method): one.draws for method, one in found.items()},
        label=f"Time of the {name} θ",
        step=law.horizon / steps if references else None,
        reference=references[0] if references else None,
    )


def _fact(name: str, theory: Distribution) -> str:
    low, median, high = theory.ppf([0.05, 0.5, 0.95])
    if isinstance(theory, Atoms):
        times = f"{low:g}" if low == high else f"{low:g} or {high:g}"
        return f"The {name} equals an end, so it falls at time {times}."
    return (
        f"The {name} falls between time {low:.3g} and {high:.3g} in 9 paths of 10; "
        f"the median is {median:.3g}."
    )


def timings(law: Law, methods: list[Method], n: int, steps: int, seed: int, job: Job) -> View:
    found = measure(law, methods, n, steps, seed, job)
    table = [["Method", "Verdict", "KS distance", "Noise limit", "Time of", "Held against"]]
    facts, worst = [], 0
    for name, by_method in found.items():
        facts.append(_fact(name, getattr(law, f"time_of_{name}")))
        for method, one in by_method.items():
            value, limits = one.distance.value, [one.distance.limit(p) for p in (_NOISE, _BIAS)]
            grade = sum(value >= limit for limit in limits)
            verdict = ("✓ No bias seen", "? Unclear: draw more paths", "✗ Biased")[grade]
            if grade == 0 and limits[0] > 0.05:
                verdict = "? Too few paths to tell"
            against = "the same grid" if on_grid(method) else "theory"
            table.append(
                [label(law, method), verdict, f"{value:.4f}", f"{limits[0]:.4f}", name, against]
            )
            if grade >= worst:
                worst, suspect = grade, label(law, method)
    verdict = (
        f"The {n:,} paths agree with that.",
        f"“{suspect}” is near the edge of chance: draw more paths to tell.",
        f"“{suspect}” is further from its law than chance allows.",
    )[worst]
    return View(
        " ".join([*facts, verdict]),
        [
            Plot(_figure(law, name, one, steps), size="wide" if len(found) == 1 else "half")
            for name, one in found.items()
        ],
        table=table,
        notes=[_GRID_NOTE] * any(map(on_grid, methods)) + [_NOTE],
    )


def _overlaid(s: Scenario) -> list[str]:
    if not s.names:
        raise FieldError("given", "This view needs an extremum: choose Max, Min or Both.")
    names = [name for name in ("auto", "exact", "epsilon") if getattr(s, f"show_{name}")]
    if s.one_level and not names:
        raise FieldError("show_auto", "Tick at least one method.")
    return names if s.one_level else ["auto"]


def view(s: Scenario, job: Job) -> View:
    return timings(
        model.law(s), [model.method(s, name) for name in _overlaid(s)], s.runs, s.N, s.seed, job
    )


def download(s: Scenario, job: Job) -> Download:
    rules = _overlaid(s)
    found = measure(
        model.law(s), [model.method(s, rule) for rule in rules], s.runs, s.N, s.seed, job
    )
    columns = {
        f"time_of_{name}_{rule}": one.draws
        for name, by_method in found.items()
        for rule, one in zip(rules, by_method.values(), strict=True)
    }
    return Download.table("times.csv", {"path": np.arange(s.runs), **columns})


def python(s: Scenario, job: Job) -> str:
    lines = [
        f"time_of_{name} = paths.time_of_{name}  # its law is law.time_of_{name}\n"
        for name in s.names
    ]
    return model.python(s, s.runs, _overlaid(s)[0]) + "".join(lines)


TAB = Tab(view, download, python)
