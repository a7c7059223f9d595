"""Hold samples against theory, like with like."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian, Method, on_grid
from bridgeviz._conditioning.paths import Paths
from bridgeviz._laws.distribution import Distribution

Tick = Callable[[float], None]  # is told the share done, and may raise to stop the work
REFERENCE = 4  # a reference sample is this many times as large as the one held against it
NOISE = 1e-2  # how often an unbiased sample passes the noise limit that plots and tables show
_MOST_VALUES = 2**19  # in one chunk
_CHUNK_SECONDS = 0.1  # so that a newer setting stops the work at once


def ignore(share: float) -> None:
    """A `Tick` for work that nobody watches."""


def part(tick: Tick, k: int, count: int) -> Tick:
    """The `Tick` for the k-th of `count` equal parts of some work."""
    return lambda share: tick((k + share) / count)


def chunks(law: Law, n: int, tick: Tick, first: int = 0, **options: Any) -> Iterator[Paths]:
    """n paths, in chunks of about `_CHUNK_SECONDS`."""
    done, size = 0, 128
    while done < n:
        tick(done / n)
        started = time.perf_counter()
        paths = law.sample(min(size, n - done), first=first + done, **options)
        pace = _CHUNK_SECONDS / max(time.perf_counter() - started, 1e-4)
        done += len(paths)
        size = max(32, min(int(size * pace), _MOST_VALUES // len(paths.times)))
        yield paths


def collect(
    law: Law, n: int, keep: Callable[[Paths], Sequence[Array]], tick: Tick, **options: Any
) -> list[Array]:
    """The columns that `keep` takes from n paths."""
    kept = [keep(paths) for paths in chunks(law, n, tick, **options)]
    return [np.concatenate(column) for column in zip(*kept, strict=True)]


@dataclass(frozen=True)
class Distance:
    """A Kolmogorov-Smirnov distance, and the size of the sample that would give its noise."""

    value: float
    n: float

    @classmethod
    def between(cls, value: float, n: float, others: float) -> "Distance":
        """Of two samples, whose noises add."""
        return cls(value, 1 / (1 / n + 1 / others))

    def limit(self, false_alarm: float) -> float:
        """What an unbiased sample exceeds with at most this chance."""
        return math.sqrt(math.log(2 / false_alarm) / (2 * self.n))


def from_theory(draws: Array, law: Distribution) -> Distance:
    """The largest gap between the two CDFs, on either side of each draw."""
    points, counts = np.unique(draws, return_counts=True)
    above = np.cumsum(counts) / len(draws)
    below = above - counts / len(draws)
    slack = 4 * np.spacing(np.abs(points))  # so that rounding cannot move a draw off an atom
    gaps = above - law.cdf(points + slack), law.cdf(points - slack) - below
    return Distance(float(max(np.max(gaps), 0)), len(draws))


def from_sample(draws: Array, reference: Array) -> Distance:
    """The largest gap between two samples' CDFs."""
    points = np.union1d(draws, reference)
    one, other = (np.searchsorted(np.sort(x), points, "right") / len(x) for x in (draws, reference))
    return Distance.between(float(np.abs(one - other).max()), len(draws), len(reference))


class GridExtrema(NamedTuple):
    """When each path is most extreme on its grid, and its value there."""

    times: Array
    heights: Array


def _grid_extrema(law: Law, name: str, n: int, tick: Tick, **options: Any) -> GridExtrema:
    def keep(paths: Paths) -> list[Array]:
        return list(paths._grid_extremum(name))

    return GridExtrema(*collect(law, n, keep, tick, **options))


@dataclass(frozen=True)
class ExtremumTimes:
    """One method's times of an extremum, and how far they are from what they should be."""

    draws: Array
    distance: Distance
    seconds: float  # that the draws took
    # For a method that has no extremum but its grid's:
    reference: GridExtrema | None = None  # of exact paths on the same grid, which share no noise
    height: Distance | None = None  # how far its values there are from theirs


def extremum_times(
    law: Law,
    name: str,
    method: Method,
    n: int,
    steps: int,
    seed: int,
    tick: Tick = ignore,
    reference: GridExtrema | None = None,
) -> ExtremumTimes:
    """Of the "maximum" or "minimum". An earlier result's `reference` saves drawing it again."""
    started = time.perf_counter()
    if not on_grid(method):
        attribute = f"time_of_{name}"
        steps = steps if isinstance(method, Bayesian) else 1  # only its times depend on the grid
        options = {"steps": steps, "seed": seed, "method": method}
        (draws,) = collect(law, n, lambda paths: [getattr(paths, attribute)], tick, **options)
        seconds = time.perf_counter() - started
        return ExtremumTimes(draws, from_theory(draws, getattr(law, attribute)), seconds)
    parts, grid = 1 if reference else 2, {"steps": steps, "seed": seed}
    found = _grid_extrema(law, name, n, part(tick, 0, parts), method=method, **grid)
    seconds = time.perf_counter() - started
    if reference is None:
        reference = _grid_extrema(law, name, REFERENCE * n, part(tick, 1, 2), first=n, **grid)
    distance, height = map(from_sample, found, reference)
    return ExtremumTimes(found.times, distance, seconds, reference, height)
