"""Figures of paths."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from bridgeviz._checks import Array
from bridgeviz.plot._style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    Figure,
    Trace,
    band,
    dots,
    figure,
    line,
    lines,
    padded,
    tint,
)

SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])  # the quantiles that make the bands
Bands = tuple[Array, Array]  # times, and a row for each share


def through(times: Array, values: Array, points: Sequence[tuple[Array, Array]]) -> Bands:
    """Each path's times and values, with its extrema inserted where they fall."""
    t = np.column_stack([np.broadcast_to(times, values.shape), *(point[0] for point in points)])
    x = np.column_stack([values, *(point[1] for point in points)])
    order = np.argsort(t, axis=1, kind="stable")
    return np.take_along_axis(t, order, 1), np.take_along_axis(x, order, 1)


def paths_figure(
    times: Array,
    values: Array,
    extrema: Mapping[str, tuple[Array, Array]],
    levels: Sequence[float],
    bands: Bands | None,
    free: Bands | None = None,
) -> Figure:
    """Paths through their extrema, the given levels, and the bands with and without them."""
    t, x = through(times, values, list(extrema.values()))
    ends, traces = times[[0, -1]], []
    shown = [x, *levels, *(found[1] for found in (bands, free) if found)]
    if bands:
        at, (lowest, lower, _, upper, highest) = bands
        traces.append(band(at, lowest, highest, "90% band", tint(SKY, 0.18)))
        traces.append(band(at, lower, upper, "50% band", tint(SKY, 0.42)))
    opacity = min(0.9, max(0.16, 2.6 / math.sqrt(len(x))))
    traces.append(lines(t, x, "Paths", tint(BLUE, opacity), 1.4 if len(x) <= 10 else 0.9))
    if free:
        traces.append(lines(free[0], free[1][[0, -1]], "Unconditioned 90%", GREY, 1.8, dash="dot"))
    if bands:
        traces.append(line(bands[0], bands[1][2], "Median", INK, 2.2))
    traces += [line(ends, [level, level], None, ORANGE, 1.4, "dash") for level in levels]
    for name, (when, level) in extrema.items():
        symbol = "triangle-down" if name.endswith("minimum") else "triangle-up"
        traces.append(dots(when, level, name, ORANGE, 8, symbol))
    return _over_time(traces, times, padded(*shown))


def rectification_figure(
    times: Array, before: Array, after: Array, level: float, edge: float
) -> Figure:
    """The same paths before and after, and the band from `edge` to the level."""
    ends = times[[0, -1]]
    peaks = np.abs(after - level).argmin(axis=1)
    traces = [
        band(ends, edge, level, "ε band", tint(ORANGE, 0.13)),
        line(ends, [level, level], None, ORANGE, 1.4, "dash"),
        lines(times, before, "Before", tint(GREY, 0.8), 1.2),
        lines(times, after, "After", BLUE, 1.8),
        dots(times[peaks], np.full(len(after), level), "On the level", ORANGE, 8),
    ]
    return _over_time(traces, times, padded(before, after, level))


def _over_time(traces: list[Trace], times: Array, span: list[float]) -> Figure:
    room = 0.015 * times[-1]
    x = {"range": [-room, times[-1] + room]}
    return figure(traces, "Time t", "Value X", xaxis=x, yaxis={"range": span})
