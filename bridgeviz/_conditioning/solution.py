"""The theory of one reduced problem, each part computed when first asked for."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import BrownianPassage
from bridgeviz._laws.gaussian import transition
from bridgeviz._laws.lattice.solve import Lattice, solve
from bridgeviz._laws.problem import NEAR, Frame, Problem
from bridgeviz._laws.ranged import Ranged
from bridgeviz._laws.theory import Passage, Theory
from bridgeviz._numerics.density import Density, rough_quantiles
from bridgeviz._samplers.bayesian import Tables, tabulate

_LOGITS = np.sinh(np.linspace(-6, 6, 385))  # to within exp(−200) of an end; densest in the middle


class Solution:
    def __init__(self, problem: Problem, frame: Frame) -> None:
        self.problem, self.frame = problem, frame
        self.gaussian = not (problem.walls or problem.heights or problem.field)
        # The moments of exp(scale·r) reach further into the tail than its quantiles.
        self.depth = (9 + 2 * min(abs(frame.scale), 15) * frame.geometric) ** 2 / 2
        self._tables: tuple[tuple[bytes, float, int], Tables] | None = None

    @cached_property
    def with_wall(self) -> Problem:
        """The same Brownian law, with a free extremum written as an unbounded range."""
        if not self.gaussian:
            return self.problem
        return replace(self.problem, heights=(max(0.0, -(self.problem.end or 0.0)), math.inf))

    @cached_property
    def lattice(self) -> Lattice:
        return solve(self.problem)

    @cached_property
    def passage(self) -> Passage:
        closed_form = self.problem.brownian and self.problem.walls == NEAR
        return BrownianPassage(self.problem) if closed_form else self.lattice

    @cached_property
    def ranged(self) -> Ranged:
        return Ranged(self.with_wall)

    @property
    def theory(self) -> Theory:
        return self.ranged if self.problem.brownian and not self.problem.walls else self.passage

    def tables(self, times: bytes, delta: float, levels: int) -> Tables:
        """Method 2's tables. The last are kept, since both rules and every ε share them."""
        key, kept = (times, delta, levels), self._tables
        if kept is None or kept[0] != key:
            kept = self._tables = key, tabulate(self.passage, np.frombuffer(times), delta, levels)
        return kept[1]

    def normal(self, t: Array, left: Array) -> tuple[Array, Array]:
        carry, shift, deviation = transition(self.problem, t, left)
        return carry * self.problem.start + shift, deviation

    def value(self, t: float, left: float) -> Density:
        theory = self.theory
        return Density(
            partial(self._log_values, np.array(t), np.array(left)),
            np.linspace(*theory.bounds, 257),
            kinks=theory.kinks,
            depth=self.depth,
            tolerance=theory.tolerance,
        )

    def _log_values(self, t: Array, left: Array, r: Array) -> Array:
        flat = (np.broadcast_to(part, r.shape).flatten() for part in (t, left, r))
        return self.theory.log_value(*flat).reshape(r.shape)

    def time(self, wall: int) -> Density:
        """The law of the logit of the time at which a wall is touched."""
        return Density(partial(self._log_logits, wall), _LOGITS, tolerance=self.theory.tolerance)

    def _log_logits(self, wall: int, y: Array) -> Array:
        near = np.clip(y, -600, 600).ravel()
        t, left = special.expit(near), special.expit(-near)
        return (self.theory.log_time(wall, t, left) + np.log(t * left)).reshape(y.shape)

    def bands(self, t: Array, q: Array) -> Array:
        """Quantiles of x at times inside (0, 1], shape (len(q), len(t)), good enough to draw."""
        shares = q if self.frame.scale > 0 else 1 - q
        if self.gaussian:
            mean, deviation = self.normal(t, 1 - t)
            return self.frame.outward(mean + deviation * special.ndtri(shares)[:, None])
        found = rough_quantiles(
            lambda r: self._log_values(t[:, None], 1 - t[:, None], r),
            *self.theory.bounds,
            len(t),
            shares,
        )
        return self.frame.outward(found)
