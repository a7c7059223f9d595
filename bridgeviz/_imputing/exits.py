"""The chance that each interval's path reaches one level before another.

No clock changes the order of two crossings, so the chances are those of the even clock.
"""

import math
import numbers

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, real
from bridgeviz._imputing.model import Model, Rows
from bridgeviz._samplers.bars import exit_chances


def level_for_each(name: str, level: ArrayLike, index: pd.DatetimeIndex) -> Array:
    """One number, a dated Series that is matched by date, or a list in order of time."""
    if isinstance(level, numbers.Real):
        return np.full(len(index), real(name, level, infinite=True))
    if isinstance(level, pd.Series) and isinstance(level.index, pd.DatetimeIndex):
        dates = level.index
        if (dates.tz is None) != (index.tz is None):
            dates, index = dates.tz_localize(None), index.tz_localize(None)
        if not dates.is_unique:
            raise ValueError(f"{name} has several levels for {dates[dates.duplicated()][0]}")
        places = dates.get_indexer(index)
        if places.min() < 0:
            raise ValueError(f"{name} has no level for {index[places.argmin()]}")
        level = level.iloc[places].astype(float)
    levels = np.asarray(level)
    if levels.dtype.kind not in "iuf":
        raise TypeError(f"{name}={level!r:.60}: must be a number, or one for each bar")
    if levels.shape not in ((), index.shape):
        raise ValueError(
            f"{name} has shape {levels.shape}: must be a number, or one for each of the "
            f"{len(index):,} bars. A Series with dates is matched by date"
        )
    return np.broadcast_to(levels, index.shape).astype(float)


def chances(model: Model, rows: Rows, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Of leaving at the upper level and at the lower one; NaN where a level is NaN."""
    intervals = model.intervals
    if (crossed := lower >= upper).any():
        k = crossed.argmax()
        raise ValueError(
            f"lower={lower[k]} must be below upper={upper[k]}, at {intervals.name(rows[k])}"
        )
    start, moving = intervals.start[rows], ~model.flat[rows]
    rises, falls = intervals.highest[rows] >= upper, intervals.lowest[rows] <= lower
    may_rise = ~rises & moving & np.isnan(intervals.high[rows]) & (upper < model.ceiling)
    may_fall = ~falls & moving & np.isnan(intervals.low[rows]) & (lower > model.floor)

    # The data settle most bars: those that open on or beyond a level, or can reach only one.
    at_upper = (rises & (start > lower)).astype(float)
    at_lower = (falls & (start < upper)).astype(float)
    missing = np.isnan(lower) | np.isnan(upper)
    at_upper[missing] = at_lower[missing] = math.nan
    unsettled = (lower < start) & (start < upper) & (may_rise | may_fall | (rises & falls))

    if (quick := unsettled & model.brownian[rows]).any():
        some = rows[quick]
        levels = map(model.frame(some).inward, (lower[quick], upper[quick]))
        at_upper[quick], at_lower[quick] = exit_chances(model.unit_bars(some), *levels)
    for k in np.flatnonzero(unsettled & ~quick):
        with model.law(rows[k]) as law:
            leaving = law.exit(lower[k], upper[k])
            at_upper[k], at_lower[k] = leaving.at_upper, leaving.at_lower
    return at_upper, at_lower
