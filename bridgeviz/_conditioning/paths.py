"""A sample of paths."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from bridgeviz._checks import Array, Indices, UnsupportedError
from bridgeviz._conditioning.advice import explained
from bridgeviz._conditioning.memory import check_memory
from bridgeviz._conditioning.methods import Method, on_grid
from bridgeviz._conditioning.rectify import rectify
from bridgeviz._conditioning.sampling import RECORD, Records, Run, check_same, new_records
from bridgeviz._curve import Curve
from bridgeviz._curve import at as value_at
from bridgeviz._laws.distribution import html_table
from bridgeviz._laws.problem import NEAR, nearest
from bridgeviz._samplers import drawdowns, extremes
from bridgeviz._samplers.exits import first_exits
from bridgeviz._samplers.pieces import Pieces
from bridgeviz._samplers.tree import values_at

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from bridgeviz._conditioning.law import Law, When

_IN_PARTS = "take them a part at a time, by paths[:k] or law.chunks(...)"
_PROBES = 8  # so many unpickled paths must give again what they had stored
_ROUNDING = 1e-9  # an extremum may be moved this far, in σ√T, to be what was given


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
    law, method, seed: what reproduces them. The seed is None if they were joined from several.
    on_grid: whether they exist on the grid alone, as rectified paths and those of the ε rule do.
        These report the grid's extrema. All others report those of the continuous path.
    """

    _unpickled = False  # and not yet shown to be the paths that this release draws

    def __init__(
        self, law: "Law", method: Method, times: Array, values: Array, records: Records,
        seed: int | None, *, workers: int | None = None,
    ) -> None:  # fmt: skip
        self.law, self.method, self.times, self.values, self.seed = law, method, times, values, seed
        self.on_grid = on_grid(method)
        self._records, self._workers = records, workers

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_from_first_release(state) if "_marks" in state else state)
        self._unpickled = True

    def _with(self, values: Array, records: Records, steps: Iterable[Array] = ()) -> "Paths":
        """`steps` are the lows and highs, if they have been drawn."""
        other = copy.copy(self)
        other.values, other._records, other._unpickled = values, records, self._unpickled
        vars(other).pop("_steps", None)
        if steps := tuple(steps):
            vars(other)["_steps"] = steps
        return other

    @property
    def _drawn_steps(self) -> tuple[Array, ...]:
        return tuple(vars(self).get("_steps", ()))

    def _check_memory(self, what: str, each: int) -> None:
        """For so many more floats for each path."""
        check_memory(f"{what} of {len(self):,} paths", len(self) * each, _IN_PARTS)

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getitem__(self, which: Any) -> "Paths":
        """Some of the paths, by a number, a slice, a list or a mask. `values` has the numbers."""
        if isinstance(which, tuple):
            raise TypeError("paths take one index, for the paths; use paths.values[i, j]")
        rows = np.atleast_1d(np.arange(len(self))[which])
        check_memory(f"a copy of {len(rows):,} paths", len(rows) * self._floats_each, _IN_PARTS)
        steps = (side[rows] for side in self._drawn_steps)
        return self._with(self.values[rows], self._records[rows], steps)

    @property
    def _floats_each(self) -> int:
        return (1 + len(self._drawn_steps)) * len(self.times) + RECORD.itemsize // 8

    def __iter__(self) -> Iterator["Paths"]:
        return (self[i : i + 1] for i in range(len(self)))

    @staticmethod
    def concatenate(chunks: Iterable["Paths"]) -> "Paths":
        """Samples of one law, on one grid and by one method, as one.

        Unless they are different paths of one seed, they are numbered anew and have no seed.
        """
        parts = list(chunks)
        kinds = [(p.law._given, p.method, p.on_grid, p.times.tobytes()) for p in parts]
        if not kinds or any(kind != kinds[0] for kind in kinds):
            raise ValueError("chunks: must be one or more samples of the same law, grid and method")
        floats = sum(len(p) * (p._floats_each + 2) for p in parts)
        check_memory("joining these paths", floats, "keep them apart")
        values, records = [p.values for p in parts], [p._records for p in parts]
        steps = map(np.concatenate, zip(*(p._drawn_steps for p in parts), strict=False))
        joined = parts[0]._with(np.concatenate(values), np.concatenate(records), steps)
        joined._unpickled = any(p._unpickled for p in parts)
        repeats = (np.diff(np.sort(joined._records["number"])) == 0).any()
        if repeats or any(p.seed != joined.seed for p in parts):
            joined.seed, joined._records["number"] = None, np.arange(len(joined))
        return joined

    def __repr__(self) -> str:
        size = f"{len(self):,} × {len(self.times) - 1:,} steps"
        seed = "joined from several samples" if self.seed is None else f"seed {self.seed}"
        return f"<Paths: {size} of {self.law.process}, {seed}>"

    def _repr_html_(self) -> str:
        seed = "several" if self.seed is None else self.seed
        sizes = {"paths": f"{len(self):,}", "steps": f"{len(self.times) - 1:,}", "seed": seed}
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

    def at(self, times: "When") -> Array:
        """The same paths at any times or dates, shape (n, len(times)); (n,) for a single one.

        >>> import bridgeviz as bv
        >>> paths = bv.condition(bv.Brownian(), start=0, maximum=1).sample(5, steps=1, seed=0)
        >>> paths.at([0.25, 0.5]).shape, paths[0].at(paths.time_of_maximum[0]).round(6).tolist()
        ((5, 2), [1.0])
        """
        asked, solution = self.law._times(times, "times"), self.law._solution
        t = asked.ravel()
        self._check_memory(f"taking {len(t):,} values", len(t))
        found, known = np.empty((len(self), len(t))), solution.known_at(t)
        closest = nearest(self.times, t)
        stored = np.abs(self.times[closest] - t) <= 4 * np.spacing(t)
        between = np.flatnonzero(~stored & np.isnan(known))
        unit_times = solution.unit_time(t[between])

        def read(rows: slice, pieces: Pieces) -> None:
            found[rows, between] = solution.outward(values_at(pieces, unit_times))

        found[:] = known
        for column in np.flatnonzero(stored):
            found[:, column] = self.values[:, closest[column]]
        if len(between):
            self._in_detail(read, len(between))
        return found.reshape(len(self), *asked.shape)

    def drawdown(self, relative: bool = False) -> Array:
        """Each continuous path's deepest fall from a running high, or that as a share of the high.

        >>> import bridgeviz as bv
        >>> law = bv.condition(bv.GeometricBrownian(), start=100, end=80, maximum=100, minimum=80)
        >>> law.sample(2, steps=1).drawdown(relative=True).round(6).tolist()
        [0.2, 0.2]
        """
        if not isinstance(relative, bool | np.bool_):
            raise TypeError(f"relative={relative!r}: must be True or False")
        self._check_memory("the drawdown", 1)
        solution, found, relative = self.law._solution, np.empty(len(self)), bool(relative)
        frame = solution.frame

        def read(rows: slice, pieces: Pieces) -> None:
            if frame.geometric or frame.linear:
                scale = drawdowns.exact_scale(frame.origin, frame.scale, frame.geometric, relative)
            else:
                scale = drawdowns.tabulated_scale(pieces, frame.outward, relative)
            ends = solution.outward(drawdowns.peaks_and_troughs(pieces, scale))
            found[rows] = drawdowns.depths(ends, relative)

        self._in_detail(read)
        return found

    def exit(self, lower: float | Curve = -math.inf, upper: float | Curve = math.inf) -> Exits:
        """The level that each continuous path reaches first, as `side`, and its `time`.

        >>> import bridgeviz as bv
        >>> paths = bv.condition(bv.Brownian(), start=0, end=2).sample(3, steps=1)
        >>> paths.exit(upper=1).side.tolist()
        [1, 1, 1]
        """
        lower, upper = self.law._levels(lower, upper)
        solution, start = self.law._solution, self.law.start
        self._check_memory("the exit", 2)
        first_lower, first_upper = (value_at(level, np.zeros(())) for level in (lower, upper))
        found = Exits(np.full(len(self), -1 if start <= first_lower else 1), np.zeros(len(self)))
        # For NEAR, FAR and NEVER.
        signs = np.array([-1, 1, 0] if solution.frame.scale > 0 else [1, -1, 0])

        def read(rows: slice, pieces: Pieces) -> None:
            sides, times = first_exits(pieces, *interval)
            times[times <= 1] = solution.user_time(times[times <= 1])
            found.side[rows], found.time[rows] = signs[sides], times

        if first_lower < start < first_upper:
            interval = solution.interval(lower, upper)
            self._in_detail(read)
        return found

    @property
    def _run(self) -> Run:
        if self.on_grid:
            raise UnsupportedError(
                "rectified paths and those of the ε rule exist on the grid alone, and have nothing "
                "between its points: use values"
            )
        with explained(self.law._given):
            return self.law._run(self.method, self.times, self._workers)

    def _in_detail(self, read: Callable[[slice, Pieces], None], answers: int = 1) -> None:
        """Draw the paths again, and let `read` put its question to them."""
        run = self._run
        with explained(self.law._given):
            if self._unpickled:
                self._check_stored(run)
                self._unpickled = False
            run.in_detail(self._records, read, answers)

    def _check_stored(self, run: Run) -> None:
        """Refuse rather than contradict the extremes that another release had drawn."""
        probes = self[np.linspace(0, len(self) - 1, min(len(self), _PROBES)).astype(int)]
        frame = self.law._solution.frame

        def read(rows: slice, pieces: Pieces) -> None:
            stored = probes._records[rows]
            drawn = ~np.isnan(stored["time"])
            check_same(extremes.of_paths(pieces)[1][drawn], stored["level"][drawn])
            if probes._drawn_steps:
                steps = np.sort(frame.inward(np.array(probes._drawn_steps)[:, rows]), axis=0)
                check_same(extremes.of_steps(pieces, run.times), steps)

        run.in_detail(probes._records, read, 1)

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        solution, grid = self.law._solution, self._run.times
        self._check_memory("drawing the highs and lows", 2 * (len(grid) - 1))
        found = np.empty((2, len(self), len(grid) - 1))

        def read(rows: slice, pieces: Pieces) -> None:
            found[:, rows] = solution.outward(extremes.of_steps(pieces, grid))

        self._in_detail(read)
        lows, highs = found if solution.frame.scale > 0 else found[::-1]
        for values in self.values[:, :-1], self.values[:, 1:]:  # against rounding
            np.minimum(lows, values, out=lows)
            np.maximum(highs, values, out=highs)
        return lows, highs

    def _grid_extremum(self, name: str) -> tuple[Array, Array]:
        """Its times and levels, as the grid alone shows them."""
        at = self.values.argmax(axis=1) if name == "maximum" else self.values.argmin(axis=1)
        return self.times[at], self.values[np.arange(len(self)), at]

    def _extremum(self, name: str) -> tuple[Array, Array]:
        """Its times and levels."""
        if self.on_grid:
            return self._grid_extremum(name)
        self._check_memory(f"the {name}", 6)
        solution, records = self.law._solution, self._records
        side = solution.given.names.index(name)

        def read(rows: slice, pieces: Pieces) -> None:
            (times, levels), some = extremes.of_paths(pieces), records[rows]
            unknown = np.isnan(some["time"])
            some["time"][unknown], some["level"][unknown] = times[unknown], levels[unknown]

        if np.isnan(records["time"][:, side]).any():
            self._in_detail(read)
        times = solution.user_time(np.clip(records["time"][:, side], 0, 1))
        if ties := solution.problem.ties(side):  # they were drawn as lying just off the wall
            tied = solution.times[ties]
            times = tied[nearest(tied, times)]
        r, (least, most) = records["level"][:, side], sorted(solution.problem.sides[side])
        if not np.allclose(r, np.clip(r, least, most), 1e-12, _ROUNDING):
            raise RuntimeError(f"a path's {name} is not what was given: please report this law")
        return times, np.clip(solution.frame.outward(r), *solution.given.span(name))

    def rectified(self) -> "Paths":
        """A copy, rescaled so that a grid point attains the extremum and the ends stay put."""
        given, frame = self.law._given, self.law._solution.frame
        name, other = given.names
        more = getattr(given, other), given.through or None, given.above, given.below
        if getattr(given, name) is None or any(fact is not None for fact in more):
            raise UnsupportedError(
                "rectified() needs paths conditioned on exactly one extremum, with no moving "
                "level and no known point but the ends"
            )
        if not self.on_grid:
            self._extremum(name)
        self._check_memory("a rectified copy", 6 * len(self.times) + 16)  # with its temporaries
        records = self._records.copy()
        walls = records["level"][:, NEAR, None]
        r, at = rectify(self.times, frame.inward(self.values) - walls, given.end is not None)
        values, level = frame.outward(r + walls), np.clip(frame.outward(walls), *given.span(name))
        values = np.minimum(values, level) if name == "maximum" else np.maximum(values, level)
        values[np.arange(len(self)), at] = level[:, 0]
        values[:, 0] = given.start
        if given.end is not None:
            values[:, -1] = given.end
        records["time"][:, NEAR] = self.law._solution.unit_time(self.times[at])
        rectified = self._with(values, records)
        rectified.on_grid = True
        return rectified

    def to_frame(self) -> "pd.DataFrame":
        """One row a time or date, one column a path."""
        import pandas as pd

        self._check_memory("a frame", len(self.times) + 1)
        numbers = pd.Index(self._records["number"], name="path")
        return pd.DataFrame(self.values.T, index=self.law._index(self.times), columns=numbers)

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
