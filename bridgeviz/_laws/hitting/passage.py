"""What all passage times share: the two ends of the time axis, and quantiles."""

from abc import abstractmethod

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.mixture import first_time


class PassageTime(Distribution):
    """A law on (0, ∞]. Subclasses see only finite, positive times."""

    _chance = 1.0  # of ever arriving
    _latest = np.inf  # quantiles are sought up to here

    @abstractmethod
    def _density(self, t: Array) -> Array: ...

    @abstractmethod
    def _arrived(self, t: Array) -> Array: ...

    def _pdf(self, x: Array) -> Array:
        values, inside = np.zeros_like(x), (x > 0) & (x < np.inf)
        with np.errstate(over="ignore"):
            values[inside] = self._density(x[inside])
        return values

    def _cdf(self, x: Array) -> Array:
        values, inside = np.where(x > 0, self._chance, 0.0), (x > 0) & (x < np.inf)
        with np.errstate(over="ignore"):
            values[inside] = np.clip(self._arrived(x[inside]), 0, self._chance)
        return values

    def _ppf(self, q: Array) -> Array:
        found = first_time(self, q, np.zeros_like(q), np.full_like(q, self._latest))
        return np.select([q == 0, q >= self._chance], [0.0, np.inf], found)
