"""When a path first crosses its inner levels, to within the gap between two of its points."""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, Side
from bridgeviz._laws.strip import log_bridge, staying
from bridgeviz._numerics.jit import lean
from bridgeviz._numerics.noise import Keys, stream, uniform
from bridgeviz._samplers import uses
from bridgeviz._samplers.outline import Outline, knot_buffer, list_knots, wall, with_anchors


def first_crossings(keys: Keys, outline: Outline, times: Array, values: Array) -> Array:
    """For each path and side, a time in the right gap between these further points of it.

    An exact level is first met at its touch. A range's is crossed on the way to its touch.
    A gap holds its start and not its end, so a touch on a known point is put just before it.
    """
    touches = outline.touches
    found = np.minimum(touches["time"], np.nextafter(touches["until"], 0))
    if (np.isfinite(touches["inner"]) & (touches["inner"] != touches["outer"])).any():
        merged = with_anchors(outline, times, values)
        _draw(keys, merged, knot_buffer(merged), found)
    return found


@lean
def _draw(keys: Keys, outline: Outline, knots: Array, found: Array) -> None:
    for i in range(len(keys)):
        key, near, far = (
            stream(keys[i], uses.CROSSING),
            outline.touches[i, NEAR],
            outline.touches[i, FAR],
        )
        for k in range(list_knots(outline, i, knots) - 1):
            t, length = knots[0, k], knots[0, k + 1] - knots[0, k]
            near_due, far_due = near.since <= t < found[i, NEAR], far.since <= t < found[i, FAR]
            if length <= 0 or not (near_due or far_due):
                continue
            x, y = knots[1, k], knots[1, k + 1]
            low, high = staying(wall(near, t), wall(far, t))
            if near_due and near.inner != near.outer:
                short = Side(math.inf, near.inner)
                stays = log_bridge(x, y, length, short, high) - log_bridge(x, y, length, low, high)
                if uniform(key, 2 * k) < math.exp(stays):
                    low = short
                else:
                    low, found[i, NEAR] = Side(near.inner, low.outer), t
            if far_due and far.inner != far.outer:
                short = Side(-math.inf, far.inner)
                stays = log_bridge(x, y, length, low, short) - log_bridge(x, y, length, low, high)
                if not uniform(key, 2 * k + 1) < math.exp(stays):
                    found[i, FAR] = t
