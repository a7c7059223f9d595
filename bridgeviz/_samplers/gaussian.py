"""Paths given no extremum, from their exact normal transitions.

Each grid point is drawn given the last point before it and the next known point after it:

    r = carry·(the grid point before) + shift + deviation·Z.
"""

import math

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.gaussian import bridge_step, free_step, step_towards
from bridgeviz._laws.problem import FREE, Problem
from bridgeviz._numerics.jit import lean
from bridgeviz._numerics.noise import Keys, fill_normals, padded, stream
from bridgeviz._samplers import uses
from bridgeviz._samplers.outline import Outline, Sampler, subdivided, untouched

_SLOPE, _RATE = 0.005, 0.025  # a step this small in V′·Δ^1.5 and in κΔ is Brownian
_MOST_STEPS = 2**20  # inner steps of one path, which bounds its memory


class Gaussian(Sampler):
    def __init__(self, problem: Problem, times: Array) -> None:
        self.times, self._problem = times, problem
        known_times, known = np.array(problem.times), np.array(problem.values)
        stretch = np.searchsorted(known_times, times[1:]) - 1
        since = np.maximum(times[:-1], known_times[stretch])
        elapsed, remaining = times[1:] - since, known_times[stretch + 1] - times[1:]
        carry, shift, deviation = step_towards(problem, elapsed, remaining, known[stretch + 1])
        fresh = since == known_times[stretch]  # the point before is a known one
        self._steps = np.where(fresh, 0, carry), shift + fresh * carry * known[stretch], deviation
        pull = np.abs(problem.drift_at(np.array(problem.known))).max() + 3 * math.sqrt(problem.rate)
        self.detail_steps = max((problem.rate * pull / _SLOPE) ** (2 / 3), problem.rate / _RATE)

    def check_detail(self) -> None:
        if self.detail_steps > _MOST_STEPS:
            raise TooExtremeError("its mean reversion is too strong to follow between grid points")

    def draw(self, keys: Keys, out: Array) -> Outline:
        _walk(
            keys,
            uses.GRID,
            self._problem.start,
            *self._steps,
            np.empty(padded(len(self.times))),
            out,
        )
        values = np.tile(self._problem.values, (len(keys), 1))
        values[:, -1] = out[:, -1]
        return Outline(np.array([self._problem.times]), values, untouched(len(keys), *FREE))

    def detail(self, keys: Keys) -> Outline:
        """More points come from a free path, shifted by its bridge's mean to meet the anchors."""
        outline, problem = super().detail(keys), self._problem
        anchors = outline.times[0]
        times, places = subdivided(anchors, self.detail_steps)
        if len(times) == len(anchors):
            return outline
        free, step = np.empty((len(keys), len(times))), free_step(problem, np.diff(times))
        noise = np.empty(padded(len(times)))
        _walk(keys, uses.FINER, problem.start, step.carry, step.shift, step.deviation, noise, free)
        gap = np.repeat(np.arange(len(anchors) - 1), np.diff(places))
        mean = bridge_step(problem, times[1:] - anchors[gap], anchors[gap + 1] - times[1:])
        misses = outline.values - free[:, places]
        free[:, 1:] += mean.carry * misses[:, gap] + mean.gain * misses[:, gap + 1]
        free[:, places] = outline.values
        return Outline(times[None], free, outline.touches)


@lean
def _walk(
    keys: Keys, use: int, start: float, carry: Array, shift: Array, deviation: Array,
    noise: Array, out: Array,
) -> None:  # fmt: skip
    for i in range(len(keys)):
        fill_normals(stream(keys[i], use), noise)
        r = out[i, 0] = start
        for j in range(len(carry)):
            r = out[i, j + 1] = carry[j] * r + (shift[j] + deviation[j] * noise[j])
