"""The nodes, and the one-step kernel between them.

A step of length Δ is a Brownian one, weighted by the expectation of exp(−∫V dt) over its bridge.
That is expanded in Δ, to fourth order away from the walls. Steps are so short that each sees only
its nearer wall.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.polynomial import polynomial

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import inline, kernel, lean
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import miss_chance, quick_exp

PANEL = 2.5  # the widest panel, in standard deviations of a step
BAND = 4  # how many panels a step can cross


V, SLOPE, BEND, G = range(4)  # the curves: V, V′, V″ and G

Local = tuple[float, float, float]  # V, V′ and V″ at a point
Sides = tuple[float, float, float, float, float]  # the width; at each wall, the inward V′ and V″


class Mesh(NamedTuple):
    """Positions run from 0 to `width`. Node times are (k + ½)/steps."""

    width: float
    steps: int
    walls: int
    sides: Sides
    nodes: Array
    weights: Array
    potential: Array  # V, V′ and V″ at the nodes
    curves: Array  # (4, panels, ORDER + 1): powers of the place within a panel


def panel_count(width: float, steps: int) -> int:
    return math.ceil(width * math.sqrt(steps) / PANEL - 1e-9)


def lay(problem: Problem, low: float, width: float, steps: int) -> Mesh:
    """A mesh on which position x stands for r = low + x."""
    count = panel_count(width, steps)
    half = width / count / 2
    nodes = panels.nodes(np.linspace(0, width, count + 1))
    drift = problem.drift_at(low + nodes.ravel()).reshape(nodes.shape)
    powers = panels.TO_POWERS @ drift.T
    slope = polynomial.polyval(2 * panels.NODES - 1, polynomial.polyder(powers)) / half
    potential = panels.TO_POWERS @ ((drift * drift + slope) / 2).T
    series = [polynomial.polyder(potential, order, scl=1 / half) for order in range(3)]
    curves = np.zeros((4, count, ORDER + 1))
    for which, terms in enumerate([*series, polynomial.polyint(powers, lbnd=-1, scl=half)]):
        curves[which, :, : len(terms)] = terms.T
    curves[G, 1:, 0] += np.cumsum(curves[G].sum(axis=1))[:-1]
    at_nodes: Any = np.array(
        [polynomial.polyval(2 * panels.NODES - 1, terms).ravel() for terms in series]
    )
    sides = [width]
    for place, panel in ((-1, 0), (1, -1)):  # the clipping keeps a pilot's kernel positive
        slope, bend = curves[[SLOPE, BEND], panel] @ place ** np.arange(ORDER + 1)
        sides.append(float(np.clip(-place * slope, -(steps**1.5) / 4, steps**1.5 / 4)))
        sides.append(float(np.clip(bend, -(steps**2) / 4, steps**2 / 4)))
    weights = np.tile(2 * half * panels.WEIGHTS, count)
    return Mesh(
        width,
        steps,
        problem.walls,
        cast(Sides, tuple(sides)),
        nodes.ravel(),
        weights,
        at_nodes,
        curves,
    )


def misfit(problem: Problem, low: float, mesh: Mesh) -> Array:
    """For each panel, the most by which its polynomial misses the drift between the nodes."""
    count = mesh.curves.shape[1]
    places = np.linspace(-1, 1, max(32, 2**15 // count))[1:-1]
    half = mesh.width / count / 2
    r = low + half * (2 * np.arange(count)[:, None] + 1 + places)
    fitted = polynomial.polyval(places, polynomial.polyder(mesh.curves[G].T, scl=1 / half))
    return np.abs(problem.drift_at(r.ravel()).reshape(r.shape) - fitted).max(axis=1)


@inline
def panel_of(mesh: Mesh, x: float) -> int:
    count = mesh.curves.shape[1]
    return min(max(int(x / mesh.width * count), 0), count - 1)


@lean
def curve(mesh: Mesh, which: int, x: float) -> float:
    p = panel_of(mesh, x)
    place = 2 * (x / mesh.width * mesh.curves.shape[1] - p) - 1
    total = 0.0
    for k in range(ORDER, -1, -1):
        total = total * place + mesh.curves[which, p, k]
    return total


@kernel
def curve_at(mesh: Mesh, which: int, x: Array) -> Array:
    out = np.empty(len(x))
    for i in range(len(x)):
        out[i] = curve(mesh, which, x[i])
    return out


@lean
def local(mesh: Mesh, x: float) -> Local:
    return curve(mesh, V, x), curve(mesh, SLOPE, x), curve(mesh, BEND, x)


@inline
def log_potential(here: Local, there: Local, move: float, gap: float) -> float:
    """log E exp(−∫(V − V here) dt): the trapezoid rule, and the bridge's next terms."""
    chord = move * (there[1] - here[1]) * 4 - gap * (here[2] + there[2]) * 2
    rest = gap * (1 / 48) * (chord + gap * gap * (here[1] * here[1] + there[1] * there[1]))
    total = (here[0] - there[0]) * (gap / 2) + (rest if rest < 0.25 else 0.25)
    return total if total < 300 else 300.0


