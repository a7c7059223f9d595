"""The options of `impute` and `fit` that need parsing: durations, sessions and bounds."""

import datetime
import math
import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from bridgeviz._checks import real

DAY = pd.Timedelta(days=1)
BUSINESS_DAY = "B"

Duration = str | datetime.timedelta | np.timedelta64
Bounds = tuple[float | None, float | None]

_TIME_OF_DAY = r"\s*(\d\d?):([0-5]\d)\s*"


class OptionError(ValueError):
    """An option cannot be used: `option` is its keyword, and `rule` says why not."""

    def __init__(self, option: str, value: object, rule: str) -> None:
        super().__init__(option, value, rule)
        self.option, self.value, self.rule = option, value, rule

    def __str__(self) -> str:
        shown = (
            "<a table>" if isinstance(self.value, pd.DataFrame | pd.Series) else repr(self.value)
        )
        return f"{self.option}={shown:.80}: {self.rule}"


@dataclass(frozen=True)
class Session:
    """The hours of each day in which a market trades, on the wall clock."""

    opens: pd.Timedelta  # after midnight
    length: pd.Timedelta  # at most a day; it may run past midnight

    @classmethod
    def parse(cls, text: str) -> Self:
        rule = "must be two times of day, such as '09:30-16:00'"
        if not isinstance(text, str):
            raise TypeError(f"session={text!r}: {rule}")
        match = re.fullmatch(f"{_TIME_OF_DAY}[-–]{_TIME_OF_DAY}", text)
        if not match:
            raise OptionError("session", text, rule)
        opens = pd.Timedelta(hours=int(match[1]), minutes=int(match[2]))
        closes = pd.Timedelta(hours=int(match[3]), minutes=int(match[4]))
        if opens >= DAY or closes > DAY:
            raise OptionError("session", text, rule)
        return cls(opens, (closes - opens) % DAY or DAY)

    def __str__(self) -> str:
        opens = pd.Timestamp(0) + self.opens
        return f"{opens:%H:%M}-{opens + self.length:%H:%M}"

    def holds(self, other: "Session") -> bool:
        return self.length == DAY or (other.opens - self.opens) % DAY + other.length <= self.length


def duration(option: str, value: Duration) -> pd.Timedelta:
    rule = "must be a duration of a microsecond or more, such as '6.5h' or '1D'"
    if not isinstance(value, Duration):
        raise TypeError(f"{option}={value!r}: {rule}")
    try:
        length = pd.Timedelta(value)
    except (ValueError, OverflowError):
        raise OptionError(option, value, rule) from None
    has_no_unit = str(value).strip().isdigit()  # pandas would read nanoseconds
    if has_no_unit or not length >= pd.Timedelta(microseconds=1):
        raise OptionError(option, value, rule)
    return length.as_unit("us")


def one_of(option: str, value: str | None, first: str, second: str) -> None:
    if value is not None and not (isinstance(value, str) and value in (first, second)):
        raise OptionError(option, value, f"must be {first!r} or {second!r}")


def parse_bounds(text: str) -> Bounds:
    """From "0:100", where either number may be left out."""
    try:
        low, high = (float(part) if part.strip() else None for part in text.split(":"))
    except ValueError:
        raise OptionError("bounds", text, "must be like 0:100, or 0: for a floor alone") from None
    return low, high


def floor_and_ceiling(bounds: Bounds) -> tuple[float, float]:
    """The bounds as numbers: a missing one is infinite."""
    if not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise TypeError(f"bounds={bounds!r}: must be a pair, such as (0, 100) or (0, None)")
    floor = -math.inf if bounds[0] is None else real("bounds", bounds[0], infinite=True)
    ceiling = math.inf if bounds[1] is None else real("bounds", bounds[1], infinite=True)
    if floor >= ceiling:
        raise OptionError("bounds", bounds, "the first must be below the second")
    return floor, ceiling
