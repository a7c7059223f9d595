"""From the log of a density to its distribution function, by adaptive quadrature."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._numerics import interrupt, panels

LogDensity = Callable[[Array], Array]

DEPTH = 40.0  # a density counts as zero this far, in logs, below its peak
_MOST_PANELS = 600  # it only ends the halving at a singularity
_LAYERS = 4.0 ** -np.arange(3, 9)  # thin layers form at a wall
_THIN_TAIL = 1e-5  # below this share, a table's absolute error shows in a tail's leading digits
_STEPS = 1 / 4, 1 / 32  # of the rule for a thin tail; the second is for one that bends sharply
_ROUGH = 1e-4  # it does if every second node alone is so far off; the error is about the square
_AGREES = 1e-8  # if the table differs by more, that rule has missed a mode and is not used
_EXACT = 1e-6  # only a Brownian theory asks for a tolerance below this
_LATE = 0.99  # from this share on, the rest is summed from the right
_AT_ONCE = 2000  # places, which bounds the memory
# These guide the search for the mass, and were set by trial; `check_mass` tells if it failed.
_SHARP = 3  # in logs: a mode that falls by more within a cell is narrower than the scan
_CLIFF = 9  # a cell so many times wider than the last was left out when that was cut in eight
_DRAWN, _POINTS = 14, 33  # the depth, in logs, that matters to a plot; and the scan that finds it


class Table:
    """A density of any mass, from its logs at the nodes of panels: shape (panels, ORDER)."""

    exact = False  # whether the density is known in closed form, far beyond the table

    def __init__(self, edges: Array, logs: Array) -> None:
        self.edges, self.nodes = edges, panels.nodes(edges).ravel()
        top = float(logs.max())
        values = np.exp(logs - top) if top > -math.inf else np.ones_like(logs)
        masses = values * panels.WEIGHTS * np.diff(edges)[:, None]
        running = np.concatenate([[0], np.cumsum(masses.sum(axis=1))])
        self.log_mass = top + math.log(running[-1])
        # From here on it is a law, of mass 1.
        self.masses = masses.ravel() / running[-1]
        self._values, self._running = values / running[-1], running / running[-1]

    def log_pdf(self, y: Array) -> Array:
        panel = np.searchsorted(self.edges[1:-1], y)
        place = 2 * (y - self.edges[panel]) / np.diff(self.edges)[panel] - 1
        powers = panels.TO_POWERS @ self._values[panel].T
        values = np.polynomial.polynomial.polyval(np.clip(place, -1, 1), powers, tensor=False)
        with np.errstate(divide="ignore"):
            return np.log(np.where(np.abs(place) <= 1, np.maximum(values, 0), 0))

    def cdf(self, y: Array) -> Array:
        inside = np.empty(len(y))
        panels.integrate(self.edges, self._values.ravel(), self._running, np.array(y), inside)
        return np.where(y >= self.edges[-1], 1.0, np.where(y <= self.edges[0], 0.0, inside))

    def ppf(self, q: Array) -> Array:
        y = np.empty(len(q))
        panels.invert(self.edges, self._values.ravel(), self._running, np.array(q), y)
        return y

    @cached_property
    def _mirrored(self) -> "Table":
        """The law of −y, whose sums run from the right."""
        with np.errstate(divide="ignore"):
            return Table(-self.edges[::-1], np.log(self._values[::-1, ::-1]).copy())

    def log_tails(self, y: Array, ends: Array) -> Array:
        """Two rows: the logs of the masses below and above y, which lies between the `ends`."""
        below = self.cdf(y)
        above, late = 1 - below, below > _LATE
        if late.any():
            above[late] = self._mirrored.cdf(-y[late])
        with np.errstate(divide="ignore"):
            return np.log([below, above])

    def quantile(self, below: Array, above: Array) -> Array:
        y, late = self.ppf(below), above < _THIN_TAIL
        if late.any():
            y[late] = -self._mirrored.ppf(above[late])
        return y


class Density(Table):
    """A table whose panels are halved until `tolerance` is met.

    `scan` spans the support, closely enough to meet the flank of each mode. `kinks` become edges.
    """

    def __init__(
        self,
        log_density: LogDensity,
        scan: Array,
        *,
        kinks: Sequence[float] = (),
        depth: float = DEPTH,
        tolerance: float = 1e-9,
        walled: bool = True,
    ) -> None:
        self._log_density, self._span = log_density, scan[-1] - scan[0]
        self.exact = tolerance < _EXACT
        edges = _first_edges(*_resolve_modes(log_density, scan, depth), depth)
        low, high = edges[0], edges[-1]
        layers = (high - low) * _LAYERS[: len(_LAYERS) * walled]
        inner = [kink for kink in kinks if low < kink < high]
        edges = np.unique([*edges, *inner, *(low + layers), *(high - layers)])
        super().__init__(*refine(log_density, edges, tolerance))

    def log_pdf(self, y: Array) -> Array:
        return self._log_density(y) - self.log_mass

    def log_tails(self, y: Array, ends: Array) -> Array:
        logs = super().log_tails(y, ends)
        for row, end in zip(logs, ends, strict=True):
            thin = np.flatnonzero((row < math.log(_THIN_TAIL)) & (np.abs(y) < 1e100) & self.exact)
            for some in np.split(thin, range(_AT_ONCE, len(thin), _AT_ONCE)) if len(thin) else ():
                with np.errstate(all="ignore"):
                    found = self._log_mass_between(y[some, None], end, _STEPS[0])
                    same = np.abs(np.exp(found) - np.exp(row[some])) < _AGREES
                row[some] = np.where(same, found, row[some])
        return logs

    def _log_mass_between(self, y: Array, end: float, step: float) -> Array:
        """From a column of places, by a double-exponential rule on the scale of the decay there."""
        length = np.clip(end - y, -self._span, self._span)
        nudge = 1e-6 * np.clip(length, -1, 1)
        slope = np.diff(self.log_pdf(y + nudge * [0, 1])) / nudge
        scale = 1 / (1 + np.nan_to_num(np.abs(slope * length)))
        v = np.arange(-3, 4, step)
        folds = scale * np.exp(v - np.exp(-v))  # by which what is left has shrunk
        logs = np.fmax(self.log_pdf(y - length * np.expm1(-folds)), -np.inf) - folds
        logs += np.log(np.abs(length) * folds * (1 + np.exp(-v)) * step)
        found = np.logaddexp.reduce(logs, axis=1)
        rough = np.abs(found - np.logaddexp.reduce(logs[:, ::2], axis=1) - math.log(2)) > _ROUGH
        if step == _STEPS[0] and rough.any():
            found[rough] = self._log_mass_between(y[rough], end, _STEPS[1])
        return found


def refine(log_density: LogDensity, edges: Array, tolerance: float) -> tuple[Array, Array]:
    """Halve panels until each errs by less than this share of the mass. Returns edges and logs."""
    logs = log_density(panels.nodes(edges))
    while len(edges) < _MOST_PANELS and logs.max() > -math.inf:
        interrupt.check()
        values, widths = np.exp(logs - logs.max()), np.diff(edges)
        error = np.abs(values @ panels.TO_LEGENDRE[-2:].T).sum(axis=1) * widths
        rough = error > tolerance * (values @ panels.WEIGHTS @ widths)
        rough &= widths > 1e-12 * np.abs(edges[1:])
        if not rough.any():
            break
        edges = np.sort(np.append(edges, (edges[:-1] + widths / 2)[rough]))
        logs, fresh = np.repeat(logs, 1 + rough, axis=0), np.repeat(rough, 1 + rough)
        logs[fresh] = log_density(panels.nodes(edges)[fresh])
    return edges, logs


def _resolve_modes(log_density: LogDensity, scan: Array, depth: float) -> tuple[Array, Array]:
    """Add points around each mode that is narrower than the scan. Returns points and logs."""
    logs, shares = log_density(scan), np.arange(1, 8) / 8
    for _ in range(16):
        if not logs.max() > -math.inf:
            break
        with np.errstate(invalid="ignore"):
            rises = np.diff(logs)
        drops = np.array([np.append(0, rises), np.append(-rises, 0)])  # to the left and the right
        hidden = np.where(np.isfinite(drops), drops, 0).max(axis=0)  # how much higher it could be
        sharp = (drops.min(axis=0) >= 0) & (drops.max(axis=0) > _SHARP)
        modes = np.flatnonzero(sharp & (logs + hidden > logs.max() - depth))[:16]
        cells = np.union1d(
            np.clip([modes - 1, modes], 0, len(scan) - 2), _cliffs(scan, logs, depth)
        )
        fresh = np.setdiff1d(scan[cells, None] + np.diff(scan)[cells, None] * shares, scan)
        if not len(fresh):
            break
        order = np.argsort(np.append(scan, fresh))
        scan, logs = np.append(scan, fresh)[order], np.append(logs, log_density(fresh))[order]
    return scan, logs


def _cliffs(scan: Array, logs: Array, depth: float) -> Indices:
    """Cells in which the density dies, and which are far wider than the cell before them."""
    alive, widths = logs > logs.max() - depth, np.diff(scan)
    falls = alive[:-1] & ~alive[1:] & (widths > _CLIFF * np.append(math.inf, widths[:-1]))
    rises = alive[1:] & ~alive[:-1] & (widths > _CLIFF * np.append(widths[1:], math.inf))
    return np.flatnonzero(falls | rises)


def _first_edges(scan: Array, logs: Array, depth: float) -> Array:
    """Some of the points at which the density is alive, and the ends of each run of them."""
    alive = np.convolve(~(logs < logs.max() - depth), np.ones(3), "same") > 0
    ends = alive & ~(np.append(False, alive[:-1]) & np.append(alive[1:], False))
    points = scan[alive]
    return np.union1d(points[:: max(len(points) // 24, 1)], scan[ends])


def rough_quantiles(
    log_density: Callable[[Indices, Array], Array], low: float, high: float, rows: int, q: Array
) -> Array:
    """Quantiles of many densities at once, shape (len(q), rows): good enough to draw.

    `log_density` is told which of the densities are wanted, and gets a row of places for each.
    """
    lows, highs, every = np.full(rows, low), np.full(rows, high), np.arange(rows)
    loose = every
    for _ in range(24):  # narrow each range to where its density is alive
        grid = np.linspace(lows[loose], highs[loose], _POINTS, axis=1)
        logs = log_density(loose, grid)
        alive = logs >= logs.max(axis=1, keepdims=True) - _DRAWN
        first = np.maximum(alive.argmax(axis=1) - 1, 0)
        last = np.minimum(_POINTS - alive[:, ::-1].argmax(axis=1), _POINTS - 1)
        each = np.arange(len(loose))
        lows[loose], highs[loose] = grid[each, first], grid[each, last]
        loose = loose[last - first <= 8]
        if not len(loose):
            break
    edges = np.linspace(lows, highs, 9, axis=1)
    logs = log_density(every, panels.nodes(edges).reshape(rows, -1)).reshape(rows, -1, panels.ORDER)
    return np.array([Table(np.array(e), row).ppf(q) for e, row in zip(edges, logs, strict=True)]).T
