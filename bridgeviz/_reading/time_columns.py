"""Which columns hold the time, and the time of each row.

One column has the dates, or only the years. Others may refine it: a month, a day, an hour, a
clock time. Each is recognised by its name or, failing that, by how it counts.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading import counts, dates, stated, words
from bridgeviz._reading.layout import Column, find, names
from bridgeviz._reading.notes import Notes, ask, assumption
from bridgeviz._reading.numerals import decimal_mark, lines, rough_numbers, to_numbers
from bridgeviz._reading.zones import Times

_PERIODS = {"Y": "year", "Q": "quarter", "M": "month", "W": "week"}  # by pandas' codes
_ORIGIN = pd.Timestamp("1970-01-01")
_ENDS = {
    "start": {"open", "start", "starting", "begin", "beginning"},
    "end": {"end", "ending", "close"},
}
# Set by trial, on the files of tests/reading.
_ROWS = 5000  # the first so many show how a column behaves
_ONE_STEP, _EVEN = 0.15, 0.6  # months differ by a tenth; and weekends break a fifth of the steps
_COUNTING = 0.7  # the share of steps that must go up, in a column that counts
_MOST, _NEARLY_ALL = 0.8, 0.9  # of cells: that must be names of a kind, or numbers in a range


@dataclass
class TimeColumns:
    columns: list[Column]  # the dates, then whatever refines them
    times: Times

    @property
    def stamped(self) -> str | None:
        """Whether the source says that each time is the "start" or the "end" of its row."""
        if self.times.period:
            return "start"
        for end, vocabulary in _ENDS.items():
            if words.mentions(self.columns[0].label, vocabulary):
                return end
        return None


class _Part(NamedTuple):
    """A whole number that refines a time."""

    name: str
    within: str  # the unit that it divides
    unit: str  # the unit that it counts
    labels: set[str]
    first: int
    cycle: int  # how many there are, at most
    slack: int  # the largest step by which it goes round, as from 28 February to 1 March


_PARTS = (
    _Part("month", "year", "month", words.MONTH, 1, 12, 1),
    _Part("quarter", "year", "quarter", words.QUARTER, 1, 4, 0),  # 1 to 4 may be anything
    _Part("day of the year", "year", "day", words.DAY_OF_YEAR, 1, 366, 7),
    _Part("day", "month", "day", words.DAY, 1, 31, 5),
    _Part("hour", "day", "hour", words.CLOCK, 0, 24, 1),
    _Part("minute", "hour", "minute", words.MINUTE, 0, 60, 1),
    _Part("second", "minute", "second", {"second", "sec"}, 0, 60, 1),
)
_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_PART_LABELS = set().union(*(part.labels for part in _PARTS), words.YEAR, {"week", "wk"})


class Hints(NamedTuple):
    """The arguments of `read_series` that bear on times."""

    date_column: object
    date_format: str | None
    dayfirst: bool | None
    decimal: str | None


def read(columns: list[Column], hints: Hints, notes: Notes) -> TimeColumns:
    name, form = hints.date_column, hints.date_format
    column = None if name is None else find(columns, name, "date_column", columns)
    if form and "%" in form and not any(one.cells.dtype.kind == "M" for one in columns):
        found = TimeColumns(*stated.by_format(columns, column, form))
    else:
        column = column or date_column(columns, form)
        found = TimeColumns([column], _times(column, columns, hints, notes))
    unit = found.times.period
    if unit is None and found.times.wall[:1000].dropna().is_normalized:
        unit = "day"
    while unit:
        if unit == "day" and _add_clock(found, columns):
            break
        unit = _add_part(found, unit, columns, notes)
    _add_zone(found, columns)
    return found


def date_column(columns: list[Column], form: str | None = None) -> Column:
    """Whole dates if there are any, else years, else a count of time. Names go before behaviour."""
    if form and "%" in form and columns:
        return stated.by_format(columns, None, form)[0][0]
    numeric = [column for column in columns if column.kind == "number"]
    named = [column for column in numeric if _names_time(column.label)]
    index = [one for one in numeric[:1] if one in columns[:2] and one.label in ("", "index")]
    years = [one for one in named if counts.are_years(one.sample_numbers)]

    elapsed = [one for one in numeric if stated.unit_of(one) and _mostly_rises(one)]
    named = [one for one in named if one not in elapsed]
    if form and (counted := elapsed + named + [one for one in columns[:1] if one in numeric]):
        return counted[0]

    dated = [column for column in columns if column.kind == "date"]
    dated += [one for one in named + index if _is_large(one) or counts.patterns(one.sample)]
    if not years and not any(one.varies for one in dated):
        dated += [one for one in numeric[:50] if one not in dated and _behaves_as_dates(one)]
    if dated:
        return _best_dates(dated)

    unread = [one for one in columns if _names_time(one.label)]
    days = [one for one in named if _may_be_days(one)]
    best_first = [
        *(one for one in years if words.is_one_of(one.label, words.YEAR)),
        *years,
        *(one for one in days if words.is_time(one.label)),
        *_year_columns([one for one in numeric[:5] if one not in elapsed]),
        *(one for one in elapsed if unread in ([], [one])),
        *days,
    ]
    if best_first:
        return best_first[0]
    if unread:
        such = f", only such as {unread[0].sample.iloc[0]!s:.40}" if len(unread[0].sample) else ""
        cause = f"{unread[0].name!r} holds no dates{such}"
    else:
        cause = "No column holds dates"
    otherwise = "date_format=, such as '%d.%m.%Y %H:%M', or 'hours' for elapsed time"
    raise ask(cause, "date_column", names(columns), otherwise)


def restates(column: Column, times: Times) -> bool:
    """Whether a column of numbers only repeats the time, as a decimal year does."""
    if _names_time(column.label) and counts.patterns(column.sample):
        return True
    rows = np.flatnonzero(times.wall.notna())[:: len(times.wall) // 100 + 1]
    wall = times.wall[rows]
    if column.kind != "number" or len(wall) < 3 or not counts.are_years(column.sample_numbers):
        return False
    years = np.floor(rough_numbers(column.cells.iloc[rows]))
    return not words.meaning(column.label) and np.mean(years == wall.year) > _NEARLY_ALL


# Which column holds the dates


def _names_time(label: str) -> bool:
    return words.mentions(label, words.DATE | words.YEAR) or words.is_pattern(label)


def _is_large(column: Column) -> bool:
    return bool((np.abs(column.sample_numbers) > 10**7).sum() > len(column.sample) / 2)


def _may_be_days(column: Column) -> bool:
    """A spreadsheet's serial numbers, or the elapsed time `t` of the package's own exports."""
    return column.label == "t" or column.sample_numbers.min(initial=np.inf) >= 1000


def _steps_evenly(column: Column) -> bool:
    """Whether the first rows move mostly by one step, as times do and measurements do not."""
    steps = np.diff(rough_numbers(column.cells.iloc[:_ROWS]))
    steps = steps[np.isfinite(steps) & (steps != 0)]
    return len(steps) > 0 and np.isclose(steps, np.median(steps), rtol=_ONE_STEP).mean() > _EVEN


def _mostly_rises(column: Column) -> bool:
    """Or mostly falls. It may start again for each of several series."""
    signs = np.sign(np.nan_to_num(np.diff(rough_numbers(column.cells.iloc[:_ROWS]))))
    return bool(abs(signs.sum()) > np.abs(signs).sum() / 2)


def _behaves_as_dates(column: Column) -> bool:
    if not column.is_whole or words.meaning(column.label) or not column.varies:
        return False
    if counts.patterns(column.sample):  # six digits fit a calendar by chance, so they must count
        return _is_large(column) or _steps_evenly(column) or column.cells.is_monotonic_increasing
    size = np.median(column.sample_numbers)
    is_unix = any(6e8 < size / 1000**power < 2.2e9 for power in range(4))  # from 1989 to 2039
    return is_unix and len(column.sample) > 2 and _steps_evenly(column)


def _year_columns(numeric: list[Column]) -> Iterator[Column]:
    """Columns under any name that count years, or hold one year beside a count of months."""
    for column, following in zip_longest(numeric, numeric[1:]):
        values = column.sample_numbers
        if words.meaning(column.label) or not counts.are_years(values):
            continue
        if not 1500 <= np.median(values) <= 2100:
            continue
        if column.varies:
            if _steps_evenly(column):
                yield column
        elif following and following.is_whole and following.sample_numbers.max(initial=0) <= 366:
            yield column


def _best_dates(dated: list[Column]) -> Column:
    """One that tells the rows apart; then text before numbers, and a bar's start before its end."""
    distinct = {column: column.sample.nunique() for column in dated}
    varied = [column for column in dated if distinct[column] > max(distinct.values()) / 2]
    starts = words.DATE | {"opentime", "timeopen"}
    return max(varied or dated, key=lambda c: (c.kind == "date", words.is_one_of(c.label, starts)))


