"""Dates and clock times as people write them. Each distinct day and time is parsed once."""

import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import lines
from bridgeviz._reading.words import MONTHS, plain
from bridgeviz._reading.zones import Times

DAY = 86_400 * 10**9  # in nanoseconds
TWO_DIGIT_YEARS = "Two-digit years are read as at most ten years from now."
DURATION = re.compile(r"-?\d+ days?\b")  # as pandas writes a Timedelta
_EPOCH = dt.date(1970, 1, 1).toordinal()

# Hours east of UTC. Some of these have other meanings elsewhere (CST in China), so they are used
# only in a file that has two of them, where they tell that the clock changes.
# fmt: off
ABBREVIATIONS = {
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
    "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}
# fmt: on
_CLOCK = re.compile(
    r"(?P<chinese_half>上午|下午)?\ ?"
    r"(?P<hour>\d\d?) (?: :? (?P<minute>\d\d) | -? (?=\ ?[AP]\.?M) )"
    r"(?: :? (?P<second>\d\d) (?:[.,] (?P<fraction>\d{1,9}) \d*)? )?\ ?"
    r"(?: (?P<half>[AP]) \.?M\.? )?\ ?"
    r"(?P<zone>Z|UTC|GMT|[A-Z]{1,3}T)?\ ?"
    r"(?: (?P<sign>[+-]) (?P<offset_hours>\d\d?) :? (?P<offset_minutes>\d\d)? )?",
    re.IGNORECASE | re.VERBOSE,
)
# Splits each line into a day and a clock time, which has a colon or AM or PM, or follows 20240131.
_DAY_AND_CLOCK = re.compile(
    r"(?m)^(.*?)(?:(?:T|,? )"
    r"((?:[上下]午 ?)?\d\d?(?::\d\d|[ -]?(?i:[AP]\.?M)\b).*|(?<=\d{8}.)\d{4}.*))?$"
)
# Weekdays, "de", the "st" of 1st, the "M" of 2024M01, and East Asia's year, month and day.
_IDLE_WORDS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(?:de|of)\b|(?<=\d)(?:st|nd|rd|th|m)(?![a-z])"
    + plain("|[年月日]|년|월|일")
)


class Date(NamedTuple):
    year: str
    month: str
    day: str  # may run past its month, if it counts the days of the year
    period: str | None = None  # "quarter" or "month", if the text names a whole one


class TimeOfDay(NamedTuple):
    nanoseconds: float  # after midnight; NaN if the text is no time
    offset: float = np.nan  # in seconds east of UTC
    abbreviation: str = ""


def is_date(cell: str) -> bool:
    if not 5 < len(cell) < 60:
        return False
    day, _ = _DAY_AND_CLOCK.findall(_spaced(lines([cell])))[0]
    return not (np.isnan(_day(day, "dmy")) and np.isnan(_day(day, "mdy")))


def is_clock(cell: str) -> bool:
    match = _CLOCK.fullmatch(cell)
    return bool(match and (":" in cell or match["half"]))


