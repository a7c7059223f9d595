"""Where and when one Brownian bridge has its extrema, given what is known of them."""

import math
from typing import NamedTuple

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Side
from bridgeviz._laws.strip import NEGLIGIBLE, log_bridge
from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.noise import Key, normal, uniform
from bridgeviz._samplers.legs import INSTANT, ROOM, Split, share, tabulate
from bridgeviz._samplers.peak import peak_share

WORK = 3, 3, ROOM  # the shape of the scratch space: for each order, and for the later legs
_CLOSE = 3e-4  # after a step this small, the chance errs by about its square
_OFF_WALL = 1e-13  # of the width: the least distance that rounding keeps at both walls


class Bridge(NamedTuple):
    start: float
    end: float
    length: float


class Orders(NamedTuple):
    """The first leg of a bridge that touches both walls."""

    near_first: float  # the chance of that order
    near: Split
    far: Split


@inline
def flipped(bridge: Bridge) -> Bridge:
    return Bridge(-bridge.start, -bridge.end, bridge.length)


@inline
def out_of_reach(bridge: Bridge, level: float) -> bool:
    return 2 * (bridge.start - level) * (bridge.end - level) > NEGLIGIBLE * bridge.length


@subroutine
def lowest(bridge: Bridge, near: Side, far: Side, q: float) -> float:
    """The level above which the minimum lies with chance q. Flip everything for the maximum."""
    x, y, t = bridge
    least, gap = min(x, y), abs(y - x)
    top = min(near.inner, least)
    if top <= near.outer:
        return near.outer
    # With no other side, 2(x − level)(y − level)/t is exponential, cut off by the range.
    first, last = (x - top) * (y - top) * 2 / t, (x - near.outer) * (y - near.outer) * 2 / t
    product = (first - math.log1p(q * math.expm1(first - last))) * t / 2
    level = min(
        max(least - product / (gap / 2 + math.sqrt(gap * gap / 4 + product)), near.outer), top
    )
    if far.inner == -math.inf and out_of_reach(bridge, far.outer):
        return level
    # Otherwise that starts Newton's method on the log of the chance.
    target = log_bridge(x, y, t, near, far) + math.log(q)
    low, high = max(near.outer, top - 10 * math.sqrt(t)), top
    for _ in range(100):
        above = log_bridge(x, y, t, Side(near.inner, level), far)
        step = (above - target) * math.exp(above - log_bridge(x, y, t, Side(level, level), far))
        low, high = (level, high) if above > target else (low, level)
        if abs(above - target) < _CLOSE * (1 - q) or high - low <= 4e-16 * abs(level):
            return min(max(level + step, low), high) if step == step else level
        level = level + step if low < level + step < high else (low + high) / 2
    return level


@subroutine
def time_at_wall(key: Key, r: float, s: float, length: float, w: float, work: Array) -> float:
    """When a bridge between these distances from a wall touches it, avoiding another w away."""
    alone = 2 * (w - r) * (w - s) > NEGLIGIBLE * length
    if alone or min(r, s) < INSTANT * min(w, math.sqrt(length)) * min(1.0, length / (w * w)):
        return length * peak_share(r, s, length, normal(key, 0))
    return length * share(tabulate(r, s, False, length, w, work[2]), work[2, 0], uniform(key, 2))


@subroutine
def orders(bridge: Bridge, low: float, high: float, work: Array) -> Orders:
    """Its tables stay in `work`, so bridges that are alike can share them."""
    start, end, w = _from_walls(bridge, low, high)
    near = tabulate(start, w - end, True, bridge.length, w, work[0])
    far = tabulate(w - start, end, True, bridge.length, w, work[1])
    return Orders(1 / (1 + math.exp(far.log_weight - near.log_weight)), near, far)


@subroutine
def times_at_walls(
    key: Key, bridge: Bridge, low: float, high: float, first_leg: Orders, work: Array
) -> tuple[float, float]:
    """When a bridge whose extrema are `low` and `high` touches each."""
    _, end, w = _from_walls(bridge, low, high)
    near_first = uniform(key, 0) < first_leg.near_first
    split, table = (first_leg.near, work[0, 0]) if near_first else (first_leg.far, work[1, 0])
    first = bridge.length * share(split, table, uniform(key, 1))
    rest = bridge.length - first
    second = bridge.length
    if rest > 0:
        split = tabulate(w, w - end if near_first else end, False, rest, w, work[2])
        second = max(second - rest * (1 - share(split, work[2, 0], uniform(key, 2))), first)
    return (first, second) if near_first else (second, first)


@inline
def _from_walls(bridge: Bridge, low: float, high: float) -> tuple[float, float, float]:
    """The ends' distances from `low`, and the width. A tie is a limit, the same at both walls."""
    w = high - low
    start = min(max(bridge.start - low, _OFF_WALL * w), w - _OFF_WALL * w)
    end = min(max(bridge.end - low, _OFF_WALL * w), w - _OFF_WALL * w)
    return w - (w - start), w - (w - end), w
