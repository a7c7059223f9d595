"""Results as CSV text, piece by piece. Every layout reads back with `read_series`."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._imputing.filler import Filler
from bridgeviz._imputing.impute import Imputed

Piece = tuple[str, float]  # some text, and the share of the work done with it
ROWS = 100_000  # about how many lines make a piece


def sampled(times: Array, values: Array, first: int) -> str:
    """Lines of path, t, value; with a header if they begin at path 0."""
    stamps = [f",{t!r}," for t in times.tolist()]
    lines = (
        f"{first + i}{stamp}{value!r}\n"
        for i, row in enumerate(values.tolist())
        for stamp, value in zip(stamps, row, strict=True)
    )
    return "path,t,value\n" * (first == 0) + "".join(lines)


def imputed(filler: Filler, paths: int, bars: bool) -> Iterator[Piece]:
    """Finer bars or points, path after path; with a path column only if there are several."""
    count, done = len(filler.intervals), 0
    size = max(1, (ROWS if filler.brownian else min(ROWS, 50 * filler.steps)) // filler.steps)
    together = max(1, ROWS // (count * filler.steps)) if count <= size else 1
    for first in range(0, paths, together):
        for row in range(0, count, size):
            rows = range(row, min(row + size, count))
            filled = Imputed(filler, range(first, min(first + together, paths)), rows)
            points = None if bars else filled.to_frame()
            for k in range(len(filled.values)):
                frame = filled.to_bars(k) if points is None else points.iloc[:, k].to_frame("value")
                frame.insert(0, "time", np.datetime_as_string(frame.index.to_numpy()))
                if paths > 1:
                    frame.insert(0, "path", first + k)
                text = frame.to_csv(index=False, header=not done, lineterminator="\n")
                done += len(rows)
                yield text, done / (paths * count)


def write_atomically(target: Path, pieces: Iterable[str]) -> None:
    """The target is whole or untouched, whatever happens on the way."""
    target = target.resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"output={str(target)!r}: must be a regular file")
    if not target.parent.is_dir():
        raise ValueError(f"output={str(target)!r}: its folder does not exist")
    with tempfile.TemporaryDirectory(prefix=".bridgeviz-", dir=target.parent) as folder:
        draft = Path(folder, target.name)
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
