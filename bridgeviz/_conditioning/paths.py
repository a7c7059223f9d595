"""A sample of paths."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, UnsupportedError
from bridgeviz._conditioning.rectify import rectify
from bridgeviz._conditioning.reduce import reduce
from bridgeviz._numerics.noise import path_keys
from bridgeviz._samplers.afterwards import far_extremum, near_extremum
from bridgeviz._samplers.base import LEVEL, TIME

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


class Paths:
    """Paths drawn by `Law.sample`.

    times: shape (steps + 1,).
    values: shape (n, steps + 1).
    seed: the seed that reproduces them.

    The extrema are those of the continuous path, which falls between grid points. Paths drawn by
    the ε rule, and rectified ones, exist on the grid alone, and report the grid's extrema.
    """

    def __init__(
        self, law: Any, times: Array, values: Array, marks: Array, seed: int, numbers: Any,
        on_grid: bool, method: Any,
    ) -> None:  # fmt: skip
        self.times, self.values, self.seed = times, values, seed
        self.law, self.on_grid, self.method, self._numbers = law, on_grid, method, numbers
        self._given, self._marks, self._on_grid = law._given, marks, on_grid
        self._extrema: dict[str, tuple[Array, Array]] = {}

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, which: Any) -> "Paths":
        rows = np.atleast_1d(np.arange(len(self))[which])
        values, marks, numbers = self.values[rows], self._marks[rows], self._numbers[rows]
        return Paths(
            self.law, self.times, values, marks, self.seed, numbers, self.on_grid, self.method
        )

    @staticmethod
    def concatenate(chunks: Any) -> "Paths":
        return joined(list(chunks))

    def __repr__(self) -> str:
        steps = len(self.times) - 1
        return (
            f"<Paths: {len(self):,} × {steps:,} steps of {self._given.process}, seed {self.seed}>"
        )

    @property
    def maximum(self) -> Array:
        return self._extremum("maximum")[1]

    @property
    def minimum(self) -> Array:
        return self._extremum("minimum")[1]

    @property
    def time_of_maximum(self) -> Array:
        return self._extremum("maximum")[0]

    @property
    def time_of_minimum(self) -> Array:
        return self._extremum("minimum")[0]

    @property
    def attained(self) -> NDArray[np.bool_]:
        """Whether each path attained the given extremum. Only the ε rule can fail to."""
        return ~np.isnan(self._marks[:, 0, TIME]) if self._on_grid else np.ones(len(self), bool)

    def _extremum(self, name: str) -> tuple[Array, Array]:
        if name not in self._extrema:
            self._extrema[name] = self._grid_extremum(name) if self._on_grid else self._true(name)
        return self._extrema[name]

    def _grid_extremum(self, name: str) -> tuple[Array, Array]:
        at = self.values.argmax(axis=1) if name == "maximum" else self.values.argmin(axis=1)
        return self.times[at], self.values[np.arange(len(self)), at]

    def _true(self, name: str) -> tuple[Array, Array]:
        given, marks, side = self._given, self._marks, self._given.names.index(name)
        problem, frame = reduce(given)
        for k, draw in enumerate((near_extremum, far_extremum)[: side + 1]):
            if np.isnan(marks[0, k, TIME]):
                if not problem.brownian:
                    raise UnsupportedError(
                        f"the true {name} of {type(given.process).__name__} paths is known only if "
                        f"they are conditioned on it; values.{name[:3]}(axis=1) is the grid's"
                    )
                keys = path_keys(self.seed, self._numbers)
                draw(keys, self.times / given.horizon, frame.inward(self.values), marks)
        level = np.clip(frame.outward(marks[:, side, LEVEL]), *given.span(name))
        return np.clip(marks[:, side, TIME], 0, 1) * given.horizon, level

    def rectified(self) -> "Paths":
        """A copy, rescaled so that a grid point attains the extremum and the ends stay put."""
        given, (name, other) = self._given, self._given.names
        if getattr(given, name) is None or getattr(given, other) is not None:
            raise UnsupportedError("rectified() needs paths conditioned on exactly one extremum")
        _, frame = reduce(given)
        walls, marks = self._marks[:, :1, LEVEL], self._marks.copy()
        r, at = rectify(self.times, frame.inward(self.values) - walls, given.end is not None)
        values = frame.outward(r + walls)
        level = np.clip(frame.outward(walls), *given.span(name))
        values = np.minimum(values, level) if name == "maximum" else np.maximum(values, level)
        values[np.arange(len(self)), at] = level[:, 0]
        values[:, 0] = given.start
        if given.end is not None:
            values[:, -1] = given.end
        marks[:, 0, TIME] = self.times[at] / given.horizon
        return Paths(
            self.law, self.times, values, marks, self.seed, self._numbers, True, self.method
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row a time, one column a path."""
        import pandas as pd

        numbers = pd.Index(self._numbers, name="path")
        return pd.DataFrame(self.values.T, index=pd.Index(self.times, name="t"), columns=numbers)

    def plot(self, **options: Any) -> "Figure":
        """A plotly figure; see `bridgeviz.plot.paths`."""
        from bridgeviz import plot

        return plot.paths(self, **options)


def joined(chunks: list[Paths]) -> Paths:
    """Consecutive chunks as one sample."""
    first = chunks[0]
    values = np.concatenate([chunk.values for chunk in chunks])
    marks = np.concatenate([chunk._marks for chunk in chunks])
    numbers = np.concatenate([chunk._numbers for chunk in chunks])
    return Paths(
        first.law, first.times, values, marks, first.seed, numbers, first.on_grid, first.method
    )
