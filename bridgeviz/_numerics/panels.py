"""Piecewise polynomials through eight Gauss-Legendre nodes a panel: integrate and invert."""

import math

import numpy as np
from numpy.polynomial import legendre

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline, kernel, lean

ORDER = 8
_ROOTS, _WEIGHTS = legendre.leggauss(ORDER)
NODES, WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2  # on [0, 1]
TO_POWERS = np.ascontiguousarray(np.linalg.inv(np.vander(_ROOTS, increasing=True)))
TO_LEGENDRE = np.linalg.inv(legendre.legvander(_ROOTS, ORDER - 1))


def nodes(edges: Array) -> Array:
    """Nodes of shape (..., panels, ORDER) for edges of shape (..., panels + 1)."""
    return edges[..., :-1, None] + np.diff(edges)[..., None] * NODES


@inline
def node(low: float, high: float, count: int, j: int) -> float:
    """Node j of the `count` nodes that equal panels lay on [low, high]."""
    return low + (high - low) * ORDER / count * (j // ORDER + NODES[j % ORDER])


@lean
def _powers(values: Array, start: int, out: Array) -> None:
    for k in range(ORDER):
        total = 0.0
        for j in range(ORDER):
            total += TO_POWERS[k, j] * values[start + j]
        out[k] = total


@lean
def _partial(powers: Array, share: float) -> tuple[float, float]:
    """The integral over the first `share` of a panel of width 1, and the value there."""
    x = 2 * share - 1
    area = origin = value = 0.0
    for k in range(ORDER - 1, -1, -1):
        value = value * x + powers[k]
        term = powers[k] * (0.5 / (k + 1))
        area = (area + term) * x
        origin = -(origin + term)
    return area - origin, value


@lean
def _invert(powers: Array, area: float, whole: float) -> float:
    low, high = 0.0, 1.0
    share = min(max(area / whole, 0.0), 1.0) if whole > 0 else 0.5
    for _ in range(60):
        found, value = _partial(powers, share)
        step = (area - found) / value
        if abs(step) < 1e-13:
            break
        low, high = (share, high) if found < area else (low, share)
        share = share + step if low < share + step < high else (low + high) / 2
    return share


@kernel
def integrate(edges: Array, values: Array, running: Array, points: Array) -> Array:
    """The integral up to each point, given the flat node values and the integral at each edge."""
    out, powers = np.empty(len(points)), np.empty(ORDER)
    for i in range(len(points)):
        p = find(edges, 0, len(edges) - 1, points[i])
        width = edges[p + 1] - edges[p]
        _powers(values, p * ORDER, powers)
        area = _partial(powers, min(max((points[i] - edges[p]) / width, 0.0), 1.0))[0]
        out[i] = min(running[p] + max(area, 0.0) * width, running[p + 1])
    return out


@kernel
def invert(edges: Array, values: Array, running: Array, areas: Array) -> Array:
    """The inverse of `integrate`."""
    out, powers = np.empty(len(areas)), np.empty(ORDER)
    for i in range(len(areas)):
        p = find(running, 0, len(edges) - 1, areas[i])
        width = edges[p + 1] - edges[p]
        _powers(values, p * ORDER, powers)
        share = _invert(powers, (areas[i] - running[p]) / width, _mass(values, p))
        out[i] = edges[p] + width * share
    return out


@inline
def find(ascending: Array, start: int, count: int, x: float) -> int:
    """The last of `count` indices from `start` with a value at most x, or else the first."""
    while count > 1:
        half = count >> 1
        start += half * (ascending[np.uint64(start + half)] <= x)
        count -= half
    return start


@lean
def _mass(values: Array, panel: int) -> float:
    total = 0.0
    for j in range(ORDER):
        total += WEIGHTS[j] * values[panel * ORDER + j]
    return total


@lean
def normalise(logs: Array, count: int) -> float:
    """Turn logs on equal panels into values whose panels sum to 1. Returns their log-mean."""
    top = -math.inf
    for j in range(count):
        top = max(top, logs[j])
    total = 0.0
    for j in range(count):
        logs[j] = math.exp(logs[j] - top)
        total += logs[j] * WEIGHTS[j % ORDER]
    for j in range(count):
        logs[j] /= total
    return top + math.log(total * ORDER / count)


@kernel
def quantile(values: Array, count: int, low: float, high: float, q: float) -> float:
    """Quantile q of `normalise`d values on [low, high]."""
    p = 0
    while (p + 1) * ORDER < count and q > _mass(values, p):
        q -= _mass(values, p)
        p += 1
    powers = np.empty(ORDER)
    _powers(values, p * ORDER, powers)
    return low + (high - low) * ORDER / count * (p + _invert(powers, q, _mass(values, p)))
