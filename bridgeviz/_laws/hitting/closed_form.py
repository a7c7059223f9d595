"""The passage time of Brownian motion to one level, which has a closed form."""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.special import erfcx, log_ndtr

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import log_rest
from bridgeviz._laws.hitting.passage import PassageTime

_ROOTS, _WEIGHTS = legendre.leggauss(8)
_LATE = 0.01  # below this chance of still waiting, that is not found as 1 − CDF
_ASYMPTOTIC = 50  # from here four terms of the series of erfcx′ are exact to 1e-12
_NARROW = 0.1  # over a span this narrow, eight nodes integrate that slope exactly


class InverseGaussian(PassageTime):
    """n(t) = d exp(−(d − ct)²/2t) / √(2πt³): unit noise, distance d, speed c ≥ 0 towards it.

    With g = d/√(2t) and v = c√(t/2), the chances of having arrived and of not are
    ½ exp(−(g − v)²) times erfcx(g − v) + erfcx(g + v) and erfcx(v − g) − erfcx(v + g).
    """

    def __init__(self, distance: float, speed: float) -> None:
        self._distance, self._speed = distance, speed
        self._typical = distance / (speed + 1 / distance)

    def _log_density(self, t: Array, least: float) -> Array:
        miss = self._distance / np.sqrt(t) - self._speed * np.sqrt(t)
        return math.log(self._distance) - (3 * np.log(t) + math.log(2 * math.pi) + miss**2) / 2

    def _log_chances(self, t: Array, least: float) -> Array:
        root = np.sqrt(t)
        gap, travel = self._distance / root / math.sqrt(2), self._speed * root / math.sqrt(2)
        with np.errstate(divide="ignore", invalid="ignore"):
            common = -((gap - travel) ** 2) - math.log(2)
            mirrored = common + np.log(erfcx(gap + travel))
            below = np.logaddexp(log_ndtr(math.sqrt(2) * (travel - gap)), mirrored)
            above, late = log_rest(below), below > -_LATE
            above[late] = common[late] + _log_fall(travel[late], gap[late])
        return np.array([below, above])

    def mean(self) -> float:
        return self._distance / self._speed if self._speed > 0 else math.inf

    def std(self) -> float:
        return math.sqrt(self.mean()) / self._speed if self._speed > 0 else math.inf


def _log_fall(middle: Array, half: Array) -> Array:
    """log[erfcx(middle − half) − erfcx(middle + half)]; where that cancels, by its slope."""
    x = middle[:, None] + half[:, None] * _ROOTS
    small = 0.5 / x**2
    series = 2 * small * (1 - 3 * small * (1 - 5 * small * (1 - 7 * small))) / math.sqrt(math.pi)
    slope = np.where(x > _ASYMPTOTIC, series, 2 / math.sqrt(math.pi) - 2 * x * erfcx(x))
    direct = np.log(erfcx(middle - half) - erfcx(middle + half))
    return np.where(half < _NARROW * (1 + middle), np.log(half) + np.log(slope @ _WEIGHTS), direct)