def _times(column: Column, columns: list[Column], hints: Hints, notes: Notes) -> Times:
    cells, dayfirst, unit = column.cells, hints.dayfirst, stated.unit_named(hints.date_format)
    if isinstance(cells.dtype, pd.PeriodDtype):
        periods = pd.PeriodIndex(cells)
        code = periods.freqstr.partition("-")[0]
        times = Times(periods.to_timestamp(), period=_PERIODS.get(code))
    elif cells.dtype.kind == "M":
        times = Times.of(pd.DatetimeIndex(cells))
    elif cells.dtype.kind == "m" or (len(cells) and dates.DURATION.match(str(cells.iloc[0]))):
        notes.add("dates", "The times are elapsed times, counted from 1970-01-01.")
        times = Times(pd.DatetimeIndex(pd.to_timedelta(cells, errors="coerce") + _ORIGIN))
    elif column.kind == "number" and (unit := unit or _elapsed_unit(column, notes)):
        notes.add("dates", f"The times are elapsed times, read as {unit}s after 1970-01-01.")
        numbers = [one.cells for one in columns if one.kind == "number"]
        mark = hints.decimal or decimal_mark([cells], numbers, trust_point=True)
        times = stated.elapsed(to_numbers(cells, mark).values, unit)
    elif counts.are_numerals(column.sample):
        times = counts.read_counts(cells, column.sample, dayfirst, notes)
    else:
        times = dates.read_dates(cells, dayfirst, notes)
    return times if times.dayfirst is not None else replace(times, dayfirst=dayfirst)


