"""The true extremes of a path's steps, and of the whole path, given its outline.

Between two knots the path is a bridge within walls. Its minimum is drawn, then its maximum given
that, and then, only where they are wanted, their times. Each bridge has its own noise, so all that
is asked of a path, in any order, is true of one and the same continuous path.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, Side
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
def may_pass(piece: Piece, side: int, level: float) -> bool:
    """False if its noise already tells that the piece does not go beyond this level."""
    x, y, t = piece.bridge
    outward = OUTWARD[side]
    if outward * (x - level) >= 0 or outward * (y - level) >= 0:
        return True
    if not piece.low < level < piece.high or out_of_reach(piece.bridge, level):
        return False
    # Whatever is known of its other side, the chance is at most 10·√(that of a free bridge).
    return 1 - uniform(piece.key, side) < 10 * math.exp(-(level - x) * (level - y) / t)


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
    if not may_pass(piece, FAR, enough):
        return low, most
    if most < enough:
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
    found = np.empty((2, len(keys), times.shape[-1] - 1))
    _of_steps(keys, outline, np.atleast_2d(times), knot_buffer(outline), found)
    return found[NEAR], found[FAR]


def of_paths(keys: Keys, outline: Outline) -> tuple[Array, Array]:
    """The times and levels of min r and max r, each of shape (paths, 2)."""
    times, found = np.empty((len(keys), 2)), np.empty((len(keys), 2))
    _of_paths(keys, outline, knot_buffer(outline), np.empty(WORK), times, found)
    return times, found


class _Record(NamedTuple):
    level: float
    knot: int  # at which it lies, or after which if it is `between`
    between: bool


@inner
def _records(
    key: Key, outline: Outline, i: int, knots: Array, first: int, last: int
) -> tuple[_Record, _Record]:
    """The extremes from one knot to another. Only a piece that can beat a record is drawn."""
    low = high = _Record(knots[1, first], first, False)
    for k in range(first + 1, last + 1):
        if knots[1, k] < low.level:
            low = _Record(knots[1, k], k, False)
        if knots[1, k] > high.level:
            high = _Record(knots[1, k], k, False)
    for k in range(first, last):
        piece = piece_of(key, outline, i, knots, k)
        if may_pass(piece, NEAR, low.level) or may_pass(piece, FAR, high.level):
            least, most = levels(piece, high.level)
            if least < low.level:
                low = _Record(least, k, True)
            if most > high.level:
                high = _Record(most, k, True)
    return low, high


@lean
def _of_steps(keys: Keys, outline: Outline, grids: Array, knots: Array, found: Array) -> None:
    for i in range(len(keys)):
        times, count, first = grids[i % len(grids)], list_knots(outline, i, knots), 0
        for step in range(len(times) - 1):
            last = first + 1
            while last < count - 1 and knots[0, last + 1] <= times[step + 1]:
                last += 1
            low, high = _records(keys[i], outline, i, knots, first, last)
            found[NEAR, i, step], found[FAR, i, step], first = low.level, high.level, last


@lean
def _of_paths(
    keys: Keys, outline: Outline, knots: Array, work: Array, times: Array, found: Array
) -> None:
    for i in range(len(keys)):
        records = _records(keys[i], outline, i, knots, 0, list_knots(outline, i, knots) - 1)
        for side in range(2):
            found[i, side], k, between = records[side]
            times[i, side] = knots[0, k]
            if between:
                piece = piece_of(keys[i], outline, i, knots, k)
                least, most = levels(piece, -math.inf)
                times[i, side] += times_of(piece, least, most, work)[side]
