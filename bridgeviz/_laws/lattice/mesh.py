"""The nodes on which weights are kept, and the ways in which a step can change the flags.

A step lasts Δ = 1/steps, and moves by about √Δ. The range of r is cut into panels at most 2.5·√Δ
wide, with eight Gauss-Legendre nodes each, so that

    ∫ f(r) dr ≈ Σ weight·f(node).

Weights have a kink at each wall and inner level, so those are edges of panels.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.potential import BEND, SLOPE, Potential, curves_at, fit
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, Problem
from bridgeviz._numerics import panels

PANEL = 2.5  # the widest panel, in √Δ
_REACH = 9.5  # the longest move of a step, in √Δ
_SLOPE = 0.05  # the most that |V′|·Δ^1.5 may be where the paths go
_BEND = 0.01  # likewise |V″|·Δ², which is (κΔ)² for Ornstein-Uhlenbeck

BEFORE, SETTING, AFTER = range(3)  # how a step stands to one side's flag
TRANSITION = np.dtype(
    [
        ("source", np.int64),  # the state before the step, as its place in `problem.states`
        ("target", np.int64),  # and after it
        ("near", np.int64),  # BEFORE, SETTING or AFTER
        ("far", np.int64),
    ]
)
Transitions = NDArray[np.void]


class Level(NamedTuple):
    r: float
    slope: float  # V′ there, inwards
    bend: float  # V″


class Levels(NamedTuple):
    """One side. If it has no flag, or an exact one, its two levels are the same."""

    inner: Level
    outer: Level


class Mesh(NamedTuple):
    steps: int
    band: int  # how many panels a step can cross
    sides: tuple[Levels, Levels]
    transitions: Transitions
    edges: Array
    nodes: Array
    weights: Array
    curves: Array  # of potential.py, at the nodes


def steps_for(squared_slope: float, bend: float) -> float:
    """How many steps it takes where V′² and |V″| are so large."""
    return max((squared_slope / _SLOPE**2) ** (1 / 3), (bend / _BEND) ** 0.5)


def steps_apart(problem: Problem, steps: float) -> float:
    """How many steps it takes to treat the two sides as independent, if there are to be `steps`.

    Either no step comes near both, or one is a range's inner level so close to the other that every
    step leaves the strip between them.
    """
    width = problem.tightest(FAR) - problem.tightest(NEAR)
    shortest = min(1 / (2 * steps), problem.lengths.min())
    if problem.flags != problem.exact_flags and 16 * width**2 < shortest:
        return 0.0
    return (16 if len(problem.lengths) == 1 else 24) / width**2  # end steps can last 1.5·Δ


def panel_count(width: float, steps: int) -> int:
    return max(math.ceil(width * math.sqrt(steps) / PANEL - 1e-9), 1)


def lay(problem: Problem, low: float, high: float, steps: int) -> tuple[Mesh, Potential]:
    """A mesh that reaches from `low` to `high`, or to a wall that comes first."""
    edges = _edges(problem, low, high, steps)
    potential = fit(problem, edges[0], edges[-1], panel_count(edges[-1] - edges[0], steps))
    nodes, weights = panels.nodes(edges).ravel(), np.outer(np.diff(edges), panels.WEIGHTS).ravel()
    band = min(4, len(edges) - 1)
    while (edges[band:] - edges[:-band])[1:-1].min(initial=math.inf) < _REACH / math.sqrt(steps):
        band += 1
    sides = _levels(problem, NEAR, potential, steps), _levels(problem, FAR, potential, steps)
    curves = curves_at(potential, nodes)
    return Mesh(steps, band, sides, _transitions(problem), edges, nodes, weights, curves), potential


def _edges(problem: Problem, low: float, high: float, steps: int) -> Array:
    near, far = problem.sides
    cuts = sorted({r for r in (*near, *far) if low <= r <= high}) or [problem.start]
    # Outwards the panels are whole, so that the nodes stay put as a slider moves.
    pitch = PANEL / math.sqrt(steps)
    first = max(cuts[0] - pitch * math.ceil((cuts[0] - low) / pitch - 1e-9), near.outer)
    last = min(cuts[-1] + pitch * math.ceil((high - cuts[-1]) / pitch - 1e-9), far.outer)
    sections = pairwise(sorted({first, *cuts, last}))
    parts = [np.linspace(a, b, panel_count(b - a, steps), endpoint=False) for a, b in sections]
    return np.concatenate([*parts, [last]])


def _levels(problem: Problem, side: int, potential: Potential, steps: int) -> Levels:
    places = problem.tightest(side), problem.sides[side].outer
    curves = curves_at(potential, places)
    # On a mesh that is still too coarse, clipping keeps the weights positive.
    slopes = np.clip(-OUTWARD[side] * curves[SLOPE], -(steps**1.5) / 4, steps**1.5 / 4)
    bends = np.clip(curves[BEND], -(steps**2) / 4, steps**2 / 4)
    return Levels(*map(Level, map(float, places), slopes.tolist(), bends.tolist()))


def _transitions(problem: Problem) -> Transitions:
    """In the order of their sources along r, if each wall is unfolded like a mirror."""
    found = []
    for source, before in enumerate(problem.states):
        for target, after in enumerate(problem.states):
            if before & after == before:
                ways = [(before >> side & 1) + (after >> side & 1) for side in (NEAR, FAR)]
                found.append((source, target, *ways))
    found.sort(key=lambda row: 2 * (row[3] == SETTING) - (row[2] == SETTING))
    return np.array(found, TRANSITION)


def window(mesh: Mesh, r: Array) -> tuple[Indices, int]:
    """The panels that a step from each r can reach: the first of them, and how many they are."""
    total = len(mesh.edges) - 1
    count = min(2 * mesh.band + 1, total)
    own = np.searchsorted(mesh.edges[1:-1], r, "right")
    return np.minimum(np.maximum(own - mesh.band, 0), total - count), count
