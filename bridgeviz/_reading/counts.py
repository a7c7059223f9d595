"""Times written as numbers: the digits of a calendar, or a count of days or seconds."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading import stated
from bridgeviz._reading.dates import DAY, TWO_DIGIT_YEARS, full_year, stamps
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import lines, rough_numbers, to_numbers
from bridgeviz._reading.zones import Times

# Year, Month, Day, day of the year (J), hour, minute, second. On a tie, the earlier one wins.
_PATTERNS = (
    "YYYYMM",
    "YYMMDD",
    "YYYYJJJ",
    "YYYYMMDD",
    "DDMMYYYY",
    "MMDDYYYY",
    "YYMMDDhh",
    "YYYYMMDDhh",
    "YYMMDDhhmm",
    "YYYYMMDDhhmm",
    "YYMMDDhhmmss",
    "YYYYMMDDhhmmss",
)
_YEARS = np.arange(1000, 2500)
_MOST = 0.6  # the share of cells that decides; the others may be a footer or a table of totals
_SPREADSHEET_EPOCH = 25_569  # days from 1899-12-30 to 1970-01-01
_UNIX_SO_FAR = 1_850_000_000  # smaller numbers of ten digits are Unix times, up to the year 2028
_UNIX_1986 = 5e8  # before it, only the largest of some Unix times shows their unit
_SERIALS = 2500, 80_000  # a spreadsheet's days from 1906, above any year, to 2119


def are_numerals(sample: pd.Series) -> bool:
    """Whether most cells are plain numbers. A date with 17 digits is text: a float holds fewer."""
    found = re.findall(r"(?m)^(?!20\d{15}$)-?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?$", lines(sample))
    return len(found) > len(sample) / 2


def are_years(values: Array) -> bool:
    return _mostly(np.isin(np.floor(values), _YEARS), values)


def patterns(sample: pd.Series) -> list[str]:
    """The patterns of digits under which the most cells are dates, if that is most of them."""
    values = rough_numbers(sample)
    if not np.isfinite(values).any():
        return []
    written = zip(lines(sample).split("\n"), values, strict=True)
    widths = np.array([len(text if text.isdecimal() else f"{x:.0f}") for text, x in written])
    counts = {}
    for pattern in _PATTERNS:
        fits = widths == len(pattern)
        if not pattern.startswith("Y"):  # a leading zero may be lost
            fits |= widths == len(pattern) - 1
        if len(pattern) == 10:
            fits &= values >= _UNIX_SO_FAR
        if fits.any():
            counts[pattern] = (fits & _from_digits(values, pattern).notna()).sum()
    best = max(counts.values(), default=0)
    return [pattern for pattern, count in counts.items() if count == best > _MOST * len(sample)]


def read_counts(cells: pd.Series, sample: pd.Series, dayfirst: bool | None, notes: Notes) -> Times:
    """The time that each number stands for, or NaT. `sample` holds some of the `cells`."""
    written = lines(sample)
    if re.search(r"(?m)^\d[.,]\d{1,5}E\+(?!0[0-5])", written):
        raise ReadError(f"A spreadsheet has rounded the times, as in {sample.iloc[0]}.")
    values = to_numbers(cells, "," if "," in written else ".").values
    if fitting := patterns(sample):
        return _from_pattern(values, fitting, dayfirst, notes)
    if np.isnan(values).all():
        raise ReadError(f"Numbers such as {sample.iloc[0]!s:.60} are not dates.", "date_column")
    least, most = np.nanmin(values), np.nanmax(np.abs(values))
    if most >= 10**8:
        notes.add("dates", "Times are read as Unix times, in UTC.")
        return Times(_from_unix(cells, values), np.zeros(len(values)), "UTC")
    is_year = np.isin(values, _YEARS)  # not 2024.1, which may be a month, a quarter or a tenth
    if _mostly(is_year, values):
        days = first_day(np.where(is_year, values, np.nan))
        return Times(stamps(days, np.zeros(len(days))), period="year")
    if least >= _SERIALS[0] and most < _SERIALS[1]:
        notes.add("dates", "Dates are read as spreadsheet serial numbers: days after 1899-12-30.")
        seconds = np.round(values % 1 * 86_400)
        return Times(stamps(np.floor(values) - _SPREADSHEET_EPOCH, seconds * 1e9))
    cause = f"Numbers from {least:g} to {most:g} are not dates."
    raise ReadError(cause, "date_format", advice=stated.ADVICE)


def seconds_of_day(values: Array) -> Array | None:
    """Of times written as 930, 93000 or 0.3958. None for hours, which minutes may follow."""
    most = np.nanmax(values, initial=0)
    if 0 < most < 1:
        return np.round(values * 86_400)
    if most <= 24:
        return None
    hour, rest = np.divmod(values * 100 if most <= 2400 else values, 10_000)
    minute, second = np.divmod(rest, 100)
    valid = (hour >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(valid, hour * 3600 + minute * 60 + second, np.nan)


def first_day(year: Array, month: Array | int = 1) -> Array:
    """The first day of each month, in days after 1970. Month 13 is the next January."""
    months = (year - 1970) * 12 + month - 1
    days = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]")
    return np.where(np.isnan(months), np.nan, days.astype(np.int64))


def _mostly(holds: np.ndarray, values: Array) -> bool:
    return bool(holds.sum() > _MOST * np.isfinite(values).sum())


def _from_pattern(values: Array, fitting: list[str], dayfirst: bool | None, notes: Notes) -> Times:
    pattern = fitting[0]
    if fitting[:2] == ["DDMMYYYY", "MMDDYYYY"]:
        day_first, month_first = (_from_digits(values, one).notna().sum() for one in fitting[:2])
        if dayfirst is None and day_first == month_first:
            cause = "No date shows whether the day or the month comes first"
            raise ask(cause, "dayfirst", [True, False])
        if dayfirst is False or (dayfirst is None and month_first > day_first):
            pattern = "MMDDYYYY"
    if pattern != "YYYYMMDD":
        notes.add("dates", f"Dates are read as {pattern.replace('JJJ', ' and day of the year')}.")
    if "YYYY" not in pattern:
        notes.add("dates", TWO_DIGIT_YEARS)
    if not pattern.startswith("Y"):
        dayfirst = pattern.startswith("D")
    period = "month" if pattern == "YYYYMM" else None
    return Times(_from_digits(values, pattern), period=period, dayfirst=dayfirst)


def _from_digits(values: Array, pattern: str) -> pd.DatetimeIndex:
    valid = (values >= 0) & (values < 10 ** len(pattern)) & (values == np.floor(values))
    digits = np.where(valid, values, 0).astype(np.int64)

    def field(letter: str, default: int = 0) -> Array:
        if letter not in pattern:
            return np.array(default)
        digits_after = len(pattern) - 1 - pattern.rindex(letter)
        return digits // 10**digits_after % 10 ** pattern.count(letter)

    year = field("Y") if "YYYY" in pattern else np.asarray(full_year(field("Y")))
    month = field("M", 1)
    if "J" in pattern:
        day, months_spanned = field("J"), 12
    else:
        day, months_spanned = field("D", 1), 1
    days = first_day(year, month) + day - 1
    seconds = field("h") * 3600 + field("m") * 60 + field("s")
    valid &= (year >= 1600) & (year <= 2100) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (days < first_day(year, month + months_spanned))
    valid &= (seconds <= 86_400) & (field("m") < 60) & (field("s") < 60)
    return stamps(np.where(valid, days, np.nan), seconds * 1e9)


def _from_unix(cells: pd.Series, values: Array) -> pd.DatetimeIndex:
    """Counts of seconds, or of 1000**-power seconds, after 1970."""
    size = np.abs(values)
    power = np.digitize(size, [1e10, 1e13, 1e16])  # some exchanges change the unit midway
    if np.nanmin(values / 1000.0**power) < _UNIX_1986:
        power[:] = power[np.nanargmax(size)]
    if (power == 3).all():
        with suppress(ValueError, TypeError, OverflowError):  # floats lose the last digits
            return stamps(*np.divmod(cells.to_numpy().astype(np.int64), DAY))
    days, rest = np.divmod(values, 86_400 * 1000.0**power)
    return stamps(days, np.round(rest * 1000.0 ** (2 - power)) * 1000)