@inline
def wall_factors(sides: Sides, x: float, move: float, gap: float) -> tuple[float, float, int]:
    """For a move from x: the weights of missing and of touching the nearer wall, and that wall.

    A wall bends a bridge away from its chord. To first order in the potential's slope V′ there,
    that takes V′·rs·Φ(−(r+s)/√Δ) off the kernel, and its derivative in the wall off a touch.
    """
    width = sides[0]
    near = 2 * x + move < width
    r = x if near else width - x
    s = r + move if near else r - move
    slope, bend = sides[1] if near else sides[3], sides[2] if near else sides[4]
    rate = 2 / gap - bend * gap * (1 / 3)  # for Ornstein-Uhlenbeck, 2κ/sinh(κΔ)
    exponent = r * s * rate
    hit, span = quick_exp(-exponent), r + s
    mills = math.pi * gap / ((math.pi - 1) * span + math.sqrt(span * span + 2 * math.pi * gap))
    miss = miss_chance(exponent, hit) - slope * r * s * mills * hit  # Boyd's Mills ratio, to 1%
    touch = (span * rate - slope * (span * mills - 2 * r * s)) * hit
    return miss, touch, NEAR if near else FAR


@lean
def reach(mesh: Mesh, x: float, gap: float, factors: Array) -> tuple[int, int, float]:
    """The kernel from x to the nodes in its band, quadrature weights included.

    Row 0 of `factors` gets the part that misses both walls, rows NEAR and FAR the parts that touch
    one. Returns the band's first panel, its number of panels, and the log of a common factor.
    """
    p = panel_of(mesh, x)
    first = max(p - BAND, 0)
    count = min(p + BAND + 1, mesh.curves.shape[1]) - first
    band = slice(first * ORDER, (first + count) * ORDER)
    nodes, weights, here, sides = mesh.nodes[band], mesh.weights[band], local(mesh, x), mesh.sides
    potential, slope, bend = (
        mesh.potential[V][band],
        mesh.potential[SLOPE][band],
        mesh.potential[BEND][band],
    )
    clear, near, far = factors[0], factors[NEAR], factors[FAR]
    for j in range(len(nodes)):
        move = nodes[j] - x
        exponent = log_potential(here, (potential[j], slope[j], bend[j]), move, gap)
        free = weights[j] * quick_exp(exponent - move * move * (0.5 / gap))
        miss, touch, wall = wall_factors(sides, x, move, gap)
        clear[j] = free * miss
        near[j] = free * touch if wall == NEAR else 0.0
        far[j] = 0.0 if wall == NEAR else free * touch
    return first, count, -here[V] * gap - 0.5 * math.log(2 * math.pi * gap)


@kernel
def factor_buffer() -> Array:
    return np.empty((3, (2 * BAND + 1) * ORDER))


@inline
def sees(mesh: Mesh, wall: int, first: int, count: int) -> bool:
    """Whether a band of panels ends on a wall that is to be touched."""
    touching = first == 0 if wall == NEAR else first + count == mesh.curves.shape[1]
    return touching and mesh.walls & wall != 0
