"""Rectification: move a path's extremum onto the grid, at some cost to its volatility."""

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array

_MOST_STRETCH = 10.0  # a greater one would leave nothing of the path's own shape


def rectify(times: Array, r: Array, bridge: bool) -> tuple[Array, NDArray[np.intp]]:
    """Paths of distances from a wall, moved to touch it; and the index at which each does.

    The paper stretches the path about its start until it touches, then stretches what follows about
    the wall until the end is back in place. If the closest point is, or is nearly level with, one
    of the fixed ends, a stretch is infinite or absurd. Such a path is shifted by a tent instead.
    """
    rows, index = np.arange(len(r)), np.arange(len(times))
    at = r.argmin(axis=1)
    start, end, closest = r[:, :1], r[:, -1:], r[rows, at, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        first = start / (start - closest)
        moved = first * (r - closest)
        second = end / moved[:, -1:] if bridge else np.ones_like(first)
        moved = np.where(index > at[:, None], second * moved, moved)
    touching = closest[:, 0] <= 0
    moved[touching] = r[touching]
    odd = ~touching & ~((first <= _MOST_STRETCH) & (second <= _MOST_STRETCH))[:, 0]
    if odd.any():
        free = r[odd, 1 : len(times) - bridge]
        if free.size == 0:
            raise ValueError("steps=1: a bridge needs at least 2 steps to be rectified")
        at[odd] = 1 + free.argmin(axis=1)
        peak = times[at[odd], None]
        fall = (times[-1] - times) / (times[-1] - peak) if bridge else 1.0
        tent = np.minimum(times, peak) / peak * np.minimum(fall, 1.0)
        moved[odd] = r[odd] - free.min(axis=1, keepdims=True) * tent
    return moved, at
