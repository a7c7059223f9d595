"""Many Brownian bridges at once, each with its own end and extremes: the bars of a table.

Each starts at 0 and lasts 1, in units of its own σ√T. NEAR is the low side and FAR the high one.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, TIE, Side
from bridgeviz._laws.strip import log_bridge, shortest_route, staying
from bridgeviz._numerics.jit import lean, subroutine
from bridgeviz._numerics.noise import Keys
from bridgeviz._numerics.special import log_gauss
from bridgeviz._samplers import drawdowns, extremes, uses
from bridgeviz._samplers.fill import fill
from bridgeviz._samplers.legs import INSTANT, PLACES, ROOM, Split, finish, window
from bridgeviz._samplers.outline import Outline, Touches, add_touches, untouched
from bridgeviz._samplers.pieces import Pieces, cut
from bridgeviz._samplers.touches import Bridge
from bridgeviz._samplers.tree import values_at


class Bars(NamedTuple):
    """An entry for each bridge. An end may lie on an extreme or on a bound."""

    end: Array
    high: Array  # NaN if it is not known
    low: Array
    floor: Array  # where the low is not known, the bridge stays above this; −∞ for no bound
    ceiling: Array


class BarPaths(NamedTuple):
    values: Array
    time_of_high: Array  # NaN if the high is not known
    time_of_low: Array


def draw_bars(keys: Keys, times: Array, bars: Bars) -> BarPaths:
    """`times` runs from 0 to 1: one grid, or a row for each bar."""
    ends = np.column_stack([np.zeros(len(keys)), bars.end])
    outline = Outline(np.array([[0.0, 1.0]]), ends, _sides(bars))
    add_touches(keys, uses.TOUCH, outline, np.zeros((len(keys), 2), np.int64))
    values = np.empty((len(keys), times.shape[-1]))
    fill(keys, uses.GRID, outline, np.ascontiguousarray(times), values)
    return BarPaths(values, outline.touches["time"][:, FAR], outline.touches["time"][:, NEAR])


def step_extremes(keys: Keys, times: Array, bars: Bars) -> tuple[Array, Array]:
    """The true high and low of each step of the paths that `draw_bars` gives."""
    lows, highs = extremes.of_steps(_pieces(keys, times, bars), times)
    return highs, lows


def values_between(keys: Keys, times: Array, bars: Bars, at: Array) -> Array:
    """The same paths at other times, a row of them for each bar. NaN gives NaN."""
    return values_at(_pieces(keys, times, bars), at)


def deepest_falls(
    keys: Keys, times: Array, bars: Bars, start: Array, unit: Array, geometric: bool, relative: bool
) -> Array:
    """The drawdowns of the same paths, as start + unit·r or else start·exp(unit·r)."""
    scale = drawdowns.exact_scale(start, unit, geometric, relative)
    moves = unit * drawdowns.peaks_and_troughs(_pieces(keys, times, bars), scale)
    return drawdowns.depths(start * np.exp(moves) if geometric else start + moves, relative)


def _pieces(keys: Keys, times: Array, bars: Bars) -> Pieces:
    drawn, touches = draw_bars(keys, times, bars), _sides(bars)
    touches["time"][:, NEAR], touches["time"][:, FAR] = drawn.time_of_low, drawn.time_of_high
    return cut(keys, Outline(np.array(times, ndmin=2, order="C"), drawn.values, touches))


def exit_chances(bars: Bars, lower: Array, upper: Array) -> tuple[Array, Array]:
    """For each bar, the chance that `upper` is reached first, and that `lower` is."""
    count = len(bars.end)
    intervals, chances = np.empty((count, 2)), np.zeros((count, 2))
    intervals[:, NEAR], intervals[:, FAR] = lower, upper
    _exit_chances(np.array(bars.end, float), _sides(bars), intervals, np.empty(ROOM), chances)
    return chances[:, FAR], chances[:, NEAR]


def _sides(bars: Bars) -> Touches:
    no_low, no_high = np.isnan(bars.low), np.isnan(bars.high)
    near = np.where(no_low, math.inf, bars.low), np.where(no_low, bars.floor, bars.low)
    far = np.where(no_high, -math.inf, bars.high), np.where(no_high, bars.ceiling, bars.high)
    return untouched(len(bars.end), near, far)


@lean
def _exit_chances(ends: Array, sides: Touches, intervals: Array, table: Array, out: Array) -> None:
    for i in range(len(ends)):
        end, lower, upper = ends[i], intervals[i, NEAR], intervals[i, FAR]
        if lower >= 0 or upper <= 0:
            out[i, NEAR if lower >= 0 else FAR] = 1.0
            continue
        near = Side(sides[i, NEAR].inner, sides[i, NEAR].outer)
        far = Side(sides[i, FAR].inner, sides[i, FAR].outer)
        sure_down, sure_up = min(near.inner, end) <= lower, max(far.inner, end) >= upper
        may_fall, may_rise = sure_down or near.outer < lower, sure_up or far.outer > upper
        leaves = 1.0
        if not (sure_down or sure_up):
            inside = (
                Side(near.inner, max(near.outer, lower)),
                Side(far.inner, min(far.outer, upper)),
            )
            stays = log_bridge(0.0, end, 1.0, inside[NEAR], inside[FAR])
            leaves = max(-math.expm1(stays - log_bridge(0.0, end, 1.0, near, far)), 0.0)
        at_upper = 1.0 if may_rise else 0.0
        if may_fall and may_rise:
            bridge, interval = Bridge(0.0, end, 1.0), (lower, upper)
            down = _tabulate_exit(bridge, near, far, interval, NEAR, table).log_weight
            up = _tabulate_exit(bridge, near, far, interval, FAR, table).log_weight
            # A bar that ends on a wall leaves there at its very end, if it has not left before.
            if end == upper == far.outer:
                at_upper = 1 - min(math.exp(down), 1.0)
            elif end == lower == near.outer:
                at_upper = min(math.exp(up), 1.0)
            else:
                at_upper = 1 / (1 + math.exp(down - up))
        out[i, NEAR], out[i, FAR] = leaves * (1 - at_upper), leaves * at_upper


@subroutine
def _tabulate_exit(
    bridge: Bridge, near: Side, far: Side, interval: tuple[float, float], side: int, table: Array
) -> Split:
    """The time of leaving on one side, of an interval that lies within the walls.

    A bridge from x to y of length T leaves at `level` at time s with the density

        f(x to the level, avoiding the other; s)·W(level to y; T − s) / W(x to y; T),

    where W is the weight of all that is known of it. `log_weight` is the log-chance of that side.
    """
    x, y, total = bridge
    level, (low, high) = interval[side], staying(interval[NEAR], interval[FAR])
    least = INSTANT * min(math.sqrt(total), interval[FAR] - interval[NEAR])
    split = window(max(abs(level - x), TIE), max(shortest_route(level, y, near, far), least), total)
    whole = log_bridge(x, y, total, near, far) + log_gauss(y - x, total) + math.log(2 * TIE)
    for j in range(split.nodes):
        odds = math.exp(split.low + split.pitch * PLACES[j])
        rest = total / (1 + odds)
        s = odds * rest
        past = log_bridge(x, level, s, low, high) + log_gauss(level - x, s)
        future = log_bridge(level, y, rest, near, far) + log_gauss(y - level, rest)
        table[j] = past + future - whole + math.log(s * rest / total)
    return finish(split, table)
