"""Figures of values over time: paths, a law's bands, and rectification."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from bridgeviz._checks import Array, whole
from bridgeviz._conditioning.law import Law, When, condition
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._conditioning.paths import Paths
from bridgeviz.plot._beside import densities, density_axis, time_at, usual_time
from bridgeviz.plot._history import history_line
from bridgeviz.plot._scene import (
    bands_of,
    given_extrema,
    known_dots,
    levels_of,
    moments,
    span_of,
    spliced,
    use_log,
)
from bridgeviz.plot._style import (
    BLUE,
    GREY,
    ORANGE,
    TIME,
    Trace,
    axis,
    band,
    dots,
    figure,
    line,
    lines,
    padded,
    tint,
)

POINTER_REACH = 8  # pixels; at plotly's 20, a path would always hide the band's figures
_SYMBOLS = {"maximum": "triangle-up", "minimum": "triangle-down"}


def paths(
    paths: Paths,
    *,
    at: When = None,
    log: bool | None = None,
    free: bool = False,
    bands: bool = True,
    most: int = 200,
    history: Any = None,
) -> Figure:
    """Paths over their law's median and bands, with all that was given.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> figure = bv.plot.paths(law.sample(20, seed=0), at=1.0)
    >>> [trace.name for trace in figure.data if trace.showlegend is not False]
    ['90% band', '50% band', 'Paths', 'Median', 'True maximum']

    at: a time or a date, whose density is drawn beside the paths.
    log: whether values are on a log axis. By default, those of geometric paths are.
    free: also outline the 90% band of the same process with no extrema or levels given.
    bands: False leaves out the median and bands, and the time that they take.
    most: only so many paths are drawn, from the first.
    history: a Series of what came before: by date if the law has dates, else by negative times.
    """
    shown = first_paths(paths, most)
    return _over_time(shown.law, shown, at=at, log=log, free=free, bands=bands, history=history)


def law(
    law: Law, *, at: When = None, log: bool | None = None, free: bool = False, history: Any = None
) -> Figure:
    """A law's median and bands, beside its density at one time. Nothing is sampled.

    >>> import bridgeviz as bv
    >>> figure = bv.plot.law(bv.condition(bv.Brownian(), start=3, maximum=5, horizon=2))
    >>> figure.layout.xaxis2.title.text
    'At t = 2'

    at: by default an open end, or else the middle of the longest gap between known points.
    log, free, history: as for `paths`.
    """
    check_kind("law", law, Law)
    at = usual_time(law) if at is None else at
    return _over_time(law, None, at=at, log=log, free=free, bands=True, history=history)


def rectification(paths: Paths, *, log: bool | None = None, most: int = 3) -> Figure:
    """The same paths on their grid, before and after `rectified()` stretches them to the extremum.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> figure = bv.plot.rectification(law.sample(2, seed=0, method=bv.Bayesian(epsilon=0.2)))
    >>> [trace.name for trace in figure.data if trace.showlegend is not False]
    ['ε band', 'Before', 'After', 'On the level']

    log, most: as for `paths`.
    """
    before = first_paths(paths, most)
    after = before.rectified()
    law, times, numbers = before.law, before.times, np.arange(len(before))
    (name,) = given_extrema(law)
    log, levels = use_log(law, log), levels_of(law)
    span = span_of([before.values, after.values], levels, law.horizon, log)

    traces = []
    if isinstance(before.method, Bayesian) and before.method.epsilon is not None:
        level, epsilon = law.given[name], before.method.epsilon
        edge = np.clip(level - epsilon if name == "maximum" else level + epsilon, *span)
        traces.append(band(times[[0, -1]], edge, level, "ε band", tint(ORANGE, 0.15)))
    for one in levels:
        traces += one.traces(law.horizon, span)
    traces += [
        lines(times, before.values, "Before", GREY, 1.2, numbers=numbers),
        lines(times, after.values, "After", BLUE, 1.6, numbers=numbers),
        dots(*before._grid_extremum(name), None, GREY, 7, "circle-open"),
        dots(*extremum_points(after, name), "On the level", ORANGE, 8),
    ]
    xaxis, yaxis = time_axis(law), axis(span, log)
    return figure(traces, TIME, "Value X", xaxis=xaxis, yaxis=yaxis, calendar=law._calendar)


def check_kind(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a bridgeviz.{kind.__name__}, not {type(value).__name__}")


def first_paths(paths: Paths, most: int) -> Paths:
    check_kind("paths", paths, Paths)
    return paths if len(paths) <= whole("most", most, 1) else paths[:most]


def extremum_points(paths: Paths, name: str) -> tuple[Array, Array]:
    if name == "maximum":
        return paths.time_of_maximum, paths.maximum
    return paths.time_of_minimum, paths.minimum


def vertices(paths: Paths, more: Sequence[tuple[Array, Array]] = ()) -> tuple[Array, Array]:
    """Each path's times and values: on the grid, at the points that were given, and at `more`."""
    extrema = [extremum_points(paths, name) for name in given_extrema(paths.law)]
    return spliced(paths.times, paths.values, [*paths.law.through.items(), *extrema, *more])


