"""A table as a list of intervals, each with a start, an end and perhaps a high and a low."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._laws.frame import log_ratio
from bridgeviz._reading.read import read_series

Stamps = NDArray[np.datetime64]


@dataclass(frozen=True)
class Intervals:
    opens_at: Stamps
    closes_at: Stamps
    start: Array
    end: Array
    high: Array  # NaN where unknown
    low: Array
    length: Array  # in the process's unit of time
    bars: bool  # whether each has an open of its own; if not, each starts where the last ended
    notes: tuple[str, ...]  # what was left out or assumed

    def __len__(self) -> int:
        return len(self.start)

    @property
    def has_extremes(self) -> bool:
        return not (np.isnan(self.high).all() and np.isnan(self.low).all())

    @property
    def positive(self) -> bool:
        return bool(np.nanmin([self.start, self.end, self.high, self.low]) > 0)

    def moves(self, geometric: bool) -> tuple[Array, Array, Array]:
        """The end, the high and the low, less the start; in logs if geometric."""
        values = np.array([self.end, self.high, self.low])
        if geometric and not self.positive:
            i = np.argmax(np.nanmin([self.start, self.end, self.low], axis=0) <= 0)
            raise ValueError(
                f"the table has a value at or below 0 at {self.name(i)}: GeometricBrownian needs "
                "positive values; use Brownian"
            )
        end, high, low = log_ratio(values, self.start) if geometric else values - self.start
        return end, high, low

    def name(self, i: Any) -> str:
        return str(pd.Timestamp(self.opens_at[i])).removesuffix(" 00:00:00")


def intervals(table: Any, span: Any, unit: Any) -> Intervals:
    table = read_series(table)
    known = [name for name in table if table[name].notna().any()]
    if "open" not in known and "close" not in known:
        raise ValueError(
            f"the table has only {' and '.join(known)}: a path needs values to start and end at, "
            "so it lacks a close (and, for bars, an open)"
        )
    if "close" not in known:
        if len(known) > 1:
            raise ValueError(f"the table has {' and '.join(known)}, but a bar also needs its close")
        table = table[known].set_axis(["close"], axis=1)
    stamps = table.index.as_unit("ns" if table.index.unit == "ns" else "us").to_numpy()
    opens, high, low, close = table.reindex(columns=["open", "high", "low", "close"]).to_numpy().T
    sizes = table.abs().where(table != 0)
    if sizes.max(axis=None) > 1e100 or sizes.min(axis=None) < 1e-100:
        raise ValueError("the table has values above 1e100 or below 1e-100 in size: rescale it")
    bars = not np.isnan(opens).all()
    notes: list[str] = []
    rows = np.flatnonzero(~np.isnan(close))
    lost = np.flatnonzero(np.isnan(close) & ~np.isnan([opens, high, low]).all(axis=0))
    before = np.concatenate([[np.nan], close[rows[:-1]]])
    borrowed = np.isnan(opens[rows])
    start = np.where(borrowed, np.fmin(np.fmax(before, low[rows]), high[rows]), opens[rows])
    start[borrowed & np.isnan(before)] = np.nan
    if bars:
        opens_at, closes_at = (edge[rows] for edge in _edges(stamps, span, notes))
        lost = np.union1d(lost, rows[np.isnan(start)])
        notes += _report(
            "have no open and start at the last close", stamps[rows[borrowed & (start == start)]]
        )
    elif span is not None:
        raise ValueError(f"span={span!r}: only bars have a span, and this table has no open")
    else:
        opens_at, closes_at = np.roll(stamps[rows], 1), stamps[rows]
        jumped = (start != before) & ~np.isnan(start)
        notes += _report("start inside their range, which misses the last close", closes_at[jumped])
    notes += _report("lack an open or a close and are left out", stamps[lost])
    kept = ~np.isnan(start)
    if not kept.any():
        raise ValueError("the table has no bar, and fewer than two observations to bridge")
    length = (closes_at - opens_at) / _duration("unit", unit)
    columns = opens_at, closes_at, start, close[rows], high[rows], low[rows], length
    return Intervals(*(column[kept] for column in columns), bars, tuple(notes))  # type: ignore[call-arg]


def _report(what: str, stamps: Stamps) -> list[str]:
    listed = ", ".join(map(str, pd.DatetimeIndex(stamps[:10]).astype(str)))
    return [f"Rows that {what} ({len(stamps):,}): {listed}{', …' * (len(stamps) > 10)}."] * (
        len(stamps) > 0
    )


def _edges(stamps: Stamps, span: Any, notes: list[str]) -> tuple[Stamps, Stamps]:
    """When each bar opens and closes. None lasts beyond the next one's open."""
    index, day = pd.DatetimeIndex(stamps), np.timedelta64(1, "D")
    spacing, months = np.diff(stamps), np.diff(12 * index.year + index.month)
    lengths, counts = np.unique(spacing, return_counts=True)
    monthly = len(spacing) and spacing.min() >= 25 * day
    if span is not None:
        ends = stamps + _duration("span", span)
    elif monthly and index.is_month_end.all():
        after = index.normalize() + day
        return (after - pd.DateOffset(months=int(months.min()))).to_numpy(), after.to_numpy()
    elif monthly and np.ptp(index.day) <= 4:  # the first trading day moves about
        ends = (index + pd.DateOffset(months=int(months.min()))).to_numpy()
        ends = np.append(np.where(months == months.min(), stamps[1:], ends[:-1]), ends[-1])
    elif len(spacing) == 0 or (
        index.is_normalized and spacing.min() <= 4 * day and counts.max() < 2
    ):
        ends = stamps + day
    elif counts.max() >= len(spacing) / 4 and (counts.max() > 1 or len(spacing) == 1):
        ends = stamps + lengths[counts.argmax()]
    else:
        median = np.sort(spacing)[(len(spacing) - 1) // 2]
        notes.append(
            f"The bars are unevenly spaced, so each lasts at most {pd.Timedelta(median)}, "
            "their median spacing. Set span to change that."
        )
        ends = stamps + median
    return stamps, np.minimum(ends, np.append(stamps[1:], ends[-1]))


def _duration(name: str, value: Any) -> np.timedelta64:
    rule = f"{name}={value!r}: must be a duration of a microsecond or more, such as '6.5h' or '1D'"
    if not isinstance(value, str | datetime.timedelta | np.timedelta64):
        raise TypeError(rule)
    try:
        duration = pd.Timedelta(value)
    except (ValueError, OverflowError):
        raise ValueError(rule) from None
    if not duration >= pd.Timedelta(microseconds=1) or str(value).strip().isdigit():
        raise ValueError(rule)
    return duration.as_unit("us").to_timedelta64()