def read_dates(cells: pd.Series, dayfirst: bool | None, notes: Notes) -> Times:
    """The time that each cell spells out, or NaT."""
    text = lines(cells.tolist())
    sample = lines(cells.iloc[:: len(cells) // 100 + 1])
    if _spaced(sample) != sample:
        text = _spaced(text)
    period = _period(sample)
    if _is_plain_iso(text):
        with suppress(ValueError):
            wall = pd.to_datetime(text.split("\n"), format="ISO8601")
            return Times(wall, period=period, dayfirst=dayfirst)
    day_cells, clock_cells = np.array(_DAY_AND_CLOCK.findall(text), dtype=object).T
    day_of_row, day_texts = pd.factorize(day_cells)
    days, dayfirst = _days(day_texts.tolist(), dayfirst, notes)
    nanoseconds, offsets = read_clocks(clock_cells)
    return Times(stamps(days[day_of_row], nanoseconds), offsets, period=period, dayfirst=dayfirst)


def read_clocks(cells: np.ndarray) -> tuple[Array, Array | None]:
    """Nanoseconds after midnight; and the offsets from UTC, if any cell has one."""
    clock_of_row, texts = pd.factorize(cells)
    clocks = [_clock(text) for text in texts]
    nanoseconds = np.array([clock.nanoseconds for clock in clocks], float)[clock_of_row]
    offsets = np.array([clock.offset for clock in clocks], float)
    named = abbreviated_offsets([clock.abbreviation for clock in clocks])
    if named is not None:
        offsets = np.where(np.isnan(offsets), named, offsets)
    if np.isnan(offsets).all():
        return nanoseconds, None
    return nanoseconds, pd.Series(offsets[clock_of_row]).ffill().bfill().to_numpy()


def abbreviated_offsets(names: list[str]) -> Array | None:
    """The offsets of EST, EDT and the like, if there are several; NaN for other names."""
    if len(ABBREVIATIONS.keys() & names) < 2:
        return None
    return 3600.0 * np.array([ABBREVIATIONS.get(name, np.nan) for name in names])


def stamps(days: Array, nanoseconds: Array) -> pd.DatetimeIndex:
    """Days after 1970 and times of day, as an index.

    Its unit is the microsecond, which reaches far into the past, unless nanoseconds are needed.
    """
    absent = ~(np.abs(days) < 10**6) | np.isnan(nanoseconds)
    whole_days = np.where(absent, 0, days).astype(np.int64)
    nanos = np.where(absent, 0, nanoseconds).astype(np.int64)
    if (nanos % 1000).any() and np.abs(whole_days).max() < 106_000:
        times = (whole_days * DAY + nanos).view("M8[ns]")
    else:
        times = (whole_days * (DAY // 1000) + nanos // 1000).view("M8[us]")
    times[absent] = np.datetime64("NaT")
    return pd.DatetimeIndex(times)


def full_year(two_digits: Array | int) -> Array | int:
    latest = dt.date.today().year + 10
    return latest - (latest - two_digits) % 100


def _is_plain_iso(text: str) -> bool:
    """Whether every line may be ISO 8601 with no offset, which pandas reads quickly."""
    if not re.match(r"\d{4}-\d\d-", text) or re.search(r"[^\d\n:. T-]", text):
        return False
    return not re.search(r":\d\d(\.\d+)? ?-", text)


def _spaced(text: str) -> str:
    """With a space and minutes in times such as 20240131_0930, 2024013109:30 and 2024-01-31T09."""
    text = re.sub(r"(?m)^(20\d{6})(\d{6})(\d{3})$", r"\1 \2.\3", text)
    text = re.sub(r"(?m)^(\d{8})(?:[_:-](?=\d{4})|(?=\d\d:\d\d))", r"\1 ", text)
    return re.sub(r"(?m)^(\d{8}|\d{4}-\d\d-\d\d)[ T_](\d\d)(?=Z?$|[+-]\d\d)", r"\1 \2:00", text)


def _period(sample: str) -> str | None:
    dates = [_fields(day, "dmy") for day, _ in _DAY_AND_CLOCK.findall(sample)]
    periods = {date.period for date in dates if date}
    return periods.pop() if len(periods) == 1 else None


def _fields(text: str, order: str) -> Date | None:
    """The parts of a date. `order` ("dmy", "mdy" or "ymd") places them if the text does not."""
    if len(text) >= 60:
        return None
    text = _IDLE_WORDS.sub(" ", plain(text)).strip()
    text = re.sub(r"^q([1-4])[ /-]?(\d{4})$", r"\2q\1", text)
    if match := re.fullmatch(r"(\d{4})[ -]?q([1-4])", text):
        return Date(match[1], str(3 * int(match[2]) - 2), "1", "quarter")
    if match := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text):
        return Date(match[1], match[2], match[3])
    if match := re.fullmatch(r"([12]\d{3})[/-](\d{3})", text):
        return Date(match[1], "1", match[2])
    if re.fullmatch(r"-?\d*[.,]?\d*|.*[^\w ,./-].*|-.*", text):  # a number, or stray signs
        return None

    numbers = re.findall(r"\d+", text)
    names = re.findall(r"[^\W\d]+", text)
    if len(names) > 1 or (names and names[0] not in MONTHS):
        return None
    month = str(MONTHS[names[0]]) if names else None
    if len(numbers) + len(names) == 2 and "," not in text:
        year, *rest = sorted(numbers, key=len, reverse=True)
        return Date(year, month or rest[0], "1", "month") if len(year) == 4 else None
    if len(numbers) + len(names) != 3:
        return None
    if len(numbers[0]) == 4:
        order = "ymd"
    elif month:
        order = "dmy"
    elif not re.fullmatch(r"\d+ ?([./ -]) ?\d+ ?\1 ?\d+\.?", text):
        return None
    if month:
        numbers.insert(1, month)
    field = dict(zip(order, numbers, strict=True))
    return Date(field["y"], field["m"], field["d"]) if len(field["d"]) < 3 else None


def _day(text: str, order: str) -> float:
    """Days after 1970, or NaN."""
    date = _fields(text, order)
    if date is None or len(date.year) not in (2, 4):
        return np.nan
    year = int(full_year(int(date.year)) if len(date.year) == 2 else date.year)
    if not 1000 <= year < 3000:
        return np.nan
    try:
        if len(date.day) < 3:
            return dt.date(year, int(date.month), int(date.day)).toordinal() - _EPOCH
        day = dt.date(year, 1, 1) + dt.timedelta(int(date.day) - 1)
        return day.toordinal() - _EPOCH if day.year == year else np.nan
    except (ValueError, OverflowError):
        return np.nan


def _clock(text: str) -> TimeOfDay:
    match = _CLOCK.fullmatch(text or "00:00")
    if not match:
        return TimeOfDay(np.nan)
    field = match.groupdict("")
    hour, minute, second = (int(field[name] or 0) for name in ("hour", "minute", "second"))
    if half := field["chinese_half"] or field["half"].upper():
        hour = hour % 12 + (12 if half in ("下午", "P") else 0)
    seconds = hour * 3600 + minute * 60 + second
    if seconds > 86_400 or minute > 59 or second > 59:
        return TimeOfDay(np.nan)
    zone = field["zone"].upper()
    offset = 0.0 if zone in ("Z", "UTC", "GMT") else np.nan
    if field["sign"]:
        offset = int(field["offset_hours"]) * 3600 + int(field["offset_minutes"] or 0) * 60
        if offset >= 86_400:
            return TimeOfDay(np.nan)
        if field["sign"] == "-":
            offset = -offset
    return TimeOfDay(seconds * 10**9 + int(field["fraction"].ljust(9, "0")), offset, zone)


def _days(texts: list[str], dayfirst: bool | None, notes: Notes) -> tuple[Array, bool | None]:
    """Days after 1970, and whether the day comes first, as judged from all the dates together."""
    if any(re.fullmatch(r"\d\d?[./ -]\w+[./ -]\d\d", text) for text in texts):
        notes.add("dates", TWO_DIGIT_YEARS)
    either_way = [text for text in texts if re.search(r"(?<![\d./-])\d\d?([./ -] ?\d\d?){2}", text)]
    if either_way:
        dayfirst = _day_comes_first(either_way, dayfirst, notes)
    order = "dmy" if dayfirst else "mdy"
    return np.array([_day(text, order) for text in texts]), dayfirst


def _day_comes_first(texts: list[str], given: bool | None, notes: Notes) -> bool | None:
    """For dates such as 01/02/2024. None if it makes no difference."""
    dmy = np.array([_day(text, "dmy") for text in texts])
    mdy = np.array([_day(text, "mdy") for text in texts])
    only_dmy = np.isnan(mdy) & ~np.isnan(dmy)
    only_mdy = np.isnan(dmy) & ~np.isnan(mdy)
    if given is not None:
        misfits = only_mdy if given else only_dmy
        if misfits.any():
            cause = f"dayfirst={given} does not fit the date {texts[misfits.argmax()]!r}"
            raise ask(cause, "dayfirst", [not given])
        return given
    if only_dmy.any() and only_mdy.any():
        pair = f"{texts[only_dmy.argmax()]!r} and {texts[only_mdy.argmax()]!r}"
        raise ReadError(f"The dates mix day-first and month-first order, as in {pair}.")
    ymd = np.array([_day(text, "ymd") for text in texts])
    if np.isfinite(ymd).all() and np.ptp(ymd) < np.ptp(np.fmin(dmy, mdy)) / 2:
        cause = f"The date {texts[0]!r} may start with its year"
        raise ask(cause, "dayfirst", [True, False], "if it does, a date_format= such as '%y/%m/%d'")
    if only_dmy.any() or only_mdy.any():
        return bool(only_dmy.any())
    if np.array_equal(dmy, mdy, equal_nan=True):
        return None
    dayfirst = _customary_order(texts, dmy, mdy)
    notes.add("dates", f"Dates like {texts[-1]} are read {'day' if dayfirst else 'month'} first.")
    return dayfirst


def _customary_order(texts: list[str], dmy: Array, mdy: Array) -> bool:
    """Whether the day is first when no field is above 12: dots say so, as do years of months."""
    if all("." in text for text in texts):
        return True
    for dayfirst, days in ((True, dmy), (False, mdy)):
        if len(days) > 12 and np.isin(np.diff(np.sort(days)), (28, 29, 30, 31)).all():
            return dayfirst
    example = texts[(dmy != mdy).argmax()]
    cause = f"No date shows whether the day or the month comes first in {example!r}"
    raise ask(cause, "dayfirst", [True, False])
