"""When each bar opens and closes, given only its stamp.

A bar's period is the spacing of the stamps: a duration, or a number of months. A stamp marks the
start or the end of that period, and a date names its whole day. Bars never overlap.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.tseries.frequencies import to_offset

from bridgeviz._imputing.options import BUSINESS_DAY, DAY, OptionError, Session
from bridgeviz._imputing.zone import Stamps, instants_of, on_the_wall
from bridgeviz._reading.notes import Note, assumption

Period: TypeAlias = pd.Timedelta | pd.DateOffset

_WEEK, _LONG_WEEKEND = 7 * DAY, 4 * DAY
_MONDAY, _FRIDAY = 0, 4
_NAMED_PERIODS = {
    "week": _WEEK,
    "month": pd.DateOffset(months=1),
    "quarter": pd.DateOffset(months=3),
    "year": pd.DateOffset(months=12),
}
_MEAN_MONTH = 365.25 * DAY / 12
_HOLIDAYS = 9  # the most days from a month's last trading day to its end
_FULL = 0.9  # of a period: a step with a clock change in it is still this long
_UNFINISHED = 0.7  # a last step below this share of the least: holidays leave 5 days of a week
_MONTHS_APART = 25 * DAY, 20 * DAY  # the least that the longest step and the median one can be
_MOVED = 4  # days by which a long weekend moves a stamp
_LATE_HOUR = 15  # the earliest at which the large exchanges close


@dataclass(frozen=True)
class Stamping:
    """What the user or the file says of the bars' times. None leaves it to the stamps."""

    span: pd.Timedelta | None = None
    session: Session | None = None
    stamped: str | None = None  # "start" or "end"
    period: str | None = None  # such as "month", if the dates name one
    sample_session: Session | None = None  # seen in finer bars; it applies if these are daily


class Edges(NamedTuple):
    opens_at: Stamps
    closes_at: Stamps
    daily: bool
    stamped: str


def edges(stamps: pd.DatetimeIndex, stamping: Stamping, notes: list[Note]) -> Edges:
    wall = stamps.tz_localize(None)
    doubts: list[Note] = []
    period = _NAMED_PERIODS.get(stamping.period or "") or _period(_regular_clock(stamps), doubts)
    if stamping.span is None:
        notes += doubts
    daily = period == DAY
    if stamping.session and not daily:
        rule = "only daily bars have a session; span sets the length of others"
        raise OptionError("session", str(stamping.session), rule)
    session = stamping.session or (stamping.sample_session if daily and not stamping.span else None)
    if session:
        stamped = stamping.stamped or "start"
        opens, closes = _in_session(stamps, session, stamped)
    else:
        stamped = stamping.stamped or _start_or_end(wall, period, notes)
        place = _from_start if stamped == "start" else _from_end
        opens, closes = place(stamps, period, stamping.span)
    opens_at, closes_at = instants_of(opens).copy(), instants_of(closes).copy()
    if stamped == "start":
        closes_at[:-1] = np.minimum(closes_at[:-1], opens_at[1:])
    else:
        opens_at[1:] = np.maximum(opens_at[1:], closes_at[:-1])
    return Edges(opens_at, closes_at, daily, stamped)


def calendar_of(stamps: pd.DatetimeIndex) -> tuple[str, pd.Timedelta | str, pd.Timestamp]:
    """The stamps' usual step, as a frequency and as a unit of time; and the last, on that grid."""
    wall = stamps.tz_localize(None)
    period, last = _period(_regular_clock(stamps), []), wall[-1]
    if isinstance(period, pd.DateOffset):
        at_ends = _at_month_ends(wall)
        last = last.replace(day=last.days_in_month if at_ends else 1)
        return f"{period.months}{'ME' if at_ends else 'MS'}", period.months * _MEAN_MONTH, last
    skips_weekends = wall.day_of_week.max() <= _FRIDAY and (np.diff(wall.day_of_week) < 0).any()
    if period == DAY and skips_weekends:
        return BUSINESS_DAY, BUSINESS_DAY, last
    step = pd.offsets.Day(period.days) if period % DAY == pd.Timedelta(0) else to_offset(period)
    return step.freqstr, period, last


