"""Fill bars and gaps with paths that hold every observed value."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._checks import Array, whole
from bridgeviz._conditioning.drawing import MOST_VALUES
from bridgeviz._imputing.filler import Filler
from bridgeviz._imputing.intervals import Stamps, intervals
from bridgeviz._reading.notes import DataWarning


def impute(
    table: Any,
    process: Any = None,
    steps: int = 24,
    paths: int = 200,
    seed: int | None = 0,
    *,
    span: Any = None,
    unit: Any = "1D",
    workers: int | None = None,
) -> "Imputed":
    """Paths inside each bar of a table, or between the observations of a single series.

    table: what `read_series` returns, or anything that it reads.
    process: a process, or its class to fit it first. None takes a geometric process if all values
        are positive and a Brownian one if not, with a volatility for each interval.
    span: how long a bar lasts; by default the commonest spacing of the rows.
    unit: the duration that counts as time 1 for the process.
    """
    paths = whole("paths", paths, 1)
    filler = prepare(table, process, steps, seed, span, unit)
    count, steps = len(filler.intervals), filler.steps
    if paths * count * (steps + 1) > MOST_VALUES:
        raise ValueError(
            f"paths={paths:,} × {count:,} intervals × {steps + 1:,} points is more than the "
            f"{MOST_VALUES:,} values that one call holds: ask for fewer, or use `bridgeviz impute`"
        )
    return Imputed(filler, range(paths), range(count), workers)


def prepare(table: Any, process: Any, steps: int, seed: int | None, span: Any, unit: Any) -> Filler:
    found = intervals(table, span, unit)
    if found.notes:
        warnings.warn("\n".join(found.notes), DataWarning, stacklevel=3)
    return Filler(found, process, steps, seed)


class Imputed:
    """Paths made by `impute`.

    values: shape (paths, intervals, steps + 1).
    times: their timestamps, shape (intervals, steps + 1). A bar's close is stamped one tick
        before the bar ends, so that it stays with its own bar when the result is resampled.
    process: the one given or fitted, or None.
    sigma: the volatility of each interval.
    """

    def __init__(
        self, filler: Filler, paths: range, rows: range, workers: int | None = None
    ) -> None:
        found, self._rows = filler.intervals, slice(rows.start, rows.stop)
        self._filler, self._paths = filler, paths
        self.values, self._shares = filler.draw(paths, rows, workers)
        self.process, self.sigma = filler.process, filler.sigma[self._rows]
        opens_at = found.opens_at[self._rows, None]
        ticks = (found.closes_at[self._rows, None] - opens_at).astype(np.int64)
        step, rest = np.divmod(ticks, filler.steps)
        count = np.arange(filler.steps + 1)
        offsets = step * count + rest * count // filler.steps
        offsets[:, -1] -= found.bars
        self._tick = np.timedelta64(1, np.datetime_data(opens_at.dtype)[0])  # type: ignore[call-overload]
        self.times: Stamps = opens_at + offsets * self._tick

    def __repr__(self) -> str:
        paths, count, points = self.values.shape
        return f"<Imputed: {paths:,} paths × {count:,} intervals × {points - 1:,} steps>"

    @property
    def time_of_high(self) -> Stamps:
        """When each path attains each high, shape (paths, intervals); NaT where there is none."""
        return self._when(self._shares[..., 0])

    @property
    def time_of_low(self) -> Stamps:
        return self._when(self._shares[..., 1])

    def _when(self, shares: Array) -> Stamps:
        ticks = (self.times[:, -1] - self.times[:, 0]) / self._tick
        return self.times[:, 0] + np.round(shares * ticks) * self._tick

    def to_frame(self) -> pd.DataFrame:
        """One row a timestamp, one column a path."""
        fresh = np.ones(self.times.shape, bool)
        if not self._filler.intervals.bars:  # an observation ends one interval and starts the next
            fresh[self._rows.start == 0 :, 0] = False
        index = pd.DatetimeIndex(self.times[fresh], name="time")
        return pd.DataFrame(self.values[:, fresh].T, index, pd.Index(self._paths, name="path"))

    def to_bars(self, path: int = 0) -> pd.DataFrame:
        """One path as a bar for each step, stamped at its start.

        The steps that hold an interval's high and low have them as their own, so these bars
        aggregate back to the table exactly. Any other high or low is the step's open or close.
        """
        path = whole("path", path, 0, len(self.values) - 1)
        values, found, steps = self.values[path], self._filler.intervals, self._filler.steps
        opens, closes = values[:, :-1], values[:, 1:]
        high, low = np.maximum(opens, closes), np.minimum(opens, closes)
        for side, (fine, whole_bar) in enumerate(((high, found.high), (low, found.low))):
            extreme = whole_bar[self._rows]
            rows = np.flatnonzero(~np.isnan(extreme))
            step = np.minimum(self._shares[path, rows, side] * steps, steps - 1).astype(int)
            fine[rows, step] = extreme[rows]
        columns = {"open": opens, "high": high, "low": low, "close": closes}
        index = pd.DatetimeIndex(self.times[:, :-1].ravel(), name="time")
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()}, index)
