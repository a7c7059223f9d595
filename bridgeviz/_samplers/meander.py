"""Method 1: draw the time θ of the extremum, then a meander on each side. Exact on any grid.

A meander with a fixed end is the length of a Brownian bridge in three dimensions. So the path is
the length of one walk in space, from (start, 0, 0) through the origin at θ to (end, 0, 0).
With τ the time left to its next such point, one step of length Δ is

    position ← position + (target − position)·Δ/τ + √(Δ(τ − Δ)/τ)·Z,    Z normal in space.
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.problem import FAR, FREE, NEAR, Problem
from bridgeviz._laws.tables import level_table
from bridgeviz._numerics.jit import inner, lean
from bridgeviz._numerics.noise import Key, Keys, exponential, fill_normals, normal, stream, uniforms
from bridgeviz._samplers import uses
from bridgeviz._samplers.outline import Outline, Sampler, untouched
from bridgeviz._samplers.peak import open_end, peak_share

_RUN = 512
SCRATCH = 4 * _RUN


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
        walk(keys[i], times, starts[i], peaks[i], ends[i], scratch, out[i])


@inner
def walk(
    key: Key, times: Array, start: float, peak: float, end: float, scratch: Array, out: Array
) -> None:
    """One path, in runs that fit the cache.

    Only the middle loop waits on its last turn, and it holds no square root.
    """
    x, y, z = start, 0.0, 0.0
    for first in range(0, len(times) - 2, _RUN):
        count = min(_RUN, len(times) - 2 - first)
        fill_normals(stream(stream(key, uses.GRID), first), scratch[: (3 * count + 15) // 16 * 16])
        dx, dy, dz, carry = scratch, scratch[count:], scratch[2 * count :], scratch[3 * count :]
        earlier, later, written = times[first:], times[first + 1 :], out[first + 1 :]
        for j in range(count):
            after = later[j] >= peak
            source = max(earlier[j], peak) if after else earlier[j]
            target = 1.0 if after else peak
            kept = (target - later[j]) / (target - source)
            spread = math.sqrt(kept * (later[j] - source))
            carry[j] = 0.0 if after and earlier[j] < peak else kept
            dx[j] = spread * dx[j] + ((1 - kept) * end if after else 0.0)
            dy[j] *= spread
            dz[j] *= spread
        for j in range(count):
            x, y, z = carry[j] * x + dx[j], carry[j] * y + dy[j], carry[j] * z + dz[j]
            written[j] = x * x + y * y + z * z
        for j in range(count):
            written[j] = math.sqrt(written[j])
    out[0], out[-1] = start, end
