"""A time that follows one of several laws, or never comes."""

import math
from collections.abc import Iterable

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution


def first_time(law: Distribution, q: Array, low: Array, high: Array) -> Array:
    """The least time from `low` to `high` by which the chance is q.

    Positive floats are ordered like their bits, so 63 halvings settle any scale.
    """
    below, above = (low + 0.0).view(np.int64) - 1, high.view(np.int64)
    while (above - below).max() > 1:
        middle = above - (above - below) // 2
        early = law._cdf(middle.view(np.float64)) < q
        below, above = np.where(early, middle, below), np.where(early, above, middle)
    return above.view(np.float64)


class Mixture(Distribution):
    """`parts` are chances and their laws. With what is left of 1, the time is infinite."""

    def __init__(self, parts: Iterable[tuple[float, Distribution]]) -> None:
        self._parts = [(chance, law) for chance, law in parts if chance > 0]
        total = math.fsum(chance for chance, _ in self._parts)
        self._chance = 1.0 if total > 1 - 1e-12 else total
        self.atoms = tuple(sorted({point for _, law in self._parts for point in law.atoms}))

    def _pdf(self, x: Array) -> Array:
        return sum((chance * law._pdf(x) for chance, law in self._parts), np.zeros_like(x))

    def _cdf(self, x: Array) -> Array:
        below = sum((chance * law._cdf(x) for chance, law in self._parts), np.zeros_like(x))
        return np.where(below >= self._chance * (1 - 1e-15), self._chance, below)

    def _ppf(self, q: Array) -> Array:
        if not self._parts:
            return np.full_like(q, math.inf)
        each = np.array([law._ppf(np.minimum(q / self._chance, 1)) for _, law in self._parts])
        low, high = each.min(axis=0), each.max(axis=0)
        found = np.where(q == 1, high, first_time(self, q, low, high))
        return np.where(q > self._chance, math.inf, found)

    def mean(self) -> float:
        if self._chance < 1:
            return math.inf
        return math.fsum(chance * law.mean() for chance, law in self._parts)

    def std(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return math.inf
        spreads = [
            (chance, math.hypot(law.std(), law.mean() - mean)) for chance, law in self._parts
        ]
        return math.hypot(*(math.sqrt(chance) * spread for chance, spread in spreads))
