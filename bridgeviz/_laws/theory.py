"""What the theory of every case provides, and the part that exact extrema share."""

from abc import ABC, abstractmethod

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import NEAR, Problem


class Theory(ABC):
    """Log-densities in the unit coordinate. `left` is 1 − t, passed apart to keep its digits."""

    problem: Problem
    bounds: tuple[float, float]  # r stays inside these, but for a negligible chance
    kinks: tuple[float, ...] = ()
    tolerance = 1e-9  # what quadrature may ask of these densities

    @abstractmethod
    def log_value(self, t: Array, left: Array, r: Array) -> Array:
        """The log-density of r at time t. The arguments are flat and of one length."""

    @abstractmethod
    def log_time(self, wall: int, t: Array, left: Array) -> Array:
        """The log-density of the time at which the path touches a wall."""


class Passage(Theory):
    """A law as the product of a weight for the past and a weight for the future.

    By Girsanov's theorem a path with drift A weighs as a driftless one times
    exp(G(end) − ∫V dt), where G′ = A and the potential is V = (A² + A′)/2. Row s of a weight is
    for paths that touch exactly the walls in the set s.
    """

    log_total: float
    speed: float  # about the greatest pace of a typical path
    steps = 1  # how many steps it takes to treat the potential as constant within each

    @abstractmethod
    def past(self, t: Array, r: Array) -> Array:
        """Log-weights of going from the start to r in time t."""

    @abstractmethod
    def future(self, left: Array, r: Array) -> Array:
        """Log-weights of going from r to the end in time `left`, which is 0 only for open ends."""

    def potential(self, r: Array) -> Array:
        return np.zeros_like(r)

    def log_value(self, t: Array, left: Array, r: Array) -> Array:
        joined = self.past(t, r) + self.future(left, r)[::-1]
        return np.logaddexp.reduce(joined, axis=0) - self.log_total

    def log_time(self, wall: int, t: Array, left: Array) -> Array:
        # On a wall, the weight of having touched it is twice the density of first passage.
        r = np.full_like(t, 0.0 if wall == NEAR else self.problem.width)
        past, future, walls = self.past(t, r), self.future(left, r), self.problem.walls
        joined = [past[s] + future[(walls ^ s) | wall] for s in range(walls + 1) if s & wall]
        return np.logaddexp.reduce(joined, axis=0) - np.log(2) - self.log_total