def _elapsed_unit(column: Column, notes: Notes) -> str | None:
    """The unit in a column's name; else days, if it counts from 0 as the package's own `t` does."""
    if unit := stated.unit_of(column):
        return unit
    values = rough_numbers(column.cells)
    if np.nanmin(values, initial=1) != 0 or np.nanmax(values) >= 10**8:
        return None
    if counts.patterns(column.sample):
        return None
    if column.label != "t":
        fact = f"The column {column.name!r} does not say its unit of time, and is read as days."
        advice = "Pass another unit as date_format=, such as 'hours'."
        notes.all.append(assumption("date_format", fact, advice))
    return "day"


# What refines them


def _add_clock(found: TimeColumns, columns: list[Column]) -> bool:
    """Add a column of times of day, such as 09:30, 930, 93000 or 0.3958, if there is one."""
    unused = [column for column in columns if column not in found.columns]
    written = [column for column in unused if column.kind == "clock"]
    named = [column for column in unused if words.is_one_of(column.label, words.CLOCK)]
    following = columns[columns.index(found.columns[-1]) + 1 :][:1]
    if not written and not named:
        named = [one for one in following if _behaves_as_clock(one, found.times.wall)]
    numeric = [one for one in named if one.kind == "number" and not _is_large(one)]
    if written:
        column = next((one for one in written if one in named), written[0])
        texts = np.array(lines(column.cells.tolist()).split("\n"), dtype=object)
        nanoseconds, offsets = dates.read_clocks(texts)
    elif numeric:
        column = numeric[0]
        seconds = counts.seconds_of_day(rough_numbers(column.cells))
        if seconds is None:
            return False
        nanoseconds, offsets = seconds * 1e9, None
    else:
        return False
    wall = dates.stamps(_days(found.times.wall), nanoseconds)
    found.times = replace(found.times, wall=wall, offsets=offsets, zone=None)
    found.columns.append(column)
    return True


def _behaves_as_clock(column: Column, days: pd.DatetimeIndex) -> bool:
    """Whether a column counts through each day in even steps, as 930, 935, 940 or 93000 do.

    Stations could be numbered so too, but seldom six of them.
    """
    if not column.is_whole or words.is_one_of(column.label, words.SERIES):
        return False
    if days[:_ROWS].duplicated().mean() < 0.5 or not _steps_evenly(column):
        return False
    values = np.unique(rough_numbers(column.cells.iloc[:_ROWS]))
    seconds = counts.seconds_of_day(values[np.isfinite(values)])
    if seconds is None or len(seconds) < 6:
        return False
    return bool((seconds % 60 == 0).all() and seconds.max() > 6 * 3600)


