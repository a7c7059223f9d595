"""How the four numbers of a bar behave, whatever they are called.

With O, H, L, C a row's open, high, low and close, and O', C' those of the row before:

    the high and low bound the row      L <= O, C <= H
    and closely                         H - max(O, C) and min(O, C) - L are like |C - C'| in size
    the open follows the last close     |O - C'| is well below |C - O'|

Prices of several tickers, or the yields of several maturities, may keep the first for years.
They do not keep the last, which is what tells time's direction within a row.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._reading.layout import Column
from bridgeviz._reading.numerals import rough_numbers

Bar = Mapping[str, Column]  # by role; some roles may be missing

_PAIRS = 300  # of neighbouring rows, which are all that is looked at
_MISFITS = 0.1  # the share of rows that may break the bounds; real files have a few
_LONGEST_WICK = 2.5  # in moves from close to close; about 0.4 in real bars, 4 for Bollinger bands
# Set by trial, on the files of tests/reading.
_NEARER = 0.2  # in logs: by how much a column must follow another more than the reverse
_RIVAL = 1.2  # another bar whose gap is within this factor might as well be the one
_OPEN_GAP = 0.6  # in moves within a bar; a true open is nearer than this to the last close
_FEW_ROWS, _CENTRAL = 15, 0.65  # from so many rows on, an average is this much nearer to the middle


class Fit(NamedTuple):
    """Four columns that keep the bounds closely."""

    bar: Bar
    gap: float  # the typical |O - C'|
    follows: bool  # whether the open clearly follows the last close


class Rows:
    """Pairs of rows that are neighbours in time, from all over a table."""

    def __init__(self, by_time: NDArray[np.intp]) -> None:
        step = len(by_time) // _PAIRS + 1
        if len(by_time) == 1:
            by_time = np.repeat(by_time, 2)
        self._rows = np.concatenate([by_time[1::step], by_time[:-1:step]])
        self._values: dict[Column, Array] = {}

    def values(self, column: Column) -> Array:
        """Shape (2, pairs): the later rows, then the rows before them."""
        if column not in self._values:
            values = rough_numbers(column.cells.iloc[self._rows])
            self._values[column] = np.clip(values, -1e300, 1e300).reshape(2, -1)
        return self._values[column]

    def same(self, one: Column, other: Column) -> bool:
        return np.array_equal(self.values(one), self.values(other), equal_nan=True)

    def move(self, column: Column) -> float:
        now, before = self.values(column)
        return typical(now - before)

    def gap(self, first: Column, last: Column) -> float:
        """The typical distance from `last` to the next row's `first`."""
        return typical(self.values(first)[0] - self.values(last)[1])

    def lie_apart(self, bar: Bar, moves: float) -> bool:
        """Whether the columns span more than so many of their own moves, if they move at all."""
        spread = typical(np.ptp([self.values(column) for column in bar.values()], axis=0))
        return spread > moves * max(map(self.move, bar.values())) > 0

    def misfits(self, bar: Bar) -> float:
        """The share of rows in which the high or the low fails to bound the rest."""
        values = np.array([self.values(column) for column in bar.values()])
        broken = np.zeros(values.shape[1:], bool)
        if "high" in bar:
            broken |= _below(self.values(bar["high"]), np.fmax.reduce(values))
        if "low" in bar:
            broken |= _below(np.fmin.reduce(values), self.values(bar["low"]))
        return broken.sum() / max(np.isfinite(values).any(axis=0).sum(), 1)

    def follows(self, first: Column, last: Column) -> bool:
        """Whether `first` follows `last` more than the reverse. Few rows must show it plainly."""
        pairs = np.isfinite(self.values(first) + self.values(last)).all(axis=0).sum()
        if pairs < 2:
            return False
        most = np.exp(-max(_NEARER, 2 / np.sqrt(pairs)))
        return bool(self.gap(first, last) < most * self.gap(last, first))


def fits(rows: Rows, candidates: Mapping[str, list[Column]]) -> list[Fit]:
    """Each pair of candidates for the open and close that others bound, with the closest bounds."""
    found = []
    for last in candidates["close"]:
        for first in candidates["open"]:
            gap, move = rows.gap(first, last), rows.move(last)
            if rows.same(first, last) or not gap <= 3 * move:
                continue
            ends = np.array([rows.values(first), rows.values(last)])
            high = _closest_bound(rows, ends.max(axis=0), +1, candidates["high"], move)
            low = _closest_bound(rows, ends.min(axis=0), -1, candidates["low"], move)
            if high and low and len({first, high, low, last}) == 4:
                bar = {"open": first, "high": high, "low": low, "close": last}
                follows = rows.follows(first, last) and not _has_average(rows, bar)
                found.append(Fit(bar, gap, follows))
    return found


def clear_best(rows: Rows, found: list[Fit]) -> Bar | None:
    """The bar whose open follows its close most closely, unless another might as well be it."""
    found = [fit for fit in found if fit.follows]

    def repeats_last_close(fit: Fit) -> bool:
        rivals = [one for one in found if one.bar["close"] is fit.bar["close"] and one.gap > 0]
        return fit.gap == 0 and bool(rivals)

    found = [fit for fit in found if not repeats_last_close(fit)]
    if not found:
        return None
    best = min(found, key=lambda fit: fit.gap)
    for other in found:
        shared = [rows.same(other.bar[role], column) for role, column in best.bar.items()]
        if not any(shared) or (not all(shared) and other.gap <= _RIVAL * best.gap):
            return None
    return best.bar


def typical(differences: Array) -> float:
    """The mean size, without the largest tenth. A median would be 0 for a rarely traded stock."""
    sizes = np.sort(np.abs(differences[np.isfinite(differences)]))
    return float(sizes[: len(sizes) - len(sizes) // 10].mean()) if len(sizes) else np.nan


def _below(one: Array, other: Array) -> NDArray[np.bool_]:
    return one < other - 1e-6 * np.abs(other)  # beyond the rounding of single precision


def _closest_bound(
    rows: Rows, edge: Array, side: int, candidates: list[Column], move: float
) -> Column | None:
    """The column that lies just above `edge` (side +1) or just below it (side -1)."""
    wicks = {}
    for column in candidates:
        values = rows.values(column)
        known = np.isfinite(values + edge)
        misfits = _below(side * values, side * edge).sum()
        if known.sum() > np.isfinite(edge).sum() / 2 and misfits <= _MISFITS * known.sum():
            wick = typical(values - edge)
            if (side * values > side * edge).any() and wick <= _LONGEST_WICK * move:
                wicks[column] = wick
    return min(wicks, key=wicks.__getitem__, default=None)


def _has_average(rows: Rows, bar: Bar) -> bool:
    """Whether one end may be a row's average, which also lies in the range and follows the close.

    An open is nearer to the last close than to its own, unless nights move prices as much as days
    do. If they do, it takes many rows to see that both ends keep as far from the middle.
    """
    first, high, low, last = (rows.values(column) for column in bar.values())
    if rows.gap(bar["open"], bar["close"]) < _OPEN_GAP * typical(last - first):
        return False
    middle = (high + low) / 2
    nearer, further = sorted([typical(first - middle), typical(last - middle)])
    return first.shape[1] < _FEW_ROWS or nearer < _CENTRAL * further
