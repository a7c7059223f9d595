"""Sweep one numerical knob of Method 2, and see the error and the time that it buys."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from bridgeviz._app import looks, model
from bridgeviz._app.scenario import Scenario, tidy
from bridgeviz._app.tabs.rectify import DOES_NOT_APPLY
from bridgeviz._checks import cautions
from bridgeviz._studies.compare import Distance, ExtremumTimes, extremum_times, part
from bridgeviz._widgets import form
from bridgeviz._widgets.form import Look, Offer, control
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Plot, View
from bridgeviz._widgets.worker import OutOfTime, seconds_at_work, time_limit
from bridgeviz.plot._charts import curves_figure
from bridgeviz.plot._style import GREEN, GREY, INK, ORANGE, band, padded, tint

_RULES = {"epsilon": ("ε rule", (ORANGE, "solid")), "exact": ("Exact rule", (GREEN, "dash"))}
_FIRST_LOOK = 100  # paths
_FALSE_ALARM = 1e-3  # for each point, so about 1 in 100 for a curve
_MOST_SECONDS = 50  # a sweep stops by itself before a request's time is up
_SILENCE = 0.25  # seconds; a first look that takes longer is shown as it grows
_SHARES = 0.14, 0.35, 0.7, 1, 1.4, 2.8, 5.6  # the values of ε, in typical steps
_VALUES: dict[str, list[float]] = {
    "N": [5, 10, 25, 50, 100, 200, 400],
    "delta": [1e-6, 1e-4, 1e-2, 0.1, 0.3, 0.6, 0.9],
    "L": [8, 16, 32, 64, 250, 1000, 10_000],
}


@dataclass(frozen=True)
class SweepSettings(Scenario):
    knob: str = control(
        "epsilon", "buttons", "Knob to sweep", "", "The others stay as set below.", "Sweep",
        options={"N": "N", "delta": "δ", "epsilon": "ε", "L": "L"},
    )  # fmt: skip
    seconds: int = control(
        5, "log", "Time limit, s", "", "The sweep stops here, and shows what it has.", "Sweep",
        (1, _MOST_SECONDS), (1, _MOST_SECONDS),
    )  # fmt: skip


class Point(NamedTuple):
    """Both rules at one value of the knob."""

    value: float
    epsilon: ExtremumTimes
    exact: ExtremumTimes

    @property
    def height(self) -> Distance:
        """The ε rule's error in the value of the grid's extremum."""
        assert self.epsilon.height
        return self.epsilon.height


def controls(s: SweepSettings) -> dict[str, Look]:
    knobs = looks.knobs(s, ["epsilon"])
    if model.suits_method_two(s):
        knobs[s.knob] = replace(knobs[s.knob], dimmed="This one is being swept.")
    sweep = {"knob": Look(), "seconds": Look()}
    return sweep | looks.law(s) | knobs | {"runs": Look(), "seed": Look()}


def values(s: SweepSettings) -> list[float]:
    if s.knob != "epsilon":
        return _VALUES[s.knob]
    step = looks.typical_step(s)
    return [step if share == 1 else tidy(step * share, step * share / 15) for share in _SHARES]


def _point(
    s: SweepSettings, value: float, n: int, first: Point | None, tick: Callable[[float], None]
) -> Point:
    """What the first point of the same size has already measured is not measured again."""
    law, name = model.law(s), s.given[0].name
    at = replace(s, **{s.knob: value})  # type: ignore[arg-type]
    reference = first.epsilon.reference if first and s.knob != "N" else None
    with cautions():  # a sweep goes to bad settings on purpose
        method = model.bayesian(at, "epsilon")
        rough = extremum_times(law, name, method, n, at.N, s.seed, part(tick, 0, 2), reference)
        if first and s.knob == "epsilon":  # the exact rule has no ε
            return Point(value, rough, first.exact)
        exact = extremum_times(
            law, name, model.bayesian(at, "exact"), n, at.N, s.seed, part(tick, 1, 2)
        )
    return Point(value, rough, exact)


def sweep(s: SweepSettings, job: Job) -> Iterator[list[Point]]:
    """All the points so far, after each: first with few paths, then again with all of them."""
    swept = values(s)
    sizes = [_FIRST_LOOK, s.runs] if s.runs > 2 * _FIRST_LOOK else [s.runs]
    points: list[Point] = []
    for n in sizes:
        for k, value in enumerate(swept):
            tick = part(job.tick, k if n == s.runs else 0, len(swept))
            points[k : k + 1] = [_point(s, value, n, points[0] if k else None, tick)]
            yield list(points)


def _verdict(points: list[Point], rule: str) -> str:
    distances = {point.value: getattr(point, rule).distance for point in points}
    bad = [f"{x:g}" for x, one in distances.items() if one.value >= one.limit(_FALSE_ALARM)]
    if not bad:
        return "shows no bias at any setting"
    return (
        "is biased at every setting"
        if len(bad) == len(points)
        else f"is biased at {', '.join(bad)}"
    )


def _at_one_step(s: SweepSettings, points: list[Point]) -> str:
    """What ε = σ√(T/N) cures, and what it leaves."""
    point = points[_SHARES.index(1)]
    time, height = (
        f"{one.value:.3f} ({'bias' if one.value >= one.limit(_FALSE_ALARM) else 'within noise'})"
        for one in (point.epsilon.distance, point.height)
    )
    return (
        f"At ε = σ√(T/N) = {point.value:g}, one step's typical move, its error is {time} in the "
        f"time of the {s.given[0].name}, and {height} in its height on the grid."
    )


def _mark(s: SweepSettings) -> dict[str, object]:
    """A line up the plot at ε = σ√(T/N)."""
    step = looks.typical_step(s)
    label = {
        "text": "σ√(T/N)",
        "textposition": "end",
        "textangle": 0,
        "xanchor": "left",
        "yanchor": "top",
    }
    place = {"x0": step, "x1": step, "y0": 0, "y1": 1, "yref": "paper"}
    style = {"color": INK, "width": 1, "dash": "dot"}
    return {"type": "line", "line": style, "label": label} | place


def _plots(s: SweepSettings, points: list[Point], full: list[Point]) -> list[Plot]:
    swept, knob = values(s), form.controls(SweepSettings)[s.knob]
    label = f"{knob.label} {knob.symbol}"
    xaxis = {
        "type": "log",
        "tickvals": swept,
        "ticktext": [f"{x:g}" for x in swept],
        "range": list(padded([math.log10(x) for x in swept])),
    }
    yaxis = {"rangemode": "tozero"}
    limits = [point.epsilon.distance.limit(_FALSE_ALARM) for point in points]
    noise = band(swept[: len(points)], 0, limits, "Sampling noise", tint(GREY, 0.2))
    errors, times = {}, {}
    for rule, (name, style) in _RULES.items():
        errors[name] = [getattr(point, rule).distance.value for point in points], style
        times[name] = [1e3 * getattr(point, rule).seconds for point in full], style
    errors["ε rule, in height"] = [point.height.value for point in points], (ORANGE, "dot")
    error_figure = curves_figure(
        swept, errors, label, "Error (KS distance)", under=[noise], xaxis=xaxis, yaxis=yaxis
    )
    if s.knob == "epsilon":
        error_figure.layout.shapes = [_mark(s)]
    time_figure = curves_figure(swept, times, label, "Milliseconds", xaxis=xaxis, yaxis=yaxis)
    return [
        Plot(error_figure, "Error", "half"),
        Plot(time_figure, f"Time for {s.runs:,} paths", "half"),
    ]


def _view(s: SweepSettings, points: list[Point], stopped: bool = False) -> View:
    symbol, count = form.controls(SweepSettings)[s.knob].symbol, len(values(s))
    full = [point for point in points if len(point.exact.draws) == s.runs]
    progress = f"{len(full)} of {count} settings have all their paths."
    sentence, offers = f"Sweeping {symbol}: {progress}", []
    if len(full) == count:
        sentence = (
            f"As {symbol} varies, the time of the {s.given[0].name} by the paper's ε rule "
            f"{_verdict(points, 'epsilon')}. The exact rule {_verdict(points, 'exact')}."
        )
        if s.knob == "epsilon":
            sentence += f"\n{_at_one_step(s, points)}"
    elif stopped:
        sentence = f"The sweep of {symbol} stopped at its limit of {s.seconds} s: {progress}"
        if s.seconds < _MOST_SECONDS:
            offers = [Offer(f"Allow {_MOST_SECONDS} s", {"seconds": _MOST_SECONDS})]

    notes = []
    if s.knob == "epsilon":
        notes.append(
            "With a small ε, paths miss the band and try again, late or never. With a "
            "large ε, they count the level as reached too soon. Near σ√(T/N) the two errors "
            "cancel in the time, but paths still bunch inside the band. The exact rule has no ε."
        )
    notes.append(
        f"The error is the KS distance of the time of the {s.given[0].name}: from theory for the "
        "exact rule, and from exact paths on the same grid for the ε rule, as is that of the "
        "height. Above the grey band it is bias."
    )
    return View(sentence, _plots(s, points, full) if points else [], notes=notes, offers=offers)


def view(s: SweepSettings, job: Job) -> View:
    if not model.suits_method_two(s):
        return View(DOES_NOT_APPLY, offers=looks.method_two_offers(s), empty=True)
    started, points = seconds_at_work(), []
    with suppress(OutOfTime), time_limit(job, s.seconds) as limited:
        for points in sweep(s, limited):
            if len(points) == len(values(s)) or seconds_at_work() - started > _SILENCE:
                job.show(_view(s, points))
    return _view(s, points or next(sweep(s, job)), stopped=True)  # a first point, at the least


def download(s: SweepSettings, job: Job) -> Download:
    *_, points = sweep(s, job)
    columns = {s.knob: [point.value for point in points]}
    for rule in _RULES:
        columns[f"{rule}_rule_ks"] = [getattr(point, rule).distance.value for point in points]
        columns[f"{rule}_rule_seconds"] = [getattr(point, rule).seconds for point in points]
    columns["epsilon_rule_height_ks"] = [point.height.value for point in points]
    return Download.table("sweep.csv", columns)


TAB = Tab("What the knobs do", SweepSettings, controls, view, download)
