"""What is known of a path, as the text of a command or a link. Nothing typed is evaluated.

number   0.25 or 25%
range    80:120, 80: or :120
point    a time or an ISO date, a colon and a number: 0.5:98 or 2027-03-19:90
curve    points with commas between them, and the word `steps` if each holds from its time on
"""

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from bridgeviz._curve import Curve, Varying

if TYPE_CHECKING:
    from bridgeviz._conditioning.calendar import Calendar

_DATE = re.compile(r"\d{4}-\d\d")


def read_number(text: str) -> float:
    digits = text.strip().replace("−", "-")
    try:
        return float(Decimal(digits[:-1]).scaleb(-2) if digits.endswith("%") else digits)
    except (ValueError, ArithmeticError):
        raise ValueError(f"{text!r} is not a number") from None


def read_extremum(text: str) -> float | tuple[float, float]:
    low, colon, high = text.partition(":")
    try:
        return (
            (read_number(low or "-inf"), read_number(high or "inf")) if colon else read_number(low)
        )
    except ValueError:
        raise ValueError(f"{text!r} is not a number or a range LOW:HIGH") from None


def read_point(text: str) -> tuple[float | str, float]:
    """A date stays text, for the law's calendar to read."""
    t, _, x = text.strip().rpartition(":")
    try:
        return t.strip() if _DATE.match(t) else read_number(t), read_number(x)
    except ValueError:
        raise ValueError(f"{text!r} is not a time or a date and a value, T:X") from None


def read_varying(text: str) -> Varying:
    """A number, or a curve of points.

    >>> read_varying("25%"), read_varying("0: 20%, 0.4: 60%, steps")
    (0.25, Curve({0.0: 0.2, 0.4: 0.6}, steps=True))
    """
    if ":" not in text:
        return read_number(text)
    words = re.findall(r"[^,;\s]+", re.sub(r"\s*:\s*", ":", text))
    return Curve([read_point(word) for word in words if word != "steps"], "steps" in words)


def as_text(value: Any, calendar: "Calendar | None" = None) -> str:
    """A number, a range or a curve of points, such that it reads back to the last bit."""
    if isinstance(value, tuple):
        return ":".join(as_text(bound) for bound in value).replace("-inf", "").replace("inf", "")
    if isinstance(value, Curve):
        return ",".join(points_as_text(value.points, calendar) + ["steps"] * value.steps)
    return repr(value).removesuffix(".0")


def points_as_text(points: dict[Any, float], calendar: "Calendar | None" = None) -> list[str]:
    """A time that has a date of its own is written as that."""

    def when(t: Any) -> str:
        if not isinstance(t, float):
            return str(t).replace(" ", "T")
        day = calendar.written(t) if calendar and t in calendar.grid else ""
        return day if len(day) == len("2027-01-04") else as_text(t)

    return [f"{when(t)}:{as_text(x)}" for t, x in points.items()]
