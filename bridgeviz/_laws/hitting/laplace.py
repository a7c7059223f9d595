"""A passage time from its Laplace transform F, with relative accuracy in both tails.

The density, the CDF and the survival function are positive, with the transforms G = F, F/s and
(1 − F)/s. Each is (1/2πi) ∫ e^(st) G(s) ds along a hyperbola that opens to the left. Its vertex is
the saddle point, where e^(st) G(s) is least on the real axis, so little cancels along it. A
hyperbola serves a bin of times, an octave or less, and is made when first asked for.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.distribution import NEGLIGIBLE, log_rest
from bridgeviz._laws.hitting.passage import PassageTime
from bridgeviz._laws.hitting.transform import CellTransform, Complex

_LEAN = 0.42  # of the asymptotes from the vertical; a normal law's transform grows beyond 1
_STEP, _LENGTH = 0.08, 4.8  # of the trapezoid rule, which then errs by exp(−2π·atan(LEAN)/STEP)
_REFINEMENTS = 3  # halvings of that step, before a time is refused
_RESOLVED = 1e-4  # how far every second node alone may be off; the error is about its square
_LOSS = 4.0  # the log of the cancellation that is allowed at a bin's ends
_ROUNDING = 1e-10  # the share of a vast log that is given up, with the integral itself
_LATE = 1e-4  # below this chance of still waiting, that has a contour of its own
_LADDER = np.linspace(0, 1, 12)
_CHEBYSHEV = chebyshev.chebpts1(22)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_CHEBYSHEV, len(_CHEBYSHEV) - 1))
_UNDER = 50  # in logs: far more than the error of a saddle's own estimate
_FIRST_SPAN = 1500  # of the first ladder of s; its rungs are then a factor of two apart
_WIDEST = 2.5  # half a bin, in deviations of the tilted law, which costs exp(2.5²/2) < exp(_LOSS)
_CUT_OFF = 1e4  # a contour's last term, times this, bounds what lies beyond it
_AT_ONCE = 2000  # times, which bounds the memory


class Inverted(PassageTime):
    def __init__(self, transform: CellTransform) -> None:
        self._transform, self._typical = transform, transform.typical
        self._arrived = _Inverse(self._of_cdf, 0.0, self._typical)

    def mean(self) -> float:
        return self._transform.mean()

    def std(self) -> float:
        return self._transform.std()

    def _of_cdf(self, s: Complex) -> Complex:
        return self._transform(s) - np.log(s)

    def _of_sf(self, s: Complex) -> Complex:
        logs = self._transform(s)
        large = logs.real > 0
        rest = np.expm1(np.where(large, -logs, logs))
        return np.log(np.where(large, rest, -rest)) + np.where(large, logs, 0) - np.log(s)

    @cached_property
    def _density(self) -> "_Inverse":
        return _Inverse(self._transform, self._transform.rate, self._typical, is_density=True)

    @cached_property
    def _waiting(self) -> "_Inverse":
        return _Inverse(
            self._of_sf, self._transform.rate, self._typical, error=self._transform.error
        )

    def _log_density(self, t: Array, least: float) -> Array:
        return self._density(t, least)

    def _log_chances(self, t: Array, least: float) -> Array:
        below, order = np.zeros_like(t), np.argsort(t)
        cuts = np.searchsorted(t[order], self._typical * 16.0 ** np.array([1, 2, 4, 8, 16, 32]))
        for some in filter(len, np.split(order, cuts)):  # until the rest is known to be late
            below[some] = self._arrived(t[some], least)
            if below[some[-1]] > -_LATE:
                break
        above, late = log_rest(below), below > -_LATE
        if late.any():
            above[late] = self._waiting(t[late], least)
        return np.array([below, above])


class _Saddle(NamedTuple):
    vertex: float
    width: float  # of the hyperbola: 2 over the deviation of the law, tilted by exp(−vertex·t)
    log_value: float  # of G at the vertex
    suits: bool  # the whole of its bin


class _Inverse:
    """The log of the positive function of time whose transform G has this log, right of −rate.

    `error` is an absolute error in s·G(s).
    """

    def __init__(
        self,
        log_transform: Callable[[Complex], Complex],
        rate: float,
        typical: float,
        *,
        is_density: bool = False,
        error: float = 0.0,
    ) -> None:
        self._log_transform, self._rate, self._typical = log_transform, rate, typical
        self._is_density, self._error = is_density, error
        self._saddles: dict[tuple[float, float], _Saddle] = {}
        self._series: dict[tuple[float, float], Array] = {}
        self._contours: dict[tuple[_Saddle, int], tuple[Complex, Complex]] = {}

    def __call__(self, t: Array, least: float) -> Array:
        """Logs below `least` may come out as −∞."""
        t, logs = np.clip(t, 1e-295, 1e300), np.full(len(t), -np.inf)
        octaves = np.frexp(t)[1]
        asked, middle = np.unique(octaves), math.frexp(self._typical)[1]
        for sign, run in (-1, asked[asked < middle][::-1]), (1, asked[asked >= middle]):
            for octave in run.tolist():
                some, ends = octaves == octave, (2.0 ** (octave - 1), 2.0**octave)
                with np.errstate(all="ignore"):
                    logs[some] = self._in_bin(t[some], *ends, least)
                if logs[some].max() < least and sign * self._saddles[ends].vertex < 0:
                    break  # it only falls from here on
        return logs

    def _in_bin(self, t: Array, early: float, late: float, least: float) -> Array:
        if (early, late) not in self._saddles:
            self._saddles[early, late] = self._saddle(early, late)
        saddle = self._saddles[early, late]
        height = saddle.vertex * t + saddle.log_value + math.log(saddle.width / (8 * np.pi) ** 0.5)
        if height.max() < least - _UNDER:
            return np.full_like(t, -np.inf)
        if saddle.suits:
            vast = np.abs(height).min() * _ROUNDING > 1
            return height if vast else self._interpolated(t, early, late)
        logs, edges = np.empty(len(t)), np.linspace(early, late, 5).tolist()
        quarters = np.searchsorted(edges[1:-1], t)
        for k in np.unique(quarters).tolist():
            logs[quarters == k] = self._in_bin(t[quarters == k], edges[k], edges[k + 1], least)
        return logs

    def _interpolated(self, t: Array, early: float, late: float) -> Array:
        """The integral, from a polynomial for the bin if one fits it."""
        saddle, middle, half = self._saddles[early, late], (late + early) / 2, (late - early) / 2
        if (early, late) not in self._series:
            try:
                logs = self._integral(middle + half * _CHEBYSHEV, saddle, 0)
            except TooExtremeError:
                logs = np.full_like(_CHEBYSHEV, np.nan)
            self._series[early, late] = _TO_SERIES @ logs
        series = self._series[early, late]
        if np.abs(series[-3:]).max() < 1e-13 * (10 + abs(series[0])):
            return np.asarray(chebyshev.chebval((t - middle) / half, series))
        return self._integral(t, saddle, 0)

    def _saddle(self, early: float, late: float) -> _Saddle:
        """A double pole is added at −rate, to keep the vertex clear of what is there."""
        t, half = (early + late) / 2, (late - early) / 2
        low = max(1 / t, 1e-12 * self._rate)
        high, seen = _FIRST_SPAN * low, []
        for _ in range(60):
            gaps = low * (high / low) ** _LADDER
            s = gaps - self._rate
            logs = self._log_transform(s.astype(np.complex128)).real
            heights = np.fmin(s * t + logs - 2 * np.log(gaps), np.inf)
            seen.append((s, heights))
            best = int(heights.argmin())
            k = min(max(best, 1), len(s) - 2)
            slack = _ROUNDING * abs(heights[best])
            if best == len(s) - 1 and len(seen) < 8 and high < 1e300:
                low, high = gaps[-2], min(high * min(high / low, 1e50) ** 2, 1e300)
            elif max(heights[k - 1], heights[k + 1]) - heights[best] > 3 + slack:
                low, high = gaps[k - 1], gaps[k + 1]
            else:
                break
        steps = np.diff(gaps[k - 1 : k + 2]) * t
        slopes = np.diff(heights[k - 1 : k + 2]) / steps
        bend = 2 * (slopes[1] - slopes[0]) / steps.sum()
        deviation = t * math.sqrt(bend) if 0 < bend < math.inf else 1 / gaps[best]
        tried, heights_tried = np.hstack(seen)
        loss = np.max(heights[best] - heights_tried + half * np.abs(tried - s[best]))
        suits = loss <= _LOSS + slack and (half <= _WIDEST * deviation or slack > 1)
        return _Saddle(s[best], 2 / deviation, logs[best], suits or half < 1e-12 * t)

    def _contour(self, saddle: _Saddle, refinement: int, t: float) -> tuple[Complex, Complex]:
        """The nodes on its upper half, and the logs of G times their weights."""
        step = _STEP / 2**refinement
        u = np.arange(0, _LENGTH + 3 * refinement, step)
        s = saddle.vertex + saddle.width * (1j * np.sinh(u) - _LEAN * (np.cosh(u) - 1))
        logs = self._log_transform(s)
        if self._is_density and abs(saddle.log_value) < 1 and saddle.width * t < 12:
            logs = np.log(np.expm1(logs))  # F is near 1, whose inverse is 0: leave that out
        weights = step / np.pi * (np.cosh(u) + _LEAN * 1j * np.sinh(u))
        weights[0] /= 2
        return s, logs + np.log(weights) + math.log(saddle.width)

    def _integral(self, t: Array, saddle: _Saddle, refinement: int) -> Array:
        if len(t) > _AT_ONCE:
            return np.hstack([self._integral(p, saddle, refinement) for p in np.array_split(t, 2)])
        if (saddle, refinement) not in self._contours:
            self._contours[saddle, refinement] = self._contour(saddle, refinement, t[0])
        s, logs = self._contours[saddle, refinement]
        exponents = t[:, None] * s + logs
        peak = np.fmax.reduce(exponents.real, axis=1)
        terms = np.exp(exponents - peak[:, None])
        total = terms.real.sum(axis=1)
        error = np.abs(total - 2 * terms.real[:, ::2].sum(axis=1)) + _CUT_OFF * np.abs(terms[:, -1])
        rounding = 1e-13 * (1 + np.abs(s[0] * t))
        improves = (error > rounding) & (refinement < _REFINEMENTS)
        error += 1e-14 + (self._error * np.exp(-peak) if saddle.vertex > 0 < self._error else 0)
        found, lost = peak + np.log(total), ~(error < _RESOLVED * total)
        size = peak + np.log(error + np.abs(total)) + np.log(t) * self._is_density
        found[lost] = np.nan
        if (again := lost & improves).any():
            found[again] = self._integral(t[again], saddle, refinement + 1)
        if (bad := lost & ~improves & ~(size < math.log(NEGLIGIBLE))).any():
            raise TooExtremeError(f"the law of this time cannot be resolved at {t[bad][0]:.6g}")
        return found
