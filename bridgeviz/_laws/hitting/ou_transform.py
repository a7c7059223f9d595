"""log E[exp(−sT)] for dX = −X dt + dW falling to b, at complex s.

The transform is u(start)/u(b), where u″ = 2xu′ + 2su and u grows slowest as x → ∞. So its log is
−∫w dx, with w = −u′/u and w′ = w² + 2xw − 2s. Where x² + 2s is large, w has a WKB series;
elsewhere Taylor steps carry u downwards, which is the stable direction.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial, legendre, polynomial
from numpy.typing import NDArray
from scipy.special import log1p

from bridgeviz._checks import Array

Complex = NDArray[np.complex128]

FAR = 25.0  # beyond FAR the series holds for every s right of −x²/4
EDGE = 14.0  # beyond ±EDGE it holds for every s right of −x²/6
_NODES, _WEIGHTS = legendre.leggauss(16)
_SMALL_S = 60  # below this, and b²/2 more, the series does not reach the rounding error
_DEPTH = 45  # terms are taken until a power of R² is exp(45)
_PANEL = 0.7  # in asinh(x/10), over which 16 nodes are exact
_TERMS = 32  # of a Taylor step whose exponent is at most 4: 4³²/32! is below 1e-16


def log_transform(s: Complex, b: float, distance: float) -> Complex:
    """The start is b + distance, given so to keep every digit of a small distance."""
    small = (np.abs(s) < _SMALL_S + max(b, 0) ** 2 / 2) & (b < FAR) & (b + distance > -EDGE)
    result = np.empty_like(s)
    result[~small] = _by_series(s[~small], b, distance)
    if small.any():
        s, top = s[small], EDGE + max(b, 0)
        low, high = max(-EDGE - b, 0), min(top - b, distance)  # measured from b
        _, w = _by_steps(s, _series(s, np.array([top]))[:, 0], top, top - b - high)
        middle, _ = _by_steps(s, w, b + high, high - low)
        result[small] = _by_series(s, b, low) + middle + _by_series(s, top, distance - high)
    return result


@cache
def _polynomials() -> list[Array]:
    """P_n in w = (R − x) Σ P_n(y) / R^{2n}, where R² = x² + 2s and y = x/R."""
    y = Polynomial([0.0, 1.0])
    found = [y**0]
    for n in range(10):
        slope = (1 - y * y) * found[n].deriv() - (1 + 2 * n * y) * found[n]
        products = sum(found[j] * found[n + 1 - j] for j in range(1, n + 1))
        found.append((slope - (1 - y) * products) / 2)
    return [np.asarray(p.coef, np.float64) for p in found]


def _series(s: Complex, x: Array) -> Complex:
    """w, with a row for each s and a column for each x."""
    square = x * x + 2 * s[:, None]
    root = np.sqrt(square)
    y, inverse = x / root, 1 / square
    terms = 2 + int(_DEPTH / math.log(np.abs(square).min(initial=1e30)))
    total: Complex = np.zeros_like(square, np.complex128)
    for coefficients in _polynomials()[:terms][::-1]:
        total = total * inverse + polynomial.polyval(y, coefficients)
    wide = root + np.abs(x)
    return total * np.where(x > 0, 2 * s[:, None] / wide, wide)


def _by_series(s: Complex, x: float, length: float) -> Complex:
    """−∫w over [x, x + length], on panels that widen with |x|."""
    total = np.zeros_like(s)
    if length > 0:
        first, last = np.arcsinh(np.array([x, x + length]) / 10)
        cuts = 10 * np.sinh(np.linspace(first, last, 2 + int((last - first) / _PANEL))[1:-1]) - x
        for low, high in pairwise([0, *cuts, length]):
            half = (high - low) / 2
            total -= half * (_series(s, x + low + half * (1 + _NODES)) * _WEIGHTS).sum(axis=1)
    return total


def _by_steps(s: Complex, w: Complex, x: float, length: float) -> tuple[Complex, Complex]:
    """−∫w over [x − length, x], and w at the lower end, from w at x."""
    total, size = np.zeros_like(s), 2 * np.abs(s).max()
    while length > 0:
        h = min(length, 0.5, 4 / (abs(x) + math.sqrt(x * x + size)))
        before, term = np.ones_like(s), h * w  # Taylor terms of u(x − h)/u(x)
        change, slope = term.copy(), term.copy()
        for n in range(2, _TERMS):
            scale = 2 * h * h / (n * (n - 1))
            before, term = term, (s + (n - 2)) * scale * before - (2 * x * h / n) * term
            change += term
            slope += n * term
        total -= log1p(change)
        w, x, length = slope / h / (1 + change), x - h, length - h
    return total, w
