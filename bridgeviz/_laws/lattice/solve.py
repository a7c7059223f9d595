"""Choose the mesh: solve, see where the conditioned paths go, refine or widen, and repeat.

A step's errors are powers of Δ times the potential's derivatives. They must be small where the
paths go, and nowhere else. Some of those places are known beforehand: the known points and the
inner levels. They give a first estimate, by which a hopeless law is refused before any work.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.lattice.mesh import PANEL, panel_count, steps_apart, steps_for
from bridgeviz._laws.lattice.potential import BEND, SLOPE, curves_at, fit_panels, misfit
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._numerics.panels import ORDER

MOST_STEPS = 2**17
MOST_CELLS = 8 * 10**7
FEWEST_STEPS = 32
_PILOT = 16  # a first try with so many times fewer steps is cheap, and trims the mesh
_MOST_TRIES = 40
_PACE = 2.0  # the most that the paths' mean speed·√Δ may be
_DASH = 4.5  # likewise the speed·√Δ of a brief dash to a level
_MISFIT = 4e-5  # likewise the drift's misfit·√Δ, summed over steps
_LEAK = 1e-8  # the chance to be in an outermost panel that is not at a wall, summed over steps
_MARGIN = 5.0  # how far the first mesh reaches beyond where every path goes


class _Survey(NamedTuple):
    """Where the conditioned paths go on one lattice."""

    visits: Array  # to each node, summed over steps
    speed: float
    needed: float  # the steps that this calls for
    rough: bool  # whether the panels are too wide for the drift


def solve(problem: Problem) -> Lattice:
    near, far = problem.sides
    low, high = problem.reached(NEAR) - _MARGIN, problem.reached(FAR) + _MARGIN
    if problem.field is not None:
        _refuse_explosion(problem, low, high)
    least = least_steps(problem)
    if not fits(problem, problem.reached(FAR) - problem.reached(NEAR), least):
        raise TooExtremeError("its drift is too strong for the lattice")
    steps = least if least <= 2 * FEWEST_STEPS else max(least // _PILOT, FEWEST_STEPS)
    smooth_at = float(
        FEWEST_STEPS if problem.field else 1
    )  # the steps at which the drift's fit is good
    for _ in range(_MOST_TRIES):
        low, high = max(low, near.outer), min(high, far.outer)
        if not fits(problem, high - low, steps):
            break
        lattice = Lattice(problem, low, high, steps)
        survey = _survey(lattice)
        if survey is None:
            steps *= 4
            continue
        if survey.needed > 100 * MOST_STEPS:
            break
        low, high = lattice.bounds
        leaks_under = low > near.outer and survey.visits[:ORDER].sum() > _LEAK
        leaks_over = high < far.outer and survey.visits[-ORDER:].sum() > _LEAK
        if leaks_under or leaks_over:
            low, high = low - leaks_under * (high - low) / 2, high + leaks_over * (high - low) / 2
            continue
        finer = _next_steps(problem, steps, least, survey.needed)
        if finer <= steps:
            needed = max(survey.needed, steps_at(problem, _passed(problem)))
            lattice.potential_steps = math.ceil(max(2 * needed, smooth_at))
            lattice.speed = survey.speed
            lattice.extent = _visited(lattice, survey.visits, _LEAK / 100)
            return lattice
        low, high = _visited(lattice, survey.visits, 1e-6 * _LEAK)
        steps, smooth_at = finer, survey.needed if survey.rough else smooth_at
    raise TooExtremeError("its drift is too strong or too rough where the paths go")


def _next_steps(problem: Problem, steps: int, least: int, needed: float) -> int:
    """A mesh that is far too coarse tells only roughly what is needed, so it is half believed."""
    if steps < least:
        needed *= 1.05  # after a pilot, a little to spare is cheaper than one more try
    believed = _rounded(max(least, min(needed, 4 * max(steps, least))))
    return _rounded(max(believed, steps_apart(problem, believed)))


def least_steps(problem: Problem) -> int:
    """The steps that the known points and the levels call for."""
    points = _passed(problem)
    drift = problem.drift_at(np.append(points, np.linspace(points.min(), points.max(), 33)))
    dash = (drift[: len(points)] ** 2).max() - (drift**2).min()  # its squared speed
    steps = _rounded(max(FEWEST_STEPS, dash / _DASH**2, steps_at(problem, points)))
    while steps <= MOST_STEPS and steps * _PACE**2 < _travel(problem, steps) ** 2:
        steps = _rounded(1.1 * steps)
    return _rounded(max(steps, steps_apart(problem, steps)))


def _passed(problem: Problem) -> Array:
    """The values that every path takes."""
    levels = [problem.sides[side].inner for side in (NEAR, FAR) if problem.flagged(side)]
    return np.array([*problem.known, *levels])


def steps_at(problem: Problem, points: Array) -> float:
    """The steps that the potential calls for at points that every path passes briefly."""
    near, far = problem.sides
    pitch = min(0.05, far.outer - near.outer)
    lows = np.clip(points - pitch / 2, near.outer, far.outer - pitch)
    curves = np.abs(fit_panels(problem, lows, pitch)[:, :, 0]).max(axis=1)
    # On a panel much narrower than usual, the third derivative of a drift is rounding error.
    return steps_for(curves[SLOPE] ** 2 / 2, curves[BEND] * (pitch > 1e-3))


def fits(problem: Problem, width: float, steps: int, cells: float = MOST_CELLS) -> bool:
    layers = steps * problem.times[-1]
    per_node = len(problem.states) * (layers + 400)  # its steps take as much room as 400 layers
    return layers <= MOST_STEPS and panel_count(width, steps) * ORDER * per_node <= cells


def _travel(problem: Problem, steps: int) -> float:
    """The greatest speed on the shortest way, over the stretches that have layers."""
    starts, ends = np.array(problem.values[:-1]), np.array(problem.values[1:])
    reached = [np.fmin(starts, ends), np.fmax(starts, ends)]
    for side in (NEAR, FAR):
        if problem.flagged(side):  # a path reaches it in the stretch where that costs least
            level = problem.sides[side].inner
            costs = np.where(np.isnan(ends), starts - level, 4 * (ends - level)) * (starts - level)
            reached[side][np.argmin(costs / problem.lengths)] = level
    span = reached[FAR] - reached[NEAR]
    back = np.minimum(reached[FAR] - starts, starts - reached[NEAR])
    ways = np.where(np.isnan(ends), span + back, 2 * span - np.abs(ends - starts))
    return float((ways / problem.lengths)[problem.lengths * steps >= 1].max(initial=0))


def _survey(lattice: Lattice) -> _Survey | None:
    """None if the mesh is too coarse to tell."""
    problem, mesh = lattice.problem, lattice.mesh
    if not math.isfinite(lattice.log_total):
        return None
    visits, paces, steep, bent = np.zeros(len(mesh.nodes)), [0.0], 0.0, 0.0
    for stretch in range(len(problem.lengths)):
        count = len(lattice.layer_times(stretch))
        if count == 0:
            continue
        early = 2 ** np.arange(math.ceil(math.log2(count / 24 + 1))) - 1
        even = np.linspace(0, count - 1, 25).round().astype(np.int64)
        layers = np.unique(np.concatenate([even, early, count - 1 - early]))
        chances = lattice.occupation(stretch, layers)
        totals = chances.sum(axis=1, keepdims=True)
        if not totals.min() > 1e-250:
            return None
        chances /= totals
        visits += np.diff(layers, append=count) @ chances
        potential, slope, bend, _ = mesh.curves
        paces.append(2 * np.ptp(chances @ potential))
        if math.isnan(problem.values[stretch + 1]):
            paces[-1] += chances[-1] @ problem.drift_at(mesh.nodes) ** 2
        steep, bent = max(steep, *chances @ slope**2), max(bent, *chances @ np.abs(bend))
    for side in (NEAR, FAR):
        if problem.flagged(side):  # a step at a level takes V″ as constant
            around = np.linspace(-1, 1, 9) * PANEL / math.sqrt(lattice.steps)
            bends = curves_at(lattice.fit, problem.sides[side].inner + around)[BEND]
            bent = max(bent, abs(bends[4]) + 2 * np.abs(bends - bends[4]).max())
    pace = _travel(problem, lattice.steps) ** 2 + max(paces)
    needed = max(pace / _PACE**2, steps_for(steep, bent))
    rough = False
    if problem.field is not None:
        errors, fit = misfit(problem, lattice.fit), lattice.fit
        panel = np.minimum((mesh.nodes - fit.low) // fit.pitch, len(errors) - 1).astype(int)
        rough = errors[panel] @ visits > _MISFIT * math.sqrt(lattice.steps)
    return _Survey(visits, math.sqrt(pace), max(needed, 2 * lattice.steps * rough), rough)


def _visited(lattice: Lattice, visits: Array, least: float) -> tuple[float, float]:
    """The range of the nodes with this many visits, and of where every path goes, with a margin."""
    problem, margin = lattice.problem, PANEL / math.sqrt(lattice.steps)
    places = [*lattice.mesh.nodes[visits > least], problem.reached(NEAR), problem.reached(FAR)]
    if not visits.any():  # every stretch is a single step
        margin *= 2
    low, high = lattice.bounds
    return max(min(places) - margin, low), min(max(places) + margin, high)


def _refuse_explosion(problem: Problem, low: float, high: float) -> None:
    """Refuse a drift that carries a path to infinity within the horizon, from within its reach."""
    for side, edge, sign in ((NEAR, low, -1), (FAR, high, 1)):
        if math.isfinite(problem.sides[side].outer):
            continue
        way, step = np.linspace(problem.start, edge, 200, retstep=True)
        with np.errstate(invalid="ignore"):
            hill = -2 * np.cumsum(problem.drift_at(way[:-1], check=False) * step).min()
        if hill > 18:  # a path climbs it with a chance of about exp(−hill)
            continue
        distance = (high - low) * np.geomspace(1, 1e4, 41)
        outward = sign * problem.drift_at(edge + sign * (distance - distance[0]), check=False)
        if np.all(outward > 0):
            legs = np.diff(distance) / outward[1:]
            if legs.sum() < 1 and legs[-1] < legs[-11] / 2:
                raise ValueError("drift explodes: it carries a path to infinity within the horizon")


def _rounded(steps: float) -> int:
    """Up to a power of two, so that a slider seldom changes the mesh; by less if that is dear."""
    rungs = 1 if steps <= 512 else 4
    return round(2 ** (math.ceil(rungs * math.log2(min(steps, 1e30)) - 1e-3) / rungs))