def _add_part(found: TimeColumns, unit: str, columns: list[Column], notes: Notes) -> str | None:
    """Add a column that divides `unit`, and return the unit that it counts; None if none does."""
    wall = found.times.wall
    unused = [column for column in columns if column.kind and column not in found.columns]
    used_at = [columns.index(column) for column in found.columns]
    beside = [one for one in unused if any(abs(columns.index(one) - at) == 1 for at in used_at)]
    for part in (part for part in _PARTS if part.within == unit):
        named = [one for one in unused if words.is_one_of(one.label, part.labels)]
        named += [one for one in beside if one.kind == "text" and _spells(one, part)]
        if found.columns[-1].label == "hh":  # elsewhere, "mm" is a month or rain
            named += [one for one in beside if one.label == "mm"]
        unknown = [one for one in beside if _may_count(one, part) and len(unused) > 1]
        if unknown and wall.duplicated().mean() < 0.25:  # the time needs no refining
            unknown = []
        for column in named + unknown:
            values = _part_values(column, part)
            if np.mean(_in_range(values, part)) < 0.5:
                continue
            if column not in named:
                if not _goes_round(values, wall, part):
                    continue
                told = f"The column {column.name!r} is read as the {part.name}."
                notes.add("dates", told, caution=bool(column.label) and wall.nunique() == 1)
            period = part.unit if part.unit in ("month", "quarter") else None
            found.times = replace(found.times, wall=_refined(wall, values, part), period=period)
            found.columns.append(column)
            return part.unit
    return None


def _spelt(cell: object, part: _Part) -> float:
    """The number of a month or quarter that is written as "Mar", "M03" or "Q1"; else NaN."""
    text = str(cell).strip()
    if part.name == "month":
        return words.month(text) or np.nan
    if part.name == "quarter" and re.fullmatch(r"[Qq]0?[1-4]", text):
        return int(text[1:])
    return np.nan


def _spells(column: Column, part: _Part) -> bool:
    return bool(np.mean([_spelt(cell, part) > 0 for cell in column.sample]) > _MOST)


def _part_values(column: Column, part: _Part) -> Array:
    text_of_row, texts = pd.factorize(column.cells, use_na_sentinel=False)
    if column.kind == "number":
        return rough_numbers(pd.Series(texts))[text_of_row]
    return np.array([_spelt(text, part) for text in texts], float)[text_of_row]


def _in_range(values: Array, part: _Part) -> np.ndarray:
    last = 24 if part.unit == "hour" else part.first + part.cycle - 1  # midnight may end a day
    return (values >= part.first) & (values <= last)


def _may_count(column: Column, part: _Part) -> bool:
    has_other_use = words.is_one_of(column.label, _PART_LABELS | words.SERIES)
    if not part.slack or not column.is_whole or has_other_use or words.meaning(column.label):
        return False
    return bool(_in_range(column.sample_numbers, part).mean() > _NEARLY_ALL)


def _goes_round(values: Array, wall: pd.DatetimeIndex, part: _Part) -> bool:
    """Whether values count up while `wall` stands still, and start afresh as it moves on.

    Months go from 12 to 1 in one step. Stations numbered 1 to 5 do not, nor do weeks as days.
    """
    known = wall.notna() & np.isfinite(values)
    ticks, steps = np.sign(np.diff(wall.asi8[known])), np.diff(values[known])
    direction = np.sign(ticks.sum()) or np.sign(np.sign(steps).sum()) or 1  # -1 if newest first
    steps = steps * direction
    counted = steps[(ticks == 0) & (steps != 0)]
    if len(counted) and np.mean(counted > 0) < _COUNTING:
        return False
    round_steps = steps[ticks == direction] % part.cycle
    if not len(round_steps):
        return True
    usual_step = np.median(counted) if len(counted) else 0
    return bool(0 < np.median(round_steps) <= max(usual_step, part.slack))


def _days(wall: pd.DatetimeIndex) -> Array:
    return np.where(wall.isna(), np.nan, wall.to_numpy().astype("M8[D]").astype(np.int64))


def _refined(wall: pd.DatetimeIndex, values: Array, part: _Part) -> pd.DatetimeIndex:
    """NaT for a value that its period does not have, such as 30 in February."""
    passed = np.where(_in_range(values, part), values - part.first, np.nan)
    if part.unit in ("month", "quarter"):
        month = 1 + passed * (3 if part.unit == "quarter" else 1)
        return dates.stamps(counts.first_day(wall.year.to_numpy(float), month), np.zeros(len(wall)))
    refined = wall + np.round(passed * _SECONDS[part.unit]).astype("m8[s]")
    if part.unit == "day":
        return refined.where(getattr(refined, part.within) == getattr(wall, part.within))
    return refined


def _add_zone(found: TimeColumns, columns: list[Column]) -> None:
    """Take the offsets from a column that says EST on some rows and EDT on others."""
    if found.times.offsets is not None:
        return
    for column in columns:
        if column.kind == "text" and column.sample.isin(dates.ABBREVIATIONS).mean() > _MOST:
            name_of_row, zones = pd.factorize(column.cells, use_na_sentinel=False)
            offsets = dates.abbreviated_offsets(list(zones))
            if offsets is not None:
                filled = pd.Series(offsets[name_of_row]).ffill().bfill().to_numpy()
                found.times = replace(found.times, offsets=filled)
                found.columns.append(column)
                return
