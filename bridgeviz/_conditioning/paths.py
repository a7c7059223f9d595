"""A sample of paths."""

import copy
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from bridgeviz._checks import Array, Indices, UnsupportedError
from bridgeviz._conditioning.advice import explained
from bridgeviz._conditioning.methods import Bayesian, Method
from bridgeviz._conditioning.rectify import rectify
from bridgeviz._conditioning.sampling import Records, Run, new_records
from bridgeviz._laws.distribution import html_table
from bridgeviz._laws.exit import check_levels
from bridgeviz._laws.problem import NEAR
from bridgeviz._numerics.noise import Keys
from bridgeviz._samplers import extremes
from bridgeviz._samplers.exits import first_exits
from bridgeviz._samplers.outline import Outline

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from bridgeviz._conditioning.law import Law


class Exits(NamedTuple):
    """How each path left an interval."""

    side: Indices  # 1 at the upper level, −1 at the lower, 0 for neither
    time: Array  # infinite for neither


class Paths:
    """Paths drawn by `Law.sample`.

    >>> import bridgeviz as bv
    >>> paths = bv.condition(bv.Brownian(), start=0, maximum=1).sample(9, steps=4, seed=0)
    >>> np.asarray(paths).shape, paths[2:5].highs.shape
    ((9, 5), (3, 4))
    >>> bool((paths.highs.max(axis=1) == 1).all()), bool(paths.values.max() < 1)
    (True, True)

    times: shape (steps + 1,).
    values: shape (n, steps + 1).
    law, method, seed: what reproduces them.
    on_grid: whether they exist on the grid alone, as rectified paths and those of the ε rule do.
        These report the grid's extrema. All others report those of the continuous path.
    """

    def __init__(
        self, law: "Law", method: Method, times: Array, values: Array, records: Records, seed: int,
        *, workers: int | None = None,
    ) -> None:  # fmt: skip
        self.law, self.method, self.times, self.values, self.seed = law, method, times, values, seed
        self.on_grid = isinstance(method, Bayesian) and method.epsilon is not None
        self._records, self._workers = records, workers

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_from_first_release(state) if "_marks" in state else state)

    def _with(self, values: Array, records: Records) -> "Paths":
        other = copy.copy(self)
        other.values, other._records = values, records
        vars(other).pop("_steps", None)
        return other

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, which: Any) -> "Paths":
        """Some of the paths, by a number, a slice, a list or a mask. `values` has the numbers."""
        if isinstance(which, tuple):
            raise TypeError("paths take one index, for the paths; use paths.values[i, j]")
        rows = np.atleast_1d(np.arange(len(self))[which])
        return self._with(self.values[rows], self._records[rows])

    def __iter__(self) -> Iterator["Paths"]:
        return (self[i : i + 1] for i in range(len(self)))

    @staticmethod
    def concatenate(chunks: Iterable["Paths"]) -> "Paths":
        """Samples of one law, on one grid and by one method, as one."""
        parts = list(chunks)
        kinds = [(p.law._given, p.method, p.on_grid, p.times.tobytes()) for p in parts]
        if not kinds or any(kind != kinds[0] for kind in kinds):
            raise ValueError("chunks: must be one or more samples of the same law, grid and method")
        values, records = [p.values for p in parts], [p._records for p in parts]
        return parts[0]._with(np.concatenate(values), np.concatenate(records))

    def __repr__(self) -> str:
        size = f"{len(self):,} × {len(self.times) - 1:,} steps"
        return f"<Paths: {size} of {self.law.process}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        sizes = {"paths": f"{len(self):,}", "steps": f"{len(self.times) - 1:,}", "seed": self.seed}
        return html_table(
            f"Paths of {self.law.process}: see .values and .plot()", sizes | self.law.given
        )

    @property
    def maximum(self) -> Array:
        """Of each path."""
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
    def highs(self) -> Array:
        """The true maximum within each step, shape (n, steps). Drawn jointly with `lows`."""
        return self._steps[1]

    @property
    def lows(self) -> Array:
        """The true minimum within each step."""
        return self._steps[0]

    @property
    def attained(self) -> NDArray[np.bool_]:
        """Whether each path attained the given extremum. Only the ε rule can fail to."""
        return ~np.isnan(self._records["time"][:, NEAR]) | (not self.on_grid)

    def exit(self, lower: float = -math.inf, upper: float = math.inf) -> Exits:
        """The level that each continuous path reaches first, as `side`, and its `time`.

        >>> import bridgeviz as bv
        >>> paths = bv.condition(bv.Brownian(), start=0, end=2).sample(3, steps=1)
        >>> paths.exit(upper=1).side.tolist()
        [1, 1, 1]
        """
        lower, upper = check_levels(lower, upper)
        solution, start = self.law._solution, self.law.start
        found = Exits(np.full(len(self), -1 if start <= lower else 1), np.zeros(len(self)))
        # For NEAR, FAR and NEVER.
        signs = np.array([-1, 1, 0] if solution.frame.scale > 0 else [1, -1, 0])

        def read(rows: slice, keys: Keys, outline: Outline) -> None:
            sides, times = first_exits(keys, outline, *solution.interval(lower, upper))
            found.side[rows], found.time[rows] = signs[sides], times * self.law.horizon

        if lower < start < upper:
            with self._drawn_again() as run:
                run.in_detail(self._records, read)
        return found

    @contextmanager
    def _drawn_again(self) -> Iterator[Run]:
        if self.on_grid:
            raise UnsupportedError(
                "rectified paths and those of the ε rule exist on the grid alone, and have nothing "
                "between its points: use values"
            )
        with explained(self.law._given):
            yield self.law._run(self.method, self.times, self._workers)

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        solution, found = self.law._solution, np.empty((2, len(self), len(self.times) - 1))

        def read(rows: slice, keys: Keys, outline: Outline) -> None:
            found[:, rows] = solution.outward(np.array(extremes.of_steps(keys, outline, run.times)))

        with self._drawn_again() as run:
            run.in_detail(self._records, read)
        lows, highs = found if solution.frame.scale > 0 else found[::-1]
        for values in self.values[:, :-1], self.values[:, 1:]:  # against rounding
            np.minimum(lows, values, out=lows)
            np.maximum(highs, values, out=highs)
        return lows, highs

    def _extremum(self, name: str) -> tuple[Array, Array]:
        """Its times and levels."""
        if self.on_grid:
            at = self.values.argmax(axis=1) if name == "maximum" else self.values.argmin(axis=1)
            return self.times[at], self.values[np.arange(len(self)), at]
        solution, records = self.law._solution, self._records
        side = solution.given.names.index(name)

        def read(rows: slice, keys: Keys, outline: Outline) -> None:
            (times, levels), some = extremes.of_paths(keys, outline), records[rows]
            unknown = np.isnan(some["time"])
            some["time"][unknown], some["level"][unknown] = times[unknown], levels[unknown]

        if np.isnan(records["time"][:, side]).any():
            with self._drawn_again() as run:
                run.in_detail(self._records, read)
        times = np.clip(records["time"][:, side], 0, 1) * self.law.horizon
        if ties := solution.problem.ties(side):  # they were drawn as lying just off the wall
            tied = solution.times[ties]
            times = tied[np.searchsorted((tied[1:] + tied[:-1]) / 2, times)]
        return times, np.clip(
            solution.frame.outward(records["level"][:, side]), *solution.given.span(name)
        )

    def rectified(self) -> "Paths":
        """A copy, rescaled so that a grid point attains the extremum and the ends stay put."""
        given, frame = self.law._given, self.law._solution.frame
        name, other = given.names
        if getattr(given, name) is None or getattr(given, other) is not None or given.through:
            raise UnsupportedError(
                "rectified() needs paths conditioned on exactly one extremum, and on no known "
                "point but the ends"
            )
        if not self.on_grid:
            self._extremum(name)
        records = self._records.copy()
        walls = records["level"][:, NEAR, None]
        r, at = rectify(self.times, frame.inward(self.values) - walls, given.end is not None)
        values, level = frame.outward(r + walls), np.clip(frame.outward(walls), *given.span(name))
        values = np.minimum(values, level) if name == "maximum" else np.maximum(values, level)
        values[np.arange(len(self)), at] = level[:, 0]
        values[:, 0] = given.start
        if given.end is not None:
            values[:, -1] = given.end
        records["time"][:, NEAR] = self.times[at] / given.horizon
        rectified = self._with(values, records)
        rectified.on_grid = True
        return rectified

    def to_frame(self) -> "pd.DataFrame":
        """One row a time, one column a path."""
        import pandas as pd

        numbers = pd.Index(self._records["number"], name="path")
        return pd.DataFrame(self.values.T, index=pd.Index(self.times, name="t"), columns=numbers)

    def plot(self, **options: Any) -> "Figure":
        """A plotly figure; see `bridgeviz.plot.paths`."""
        from bridgeviz import plot

        return plot.paths(self, **options)


def _from_first_release(state: dict[str, Any]) -> dict[str, Any]:
    """Paths pickled by 0.1.0 keep their values, and the extrema that had been drawn."""
    from bridgeviz._conditioning.law import Law

    records = new_records(state["seed"], state["_first"] + np.arange(len(state["values"])))
    marks = state["_marks"]
    records["witness"], records["time"], records["level"] = math.nan, marks[..., 0], marks[..., 1]
    paths = Paths(
        Law(state["_given"]), None, state["times"], state["values"], records, state["seed"]
    )
    return vars(paths) | {"on_grid": state["_on_grid"]}
