"""Controls, and the reading of what users type or link to."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal


class FieldError(ValueError):
    """A sentence that belongs beside one control, and any changes to controls that mend it."""

    def __init__(self, name: str, message: str, controls: Any = None) -> None:
        super().__init__(message)
        self.name, self.controls = name, controls


@dataclass(frozen=True)
class Control:
    kind: Literal["slider", "log", "number", "buttons", "select", "toggle", "file"]
    label: str
    symbol: str = ""
    help: str = ""
    group: str = ""
    span: tuple[float, float] = (0, 1)  # of the slider; a typed value widens it
    limits: tuple[float, float] = (-1e12, 1e12)  # of any value
    options: Mapping[str, str] = field(default_factory=dict)  # empty if they come from a file
    linked: bool = True  # whether links carry it


def control(default: Any, *args: Any, **kwargs: Any) -> Any:
    """A dataclass field that is also a control. Its default decides its type."""
    return field(default=default, metadata={"control": Control(*args, **kwargs)})


def controls(scenario: Any) -> dict[str, Control]:
    return {one.name: one.metadata["control"] for one in fields(scenario)}


def parse(kind: type, values: Mapping[str, Any]) -> tuple[Any, dict[str, str]]:
    """A scenario with every value that could be read, and a sentence for each that could not."""
    known, good, errors = controls(kind), {}, {}
    for name, value in values.items():
        try:
            if name not in known:
                raise ValueError(f"There is no setting called “{str(name)[:30]}”.")
            good[name] = _read(known[name], type(getattr(kind, name)), str(value))
        except ValueError as error:
            errors[name] = str(error)
    return kind(**good), errors


def _read(spec: Control, kind: Callable[[Any], Any], text: str) -> Any:
    quoted = f"“{text[:30]}”"
    if kind is bool:
        if text.lower() not in ("true", "false"):
            raise ValueError(f"{spec.label} must be true or false, not {quoted}.")
        return text.lower() == "true"
    if kind is str:
        if spec.options and text not in spec.options:
            raise ValueError(
                f"{spec.label} must be one of {', '.join(spec.options)}, not {quoted}."
            )
        return text[:500]
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        example = 20 if kind is int else 0.25
        raise ValueError(f"{spec.label} must be a number such as {example}, not {quoted}.")
    low, high = spec.limits
    if not low <= number <= high:
        raise ValueError(
            f"{spec.label} must be between {_plain(low)} and {_plain(high)}, not {quoted}."
        )
    if kind is int and not number.is_integer():
        raise ValueError(f"{spec.label} must be a whole number, not {quoted}.")
    return kind(number)


def _plain(number: float) -> str:
    return f"{number:,.0f}" if number == round(number) and abs(number) < 1e10 else f"{number:g}"
