"""The true extremes of a path's steps, and of the whole path, given its outline.

Between two knots the path is a bridge within walls. Its minimum is drawn, then its maximum given
that, and then, only where they are wanted, their times. Each bridge has its own noise, so all that
is asked of a path, in any order, is true of one and the same continuous path.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, Side
from bridgeviz._laws.strip import log_bridge, mirrored, staying
from bridgeviz._numerics.jit import inline, inner, lean
from bridgeviz._numerics.noise import Key, Keys, stream, uniform
from bridgeviz._samplers import uses
from bridgeviz._samplers.outline import Outline, knot_buffer, list_knots, wall
from bridgeviz._samplers.touches import (
    WORK,
    Bridge,
    flipped,
    lowest,
    orders,
    out_of_reach,
    times_at_walls,
)


class Piece(NamedTuple):
    """The path from one knot to the next."""

    key: Key
    since: float
    bridge: Bridge
    low: float  # its walls
    high: float


@inline
def piece_of(key: Key, outline: Outline, i: int, knots: Array, k: int) -> Piece:
    since = knots[0, k]
    bridge = Bridge(knots[1, k], knots[1, k + 1], knots[0, k + 1] - since)
    low, high = wall(outline.touches[i, NEAR], since), wall(outline.touches[i, FAR], since)
    return Piece(stream(stream(key, uses.STEP_EXTREMES), k), since, bridge, low, high)


@inner
def levels(piece: Piece, enough: float) -> tuple[float, float]:
    """Its least and greatest value. A greatest one below `enough` may be returned too low."""
    bridge, (near, far) = piece.bridge, staying(piece.low, piece.high)
    least, most = min(bridge.start, bridge.end), max(bridge.start, bridge.end)
    if bridge.length <= 0:
        return least, most
    low = min(lowest(bridge, near, far, uniform(piece.key, NEAR)), least)
    near = Side(low if low < least else math.inf, low)
    q = uniform(piece.key, FAR)
    if most < enough < piece.high:
        x, y, t = bridge
        below = log_bridge(x, y, t, near, Side(-math.inf, enough)) - log_bridge(x, y, t, near, far)
        if below > math.log(q) + 1e-6:
            return low, most
    return low, max(-lowest(flipped(bridge), mirrored(far), mirrored(near), q), most)


@inner
def times_of(piece: Piece, low: float, high: float, work: Array) -> tuple[float, float]:
    """How long after its start it has these extremes."""
    bridge, key = piece.bridge, stream(piece.key, 0)
    if bridge.length <= 0 or low == high:
        return 0.0, 0.0
    return times_at_walls(key, bridge, low, high, orders(bridge, low, high, work), work)


def of_steps(keys: Keys, outline: Outline, times: Array) -> tuple[Array, Array]:
    """min r and max r over each step of a grid whose points are among the anchors."""
    shape = len(keys), times.shape[-1] - 1
    least, most = np.full(shape, math.inf), np.full(shape, -math.inf)
    _of_steps(keys, outline, np.atleast_2d(times), knot_buffer(outline), least, most)
    return least, most


@lean
def _of_steps(
    keys: Keys, outline: Outline, grids: Array, knots: Array, least: Array, most: Array
) -> None:
    for i in range(len(keys)):
        times, step = grids[i % len(grids)], 0
        for k in range(list_knots(outline, i, knots) - 1):
            piece = piece_of(keys[i], outline, i, knots, k)
            while step < len(times) - 2 and times[step + 1] <= piece.since:
                step += 1
            low, high = levels(piece, -math.inf)
            least[i, step], most[i, step] = min(least[i, step], low), max(most[i, step], high)


def of_paths(keys: Keys, outline: Outline) -> tuple[Array, Array]:
    """The times and levels of min r and max r, each of shape (paths, 2)."""
    times, found = np.empty((len(keys), 2)), np.empty((len(keys), 2))
    _of_paths(keys, outline, knot_buffer(outline), np.empty(WORK), times, found)
    return times, found


@lean
def _of_paths(
    keys: Keys, outline: Outline, knots: Array, work: Array, times: Array, found: Array
) -> None:
    for i in range(len(keys)):
        count = list_knots(outline, i, knots)
        low, high, low_at, high_at = math.inf, -math.inf, -1, -1
        for k in range(count):
            if knots[1, k] < low:
                low, times[i, NEAR] = knots[1, k], knots[0, k]
            if knots[1, k] > high:
                high, times[i, FAR] = knots[1, k], knots[0, k]
        for k in range(count - 1):  # only a piece that can beat a record is drawn
            piece = piece_of(keys[i], outline, i, knots, k)
            may_fall = low > piece.low and not out_of_reach(piece.bridge, low)
            may_rise = high < piece.high and not out_of_reach(piece.bridge, high)
            if may_fall or may_rise:
                least, most = levels(piece, high)
                if least < low:
                    low, low_at = least, k
                if most > high:
                    high, high_at = most, k
        found[i, NEAR], found[i, FAR] = low, high
        for side in range(2):
            k = low_at if side == NEAR else high_at
            if k >= 0:
                piece = piece_of(keys[i], outline, i, knots, k)
                least, most = levels(piece, -math.inf)
                times[i, side] = piece.since + times_of(piece, least, most, work)[side]
