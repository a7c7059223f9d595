"""Every law, as a weight for the past times a weight for the future.

By Girsanov's theorem a path with drift A weighs as a driftless one times exp(G(end) − ∫V dt),
where G′ = A, G(start) = 0 and the potential is V = (A² + A′)/2 + ∂G/∂t. A part of a path has one
weight for each state: that of the paths which stay within the walls and set exactly those flags.

Two parts join if they set no exact flag twice. The whole path must set every flag, so

    density of r at time t = Σ past[s]·future[s′] / total,   over s, s′ that join to all flags.

A subclass gives the weights within one stretch. This file carries them across the known points.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from bridgeviz._checks import Array
from bridgeviz._laws.problem import TIE, Problem

Weights = dict[int, Array]  # logs, by state
_NOTHING: Weights = {0: np.zeros(())}  # of a part of no length


class Moment(NamedTuple):
    """Times within one stretch. Each is measured from both ends, to keep its digits near either."""

    stretch: int
    elapsed: Array
    remaining: Array

    @classmethod
    def at_logits(cls, stretch: int, length: float, logits: Array) -> Self:
        """Logits of the share of the stretch that has passed resolve both of its ends."""
        near = np.clip(logits, -600, 600)
        return cls(stretch, length * expit(near), length * expit(-near))

    def log_pace(self) -> Array:
        """log dt/d logit."""
        return np.log(self.elapsed * (self.remaining / (self.elapsed + self.remaining)))


def log_sum(logs: Array, axis: int | tuple[int, ...] = 0) -> Array:
    top = np.maximum(logs.max(axis=axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis)


def joins(first: Weights, second: Weights, exact_flags: int) -> Iterator[tuple[int, int]]:
    """The pairs of states in which two parts can be."""
    return ((s, other) for s in first for other in second if not s & other & exact_flags)


def join(first: Weights, second: Weights, exact_flags: int, only: int | None = None) -> Weights:
    """The weights of two parts together: of every state, or of `only` one."""
    found: Weights = {}
    for s, other in joins(first, second, exact_flags):
        state = s | other
        if only in (None, state):
            log = first[s] + second[other]
            found[state] = np.logaddexp(found[state], log) if state in found else log
    return found


class Theory(ABC):
    problem: Problem
    bounds: tuple[float, float]  # r stays inside these, but for a negligible chance
    extent: tuple[float, float]  # the same, more tightly where that saves work
    tolerance: float  # what quadrature may ask of these densities
    speed: float  # about the greatest pace of a typical path
    potential_steps = 1  # how many steps it takes to treat the potential as constant within each

    @abstractmethod
    def from_start(self, stretch: int, elapsed: ArrayLike, r: ArrayLike) -> Weights:
        """Of going from the stretch's first point to r."""

    @abstractmethod
    def to_end(self, stretch: int, remaining: ArrayLike, r: ArrayLike) -> Weights:
        """Of going from r to the stretch's end. `remaining` is 0 only at an open end."""

    @abstractmethod
    def at_levels(self, side: int, levels: Array, touched: bool) -> Iterable["Theory"]:
        """The theories with this side's wall at each level. One may hold a column of them."""

    def potential(self, r: Array, t: Array) -> Array:
        """V, but for a constant."""
        return np.zeros(np.broadcast(r, t).shape)

    def whole_stretch(self, k: int) -> Weights:
        length, (start, end) = self.problem.lengths[k], self.problem.values[k : k + 2]
        return self.to_end(k, length, start) if math.isnan(end) else self.from_start(k, length, end)

    @cached_property
    def inner_stretches(self) -> list[Weights]:
        """The weights of each stretch but the last."""
        return [self.whole_stretch(k) for k in range(len(self.problem.lengths) - 1)]

    @cached_property
    def before(self) -> list[Weights]:
        """For each stretch, the weights of all that comes before it."""
        found = [_NOTHING]
        for weights in self.inner_stretches:
            found.append(join(found[-1], weights, self.problem.exact_flags))
        return found

    @cached_property
    def last_stretch(self) -> Weights:
        return self.whole_stretch(len(self.problem.lengths) - 1)

    @cached_property
    def after(self) -> list[Weights]:
        found = [_NOTHING]
        for weights in [*self.inner_stretches, self.last_stretch][:0:-1]:
            found.append(join(found[-1], weights, self.problem.exact_flags))
        return found[::-1]

    @cached_property
    def log_total(self) -> Array:
        return self.log_whole(self.before[-1], self.last_stretch)

    def past(self, when: Moment, r: ArrayLike) -> Weights:
        own = self.from_start(when.stretch, when.elapsed, r)
        return join(self.before[when.stretch], own, self.problem.exact_flags)

    def future(self, when: Moment, r: ArrayLike) -> Weights:
        own = self.to_end(when.stretch, when.remaining, r)
        return join(own, self.after[when.stretch], self.problem.exact_flags)

    def log_whole(self, past: Weights, future: Weights) -> Array:
        flags = self.problem.flags
        return join(past, future, self.problem.exact_flags, only=flags)[flags]

    def log_value(self, when: Moment, r: ArrayLike) -> Array:
        """The log-density of r."""
        return self.log_whole(self.past(when, r), self.future(when, r)) - self.log_total

    def log_touch(self, side: int, when: Moment) -> Array:
        """The log of the weight of touching the wall just then, and of never passing it.

        That is twice the flux into the wall from the past, times that from the future. At a
        distance ε, a weight that misses the wall is 2ε times its flux, and one that touches it 2
        times. So a wall need not have a flag, which saves half the work.
        """
        past, future = self.past(when, self.wall(side)), self.future(when, self.wall(side))
        factor = 4 * TIE if self.problem.flagged(side) else 2 * TIE * TIE
        return self.log_whole(past, future) - math.log(factor)

    def wall(self, side: int) -> ArrayLike:
        return self.problem.sides[side].outer
