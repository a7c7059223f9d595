"""A table as a list of intervals, each with a start, an end and perhaps a high and a low."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._data.read import read_series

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
        moves = np.array([self.end, self.high, self.low]) - self.start
        if geometric and not self.positive:
            i = np.argmax(np.nanmin([self.start, self.end, self.low], axis=0) <= 0)
            raise ValueError(
                f"the table has a value at or below 0 at {self.name(i)}: GeometricBrownian needs "
                "positive values; use Brownian"
            )
        end, high, low = np.log1p(moves / self.start) if geometric else moves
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
    bars, notes = not np.isnan(opens).all(), []
    rows = np.flatnonzero(~np.isnan(close))
    lost = np.flatnonzero(np.isnan(close) & ~np.isnan([opens, high, low]).all(axis=0))
    before = np.concatenate([[np.nan], close[rows[:-1]]])
    borrowed = np.isnan(opens[rows])
    start = np.where(borrowed, np.fmin(np.fmax(before, low[rows]), high[rows]), opens[rows])
    start[borrowed & np.isnan(before)] = np.nan
    if bars:
        opens_at, closes_at = stamps[rows], stamps[rows] + _spans(stamps, span)[rows]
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


def _spans(stamps: Stamps, span: Any) -> NDArray[np.timedelta64]:
    """The commonest spacing unless one is given, cut short where the next bar comes sooner."""
    spacing = np.diff(stamps)
    usual = np.timedelta64(1, "D").astype(spacing.dtype)
    if len(spacing):
        lengths, counts = np.unique(spacing, return_counts=True)
        usual = lengths[counts.argmax()]
    if span is not None:
        chosen = _duration("span", span).astype(spacing.dtype)
        if len(spacing) and chosen > usual:
            raise ValueError(
                f"span={span!r}: must not exceed the bars' spacing, {pd.Timedelta(usual)}"
            )
        usual = chosen
    return np.minimum(np.append(spacing, usual), usual)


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
