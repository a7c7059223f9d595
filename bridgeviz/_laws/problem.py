"""The one coordinate in which every law and sampler is written.

Time runs from 0 to 1 and the volatility is 1. r is the distance below the maximum, or above the
minimum when only that is given: the near wall, at r = 0. With both extrema the minimum is the far
wall, at r = width. With a range or no extremum, r is measured from the start.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bridgeviz._checks import Array

NEAR, FAR = 1, 2  # a set of walls is the sum of these bits


@dataclass(frozen=True)
class Problem:
    """dr = (drift − rate·r) dt + dW, or field(r) dt + dW, and what is known of the path."""

    start: float
    end: float | None
    drift: float = 0.0
    rate: float = 0.0
    field: Callable[[Array, bool], Array] | None = None
    walls: int = 0  # those that the path touches and never crosses
    width: float = math.inf
    heights: tuple[float, float] | None = None  # the range in which −min r lies

    @property
    def brownian(self) -> bool:
        return self.rate == 0 and self.field is None

    def drift_at(self, r: Array, check: bool = True) -> Array:
        """With `check`, a field refuses to return what is not finite."""
        return self.drift - self.rate * r if self.field is None else self.field(r, check)


def log_ratio(x: Array, origin: Array | float) -> Array:
    """log(x/origin), with all its digits whether the two are close or far apart; −inf for x ≤ 0."""
    x = np.maximum(x, 0)
    with np.errstate(divide="ignore", over="ignore"):
        close = np.abs(x - origin) < origin / 2
        return np.where(close, np.log1p((x - origin) / origin), np.log(x) - np.log(origin))


@dataclass(frozen=True)
class Frame:
    """x = origin + scale·r, or origin·exp(scale·r) if geometric."""

    origin: float
    scale: float
    geometric: bool = False

    def outward(self, r: Array, out: Array | None = None) -> Array:
        out = np.multiply(r, self.scale, out=out)
        if not self.geometric:
            return np.add(out, self.origin, out=out)
        with np.errstate(over="ignore"):
            return np.multiply(np.exp(out, out=out), self.origin, out=out)

    def inward(self, x: Array) -> Array:
        with np.errstate(over="ignore"):
            return (log_ratio(x, self.origin) if self.geometric else x - self.origin) / self.scale

    def log_slope(self, r: Array) -> Array:
        """log |dx/dr|."""
        flat = np.full_like(r, math.log(abs(self.scale)))
        return flat + math.log(self.origin) + self.scale * r if self.geometric else flat
