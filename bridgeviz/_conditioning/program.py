"""A law as the Python that makes it again."""

from contextlib import suppress
from typing import TYPE_CHECKING

from bridgeviz._checks import fields_of
from bridgeviz._conditioning.calendar import Calendar, regular, written
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._curve import Curve

if TYPE_CHECKING:
    from bridgeviz._conditioning.law import Law


def _is_own(value: object) -> bool:
    """Whether it is a function of the user's. One whose repr is its code is not."""
    if isinstance(value, Curve):
        return value.function is not None
    return callable(value) and not repr(value).startswith("lambda")


def as_code(value: object, name: str = "") -> str:
    """A function of the user's stands as `name` alone."""
    if _is_own(value):
        return f"bv.Curve({name})" if isinstance(value, Curve) else name
    if isinstance(value, Calendar):
        return _dates_as_code(value)
    return f"bv.{value!r}" if isinstance(value, Curve | Bayesian) else repr(value)


def keywords(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={as_code(value, name)}" for name, value in values.items())


def program(law: "Law", *more: str) -> str:
    """It names the law `law`, and goes on with some more lines."""
    parts, given = fields_of(law.process), law.given
    code = "\n".join(
        [
            f"process = bv.{type(law.process).__name__}({keywords(parts)})",
            f"law = bv.condition(process, {keywords(given)})",
            *more,
        ]
    )
    own = [name for name, value in (parts | given).items() if _is_own(value)]
    lines = ["from math import inf", ""] * ("inf" in code) + ["import bridgeviz as bv"]
    lines += ["import pandas as pd"] * ("=pd." in code) + [""]
    lines += [f"# First define your own {' and '.join(own)}."] * bool(own)
    return "\n".join([*lines, code, ""])


def frequency(calendar: Calendar) -> str | None:
    """One of pandas' that gives just these dates."""
    from pandas.tseries.frequencies import to_offset

    first, second = (dates := calendar.dates)[:2]
    day, month = first.day_name()[:3].upper(), first.month_name()[:3].upper()
    yearly = [f"{period}-{month}" for period in ("QE", "QS", "YE", "YS")]
    fixed = to_offset(second - first).freqstr
    for every in "B", "D", f"W-{day}", "ME", "MS", "BME", "BMS", *yearly, fixed:
        with suppress(ValueError):
            if all((regular(first, every, k) == dates[: k + 1]).all() for k in (1, len(dates) - 1)):
                return every
    return None


def _dates_as_code(calendar: Calendar) -> str:
    every, zone = frequency(calendar), calendar.zone
    if every and zone is None:
        return f"pd.date_range({written(calendar[0])!r}, periods={len(calendar)}, freq={every!r})"
    if zone is None:
        return repr([written(date) for date in calendar])
    stamps = [date.isoformat() for date in calendar]
    return f"pd.to_datetime({stamps}, utc=True, format='ISO8601').tz_convert({str(zone)!r})"
