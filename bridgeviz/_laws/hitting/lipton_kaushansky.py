"""Lipton and Kaushansky's passage time for dX = −X dt + dW, from z down to b.

    CDF = ∫₀ᵗ G(u) ν(t − u) du,   density = ∫₀ᵗ G′(u) ν(t − u) du
    G(u) = (2/√π) A exp(−A²/D) / D^{3/2},   A = z e^{−u} − b,   D = 1 − e^{−2u}

The values owe nothing to the Laplace inversion, which serves only to say when to warn.
"""

import numpy as np
from scipy.special import expit

from bridgeviz._checks import AccuracyWarning, Array, UnsupportedError, caution
from bridgeviz._laws.hitting.ou_table import TabulatedPassage
from bridgeviz._laws.hitting.passage import PassageTime
from bridgeviz._laws.hitting.volterra import HORIZON, abel, volterra

_METHODS = {"volterra": (volterra, 1e-4), "abel": (abel, 1e-2)}  # ν, and the relative error allowed
_STEP = 0.1  # of the trapezoid rule, which is exact to rounding on so smooth an integrand
_LOGITS = np.arange(-36, 24, _STEP)  # of u/t: the nodes crowd towards both ends
_CHECKED = np.geomspace(1e-3, HORIZON, 600)  # times under 2% apart, beside those of the exact table
_SMALL = 1e-8  # a smaller value need only be right to the tolerance times this
_AT_ONCE = 500  # times, which bounds the memory


class LiptonKaushansky(PassageTime):
    """It holds until `_latest`, before the density or the CDF first departs from `exact`."""

    _rises = False

    def __init__(
        self, b: float, distance: float, kappa: float, method: str, exact: TabulatedPassage
    ):
        self._b, self._distance, self._kappa, self._method = b, distance, kappa, method
        solve, self._tolerance = _METHODS[method]
        with np.errstate(all="ignore"):  # ν can overflow, far beyond where it holds
            self._nu = solve(b)
            clock = np.append(np.exp(exact.edges + np.log(kappa)), _CHECKED)
            t = np.sort(clock[clock <= HORIZON]) / kappa
        t = t[(t > 0) & (t < np.inf)]
        truth = np.array([exact.pdf(t) / kappa, exact.cdf(t)])
        # A quarter of the tolerance leaves room for the error between the times tried.
        close = abs(self._integrals(t) - truth) <= self._tolerance / 4 * np.maximum(truth, _SMALL)
        self._latest = t[np.logical_and.accumulate(close.all(axis=0))].max(initial=0)
        self._typical = self._latest

    def _integrals(self, t: Array) -> Array:
        """Two rows: the density over kappa, and the CDF. Past HORIZON the hazard is constant."""
        if t.size > _AT_ONCE:
            return np.hstack([self._integrals(part) for part in np.array_split(t, 2)])
        z = self._b + self._distance
        with np.errstate(all="ignore"):
            clock = np.minimum(self._kappa * t, HORIZON)[:, None]
            u, rest = clock * expit(_LOGITS), clock * expit(-_LOGITS)
            a, d, decay = self._distance + z * np.expm1(-u), -np.expm1(-2 * u), np.exp(-u)
            ratio = a * a / d
            common = np.exp(-ratio - 1.5 * np.log(d)) * self._nu(rest) * u * expit(-_LOGITS)
            slope = decay * (z * (2 * ratio - 1) + a * decay * (2 * ratio - 3) / d)
            sums = 2 * _STEP / np.sqrt(np.pi) * np.nansum([common * slope, common * a], axis=2)
            pdf, cdf = (
                np.maximum(np.nan_to_num(sums[0], posinf=0), 0),
                np.clip(np.nan_to_num(sums[1]), 0, 1),
            )
            waits = np.nan_to_num((self._kappa * t - clock[:, 0]) * pdf / (1 - cdf))
        return np.array([pdf * np.exp(-waits), cdf - (1 - cdf) * np.expm1(-waits)])

    def _validity(self) -> str:
        return (
            f"method={self._method!r} is within {self._tolerance:.2%} only up to "
            f"t={self._latest:.3g} for this start and level; use method='auto'"
        )

    def _checked(self, t: Array) -> Array:
        if (t > self._latest).any():
            caution(AccuracyWarning(f"t={t.max():g}: {self._validity()}"), stacklevel=7)
        return self._integrals(t)

    def _log_density(self, t: Array, least: float) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self._kappa * self._checked(t)[0])

    def _log_chances(self, t: Array, least: float) -> Array:
        arrived = np.clip(self._checked(t)[1], 0, 1)
        with np.errstate(divide="ignore"):
            return np.array([np.log(arrived), np.log1p(-arrived)])

    def _quantile(self, below: Array, above: Array) -> Array:
        beyond = (below > self.cdf(self._latest)) & (above > 0)
        if beyond.any():
            raise UnsupportedError(f"q={below[beyond][0]} falls too late: {self._validity()}")
        return super()._quantile(below, above)

    def mean(self) -> float:
        raise UnsupportedError(f"the mean depends on all times, but {self._validity()}")

    def std(self) -> float:
        raise UnsupportedError(
            f"the standard deviation depends on all times, but {self._validity()}"
        )

    def __repr__(self) -> str:
        return f"<Distribution: method {self._method!r}, accurate up to t={self._latest:.3g}>"
