"""Method 1: draw the time θ of the extremum, then a meander on each side. Exact on any grid.

A meander with a fixed end is the length of a Brownian bridge in three dimensions. So the path is
the length of one walk in space, from (start, 0, 0) through the origin at θ to (end, 0, 0).
Between two such points, at times s and u, each coordinate is

    the straight line + (u − t)·S(t),    S a walk from 0 with the variance 1/(u − t) − 1/(u − s).
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.problem import FAR, FREE, NEAR, Problem
from bridgeviz._laws.tables import level_table
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.noise import Key, Keys, exponential, fill_normals, normal, stream, uniforms
from bridgeviz._samplers import uses
from bridgeviz._samplers.outline import Outline, Sampler, untouched
from bridgeviz._samplers.peak import open_end, peak_share

_RUN = 512  # points at a time, so that their noise stays in the processor's first cache
SCRATCH = 3 * _RUN
Point = tuple[float, float, float]


class Meanders(Sampler):
    """For a `simple` problem. An extremum that is not exact is first drawn from its law."""

    def __init__(self, problem: Problem, times: Array) -> None:
        self.times, self._problem = times, problem
        self._level = None if problem.exact(NEAR) else level_table(BrownianTheory(problem), NEAR)

    def draw(self, keys: Keys, out: Array) -> Outline:
        problem = self._problem
        walls = self._level.ppf(uniforms(keys, uses.WALL)) if self._level else np.zeros(len(keys))
        touches = untouched(len(keys), (walls, walls), FREE[FAR])
        touches["time"][:, NEAR] = self._above(keys, walls, out)
        if self._level:
            out += walls[:, None]
        ends = np.column_stack([out[:, 0], out[:, -1]])
        return Outline(np.array([problem.times]), ends, touches)

    def _above(self, keys: Keys, walls: Array, out: Array) -> Array:
        """Write each path's distances from its wall into `out`. Returns when it touches."""
        problem, peaks = self._problem, np.empty(len(keys))
        starts, ends = np.maximum(problem.start - walls, 0), np.maximum(problem.end - walls, 0)
        if problem.open_ended:
            _open_ends(keys, starts, -problem.drift, ends)
        _meanders(keys, self.times, starts, ends, np.empty(SCRATCH), peaks, out)
        return peaks


@lean
def _open_ends(keys: Keys, starts: Array, c: float, ends: Array) -> None:
    for i in range(len(keys)):
        ends[i] = open_end(starts[i], c, exponential(stream(keys[i], uses.END), 0))


@lean
def _meanders(
    keys: Keys, times: Array, starts: Array, ends: Array, scratch: Array, peaks: Array, out: Array
) -> None:
    for i in range(len(keys)):  # apart, these loops let the processor work on several paths at once
        peaks[i] = normal(stream(keys[i], uses.TOUCH), 0)
    for i in range(len(keys)):
        peaks[i] = peak_share(starts[i], ends[i], 1.0, peaks[i])
    for i in range(len(keys)):
        draw_meander(keys[i], times, starts[i], peaks[i], ends[i], scratch, out[i])


@subroutine
def draw_meander(
    key: Key, times: Array, start: float, peak: float, end: float, scratch: Array, out: Array
) -> None:
    """One path, in runs that fit the cache. Only `_add_up` cannot vectorise."""
    first_leg = second_leg = 0.0, 0.0, 0.0  # S
    falling, rising = start / max(peak, 1e-200), end / max(1 - peak, 1e-200)
    for first in range(0, len(times) - 2, _RUN):
        count = min(_RUN, len(times) - 2 - first)
        fill_normals(stream(stream(key, uses.GRID), first), scratch[: (3 * count + 15) // 16 * 16])
        dx, dy, dz = scratch, scratch[count:], scratch[2 * count :]
        earlier, later, written = times[first:], times[first + 1 :], out[first + 1 :]
        early = 0  # how many points come before the peak
        for j in range(count):
            after = later[j] >= peak
            source = max(earlier[j], peak) if after else earlier[j]
            target = 1.0 if after else peak
            spread = math.sqrt((later[j] - source) / ((target - later[j]) * (target - source)))
            dx[j], dy[j], dz[j] = spread * dx[j], spread * dy[j], spread * dz[j]
            early += not after
        first_leg = _add_up(first_leg, dx, dy, dz, 0, early)
        second_leg = _add_up(second_leg, dx, dy, dz, early, count)
        for j in range(count):
            after = later[j] >= peak
            left = (1.0 if after else peak) - later[j]
            along = (later[j] - peak) * (rising if after else -falling) + left * dx[j]
            written[j] = math.sqrt(along * along + left * left * dy[j])
    out[0], out[-1] = start, end


@inline
def _add_up(place: Point, dx: Array, dy: Array, dz: Array, first: int, stop: int) -> Point:
    """Walk on from `place` by these moves. Each x goes into `dx`, and each y² + z² into `dy`."""
    x, y, z = place
    for j in range(np.uint64(first), np.uint64(stop)):
        x, y, z = x + dx[j], y + dy[j], z + dz[j]
        dx[j], dy[j] = x, y * y + z * z
    return x, y, z
