"""`condition`, and the law that it returns."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, UnsupportedError, real, seed_or_fresh, whole
from bridgeviz._conditioning import drawing
from bridgeviz._conditioning.methods import Bayesian, Method, check_method, choose
from bridgeviz._conditioning.paths import Paths
from bridgeviz._conditioning.reduce import Given, check, reduce
from bridgeviz._conditioning.solution import Solution
from bridgeviz._laws.brownian import TIE
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.families import Atoms, Clock, Normal, Tabulated
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics.noise import path_keys
from bridgeviz._processes import Process
from bridgeviz._samplers.base import LEVEL, TIME, Sampler

T = TypeVar("T")


def condition(
    process: Process,
    *,
    start: float,
    end: float | None = None,
    maximum: float | tuple[float, float] | None = None,
    minimum: float | tuple[float, float] | None = None,
    horizon: float = 1.0,
) -> "Law":
    """The law of a process on [0, horizon], given where it starts and what else is known.

    Without `end` the path is open-ended. `maximum` and `minimum` are the extremes of the whole
    continuous path: give either, both or neither. One of them alone may be a range (low, high),
    with infinite bounds allowed, for Brownian and geometric processes.
    """
    return Law(check(process, start, end, maximum, minimum, horizon))


class Law:
    """A conditioned process: its theory and its samplers. Made by `condition`; it pickles."""

    def __init__(self, given: Given) -> None:
        self._given = given
        self._solution = Solution(*reduce(given))
        self._last: tuple[Method, Array, Sampler] | None = None

    def __reduce__(self) -> tuple[type, tuple[Given]]:
        return Law, (self._given,)

    def __repr__(self) -> str:
        known = vars(self._given).items()
        arguments = [f"{name}={value}" for name, value in known if value is not None][1:]
        return f"condition({self._given.process}, {', '.join(arguments)})"

    @property
    def process(self) -> Process:
        return self._given.process

    @property
    def start(self) -> float:
        return self._given.start

    @property
    def end(self) -> float | None:
        return self._given.end

    @property
    def horizon(self) -> float:
        return self._given.horizon

    @property
    def through(self) -> dict[float, float]:
        return {}

    @property
    def given(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self._given).items() if v is not None and k != "process"}

    def quantiles(self, t: ArrayLike, q: ArrayLike) -> Array:
        times, shares = np.atleast_1d(t) / self.horizon, np.atleast_1d(q)
        found = np.full((len(shares), len(times)), self.start)
        found[:, times >= 1] = self.end or 0
        free = (times > 0) & ((times < 1) | (self.end is None))
        found[:, free] = self._solution.bands(times[free], shares)
        return found

    def plot(self, **options: Any) -> Any:
        from bridgeviz import plot

        return plot.law(self, **options)

    @property
    def probability(self) -> float:
        """The chance of an extremum's given range: 1 if none is given, 0 for an exact value."""
        if self._solution.problem.heights is None:
            return 0.0 if self._solution.problem.walls else 1.0
        return math.exp(self._solution.ranged.log_probability)

    def at(self, t: float) -> Distribution:
        """The law of the value at time t."""
        given, solution, t = self._given, self._solution, real("t", t)
        if not 0 <= t <= given.horizon * (1 + 1e-12):
            raise ValueError(f"t={t}: must be between 0 and the horizon, {given.horizon}")
        share, left = min(t / given.horizon, 1.0), max(given.horizon - t, 0) / given.horizon
        if share == 0 or (left == 0 and given.end is not None):
            return Atoms(given.end if share and given.end is not None else given.start)
        if solution.gaussian:
            mean, deviation = solution.normal(np.array(share), np.array(left))
            return Normal(float(mean), float(deviation), solution.frame)
        support = given.span("minimum")[0], given.span("maximum")[1]
        return Tabulated(solution.value(share, left), solution.frame, support)

    @cached_property
    def time_of_maximum(self) -> Distribution:
        """The law of the time of the maximum."""
        return self._time_of("maximum")

    @cached_property
    def time_of_minimum(self) -> Distribution:
        """The law of the time of the minimum."""
        return self._time_of("minimum")

    @cached_property
    def maximum(self) -> Distribution:
        """The law of the maximum itself: a single point unless it is free or given as a range."""
        return self._extremum("maximum")

    @cached_property
    def minimum(self) -> Distribution:
        """The law of the minimum itself."""
        return self._extremum("minimum")

    def _time_of(self, name: str) -> Distribution:
        solution, wall = self._side(name)
        ties, horizon = self._ties(wall), self._given.horizon
        if ties:
            return Atoms(*(tie * horizon for tie in ties))
        return Tabulated(solution.time(wall), Clock(horizon), (0.0, horizon))

    def _extremum(self, name: str) -> Distribution:
        value = getattr(self._given, name)
        if isinstance(value, float):
            return Atoms(value)
        solution, _ = self._side(name)
        density = solution.ranged.extremum(solution.depth)
        return Tabulated(density, solution.frame, self._given.span(name))

    def _side(self, name: str) -> tuple[Solution, int]:
        given = self._given
        if getattr(given, name) is not None:
            return self._solution, NEAR if name == given.names[0] else FAR
        if not (self._solution.gaussian and self._solution.problem.brownian):
            raise UnsupportedError(
                f"this law is not conditioned on its {name}, and has no theory for it: "
                f"pass {name}= to condition()"
            )
        free = Given(**{**vars(given), name: (-math.inf, math.inf)})
        return Solution(*reduce(free)), NEAR

    def _ties(self, wall: int) -> list[float]:
        """The ends, as times 0 and 1, that lie on a wall."""
        problem = self._solution.problem
        level, slack = (0.0, TIE) if wall == NEAR else (problem.width, 1e-13 * problem.width)
        ends = [problem.start] + ([] if problem.end is None else [problem.end])
        return [t for t, r in enumerate(ends) if problem.walls & wall and abs(r - level) <= slack]

    def sample(
        self,
        n: int = 1,
        steps: int | None = None,
        *,
        times: ArrayLike | None = None,
        seed: int | None = None,
        method: Method = None,
        workers: int | None = None,
        first: int = 0,
    ) -> Paths:
        """Draw n paths on `steps` equal steps (100 by default), or at the given `times`.

        seed: path i depends only on the seed and i. None takes a fresh one, kept in `paths.seed`.
        method: None for the fastest unbiased one, else "meander", "reflection" or `Bayesian(...)`.
        workers: the number of threads; all cores by default.
        first: start at this path of the seed's sequence.
        """
        n, first = whole("n", n, 1), whole("first", first, 0, 2**62)
        seed, grid = seed_or_fresh(seed), drawing.grid(steps, times, self._given.horizon)
        drawing.check_size(n, len(grid))
        sampler = self._sampler(method, grid)
        values, marks = np.empty((n, len(grid))), np.full((n, 2, 2), math.nan)
        keys, problem = path_keys(seed, first + np.arange(n)), self._solution.problem
        for side, level in enumerate((0.0, problem.width)[: problem.walls.bit_count()]):
            marks[:, side, LEVEL] = level

        def work(rows: slice) -> None:
            sampler(keys[rows], values[rows], marks[rows])
            self._leave(values[rows], marks[rows])

        drawing.in_blocks(work, n, len(grid), workers)
        on_grid = isinstance(method, Bayesian) and method.epsilon is not None
        for side, wall in enumerate((NEAR, FAR)):
            if (ties := self._ties(wall)) and not on_grid:
                marks[:, side, TIME] = ties[0] if len(ties) == 1 else marks[:, side, TIME].round()
        return Paths(self, grid, values, marks, seed, first + np.arange(n), on_grid, method)

    def _sampler(self, method: Method, grid: Array) -> Sampler:
        """The last sampler is kept, so that chunks share its tables."""
        check_method(method)
        last, times = self._last, grid / self._given.horizon
        if last is None or last[0] != method or not np.array_equal(last[1], times):
            last = self._last = method, times, choose(self._solution, method, times)
        return last[2]

    def _leave(self, values: Array, marks: Array) -> None:
        """Back to the user's units, in place, with what was given held to the last bit."""
        given, frame = self._given, self._solution.frame
        frame.outward(values, out=values)
        if self._solution.problem.walls != NEAR:  # else r ≥ 0 already keeps the bound
            np.clip(values, given.span("minimum")[0], given.span("maximum")[1], out=values)
        if frame.geometric and not (values.min() > 0 and values.max() < math.inf):
            raise ValueError(
                f"paths of {given.process} over horizon={given.horizon} leave the range of "
                "floating point: use a smaller sigma, drift or horizon"
            )
        values[:, 0] = given.start
        if given.end is not None:
            values[:, -1] = given.end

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
