"""Cells that resolve a drift A on one side of the start, and what lies where they end.

Distances y run outwards from the start, and A > 0 pushes outwards. The height is log S′ = −2∫A,
for the scale function S.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import exprel

from bridgeviz._checks import Array
from bridgeviz._laws.hitting.resolution import (
    BEND,
    NODES,
    POLE,
    ROOTS,
    ROUGH,
    WEIGHTS,
    Drift,
    resolve,
    sample,
)
from bridgeviz._numerics import interrupt

MOST_CELLS = 20_000  # on one side; an answer then takes seconds
_UNSETTLED = "the drift has not settled by x={x}"
_FAR, _FARTHEST = 1e13, 1e140  # where a drift has settled, and where times leave floating point
_NEAR = 1e-4  # a level this near to the end of the cells, in their length, is at it
_GAPS = 10.0 ** np.arange(-7, -2)  # from there, at which a pole is measured
_GONE = 700.0  # a path that has fallen this far does not return within floating point
_EXPLODED = 1e30  # a drift that takes no more time to get anywhere
# Set by trial against Bessel processes and sin x, in test_drifts.py.
_SETTLED = 1e-7  # drift·distance has settled once it changes by less, and is known to this
_STRAIGHT = 1e-4  # 1/A is a straight line if its slopes agree so well
_BORDERLINE = 1e-5  # the error of a pole's strength, within which it counts as ½
_LEVEL = 1e-3  # ripples are about 0 if their mean, times the distance, is below this
_FEWEST_PER_FOLD = 0.2  # cells for each e-fold of the distance, where a power law is faint


@dataclass(frozen=True)
class Cells:
    drift: Drift
    edges: Array
    reached: bool = False  # whether they end at the level
    beyond: float = 0.0  # the length of driftless way from there to where paths are absorbed
    power: float = math.inf  # the chance of being away on this side falls like t to minus this
    fault: str = ""  # why they end where paths could go on; {x} stands for the place

    def halved(self) -> "Cells":
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        return replace(self, edges=np.union1d(self.edges, middles))

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """Widths and constant drifts, two for each cell, that act like it to the fourth order.

        They match its mean and its first moment, as in a commutator-free Magnus method. Where the
        drift outruns the noise, they match its variance instead, and so the time of travel.
        """
        widths = np.diff(self.edges)
        values = sample(self.drift, self.edges[:-1], widths, NODES)
        changes = (values - values[:, :1]) * WEIGHTS  # so that a constant stays exactly that
        mean, slope = values[:, 0] + changes.sum(axis=1) / 2, 1.5 * changes @ ROOTS
        noisy = 1 / (1 + np.minimum(np.abs(mean) * widths / 4, 1e100) ** 2)
        apart = slope * (3**-0.5 + (2 / 3 - 3**-0.5) * noisy)
        return np.repeat(widths / 2, 2), np.column_stack([mean - apart, mean + apart]).ravel()

    def heights(self) -> Array:
        """At the ends of the steps, from 0 at the start."""
        widths, drifts = self.steps
        return np.append(0, -2 * np.cumsum(widths * drifts))

    def log_scale(self) -> float:
        """log ∫S′, from the start to where paths are absorbed."""
        (widths, drifts), heights = self.steps, self.heights()
        with np.errstate(divide="ignore"):
            shares = np.log(widths * exprel(-2 * np.abs(drifts) * widths))
            last = heights[-1] + np.log(self.beyond)
        logs = np.append(np.maximum(heights[:-1], heights[1:]) + shares, last)
        return float(np.logaddexp.reduce(logs))


def cells_to(drift: Drift, length: float, nearest: float, reach: float, ceiling: float) -> Cells:
    """Up to a level at `length`. With none, up to `reach`, or until the height passes `ceiling`.

    `nearest` is the distance to the nearer level.
    """
    endless = math.isinf(length)
    last = min(reach, _FARTHEST) if endless else length
    first = min(last, 1.0, max(nearest, 1e-3 * min(last, 1.0)))
    edges, height, strength, end = np.zeros(1), 0.0, math.nan, first
    while True:
        interrupt.check()
        fresh, means, fault = resolve(drift, edges[-1], end, length, MOST_CELLS - len(edges))
        heights = height - 2 * np.cumsum(means * np.diff(fresh))
        if endless and (heights > ceiling).any():
            kept = fresh[1 : 2 + np.argmax(heights > ceiling)]
            return Cells(drift, np.append(edges, kept), beyond=math.inf)
        if (exploded := (heights < -_GONE) & (means > _EXPLODED)).any():
            return Cells(drift, np.append(edges, fresh[1 : 2 + exploded.argmax()]), not endless)
        edges, height = np.append(edges, fresh[1:]), heights[-1] if len(heights) else height
        if fault == ROUGH and endless and reach == math.inf:
            return _ripples(Cells(drift, edges, fault=fault))
        if fault:
            return _at_fault(Cells(drift, edges, fault=fault), length)
        if end == (reach if endless else length):
            return Cells(drift, edges, not endless)
        if endless and end > _FAR * max(nearest, 1.0):
            before, strength = strength, float(drift(np.array([end]))[0]) * end
            if height < -_GONE:
                return Cells(drift, edges)
            not_growing = abs(strength) <= abs(before) * (1 + _SETTLED)
            settled = abs(strength - before) < _SETTLED and not_growing
            if settled or (end == last and abs(strength) < _SETTLED):
                return _power_law(drift, edges, strength)
        if end == last:
            return Cells(drift, edges, fault=_UNSETTLED)
        end = min(end * (4 if end < 1e6 * max(nearest, 1.0) else 1e3), last)


def _at_fault(cells: Cells, length: float) -> Cells:
    """Near a pole A = c/(y − pole). If it repels with c ≥ ½, no path gets there."""
    end = cells.edges[-1]
    at_level = cells.fault != ROUGH and length - end < _NEAR * end
    for gap in end * _GAPS:  # the nearest at which rounding lets 1/A show as a straight line
        with np.errstate(all="ignore"):
            drifts = cells.drift(end - gap * np.arange(1.0, 4.0))
            strengths = -gap / np.diff(1 / drifts)
            to_pole = -strengths[0] / drifts[0]
            straight = abs(strengths[1] / strengths[0] - 1) < _STRAIGHT
            if not (straight and 0 < to_pole < 10 * gap):
                continue
        strength = strengths[0] + (strengths[0] - strengths[1]) * (to_pole / gap + 0.5)
        short = np.append(cells.edges[cells.edges < end - gap], end - gap)
        if strength >= 0.5 - _BORDERLINE:
            return Cells(cells.drift, short, beyond=math.inf)
        if at_level:
            return Cells(cells.drift, short, True, to_pole / (1 - 2 * strength))
        return replace(cells, fault=POLE)
    if at_level and cells.steps[1][-1] * end > 1 / _NEAR:  # a steeper pole, that attracts
        return Cells(cells.drift, cells.edges, True)
    return cells


def _power_law(drift: Drift, edges: Array, strength: float) -> Cells:
    """Beyond the edges A = strength/y, as for a Bessel process of the index strength − ½."""
    end, index = edges[-1], strength - 0.5
    e_folds = math.log(_FARTHEST / end)
    if abs(index) > 1:
        e_folds = min(e_folds, _GONE / abs(index))
    count = math.ceil(e_folds * max(_FEWEST_PER_FOLD, math.sqrt(abs(strength) / BEND)))
    edges = np.union1d(edges, end * np.exp(np.linspace(0, e_folds, count + 1)))
    beyond = edges[-1] / (2 * index) if index > _SETTLED else math.inf
    joined = partial(_joined, drift, end, lambda y: strength / y)
    return Cells(joined, edges, beyond=beyond, power=abs(index) - _SETTLED)


def _joined(near: Drift, end: float, far: Drift, y: Array) -> Array:
    return np.where(y < end, near(np.minimum(y, end)), far(np.maximum(y, end)))


def _ripples(cells: Cells) -> Cells:
    """A drift that ripples about 0, as sin x does, acts from afar like none, on another height."""
    (widths, drifts), heights, end = cells.steps, cells.heights(), cells.edges[-1]
    if not len(widths) or np.ptp(heights) > _GONE:
        return cells
    window = np.sin(np.pi * (np.cumsum(widths) - widths / 2) / end) ** 4 * widths
    if not abs(window @ drifts / window.sum()) < _LEVEL / end:
        return cells
    middles = (heights[:-1] + heights[1:]) / 2
    mean_height = math.log((window @ np.exp(middles)) / (window @ np.exp(-middles))) / 2
    width = 1e-6 * end
    ramp = (heights[-1] - mean_height) / (2 * width)
    joined = partial(_joined, cells.drift, end, lambda y: ramp * (y < end + width))
    return _power_law(joined, np.append(cells.edges, end + width), 0.0)
