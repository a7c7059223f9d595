"""A table as a list of intervals, each with a start, an end and perhaps a high and a low."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.tseries.frequencies import to_offset

from bridgeviz._checks import Array, Indices
from bridgeviz._conditioning.memory import check_memory
from bridgeviz._imputing.edges import Edges, Stamping, edges
from bridgeviz._imputing.options import (
    BUSINESS_DAY,
    Duration,
    OptionError,
    Session,
    duration,
    one_of,
)
from bridgeviz._imputing.zone import Stamps, Zone, instants_of
from bridgeviz._laws.frame import log_ratio
from bridgeviz._reading.notes import QUOTED_ROWS, Note


class Moves(NamedTuple):
    """How far from each interval's start its end, its high and its low lie."""

    end: Array
    high: Array
    low: Array


@dataclass(frozen=True)
class Intervals:
    """The bars of a table, or the stretches from each observation of a series to the next."""

    stamps: Stamps  # of the row that gave each its end
    opens_at: Stamps  # true instants, as are the other two
    closes_at: Stamps
    start: Array
    end: Array
    high: Array  # NaN where unknown
    low: Array
    length: Array  # in the process's unit of time
    bars: bool  # whether each has an open of its own; if not, each starts where the last ended
    daily: bool  # whether they are bars of one day each
    stamped: str  # whether a stamp marks the "start" or the "end"
    zone: Zone
    notes: tuple[Note, ...]  # what was left out or assumed

    def __len__(self) -> int:
        return len(self.start)

    @property
    def has_extremes(self) -> bool:
        return not (np.isnan(self.high).all() and np.isnan(self.low).all())

    @cached_property
    def lowest(self) -> Array:
        """The least value that each is known to take."""
        return np.fmin(self.low, np.minimum(self.start, self.end))

    @cached_property
    def highest(self) -> Array:
        return np.fmax(self.high, np.maximum(self.start, self.end))

    @property
    def positive(self) -> bool:
        return bool(self.lowest.min() > 0)

    def moves(self, geometric: bool) -> Moves:
        """In logs if geometric."""
        values = np.array([self.end, self.high, self.low])
        if not geometric:
            return Moves(*(values - self.start))
        if not self.positive:
            raise ValueError(
                f"the table has a value at or below 0 at {self.name(np.argmax(self.lowest <= 0))}: "
                "GeometricBrownian needs positive values; use Brownian"
            )
        return Moves(*log_ratio(values, self.start))

    def locate(self, option: str, when: object) -> int:
        """The interval that goes by this date; else the first that has not ended, or the last."""
        instants = self.zone.instants(option, when)
        if len(instants) != 1:
            raise OptionError(option, when, "must be one date")
        time = self.zone.shown(instants)[0]
        named = self.dates(np.arange(len(self))) == time
        if named.any():
            return int(named.argmax())
        ends = self.zone.shown(self.closes_at)
        return int(np.argmax(ends > time)) if ends[-1] > time else len(self) - 1

    def calendar(self, every: str) -> tuple[Stamps, Indices]:
        """The times of a pandas frequency that lie in an interval, and the number of that.

        They are in step with the first stamp if most stamps then are, and else with midnight.
        """
        ends = np.array([self.opens_at[0], self.closes_at[-1]])
        first, last = self.zone.local_index(ends)
        try:
            step = to_offset(every)
            if (length := first + 2 * step - (first + step)) < pd.Timedelta(microseconds=1):
                raise ValueError
        except (ValueError, OverflowError):
            raise OptionError(
                "every", every, "must be a frequency, such as D, B or 15min"
            ) from None
        count = (last - first.normalize()) // length
        check_memory(f"every={every!r}", 8 * count, "choose a longer step")
        for origin in first, first.normalize():
            instants = instants_of(pd.date_range(origin, last, freq=step)).astype(ends.dtype)
            if np.isin(self.opens_at, instants).sum() > max(min(len(self), len(instants)) / 2, 1):
                break
        rows = self.opens_at.searchsorted(instants, "right") - 1
        # A bar's end belongs to the next one.
        inside = (rows >= 0) & ((instants < self.closes_at[rows]) | (not self.bars))
        if not inside.any():
            raise OptionError("every", every, "none of those times lies inside the table")
        return instants[inside], rows[inside]

    def dates(self, rows: ArrayLike) -> pd.DatetimeIndex:
        """A bar goes by its stamp, and a stretch of a series by its start."""
        return self.zone.shown((self.stamps if self.bars else self.opens_at)[np.asarray(rows)])

    def name(self, row: int | np.integer) -> str:
        return str(self.dates([int(row)])[0]).removesuffix(" 00:00:00")


