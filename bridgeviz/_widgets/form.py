"""Controls, and the reading of what users type, set or link to.

A *scenario* is a frozen dataclass whose fields are declared with `control`.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, TypeVar, cast

from traitlets import TraitError

from bridgeviz._curve import Curve
from bridgeviz._widgets.numerals import number

T = TypeVar("T")
Span = tuple[float, float]
Values = Mapping[str, object]  # by the names of controls
Kind = Literal["slider", "log", "number", "buttons", "select", "toggle", "file", "points", "hidden"]
Place = Literal["open", "leading", "folded", "download"]

_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")
_MOST_CHARACTERS = 2000  # in a text


class Group(str):
    """The title of some controls, with their place in the sidebar.

    A "leading" group comes first on a phone. A "folded" one opens on an error, or on a choice
    or a text that is not the default. The "download" group is under the download button.
    """

    place: Place

    def __new__(cls, title: str, place: Place = "open") -> Self:
        group = super().__new__(cls, title)
        group.place = place
        return group


@dataclass(frozen=True)
class Typed:
    """A base for scenarios that remember what was typed, for as long as each value holds."""

    typed: Mapping[str, str] = field(default_factory=dict, compare=False, kw_only=True)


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
    unfolded: bool | None = None  # a view has found that it is needed, so its group opens
    dimmed: str | None = None  # why the control has no effect
    offer: Offer | None = None
    example: str | None = None  # shown in an empty box
    mark: float | None = None  # a tick on the slider
    value: object = None  # shown in place of a value that is unset, or the same one in other words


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


class Points(Mapping[Any, float]):
    """Points on a plot, from x to y, in order. As text they are "0.5:4, 1.2:3.5".

    An x is a number, or a date as ISO text. With the word `steps`, each y holds from its x on.
    """

    def __init__(self, points: Mapping[Any, float] | None = None, steps: bool = False) -> None:
        points, self.steps = points or {}, steps and bool(points)
        self._points = {x: points[x] for x in sorted(points, key=lambda x: (isinstance(x, str), x))}

    def __getitem__(self, x: Any) -> float:
        return self._points[x]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and self.steps == getattr(other, "steps", False)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return repr(self._points)

    def __str__(self) -> str:
        return self.written(as_text)

    def written(self, name: Callable[[Any], str]) -> str:
        """As text, with a `name` for each x."""
        pairs = [f"{name(x)}:{as_text(y)}" for x, y in self.items()]
        return ", ".join(pairs + ["steps"] * self.steps)

    def moved(
        self, x: Callable[[Any], float] = float, y: Callable[[float], float] = float
    ) -> "Points":
        return Points({x(one): y(other) for one, other in self.items()}, self.steps)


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
        return vars(self) | {
            "default": as_text(self.default),
            "whole": type(self.default) is int,
            "place": getattr(self.group, "place", "open"),
        }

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
            return text[:_MOST_CHARACTERS]
        return self._number(value)

    def _number(self, value: object) -> float:
        whole = isinstance(self.default, int)
        found = number(value, whole)
        low, high = self.limits
        if math.isnan(found):
            raise self._refusal(f"a number such as {20 if whole else 0.25}", value)
        if not low <= found <= high:
            raise self._refusal(f"between {_plain(low)} and {_plain(high)}", value)
        if whole and not found.is_integer():
            raise self._refusal("a whole number", value)
        return int(found) if whole else found

    def _points(self, value: object) -> Points:
        pairs: list[Sequence[object]]
        steps = getattr(value, "steps", False)
        if isinstance(value, Curve) and value.function is None:
            value = value.points
        if isinstance(value, Mapping):
            pairs = list(value.items())
        else:
            text, steps = re.subn(r"[,;\s]+steps\s*$", "", str(value or ""))
            parts = text.split(";" if ";" in text or text.count(":") == 1 else ",")
            pairs = [part.strip(" ,").rpartition(":")[::2] for part in parts if part.strip()]
        read = [(str(x).strip() if _DATE.match(str(x)) else number(x), number(y)) for x, y in pairs]
        places = all(isinstance(x, str) or math.isfinite(x) for x, _ in read)
        if not places or any(math.isnan(y) or (math.isinf(y) and not steps) for _, y in read):
            raise self._refusal("pairs such as 0.5:4, 1.2:3.5", value)
        points = Points(dict(read), bool(steps))
        if len(points) < len(read):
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


def _plain(x: float) -> str:
    return f"{x:,.0f}" if x == round(x) and abs(x) < 1e10 else f"{x:g}"
