"""A finite-difference solver for a diffusion between two absorbing levels.

It shares nothing with the package. For dX = drift(X, t) dt + sigma(X, t) dW it holds the masses of
nodes that keep their shares of the way between the levels, and so move with them. Scharfetter and
Gummel's fluxes, with the drift integrated over each cell, stand a drift that jumps. Time is stepped
by TR-BDF2, which damps the start's spike. Two resolutions give a better answer and its error.

    found = solve(lambda x, t: -x, lambda x, t: 1.0, start=0, horizon=2, lower=-1, upper=1)
    found.survival, found.at_upper(t), found.at_lower(t), found.below(x), found.error

For a side with no level, put one where no path gets, and look at how much leaves there.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.linalg.lapack import dgtsv
from scipy.special import exprel

GAMMA = 2 - 2**0.5


@dataclass
class Run:
    """One resolution."""

    times: np.ndarray
    left: np.ndarray  # by each time, at the lower level and at the upper
    places: np.ndarray  # at the horizon: the levels, and the faces between the nodes
    masses: np.ndarray  # below each place

    def by(self, t, side):
        return PchipInterpolator(self.times, self.left[:, side])(np.clip(t, 0, self.times[-1]))

    def below(self, x):
        return CubicSpline(self.places, self.masses)(np.clip(x, *self.places[[0, -1]]))


@dataclass
class Solution:
    coarse: Run
    fine: Run

    def _extrapolated(self, ask):
        return (4 * ask(self.fine) - ask(self.coarse)) / 3

    def at_lower(self, t=np.inf):
        """The chance of having left at the lower level by t."""
        return self._extrapolated(lambda run: run.by(t, 0))

    def at_upper(self, t=np.inf):
        return self._extrapolated(lambda run: run.by(t, 1))

    def below(self, x):
        """The chance of never leaving, and of ending at or below x."""
        return self._extrapolated(lambda run: run.below(x))

    def density(self, x):
        """The slope of `below`."""
        return self._extrapolated(lambda run: CubicSpline(run.places, run.masses)(x, 1))

    @property
    def survival(self):
        return float(self.below(np.inf))

    @property
    def error(self):
        """The largest gap between the resolutions. With a smooth drift the answers err far less."""
        t, x = self.coarse.times, self.coarse.places
        gaps = [self.fine.by(t, side) - self.coarse.by(t, side) for side in (0, 1)]
        return float(np.abs(np.hstack([*gaps, self.fine.below(x) - self.coarse.below(x)])).max())


def solve(drift, sigma, start, horizon, lower, upper, *, cells=400, steps=200, **options):
    """`lower` and `upper` are finite numbers, or continuous functions of time.

    corners: times at which something jumps or bends; steps end on them.
    marks: places at time 0 where the drift is rough; each becomes a node, amid finer cells.
    steady: nothing depends on time, so the matrix is made once.
    """
    levels = [level if callable(level) else (lambda t, at=level: at) for level in (lower, upper)]
    return Solution(
        *(_run(drift, sigma, start, horizon, levels, cells, steps, k, **options) for k in (1, 2))
    )


def _shares(start, marks, cells, factor):
    """Nodes from 0 to 1. In each piece between two marks they crowd towards its ends."""
    cuts = np.unique([0, start, 1, *(mark for mark in marks if 0 < mark < 1)])
    pieces = [np.zeros(1)]
    for low, high in pairwise(cuts):
        u = np.linspace(0, 1, factor * max(round(cells * (high - low)), cells // 10) + 1)[1:]
        u -= (0.95 if len(marks) else 0.5) * np.sin(2 * np.pi * u) / (2 * np.pi)
        pieces.append(np.append(low + (high - low) * u[:-1], high))
    return np.concatenate(pieces)


def _times(horizon, corners, steps):
    """Short steps come first in each piece, where the density changes quickest."""
    cuts = np.unique([0, horizon, *(t for t in corners if 0 < t < horizon)])
    u = np.linspace(0, 1, steps + 1)[1:]
    pieces = [a + (b - a) * u ** (2 if a else 3) for a, b in pairwise(cuts)]
    return np.concatenate([[0], *pieces])


def _rates(drift, sigma, levels, shares, t, span):
    """At which each inner node's mass moves down and up, at the time t within the step `span`."""
    low, high = (level(t) for level in levels)
    x, nudge = low + (high - low) * shares, 1e-4 * (span[1] - span[0])
    early, late = max(t - nudge, span[0]), min(t + nudge, span[1])
    speeds = [(level(late) - level(early)) / (late - early) for level in levels]
    roots, weights = np.polynomial.legendre.leggauss(4)
    inside = shares[:-1, None] + np.diff(shares)[:, None] * (1 + roots) / 2
    points = low + (high - low) * inside
    relative = drift(points, t) - speeds[0] - (speeds[1] - speeds[0]) * inside
    widths = np.diff(x)
    peclet = (2 * relative / sigma(points, t) ** 2) @ weights / 2 * widths
    spread = sigma(x[1:-1], t) ** 2 / (widths[:-1] + widths[1:])
    return spread / (widths * exprel(peclet))[:-1], spread / (widths * exprel(-peclet))[1:]


def _run(
    drift, sigma, start, horizon, levels, cells, steps, factor, corners=(), marks=(), steady=False
):
    low, high = (level(0.0) for level in levels)
    first, *marked = (np.array([start, *marks]) - low) / (high - low)
    shares, times = _shares(first, marked, cells, factor), _times(horizon, corners, factor * steps)
    fixed = _rates(drift, sigma, levels, shares, 0.0, (0.0, horizon)) if steady else None
    state = 1.0 * (shares == first)  # the two end nodes hold what has left

    def implicit(known, t, span, length):
        """Solve (1 − length·generator) state = known."""
        down, up = fixed or _rates(drift, sigma, levels, shares, t, span)
        down, up = (np.concatenate([[0], length * rate, [0]]) for rate in (down, up))
        return dgtsv(-up[:-1], 1 + down + up, -down[1:], known)[3]

    left = [state[[0, -1]]]
    for span in pairwise(times):
        step = span[1] - span[0]
        middle = 2 * implicit(state, span[0] + GAMMA * step / 2, span, GAMMA * step / 2) - state
        known = (middle - (1 - GAMMA) ** 2 * state) / (GAMMA * (2 - GAMMA))
        state = implicit(known, span[1] - 1e-9 * step, span, GAMMA * step / 2)
        left.append(state[[0, -1]])
    low, high = (level(horizon) for level in levels)
    faces = np.concatenate([[0], (shares[1:-2] + shares[2:-1]) / 2, [1]])
    masses = np.append(0, np.cumsum(state[1:-1]))
    left = np.where(np.abs(left) < 1e-100, 0, left)  # smaller ones overflow the interpolation
    return Run(times, left, low + (high - low) * faces, masses)