def stamping_of(span: Duration | None, session: str | None, stamped: str | None) -> Stamping:
    one_of("stamped", stamped, "start", "end")
    if span is not None and session is not None:
        raise OptionError("span", span, "a session already sets a bar's length: give only one")
    return Stamping(
        None if span is None else duration("span", span),
        None if session is None else Session.parse(session),
        stamped,
    )


def intervals_of(table: pd.DataFrame, zone: Zone, stamping: Stamping, unit: Duration) -> Intervals:
    """From what `read_zoned` returns."""
    opens, high, low, close = _columns(table)
    stamps, notes = instants_of(table.index), list[Note]()
    bars = not np.isnan(opens).all()

    # A row with no open starts at the last close, moved into its range.
    last_close = pd.Series(close).ffill().shift().to_numpy()
    borrowed = np.where(np.isnan(last_close), np.nan, np.fmin(np.fmax(last_close, low), high))
    start = np.where(np.isnan(opens), borrowed, opens)
    kept = ~np.isnan(start) & ~np.isnan(close)
    if not kept.any():
        raise ValueError("the table has no bar, and fewer than two observations to bridge")

    def report(kind: str, what: str, rows: np.ndarray) -> None:
        if rows.any():
            notes.append(_rows_note(kind, what, zone.index(stamps[rows])))

    if bars:
        reading = table.attrs["reading"]
        stamped = stamping.stamped or reading["stamped"]
        stamping = replace(stamping, stamped=stamped, period=reading["period"])
        placed = edges(table.index, stamping, notes)
        report("no open", "have no open and start at the last close", kept & np.isnan(opens))
    else:
        _refuse_for_a_series(stamping)
        observed_at = pd.Series(stamps).where(~np.isnan(close))
        placed = Edges(observed_at.ffill().shift().to_numpy(), stamps, False, "end")
        what = "start inside their range, which misses the last close"
        report("jumps", what, kept & (start != last_close))
    blank = np.isnan([opens, high, low, close]).all(axis=0)
    lost = ~blank & (~kept if bars else np.isnan(close))
    report("left out", "lack an open or a close and are left out", lost)

    opens_at, closes_at = placed.opens_at[kept], placed.closes_at[kept]
    return Intervals(
        stamps=stamps[kept],
        opens_at=opens_at.astype(stamps.dtype),
        closes_at=closes_at.astype(stamps.dtype),
        start=start[kept],
        end=close[kept],
        high=high[kept],
        low=low[kept],
        length=_lengths(opens_at, closes_at, unit, zone),
        bars=bars,
        daily=placed.daily,
        stamped=placed.stamped,
        zone=zone,
        notes=tuple(notes),
    )


def _lengths(opens_at: Stamps, closes_at: Stamps, unit: Duration, zone: Zone) -> Array:
    """In business days, time stands still on Saturdays and Sundays."""
    if not (isinstance(unit, str) and unit == BUSINESS_DAY):
        return (closes_at - opens_at) / duration("unit", unit).to_timedelta64()
    wall = np.array([zone.wall(opens_at), zone.wall(closes_at)])
    days = wall.astype("M8[D]")
    hours = np.is_busday(days) * ((wall - days) / np.timedelta64(1, "D"))
    lengths = np.busday_count(*days) + hours[1] - hours[0]
    if lengths.min() <= 0:
        raise OptionError("unit", unit, f"{days[0, lengths.argmin()]} is not a business day")
    return lengths


def _columns(table: pd.DataFrame) -> Array:
    """The open, high, low and close, one a row."""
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
    values = table.reindex(columns=["open", "high", "low", "close"]).to_numpy().T
    sizes = np.abs(values[values != 0])
    if (sizes > 1e100).any() or (sizes < 1e-100).any():
        raise ValueError("the table has values above 1e100 or below 1e-100 in size: rescale it")
    return values


def _refuse_for_a_series(stamping: Stamping) -> None:
    given = {"span": stamping.span, "session": stamping.session, "stamped": stamping.stamped}
    for option, value in given.items():
        if value is not None:
            rule = f"only bars take {option}, and this table has no open"
            raise OptionError(option, str(value), rule)


def _rows_note(kind: str, what: str, stamps: pd.DatetimeIndex) -> Note:
    quoted = list(stamps[:QUOTED_ROWS].astype(str))
    if len(stamps) > QUOTED_ROWS:
        quoted.append("…")
    count = f"Rows that {what} ({len(stamps):,})"
    text = f"{count}: {', '.join(quoted)}."
    return Note(text, kind=kind, caution=True, rows=len(stamps), summary=f"{count}.")