def time_axis(law: Law, past: Sequence[Any] = ()) -> dict[str, object]:
    """It reaches back to hold the traces of the `past`."""
    return axis(padded([0, law.horizon], *(trace["x"] for trace in past), share=0.015))


def path_lines(paths: Paths, colour: str = BLUE) -> Trace:
    """The more there are, the fainter."""
    t, x = vertices(paths)
    opacity = min(0.9, max(0.16, 2.6 / math.sqrt(len(x))))
    width = 1.4 if len(x) <= 10 else 0.9
    return lines(t, x, "Paths", tint(colour, opacity), width, numbers=np.arange(len(x)))


def _over_time(
    law: Law, paths: Paths | None, *, at: When, log: bool | None, free: bool, bands: bool,
    history: Any,
) -> Figure:  # fmt: skip
    log, levels = use_log(law, log), levels_of(law)
    at = None if at is None else time_at(law, at)
    past = history_line(law, history, log)
    own = bands_of(law) if bands else None
    unconditioned = bands_of(_without_extrema(law)) if free else None

    behind: list[Trace] = []
    traces = past + ([] if paths is None else [path_lines(paths)])
    values: list[Any] = [list(law._given.points.values()), *(trace["y"] for trace in traces)]
    if unconditioned:
        traces.append(unconditioned.outline("Unconditioned 90%"))
        values.append(unconditioned.quantiles)
    if own:
        behind = own.fills()
        traces += own.median()
        values.append(own.quantiles)

    span = span_of(values, levels, law.horizon, log)
    for level in levels:
        traces += level.traces(law.horizon, span)
    if paths is not None:
        traces += _extremum_dots(paths)
    traces.append(known_dots(law))

    layout: dict[str, Any] = {"xaxis": time_axis(law, past), "yaxis": axis(span, log)}
    if at is not None and (own or not bands):  # a theory that gave no bands has no density either
        (moment,) = moments(law, np.array([at]))
        behind.append(line([at, at], list(span), None, GREY, 1.2, "dot"))
        traces += densities({f"Density at {moment}": law.at(at)}, span, log)
        layout |= density_axis(layout["xaxis"], moment if law._calendar else f"At {moment}")
    layout |= {"calendar": law._calendar, "hoverdistance": POINTER_REACH}
    return figure([*behind, *traces], TIME, "Value X", **layout)


def _without_extrema(law: Law) -> Law:
    bounds = {*given_extrema(law), "above", "below"}
    known = {name: value for name, value in law.given.items() if name not in bounds}
    return condition(law.process, **known)


def _extremum_dots(paths: Paths) -> list[Trace]:
    kind = "Grid" if paths.on_grid else "True"
    size = 8 if len(paths) <= 50 else 6
    return [
        dots(*extremum_points(paths, name), f"{kind} {name}", ORANGE, size, _SYMBOLS[name])
        for name in given_extrema(paths.law)
    ]
