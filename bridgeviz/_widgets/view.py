"""What a tab shows. All text here is shown as text, never as markup."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import AccuracyWarning, cautions
from bridgeviz._widgets.form import Looks, Offer

Size = Literal["large", "wide", "most", "half", "strip", "lead", "small"]

Tone = Literal["ink", "level", "good", "bad"]


@dataclass(frozen=True)
class Handle:
    """A dot on a plot that drags the control `name`, between `least` and `most`.

    In ink it marks a point. In any other tone it marks a level, and may slide along it from `x` to
    keep clear of labels and of other dots.
    """

    name: str
    x: float
    y: float | None  # None puts it on the x axis, along which it then moves
    least: float = -math.inf
    most: float = math.inf
    label: str = ""  # the name, if empty; a space makes a small, bare dot
    tone: Tone = "ink"
    line: bool = False  # whether the whole level can be dragged
    origin: float = 0.0  # the control holds the dot's height above this


@dataclass(frozen=True)
class Picks:
    """A click between one of `starts` and the next sets the control `name` to that one's value."""

    name: str
    starts: Sequence[float]
    values: Sequence[object]


@dataclass(frozen=True)
class Pins:
    """A click adds a point to the control `name`. Its points can be dragged and removed."""

    name: str
    text: str  # the points, as the control shows them
    left: float  # they stay between these two
    right: float


@dataclass(frozen=True)
class Plot:
    figure: object  # a plotly figure, or its dictionary
    title: str = ""
    size: Size = "large"
    handles: Sequence[Handle] = ()
    picks: Picks | None = None
    pins: Pins | None = None
    dates: Sequence[
        float
    ] = ()  # on a date axis: in milliseconds, of even steps from 0 to `horizon`
    horizon: float = 1.0


@dataclass(frozen=True)
class Blank:
    """Keeps the place of a plot that does not apply, or is not ready."""

    title: str
    reason: str
    offers: Sequence[Offer] = ()
    size: Size = "large"
    pending: bool = False  # its plot is still to come, so the last one stays meanwhile


@dataclass(frozen=True)
class Aside:
    """A box above a view, on a matter of its own."""

    sentence: str
    stats: Sequence[tuple[str, str, str]] = ()  # labels, values, and how sure each is
    offers: Sequence[Offer] = ()  # the first is the main one


@dataclass(frozen=True)
class View:
    sentence: str
    plots: Sequence[Plot | Blank] = ()
    stats: Sequence[tuple[str, str]] = ()  # labels and values
    table: Sequence[Sequence[str]] = ()  # the first row is the header
    notes: Sequence[str] = ()  # small, at the foot
    cautions: Sequence[str] = ()  # in a banner, at the top
    offers: Sequence[Offer] = ()
    controls: Looks = field(default_factory=dict)  # what only the work could tell about them
    hint: str = ""  # what can be done on the plots; it goes under the sentence
    download_size: str = ""
    empty: bool = False  # the tab does not apply, so there is nothing to copy or download
    quote: str | None = ""  # figures that follow the sentence; None if they are still to come
    actions: Sequence[Offer] = ()  # quiet buttons, beside the hint
    aside: Aside | None = None

    @property
    def figures(self) -> list[object]:
        return [plot.figure for plot in self.plots if isinstance(plot, Plot)]


@dataclass(frozen=True)
class Plan:
    """What a download would be, said before it is made."""

    sentence: str
    possible: bool = True
    code: str = ""  # that makes it elsewhere, if the page cannot
    offers: Sequence[Offer] = ()


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes

    @classmethod
    def table(cls, name: str, columns: Mapping[str, ArrayLike]) -> "Download":
        rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
        lines = [",".join(map(str, row)) + "\n" for row in (columns, *rows)]
        return cls(name, "".join(lines).encode())


def cautioned(make: Callable[[], View]) -> View:
    """A view, with a caution for each warning about accuracy that its making raised."""
    with cautions() as caught:
        view = make()
    raised = [sentence(one) for one in caught if isinstance(one, AccuracyWarning)]
    return replace(view, cautions=[*dict.fromkeys(raised), *view.cautions])


def sentence(message: object) -> str:
    """An error or a warning, with a capital and a full stop. A symbol keeps its case."""
    text = str(message).rstrip(".")
    first_word = text.partition(" ")[0]
    if len(first_word) > 1 and first_word.isalpha():
        text = text[0].upper() + text[1:]
    return f"{text}."
