"""The weight of one short step, from x by `move` to y, in a time `gap`.

It is a Brownian step, times the mean of exp(−∫V dt) over its bridge, times a factor for each side:

    weight = φ(move; gap) · exp(−gap·(V(x) + V(y))/2 + rest) · near · far,
    rest   = gap·move·(V′(y) − V′(x))/12 − gap²·V″/12 + gap³·V′²/24,  with means over x and y.

The three terms of `rest` mend the trapezoid rule along the chord, and add the mean and the variance
that come from the bridge's leaving its chord. The code adds the next order for a quadratic V, which
would otherwise add up over thousands of steps.

With r and s the distances of x and y from a level, the bridge misses it with the chance
1 − exp(−2rs/gap), less a small term for the potential's slope there. A side's factor is

    BEFORE    miss the inner level
    SETTING   for a range, miss the wall but not the inner level; for an exact extremum, the
              derivative of the miss as the wall moves outward
    AFTER     miss the wall

Steps are so short that the two sides are independent. The weight is symmetric in x and y.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.mesh import AFTER, BEFORE, SETTING, Level, Mesh, window
from bridgeviz._laws.lattice.potential import BEND, SLOPE, Local, Potential, V, curves_at, local
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, TIE
from bridgeviz._numerics.jit import inline, inner, lean
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import miss_chance, quick_exp

_SPARE = 3  # a row of scratch beside BEFORE, SETTING and AFTER


class Reach(NamedTuple):
    """The steps from some points to the nodes around each, quadrature weights included."""

    weights: Array  # [point, transition, node in its window]
    first: Indices  # the first panel of each window
    logs: Array  # of a factor common to all of a point's weights


def reach(mesh: Mesh, potential: Potential, x: Array, gap: Array) -> Reach:
    first, count = window(mesh, x)
    here, width = curves_at(potential, x), count * ORDER
    weights = np.empty((len(x), len(mesh.transitions), width))
    _reach(mesh, x, gap, here, first, np.empty(width), np.empty((2, 4, width)), weights)
    return Reach(weights, first, -here[V] * gap - 0.5 * np.log(2 * math.pi * gap))


def log_steps(mesh: Mesh, potential: Potential, x: Array, gap: Array, moves: Array) -> Array:
    """Log-weights of steps to any points, as [point, transition, move]."""
    here, there = curves_at(potential, x), curves_at(potential, x[:, None] + moves).reshape(4, -1)
    logs = np.empty((len(x), len(mesh.transitions), moves.shape[1]))
    _log_steps(mesh, x, gap, here, moves, there, np.empty((2, 4, moves.shape[1])), logs)
    common = -here[V] * gap - 0.5 * np.log(2 * math.pi * gap)
    return logs + common[:, None, None]


@lean
def _reach(
    mesh: Mesh, x: Array, gap: Array, here: Array, first: Indices,
    moves: Array, factors: Array, out: Array,
) -> None:  # fmt: skip
    for i in range(len(x)):
        start, origin, time = np.uint64(first[i] * ORDER), local(here, i), gap[i]
        for j in range(len(moves)):
            moves[j] = mesh.nodes[start + np.uint64(j)] - x[i]
        seen = mesh.edges[first[i]], mesh.edges[first[i] + len(moves) // ORDER]
        _wall_weights(mesh, x[i], time, seen, moves, factors, out[i])
        for j in range(len(moves)):
            node = start + np.uint64(j)
            log = _log_free(origin, local(mesh.curves, node), moves[j], time)
            moves[j] = mesh.weights[node] * quick_exp(log)
        for row in out[i]:
            for j in range(len(moves)):
                row[j] *= moves[j]


@lean
def _log_steps(
    mesh: Mesh, x: Array, gap: Array, here: Array, moves: Array,
    there: Array, factors: Array, out: Array,
) -> None:  # fmt: skip
    count = moves.shape[1]
    for i in range(len(x)):
        _wall_weights(
            mesh, x[i], gap[i], (mesh.edges[0], mesh.edges[-1]), moves[i], factors, out[i]
        )
        for j in range(count):
            log = _log_free(local(here, i), local(there, i * count + j), moves[i, j], gap[i])
            for k in range(len(mesh.transitions)):
                out[i, k, j] = log + math.log(out[i, k, j])


@inline
def _log_free(here: Local, there: Local, move: float, gap: float) -> float:
    """With no wall, and without exp(−gap·V(x))/√(2π·gap). Caps tame a mesh that is too coarse."""
    bend = (here[BEND] + there[BEND]) * (gap * gap / 2)  # V″·gap²
    steep = (here[SLOPE] ** 2 + there[SLOPE] ** 2) * (gap * gap * gap / 2)  # V′²·gap³
    rest = (gap * move * (there[SLOPE] - here[SLOPE]) - bend) * (1 / 12) + steep * (1 / 24)
    rest += bend * (bend * (2 - 7 * move * move / gap) - 3 * steep) * (1 / 720) * (abs(bend) < 1)
    total = (here[V] - there[V]) * (gap / 2) + (rest if rest < 0.25 else 0.25)
    return (total if total < 300 else 300.0) - move * move * (0.5 / gap)


@inner
def _wall_weights(
    mesh: Mesh, x: float, gap: float, seen: tuple[float, float],
    moves: Array, factors: Array, out: Array,
) -> None:  # fmt: skip
    """near·far for each transition and move. Levels outside `seen` are out of reach."""
    for side in range(2):
        (inner_level, outer_level), rows = mesh.sides[side], factors[side]
        ranged = inner_level.r != outer_level.r
        _level(
            outer_level, -OUTWARD[side], x, gap, seen, not ranged, moves, rows[AFTER], rows[_SPARE]
        )
        if ranged:
            _level(
                inner_level, -OUTWARD[side], x, gap, seen, False, moves, rows[BEFORE], rows[SETTING]
            )
            for j in range(len(moves)):  # subtract the smaller pair of chances
                crossings, misses = (
                    rows[SETTING, j] - rows[_SPARE, j],
                    rows[AFTER, j] - rows[BEFORE, j],
                )
                between = crossings if rows[SETTING, j] < 0.5 else misses
                rows[SETTING, j] = between if between > 0 else 0.0
        else:
            for j in range(len(moves)):
                rows[BEFORE, j], rows[SETTING, j] = rows[AFTER, j], rows[_SPARE, j]
    for k in range(len(mesh.transitions)):
        near, far = factors[NEAR, mesh.transitions[k].near], factors[FAR, mesh.transitions[k].far]
        for j in range(len(moves)):
            out[k, j] = near[j] * far[j]


@inner
def _level(
    level: Level, inward: float, x: float, gap: float, seen: tuple[float, float],
    touching: bool, moves: Array, misses: Array, others: Array,
) -> None:  # fmt: skip
    """The chances to miss one level, and to cross it or else the density of touching it.

    A level bends a bridge away from its chord. To first order in the slope V′ there, that takes
    V′·rs·Φ(−(r + s)/√gap) off the step's density, and its derivative in the level off a touch.
    """
    distance = inward * (x - level.r)
    if not seen[0] <= level.r <= seen[1]:
        for j in range(len(moves)):
            misses[j], others[j] = 1.0 if distance > 0 else 0.0, 0.0
        return
    rate = 2 / gap - level.bend * gap * (1 / 3)  # for Ornstein-Uhlenbeck, 2κ/sinh(κ·gap)
    r = distance if distance > TIE else TIE
    for j in range(len(moves)):
        onward = distance + inward * moves[j]
        s = onward if onward > TIE else TIE
        exponent, span = r * s * rate, r + s
        hit = quick_exp(-exponent)
        mills = math.pi * gap / ((math.pi - 1) * span + math.sqrt(span * span + 2 * math.pi * gap))
        bow = r * s * mills * hit  # with Boyd's Mills ratio, which is good to 1%
        miss = miss_chance(exponent, hit) - level.slope * bow
        touch = (span * rate - level.slope * (span * mills - 2 * r * s)) * hit + level.bend * bow
        other = touch if touching else hit + level.slope * bow
        inside = (distance >= 0) & (onward >= 0)
        misses[j] = miss if inside & (miss > 0) else 0.0
        others[j] = (other if other > 0 else 0.0) if inside else 0.0 if touching else 1.0
