"""Piecewise polynomials through eight Gauss-Legendre nodes a panel: integrate and invert."""

import math

import numpy as np
from numpy.polynomial import legendre

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.special import quick_exp

ORDER = 8  # a panel's nodes fill one vector of 512 bits
_ROOTS, _WEIGHTS = legendre.leggauss(ORDER)
NODES, WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2  # on [0, 1]
TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(_ROOTS, increasing=True)))
TO_LEGENDRE = np.linalg.inv(legendre.legvander(_ROOTS, ORDER - 1))

Powers = tuple[float, float, float, float, float, float, float, float]  # of a place in [−1, 1]

_CLOSE = 1e-8  # after a step this small, what remains is of the second order


def nodes(edges: Array) -> Array:
    """Nodes of shape (..., panels, ORDER) for edges of shape (..., panels + 1)."""
    return edges[..., :-1, None] + np.diff(edges)[..., None] * NODES


@subroutine
def _dot(row: Array, values: Array, panel: int) -> float:
    total = 0.0
    for j in range(ORDER):
        total += row[j] * values[np.uint64(panel * ORDER + j)]
    return total


@subroutine
def _powers(values: Array, p: int) -> Powers:
    to = TO_POWERS
    a, b, c = _dot(to[0], values, p), _dot(to[1], values, p), _dot(to[2], values, p)
    d, e, f = _dot(to[3], values, p), _dot(to[4], values, p), _dot(to[5], values, p)
    return a, b, c, d, e, f, _dot(to[6], values, p), _dot(to[7], values, p)


@subroutine
def _partial(powers: Powers, share: float) -> tuple[float, float]:
    """The integral over the first `share` of a panel of width 1, and the value there."""
    x = 2 * share - 1
    area = origin = value = 0.0
    for k in range(ORDER):
        power = powers[ORDER - 1 - k]
        value = value * x + power
        term = power * (0.5 / (ORDER - k))
        area = (area + term) * x
        origin = -(origin + term)
    return area - origin, value


@subroutine
def _invert(values: Array, panel: int, area: float) -> float:
    """The share of a panel of width 1 that has this area, by a guarded Newton's method."""
    powers, whole = _powers(values, panel), _dot(WEIGHTS, values, panel)
    low, high = 0.0, 1.0
    share = min(max(area / whole, 0.0), 1.0) if whole > 0 else 0.5
    for _ in range(60):
        found, value = _partial(powers, share)
        step = (area - found) / value
        low, high = (share, high) if found < area else (low, share)
        if abs(step) < _CLOSE:
            return min(max(share + step, 0.0), 1.0)
        share = share + step if low < share + step < high else (low + high) / 2
    return share


@lean
def integrate(edges: Array, values: Array, running: Array, points: Array, out: Array) -> None:
    """The integral up to each point, given the flat node values and the integral at each edge."""
    for i in range(len(points)):
        p = find(edges, 0, len(edges) - 1, points[i])
        width = edges[p + 1] - edges[p]
        area = _partial(_powers(values, p), min(max((points[i] - edges[p]) / width, 0.0), 1.0))[0]
        out[i] = min(running[p] + max(area, 0.0) * width, running[p + 1])


@lean
def invert(edges: Array, values: Array, running: Array, areas: Array, out: Array) -> None:
    """The inverse of `integrate`."""
    for i in range(len(areas)):
        p = find(running, 0, len(edges) - 1, areas[i])
        width = edges[p + 1] - edges[p]
        out[i] = edges[p] + width * _invert(values, p, (areas[i] - running[p]) / width)


@inline
def find(ascending: Array, start: int, count: int, x: float) -> int:
    """The last of `count` indices from `start` with a value at most x, or else the first."""
    while count > 1:
        half = count >> 1
        start += half * (ascending[np.uint64(start + half)] <= x)
        count -= half
    return start


@subroutine
def normalise(logs: Array) -> float:
    """Turn logs on panels of width 1 into values of integral 1. Returns the log of the integral."""
    top = -math.inf
    for j in range(len(logs)):
        top = logs[j] if logs[j] > top else top
    for j in range(len(logs)):
        logs[j] = quick_exp(logs[j] - top)
    total = 0.0
    for p in range(len(logs) // ORDER):
        total += _dot(WEIGHTS, logs, p)
    for j in range(len(logs)):
        logs[j] *= 1 / total
    return top + math.log(total)


@subroutine
def quantile(values: Array, q: float) -> float:
    """Where, counted in panels, the integral of `normalise`d values reaches q."""
    p = 0
    while (p + 1) * ORDER < len(values) and q > _dot(WEIGHTS, values, p):
        q -= _dot(WEIGHTS, values, p)
        p += 1
    return p + _invert(values, p, q)
