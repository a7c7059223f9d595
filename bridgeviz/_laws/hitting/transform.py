"""The Laplace transform of an exit time, for a drift that is constant on each of many cells.

E[exp(−sT); top] = u(start)/u(top), where ½u″ + Au′ = su and u meets the condition at the bottom.
The ratio u′/u is carried up from there, cell by cell, which is the stable direction. On a cell,
u is a sum of exp(rise·y) and exp(−fall·y).
"""

import cmath
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._numerics.jit import inline, lean, subroutine

Complex = NDArray[np.complex128]

_FORGOTTEN = 22.0  # a way back of this length, over √(2s), and its return weigh exp(−44)
_SMALL = 0.25  # below this size of a cell's exponents, a Taylor series keeps more digits
_INVERSES = 1 / np.maximum(np.arange(18), 1)
_SLOWEST = 1e-290  # a slower rate counts as 0
_CLEAR = 1e-8  # a fall of the mean by this share stands clear of rounding errors
_LINEAR = 1e-3  # and it is proportional to s if ten times s gives ten times it, within this


class CellTransform:
    """Given that the path leaves at the top, which it does with the chance exp(`log_chance`).

    The cells run from the bottom to the top, and the path starts below the one at `start`. Each of
    `beyond` is the length of driftless way from an end to where paths are absorbed: infinite for
    an end that reflects. Moments of the order `power` and above are infinite.
    """

    def __init__(
        self,
        widths: Array,
        drifts: Array,
        start: int,
        beyond: tuple[float, float],
        log_chance: float,
        power: float = math.inf,
    ) -> None:
        self._cells = widths, drifts, start, *beyond
        self._log_chance, self._power = log_chance, power
        self.error = 1e-14 * abs(log_chance)  # of its log near s = 0, from rounding
        speeds = np.abs(drifts[start:]) + 1 / widths[start:].sum()
        self.typical = max(float((widths[start:] / speeds).sum()), 1e-290)

    def __call__(self, s: Complex) -> Complex:
        """Its log."""
        logs = np.empty_like(s)
        _log_transforms(*self._cells, s, logs)
        return logs - self._log_chance

    @cached_property
    def rate(self) -> float:
        """That of the slowest mode: the transform has no singularity right of −rate."""
        return 0.0 if self._power < math.inf else _slowest_rate(*self._cells)

    def _tilted_means(self, s: Array) -> Array:
        """The means of the law times exp(−st), by a complex step."""
        step = np.maximum(1e-9 * (s + self.rate), 1e-300)
        return -self(s + 1j * step).imag / step

    def mean(self) -> float:
        if self._power <= 1 or (self.rate == 0 and self._power == math.inf):
            return math.inf
        return float(self._tilted_means(np.zeros(1))[0])

    def std(self) -> float:
        """The variance is the rate at which the mean falls with s."""
        mean = self.mean()
        if self._power <= 2 or mean == math.inf:
            return math.inf
        least = max(1e-12 * self.rate, 1e-280)
        s = 10 ** np.arange(math.log10(least), math.log10(1e-5 * max(1 / mean, self.rate)))
        falls = 1 - self._tilted_means(s) / mean
        k = int(np.argmax(falls > _CLEAR))
        if k == 0 or not abs(10 * falls[k - 1] / falls[k] - 1) < _LINEAR:
            raise TooExtremeError("the spread of this time hangs on paths too rare to resolve")
        return math.sqrt(mean) * math.sqrt(falls[k]) / math.sqrt(s[k])


@lean
def _log_transforms(
    widths: Array, drifts: Array, start: int, bottom: float, top: float, s: Complex, out: Complex
) -> None:
    for i in range(len(s)):
        out[i] = -_log_growth(widths, drifts, start, bottom, top, s[i])


@lean
def _slowest_rate(widths: Array, drifts: Array, start: int, bottom: float, top: float) -> float:
    """By Sturm's theorem, u has no zero until s falls to −rate."""
    low, high = _SLOWEST, 1e300
    for _ in range(62):
        middle = math.sqrt(low) * math.sqrt(high)
        if math.isnan(_log_growth(widths, drifts, start, bottom, top, complex(-middle)).real):
            high = middle
        else:
            low = middle
    return low if low > _SLOWEST else 0.0


