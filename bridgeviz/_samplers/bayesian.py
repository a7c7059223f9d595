"""Method 2: draw each next point from L levels, weighted by Bayes' rule.

With q and d the weights of a step that misses and touches the wall, and u and v the same for all
that follows, a level weighs q·v + d·u before the extremum and q·u after it. The levels are the
same at every step, so u and v are tables shared by all paths (futures.py).

Where levels lie much closer than a step is long, the weights are computed at every m-th level and
are quadratic in between. The cost of a step then does not grow with L.
"""

import math

import numpy as np

from bridgeviz._checks import Array, Mask
from bridgeviz._laws.problem import NEAR, TIE, Problem
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.noise import Keys, normal, stream, uniform
from bridgeviz._numerics.special import miss_chance, nearest_whole, quick_exp
from bridgeviz._samplers import uses
from bridgeviz._samplers.futures import Futures
from bridgeviz._samplers.outline import Outline, Sampler, untouched
from bridgeviz._samplers.peak import peak_share

_REACH = 6.5  # in √Δ: a step goes further beyond its drift with a chance of 1e-10
_DEPTH = 30  # in logs: a weight so far below the greatest is never drawn


class Increments(Sampler):
    """`epsilon` is the distance in r that the paper's rule takes for a touch; None is exact."""

    def __init__(self, problem: Problem, tables: Futures, epsilon: float | None) -> None:
        self.times, self.inner_steps = tables.times[tables.shown], int(np.sum(~tables.shown))
        self._problem, self._tables, self._epsilon = problem, tables, epsilon or math.nan
        if tables.levels < tables.enough:
            self.caution = (
                f"levels={tables.levels}: the levels lie too far apart for these steps and this "
                f"drift, which distorts the law; use {tables.enough:,} or the default method"
            )

    def draw(self, keys: Keys, out: Array) -> Outline:
        problem, tables = self._problem, self._tables
        values = np.empty((len(keys), len(tables.times))) if self.inner_steps else out
        values[:, 0], values[:, -1] = max(problem.start, TIE), problem.end
        touched = values[:, 0] < self._epsilon
        peaks, weights = np.where(touched, 0.0, math.nan), np.zeros((2, tables.levels + 10))
        _walk(keys, tables, self._epsilon, weights, touched, peaks, values)
        if self.inner_steps:
            out[:] = values[:, tables.shown]
        touches = untouched(len(keys), *problem.sides)
        touches["time"][:, NEAR] = peaks
        return Outline(tables.times[None], values, touches)


@lean
def _walk(
    keys: Keys, tables: Futures, epsilon: float, weights: Array, touched: Mask, peaks: Array,
    values: Array,
) -> None:  # fmt: skip
    """`peaks` gets when each path touched the wall; under the ε rule, NaN if it never came near."""
    times, exact = tables.times, math.isnan(epsilon)
    for k in range(len(times) - 1):
        gap = times[k + 1] - times[k]
        for i in range(len(keys)):
            r, s, touch = values[i, k], values[i, -1], not touched[i]
            if k < len(tables.strides):
                q = uniform(stream(keys[i], uses.GRID), k)
                s, touch = _step(tables, k, r, touched[i], q, weights)
            if touch and exact:
                noise = normal(stream(keys[i], uses.TOUCH), 0)
                peaks[i] = min(
                    times[k] + gap * peak_share(r, max(s, TIE), gap, noise), times[k + 1]
                )
            values[i, k + 1], touched[i] = s, touched[i] or touch
            if (
                tables.shown[k + 1] and not exact
            ):  # the ε rule forgets what lies between grid points
                if s < epsilon and math.isnan(peaks[i]):
                    peaks[i] = times[k + 1]
                touched[i] = not math.isnan(peaks[i])


