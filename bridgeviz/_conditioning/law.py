"""`condition`, and the law that it returns."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numba  # noqa: F401  # first: from the depth of the imports below, it takes 0.15 s more
import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import (
    AccuracyWarning,
    Array,
    Seed,
    caution,
    reals,
    seed_or_fresh,
    whole,
)
from bridgeviz._conditioning import chunks, drawing
from bridgeviz._conditioning.advice import explained
from bridgeviz._conditioning.calendar import Calendar, time_of, times_of
from bridgeviz._conditioning.export import Export
from bridgeviz._conditioning.given import SAME_TIME, Given, check
from bridgeviz._conditioning.levels import exit_levels
from bridgeviz._conditioning.methods import Method, Samplers
from bridgeviz._conditioning.paths import Paths
from bridgeviz._conditioning.sampling import Run, new_records
from bridgeviz._conditioning.solution import Solution
from bridgeviz._conditioning.summary import Summary, summarise
from bridgeviz._curve import Varying
from bridgeviz._laws.distribution import Distribution, check_shares, html_table
from bridgeviz._laws.exit import Exit
from bridgeviz._processes import Process
from bridgeviz._writing import Name

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    import pandas as pd
    from plotly.graph_objects import Figure

T = TypeVar("T")
When = Any  # a time or a date; where it says so, an array of them


def condition(
    process: Process,
    *,
    start: float,
    end: float | None = None,
    through: "Mapping[When, float] | Iterable[tuple[When, float]] | None" = None,
    maximum: float | tuple[float, float] | None = None,
    minimum: float | tuple[float, float] | None = None,
    above: Varying | None = None,
    below: Varying | None = None,
    horizon: float = 1.0,
    dates: Any = None,
) -> "Law":
    """The law of a process on [0, horizon], given where it starts and what else is known.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> law.sample(10, steps=50).maximum.tolist() == [5.0] * 10
    True
    >>> corridor = {"maximum": (-math.inf, 0.6), "minimum": (-0.6, math.inf)}
    >>> round(bv.condition(bv.Brownian(), start=0, end=0, **corridor).probability, 4)
    0.1357

    Without `end` the path is open-ended. `through` maps times to known values. `maximum` and
    `minimum` are the extremes of the whole continuous path. Each is a number, a range (low, high)
    whose bounds may be infinite, or None. The path stays `above` and `below` those levels, each a
    number or a `Curve`; a side has a level or knowledge of its extremum, not both.

    `dates` name evenly spaced times from 0 to the horizon. They are then the default grid, and a
    date may stand wherever a time does.
    """
    return Law(check(process, start, end, through, maximum, minimum, horizon, dates, above, below))


class Law:
    """A conditioned process: its theory and its samplers. Made by `condition`; it pickles.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.OrnsteinUhlenbeck(kappa=2), start=-0.5, minimum=(-1, math.inf))
    >>> round(law.probability, 2), round(law.at(1).median(), 2), round(law.maximum.median(), 2)
    (0.67, 0.04, 0.58)
    """

    def __init__(self, given: Given) -> None:
        self._given = given
        with explained(given):
            self._solution = Solution(given)
        self._samplers = Samplers(self._solution)

    def __reduce__(self) -> tuple[type, tuple[Given]]:
        return Law, (self._given,)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self.given.items())
        return f"condition({self.process}, {arguments})"

    def _repr_html_(self) -> str:
        return html_table(
            f"A law of {self.process}: see .sample(), .plot() and .at()", {**self.given}
        )

    @property
    def process(self) -> Process:
        return self._given.process

    @property
    def start(self) -> float:
        return self._given.start

    @property
    def end(self) -> float | None:
        """None for an open end."""
        return self._given.end

    @property
    def horizon(self) -> float:
        return self._given.horizon

    @property
    def dates(self) -> "pd.DatetimeIndex | None":
        """The names of evenly spaced times from 0 to the horizon, if any were given."""
        return None if self._calendar is None else self._calendar.dates

    @property
    def _calendar(self) -> Calendar | None:
        return self._given.calendar

    @property
    def through(self) -> dict[float, float]:
        """The known points between the ends, by time."""
        return dict(self._given.through)

    @property
    def given(self) -> dict[str, Any]:
        """What is known, so that `condition(law.process, **law.given)` is the same law."""
        facts = {
            "start": self.start,
            "end": self.end,
            "through": self.through or None,
            "maximum": self._given.maximum,
            "minimum": self._given.minimum,
            "above": self._given.above,
            "below": self._given.below,
            "horizon": self.horizon,
            "dates": self._calendar,
        }
        return {name: value for name, value in facts.items() if value is not None}

    @cached_property
    def probability(self) -> float:
        """The chance of the ranges and levels, given the known points; 0 for an exact extremum."""
        with explained(self._given):
            return self._solution.probability()

    def at(self, t: When) -> Distribution:
        """The law of the value at a time or a date."""
        t = float(self._times(time_of(self._calendar, "t", t)))
        with explained(self._given):
            return self._solution.value(t)._named(f"Value at {self._given.when(t)}")

    def quantiles(self, t: When, q: ArrayLike) -> Array:
        """`at(t).ppf(q)` for many times, shape (len(q), len(t)): quick, and good enough to draw."""
        times, shares = self._times(t).ravel(), check_shares("q", q).ravel()
        with explained(self._given):
            return self._solution.quantiles(times, shares)

    def describe(
        self, times: When = None, percentiles: ArrayLike = (0.05, 0.25, 0.5, 0.75, 0.95)
    ) -> "pd.DataFrame":
        """The mean, standard deviation and percentiles of `at(t)`, in a row for each time or date.

        >>> import bridgeviz as bv
        >>> table = bv.condition(bv.Brownian(), start=0, horizon=4).describe()
        >>> table.loc[4, "95%"].round(2).item()
        3.29

        times: by default the law's dates, or else each tenth of the horizon.
        """
        import pandas as pd

        if times is None:
            times = self._calendar.grid if self._calendar else np.linspace(0, self.horizon, 11)
        times, shares = (
            self._times(times, "times").ravel(),
            check_shares("percentiles", percentiles),
        )
        with explained(self._given):
            values = map(self._solution.value, times.tolist())
            rows = [[x.mean(), x.std(), *x.ppf(shares.ravel())] for x in values]
        names = ["mean", "std", *(f"{100 * share:.10g}%" for share in shares.flat)]
        return pd.DataFrame(rows, self._index(times), names, float)

    def summary(self) -> Summary:
        """The end's `median` and 90% range from `low` to `high`, and the `chance` beforehand.

        >>> import bridgeviz as bv
        >>> law = bv.condition(bv.GeometricBrownian(sigma=0.25), start=100, minimum=70)
        >>> [round(figure, 2) for figure in law.summary()]
        [77.39, 70.59, 98.23, 0.18]

        The chance is `probability`, but with each exact extremum taken as "that far or further":
        here, that of falling to 70 at all. It is None if nothing is given but points, or, with an
        `AccuracyWarning`, if it is beyond the numerics.
        """
        return self._summary

    @cached_property
    def _summary(self) -> Summary:
        return summarise(self)

    def time_of(self, dates: When) -> Any:
        """The time of a date, or of each of them."""
        return self._times(dates, "dates")[()]

    def date_of(self, times: ArrayLike) -> Any:
        """The date of a time, or of each of them. A time that never comes gives NaT."""
        if self._calendar is None:
            raise ValueError("this law has no dates: give condition(..., dates=)")
        t = reals("times", times)
        if t.ndim > 1:
            raise ValueError(f"times has shape {t.shape}: must be a number or a list")
        t[t < math.inf] = self._times(t[t < math.inf], "times")
        dates = self._calendar.index(t.ravel())
        return dates if t.ndim else dates[0]

    def _times(self, when: When, name: str = "t") -> Array:
        """Numbers or dates, as an array of times within the horizon."""
        t = times_of(self._calendar, name, when)
        outside = (t < 0) | (t > self.horizon * (1 + SAME_TIME))
        if outside.any():
            raise ValueError(
                f"{name}={t[outside][0]}: must be between 0 and the horizon, {self.horizon}"
            )
        return np.asarray(np.minimum(t, self.horizon) * (t > 1e-100 * self.horizon))

    def _index(self, times: Array) -> "pd.Index":
        """The labels of a frame's rows."""
        import pandas as pd

        return self._calendar.index(times) if self._calendar else pd.Index(times, name="t")

    @cached_property
    def maximum(self) -> Distribution:
        """The law of the maximum: a single point if it was given as a number."""
        with explained(self._given):
            return self._solution.extremum("maximum")._named("Maximum")

    @cached_property
    def minimum(self) -> Distribution:
        """The law of the minimum."""
        with explained(self._given):
            return self._solution.extremum("minimum")._named("Minimum")

    @cached_property
    def time_of_maximum(self) -> Distribution:
        """The law of the time of the maximum."""
        return self._time_of("maximum")

    @cached_property
    def time_of_minimum(self) -> Distribution:
        """The law of the time of the minimum."""
        return self._time_of("minimum")

    def _time_of(self, name: str) -> Distribution:
        with explained(self._given):
            time = self._solution.time_of(name)._named(f"Time of the {name}")
        time._calendar = self._calendar
        return time

    def exit(self, lower: Varying = -math.inf, upper: Varying = math.inf) -> Exit:
        """Which level a path reaches first within the horizon, and when. Either may be a `Curve`.

        >>> import bridgeviz as bv
        >>> process = bv.GeometricBrownian(sigma=0.1678094)
        >>> bar = bv.condition(process, start=1, end=1.05, maximum=1.12, minimum=0.88)
        >>> round(bar.exit(0.9, 1.1).at_upper, 6)
        0.238377
        """
        lower, upper = self._levels(lower, upper)
        with explained(self._given):
            return self._solution.exit(lower, upper)._dated(self._calendar)

    def _levels(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """Those of an exit, checked: each a float, or a Curve by times."""
        return exit_levels(self._given, lower, upper)

    def plot(self, **options: Any) -> "Figure":
        """A plotly figure; see `bridgeviz.plot.law`."""
        from bridgeviz import plot

        return plot.law(self, **options)

    def sample(
        self,
        n: int = 1,
        steps: int | None = None,
        *,
        times: When = None,
        seed: Seed = None,
        method: Method = None,
        workers: int | None = None,
        first: int = 0,
    ) -> Paths:
        """Draw n paths on `steps` equal steps, or at `times`; by default at the dates, or on 100.

        seed: path i depends only on the seed and i. None takes a fresh one, and a NumPy Generator
            gives its next. Either is kept in `paths.seed`.
        method: None for the fastest unbiased one, else "meander", "reflection" or `Bayesian(...)`.
        workers: the number of threads; all cores by default.
        first: start at this path of the seed's sequence.
        """
        n, first = whole("n", n, 1), whole("first", first, 0, 2**62)
        if steps is not None:  # before the grid takes its room
            drawing.check_size(n, whole("steps", steps, 1, drawing.MOST_STEPS) + 1)
        seed, grid = seed_or_fresh(seed), self._grid(steps, times)
        drawing.check_size(n, len(grid))
        records = new_records(seed, first + np.arange(n))
        with explained(self._given):
            run = self._run(method, grid, workers)
            if run.caution:
                caution(AccuracyWarning(run.caution), stacklevel=2)
            values = run.draw(records)
        return Paths(self, method, grid, values, records, seed, workers=workers)

    def _grid(self, steps: int | None, times: When) -> Array:
        if times is not None:
            times = times_of(self._calendar, "times", times)
        elif steps is None and self._calendar:
            steps = len(self._calendar) - 1
        return drawing.grid(steps, times, self.horizon)

    def _run(self, method: Method, grid: Array, workers: int | None) -> Run:
        return Run(self._solution, self._samplers, method, grid, workers)

    def export(self, name: Name, n: int = 1, steps: int | None = None, **options: Any) -> Export:
        """Write n paths to a CSV, xlsx or Parquet file; see `bridgeviz.Export`."""
        export = Export(self, name, n, steps, **options)
        export.write()
        return export

    def chunks(
        self, n: int, *, size: int | None = None, progress: bool = False, **options: Any
    ) -> Iterator[Paths]:
        """The paths of `sample(n, **options)`, `size` at a time (about 32 MB by default)."""
        jobs = chunks.jobs(self, n, size, options)
        return (self.sample(**job) for job in chunks.with_progress(jobs, n, progress))

    def map_chunks(
        self,
        function: Callable[[Paths], T],
        n: int,
        *,
        size: int | None = None,
        client: Any = None,
        progress: bool = False,
        **options: Any,
    ) -> list[T]:
        """`function` of each chunk, in order. With a Dask `client`, each runs where it is drawn."""
        if client is None:
            return list(map(function, self.chunks(n, size=size, progress=progress, **options)))
        jobs = list(chunks.jobs(self, n, size, {"workers": 1, **options}))
        return chunks.on_cluster(client, self, function, jobs, progress)
