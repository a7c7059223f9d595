"""Passage times with a closed form."""

import math

import numpy as np
from scipy.special import erfc, erfcx

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.hitting.passage import PassageTime


class Immediate(Distribution):
    """The start is on the level: all the mass is at 0, and the density is 0."""

    atoms = (0.0,)

    def _pdf(self, x: Array) -> Array:
        return np.zeros_like(x)

    def _cdf(self, x: Array) -> Array:
        return np.where(x >= 0, 1.0, 0.0)

    def _ppf(self, q: Array) -> Array:
        return np.zeros_like(q)

    def mean(self) -> float:
        return 0.0

    def std(self) -> float:
        return 0.0


def log_density(log_t: Array, distance: float, speed: float) -> Array:
    """The log density of log T, for the law `InverseGaussian`."""
    root = np.exp(log_t / 2)
    miss = distance / root - speed * root
    return math.log(distance) - (log_t + math.log(2 * math.pi) + miss**2) / 2


class InverseGaussian(PassageTime):
    """n(t) = d exp(−(d − ct)²/2t) / √(2πt³): unit noise, distance d, speed c towards the level.

    For c < 0 it is e^{2cd} times the law for −c, and the remaining paths never arrive.
    """

    def __init__(self, distance: float, speed: float) -> None:
        self._distance, self._speed = distance, speed
        self._chance = math.exp(2 * distance * min(speed, 0))

    def _density(self, t: Array) -> Array:
        return np.exp(log_density(np.log(t), self._distance, self._speed) - np.log(t))

    def _arrived(self, t: Array) -> Array:
        root = np.sqrt(t)
        gap, travel = self._distance / root / math.sqrt(2), abs(self._speed) * root / math.sqrt(2)
        direct = erfc(np.abs(gap - travel)) / 2
        mirrored = np.exp(-((gap - travel) ** 2)) * erfcx(gap + travel) / 2
        return self._chance * np.where(gap > travel, direct + mirrored, 1 - (direct - mirrored))

    def mean(self) -> float:
        return self._distance / self._speed if self._speed > 0 else math.inf

    def std(self) -> float:
        return math.sqrt(self.mean()) / self._speed if self._speed > 0 else math.inf
