"""What a tab shows, and its form on the wire."""

import base64
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Literal

import numpy as np

from bridgeviz._checks import AccuracyWarning
from bridgeviz.plot._style import Figure


@dataclass(frozen=True)
class Handle:
    """A point on a plot that drags a control up and down."""

    name: str
    x: float
    y: float
    least: float = -math.inf
    most: float = math.inf


@dataclass(frozen=True)
class Plot:
    figure: Figure
    title: str = ""
    size: Literal["large", "wide", "most", "half", "strip"] = "large"
    handles: Sequence[Handle] = ()
    picks: tuple[str, Any, Any] | None = (
        None  # a click at x sets this control: from these x, these values
    )


@dataclass(frozen=True)
class View:
    """All text here is shown as text, never as markup."""

    sentence: str
    plots: Sequence[Plot] = ()
    stats: Sequence[tuple[str, str]] = ()
    table: Sequence[Sequence[str]] = ()  # the first row is the header
    notes: Sequence[str] = ()
    controls: dict[str, dict[str, Any]] = field(
        default_factory=dict
    )  # changes to controls, by name


@dataclass(frozen=True)
class Download:
    name: str
    pieces: Iterable[tuple[str, float]]  # text, and the share done

    @classmethod
    def table(cls, name: str, columns: Mapping[str, Any]) -> "Download":
        rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        return cls(
            name, [("".join(",".join(map(str, row)) + "\n" for row in (columns, *rows)), 1.0)]
        )


def cautioned(make: Callable[[], View]) -> View:
    """A view, with a note for each warning about accuracy that its making raised."""
    with warnings.catch_warnings(record=True, action="always", category=AccuracyWarning) as caught:
        view = make()
    notes = [f"Caution: {one.message}." for one in caught or [] if one.category is AccuracyWarning]
    return replace(view, notes=[*dict.fromkeys(notes), *view.notes])


def wire(value: Any) -> Any:
    """Plain JSON, with arrays in plotly.js's own binary form."""
    if is_dataclass(value):
        return {one.name: wire(getattr(value, one.name)) for one in fields(value)}
    if isinstance(value, dict):
        return {key: wire(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [wire(item) for item in value]
    if isinstance(value, np.ndarray):
        finite = np.abs(value[np.isfinite(value)])
        short = finite.size and 1e-30 < 1e-3 * finite.max() < min(np.ptp(finite), 1e30)
        kind = "f4" if short else "f8"  # single precision, where no pixel would show it
        return {
            "dtype": kind,
            "bdata": base64.b64encode(value.astype(f"<{kind}").tobytes()).decode(),
        }
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
