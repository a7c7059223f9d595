"""Method 1: draw the time θ of the extremum, then a meander on each side. Exact on any grid.

A meander with a fixed end is the length of a Brownian bridge in three dimensions. So the path is
the length of one walk in space, from (start, 0, 0) through the origin at θ to (end, 0, 0).
"""

import math
from collections.abc import Callable

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem
from bridgeviz._laws.ranged import Ranged
from bridgeviz._numerics.jit import kernel, lean
from bridgeviz._numerics.noise import (
    Key,
    Keys,
    exponential,
    fill_normals,
    normal,
    stream,
    uniforms,
)
from bridgeviz._samplers.base import LEVEL, TIME, Sampler
from bridgeviz._samplers.peak import open_end, peak_share

_STRETCH = 512
SCRATCH = 4 * _STRETCH


def wall_positions(problem: Problem) -> Callable[[Keys], Array]:
    """Where each path's wall is: at 0, or drawn from its law if a range was given."""
    if problem.heights is None:
        return lambda keys: np.zeros(len(keys))
    density = Ranged(problem).extremum()
    return lambda keys: density.ppf(uniforms(keys, 3))


def meander(problem: Problem, times: Array) -> Sampler:
    positions = wall_positions(problem)

    def sample(keys: Keys, out: Array, marks: Array) -> None:
        walls = marks[:, 0, LEVEL] = positions(keys)
        starts = np.maximum(problem.start - walls, 0)
        if problem.end is None:
            ends = _open_ends(keys, starts, -problem.drift)
        else:
            ends = np.maximum(problem.end - walls, 0)
        marks[:, 0, TIME] = meanders(keys, times, starts, ends, out)
        if problem.heights is not None:
            out += walls[:, None]

    return sample


@kernel
def _open_ends(keys: Keys, starts: Array, c: float) -> Array:
    ends = np.empty(len(keys))
    for i in range(len(keys)):
        ends[i] = open_end(starts[i], c, exponential(stream(keys[i], 2), 0))
    return ends


@kernel
def meanders(keys: Keys, times: Array, starts: Array, ends: Array, out: Array) -> Array:
    """Bridges with a start and an end each. Returns their θ."""
    peaks, scratch = np.empty(len(keys)), np.empty(SCRATCH)
    for i in range(len(keys)):  # apart, these loops let the processor work on several paths at once
        peaks[i] = normal(stream(keys[i], 1), 0)
    for i in range(len(keys)):
        peaks[i] = peak_share(starts[i], ends[i], 1.0, peaks[i])
    for i in range(len(keys)):
        walk(keys[i], times, starts[i], peaks[i], ends[i], scratch, out[i])
    return peaks


@lean
def walk(
    key: Key, times: Array, start: float, peak: float, end: float, scratch: Array, out: Array
) -> None:
    """One path, in stretches that fit the cache.

    Only the middle loop waits on its last turn, and it holds no square root.
    """
    x, y, z = start, 0.0, 0.0
    for first in range(0, len(times) - 2, _STRETCH):
        count = min(_STRETCH, len(times) - 2 - first)
        fill_normals(stream(stream(key, 0), first), scratch[: (3 * count + 15) // 16 * 16])
        dx, dy, dz, carry = scratch, scratch[count:], scratch[2 * count :], scratch[3 * count :]
        earlier, later, inner = times[first:], times[first + 1 :], out[first + 1 :]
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
            inner[j] = x * x + y * y + z * z
        for j in range(count):
            inner[j] = math.sqrt(inner[j])
    out[0], out[-1] = start, end
