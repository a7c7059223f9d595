"""A level that moves: straight between its vertices, in the unit coordinate."""

from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline
from bridgeviz._numerics.panels import find

LevelLike = float | tuple[Array, Array]  # a constant, or the times and values of vertices


class Polyline(NamedTuple):
    """A repeated time is a jump, at which the later value holds."""

    times: Array  # from 0 to 1; empty for no level at all
    values: Array  # a segment may be infinite, at both its ends


def polyline(level: LevelLike | None) -> Polyline:
    """In the one form that kernels are compiled for, with no jump at either end."""
    if level is None:
        return Polyline(np.empty(0), np.empty(0))
    if not isinstance(level, tuple):
        return Polyline(np.array([0.0, 1.0]), np.full(2, float(level)))
    times, values = (np.asarray(part, float) for part in level)
    segments = np.flatnonzero(np.diff(times) > 0)
    kept = slice(segments[0], segments[-1] + 2)
    return Polyline(times[kept].copy(), values[kept].copy())


@inline
def segment_at(line: Polyline, t: float) -> int:
    return find(line.times, 0, len(line.times) - 1, t)


@inline
def value_on(line: Polyline, k: int, t: float) -> float:
    """On segment k."""
    first, last = line.values[k], line.values[k + 1]
    if first == last:
        return first
    return first + (last - first) * ((t - line.times[k]) / (line.times[k + 1] - line.times[k]))
