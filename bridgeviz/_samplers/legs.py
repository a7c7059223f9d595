"""How long the legs of a path between two walls last.

A leg is a first passage to one wall that avoids the other. Given the total, the duration of one
leg has a density in one dimension, which is tabulated and inverted: nothing is rejected.
"""

import math

from bridgeviz._checks import Array
from bridgeviz._laws.strip import EDGE, log_crossing_and_leg, log_leg
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import kernel, lean

ROOM = 48 * panels.ORDER  # the length of a table

Split = tuple[int, float, float, float]  # a table's length, its range of logits, its log-integral


@lean
def tabulate(x: float, y: float, cross: bool, total: float, w: float, table: Array) -> Split:
    """The law of the share of `total` taken by a leg from x, followed by one from y.

    With `cross`, a crossing lies between the two. A leg too short to time gets an empty table.
    """
    far = y + w if cross else y
    instant = EDGE * min(w, math.sqrt(total), total / (x + far))
    if x < instant:
        return 0, -math.inf, -math.inf, _log_rest(y, cross, total, w)
    if far < instant:
        return 0, math.inf, math.inf, log_leg(x, total, w)
    a, b = x / math.sqrt(total), far / math.sqrt(total)
    half = (7.5 + math.sqrt(7.5**2 + 4 * a * b)) / 2  # ±7.5 in the z of `peak_share`
    low, high = 2 * math.log(a / half), 2 * math.log(half / b)
    count = min(max(6, math.ceil((high - low) / 1.8)) * panels.ORDER, ROOM)
    for j in range(count):
        odds = math.exp(panels.node(low, high, count, j))
        left = total / (1 + odds)
        t = odds * left
        table[j] = log_leg(x, t, w) + _log_rest(y, cross, left, w) + math.log(t * left / total)
    return count, low, high, panels.normalise(table, count) + math.log(high - low)


@kernel
def _log_rest(y: float, cross: bool, t: float, w: float) -> float:
    return log_crossing_and_leg(y, t, w) if cross else log_leg(y, t, w)


@lean
def share(split: Split, table: Array, q: float) -> float:
    count, low, high, _ = split
    return 1 / (1 + math.exp(-(panels.quantile(table, count, low, high, q) if count else low)))


@lean
def orders(start: float, end: float, w: float, tables: Array) -> tuple[float, Split, Split]:
    """The chance that a bridge touches the near wall first, and the first leg's law either way."""
    start, end = _inside(start, w), _inside(end, w)
    near = tabulate(start, w - end, True, 1.0, w, tables[0])
    far = tabulate(w - start, end, True, 1.0, w, tables[1])
    odds = far[3] + _log_edge(w - start, w) - near[3] - _log_edge(start, w)
    return 1 / (1 + math.exp(odds)), near, far


@kernel
def _inside(r: float, w: float) -> float:
    """A tie is a limit. Rounding to a multiple of w's last digit treats both walls alike."""
    return w - (w - min(max(r, 1e-13 * w), (1 - 1e-13) * w))


@kernel
def _log_edge(x: float, w: float) -> float:
    """The factor that `log_leg` leaves out next to the other wall."""
    return 0.0 if x < w * (1 - EDGE) else math.log(w - x)
