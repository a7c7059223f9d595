"""Scalar functions for kernels: normal tails, and an exp and a log that vectorise."""

import math

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebinterpolate
from scipy.special import erfcx

from bridgeviz._numerics.jit import inline, subroutine

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_LN2 = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(11, -1, -1))
_LOG_SERIES = tuple(2 / k for k in range(13, 0, -2))
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(7, -1, -1))
_TAIL_FIT = chebinterpolate(lambda u: erfcx((8 / (u + 1) - 4) / 2**0.5) / (u + 1), 13)
_TAIL_SERIES = tuple(cheb2poly(_TAIL_FIT)[::-1].tolist())
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS, ONE_BITS, _ROOT_HALF_BITS = np.array([_ROUNDER, 1, 0.5**0.5]).view(np.uint64)
_MANTISSA_BITS = np.uint64(2**52 - 1)


@inline
def horner(series: tuple[float, ...], x: float) -> float:
    """Highest power first. The even and odd terms are summed side by side, to halve the wait."""
    square, higher, lower = x * x, series[0], series[1]
    for k in range(2, len(series)):
        higher, lower = lower, higher * square + series[k]
    return higher * x + lower


@inline
def nearest_whole(x: float) -> np.int64:
    """For |x| < 2⁵¹. A plain conversion vectorises only with AVX-512."""
    return np.float64(x + _ROUNDER).view(np.int64) - np.int64(_ROUNDER_BITS)


@inline
def power_of_two(n: float) -> float:
    """2ⁿ, for a whole number n from −1022 to 1023."""
    return np.int64((np.float64(n + _ROUNDER).view(np.int64) + 1023) << 52).view(np.float64)


@inline
def quick_exp(x: float) -> float:
    """exp(x) to 1e-13 for x < 700, and 0 below −700. A call into libm would not vectorise."""
    clamped = x if x > -700.0 else -700.0
    shifted = clamped * (1 / _LN2) + _ROUNDER
    power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    value = horner(_EXP_SERIES, clamped - (shifted - _ROUNDER) * _LN2) * power
    return value if x > -700.0 else 0.0


@inline
def quick_log(x: float) -> float:
    """log(x) to 1e-12 for a positive, normal x."""
    # x = 2^exponent · mantissa, with the mantissa from √½ to √2. Unsigned shifts vectorise best.
    bits = np.float64(x).view(np.uint64) + (ONE_BITS - _ROOT_HALF_BITS)
    exponent = np.uint64((bits >> np.uint64(52)) | _ROUNDER_BITS).view(np.float64)
    mantissa = np.uint64((bits & _MANTISSA_BITS) + _ROOT_HALF_BITS).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    return (exponent - (_ROUNDER + 1023)) * _LN2 + s * horner(_LOG_SERIES, s * s)


@inline
def quick_cos(x: float) -> float:
    """cos(πx) to 1e-11, for x from 0 to 1."""
    angle = math.pi * (0.5 - x)
    return angle * horner(_SINE_SERIES, angle * angle)


@inline
def miss_chance(x: float, hit: float) -> float:
    """1 − hit, where hit = exp(−x), without cancellation at small x."""
    return x * (1 - x * (0.5 - x * (1 / 6))) if x < 1e-4 else 1 - hit


@subroutine
def log_one_minus_exp(x: float) -> float:
    """log(1 − exp(x)) for x ≤ 0."""
    if x >= 0:
        return -math.inf
    return math.log(-math.expm1(x)) if x > -1 else math.log1p(-math.exp(x))


@subroutine
def log_add(x: float, y: float) -> float:
    top = x if x > y else y
    return top if top == -math.inf else top + math.log1p(math.exp(-abs(x - y)))


@inline
def tail(x: float) -> float:
    """P(Z > x) for a standard normal Z."""
    return 0.5 * math.erfc(x * math.sqrt(0.5))


@inline
def quick_tail(x: float) -> float:
    """`tail` to a relative 1e-9, in a form that vectorises."""
    t = 4 / (4 + abs(x))
    above = t * horner(_TAIL_SERIES, 2 * t - 1) * quick_exp(-x * x / 2)
    return above if x > 0 else 1 - above


@subroutine
def excess(x: float) -> float:
    """E[Z − x | Z > x]. The normal hazard rate is x + excess(x)."""
    if x < 8:
        return math.exp(-x * x / 2 - LOG_ROOT_2PI) / tail(x) - x
    fraction = x
    for k in range(14, 1, -1):
        fraction = x + k / fraction
    return 1 / fraction


@subroutine
def log_tail(x: float) -> float:
    """log P(Z > x), however far out."""
    if x < 0:
        return math.log1p(-tail(-x))
    return math.log(tail(x)) if x < 8 else -x * x / 2 - LOG_ROOT_2PI - math.log(x + excess(x))


@inline
def log_gauss(x: float, t: float) -> float:
    """The log of the N(0, t) density."""
    return -x * x / (2 * t) - 0.5 * math.log(t) - LOG_ROOT_2PI
