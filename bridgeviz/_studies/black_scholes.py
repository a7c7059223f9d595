"""Option prices by formula, to hold sampled ones against. Nothing here uses the package's laws.

The log return x = log(S_T / S) is normal, with mean m = (r − σ²/2) T and deviation s = σ √T. Among
paths that stay between a = log(D / S) and b = log(U / S), its density is a sum over images c of the
start:

    Σ ± exp(m c / s²) normal(x; c + m, s),   + for c = 2k(b − a),   − for c = 2b + 2k(b − a).

With p = 2r/σ² and d = (log(S / K) + rT) / s + s/2, a call on the maximum struck at K ≥ S is worth
the plain call and S [Φ(d) − exp(−rT) (K / S)^p Φ(d − p s)] / p. A put on the minimum is its mirror.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from bridgeviz._checks import Array

_HOPELESS = 3  # with s this many times b − a, the chance of staying between is under 1e-18
_IMAGES = np.arange(-16, 17)  # enough for any smaller s


@dataclass(frozen=True)
class Market:
    """A stock with no dividend, and a European option on it. Barriers of 0 and inf are none.

    >>> round(Market(spot=100, strike=100, rate=0.1, sigma=0.3, expiry=0.5).call(80, 120), 4)
    0.945
    """

    spot: float
    strike: float
    rate: float
    sigma: float
    expiry: float

    @property
    def discount(self) -> float:
        return math.exp(-self.rate * self.expiry)

    def call(self, down: float = 0, up: float = math.inf) -> float:
        """The price of a call that is knocked out at either barrier."""
        stock, cash = self._claims(down, up, max(down, self.strike), up)
        return stock - self.strike * cash

    def put(self, down: float = 0, up: float = math.inf) -> float:
        """The price of a put that is knocked out at either barrier."""
        stock, cash = self._claims(down, up, down, min(up, self.strike))
        return self.strike * cash - stock

    def no_touch(self, down: float, up: float) -> float:
        """The price of 1, paid if neither barrier is touched."""
        return self._claims(down, up, down, up)[1]

    def lookback(self, side: int, strike: float) -> float:
        """The price of a call on the maximum (side +1), or of a put on the minimum (side −1)."""
        level = max(self.spot, strike) if side > 0 else min(self.spot, strike)
        already_earned = self.discount * abs(level - strike)
        struck = replace(self, strike=level)
        plain = struck.call() if side > 0 else struck.put()

        rate = self.rate if abs(self.rate) > 1e-8 else 1e-8  # the formula is 0/0 at no interest
        power, s = 2 * rate / self.sigma**2, self._deviation
        distance = math.log(level / self.spot)
        d = (rate * self.expiry - distance) / s + s / 2
        image = math.exp(power * distance - rate * self.expiry + log_ndtr(side * (d - power * s)))
        return already_earned + plain + side * self.spot * (ndtr(side * d) - image) / power

    @property
    def _deviation(self) -> float:
        return self.sigma * math.sqrt(self.expiry)

    def _claims(self, down: float, up: float, low: float, high: float) -> tuple[float, float]:
        """The prices of the stock and of 1, each paid only if the path stays between `down` and
        `up`, and ends between `low` and `high`."""
        with np.errstate(divide="ignore"):
            a, b, first, last = np.log(np.array([down, up, low, high]) / self.spot)
        s = self._deviation
        if low >= high or s > _HOPELESS * (b - a):
            return 0.0, 0.0
        m = self.rate * self.expiry - s**2 / 2
        c, signs = _images(a, b)

        def moment(p: int) -> float:
            """The integral of exp(p x) times the density, from `first` to `last`."""
            centres = c + m + p * s**2
            log_weights = m * c / s**2 + p * (c + m) + (p * s) ** 2 / 2
            log_chances = _log_normal_chance((first - centres) / s, (last - centres) / s)
            return self.discount * float(signs @ np.exp(log_weights + log_chances))

        return self.spot * moment(1), moment(0)


def _images(a: float, b: float) -> tuple[Array, Array]:
    """The start and its images in the barriers that are finite, and the sign of each."""
    if math.isfinite(b - a):
        added = 2 * (b - a) * _IMAGES
        taken = 2 * b + added
    else:
        added = np.zeros(1)
        taken = np.array([2 * barrier for barrier in (a, b) if math.isfinite(barrier)])
    return np.concatenate([added, taken]), np.repeat([1.0, -1.0], [len(added), len(taken)])


def _log_normal_chance(low: Array, high: Array) -> Array:
    """log P(low < Z < high). It is taken in the lower tail, where nothing rounds to 1."""
    mirrored = low > 0
    inner = log_ndtr(np.where(mirrored, -low, high))
    outer = log_ndtr(np.where(mirrored, -high, low))
    with np.errstate(divide="ignore"):
        return inner + np.log(-np.expm1(outer - inner))
