"""Results as CSV text, piece by piece. Every layout of paths reads back with `read_series`."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._imputing.drawing import Batch
from bridgeviz._imputing.exits import chances
from bridgeviz._imputing.imputed import Imputed
from bridgeviz._imputing.model import Model

Piece = tuple[str, float]  # some text, and the share of the work done with it
ROWS = 100_000  # about how many lines make a piece
_SOLVED_AT_ONCE = 50  # intervals in a piece, if each needs a law of its own


def imputed(model: Model, batch: Batch, as_bars: bool) -> Iterator[Piece]:
    """Finer bars or points, path after path; with a path column only if there are several."""
    paths, count, done = len(batch.paths), len(batch.rows), 0
    size = max(1, ROWS // batch.steps)
    if not model.brownian.all():
        size = min(size, _SOLVED_AT_ONCE)
    together = max(1, ROWS // (count * batch.steps)) if count <= size else 1
    for first in range(0, paths, together):
        numbers = batch.paths[first : first + together]
        for row in range(0, count, size):
            rows = batch.rows[row : row + size]
            filled = Imputed(model, replace(batch, paths=numbers, rows=rows, wicks=as_bars))
            for frame in _frames(filled, numbers, as_bars):
                if paths == 1:
                    del frame["path"]
                text = frame.to_csv(index=False, header=not done, lineterminator="\n")
                done += len(rows)
                yield text, done / (paths * count)


def size_in_bytes(batch: Batch, some: Imputed) -> int:
    """About how long `imputed` makes a batch, from the first path of some of its intervals."""
    frame = next(_frames(some, batch.paths[-1:], some.bars))
    if len(batch.paths) == 1:
        del frame["path"]
    line = len(frame.to_csv(index=False, header=False, lineterminator="\n")) / len(frame)
    return round(line * len(batch.paths) * len(batch.rows) * batch.steps)


def _frames(filled: Imputed, numbers: range, as_bars: bool) -> Iterator[pd.DataFrame]:
    points = None if as_bars else filled.to_frame()
    for k, number in enumerate(numbers):
        frame = filled.to_bars(k) if points is None else points.iloc[:, k].to_frame("value")
        frame.insert(0, "time", _iso(frame.index))
        frame.insert(0, "path", number)
        yield frame


def exits(model: Model, lower: Array, upper: Array) -> Iterator[Piece]:
    """Lines of time, at_upper, at_lower: one for each interval."""
    intervals = model.intervals
    size = ROWS if model.brownian.all() else _SOLVED_AT_ONCE
    for first in range(0, len(intervals), size):
        rows = np.arange(first, min(first + size, len(intervals)))
        at_upper, at_lower = chances(model, rows, lower[rows], upper[rows])
        times = _iso(intervals.zone.index(intervals.stamps[rows]))
        frame = pd.DataFrame({"time": times, "at_upper": at_upper, "at_lower": at_lower})
        text = frame.to_csv(index=False, header=first == 0, lineterminator="\n")
        yield text, (rows[-1] + 1) / len(intervals)


def _iso(times: pd.DatetimeIndex) -> np.ndarray:
    """ISO 8601, with the offset from UTC if there is a zone. Quicker than pandas' own."""
    wall = times.tz_localize(None)
    text = np.datetime_as_string(wall.to_numpy())
    if times.tz is None:
        return text
    _, first, kind = np.unique(
        wall - times.tz_convert(None), return_index=True, return_inverse=True
    )
    offsets = [times[k].isoformat(timespec="seconds")[len("2024-01-15T09:30:00") :] for k in first]
    return np.strings.add(text, np.array(offsets)[kind])


def write_atomically(target: Path, pieces: Iterable[str]) -> None:
    """The target is whole or untouched, whatever happens on the way.

    The draft lies beside it, not in a private folder, whose rights Windows would let it keep.
    """
    target = target.resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"output={str(target)!r}: must be a regular file")
    if not target.parent.is_dir():
        raise ValueError(f"output={str(target)!r}: its folder does not exist")
    draft = target.with_name(f".bridgeviz-{secrets.token_hex(8)}")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
