"""Brownian motion whose extremum lies in a range. r starts at 0 and its height is −min r."""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import log_open
from bridgeviz._laws.problem import Problem
from bridgeviz._laws.theory import Theory
from bridgeviz._numerics import panels
from bridgeviz._numerics.density import DEPTH, Density
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.special import log_add, log_gauss, log_one_minus_exp

# The kernels below take NaN for an open end.


@kernel
def _wall(height: float, r: float, end: float, t: float, c: float) -> tuple[float, float, float]:
    """Like `log_open`, from r to the end, for a wall at −height."""
    if height == math.inf or (t == 0 and height + r > 0):
        return 0.0, -math.inf, -math.inf
    if height + r < 0 or t == 0:
        return -math.inf, -math.inf, 0.0
    if math.isnan(end):
        return log_open(height + r, t, c)
    cross = -2 * (height + r) * (height + end) / t
    return log_one_minus_exp(cross), cross + math.log(2 * (2 * height + r + end) / t), cross


@kernel
def _between(low: tuple[float, float, float], high: tuple[float, float, float]) -> float:
    """The log-chance to cross one wall and not the next, from the smaller pair of chances."""
    larger, smaller = (low[2], high[2]) if low[2] < high[0] else (high[0], low[0])
    return larger if larger == -math.inf else larger + log_one_minus_exp(smaller - larger)


@kernel
def _through(
    height: float, t: float, left: float, r: float, end: float, c: float
) -> tuple[float, float, float]:
    before, after = _wall(height, 0.0, r, t, c), _wall(height, r, end, left, c)
    if height + r < 0:
        return -math.inf, 0.0, 0.0
    return before[0] + after[0], 0.0, log_add(before[2], before[0] + after[2])


@kernel
def _log_value(
    low: float, high: float, end: float, c: float, t: Array, left: Array, r: Array
) -> Array:
    out = np.empty(len(r))
    for i in range(len(r)):
        mean, variance = (-c * t[i], t[i]) if math.isnan(end) else (end * t[i], t[i] * left[i])
        out[i] = log_gauss(r[i] - mean, variance) + _between(
            _through(low, t[i], left[i], r[i], end, c), _through(high, t[i], left[i], r[i], end, c)
        )
    return out


@kernel
def _log_height(end: float, c: float, heights: Array) -> Array:
    out = np.empty(len(heights))
    for i in range(len(heights)):
        out[i] = _wall(heights[i], 0.0, end, 1.0, c)[1]
    return out


@kernel
def _log_time(low: float, high: float, end: float, c: float, t: Array, left: Array) -> Array:
    """At a fixed time the joint density is a polynomial times a Gaussian in the height."""
    out, count = np.empty(len(t)), 8 * panels.ORDER
    logs = np.empty(count)
    for i in range(len(t)):
        # Heights count from the end if that is the nearer one, to keep their digits.
        shift = 0.0 if math.isnan(end) or t[i] < 0.5 else end
        if math.isnan(end):
            mean, variance = c * t[i], t[i]
            rest = log_open(0.0, left[i], c)[1] - math.log(t[i])
        else:
            mean, variance = (-end * t[i] if t[i] < 0.5 else end * left[i]), t[i] * left[i]
            rest = math.log(2 / variance)
        nearest = min(max(mean, low + shift), high + shift)
        away = abs(nearest - mean)
        reach = 2 * DEPTH * variance / (away + math.sqrt(away * away + 2 * DEPTH * variance))
        first, last = max(low + shift - nearest, -reach), min(high + shift - nearest, reach)
        for j in range(count):
            offset = panels.node(first, last, count, j)
            factor = nearest - shift + offset
            if not math.isnan(end):
                factor *= nearest + (end - shift) + offset
            logs[j] = math.log(factor) - offset * (nearest - mean + offset / 2) / variance
        total = panels.normalise(logs, count) + math.log(last - first)
        out[i] = total + log_gauss(away, variance) + rest
    return out


class Ranged(Theory):
    def __init__(self, problem: Problem) -> None:
        assert problem.heights is not None
        self.problem = problem
        low, high = problem.heights
        end, c = math.nan if problem.end is None else problem.end, -problem.drift
        self._given = low, high, end, c
        walls = (_wall(height, 0.0, end, 1.0, c) for height in (low, high))
        self.log_probability = _between(*walls)
        self._highest = min(high, max(low, c) + 50)
        self.bounds = -self._highest, max(problem.end or 0.0, -c, 0.0) + 50
        self.kinks = (-low,)

    def log_value(self, t: Array, left: Array, r: Array) -> Array:
        return _log_value(*self._given, t, left, r) - self.log_probability

    def log_time(self, wall: int, t: Array, left: Array) -> Array:
        return _log_time(*self._given, t, left) - self.log_probability

    def log_extremum(self, r: Array) -> Array:
        logs = _log_height(*self._given[2:], -r.ravel())
        return logs.reshape(r.shape) - self.log_probability

    def extremum(self, depth: float = DEPTH) -> Density:
        """The law of min r."""
        scan = np.linspace(-self._highest, -self._given[0], 257)
        return Density(self.log_extremum, scan, depth=depth)
