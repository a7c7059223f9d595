"""The way between the user's values x and the unit coordinate r."""

import math
from dataclasses import dataclass

import numpy as np

from bridgeviz._checks import Array


def log_ratio(x: Array, origin: Array | float) -> Array:
    """log(x/origin), with all its digits whether the two are close or far apart; −inf for x ≤ 0."""
    x = np.maximum(x, 0)
    with np.errstate(divide="ignore", over="ignore"):
        close = np.abs(x - origin) < origin / 2
        return np.where(close, np.log1p((x - origin) / origin), np.log(x) - np.log(origin))


@dataclass(frozen=True)
class Frame:
    """x = origin + scale·r, or origin·exp(scale·r) if geometric.

    A subclass for another monotone map gives `outward`, `inward` and `log_slope`.
    """

    origin: float
    scale: float
    geometric: bool = False

    @property
    def plain(self) -> bool:
        """Whether it is one of those two maps, in which a normal law has closed forms."""
        return type(self) is Frame

    @property
    def linear(self) -> bool:
        return self.plain and not self.geometric

    def outward(self, r: Array, out: Array | None = None) -> Array:
        out = np.multiply(r, self.scale, out=out)
        if not self.geometric:
            return np.add(out, self.origin, out=out)
        with np.errstate(over="ignore"):
            return np.multiply(np.exp(out, out=out), self.origin, out=out)

    def inward(self, x: Array) -> Array:
        with np.errstate(over="ignore"):
            return (log_ratio(x, self.origin) if self.geometric else x - self.origin) / self.scale

    def ito(self, r: Array, x: Array, drift: Array) -> Array:
        """The drift in this frame, if a process leaves that to its frame to find."""
        return drift

    def log_slope(self, r: Array) -> Array:
        """log |dx/dr|."""
        flat = np.full_like(r, math.log(abs(self.scale)))
        return flat + math.log(self.origin) + self.scale * r if self.geometric else flat
