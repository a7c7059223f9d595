"""One sampler on one grid: draw paths, and later draw more of the same paths.

A path is a function of its key. So what lies between its grid points is not stored: the path is
drawn again, in more detail, when that is asked for.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices, UnsupportedError
from bridgeviz._conditioning import drawing
from bridgeviz._conditioning.given import SAME_TIME
from bridgeviz._conditioning.methods import Method, Samplers
from bridgeviz._conditioning.solution import Solution
from bridgeviz._numerics.noise import path_keys
from bridgeviz._samplers.pieces import Pieces, cut

RECORD = np.dtype(
    [
        ("number", np.int64),  # in its seed's sequence
        ("key", np.uint64),
        ("witness", float),  # r at the middle of the grid, by which to know the path again
        ("time", float, 2),  # of the NEAR and the FAR extremum, from 0 to 1; NaN until it is drawn
        ("level", float, 2),  # their r
    ]
)
_SHARING = 3  # a block with inner steps is so much larger, which saves a stiff law a fifth
Records = NDArray[np.void]  # one for each path

_SAME = 1e-6, 1e-5  # relative and absolute: above another processor's rounding, below any redraw


def new_records(seed: int, numbers: Indices) -> Records:
    records = np.empty(len(numbers), RECORD)
    records["number"], records["key"] = numbers, path_keys(seed, numbers)
    return records


def check_same(again: Array, stored: Array) -> None:
    """What was stored of some paths must come out again, in the unit coordinate."""
    if not np.allclose(again, stored, *_SAME):
        raise UnsupportedError(
            "these paths were drawn by another release or on another kind of processor, so what "
            "lies between their grid points is not known here: sample them again"
        )


class Run:
    def __init__(
        self,
        solution: Solution,
        samplers: Samplers,
        method: Method,
        grid: Array,
        workers: int | None,
    ) -> None:
        self._solution, self._workers = solution, workers
        self.times = np.array(solution.unit_time(grid))
        self._known = {0: solution.given.start}  # by column
        if solution.given.end is not None:
            self._known[len(grid) - 1] = solution.given.end
        for t, (_, x) in zip(solution.problem.times[1:], solution.given.through, strict=False):
            column = int(np.searchsorted(self.times, t - SAME_TIME))
            if self.times[column] <= t + SAME_TIME and column < len(grid) - 1:  # but for rounding
                self.times[column], self._known[column] = t, x
        self._sampler = samplers.get(method, self.times)
        self.caution = self._sampler.caution

    def draw(self, records: Records) -> Array:
        """The values, in the user's units. Extrema that come with them go into `records`."""
        values, keys = np.empty((len(records), len(self.times))), records["key"].copy()

        def work(rows: slice) -> None:
            touches, some = self._sampler.draw(keys[rows], values[rows]).touches, records[rows]
            exact = touches["inner"] == touches["outer"]
            whole = touches["until"] - touches["since"] == 1
            some["time"] = np.where(exact | whole, touches["time"], math.nan)
            some["level"] = touches["level"]
            some["witness"] = values[rows, len(self.times) // 2]
            self._outward(values[rows])

        drawing.in_blocks(work, len(keys), self._points(self._sampler.inner_steps), self._workers)
        return values

    def _outward(self, values: Array) -> None:
        solution, given = self._solution, self._solution.given
        solution.outward(values, out=values)
        if solution.frame.geometric and not (values.min() > 0 and values.max() < math.inf):
            raise ValueError(
                f"paths of {given.process} over horizon={given.horizon} leave the range of "
                "floating point: use a smaller sigma, drift or horizon"
            )
        for column, x in self._known.items():
            values[:, column] = x

    def in_detail(
        self, records: Records, read: Callable[[slice, Pieces], None], answers: int
    ) -> None:
        """Call `read` with the pieces of the same paths, some rows at a time.

        It makes so many `answers` for each path.
        """
        middle = self.times[len(self.times) // 2]

        def work(rows: slice) -> None:
            keys = records["key"][rows].copy()
            outline = self._sampler.detail(keys)
            again = outline.values[:, np.searchsorted(outline.times[0], middle)]
            check_same(again, records["witness"][rows])
            read(rows, cut(keys, outline))

        self._sampler.check_detail()
        points = self._points(self._sampler.inner_steps + self._sampler.detail_steps)
        drawing.check_detail(len(records), max(points, len(self.times), answers), self._workers)
        drawing.in_blocks(work, len(records), max(points, answers), self._workers)

    def _points(self, inner_steps: float) -> int:
        """What a path counts for in a block. The paths of one share the work on inner steps."""
        points = len(self.times) + int(min(inner_steps, 1e9))
        return points // _SHARING if inner_steps > _SHARING else points
