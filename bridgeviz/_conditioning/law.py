"""`condition`, and the law that it returns."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import AccuracyWarning, Array, Seed, real, reals, seed_or_fresh, whole
from bridgeviz._conditioning import drawing
from bridgeviz._conditioning.advice import explained
from bridgeviz._conditioning.given import SAME_TIME, Given, check
from bridgeviz._conditioning.methods import Method, Samplers
from bridgeviz._conditioning.paths import Paths
from bridgeviz._conditioning.sampling import Run, new_records
from bridgeviz._conditioning.solution import Solution
from bridgeviz._laws.distribution import Distribution, check_shares, html_table
from bridgeviz._laws.exit import Exit, check_levels
from bridgeviz._processes import Process

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from plotly.graph_objects import Figure

T = TypeVar("T")


def condition(
    process: Process,
    *,
    start: float,
    end: float | None = None,
    through: "Mapping[float, float] | Iterable[tuple[float, float]] | None" = None,
    maximum: float | tuple[float, float] | None = None,
    minimum: float | tuple[float, float] | None = None,
    horizon: float = 1.0,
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
    whose bounds may be infinite, or None.
    """
    return Law(check(process, start, end, through, maximum, minimum, horizon))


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
            "horizon": self.horizon,
        }
        return {name: value for name, value in facts.items() if value is not None}

    @cached_property
    def probability(self) -> float:
        """The chance of the ranges, given the known points: 1 with none, 0 for an exact value."""
        with explained(self._given):
            return self._solution.probability()

    def at(self, t: float) -> Distribution:
        """The law of the value at time t."""
        t = float(self._times(np.array(real("t", t))))
        with explained(self._given):
            return self._solution.value(t)._named(f"Value at time {t:g}")

    def quantiles(self, t: ArrayLike, q: ArrayLike) -> Array:
        """`at(t).ppf(q)` for many times, shape (len(q), len(t)): quick, and good enough to draw."""
        times, shares = self._times(reals("t", t).ravel()), check_shares("q", q).ravel()
        with explained(self._given):
            return self._solution.quantiles(times, shares)

    def _times(self, t: Array) -> Array:
        outside = (t < 0) | (t > self.horizon * (1 + SAME_TIME))
        if outside.any():
            raise ValueError(
                f"t={t[outside][0]}: must be between 0 and the horizon, {self.horizon}"
            )
        return np.minimum(t, self.horizon) * (t > 1e-100 * self.horizon)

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
        with explained(self._given):
            return self._solution.time_of("maximum")._named("Time of the maximum")

    @cached_property
    def time_of_minimum(self) -> Distribution:
        """The law of the time of the minimum."""
        with explained(self._given):
            return self._solution.time_of("minimum")._named("Time of the minimum")

    def exit(self, lower: float = -math.inf, upper: float = math.inf) -> Exit:
        """Which level a path reaches first within the horizon, and when. Either may be infinite.

        >>> import bridgeviz as bv
        >>> process = bv.GeometricBrownian(sigma=0.1678094)
        >>> bar = bv.condition(process, start=1, end=1.05, maximum=1.12, minimum=0.88)
        >>> round(bar.exit(0.9, 1.1).at_upper, 6)
        0.238377
        """
        lower, upper = check_levels(lower, upper)
        with explained(self._given):
            return self._solution.exit(lower, upper)

    def plot(self, **options: Any) -> "Figure":
        """A plotly figure; see `bridgeviz.plot.law`."""
        from bridgeviz import plot

        return plot.law(self, **options)

    def sample(
        self,
        n: int = 1,
        steps: int | None = None,
        *,
        times: ArrayLike | None = None,
        seed: Seed = None,
        method: Method = None,
        workers: int | None = None,
        first: int = 0,
    ) -> Paths:
        """Draw n paths on `steps` equal steps (100 by default), or at the given `times`.

        seed: path i depends only on the seed and i. None takes a fresh one, and a NumPy Generator
            gives its next. Either is kept in `paths.seed`.
        method: None for the fastest unbiased one, else "meander", "reflection" or `Bayesian(...)`.
        workers: the number of threads; all cores by default.
        first: start at this path of the seed's sequence.
        """
        n, first = whole("n", n, 1), whole("first", first, 0, 2**62)
        seed, grid = seed_or_fresh(seed), drawing.grid(steps, times, self.horizon)
        drawing.check_size(n, len(grid))
        records = new_records(seed, first + np.arange(n))
        with explained(self._given):
            run = self._run(method, grid, workers)
            if run.caution:
                warnings.warn(run.caution, AccuracyWarning, stacklevel=2)
            values = run.draw(records)
        return Paths(self, method, grid, values, records, seed, workers=workers)

    def _run(self, method: Method, grid: Array, workers: int | None) -> Run:
        return Run(self._solution, self._samplers, method, grid, workers)

    def chunks(
        self, n: int, *, size: int | None = None, progress: bool = False, **options: Any
    ) -> Iterator[Paths]:
        """The paths of `sample(n, **options)`, `size` at a time (about 32 MB by default)."""
        jobs = self._jobs(n, size, options)
        return (self.sample(**job) for job in _progress(jobs, n, progress))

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
        jobs = list(self._jobs(n, size, {"workers": 1, **options}))
        futures = client.map(_reduce_chunk, jobs, law=self, function=function, pure=False)
        waiting = zip(_progress(iter(jobs), n, progress), futures, strict=True)
        return [future.result() for _, future in waiting]

    def _jobs(self, n: int, size: int | None, options: dict[str, Any]) -> Iterator[dict[str, Any]]:
        n, first = whole("n", n, 1), whole("first", options.get("first", 0), 0)
        points = len(drawing.grid(options.get("steps"), options.get("times"), self._given.horizon))
        size = max(1, 2**22 // points) if size is None else whole("size", size, 1)
        options = options | {"seed": seed_or_fresh(options.get("seed"))}
        return (options | {"n": min(size, n - k), "first": first + k} for k in range(0, n, size))


def _reduce_chunk(job: dict[str, Any], law: Law, function: Callable[[Paths], T]) -> T:
    return function(law.sample(**job))


def _progress(jobs: Iterator[dict[str, Any]], n: int, show: bool) -> Iterator[dict[str, Any]]:
    from tqdm import tqdm

    with tqdm(total=n, unit=" paths", unit_scale=True, disable=not show) as bar:
        for job in jobs:
            yield job
            bar.update(job["n"])
