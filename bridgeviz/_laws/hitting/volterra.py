"""Lipton and Kaushansky's weight ν, from its Volterra equation or from the Abel form.

In t = −log(1 − ϑ), which spreads out the hard end ϑ = 1, the equation is a convolution:

    ν(t) = 1 + ∫₀ᵗ K(u) ν(t − u) du / √u
    K(u) = (2b/√π) exp(−b² tanh(u/2)) √(u / (1 − e^{−u})) / (1 + e^{−u})^{3/2}
"""

from collections.abc import Callable

import numpy as np
from scipy.special import exprel, ndtr

from bridgeviz._checks import Array

HORIZON = 36.0  # ϑ is 1 to rounding from here on
_BLOCKS = 600  # docs/hitting-times.md has the times up to which so many hold
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def abel(b: float) -> Callable[[Array], Array]:
    """ν ≈ 2 exp(b²ϑ/2) Φ(b√ϑ), for short times."""
    return lambda t: 2 * np.exp(-b * b * np.expm1(-t) / 2) * ndtr(b * np.sqrt(-np.expm1(-t)))


def volterra(b: float) -> Callable[[Array], Array]:
    """ν up to HORIZON, block by block: each step finds the middle and the end of one block."""
    ends = HORIZON * np.linspace(0, 1, _BLOCKS + 1) ** 5  # short blocks where ν goes like √t
    times = ends[:-1, None] + np.diff(ends)[:, None] * [0, 0.5, 1]
    nu = np.ones_like(times)
    for m, (first, middle, last) in enumerate(times):
        half = np.array([[first, (first + middle) / 2, middle]])
        to_middle = _weights(b, middle, np.vstack([times[:m], half]))
        to_last = _weights(b, last, times[: m + 1])
        own = np.array([to_middle[m] @ _quadratics(np.array([0, 0.5, 1])).T, to_last[m]])
        past = np.array([np.sum(to_middle[:m] * nu[:m]), np.sum(to_last[:m] * nu[:m])])
        nu[m, 0] = nu[m - 1, 2] if m else 1
        nu[m, 1:] = np.linalg.solve(np.eye(2) - own[:, 1:], 1 + past + own[:, 0] * nu[m, 0])

    def interpolate(t: Array) -> Array:
        m = np.searchsorted(ends[1:-1], t)
        return np.sum(_quadratics(2 * (t - ends[m]) / np.diff(ends)[m]) * nu.T[:, m], axis=0)

    return interpolate


def _quadratics(s: Array) -> Array:
    """The three quadratics that are 1 at one of s = 0, 1, 2 and 0 at the others."""
    return np.array([(1 - s) * (2 - s) / 2, s * (2 - s), s * (s - 1) / 2])


def _weights(b: float, t: float, blocks: Array) -> Array:
    """K at the three times of each block, times α, β, γ = ∫ quadratic(x) dx / √(t − x).

    These are integrals of quartics in r = √(t − x), so three Gauss nodes are exact.
    """
    u = np.maximum(t - blocks, 0)
    far, near = np.sqrt(u[:, :1]), np.sqrt(u[:, 2:])
    span, share = (blocks[:, 2:] - blocks[:, :1]) / (far + near), (1 + _NODES) / 2
    weights = span * (_quadratics(2 * share * (2 * far - span * share) / (far + near)) @ _WEIGHTS).T
    kernel = np.exp(-b * b * np.tanh(u / 2)) / np.sqrt(exprel(-u) * (1 + np.exp(-u)) ** 3)
    return 2 * b / np.sqrt(np.pi) * kernel * weights
