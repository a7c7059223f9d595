"""The weight of one short step, from x by `move` to y, in a time `gap`.

It is a Brownian step, times the mean of exp(−∫V dt) over its bridge, times a factor for each side:

    weight = φ(move; gap) · exp(−gap·(V(x) + V(y))/2 + rest) · near · far,
    rest   = gap·move·(V′(y) − V′(x))/12 − gap²·V″/12 + gap³·V′²/24,  with means over x and y.

The three terms of `rest` mend the trapezoid rule along the chord, and add the mean and the variance
that come from the bridge's leaving its chord. The code adds the next order for a quadratic V, which
would otherwise add up over thousands of steps. Where V varies, each end has the V of its own time,
and `rest` gains gap²/12 times the growth of ∂V/∂t from the earlier end to the later.

With r and s the distances of x and y from a level, the bridge misses it with the chance
1 − exp(−2rs/gap), less a small term for the potential's slope there. That holds for a slanted
level too, and a level's curvature counts as a slope. A side's factor is

    BEFORE    miss the inner level
    SETTING   for a range, miss the wall but not the inner level; for an exact extremum, the
              derivative of the miss as the wall moves outward
    AFTER     miss the wall

Steps are so short that the two sides are independent. In a steady problem the weight is symmetric.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, Indices, Mask
from bridgeviz._laws.lattice.mesh import AFTER, BEFORE, REACH, SETTING, Mesh, Transitions
from bridgeviz._laws.lattice.potential import (
    BEND,
    SLOPE,
    TREND,
    Local,
    Potential,
    V,
    curves_at,
    local,
)
from bridgeviz._laws.problem import FAR, MOST_LOG, NEAR, OUTWARD, TIE, Problem
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import miss_chance, quick_exp

_SPARE = 3  # a row of scratch beside BEFORE, SETTING and AFTER
_INNER, _OUTER = 0, 1
_HERE, _THERE, _SLOPE, _BEND = range(4)  # a level at a step's two ends; V′ there, inwards; V″


class Levels(NamedTuple):
    """Those that each of some steps sees; or one row for all."""

    places: Array  # [step, side, _INNER or _OUTER, _HERE ... _BEND]
    ranged: Mask  # [step, side]: whether its flag is set by crossing, and not by touching


class Ends(NamedTuple):
    """One end of each of some steps."""

    x: Array
    gap: Array
    sense: float  # 1 if these are the later ends, and −1 if the earlier
    curves: Array
    levels: Levels


class StepWeights(NamedTuple):
    """The steps from some points to the nodes around each, quadrature weights included."""

    weights: Array  # [point, transition, node in its window]
    first: Indices  # the first panel of each window, counted within its row
    widths: Indices  # in panels
    logs: Array  # of a factor common to all of a point's weights


def levels(problem: Problem, fit: Potential, now: Array, then: Array, steps: Array) -> Levels:
    """For steps between these times. `steps` is at least the inverse of their length."""
    places, ranged = np.zeros((len(now), 2, 2, 4)), np.zeros((len(now), 2), bool)
    times = np.array([now, then, (now + then) / 2])
    for side, out in enumerate(OUTWARD):
        wall, flagged = problem.wall_at(side, times), problem.flagged(side)
        inner = out * np.minimum(out * wall, out * problem.tightest(side))
        bowed, hidden = np.zeros(len(now)), np.zeros(len(now), bool)
        for barrier in problem.barriers[side]:
            counts = barrier.at(times[2]) == wall[2]
            bowed, hidden = np.where(counts, barrier.bend_at(times[2]), bowed), hidden | counts
        ranged[:, side] = flagged and (hidden | (not problem.exact(side)))
        for which, level in (_INNER, inner), (_OUTER, wall):
            if np.isfinite(level).any():
                curves, own = curves_at(fit, level[2], times[2]), places[:, side, which]
                slope = -out * (curves[SLOPE] - bowed * (level[2] == wall[2]))
                # On a mesh that is still too coarse, clipping keeps the weights positive.
                own[:, _SLOPE] = np.clip(slope, -(steps**1.5) / 4, steps**1.5 / 4)
                own[:, _BEND] = np.clip(curves[BEND], -(steps**2) / 4, steps**2 / 4)
            places[:, side, which, :_SLOPE] = level[:2].T
    return Levels(places, ranged)


def step_weights(
    mesh: Mesh, ends: Ends, rows: Indices, first: Indices, widths: Indices
) -> StepWeights:
    """To the windows that begin at the panels `first`, in these rows."""
    width, curves = int(widths.max()) * ORDER, mesh.curves[ends.sense > 0]
    weights = np.zeros((len(first), len(mesh.transitions), width))
    nodes, scratch = (mesh.nodes, mesh.weights, curves), (np.empty(width), np.empty((2, 4, width)))
    _step_weights(mesh.transitions, *nodes, ends, first, widths, *scratch, weights)
    return StepWeights(weights, first - mesh.starts[rows], widths, _log_common(ends))


def log_steps(transitions: Transitions, ends: Ends, moves: Array, there: Array) -> Array:
    """Log-weights of steps to points whose curves are `there`, as [point, transition, move]."""
    logs = np.empty((len(moves), len(transitions), moves.shape[1]))
    scratch = np.empty((2, 4, moves.shape[1]))
    _log_steps(transitions, ends, moves, there.reshape(len(there), -1), scratch, logs)
    return logs + _log_common(ends)[:, None, None]


def _log_common(ends: Ends) -> Array:
    return -ends.curves[V] * ends.gap - 0.5 * np.log(2 * math.pi * ends.gap)


@lean
def _step_weights(
    transitions: Transitions, nodes: Array, weights: Array, curves: Array, ends: Ends,
    first: Indices, widths: Indices, scratch: Array, factors: Array, out: Array,
) -> None:  # fmt: skip
    for i in range(len(first)):
        start, here, gap = np.uint64(first[i] * ORDER), local(ends.curves, i), ends.gap[i]
        moves = scratch[: widths[i] * ORDER]
        for j in range(len(moves)):
            moves[j] = nodes[start + np.uint64(j)] - ends.x[i]
        seen = max(-moves[0], moves[-1], REACH * math.sqrt(gap)) + math.sqrt(gap)
        _wall_weights(transitions, ends, i, seen, moves, factors, out[i])
        for j in range(len(moves)):
            node = start + np.uint64(j)
            log = _log_free(here, local(curves, node), moves[j], gap, ends.sense)
            moves[j] = weights[node] * quick_exp(log)
        for row in out[i]:
            for j in range(len(moves)):
                row[j] *= moves[j]


@lean
def _log_steps(
    transitions: Transitions, ends: Ends, moves: Array, there: Array, factors: Array, out: Array
) -> None:
    count = moves.shape[1]
    for i in range(len(moves)):
        _wall_weights(transitions, ends, i, 1e300, moves[i], factors, out[i])
        for j in range(count):
            here, other = local(ends.curves, i), local(there, i * count + j)
            log = _log_free(here, other, moves[i, j], ends.gap[i], ends.sense)
            for k in range(len(transitions)):
                out[i, k, j] = log + math.log(out[i, k, j])


@inline
def _log_free(here: Local, there: Local, move: float, gap: float, sense: float) -> float:
    """With no wall, and without exp(−gap·V(x))/√(2π·gap). Caps tame a mesh that is too coarse."""
    bend = (here[BEND] + there[BEND]) * (gap * gap / 2)  # V″·gap²
    steep = (here[SLOPE] ** 2 + there[SLOPE] ** 2) * (gap * gap * gap / 2)  # V′²·gap³
    rest = (gap * move * (there[SLOPE] - here[SLOPE]) - bend) * (1 / 12) + steep * (1 / 24)
    rest += bend * (bend * (2 - 7 * move * move / gap) - 3 * steep) * (1 / 720) * (abs(bend) < 1)
    rest += (here[TREND] - there[TREND]) * (sense * gap * gap * (1 / 12))
    total = (here[V] - there[V]) * (gap / 2) + (rest if rest < 0.25 else 0.25)
    return (total if total < MOST_LOG else MOST_LOG) - move * move * (0.5 / gap)


@subroutine
def _wall_weights(
    transitions: Transitions, ends: Ends, i: int, seen: float,
    moves: Array, factors: Array, out: Array,
) -> None:  # fmt: skip
    """near·far for each transition and move. Levels further off than `seen` are out of reach."""
    x, gap, own = ends.x[i], ends.gap[i], min(i, len(ends.levels.places) - 1)
    for side in range(2):
        places, ranged = ends.levels.places[own, side], ends.levels.ranged[own, side]
        rows, inward = factors[side], -OUTWARD[side]
        _level(places[_OUTER], inward, x, gap, seen, not ranged, moves, rows[AFTER], rows[_SPARE])
        if ranged:
            _level(places[_INNER], inward, x, gap, seen, False, moves, rows[BEFORE], rows[SETTING])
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
    for k in range(len(transitions)):
        near, far = factors[NEAR, transitions[k].near], factors[FAR, transitions[k].far]
        for j in range(len(moves)):
            out[k, j] = near[j] * far[j]


@subroutine
def _level(
    level: Array, inward: float, x: float, gap: float, seen: float,
    touching: bool, moves: Array, misses: Array, others: Array,
) -> None:  # fmt: skip
    """The chances to miss one level, and to cross it or else the density of touching it.

    A level bends a bridge away from its chord. To first order in the slope V′ there, that takes
    V′·rs·Φ(−(r + s)/√gap) off the step's density, and its derivative in the level off a touch.
    """
    distance, later = inward * (x - level[_HERE]), inward * (x - level[_THERE])
    slope, bend = level[_SLOPE], level[_BEND]
    if not abs(distance) <= seen:
        for j in range(len(moves)):
            misses[j], others[j] = 1.0 if distance > 0 else 0.0, 0.0
        return
    rate = 2 / gap - bend * gap * (1 / 3)  # for Ornstein-Uhlenbeck, 2κ/sinh(κ·gap)
    r = distance if distance > TIE else TIE
    for j in range(len(moves)):
        onward = later + inward * moves[j]
        s = onward if onward > TIE else TIE
        exponent, span = r * s * rate, r + s
        hit = quick_exp(-exponent)
        mills = math.pi * gap / ((math.pi - 1) * span + math.sqrt(span * span + 2 * math.pi * gap))
        bow = r * s * mills * hit  # with Boyd's Mills ratio, which is good to 1%
        miss = miss_chance(exponent, hit) - slope * bow
        touch = (span * rate - slope * (span * mills - 2 * r * s)) * hit + bend * bow
        other = touch if touching else hit + slope * bow
        inside = (distance >= 0) & (onward >= 0)
        misses[j] = miss if inside & (miss > 0) else 0.0
        others[j] = (other if other > 0 else 0.0) if inside else 0.0 if touching else 1.0
