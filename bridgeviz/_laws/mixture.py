"""A time that follows one of several laws, or never comes."""

import math
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from bridgeviz._checks import Array, Mask
from bridgeviz._laws.distribution import (
    ABOVE,
    BELOW,
    NEGLIGIBLE,
    Distribution,
    from_smaller,
    log_rest,
)
from bridgeviz._laws.quantiles import MANY, in_bulk, search

_CERTAIN = 1e-12  # a smaller chance of never coming leaves no mass at infinity


class Chance(float):
    """A chance that keeps its log, and so its digits next to 1 and beyond the range of a float."""

    log: float

    def __new__(cls, log: float) -> Self:
        chance = super().__new__(cls, math.exp(min(log, 0.0)))
        chance.log = min(float(log), 0.0)
        return chance

    def __getnewargs__(self) -> tuple[float]:
        return (self.log,)


def log_of(chance: float) -> float:
    if isinstance(chance, Chance):
        return chance.log
    return math.log(chance) if chance > 0 else -math.inf


def rest_of(chances: Sequence[float]) -> float:
    """What is left of 1."""
    possible = [chance for chance in chances if log_of(chance) > -math.inf]
    if len(possible) == 1 and isinstance(possible[0], Chance):
        return Chance(float(log_rest(np.array(possible[0].log))))
    rest = 1 - math.fsum(possible)
    return rest if rest > _CERTAIN else 0.0


class Mixture(Distribution):
    """`parts` are chances and their laws. With the chance `never`, the time is infinite."""

    def __init__(
        self, parts: Iterable[tuple[float, Distribution]], never: float | None = None
    ) -> None:
        self._parts = [(chance, law) for chance, law in parts if log_of(chance) > -math.inf]
        chances = [chance for chance, _ in self._parts]
        self._never = rest_of(chances) if never is None else never
        self._certain = self._never < _CERTAIN
        self._chance = 1.0 if self._certain else math.fsum(chances)
        self.atoms = tuple(sorted({point for _, law in self._parts for point in law.atoms}))

    def _pdf(self, x: Array) -> Array:
        each = (chance * law._pdf(x) for chance, law in self._parts if chance > 0)
        return sum(each, np.zeros_like(x))

    def _logpdf(self, x: Array) -> Array:
        return self._log_sum([law._logpdf(x) for _, law in self._parts], np.full_like(x, -np.inf))

    def _tails(self, x: Array) -> Array:
        each = (chance * law._tails(x) for chance, law in self._parts if chance > 0)
        below, above = sum(each, np.zeros((2, len(x))))
        below = np.where(above < self._chance / 100, self._chance - above, below)
        above = np.where(below < 0.01, 1 - below, above + self._never * self._waiting(x))
        return np.array([below, above])

    def _log_tails(self, x: Array) -> Array:
        never = np.full((2, len(x)), -np.inf)
        never[ABOVE, self._waiting(x)] = log_of(self._never)
        return from_smaller(self._log_sum([law._log_tails(x) for _, law in self._parts], never))

    def _log_sum(self, each: list[Array], total: Array) -> Array:
        """A part that is lost in rounding errors counts as 0, if the rest stand well above it."""
        doubt = np.full_like(total, -np.inf)
        for (chance, _), logs in zip(self._parts, each, strict=True):
            total = np.logaddexp(total, log_of(chance) + np.fmax(logs, -np.inf))
            doubt[np.isnan(logs) & (doubt < log_of(chance))] = log_of(chance)
        return np.where(total < doubt + math.log(1e3 * NEGLIGIBLE), np.nan, total)

    def _waiting(self, x: Array) -> Mask:
        return (x < math.inf) | (not self._certain)

    def _quantile(self, below: Array, above: Array) -> Array:
        if self._chance == 0:
            return np.full_like(below, math.inf)
        if len(below) > MANY:
            return in_bulk(self, below, above)
        never = 0.0 if self._certain else self._never
        late = np.where(below <= above, self._chance - below, above - never)
        shares = np.clip(np.array([below, late]) / self._chance, 0, 1)  # of the times that come
        each = np.array([law._quantile(*shares) for chance, law in self._parts if chance > 0])
        low, found = each.min(axis=0), each.max(axis=0)
        found[below == 0] = low[below == 0]
        inner = (shares[BELOW] > 0) & (shares[ABOVE] > 0)
        found[inner] = search(self, below[inner], above[inner], low[inner], found[inner])
        return np.where((late < 0) & (below > self._chance), math.inf, found)

    def mean(self) -> float:
        if not self._certain:
            return math.inf
        return math.fsum(chance * law.mean() for chance, law in self._parts if chance > 0)

    def std(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return math.inf
        parts = [(math.sqrt(chance), law) for chance, law in self._parts if chance > 0]
        return math.hypot(*(root * math.hypot(law.std(), law.mean() - mean) for root, law in parts))
