"""Times whose form is stated: by `date_format`, or by a unit of elapsed time in a column's name."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading import dates, words
from bridgeviz._reading.layout import Column
from bridgeviz._reading.notes import ReadError
from bridgeviz._reading.numerals import lines
from bridgeviz._reading.zones import Times

ADVICE = "Pass their form as date_format=, such as '%d.%m.%Y %H:%M', or 'hours' for elapsed time."

# Each unit's length in seconds, and its short forms.
_UNITS = {
    "nanosecond": (1e-9, "ns"),
    "microsecond": (1e-6, "us"),
    "millisecond": (1e-3, "ms msec millis"),
    "second": (1, "s sec secs"),
    "minute": (60, "min mins"),
    "hour": (3600, "h hr hrs"),
    "day": (86_400, "d"),
    "week": (7 * 86_400, "wk wks"),
    "month": (365.25 * 86_400 / 12, ""),
    "year": (365.25 * 86_400, "yr yrs"),
}
_UNIT_OF = {
    word: unit for unit, (_, short) in _UNITS.items() for word in (unit, f"{unit}s", *short.split())
}
_TIME = {"time", "t", "elapsed", "age", "runtime", "timestamp", "since", "after"}
_LONGEST = 900_000  # days; later dates have no stamp


def check(date_format: object) -> None:
    rule = f"date_format={date_format!r:.60}: must be like '%d.%m.%Y', or a unit such as 'hours'."
    if not isinstance(date_format, str | None):
        raise TypeError(rule)
    if date_format is not None and "%" not in date_format and not unit_named(date_format):
        raise ReadError(rule, "date_format")


def unit_named(date_format: str | None) -> str | None:
    return _UNIT_OF.get((date_format or "").strip().lower())


def unit_of(column: Column) -> str | None:
    """The unit of a column such as "hours" or "Time (s)", unless it holds dates or Unix times."""
    found = words.words(column.label.replace("µ", "u").replace("μ", "u"))
    units = {_UNIT_OF[word] for word in found if word in _UNIT_OF}
    if column.kind != "number" or len(units) != 1 or "per" in found:
        return None
    in_full = any(f"{unit}s" in found for unit in units)
    alone = len(found) == 1 and found[0] not in ("s", "h", "d", "min", "us")  # "h" may be a high
    if not (in_full or alone or _TIME.intersection(found)):  # "wind (m/s)" is no time
        return None
    unit, least = units.pop(), column.sample_numbers.min(initial=np.inf)
    return unit if least < (1000 if _UNITS[unit][0] >= 86_400 else 10**8) else None


def elapsed(values: Array, unit: str) -> Times:
    """As times after 1970-01-01, to the microsecond unless the unit is finer than a second."""
    seconds = _UNITS[unit][0]
    days, rest = np.divmod(values, 86_400 / seconds)
    if np.nanmax(np.abs(days), initial=0) > _LONGEST:
        cause = f"{np.nanmax(np.abs(values)):g} {unit}s is too long a time."
        raise ReadError(cause, "date_format", advice="Pass a smaller unit as date_format=.")
    nanoseconds = np.round(rest * seconds * 1e9, -3 if seconds > 1 else 0)
    return Times(dates.stamps(days, nanoseconds))


def by_format(columns: list[Column], first: Column | None, form: str) -> tuple[list[Column], Times]:
    """The column whose cells have this form, or the two neighbours that have it together."""
    for used in [*([one] for one in columns[:50]), *map(list, pairwise(columns[:50]))]:
        rows = used[0].sample.index
        some = [replace(one, cells=one.cells[one.cells.index.isin(rows)]) for one in used]
        if first in (None, used[0]) and _parse(some, form).notna().sum() > len(rows) / 2:
            stamps = _parse(used, form)
            if "%z" in form:  # pandas keeps only the instants of mixed offsets
                wall = _parse(used, form.replace("%z", "").strip(), exact=False)
                return used, Times(wall, np.nan_to_num((wall - stamps).total_seconds()))
            has_day = re.search("%[djaAwucx]", form)
            return used, Times(stamps, period=None if has_day else _period(form))
    shown = first or next((one for one in columns if one.kind != "number"), columns[0])
    such = f", such as {shown.sample.iloc[0]!s:.60}" if len(shown.sample) else ""
    raise ReadError(f"date_format={form!r} does not fit the dates{such}.", "date_format")


def _period(form: str) -> str | None:
    if re.search("%[UVW]", form):
        return "week"
    return "month" if re.search("%[mbB]", form) else "year" if re.search("%[yY]", form) else None


def _parse(columns: list[Column], form: str, exact: bool = True) -> pd.DatetimeIndex:
    texts = list(map(" ".join, zip(*(lines(c.cells).split("\n") for c in columns), strict=True)))
    if re.search("%[UVW]", form) and not re.search("%[aAwu]", form):  # a week starts on Monday
        texts, form = [f"1 {text}" for text in texts], f"%u {form}"
    try:
        stamps = pd.to_datetime(texts, format=form, exact=exact, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise ReadError(f"date_format={form!r}: {error}.", "date_format") from None
    return stamps.tz_localize(None)
