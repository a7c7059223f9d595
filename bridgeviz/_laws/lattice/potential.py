"""The potential V = (A² + A′)/2 + ∂G/∂t of a drift A, its derivatives, and G = ∫A dr.

The drift is fitted by a polynomial on each cell, which is a panel of r by a panel of time, and the
rest follow from that. A drift that does not vary has one panel of time, and is constant across it.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from bridgeviz._checks import Array
from bridgeviz._laws.problem import SLACK, Problem
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import inline, lean
from bridgeviz._numerics.panels import ORDER, find

V, SLOPE, BEND, TREND, G, DRIFT = range(6)  # the curves: V, V′, V″, ∂V/∂t, G and A
Local = tuple[float, float, float, float]  # the first four, at a point

PANEL = 2.5  # the widest panel of r, in √Δ; a panel of time lasts ORDER steps
_PROBES = 2**15  # of the drift, across the mesh: about a millisecond for a typical function
_GOLDEN = (math.sqrt(5) - 1) / 2

# A polynomial is held as the powers, up to ORDER, of the place in its panel, from −1 to 1.
_TO_POWERS = np.pad(panels.TO_POWERS, ((0, 1), (0, 0)))  # from its values at the nodes
_DERIVATIVE = np.diag(np.arange(1.0, ORDER + 1), 1)
_INTEGRAL = polynomial.polyint(panels.TO_POWERS, lbnd=-1)
_SLOPES = np.vander(2 * panels.NODES - 1, ORDER + 1, increasing=True) @ _DERIVATIVE @ _TO_POWERS
_ENDS = np.vander([-1.0, 1.0], ORDER, increasing=True) @ panels.TO_POWERS


class Potential(NamedTuple):
    low: float
    pitch: float  # the width of a panel of r
    times: Array  # the edges of the panels of time
    curves: Array  # [panel of time, panel of r, curve, power of time, power of r]


def panel_count(width: float, steps: float) -> int:
    return max(math.ceil(width * math.sqrt(steps) / PANEL - SLACK), 1)


def fit(problem: Problem, low: float, high: float, steps: int) -> Potential:
    pitch, times, drift = _on_nodes(problem, low, high, steps, check=True)
    integral = drift @ _INTEGRAL.T * (pitch / 2)
    integral[..., 1:, 0] += np.cumsum(integral.sum(axis=-1), axis=-1)[..., :-1]
    place = min(max((problem.start - low) / pitch, 0), drift.shape[2])
    panel = min(int(place), drift.shape[2] - 1)
    at_start = integral[..., panel, :] @ (2 * (place - panel) - 1) ** np.arange(ORDER + 1)
    integral[..., 0] -= at_start[..., None]
    potential = _frozen(drift, pitch) + _rate(integral, times)
    slope = potential @ _DERIVATIVE.T * (2 / pitch)
    bend, trend = slope @ _DERIVATIVE.T * (2 / pitch), _rate(potential, times)
    curves = [potential, slope, bend, trend, integral, drift @ _TO_POWERS.T]
    return Potential(low, pitch, times, _by_cell(curves))


def slopes_and_bends(problem: Problem, lows: Array, t: Array, pitch: float) -> tuple[Array, Array]:
    """V′ and V″ in the middle of single panels, as if the drift stayed as it is at t."""
    nodes = lows[:, None] + pitch * panels.NODES
    potential = _frozen(problem.drift_at(nodes, t[:, None], check=False), pitch)
    return potential[:, 1] * (2 / pitch), potential[:, 2] * (8 / pitch**2)


def misfit(problem: Problem, low: float, high: float, steps: int) -> tuple[Array, Array]:
    """For each cell, how far the fit misses the drift, and how far it misses its neighbours' fits.

    The first is infinite where the drift fails. The second finds a jump on a cell's very edge.
    """
    pitch, times, drift = _on_nodes(problem, low, high, steps, check=False)
    rows, _, count, _ = drift.shape
    each = max(16, _PROBES // (rows * count))
    # Each cell's probes are shifted a little, so that together they are dense in r and in time.
    row, panel, probe = np.ogrid[:rows, :count, :each]
    r = low + pitch * (panel + (probe + (row + 0.5) / rows) / each)
    scattered = np.argsort(np.arange(each) * _GOLDEN % 1)
    t = times[row] + np.diff(times)[row] * (scattered + (panel + 0.5) / count) / each
    fitted = curves_at(Potential(low, pitch, times, _by_cell([drift @ _TO_POWERS.T])), r, t)[0]
    misses = np.abs(problem.drift_at(r, t, check=False) - fitted).max(axis=2)
    gaps, ends = np.zeros_like(misses), drift @ _ENDS.T
    gaps[:, 1:] = np.abs(ends[:, :, 1:, 0] - ends[:, :, :-1, 1]).max(axis=1)
    if problem.varying:
        ends = np.moveaxis(drift, 1, -1) @ _ENDS.T
        smooth = ~np.isin(times[1:-1], problem.corners)[:, None]
        gaps[1:] += np.abs(ends[1:, ..., 0] - ends[:-1, ..., 1]).max(axis=2) * smooth
    return np.where(np.isnan(misses), math.inf, misses), np.where(np.isnan(gaps), math.inf, gaps)


def time_edges(problem: Problem, steps: int) -> Array:
    """Of the panels of time, which end on the corners."""
    last = problem.times[-1]
    if not problem.varying:
        return np.array([0.0, last])
    parts = [
        np.linspace(a, b, math.ceil((b - a) * steps / ORDER), endpoint=False)
        for a, b in pairwise([0.0, *(c for c in problem.corners if 0 < c < last), last])
    ]
    return np.concatenate([*parts, [last]])


def _on_nodes(
    problem: Problem, low: float, high: float, steps: int, check: bool
) -> tuple[float, Array, Array]:
    """The pitch, the edges in time, and A as [panel of time, its node, panel of r, its node]."""
    count, times = panel_count(high - low, steps), time_edges(problem, steps)
    pitch, t = (high - low) / count, panels.nodes(times) if problem.varying else np.zeros((1, 1))
    r = np.broadcast_to(
        low + pitch * (np.arange(count)[:, None] + panels.NODES), (*t.shape, count, ORDER)
    )
    return pitch, times, problem.drift_at(r, t[..., None, None], check)


def _frozen(drift: Array, pitch: float) -> Array:
    """The powers of (A² + A′)/2."""
    return (drift * drift + drift @ _SLOPES.T * (2 / pitch)) / 2 @ _TO_POWERS.T


def _rate(curve: Array, times: Array) -> Array:
    """The derivative in time, at the nodes of time."""
    if curve.shape[1] == 1:
        return np.zeros_like(curve)
    rates = (_SLOPES @ curve.reshape(len(curve), ORDER, -1)) * (2 / np.diff(times))[:, None, None]
    return rates.reshape(curve.shape)


def _by_cell(curves: list[Array]) -> Array:
    found = np.array(curves).transpose(1, 3, 0, 2, 4)
    return np.ascontiguousarray(panels.TO_POWERS @ found if found.shape[3] > 1 else found)


def curves_at(potential: Potential, r: ArrayLike, t: ArrayLike = 0.0) -> Array:
    """All the curves, along a new first axis. Beyond the panels they are constant."""
    points = np.empty((2, *np.broadcast(r, t).shape))
    points[0], points[1] = r, t
    out = np.empty((potential.curves.shape[2], *points.shape[1:]))
    _curves_at(potential, points.reshape(2, -1), out.reshape(len(out), -1))
    return out


@lean
def _curves_at(potential: Potential, points: Array, out: Array) -> None:
    times, (rows, count, _, degree, _) = potential.times, potential.curves.shape
    for i in range(points.shape[1]):
        place, t = (points[0, i] - potential.low) / potential.pitch, points[1, i]
        place = 0.0 if not place > 0 else place if place < count else float(count)
        panel, row = int(place) - (place == count), find(times, 0, rows, t)
        row -= row > 0 and times[row] == t  # before whatever jumps then
        x, y = 2 * (place - panel) - 1, 2 * (t - times[row]) / (times[row + 1] - times[row]) - 1
        for curve in range(len(out)):
            powers, total = potential.curves[row, panel, curve], 0.0
            for m in range(degree):
                part = 0.0
                for k in range(ORDER + 1):
                    part = part * x + powers[np.uint64(degree - 1 - m), ORDER - k]
                total = total * y + part
            out[curve, i] = total


@inline
def local(curves: Array, i: int | np.uint64) -> Local:
    """Point i of what `curves_at` gave."""
    return curves[V, i], curves[SLOPE, i], curves[BEND, i], curves[TREND, i]
