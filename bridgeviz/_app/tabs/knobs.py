"""Sweep one numerical knob of Method 2, and see the error and the time that it buys."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bridgeviz._app import model
from bridgeviz._app.scenario import Scenario
from bridgeviz._checks import AccuracyWarning
from bridgeviz._studies.compare import Timing, part, timing
from bridgeviz._widgets.form import controls
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz.plot._charts import curves_figure
from bridgeviz.plot._style import GREEN, GREY, ORANGE, band, padded, tint

Results = dict[str, list[Timing]]
_RULES = {"epsilon": ("ε rule", (ORANGE, "solid")), "exact": ("Exact rule", (GREEN, "dash"))}
_FIRST_LOOK = 100
_FALSE_ALARM = 1e-3  # for each point, so about 1 in 100 for a curve


def settings(s: Scenario) -> list[float]:
    if s.knob == "epsilon":  # from a small share of one step's move to several steps'
        level = (s.M if s.given == "max" else s.m) if s.process == "geometric" else 1
        step = s.sigma * math.sqrt(s.T / s.N) * level
        return [float(f"{step * share:.2g}") for share in (0.14, 0.35, 0.7, 1.0, 1.4, 2.8, 5.6)]
    fixed: dict[str, list[float]] = {
        "N": [5, 10, 25, 50, 100, 200, 400],
        "delta": [1e-6, 1e-4, 1e-2, 0.1, 0.3, 0.6, 0.9],
        "L": [8, 16, 32, 64, 250, 1000, 10_000],
    }
    return fixed[s.knob]


def sweep(s: Scenario, job: Job) -> Iterator[Results]:
    """A first look at every setting with few paths; then again as each setting gets all of them."""
    law, values = model.method_two_law(s), settings(s)
    passes = [_FIRST_LOOK, s.runs] if s.runs > 2 * _FIRST_LOOK else [s.runs]
    found: Results = {rule: [] for rule in _RULES}
    for n in passes:
        for k, value in enumerate(values):
            one = replace(s, **{s.knob: value})  # type: ignore[arg-type]
            for j, (rule, results) in enumerate(found.items()):
                if k and (s.knob, rule) == ("epsilon", "exact"):
                    results[k : k + 1] = results[:1]  # the exact rule has no ε
                    continue
                reference = results[0].reference if k and s.knob != "N" else None
                tick = part(job.tick, (2 * k + j) * (n == s.runs), 2 * len(values))
                method = model.bayesian(one, rule)
                with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
                    result = timing(law, s.names[0], method, n, one.N, s.seed, tick, reference)
                results[k : k + 1] = [result]
            if len(found["exact"]) == len(values):
                yield found


def _verdict(values: list[float], results: list[Timing]) -> str:
    bad = [
        f"{x:g}"
        for x, one in zip(values, results, strict=True)
        if one.distance.value >= one.distance.limit(_FALSE_ALARM)
    ]
    if len(bad) in (0, len(values)):
        return "is biased at every setting" if bad else "shows no bias at any setting"
    return f"is biased at {', '.join(bad)}"


def _view(s: Scenario, found: Results) -> View:
    values, spec = settings(s), controls(s)[s.knob]
    label, done = (
        f"{spec.label} {spec.symbol}",
        sum(len(one.draws) == s.runs for one in found["exact"]),
    )
    axis: dict[str, Any] = {
        "type": "log",
        "tickvals": values,
        "ticktext": [f"{x:g}" for x in values],
    }
    axis["range"] = padded([math.log10(x) for x in values])
    floor = [one.distance.limit(_FALSE_ALARM) for one in found["epsilon"]]
    noise = band(values, 0, floor, "Sampling noise", tint(GREY, 0.2))
    errors = {
        name: ([one.distance.value for one in found[rule]], style)
        for rule, (name, style) in _RULES.items()
    }
    times = {
        name: ([1e3 * one.seconds for one in found[rule][:done]], style)
        for rule, (name, style) in _RULES.items()
    }
    axes: dict[str, Any] = {"xaxis": axis, "yaxis": {"rangemode": "tozero"}}
    sentence = f"Sweeping {spec.symbol}: {done} of {len(values)} settings have all their paths."
    if done == len(values):
        epsilon, exact = (_verdict(values, found[rule]) for rule in _RULES)
        sentence = f"As {spec.symbol} varies, the paper's ε rule {epsilon}. The exact rule {exact}."
    notes = [
        f"The error is the KS distance of the time of the {s.names[0]}: from theory for the exact "
        "rule, and from exact paths on the same grid for the ε rule. Above the grey band "
        "it is bias."
    ]
    if s.knob == "epsilon":
        notes.insert(
            0,
            "With a small ε, paths miss the band and try again, late or never. With a "
            "large ε, they count the level as reached too soon. The exact rule has no ε.",
        )
    return View(
        sentence,
        [
            Plot(
                curves_figure(values, errors, label, "Error (KS distance)", under=[noise], **axes),
                "Error",
                "half",
            ),
            Plot(
                curves_figure(values, times, label, "Milliseconds", **axes),
                f"Time for {s.runs:,} paths",
                "half",
            ),
        ],
        notes=notes,
    )


def view(s: Scenario, job: Job) -> View:
    for found in sweep(s, job):
        job.show(_view(s, found))
    return _view(s, found)


def download(s: Scenario, job: Job) -> Download:
    *_, found = sweep(s, job)
    columns = {s.knob: settings(s)}
    for rule, results in found.items():
        columns[f"{rule}_rule_ks"] = [one.distance.value for one in results]
        columns[f"{rule}_rule_seconds"] = [one.seconds for one in results]
    return Download.table("sweep.csv", columns)


TAB = Tab(view, download)