@inline
def _step(
    tables: Futures, k: int, r: float, touched: bool, q: float, weights: Array
) -> tuple[float, bool]:
    """The next level, and whether the way there touches the wall."""
    gap, stride = tables.times[k + 1] - tables.times[k], tables.strides[k]
    pitch, total = stride * tables.spacing, (tables.offsets[k + 1] - tables.offsets[k]) // 2
    reach = _REACH * math.sqrt(gap) + tables.speed * gap
    first = min(max(int((r - reach) / (2 * pitch)) - 1, 0), total - 1)
    count = min(int((r + reach) / (2 * pitch)) + 2, total) - first  # pairs of strides
    window = slice(tables.offsets[k] + 2 * first, tables.offsets[k] + 2 * (first + count) + 1)
    after, onward = tables.logs[0, window], tables.logs[0 if touched else 1, window]
    miss, touch = weights[0], weights[1]
    lowest, rate = 2 * first * pitch + tables.spacing / 2, 2 / gap
    top = top_touch = _whole(-math.inf)
    for j in range(len(after)):
        s = lowest + np.int32(j) * pitch  # 64 bits would not convert in vectors
        miss[j] = missed = onward[j] - (s - r) * (s - r) * (rate / 4)
        top = max(top, _whole(missed))
    for j in range(0 if touched else len(after)):
        s = lowest + np.int32(j) * pitch
        touch[j] = met = after[j] - (s + r) * (s + r) * (rate / 4)
        top_touch = max(top_touch, _whole(met))
    # From a start on the wall, a miss weighs far less than `top` says.
    may_touch = not touched and (top_touch > top - _DEPTH or r < tables.spacing / 2)
    top = max(top, top_touch) if may_touch else top
    for j in range((len(after) + 7) // 8 * 8):  # whole vectors
        miss[j] = quick_exp(miss[j] - top)
    for j in range(int(min(max((_DEPTH / (r * rate) - lowest) / pitch + 1, 0), len(after)))):
        exponent = r * (lowest + np.int32(j) * pitch) * rate  # further out, a step cannot touch
        miss[j] *= miss_chance(exponent, quick_exp(-exponent))
    levels = min(2 * count * stride, tables.levels - 2 * first * stride)
    missing, touching = _sum(miss, stride, levels), 0.0
    if may_touch:
        for j in range(len(after)):
            touch[j] = quick_exp(touch[j] - top) * (r + lowest + np.int32(j) * pitch) * rate
        touching = _sum(touch, stride, levels)
    q = q * (missing + touching) - touching  # touches come first, mirrored in the wall
    return lowest + tables.spacing * _pick(touch if q < 0 else miss, stride, levels, abs(q)), q < 0


@inline
def _whole(log: float) -> np.int64:
    """The largest of many whole numbers is found in vectors, and that of floats is not."""
    return nearest_whole(log if log > -1e15 else -1e15)


@inline
def _moments(stride: int, count: int) -> tuple[float, float, float]:
    """What three weights, a stride apart, each add to the sum over the first `count` levels."""
    n, unit = float(count), 1 / stride
    x = (count - 1) * unit / 2
    square = x * (2 * count - 1) * unit * (1 / 3)
    return n * (1 - 1.5 * x + square / 2), n * (2 * x - square), n * (square - x) / 2


@inline
def _pair(weights: Array, pair: int, moments: tuple[float, float, float]) -> float:
    j = np.uint64(2 * pair)
    one, two = j + np.uint64(1), j + np.uint64(2)
    return moments[0] * weights[j] + moments[1] * weights[one] + moments[2] * weights[two]


@subroutine
def _sum(weights: Array, stride: int, levels: int) -> float:
    last, whole = (levels - 1) // (2 * stride), _moments(stride, 2 * stride)
    total = _pair(weights, last, _moments(stride, levels - 2 * stride * last))
    for pair in range(last):
        total += _pair(weights, pair, whole)
    return total


@subroutine
def _pick(weights: Array, stride: int, levels: int, target: float) -> int:
    pair, last, whole = 0, (levels - 1) // (2 * stride), _moments(stride, 2 * stride)
    while pair < last and target >= _pair(weights, pair, whole):
        target -= _pair(weights, pair, whole)
        pair += 1
    level, count = 0, min(2 * stride, levels - 2 * stride * pair)
    while count > 1:
        half = count >> 1
        level += half * (_pair(weights, pair, _moments(stride, level + half)) <= target)
        count -= half
    return 2 * stride * pair + level
