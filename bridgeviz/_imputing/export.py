"""Results as tables, piece by piece. Every layout of paths reads back with `read_series`."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import BinaryIO

import numpy as np
import pandas as pd

import bridgeviz._writing as writing
from bridgeviz._checks import Array
from bridgeviz._imputing.drawing import Batch
from bridgeviz._imputing.exits import chances
from bridgeviz._imputing.imputed import Imputed
from bridgeviz._imputing.model import Model
from bridgeviz._imputing.zone import Stamps

ROWS = 100_000  # about how many lines make a piece
_SOLVED_AT_ONCE = 50  # intervals in a piece, if each needs a law of its own

Columns = tuple[Stamps, dict[str, Array]]  # times, and values with a row for each path


@dataclass(frozen=True)
class Lines:
    """A table that is made only as it is written."""

    names: list[str]
    rows: int
    pieces: Callable[[], Iterator[pd.DataFrame]]
    ticks_matter: bool = False  # a sheet's dates are too coarse to keep a close from the next open

    def size(self, name: writing.Name) -> int:
        labels = self.names.index("time") + 1
        return writing.size(name, self.rows, len(self.names), labels, width=24 + 3 * labels)

    def write(
        self,
        name: writing.Name,
        progress: writing.Progress | None = None,
        about: dict[str, object] | None = None,
        into: BinaryIO | None = None,
    ) -> None:
        pieces = self.pieces()
        if writing.check(name, self.rows, len(self.names)) == "xlsx" and self.ticks_matter:
            pieces = (piece.astype({"time": str}) for piece in pieces)
        writing.write(name, pieces, rows=self.rows, about=about, into=into, progress=progress)

    def to_bytes(self, name: writing.Name, progress: writing.Progress | None = None) -> bytes:
        self.write(name, progress, into=(file := io.BytesIO()))
        return file.getvalue()


def steps(model: Model, batch: Batch, as_bars: bool) -> Lines:
    """A finer bar for each step, or the points between the steps."""

    def bars(filled: Imputed) -> Columns:
        parts = filled.values[..., :-1], filled.highs, filled.lows, filled.values[..., 1:]
        return filled._instants[:, :-1].ravel(), dict(zip(names, parts, strict=True))

    def points(filled: Imputed) -> Columns:
        return filled._instants[filled._fresh], {"value": filled.values[:, filled._fresh]}

    count, has_bars = len(batch.rows), model.intervals.bars
    names = ["open", "high", "low", "close"] if as_bars else ["value"]
    each = count * batch.steps + (0 if as_bars else count if has_bars else 1)
    batch, sizes = replace(batch, wicks=as_bars), np.full(count, batch.steps)
    lines = _paths(model, batch, names, each, sizes, bars if as_bars else points)
    return replace(lines, ticks_matter=has_bars and not as_bars)


def regular(model: Model, batch: Batch, every: str) -> Lines:
    """The values on a regular calendar. Times between two bars are left out."""
    intervals = model.intervals
    instants, rows = intervals.calendar(every)

    def points(filled: Imputed) -> Columns:
        held = instants[slice(*rows.searchsorted([filled._rows.start, filled._rows.stop]))]
        return held, {"value": filled._values_at(held)}

    sizes = batch.steps + np.bincount(rows, minlength=len(intervals))
    return _paths(model, batch, ["value"], len(instants), sizes, points)


def exits(model: Model, lower: Array, upper: Array) -> Lines:
    """A line for each interval."""
    intervals = model.intervals

    def pieces() -> Iterator[pd.DataFrame]:
        for part in _parts(model, range(len(intervals)), np.ones(len(intervals))):
            rows = np.array(part)
            at_upper, at_lower = chances(model, rows, lower[rows], upper[rows])
            times = intervals.zone.index(intervals.stamps[rows])
            yield pd.DataFrame({"time": times, "at_upper": at_upper, "at_lower": at_lower})

    return Lines(["time", "at_upper", "at_lower"], len(intervals), pieces)


def _paths(
    model: Model,
    batch: Batch,
    names: list[str],
    each: int,
    sizes: np.ndarray,
    columns: Callable[[Imputed], Columns],
) -> Lines:
    """Path after path, of `each` lines; with a path column only if there are several."""
    header = ["path"] * (len(batch.paths) > 1) + ["time", *names]

    def pieces() -> Iterator[pd.DataFrame]:
        parts = _parts(model, batch.rows, sizes)
        together = max(1, ROWS // int(sizes.sum())) if len(parts) == 1 else 1
        for first in range(0, len(batch.paths), together):
            numbers = batch.paths[first : first + together]
            for rows in parts:
                instants, values = columns(Imputed(model, replace(batch, paths=numbers, rows=rows)))
                frame = pd.DataFrame({name: part.ravel() for name, part in values.items()})
                frame["time"] = model.intervals.zone.index(np.tile(instants, len(numbers)))
                frame["path"] = np.repeat(numbers, len(instants))
                if len(frame):
                    yield frame[header]

    return Lines(header, each * len(batch.paths), pieces)


def _parts(model: Model, rows: range, sizes: np.ndarray) -> list[range]:
    """Runs of intervals that are about equally much work."""
    solved = ~model.brownian[rows.start : rows.stop]
    work = np.maximum(sizes, solved * ROWS / _SOLVED_AT_ONCE).cumsum()
    cuts = np.flatnonzero(np.diff(work // ROWS)) + 1
    return [rows[first:last] for first, last in pairwise([0, *cuts, len(rows)])]
