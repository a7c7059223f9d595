"""The result of `impute`."""

import datetime
import numbers
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, Mask, whole
from bridgeviz._conditioning.memory import check_memory
from bridgeviz._imputing import exits
from bridgeviz._imputing.drawing import Batch, Drawn, draw, drawdowns, values_at
from bridgeviz._imputing.intervals import Intervals
from bridgeviz._imputing.model import Model
from bridgeviz._imputing.zone import Stamps
from bridgeviz._laws.distribution import html_table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

When = int | str | datetime.date | np.datetime64


def step_instants(intervals: Intervals, rows: slice, steps: int) -> Stamps:
    """Even steps, to the tick. A bar's close comes one tick before its end."""
    opens_at = intervals.opens_at[rows, None]
    lasts = intervals.closes_at[rows, None] - opens_at
    step, rest = np.divmod(lasts.astype(np.int64), steps)
    count = np.arange(steps + 1)
    ticks = step * count + rest * count // steps
    if intervals.bars:
        ticks[:, -1] -= 1
    return opens_at + ticks.astype(lasts.dtype)


class Imputed:
    """Paths made by `impute`.

    >>> import bridgeviz as bv
    >>> daily = b"date,open,high,low,close\\n2024-01-15,50,51.5,49.25,51"
    >>> filled = bv.impute(daily, steps=4, paths=10)
    >>> filled.values.shape, filled.highs.shape, filled.to_frame().shape
    ((10, 1, 5), (10, 1, 4), (5, 10))

    values: shape (paths, intervals, steps + 1).
    times: their timestamps, shape (intervals, steps + 1). A bar's close is stamped one tick
        before the bar ends, so that it stays with its own bar when the result is resampled.
    tz: the zone of the frames that it gives, or None. With a zone, arrays of times are in UTC.
    observed: a frame of what each interval holds: its open, high, low and close.
    bars: whether the intervals are bars, and not the gaps of a series.
    stamped: whether the table's stamps were taken for the "start" or the "end" of each.
    process: the one given or fitted, or None.
    sigma: the volatility of each interval.
    seed: the seed that reproduces the paths.
    notes: what was chosen, assumed or left out, a sentence each.
    """

    def __init__(self, model: Model, batch: Batch, workers: int | None = None) -> None:
        self._model, self._batch, self._workers = model, batch, workers
        self._rows = slice(batch.rows.start, batch.rows.stop)
        self._zone = model.intervals.zone
        self._drawn = draw(model, batch, workers)
        self._instants = step_instants(model.intervals, self._rows, batch.steps)
        self.values = self._drawn.values
        self.times = self._zone.array(self._instants)
        self.tz = self._zone.local if self._zone.shown_as == "zoned" else None
        self.bars, self.stamped = model.intervals.bars, model.intervals.stamped
        self.process, self.sigma, self.seed = model.process, model.sigma[self._rows], batch.seed
        self.notes = list(model.notes)

    def __repr__(self) -> str:
        paths, count, points = self.values.shape
        return f"<Imputed: {paths:,} paths × {count:,} intervals × {points - 1:,} steps>"

    def _repr_html_(self) -> str:
        model, (paths, count, points) = self._model, self.values.shape
        first, last = self._zone.index(self._instants[[0, -1], [0, -1]]).round("s")
        process = f"{'geometric ' if model.geometric else ''}Brownian, with a σ for each"
        clock = "uneven" if model.uneven else "even"
        facts: dict[str, object] = {
            "bars" if self.bars else "gaps": f"{count:,}, from {first} to {last}",
            "paths": f"{paths:,} of {points - 1:,} steps in each, seed {self.seed}",
            "process": str(self.process or process),
            "median σ": f"{np.median(self.sigma):.4g}",
            "clock": f"{clock}, with a time-of-day profile" if model.profile else clock,
        }
        if np.isfinite([model.floor, model.ceiling]).any():
            facts["bounds"] = f"{model.floor:g} to {model.ceiling:g}"
        if self.notes:
            facts["notes"] = " ".join(self.notes)
        return html_table("Imputed paths: see .plot(), .at(), .to_bars() and .exit()", facts)

    def plot(self, at: When | None = None, **options: object) -> "Figure":
        """A figure of the paths around one bar: see `bv.plot.imputed`.

        >>> import bridgeviz as bv
        >>> filled = bv.impute(b"date,value\\n2024-01-15,1\\n2024-01-17,2")
        >>> type(filled.plot()).__name__
        'Figure'
        """
        from bridgeviz import plot

        return plot.imputed(self, at, **options)  # type: ignore[arg-type]

    @cached_property
    def observed(self) -> pd.DataFrame:
        """A row for each interval, under the stamp of the table's row that gave its close."""
        intervals, rows = self._model.intervals, self._rows
        columns = {
            "open": intervals.start[rows],
            "high": intervals.high[rows],
            "low": intervals.low[rows],
            "close": intervals.end[rows],
        }
        return pd.DataFrame(columns, self._zone.index(intervals.stamps[rows]))

    def locate(self, at: When) -> int:
        """The number of the interval at a date, or of the next one. Numbers count as in a list.

        >>> import bridgeviz as bv
        >>> filled = bv.impute(b"date,value\\n2024-01-15,1\\n2024-01-17,2\\n2024-01-20,1")
        >>> filled.locate("2024-01-18"), filled.locate(-2)
        (1, 0)
        """
        rows = self._batch.rows
        if isinstance(at, numbers.Integral):
            return whole("at", at, -len(rows), len(rows) - 1) % len(rows)
        row = self._model.intervals.locate("at", at)
        return min(max(row - rows.start, 0), len(rows) - 1)

    @property
    def time_of_high(self) -> Stamps:
        """When each path attains each high, shape (paths, intervals); NaT where there is none."""
        return self._when(self._drawn.high_at)

    @property
    def time_of_low(self) -> Stamps:
        """The same for each low."""
        return self._when(self._drawn.low_at)

    def _when(self, shares: Array) -> Stamps:
        first, last = self._instants[:, 0], self._instants[:, -1]
        return self._zone.array(first + shares * (last - first))

    @property
    def highs(self) -> Array:
        """The true high of each step, shape (paths, intervals, steps); drawn when first asked."""
        return self._with_wicks().highs

    @property
    def lows(self) -> Array:
        """The true low of each step, drawn jointly with its high."""
        return self._with_wicks().lows

    def _with_wicks(self) -> Drawn:
        if not self._batch.wicks:
            batch = replace(self._batch, wicks=True)
            self._drawn, self._batch = draw(self._model, batch, self._workers), batch
        return self._drawn

    @cached_property
    def _fresh(self) -> Mask:
        """The points that repeat no other: an observation ends one interval and starts the next."""
        fresh = np.ones(self.times.shape, bool)
        if not self.bars:
            fresh[:, 0] = np.array(self._batch.rows) == 0
        return fresh

    def _frame(self, instants: Stamps, values: Array) -> pd.DataFrame:
        paths = pd.Index(self._batch.paths, name="path")
        return pd.DataFrame(values.T, self._zone.index(instants), paths, copy=False)

    def to_frame(self) -> pd.DataFrame:
        """One row a timestamp, one column a path."""
        check_memory("to_frame()", self.values.size + 4 * self.times.size, "use .values")
        return self._frame(self._instants[self._fresh], self.values[:, self._fresh])

    def at(self, timestamps: object) -> pd.DataFrame:
        """The same paths at any times inside the table, laid out as by `to_frame`.

        >>> import bridgeviz as bv, pandas as pd
        >>> filled = bv.impute(b"date,value\\n2024-01-15,1\\n2024-01-18,2", paths=5)
        >>> daily = filled.at(pd.date_range("2024-01-15", "2024-01-18"))
        >>> daily.shape, daily[0].tolist()[::3]
        ((4, 5), [1.0, 2.0])

        Between one bar's close and the next open there is no path, and the values are NaN.
        """
        instants = self._zone.instants("timestamps", timestamps).astype(self._instants.dtype)
        ends = np.array([self._instants[0, 0], self._model.intervals.closes_at[self._rows][-1]])
        if (outside := (instants < ends[0]) | (instants > ends[1])).any():
            stray, first, last = self._zone.index(np.append(instants[outside.argmax()], ends))
            raise ValueError(f"timestamps has {stray}: the table runs from {first} to {last}")
        return self._frame(instants, self._values_at(instants))

    def _values_at(self, instants: Stamps) -> Array:
        paths, grid, steps = len(self.values), self._instants, self._batch.steps
        what = f"{paths:,} paths at {len(instants):,} times"
        check_memory(what, (2 * paths + 12) * len(instants), "ask for fewer at once")
        row, step = np.divmod(grid.ravel().searchsorted(instants, "right") - 1, steps + 1)
        values = self.values[:, row, step]
        values[:, instants > self._model.intervals.closes_at[self._rows][row]] = np.nan
        between = (instants > grid[row, step]) & (step < steps)
        row, step = row[between], step[between]
        places = step + (instants[between] - grid[row, step]) / (
            grid[row, step + 1] - grid[row, step]
        )
        rows = row + self._rows.start
        values[:, between] = values_at(self._model, self._batch, rows, places, self._workers)
        return values

    def drawdown(self, relative: bool = False) -> Array:
        """The deepest fall from a running high within each interval, shape (paths, intervals).

        With `relative` it is a share of that high, so this is the chance that a trailing stop of
        1%, set at the open, is hit:

        >>> import bridgeviz as bv
        >>> bar = b"date,open,high,low,close\\n2024-01-15,100,103,99.5,101"
        >>> (bv.impute(bar).drawdown(relative=True) >= 0.01).mean(axis=0).tolist()
        [1.0]

        It is that of the continuous path, with no bias from the steps.
        """
        if not isinstance(relative, bool | np.bool_):
            raise TypeError(f"relative={relative!r}: must be True or False")
        return drawdowns(self._model, self._batch, bool(relative), self._workers)

    def to_bars(self, path: int = 0) -> pd.DataFrame:
        """One path as a bar for each step, stamped at its start, with its true high and low.

        These bars aggregate back to the table exactly:

        >>> import bridgeviz as bv
        >>> daily = b"date,open,high,low,close\\n2024-01-15,50,51.5,49.25,51"
        >>> finer = bv.impute(daily).to_bars(0)
        >>> print(len(finer), finer.high.max(), finer.low.min(), finer.close.iloc[-1])
        24 51.5 49.25 51.0
        """
        path, batch = whole("path", path, 0, len(self.values) - 1), self._batch
        if batch.wicks:
            highs, lows = self.highs[path], self.lows[path]
        else:
            alone = replace(batch, paths=batch.paths[path : path + 1], wicks=True)
            drawn = draw(self._model, alone, self._workers)
            highs, lows = drawn.highs, drawn.lows
        values = self.values[path]
        columns = {"open": values[:, :-1], "high": highs, "low": lows, "close": values[:, 1:]}
        index = self._zone.index(self._instants[:, :-1].ravel())
        return pd.DataFrame({name: column.ravel() for name, column in columns.items()}, index)

    def exit(self, lower: ArrayLike, upper: ArrayLike) -> pd.DataFrame:
        """For each bar, the chance that its path reached `upper` first, and `lower` first.

        >>> import bridgeviz as bv
        >>> bar = b"date,open,high,low,close\\n2024-01-15,1,1.12,0.88,1.05"
        >>> filled = bv.impute(bar, bv.GeometricBrownian(0.1678094))
        >>> filled.exit(0.9, 1.1).round(3).to_dict("list")
        {'at_upper': [0.238], 'at_lower': [0.762]}

        The chances come from theory, and what is left of 1 reaches neither. A bar that opens on or
        beyond a level has left there at once. A level is one number, which may be infinite, or one
        for each bar; a Series with dates is matched by date, and a NaN in it gives NaN.
        """
        index = self.observed.index
        lowers = exits.level_for_each("lower", lower, index)
        uppers = exits.level_for_each("upper", upper, index)
        at_upper, at_lower = exits.chances(self._model, np.array(self._batch.rows), lowers, uppers)
        return pd.DataFrame({"at_upper": at_upper, "at_lower": at_lower}, index)
