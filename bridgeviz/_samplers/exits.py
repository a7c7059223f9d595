"""When and where Brownian bridges first leave an interval.

A bridge from x to y of length T leaves at `level` at time s with the density

    f(x to the level, avoiding the other; s)·W(level to y; T − s) / W(x to y; T),

where W is the weight of all that is known of the bridge. It is tabulated as in legs.py.
"""

import math

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.problem import FAR, NEAR, TIE, Side
from bridgeviz._laws.strip import log_bridge, shortest_way, staying
from bridgeviz._numerics.jit import inner, lean
from bridgeviz._numerics.noise import Key, Keys, stream, uniform
from bridgeviz._numerics.special import log_gauss
from bridgeviz._samplers import uses
from bridgeviz._samplers.extremes import Piece, levels, may_pass, piece_of, times_of
from bridgeviz._samplers.legs import INSTANT, PLACES, Split, finish, share, window
from bridgeviz._samplers.outline import Outline, knot_buffer, list_knots
from bridgeviz._samplers.touches import WORK, Bridge

NEVER = -1  # in place of a side


@inner
def tabulate_exit(
    bridge: Bridge, near: Side, far: Side, interval: tuple[float, float], side: int, table: Array
) -> Split:
    """The time of leaving on one side, of an interval that lies within the walls.

    Its `log_weight` is the log-chance of that side.
    """
    x, y, total = bridge
    level, (low, high) = interval[side], staying(interval[NEAR], interval[FAR])
    least = INSTANT * min(math.sqrt(total), interval[FAR] - interval[NEAR])
    split = window(max(abs(level - x), TIE), max(shortest_way(level, y, near, far), least), total)
    whole = log_bridge(x, y, total, near, far) + log_gauss(y - x, total) + math.log(2 * TIE)
    for j in range(split.nodes):
        odds = math.exp(split.low + split.pitch * PLACES[j])
        rest = total / (1 + odds)
        s = odds * rest
        past = log_bridge(x, level, s, low, high) + log_gauss(level - x, s)
        future = log_bridge(level, y, rest, near, far) + log_gauss(y - level, rest)
        table[j] = past + future - whole + math.log(s * rest / total)
    return finish(split, table)


def first_exits(keys: Keys, outline: Outline, low: float, high: float) -> tuple[Indices, Array]:
    """The side on which each path leaves the interval, and when: NEVER and ∞ if it does not."""
    sides, times = np.full(len(keys), NEVER), np.full(len(keys), math.inf)
    _first_exits(keys, outline, (low, high), knot_buffer(outline), np.empty(WORK), sides, times)
    return sides, times


@lean
def _first_exits(
    keys: Keys, outline: Outline, interval: tuple[float, float],
    knots: Array, work: Array, sides: Indices, times: Array,
) -> None:  # fmt: skip
    for i in range(len(keys)):
        for k in range(list_knots(outline, i, knots) - 1):
            piece = piece_of(keys[i], outline, i, knots, k)
            if not (may_pass(piece, NEAR, interval[NEAR]) or may_pass(piece, FAR, interval[FAR])):
                continue
            low, high = levels(piece, interval[FAR])
            if low <= interval[NEAR] or high >= interval[FAR]:
                low, high = levels(piece, -math.inf)
                sides[i], after = _in_piece(piece, low, high, interval, work)
                times[i] = piece.since + after
                break


@inner
def _in_piece(
    piece: Piece, low: float, high: float, interval: tuple[float, float], work: Array
) -> tuple[int, float]:
    """With its extremes as more knots, a piece is three bridges. One of the first two leaves."""
    at = times_of(piece, low, high, work)
    first = NEAR if at[NEAR] <= at[FAR] else FAR
    t, r = 0.0, piece.bridge.start
    for turn in range(2):
        side = first ^ turn
        bridge = Bridge(r, low if side == NEAR else high, at[side] - t)
        if bridge.length > 0:
            key = stream(piece.key, uses.EXIT + turn)
            left, after = _in_bridge(key, bridge, low, high, interval, work[0])
            if left != NEVER:
                return left, t + after
        t, r = at[side], bridge.end
        if not interval[NEAR] < r < interval[FAR]:
            return side, t
    return NEVER, math.inf


@inner
def _in_bridge(
    key: Key, bridge: Bridge, low: float, high: float, interval: tuple[float, float], tables: Array
) -> tuple[int, float]:
    """For a bridge that stays between `low` and `high`."""
    x, y, t = bridge
    inside = max(interval[NEAR], low), min(interval[FAR], high)
    (near, far), (near_inside, far_inside) = staying(low, high), staying(inside[NEAR], inside[FAR])
    stays = math.exp(log_bridge(x, y, t, near_inside, far_inside) - log_bridge(x, y, t, near, far))
    if uniform(key, 0) < stays:
        return NEVER, math.inf
    down = up = Split(0, 0.0, 0.0, -math.inf)
    if inside[NEAR] > low:
        down = tabulate_exit(bridge, near, far, inside, NEAR, tables[NEAR])
    if inside[FAR] < high:
        up = tabulate_exit(bridge, near, far, inside, FAR, tables[FAR])
    if uniform(key, 1) * (1 + math.exp(up.log_weight - down.log_weight)) < 1:
        return NEAR, t * share(down, tables[NEAR], uniform(key, 2))
    return FAR, t * share(up, tables[FAR], uniform(key, 2))
