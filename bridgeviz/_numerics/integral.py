"""The integral of a positive function, as an increasing map with its inverse."""

from collections.abc import Callable

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics import panels


class Integral:
    """From the values at the nodes of panels. It is 0 at `origin`, which is one of their edges."""

    def __init__(self, edges: Array, values: Array, origin: float) -> None:
        self.edges, self._values = edges, values.ravel()
        areas, k = np.diff(edges) * (values @ panels.WEIGHTS), np.searchsorted(edges, origin)
        below = -np.cumsum(areas[:k][::-1])[::-1]
        self.running = np.concatenate([below, [0.0], np.cumsum(areas[k:])])  # at the edges

    def __call__(self, x: Array) -> Array:
        return np.where(x >= self.edges[-1], self.running[-1], self._map(panels.integrate, x))

    def inverse(self, y: Array) -> Array:
        return np.where(y >= self.running[-1], self.edges[-1], self._map(panels.invert, y))

    def _map(self, kernel: Callable[..., None], points: Array) -> Array:
        out = np.empty(np.shape(points))
        kernel(self.edges, self._values, self.running, np.array(points, float).ravel(), out.ravel())
        return out


def interpolation(places: Array) -> Array:
    """The matrix that takes a panel's values at its nodes to those at places from 0 to 1."""
    return np.vander(2 * places - 1, panels.ORDER, increasing=True) @ panels.TO_POWERS
