"""Dates and times as people write them. Each distinct day and clock time is parsed once."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import lines, to_numbers
from bridgeviz._reading.words import plain
from bridgeviz._reading.zones import Times

_MONTHS = (
    "january enero janeiro januar janvier styczen stycznia",
    "february febrero fevereiro februar fevrier luty lutego",
    "march marzo marco marz maerz mrz mars marzec marca",
    "april abril avril kwiecien kwietnia",
    "may mayo maio mai maj maja",
    "june junio junho juni juin czerwiec czerwca",
    "july julio julho juli juillet lipiec lipca",
    "august agosto aout sierpien sierpnia",
    "september septiembre setembro septembre wrzesien wrzesnia",
    "october octubre outubro oktober octobre pazdziernik pazdziernika",
    "november noviembre novembro novembre listopad listopada",
    "december diciembre dezembro dezember decembre grudzien grudnia",
)
_MONTH = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_IDLE = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(?:de|of)\b|(?<=\d)(?:st|nd|rd|th|m)(?![a-z])"
    r"|[年月日]"
)
_CLOCK = re.compile(
    r"(上午|下午)? ?(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,](\d{1,9})\d*)?)? ?(?:([AP])\.?M\.?)? ?"
    r"(Z|UTC|GMT|[A-Z]{1,3}T)? ?(?:([+-])(\d\d?):?(\d\d)?)?",
    re.I,
)
_SPLIT = re.compile(r"(?m)^(.*?)(?:(?:T|,? )((?:[上下]午 ?)?\d\d?:\d\d.*|(?<=\d{8}.)\d{4}.*))?$")
_DAY = 86_400 * 10**9
_EPOCH = dt.date(1970, 1, 1).toordinal()


def _day(text: str, order: str) -> float:
    """Days after 1970, or NaN. `order` places the fields where the text does not."""
    text = _IDLE.sub(" ", plain(text)).strip() if len(text) < 60 else ""
    if match := re.fullmatch(r"(\d{4})[ -]?q([1-4])", text):
        text = f"{match[1]}-{3 * int(match[2]) - 2}"
    elif match := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text):
        text = "-".join(match.groups())
    elif re.fullmatch(r"-?\d*[.,]?\d*|.*[^\w ,./-].*|-.*", text):  # a number, or stray signs
        return np.nan
    fields = re.findall(r"\d+|[^\W\d]+", text)
    numbers = [field for field in fields if field.isdecimal()]
    names = [field for field in fields if not field.isdecimal()]
    if len(names) > 1 or (names and names[0] not in _MONTH) or len(fields) not in (2, 3):
        return np.nan
    if len(fields) == 2:  # a month and its year
        if "," in text:
            return np.nan
        order, numbers = "ymd", sorted(numbers, key=len, reverse=True)
        if len(numbers[0]) != 4:
            return np.nan
        numbers.append("1")
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif names:
        order = "dmy"
    elif "," in text or not re.fullmatch(r"\d+ ?([./ -]) ?\d+ ?\1 ?\d+\.?", text):
        return np.nan
    if names:
        numbers.insert(1, str(_MONTH[names[0]]))
    year, month, day = (numbers[order.index(field)] for field in "ymd")
    latest = dt.date.today().year + 10
    full = latest - (latest - int(year)) % 100 if len(year) == 2 else int(year)
    with suppress(ValueError, OverflowError):
        if len(year) in (2, 4) and 1000 <= full < 3000:
            return dt.date(full, int(month), int(day)).toordinal() - _EPOCH
    return np.nan


def _clock(text: str) -> tuple[float, float]:
    """Nanoseconds after midnight, and the offset from UTC in seconds; NaN for what is not there."""
    match = _CLOCK.fullmatch(text or "00:00")
    if not match:
        return np.nan, np.nan
    noon, hours, minutes, seconds, fraction, half, _, sign, east, part = match.groups("")
    hour = int(hours)
    if noon or half:
        hour = hour % 12 + 12 * (noon == "下午" or half.upper() == "P")
    total = hour * 3600 + int(minutes) * 60 + int(seconds or 0)
    if total > 86_400 or int(minutes) > 59 or int(seconds or 0) > 59:
        return np.nan, np.nan
    offset = int(f"{sign}1") * (int(east) * 3600 + int(part or 0) * 60) if sign else np.nan
    if not sign and match[7] and match[7].upper() in ("Z", "UTC", "GMT"):
        offset = 0
    return total * 10**9 + int(fraction.ljust(9, "0")), offset


def is_date(cell: str) -> bool:
    match = _SPLIT.match(lines([cell])) if 5 < len(cell) < 60 else None
    return bool(match and any(not np.isnan(_day(match[1], order)) for order in ("dmy", "mdy")))


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(_CLOCK.fullmatch(cell))


def _days(texts: list[str], dayfirst: bool | None, notes: Notes) -> tuple[np.ndarray, bool | None]:
    """Days after 1970, with the order of day and month judged from all the dates together."""
    open_ = [text for text in texts if re.search(r"(?<![\d./-])\d\d?([./ -] ?\d\d?){2}", text)]
    if any(re.fullmatch(r"\d\d?[./ -]\w+[./ -]\d\d", text) for text in texts):
        notes.add("dates", "Two-digit years are read as at most ten years from now.")
    if open_:
        dmy, mdy, ymd = (np.array([_day(t, o) for t in open_]) for o in ("dmy", "mdy", "ymd"))
        only_dmy, only_mdy = np.isnan(mdy) > np.isnan(dmy), np.isnan(dmy) > np.isnan(mdy)
        if dayfirst is not None:
            if (wrong := only_mdy if dayfirst else only_dmy).any():
                cause = f"dayfirst={dayfirst} does not fit the date {open_[wrong.argmax()]!r}"
                raise ask(cause, "dayfirst", [not dayfirst])
        elif only_dmy.any() and only_mdy.any():
            pair = f"{open_[only_dmy.argmax()]!r} and {open_[only_mdy.argmax()]!r}"
            raise ReadError(f"The dates mix day-first and month-first order, as in {pair}.")
        elif np.isfinite(ymd).all() and np.ptp(ymd) < np.ptp(np.fmin(dmy, mdy)) / 2:
            cause = f"The date {open_[0]!r} may start with its year; if so, write all four digits"
            raise ask(cause, "dayfirst", [True, False])
        elif only_dmy.any() or only_mdy.any():
            dayfirst = bool(only_dmy.any())
        elif not np.array_equal(dmy, mdy, equal_nan=True):
            dayfirst = _customary_order(open_, dmy, mdy)
            notes.add(
                "dates", f"Dates like {open_[-1]} are read {'day' if dayfirst else 'month'} first."
            )
    return np.array([_day(text, "dmy" if dayfirst else "mdy") for text in texts]), dayfirst


def _customary_order(texts: list[str], dmy: np.ndarray, mdy: np.ndarray) -> bool:
    """Whether the day is first when no field is above 12: dots say so, as do years of months."""
    if all("." in text for text in texts):
        return True
    for dayfirst, days in ((True, dmy), (False, mdy)):
        if len(days) > 12 and np.isin(np.diff(np.sort(days)), (28, 29, 30, 31)).all():
            return dayfirst
    example = texts[(dmy != mdy).argmax()]
    cause = f"No date shows whether the day or the month comes first in {example!r}"
    raise ask(cause, "dayfirst", [True, False])


def _stamps(days: np.ndarray, nanos: np.ndarray) -> pd.DatetimeIndex:
    """In microseconds, which reach far into the past, unless the times need nanoseconds."""
    bad = ~(np.abs(days) < 10**6) | np.isnan(nanos)
    days, nanos = (np.where(bad, 0, part).astype(np.int64) for part in (days, nanos))
    fine = (nanos % 1000).any() and np.abs(days).max() < 106_000
    ticks = days * _DAY + nanos if fine else days * (_DAY // 1000) + nanos // 1000
    stamps = ticks.view("M8[ns]" if fine else "M8[us]")
    stamps[bad] = np.datetime64("NaT")
    return pd.DatetimeIndex(stamps)


def _counted(cells: pd.Series, values: np.ndarray, notes: Notes) -> pd.DatetimeIndex:
    """Numbers as times: elapsed days, years, spreadsheet serials or Unix times."""
    size = np.abs(values)
    least, most = np.nanmin(values), np.nanmax(size)
    if most >= 10**8:
        notes.add("dates", "Times are read as Unix times, in UTC.")
        power = np.digitize(size, [1e10, 1e13, 1e16])  # some exchanges change unit midway
        if np.nanmin(values / 1000.0**power) < 5e8:  # before 1986, only the largest shows the unit
            power[:] = power[np.nanargmax(size)]
        days, rest = np.divmod(values, 86_400 * 1000.0**power)
        nanos = np.round(rest * 1000.0 ** (2 - power)) * 1000
        if (power == 3).all():
            with suppress(ValueError, TypeError, OverflowError):  # floats lose the last digits
                days, nanos = np.divmod(cells.to_numpy().astype(np.int64), _DAY)
        return _stamps(days, nanos)
    if least == 0:
        notes.add("dates", "The times are elapsed times, read as days after 1970-01-01.")
        return _stamps(np.floor(values), np.round(values % 1 * _DAY))
    if least >= 1000 and most < 2500 and not np.nanmax(values % 1):
        days = np.array([_day(f"{year:.0f}-1-1", "ymd") for year in values])
        return _stamps(days, np.zeros(len(days)))
    if least >= 2500 and most < 80_000:
        notes.add("dates", "Dates are read as spreadsheet serial numbers: days after 1899-12-30.")
        return _stamps(np.floor(values) - 25_569, np.round(values % 1 * 86_400) * 1e9)
    raise ReadError(f"Numbers from {least:g} to {most:g} are not dates.", "date_column")


def to_times(
    cells: pd.Series, clocks: pd.Series | None, dayfirst: bool | None, notes: Notes
) -> Times:
    """The time of each row, NaT where there is none, and the order in which dates were read."""
    if cells.dtype.kind == "M" and clocks is None:
        return replace(Times.of(pd.DatetimeIndex(cells)), dayfirst=dayfirst)
    sample = cells.dropna().iloc[:: len(cells) // 200 + 1]
    probe = lines(sample)
    compact = r"(?m)^((?:1[6-9]|20)\d\d(?:0[1-9]|1[0-2]))(?:([0-3]\d)(\d{4}|\d{6})?)?(?:\.0)?$"
    if len(re.findall(compact, probe)) > 0.9 * len(sample):
        text = re.sub(compact, lambda m: f"{m[1]}{m[2] or '01'} {m[3] or ''}".strip(), lines(cells))
    elif len(re.findall(r"(?m)^-?\d+([.,]\d+)?([eE][+-]?\d+)?$", probe)) > len(sample) / 2:
        values, _ = to_numbers(cells, "," if "," in probe else ".")
        if re.search(r"(?m)^\d\.\d{1,5}E\+", probe):
            raise ReadError(f"A spreadsheet has rounded the times, as in {sample.iloc[0]}.")
        stamps = _counted(cells, values, notes)
        if clocks is None:
            unix = np.nanmax(np.abs(values)) >= 10**8
            return Times(stamps, np.zeros(len(stamps)) if unix else None, dayfirst=dayfirst)
        text = lines(stamps)
    else:
        text = lines(cells.tolist())
    if clocks is None and re.match(r"\d{4}-\d\d-", text) and not re.search(r"[^\d\n:. T-]", text):
        with suppress(ValueError):
            if re.search(r":\d\d(\.\d+)?-", text) is None:
                return Times(pd.to_datetime(text.split("\n"), format="ISO8601"), dayfirst=dayfirst)
    parts = np.array(_SPLIT.findall(text), dtype=object)
    if clocks is not None:
        parts[:, 1] = lines(clocks.tolist()).split("\n")
    (day_at, day_texts), (clock_at, clock_texts) = (pd.factorize(part) for part in parts.T)
    days, dayfirst = _days(day_texts.tolist(), dayfirst, notes)
    nanos, offsets = np.array([_clock(text) for text in clock_texts])[clock_at].T
    wall = _stamps(days[day_at], nanos)
    if np.isfinite(offsets).any():
        offsets = pd.Series(offsets).ffill().bfill().to_numpy()
        return Times(wall, offsets, dayfirst=dayfirst)
    return Times(wall, dayfirst=dayfirst)
