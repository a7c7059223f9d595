"""The weights of Brownian motion with a constant drift, from closed forms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array
from bridgeviz._laws.open_end import log_open
from bridgeviz._laws.problem import FAR, FREE, NEAR, TIE, Problem, Side
from bridgeviz._laws.strip import log_bridge
from bridgeviz._laws.theory import Theory, Weights
from bridgeviz._numerics.jit import lean
from bridgeviz._numerics.special import log_gauss

_FARTHEST = 50.0  # beyond where it must go, a path has a chance below exp(−1000)
_OF_SERIES, _OF_QUADRATURE = 1e-9, 1e-7  # a weight's error; the quadrature is in open_end.py


class BrownianTheory(Theory):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        near, far = problem.sides
        self._levels: list[tuple[ArrayLike, ArrayLike]] = [near, far]
        drift = problem.drift if problem.open_ended else 0.0
        low, high = problem.reached(NEAR), problem.reached(FAR)
        self.bounds = self.extent = (
            max(near.outer, low + min(drift, 0) - _FARTHEST),
            min(far.outer, high + max(drift, 0) + _FARTHEST),
        )
        self.speed = abs(problem.start) + abs(drift if problem.open_ended else problem.end) + TIE
        by_quadrature = problem.open_ended and near != FREE[NEAR] and far != FREE[FAR]
        size = (high - low + abs(drift)) ** 2 + (
            far.outer - near.outer or 1.0
        ) ** -2.0  # of the logs
        self.tolerance = max(_OF_QUADRATURE if by_quadrature else _OF_SERIES, 1e-15 * size)

    def at_levels(self, side: int, levels: Array, touched: bool) -> list["BrownianTheory"]:
        theory = BrownianTheory(self.problem.with_wall(side, self.problem.reached(side), touched))
        theory._levels[side] = levels[:, None] if touched else FREE[side].inner, levels[:, None]
        return [theory]

    def wall(self, side: int) -> ArrayLike:
        return self._levels[side][1]

    def from_start(self, stretch: int, elapsed: ArrayLike, r: ArrayLike) -> Weights:
        return self._weights(r, elapsed, self.problem.values[stretch])

    def to_end(self, stretch: int, remaining: ArrayLike, r: ArrayLike) -> Weights:
        problem = self.problem
        weights = self._weights(r, remaining, problem.values[stretch + 1])
        if not math.isnan(problem.values[stretch + 1]):
            return weights
        # An open end's chance has the drift in it from now on. Add that of the past.
        now = 1 - np.asarray(remaining)
        tilt = problem.drift * (np.asarray(r) - problem.start - problem.drift * now / 2)
        return {state: log + tilt for state, log in weights.items()}

    def _weights(self, r: ArrayLike, t: ArrayLike, end: float) -> Weights:
        shape = np.broadcast(r, t, self.wall(NEAR), self.wall(FAR)).shape
        cases, found = np.empty((6, *shape)), {}
        cases[0], cases[1] = r, t
        for state in self.problem.states:
            for side in (NEAR, FAR):
                inner, outer = self._levels[side]
                if self.problem.flagged(side) and not state & (1 << side):
                    inner, outer = FREE[side].inner, inner  # it stays short of the inner level
                cases[2 + 2 * side], cases[3 + 2 * side] = inner, outer
            logs = np.empty(shape)
            if math.isnan(end):
                _to_open_end(cases.reshape(6, -1), self.problem.drift, state, logs.reshape(-1))
            else:
                _to_point(cases.reshape(6, -1), end, logs.reshape(-1))
            found[state] = logs
        return found


# Each column of `cases` holds r, t and the inner and outer level of each side.


@lean
def _to_point(cases: Array, end: float, out: Array) -> None:
    for i in range(len(out)):
        r, t = cases[0, i], cases[1, i]
        near, far = Side(cases[2, i], cases[3, i]), Side(cases[4, i], cases[5, i])
        out[i] = log_gauss(r - end, t) + log_bridge(r, end, t, near, far)


@lean
def _to_open_end(cases: Array, drift: float, state: int, out: Array) -> None:
    for i in range(len(out)):
        r, t = cases[0, i], cases[1, i]
        near, far = Side(cases[2, i], cases[3, i]), Side(cases[4, i], cases[5, i])
        if t > 0:
            out[i] = log_open(r, t, drift, near, far)
        else:
            out[i] = 0.0 if state == 0 else -math.inf
