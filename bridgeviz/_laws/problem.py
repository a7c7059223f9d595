"""The one coordinate in which every law and sampler is written, and the words used for it.

Time runs from 0 to 1 and the volatility is 1. The value r grows away from the maximum, or away
from the minimum if only that is given. r = 0 is that extremum if it is exact, and else the start.

side          NEAR is the side of min r, and FAR the side of max r.
wall          a side's outer level, which the path never passes. It is infinite if there is none.
inner level   a level that the path must reach. If it is the wall itself, the extremum is exact.
flag          "has reached the inner level so far". A side with no inner level has no flag.
state         a set of flags, as a sum of bits: 1 for NEAR and 2 for FAR.
known point   the start, each point of `through`, and the end if there is one.
stretch       the time from one known point to the next, or to an open end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bridgeviz._checks import Array

NEAR, FAR = 0, 1
OUTWARD = -1.0, 1.0  # the direction in r in which each side lies
TIE = 1e-30  # a point on a wall is the limit of one this close to it


class Side(NamedTuple):
    """What is known of one extremum: it lies between these two levels."""

    inner: float  # if nothing need be reached: infinite, towards the other side
    outer: float


FREE = Side(math.inf, -math.inf), Side(-math.inf, math.inf)  # for NEAR and for FAR


@dataclass(frozen=True)
class Problem:
    """dr = (drift − rate·r) dt + dW, or field(r) dt + dW, and what is known of the path."""

    times: tuple[float, ...]  # of the known points, and 1 for an open end
    values: tuple[float, ...]  # at those times; NaN for an open end
    sides: tuple[Side, Side] = FREE
    drift: float = 0.0
    rate: float = 0.0
    field: Callable[[Array, bool], Array] | None = None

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
        return self.rate == 0 and self.field is None

    @property
    def gaussian(self) -> bool:
        """Whether every value has a normal law."""
        return self.sides == FREE and self.field is None

    @property
    def simple(self) -> bool:
        """Whether this is the paper's case: one extremum, and no known point but the ends."""
        return self.sides[FAR] == FREE[FAR] and len(self.times) == 2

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
        return farthest(self.sides[side].inner, *self.known)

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

    def drift_at(self, r: Array, check: bool = True) -> Array:
        """With `check`, a field refuses to return what is not finite."""
        return self.drift - self.rate * r if self.field is None else self.field(r, check)
