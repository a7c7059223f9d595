"""The potential V = (A² + A′)/2 of a drift A, its derivatives, and G = ∫A.

The drift is fitted by a polynomial on each of some equal panels, and the rest follow from that.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import inline, lean
from bridgeviz._numerics.panels import ORDER

V, SLOPE, BEND, G = range(4)  # the curves: V, V′, V″ and G
Local = tuple[float, float, float]  # V, V′ and V″ at a point

# These take the values at a panel's nodes to powers of the place in it, from −1 to 1.
_DERIVATIVES = [
    np.pad(polynomial.polyder(panels.TO_POWERS, n), ((0, n + 1), (0, 0))) for n in range(3)
]
_INTEGRAL = polynomial.polyint(panels.TO_POWERS, lbnd=-1)
_SLOPES = np.vander(2 * panels.NODES - 1, ORDER + 1, increasing=True) @ _DERIVATIVES[1]


class Potential(NamedTuple):
    low: float
    pitch: float  # the width of a panel
    curves: Array  # [curve, panel, power]


def fit_panels(problem: Problem, lows: Array, pitch: float) -> Array:
    """The curves on panels that begin at `lows`. G starts from 0 on each."""
    half, nodes = pitch / 2, lows[:, None] + pitch * panels.NODES
    drift = problem.drift_at(nodes.ravel()).reshape(nodes.shape)
    potential = (drift * drift + drift @ _SLOPES.T / half) / 2
    derivatives = [potential @ to_powers.T / half**n for n, to_powers in enumerate(_DERIVATIVES)]
    return np.array([*derivatives, drift @ _INTEGRAL.T * half])


def fit(problem: Problem, low: float, high: float, count: int) -> Potential:
    pitch = (high - low) / count
    potential = Potential(low, pitch, fit_panels(problem, low + pitch * np.arange(count), pitch))
    integral = potential.curves[G]
    integral[1:, 0] += np.cumsum(integral.sum(axis=1))[:-1]
    integral[:, 0] -= curves_at(potential, problem.start)[G]
    return potential


def misfit(problem: Problem, potential: Potential) -> Array:
    """For each panel, the most by which its polynomial misses the drift between the nodes."""
    count, half = potential.curves.shape[1], potential.pitch / 2
    places = np.linspace(-1, 1, max(32, 2**14 // count))[1:-1]
    r = potential.low + half * (2 * np.arange(count)[:, None] + 1 + places)
    powers = polynomial.polyder(potential.curves[G].T, scl=1 / half)
    drift = problem.drift_at(r.ravel()).reshape(r.shape)
    return np.abs(drift - polynomial.polyval(places, powers)).max(axis=1)


def curves_at(potential: Potential, r: ArrayLike) -> Array:
    """All four curves, along a new first axis. Beyond the panels they are constant."""
    points = np.array(r, float, order="C")
    out = np.empty((4, *points.shape))
    _curves_at(potential, points.reshape(-1), out.reshape(4, -1))
    return out


@lean
def _curves_at(potential: Potential, r: Array, out: Array) -> None:
    count = potential.curves.shape[1]
    for i in range(len(r)):
        place = (r[i] - potential.low) / potential.pitch
        place = 0.0 if not place > 0 else place if place < count else float(count)
        panel = int(place) - (place == count)
        for curve in range(4):
            total = 0.0
            for k in range(ORDER + 1):
                total = (
                    total * (2 * (place - panel) - 1) + potential.curves[curve, panel, ORDER - k]
                )
            out[curve, i] = total


@inline
def local(curves: Array, i: int | np.uint64) -> Local:
    """Point i of what `curves_at` gave."""
    return curves[V, i], curves[SLOPE, i], curves[BEND, i]