def commonest(values: ArrayLike) -> np.generic:
    kinds, counts = np.unique(values, return_counts=True)
    return kinds[counts.argmax()]


def _follows_the_wall(stamps: pd.DatetimeIndex) -> bool:
    """Whether the stamps move with a clock change, as dates do and hours do not."""
    wall, true = stamps.tz_localize(None), pd.DatetimeIndex(instants_of(stamps))
    if len(stamps) > 1 and np.median(np.diff(true.to_numpy())) < DAY * _FULL:
        return False
    return (wall - wall.normalize()).nunique() <= (true - true.normalize()).nunique()


def _regular_clock(stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The stamps with no zone, on the clock that spaces them evenly."""
    if stamps.tz is None or _follows_the_wall(stamps):
        return stamps.tz_localize(None)
    return stamps.tz_convert(None)


def _later(stamps: pd.DatetimeIndex, by: Period) -> pd.DatetimeIndex:
    """Days and months follow the calendar, so a day may last 23 hours. Hours are true hours."""
    calendar = isinstance(by, pd.DateOffset) or by % DAY == pd.Timedelta(0)
    if stamps.tz is not None and calendar and _follows_the_wall(stamps):
        return on_the_wall(stamps.tz_localize(None) + by, stamps.tz)
    return stamps + by


def _days_left(wall: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(wall.days_in_month - wall.day)


def _at_month_ends(wall: pd.DatetimeIndex) -> bool:
    left = _days_left(wall)
    return bool(np.median(left) <= _MOVED or left[:-1].max(initial=0) <= _MOVED)


def _period(stamps: pd.DatetimeIndex, notes: list[Note]) -> Period:
    """The usual spacing: a number of months, a day, the commonest duration, or else the median."""
    if len(stamps) == 1:
        return DAY
    spacing = np.diff(stamps.to_numpy())
    if stamps.is_normalized and len(spacing) > 1 and spacing[-1] < _UNFINISHED * spacing[:-1].min():
        stamps, spacing = stamps[:-1], spacing[:-1]  # the last week or month may be unfinished
    if months := _months_apart(stamps, spacing):
        return pd.DateOffset(months=months)

    usual = pd.Timedelta(commonest(spacing))
    repeats = int((spacing == usual).sum())
    if stamps.is_normalized and spacing.min() <= _LONG_WEEKEND and repeats == 1:
        return DAY
    if len(spacing) == 1 or repeats >= max(2, len(spacing) / 4):
        return usual
    median = pd.Timedelta(np.sort(spacing)[(len(spacing) - 1) // 2])
    if abs(median - _WEEK) <= DAY:  # holidays have moved some stamps
        return _WEEK
    fact = f"The bars are unevenly spaced, so each lasts at most {median}, their median spacing."
    notes.append(assumption("span", fact, "Set span to change that."))
    return median


def _months_apart(stamps: pd.DatetimeIndex, spacing: np.ndarray) -> int:
    """0 unless the stamps keep to about one day of the month, and not to a fixed count of days."""
    too_close = spacing.max() < _MONTHS_APART[0] or np.median(spacing) < _MONTHS_APART[1]
    counted_in_days = len(spacing) > 2 and spacing.min() == spacing.max() < 31 * DAY
    same_day = np.mean(abs(stamps.day - np.median(stamps.day)) <= _MOVED) >= 2 / 3
    if too_close or counted_in_days or not (same_day or _at_month_ends(stamps)):
        return 0
    months = np.diff(12 * stamps.year + stamps.month)
    return int(commonest(months[months > 0])) if months.any() else 0


def _in_weeks(period: Period) -> bool:
    return isinstance(period, pd.Timedelta) and period % _WEEK == pd.Timedelta(0)


def _start_or_end(wall: pd.DatetimeIndex, period: Period, notes: list[Note]) -> str:
    """Only a last trading day is taken for an end. Stamps that could be either get a note."""
    doubt = None
    if isinstance(period, pd.DateOffset):
        if len(wall) > 1 and _at_month_ends(wall):
            return "end"
        if np.median(wall.day) > 7:
            doubt = "in the middle of the month"
    elif _in_weeks(period):
        weekday = commonest(wall.day_of_week)
        if weekday == _FRIDAY:
            return "end"
        if weekday != _MONDAY:
            doubt = f"on {wall[wall.day_of_week == weekday][0].day_name()}s"
    elif period == DAY and int(commonest(wall.hour)) >= _LATE_HOUR:
        doubt = "late in the day"
    elif period < DAY:
        firsts, lasts, short = _sessions(wall, period)
        times = (lasts - lasts.normalize())[short]
        if len(times) > len(lasts) / 2 and times.has_duplicates:
            fact = "Each session's last step is short, so each bar is taken to end at its stamp."
            notes.append(assumption("stamped", fact, "If it starts there, set stamped='start'."))
            return "end"
        opens_round = _is_round(firsts - period) & ~_is_round(firsts)
        if len(times) > len(lasts) / 2 or np.mean(opens_round & _is_round(lasts)) > 0.5:
            doubt = f"from {firsts[0]:%H:%M} to {lasts[0]:%H:%M}"
    if doubt:
        fact = (
            f"The bars are stamped {doubt}, which could be when they start or when they end. "
            "Each is taken to start at its stamp."
        )
        notes.append(assumption("stamped", fact, "If it ends there, set stamped='end'."))
    return "start"


def _sessions(
    wall: pd.DatetimeIndex, period: pd.Timedelta
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex, np.ndarray]:
    """The first and last stamp of each run of bars, and whether its last step is short."""
    steps = np.diff(wall.to_numpy())
    breaks = np.flatnonzero(steps > period)
    lasts = np.append(breaks, len(steps))
    short = np.append(False, steps < _FULL * period)[lasts]
    return wall[np.append(0, breaks + 1)], wall[lasts], short


def _is_round(wall: pd.DatetimeIndex) -> np.ndarray:
    """Markets open and close on a quarter of an hour."""
    return np.asarray(wall == wall.floor("15min"))


def _from_start(
    stamps: pd.DatetimeIndex, period: Period, span: pd.Timedelta | None
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    closes = _later(stamps, span or period)
    if span is not None:
        return stamps, closes
    # A bar runs on to the next one if that is a period later on the calendar: a month's first
    # trading day moves about, and a bar of four hours lasts five when the clock goes back.
    wall = stamps.tz_localize(None)
    if isinstance(period, pd.DateOffset):
        runs_on = np.diff(12 * wall.year + wall.month) == period.months
    else:
        runs_on = np.diff(wall.to_numpy()) == period
    following = stamps[1:].append(closes[-1:])
    return stamps, following.where(np.append(runs_on, False), closes)


def _from_end(
    stamps: pd.DatetimeIndex, period: Period, span: pd.Timedelta | None
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    wall = stamps.tz_localize(None)
    days = wall.normalize()
    dates = wall.is_normalized and (isinstance(period, pd.DateOffset) or period >= DAY)
    closes = on_the_wall(days + DAY, stamps.tz) if dates else stamps
    if isinstance(period, pd.DateOffset) and _at_month_ends(wall):
        next_month = days + pd.offsets.MonthBegin()
        last_of_its_month = np.append(next_month[1:] != next_month[:-1], True)
        complete = last_of_its_month & (_days_left(wall) <= _HOLIDAYS)
        closes = on_the_wall(next_month, stamps.tz).where(complete, closes)
        opens = on_the_wall(next_month - period, stamps.tz)
    elif _in_weeks(period) and commonest(wall.day_of_week) == _FRIDAY:
        next_monday = days + pd.to_timedelta(7 - wall.day_of_week, "D")
        opens = on_the_wall(next_monday - period, stamps.tz)
    else:
        opens = _later(closes, -period)
    return (opens if span is None else _later(closes, -span)), closes


def _in_session(
    stamps: pd.DatetimeIndex, session: Session, stamped: str
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """A session over midnight belongs to the date on which most of it lies."""
    wall = stamps.tz_localize(None)
    opens = wall.normalize() + session.opens
    opens_at_its_stamp = stamped == "start" and (opens == wall).all()
    if session.opens + session.length / 2 >= DAY and not opens_at_its_stamp:
        opens -= DAY
    return on_the_wall(opens, stamps.tz), on_the_wall(opens + session.length, stamps.tz)
