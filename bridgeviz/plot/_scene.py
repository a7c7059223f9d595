"""What a law puts on a plot of paths: its bands, its levels and its known points."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import AccuracyWarning, Array, caution, fields_of
from bridgeviz._conditioning.law import Law
from bridgeviz._curve import Curve, Varying, at
from bridgeviz.plot._style import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Span,
    Trace,
    band,
    dots,
    line,
    lines,
    padded,
    readout,
    says,
    steady,
    tint,
    words,
)

EXTREMA = ("maximum", "minimum")
_SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_BAND_TIMES = 40
_CURVE_TIMES = 241  # a few pixels apart


@dataclass(frozen=True)
class Bands:
    """Quantiles of the value over time, from theory."""

    times: Array
    quantiles: Array  # a row for each of _SHARES
    moments: list[str]  # how to speak of each time

    def fills(self, colour: str = SKY, strength: float = 0.18) -> list[Trace]:
        lowest, lower, _, upper, highest = self.quantiles
        return [
            band(self.times, lowest, highest, "90% band", tint(colour, strength)),
            band(self.times, lower, upper, "50% band", tint(colour, 2 * strength)),
        ]

    def median(self, colour: str = INK, dash: str = "solid", title: str = "") -> list[Trace]:
        """With the figures for a pointer that is on it, or anywhere in the bands."""
        t, (lowest, _, median, _, highest) = self.times, self.quantiles
        rows = np.reshape(figures(self.quantiles.T, np.max(highest - lowest)), (len(t), -1))
        texts = [
            f"{title}{moment}<br>Median {c}<br>50% in {b} to {d}<br>90% in {a} to {e}"
            for moment, (a, b, c, d, e) in zip(self.moments, rows.tolist(), strict=True)
        ]
        edges = np.concatenate([t[:1], (t[1:] + t[:-1]) / 2, t[-1:]])
        return [
            readout(edges[:-1], edges[1:], lowest, highest, texts),
            line(t, median, "Median", colour, 2.2, dash) | says(texts),
        ]

    def outline(self, name: str) -> Trace:
        return lines(self.times, self.quantiles[[0, -1]], name, GREY, 1.8, "dot")


@dataclass(frozen=True)
class Level:
    """A labelled line or curve across the plot."""

    value: Varying
    label: str
    side: int  # where the label stands: +1 above the line, -1 below, 0 in the legend
    dash: str = "dash"
    colour: str = ORANGE
    mirrored: bool = False  # moves the label to the other end of the line, clear of another
    wall: bool = False  # whether paths never pass it; the far side is then shaded
    reach: float = 6.0  # the axis stretches by at most this many heights of the paths to show it

    def traces(self, horizon: float, span: Span) -> list[Trace]:
        t, x = course(self.value, horizon)
        if not np.isfinite(x).any():
            return []
        if x.min() > span.high:
            return [words(horizon / 2, span.high, f"{self.label} ↑", self.colour, "bottom center")]
        if x.max() < span.low:
            return [words(horizon / 2, span.low, f"{self.label} ↓", self.colour, "top center")]
        name = None if self.side else self.label
        traces = [line(t, np.where(np.isfinite(x), x, np.nan), name, self.colour, 1.6, self.dash)]
        if self.wall:
            edge = span.high if self.side > 0 else span.low
            traces.append(band(t, np.clip(x, *span), edge, None, tint(self.colour, 0.1)))
        if self.side and len(shown := t[(span.low <= x) & (x <= span.high)]):
            on_right = (self.side > 0) != self.mirrored
            share, inwards = (0.97, "left") if on_right else (0.03, "right")
            place = shown[0] + share * (shown[-1] - shown[0])
            near = at(self.value, place + (0.5 - share) * np.linspace(0, 0.4, 9) * np.ptp(shown))
            near = near[np.isfinite(near)]  # the label must clear the curve along its length
            height = self.side * np.max(self.side * near, initial=-math.inf)
            position = f"top {inwards}" if self.side > 0 else f"bottom {inwards}"
            traces.append(words(place, np.clip(height, *span), self.label, self.colour, position))
        return traces


def number(value: float) -> str:
    """With a true minus sign, as on the axes."""
    return f"{value:g}".replace("-", "−")


def figures(values: ArrayLike, spread: float) -> list[str]:
    """With three digits of their spread, which is about as far as `quantiles` are right."""
    decimals = 2 - math.floor(math.log10(spread)) if 0 < spread < math.inf else 99
    shape = f"z.{max(decimals, 0)}f" if abs(decimals) < 9 else "z.6g"
    return [format(x, shape).replace("-", "−") for x in np.ravel(values).tolist()]


def moments(law: Law, times: Array) -> list[str]:
    """How to speak of each time."""
    if law._calendar is None:
        return [f"t = {t:.3g}" for t in times.tolist()]
    wall = np.rint(law._calendar.milliseconds(times)).astype("M8[ms]").astype("M8[m]")
    return [text.removesuffix("T00:00").replace("T", " ") for text in wall.astype(str).tolist()]


def course(value: Varying, horizon: float) -> tuple[Array, Array]:
    """The times and values by which to draw a level. A time at which it jumps comes twice."""
    t = np.array([0, horizon])
    if isinstance(value, Curve):  # even a straight piece bends on a log axis
        corners = value._corners()
        t = np.union1d(np.linspace(0, horizon, 2 if value.steps else _CURVE_TIMES), corners)
        t = t[(t >= 0) & (t <= horizon)]
        if value.steps:
            return t.repeat(2)[1:-1], at(value, t[:-1]).repeat(2)
    return t, at(value, t)


def known_dots(law: Law) -> Trace:
    points = law._given.points
    return dots(list(points), list(points.values()), "Known", INK, 9) | {"showlegend": False}


def given_extrema(law: Law) -> list[str]:
    return [name for name in EXTREMA if law.given.get(name) is not None]


def bands_of(law: Law) -> Bands | None:
    """None, with a warning, for a law that the samplers reach but the theory does not."""
    knots = sorted({*law._given.points, law.horizon})
    count = max(2, round(_BAND_TIMES / math.sqrt(len(knots) - 1)))  # in each gap
    shares = np.sin(np.linspace(0, np.pi / 2, count + 1)[1:-1]) ** 2  # bands pinch at the knots
    between = [left + shares * (right - left) for left, right in itertools.pairwise(knots)]
    times = np.concatenate(between)
    if law._calendar and (steps := len(law._calendar) - 1) > 2 * _BAND_TIMES:
        times = law._calendar.grid[np.rint(times / law.horizon * steps).astype(int)]  # to read off
    curves = [x for x in (fields_of(law.process) | law.given).values() if isinstance(x, Curve)]
    corners = [t for curve in curves for t in curve.points if 0 < t < law.horizon]
    times = np.union1d([*knots, *corners[:: 1 + len(corners) // _BAND_TIMES]], times)
    try:
        return Bands(times, law.quantiles(times, _SHARES), moments(law, times))
    except ValueError as error:
        caution(AccuracyWarning(f"no bands are drawn, as {error}"), stacklevel=4)
        return None


def levels_of(law: Law) -> list[Level]:
    """The given extrema and levels, and the level that the process reverts to."""
    levels = []
    for name in given_extrema(law):
        levels += _extremum_levels(law, name)
    for name, side, label in ("above", -1, "never below"), ("below", 1, "never above"):
        if name in law.given:
            levels.append(Level(law.given[name], label, side, "solid", wall=True))
    mu = getattr(law.process, "mu", None)
    if mu is not None and law.process._reversion not in (0, None):
        label = "μ(t)" if isinstance(mu, Curve) else f"μ = {number(mu)}"
        levels.append(Level(mu, label, 0, "dashdot", GREEN, reach=1.0))
    return levels


def _extremum_levels(law: Law, name: str) -> list[Level]:
    """A range has an outer bound that paths never pass, and an inner one that they all reach."""
    given = law.given[name]
    side = 1 if name == "maximum" else -1
    if not isinstance(given, tuple):
        return [Level(given, f"{name} {number(given)}", side)]
    inner, outer = given if side > 0 else reversed(given)
    levels = []
    if law.process._bottom < outer < math.inf:
        beyond = "above" if side > 0 else "below"
        levels.append(Level(outer, f"never {beyond} {number(outer)}", side, "solid", wall=True))
    if all(side * (inner - value) > 0 for value in law._given.points.values()):
        levels.append(Level(inner, f"Reaches {number(inner)}", 0, "dot"))
    return levels


def use_log(law: Law, log: bool | None) -> bool:
    """A log axis is the default for geometric paths, and is refused for any other."""
    geometric = law.process._bottom == 0
    if log and not geometric:
        raise ValueError("log=True: needs GeometricBrownian, as other paths can fall below 0")
    return geometric if log is None else log


def span_of(
    values: Sequence[ArrayLike], levels: Sequence[Level], horizon: float, log: bool
) -> Span:
    """A span that holds the values, and as much of each level as would not squash them flat."""
    near: list[float] = []
    for level in levels:
        with np.errstate(over="ignore"):
            reach = padded(*values, share=level.reach, log=log)
        x = course(level.value, horizon)[1]
        near += x[(reach.low < x) & (x < reach.high)].tolist()
    return steady(padded(*values, near, share=0.09, log=log), log)


def spliced(
    times: Array, values: Array, points: Sequence[tuple[ArrayLike, ArrayLike]]
) -> tuple[Array, Array]:
    """Each path's times and values, with more points put in where they fall.

    A point is a time and a value: either the same for all paths, or one for each.
    """
    count = len(values)
    more_times = [np.broadcast_to(time, count) for time, _ in points]
    more_values = [np.broadcast_to(value, count) for _, value in points]
    t = np.column_stack([np.broadcast_to(times, values.shape), *more_times])
    x = np.column_stack([values, *more_values])
    order = np.argsort(t, axis=1, kind="stable")
    return np.take_along_axis(t, order, 1), np.take_along_axis(x, order, 1)
