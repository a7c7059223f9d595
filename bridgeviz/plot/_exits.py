"""The figure of which of two levels paths reach first, and when."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from bridgeviz._checks import Array
from bridgeviz._conditioning.paths import Paths
from bridgeviz._curve import Curve, Varying, at
from bridgeviz._laws.distribution import Distribution
from bridgeviz.plot._densities import bin_count, curve, shares
from bridgeviz.plot._history import history_line
from bridgeviz.plot._paths import first_paths, time_axis, vertices
from bridgeviz.plot._scene import (
    Level,
    known_dots,
    levels_of,
    number,
    span_of,
    use_log,
)
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    TIME,
    Span,
    Trace,
    axis,
    bars,
    dots,
    figure,
    line,
    lines,
    tint,
)

_PANEL = 0.18  # the share of the height that each side's density takes
_GAP = 0.035


@dataclass(frozen=True)
class _ExitLine:
    name: str
    sign: int  # as in the `side` of `Paths.exit`
    level: Varying
    chance: float
    time: Distribution
    colour: str
    panel: str  # the number of the y axis of its density

    def line(self) -> Level:
        label = self.name.lower()
        label += "" if isinstance(self.level, Curve) else f" {number(self.level)}"
        return Level(self.level, label, self.sign, "solid", self.colour, mirrored=True)


def exits(
    paths: Paths,
    lower: Varying = -math.inf,
    upper: Varying = math.inf,
    *,
    log: bool | None = None,
    most: int = 40,
    history: Any = None,
) -> Figure:
    """Paths coloured by the level that they reach first. Above and below them is the theory's
    density of the time at which each level is, over the histogram of all the paths.

    >>> import bridgeviz as bv
    >>> paths = bv.condition(bv.Brownian(), start=0, horizon=2).sample(1000, seed=0)
    >>> figure = bv.plot.exits(paths, -1, 1)
    >>> [trace.name for trace in figure.data if trace.showlegend is not False]
    ['Neither: 10.8%', 'Upper first: 44.6%', 'Lower first: 44.6%']

    lower, upper: a number or a `Curve`, or left out. The chances in the legend come from theory.
    log, most, history: as for `paths`.
    """
    shown = first_paths(paths, most)
    law = paths.law
    log = use_log(law, log)
    lower, upper = law._levels(lower, upper)
    past = history_line(law, history, log)
    drawn, theory = paths.exit(lower, upper), law.exit(lower, upper)
    sides = [
        _ExitLine("Upper", 1, upper, theory.at_upper, theory.time_at_upper, GREEN, "2"),
        _ExitLine("Lower", -1, lower, theory.at_lower, theory.time_at_lower, ORANGE, "3"),
    ]
    sides = [side for side in sides if side.level not in (-math.inf, math.inf)]

    # Each path gains the point at which it leaves; one that stays repeats its start.
    sign, when = drawn.side[: len(shown)], drawn.time[: len(shown)]
    inside = (sign == 0) | (when == 0)
    where = np.full(len(shown), law.start)
    for side in sides:
        rows = ~inside & (sign == side.sign)
        where[rows] = _where(shown[rows], side.level, when[rows])
    t, x = vertices(shown, [(np.where(inside, 0.0, when), where)])
    before = np.where(t <= when[:, None], x, np.nan)
    after = np.where(t >= when[:, None], x, np.nan)

    levels = [side.line() for side in sides]
    levels += [replace(level, colour=GREY) for level in levels_of(law)]  # colour means an exit here
    values: list[Any] = [before, list(law._given.points.values()), *(one["y"] for one in past)]
    span = span_of(values, levels, law.horizon, log)
    traces = [*past, lines(t, after, None, tint(GREY, 0.22), 0.8)]
    for level in levels:
        traces += level.traces(law.horizon, span)
    neither = max(0.0, 1 - theory.at_upper - theory.at_lower)
    traces.append(_coloured(t, before, sign == 0, f"Neither: {neither:.1%}", BLUE))
    for side in sides:
        rows = sign == side.sign
        traces.append(
            _coloured(t, before, rows, f"{side.name} first: {side.chance:.1%}", side.colour)
        )
        traces.append(dots(when[rows], where[rows], None, side.colour, 7))
    traces.append(known_dots(law))

    top = 0.0
    for side in sides:
        times = np.where(drawn.side == side.sign, drawn.time, math.inf)
        panel, height = _panel(side, times, law.horizon)
        traces += panel
        top = max(top, height)
    panels = {f"yaxis{side.panel}": _panel_axis(side, 1.1 * top or 1.0) for side in sides}
    signs = [side.sign for side in sides]
    domain = [_PANEL + _GAP if -1 in signs else 0, 1 - _PANEL - _GAP if 1 in signs else 1]
    xaxis = time_axis(law, past) | {"anchor": "y3" if -1 in signs else "y"}
    yaxis = axis(span, log) | {"domain": domain}
    return figure(
        traces, TIME, "Value X", xaxis=xaxis, yaxis=yaxis, calendar=law._calendar, **panels
    )


def _where(paths: Paths, level: Varying, when: Array) -> Array:
    """On the level, unless it has just jumped over the path."""
    where = at(level, when)
    for k in np.flatnonzero(where != at(level, when, before=True)):
        where[k] = np.interp(when[k], paths.times, paths.values[k])
    return where


def _coloured(t: Array, x: Array, rows: np.ndarray, name: str, colour: str) -> Trace:
    """Some of the paths. With none, the trace is one gap, which keeps its place in the legend."""
    if not rows.any():
        return line([math.nan], [math.nan], name, colour, 1.1)
    return lines(t[rows], x[rows], name, tint(colour, 0.75), 1.1, numbers=np.flatnonzero(rows))


def _panel(side: _ExitLine, times: Array, horizon: float) -> tuple[list[Trace], float]:
    """The histogram and the density of the times at one side, and the height that they need."""
    edges = np.linspace(0, horizon, bin_count(len(times)) + 1)
    heights = shares(times, edges) / np.diff(edges)
    t, density = curve(side.time, Span(0, horizon))
    place = {"yaxis": f"y{side.panel}", "showlegend": False}
    so_far = {
        "customdata": side.time.cdf(t),
        "hovertemplate": f"{side.name} first by %{{x}}: %{{customdata:.1%}}<extra></extra>",
    }
    traces = [
        bars(edges, heights, f"{side.name}: paths", side.colour) | place,
        line(t, density, f"{side.name}: theory", INK, 2) | place | so_far,
    ]
    tallest = max(heights.max(), (np.diff(side.time.cdf(edges)) / np.diff(edges)).max())
    return traces, max(tallest, min(density.max(), 2 * tallest))


def _panel_axis(side: _ExitLine, top: float) -> dict[str, object]:
    """Both sides share a scale, and the lower one hangs upside down."""
    return {
        "domain": [1 - _PANEL, 1] if side.sign > 0 else [0, _PANEL],
        "range": [0, top] if side.sign > 0 else [top, 0],
        "title": {"text": "Density"},
        "nticks": 3,
        "fixedrange": True,
    }