@subroutine
def _log_growth(
    widths: Array, drifts: Array, start: int, bottom: float, top: float, s: complex
) -> complex:
    """log u(top) − log u(start). For a real s, NaN if u has a zero."""
    first, length, pace = start, 0.0, cmath.sqrt(2 * s).real
    while first > 0 and length * pace < _FORGOTTEN:
        first -= 1
        length += widths[first]
    value, slope = (1.0, 0j) if bottom == math.inf else (bottom, 1 + 0j)
    total, gain, size = 0j, 0j, math.sqrt(2 * abs(s))  # u has grown by exp(total)·(1 + gain)
    for k in range(first, len(widths)):
        width, drift = widths[k], drifts[k]
        exponent = width * (abs(drift) + size)
        if exponent < _SMALL:
            area, end, end_slope = _taylor(drift * width, 2 * s * width * width, exponent)
            change = (value * 2 * s * width * area + slope * end) * width
            grown = value + change
            slope = value * 2 * s * width * end + slope * end_slope
            logged, turned = 0j, grown.real <= 0
        else:
            root = cmath.sqrt(drift * drift + 2 * s)
            large = root + abs(drift)
            rise, fall = (2 * s / large, large) if drift > 0 else (large, 2 * s / large)
            kept, spread = _decay(2 * width * root)
            spread *= width
            grown = value * (kept + fall * spread) + slope * spread
            logged, change = rise * width, (slope - rise) * spread
            slope = slope * (kept + rise * spread) + value * 2 * s * spread
            angle = width * root.imag
            turned = s.imag == 0 and (
                abs(angle) >= math.pi or (grown * cmath.exp(1j * angle)).real <= 0
            )
        if (turned and s.imag == 0) or grown == 0:
            return complex(math.nan)
        value, slope = 1.0, slope / grown
        if k < start:
            continue
        if abs(change.real) + abs(change.imag) > 0.5:
            logged, change = logged + cmath.log(grown), 0j
        total, gain = total + logged, gain + change + gain * change
        if abs(gain.real) + abs(gain.imag) > 0.5:
            total, gain = total + cmath.log(1 + gain), 0j
    gain += top * slope * (1 + gain)
    if s.imag == 0 and gain.real <= -1:
        return complex(math.nan)
    size = math.log1p(gain.real * (2 + gain.real) + gain.imag * gain.imag) / 2
    return total + complex(size, math.atan2(gain.imag, 1 + gain.real))


@subroutine
def _taylor(a: float, b: complex, size: float) -> tuple[complex, complex, complex]:
    """∫φ, φ and φ′ at 1, where φ″ + 2aφ′ = bφ, φ(0) = 0 and φ′(0) = 1. `size` is |a| + √|b|."""
    before, term, area, end, slope = 0j, 1 + 0j, 0.5 + 0j, 1 + 0j, 1 + 0j
    bound = 1.0  # of the term
    for n in range(2, len(_INVERSES) - 1):
        before, term = (
            term,
            _scaled(b * _scaled(before, _INVERSES[n - 1]) - _scaled(term, 2 * a), _INVERSES[n]),
        )
        area, end, slope = (
            area + _scaled(term, _INVERSES[n + 1]),
            end + term,
            slope + _scaled(term, n),
        )
        bound *= 2 * size * _INVERSES[n]
        if bound < 1e-16 and n > 3:
            break
    return area, end, slope


@inline
def _scaled(z: complex, factor: float) -> complex:
    """Numba would make the factor complex, for twice the work."""
    return complex(z.real * factor, z.imag * factor)


@subroutine
def _decay(z: complex) -> tuple[complex, complex]:
    """exp(−z), and (1 − exp(−z))/z."""
    if z.real > 745:
        return 0j, 1 / z
    size, sine, cosine = math.exp(-z.real), math.sin(z.imag / 2), math.cos(z.imag / 2)
    kept = complex(size * (1 - 2 * sine * sine), -2 * size * sine * cosine)
    lost = complex(2 * size * sine * sine - math.expm1(-z.real), -kept.imag)
    return kept, lost / z if z != 0 else 1 + 0j
