"""The one coordinate in which every law and sampler is written, and the words used for it.

Time runs from 0 to 1 and the volatility is 1. The value r grows away from the maximum, or away
from the minimum if only that is given. r = 0 is that extremum if it is exact, and else the start.

side          NEAR is the side of min r, and FAR the side of max r.
wall          a side's outer level, which the path never passes. It is infinite if there is none.
barrier       a wall that moves (barrier.py). Of several walls on a side, the tightest counts.
inner level   a level that the path must reach. If it is the wall itself, the extremum is exact.
flag          "has reached the inner level so far". A side with no inner level has no flag.
state         a set of flags, as a sum of bits: 1 for NEAR and 2 for FAR.
known point   the start, each point of `through`, and the end if there is one.
stretch       the time from one known point to the next, or to an open end.
corner        a time at which the drift or a barrier bends or jumps.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.barrier import Barrier, after

NEAR, FAR = 0, 1
OUTWARD = -1.0, 1.0  # the direction in r in which each side lies
TIE = 1e-30  # a point on a wall is the limit of one this close to it
_SAME_MOMENT = 1e-13  # a time this close to a corner is that corner, but for rounding
_CROWDED = 1e-5  # two walls that cross this close to a corner need no corner of their own
SLACK = 1e-9  # a count of steps or panels that is this near to a whole number is that number
MOST_LOG = 300.0  # only a mesh that is far too coarse has such a weight; its square is a float


class Side(NamedTuple):
    """What is known of one extremum: it lies between these two levels."""

    inner: float  # if nothing need be reached: infinite, towards the other side
    outer: float


FREE = Side(math.inf, -math.inf), Side(-math.inf, math.inf)  # for NEAR and for FAR


@dataclass(frozen=True)
class Problem:
    """dr = (drift − rate·r) dt + dW, or field(r, t) dt + dW, and what is known of the path."""

    times: tuple[float, ...]  # of the known points, and 1 for an open end
    values: tuple[float, ...]  # at those times; NaN for an open end
    sides: tuple[Side, Side] = FREE
    drift: float = 0.0
    rate: float = 0.0
    field: Callable[[Array, Array, bool], Array] | None = None
    varying: bool = False  # whether the field depends on t
    corners: tuple[float, ...] = ()  # of the process
    barriers: tuple[tuple[Barrier, ...], tuple[Barrier, ...]] = ((), ())
    stopped: bool = False  # whether paths stop at the walls, in place of being known to miss them

    @property
    def start(self) -> float:
        return self.values[0]

    @property
    def end(self) -> float:
        return self.values[-1]

    @property
    def open_ended(self) -> bool:
        return math.isnan(self.end)

    @property
    def known(self) -> tuple[float, ...]:
        return self.values[:-1] if self.open_ended else self.values

    @cached_property
    def lengths(self) -> Array:
        """Of the stretches."""
        return np.diff(self.times)

    @property
    def brownian(self) -> bool:
        return self.rate == 0 and self.field is None and self.steady

    @property
    def steady(self) -> bool:
        """Whether every step is like every other."""
        return not (self.varying or any(self.barriers))

    @property
    def free(self) -> bool:
        """Whether nothing is known but points."""
        return self.sides == FREE and not any(self.barriers)

    @property
    def gaussian(self) -> bool:
        """Whether every value has a normal law."""
        return self.free and self.field is None

    @property
    def simple(self) -> bool:
        """Whether this is the paper's case: one extremum, and no known point but the ends."""
        return self.sides[FAR] == FREE[FAR] and len(self.times) == 2 and not any(self.barriers)

    def flagged(self, side: int) -> bool:
        return math.isfinite(self.sides[side].inner)

    def exact(self, side: int) -> bool:
        return self.sides[side].inner == self.sides[side].outer

    @cached_property
    def flags(self) -> int:
        """The state in which every path ends."""
        return sum(1 << side for side in (NEAR, FAR) if self.flagged(side))

    @cached_property
    def exact_flags(self) -> int:
        return sum(1 << side for side in (NEAR, FAR) if self.exact(side))

    @property
    def states(self) -> list[int]:
        return [state for state in range(4) if state & self.flags == state]

    def tightest(self, side: int) -> float:
        """The level that a path meets first on this side: the inner one, or else the wall."""
        return self.sides[side].inner if self.flagged(side) else self.sides[side].outer

    def reached(self, side: int) -> float:
        """How far out on this side every path goes."""
        farthest = min if side == NEAR else max
        pushed = (
            farthest(each.values.min(), each.values.max()) for each in self.barriers[1 - side]
        )
        return float(farthest(self.sides[side].inner, *self.known, *pushed))

    def loosest(self, side: int) -> float:
        """A level on this side that no path ever passes."""
        out = OUTWARD[side]
        barriers = ((out * barrier.values).max() for barrier in self.barriers[side])
        return out * float(min([out * self.sides[side].outer, *barriers]))

    def wall_at(self, side: int, t: Array) -> Array:
        wall = np.full(np.shape(t), self.sides[side].outer)
        for barrier in self.barriers[side]:
            wall = (np.maximum if side == NEAR else np.minimum)(wall, barrier.at(t))
        return wall

    def room_at(self, t: Array) -> tuple[Array, Array]:
        """The two walls at times when they may jump: a path is inside them before and after."""
        both = np.array([t, after(t)])
        return self.wall_at(NEAR, both).max(axis=0), self.wall_at(FAR, both).min(axis=0)

    @cached_property
    def breaks(self) -> Array:
        """The times, apart from those of known points, at which a step must end."""
        if self.steady:
            return np.empty(0)
        moving = [barrier.corners for side in self.barriers for barrier in side]
        found = np.unique(np.concatenate([self.times, self.corners, *moving]))
        for side in (NEAR, FAR):
            levels = [Barrier.level(r) for r in set(self.sides[side]) if math.isfinite(r)]
            for one, other in combinations([*self.barriers[side], *levels], 2):
                for t in one.crossings(other):
                    if np.abs(found - t).min() > _CROWDED:
                        found = np.union1d(found, t)
        return np.setdiff1d(found[found < self.times[-1]], self.times)

    def moment(self, stretch: int, t: Array) -> Array:
        """Times within a stretch, where rounding has left none on the wrong side of a corner."""
        if len(breaks := self.breaks):
            corner = breaks[nearest(breaks, t)]
            t = np.where(np.abs(t - corner) < _SAME_MOMENT, corner, t)
        return np.clip(t, after(self.times[stretch]), self.times[stretch + 1])

    def ties(self, side: int) -> list[int]:
        """The known points that lie on an exact extremum, and so fix its time."""
        wall = self.sides[side].outer
        on_wall = [k for k, r in enumerate(self.known) if abs(r - wall) <= TIE]
        return on_wall if self.exact(side) else []

    def with_wall(self, side: int, level: float, touched: bool) -> Self:
        """With an exact extremum on this side, or else just a level that is never passed."""
        near, far = self.sides
        changed = Side(level if touched else FREE[side].inner, level)
        return replace(self, sides=(changed, far) if side == NEAR else (near, changed))

    def drift_at(self, r: Array, t: Array | float = 0.0, check: bool = True) -> Array:
        """With `check`, a field refuses to return what is not finite."""
        if self.field is None:
            return self.drift - self.rate * r
        return self.field(r, np.broadcast_to(t, r.shape), check)


def nearest(ascending: Array, t: Array) -> Indices:
    """The index of the time nearest to each of t."""
    return np.searchsorted((ascending[1:] + ascending[:-1]) / 2, t)
