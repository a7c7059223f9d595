"""From the log of a density to its distribution function, by adaptive quadrature."""

from collections.abc import Callable, Sequence

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics import panels

LogDensity = Callable[[Array], Array]

DEPTH = 40.0  # a density counts as zero this far, in logs, below its peak
_MOST_PANELS = 600


def zoom(
    log_density: LogDensity, low: Array, high: Array, points: int, depth: float
) -> tuple[Array, Array]:
    """Narrow each [low, high] to where its row of the log-density is within `depth` of its peak."""
    rows, shares = np.arange(len(low)), np.linspace(0, 1, points)
    for _ in range(24):
        grid = low[:, None] + (high - low)[:, None] * shares
        logs = log_density(grid)
        alive = logs >= logs.max(axis=1, keepdims=True) - depth
        first = np.maximum(alive.argmax(axis=1) - 1, 0)
        last = np.minimum(points - alive[:, ::-1].argmax(axis=1), points - 1)
        low, high = grid[rows, first], grid[rows, last]
        if np.all(last - first > points // 4):
            break
    return low, high


def rough_quantiles(log_density: LogDensity, low: float, high: float, rows: int, q: Array) -> Array:
    """Quantiles of many densities at once, shape (len(q), rows): good enough to draw."""
    lows, highs = zoom(log_density, np.full(rows, low), np.full(rows, high), 33, 14.0)
    logs = log_density(panels.nodes(np.linspace(lows, highs, 9, axis=1)).reshape(rows, -1))
    out = np.empty((len(q), rows))
    for i, row in enumerate(np.ascontiguousarray(logs)):
        panels.normalise(row, len(row))
        out[:, i] = [panels.quantile(row, len(row), lows[i], highs[i], share) for share in q]
    return out


class Density:
    """A normalised log-density, tabulated. One that misses mass 1 is refused.

    `scan` spans its support, closely enough to meet each of its modes, or the flank of a sole one.
    """

    def __init__(
        self,
        log_density: LogDensity,
        scan: Array,
        *,
        kinks: Sequence[float] = (),
        depth: float = DEPTH,
        tolerance: float = 1e-9,
    ) -> None:
        self.log_density = log_density
        logs = log_density(scan)
        alive = np.flatnonzero(~(logs < logs.max() - depth))
        scan = scan[max(alive[0] - 1, 0) : alive[-1] + 2]
        if len(scan) < 33:
            (low,), (high,) = zoom(log_density, scan[:1], scan[-1:], 129, depth)
            scan = np.linspace(low, high, 33)
        low, high = scan[0], scan[-1]
        inner = [kink for kink in kinks if low < kink < high]
        ends = (high - low) * 4.0 ** -np.arange(3, 9)  # thin layers form at a barrier
        edges = np.unique([*scan[:: len(scan) // 32], high, *inner, *(low + ends), *(high - ends)])
        values = self._evaluate(panels.nodes(edges))
        while len(edges) < _MOST_PANELS:
            error = np.abs(values @ panels.TO_LEGENDRE[-2:].T).sum(axis=1) * np.diff(edges)
            rough = (error > tolerance) & (np.diff(edges) > 1e-12 * np.abs(edges[1:]))
            if not rough.any():
                break
            edges = np.sort([*edges, *(edges[:-1] + np.diff(edges) / 2)[rough]])
            values, fresh = np.repeat(values, 1 + rough, axis=0), np.repeat(rough, 1 + rough)
            values[fresh] = self._evaluate(panels.nodes(edges)[fresh])
        masses = values * panels.WEIGHTS * np.diff(edges)[:, None]
        running = np.concatenate([[0], np.cumsum(masses.sum(axis=1))])
        self.mass = float(running[-1])
        if not abs(self.mass - 1) < 3e-3:
            raise ValueError(
                f"this law is beyond the numerics: its density integrates to {self.mass:.4g}, "
                "not 1; use less extreme values"
            )
        self._table = edges, values.ravel() / self.mass, running / self.mass
        self.nodes, self.masses = panels.nodes(edges).ravel(), masses.ravel() / self.mass

    def _evaluate(self, points: Array) -> Array:
        return np.exp(np.minimum(self.log_density(points), 700))

    def cdf(self, y: Array) -> Array:
        edges = self._table[0]
        inside = panels.integrate(*self._table, y)
        return np.where(y >= edges[-1], 1.0, np.where(y <= edges[0], 0.0, inside))

    def ppf(self, q: Array) -> Array:
        return panels.invert(*self._table, q)
