"""What a tab shows, and its form on the wire."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
