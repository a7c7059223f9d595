"""A level that moves, as a polyline in the unit coordinate.

It is smooth between its corners, and has so many vertices there that its chords are as good as the
curve. A corner is two vertices at one time, with the values before and after it. Here, as
everywhere on the lattice, a time means the moment before whatever jumps then; see `after`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array


def after(t: ArrayLike) -> Array:
    """The moment after a jump at t."""
    return np.nextafter(t, 2.0)


@dataclass(frozen=True, eq=False)
class Barrier:
    times: Array  # from 0 to 1
    values: Array  # infinite while there is no level
    bends: Array  # the second derivative

    @classmethod
    def level(cls, r: float) -> "Barrier":
        return cls(np.array([0.0, 1.0]), np.full(2, r), np.zeros(2))

    @cached_property
    def corners(self) -> Array:
        return self.times[1:][np.diff(self.times) == 0]

    @cached_property
    def jumps(self) -> Array:
        return self.times[1:][(np.diff(self.times) == 0) & (self.values[1:] != self.values[:-1])]

    def at(self, t: Array) -> Array:
        if not len(self.jumps):
            return np.asarray(np.interp(t, self.times, self.values))
        k = np.clip(np.searchsorted(self.times, t), 1, len(self.times) - 1)
        since, until = self.times[k - 1], self.times[k]
        first, last = self.values[k - 1], self.values[k]
        with np.errstate(invalid="ignore", divide="ignore"):
            between = first + (last - first) * ((t - since) / (until - since))
        return np.where((t >= until) | (first == last), last, between)

    def bend_at(self, t: Array) -> Array:
        return np.interp(t, self.times, self.bends)

    def speed_at(self, t: Array) -> Array:
        k = np.clip(np.searchsorted(self.times, t), 1, len(self.times) - 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            speeds = np.diff(self.values) / np.diff(self.times)
        return np.where(np.isfinite(speeds), speeds, 0)[k - 1]

    def crossings(self, other: "Barrier") -> Array:
        """The times at which the two change places, other than by a jump."""
        times = np.union1d(self.times, other.times)
        since, until = after(times[:-1]), times[1:]
        with np.errstate(invalid="ignore"):
            first, last = self.at(since) - other.at(since), self.at(until) - other.at(until)
            crossed = np.isfinite(first) & ((first < 0) != (last < 0))
        first, last = first[crossed], last[crossed]
        return since[crossed] + (until - since)[crossed] * first / (first - last)
