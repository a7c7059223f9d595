"""Controls, and the reading of what users type, set or link to.

A *scenario* is a frozen dataclass whose fields are declared with `control`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, TypeVar, cast

from traitlets import TraitError

T = TypeVar("T")
Span = tuple[float, float]
Values = Mapping[str, object]  # by the names of controls
Kind = Literal["slider", "log", "number", "buttons", "select", "toggle", "file", "points"]


@dataclass(frozen=True)
class Offer:
    """A button that sets some controls."""

    label: str
    changes: Values


@dataclass(frozen=True)
class Look:
    """How a control is shown just now. A field left at None stays as it was declared."""

    label: str | None = None
    help: str | None = None
    unit: str | None = None  # a few words under the control
    span: Span | None = None
    limits: Span | None = None  # the slider stops here, though a typed value may go further
    options: Mapping[str, str] | None = None
    hidden: bool | None = None
    dimmed: str | None = None  # why the control has no effect
    offer: Offer | None = None
    value: object = None  # what a view made of a value that it could not use as it was


Looks = Mapping[str, Look]


class FieldError(TraitError, ValueError):
    """A sentence about the control `name`, with what would help to mend it."""

    def __init__(
        self, name: str, message: str, controls: Looks | None = None, offers: Sequence[Offer] = ()
    ) -> None:
        super().__init__(message)
        self.name = name
        self.controls = controls
        self.offers = offers


class Points(Mapping[float, float]):
    """Points on a plot, from x to y, in order. As text they are "0.5:4, 1.2:3.5"."""

    def __init__(self, points: Mapping[float, float] | None = None) -> None:
        self._points = dict(sorted((points or {}).items()))

    def __getitem__(self, x: float) -> float:
        return self._points[x]

    def __iter__(self) -> Iterator[float]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return repr(self._points)

    def __str__(self) -> str:
        return ", ".join(f"{as_text(x)}:{as_text(y)}" for x, y in self.items())


def as_text(value: object) -> str:
    """A value as it is typed, which reads back to the last bit."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Control:
    default: object  # its type is the type of every value
    kind: Kind
    label: str
    symbol: str
    help: str
    group: str
    span: Span  # of the slider; a typed value widens it
    limits: Span  # of any value; of the size of a file; of the number of points
    options: Mapping[str, str]  # from values to labels; empty if only a view can know them
    linked: bool  # whether it is in links, and is a trait
    sets: Values  # what an upload to this control sets besides

    def described(self) -> dict[str, object]:
        """What the browser needs to build it."""
        return vars(self) | {"default": None, "whole": type(self.default) is int}

    def read(self, value: object) -> object:
        """The value, or its text, as this control's type. A ValueError says what is wrong."""
        if isinstance(self.default, Points):
            return self._points(value)
        text = str(value)
        if isinstance(self.default, bool):
            if text.lower() not in ("true", "false"):
                raise self._refusal("true or false", text)
            return text.lower() == "true"
        if isinstance(self.default, str):
            if self.options and text not in self.options:
                raise self._refusal(f"one of {', '.join(self.options)}", text)
            return text[:500]
        return self._number(value)

    def _number(self, value: object) -> float:
        whole = isinstance(self.default, int)
        number = _as_number(value)
        low, high = self.limits
        if math.isnan(number):
            raise self._refusal(f"a number such as {20 if whole else 0.25}", value)
        if not low <= number <= high:
            raise self._refusal(f"between {_plain(low)} and {_plain(high)}", value)
        if whole and not number.is_integer():
            raise self._refusal("a whole number", value)
        return int(number) if whole else number

    def _points(self, value: object) -> Points:
        pairs: list[Sequence[object]]
        if isinstance(value, Mapping):
            pairs = list(value.items())
        else:
            pairs = [pair.split(":") for pair in str(value or "").split(",") if pair.strip()]
        numbers = [[_as_number(part) for part in pair] for pair in pairs]
        if not all(len(pair) == 2 and all(map(math.isfinite, pair)) for pair in numbers):
            raise self._refusal("pairs such as 0.5:4, 1.2:3.5", value)
        points = Points({pair[0]: pair[1] for pair in numbers})
        if len(points) < len(numbers):
            raise self._refusal("in different places", value)
        if len(points) > self.limits[1]:
            raise self._refusal(f"at most {_plain(self.limits[1])} in number", len(points))
        return points

    def _refusal(self, rule: str, value: object) -> ValueError:
        return ValueError(f"{self.label} must be {rule}, not “{as_text(value)[:30]}”.")


def control(
    default: T,
    kind: Kind,
    label: str,
    symbol: str = "",
    help: str = "",
    group: str = "",
    span: Span = (0, 1),
    limits: Span = (-1e12, 1e12),
    *,
    options: Mapping[str, str] | None = None,
    linked: bool = True,
    sets: Values | None = None,
) -> T:
    """A dataclass field that is also a `Control`."""
    declared = Control(
        default, kind, label, symbol, help, group, span, limits, options or {}, linked, sets or {}
    )
    return cast(T, field(default=default, metadata={"control": declared}))


def controls(scenario: type) -> dict[str, Control]:
    """The controls that a class of scenarios declares, by name."""
    return {one.name: one.metadata["control"] for one in fields(scenario) if one.metadata}


def _as_number(value: object) -> float:
    """NaN if it is none."""
    try:
        return float(value) if isinstance(value, float) else float(str(value).replace("−", "-"))
    except ValueError:
        return math.nan


def _plain(number: float) -> str:
    return f"{number:,.0f}" if number == round(number) and abs(number) < 1e10 else f"{number:g}"
