"""Choose the mesh: solve, see where the conditioned paths go, refine or widen, and repeat.

A step's errors are powers of Δ times the potential's derivatives. They must be small where the
paths go, and nowhere else. Some of those places are known beforehand: the known points and the
inner levels. They give a first estimate, by which a hopeless law is refused before any work.

A user's drift may be anything. The mesh ends short of where its fit fails, which does no harm if
the paths keep away. A lattice is accepted only if the fit is good wherever they go, if none of them
runs off, and if its steps keep their mass.
"""

import math

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.lattice.balance import imbalance
from bridgeviz._laws.lattice.mesh import MOST_CELLS, MOST_STEPS, UNSHARED, steps_apart, steps_for
from bridgeviz._laws.lattice.potential import (
    DRIFT,
    PANEL,
    misfit,
    panel_count,
    slopes_and_bends,
    time_edges,
)
from bridgeviz._laws.lattice.survey import PACE, Survey, survey, travel
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, SLACK, Problem
from bridgeviz._numerics.panels import ORDER

FEWEST_STEPS = 32  # even a flat potential takes so many, which cost little
_PILOT = 16  # a first try with so many times fewer steps is cheap, and trims the mesh
_MOST_TRIES = 40  # each try adds steps or widens the mesh, so this only ends a loop
_PATIENCE = 1024  # by so many steps, a flaw in the drift that is merely near should be left behind
_MARGIN = 5.0  # how far the first mesh reaches beyond where every path goes
# Each of these keeps one error of a CDF to a few parts in 1e5; test_drifts.py measures the sum.
_DASH = 4.5  # the most that the speed·√Δ of a brief dash to a level may be
_MISFIT = 4e-5  # likewise the drift's misfit·√Δ, summed over steps
_IMBALANCE = 6e-5  # likewise the mass that a path gains or loses
_LOST = 2e-5  # likewise the share of paths that run off, or come near to where the fit fails
_LEAK = 1e-8  # likewise the visits to an outermost panel, where the mesh could as well be wider
_FAILED = 1e-3  # a fit fails where its misfit·√Δ is greater: its potential could lure paths there
_STEP_ROOM = 400  # a node's weights for one step take as much memory as so many layers
_EXPLOSIVE = 1.3  # if drift/distance grows so much at each doubling, the drift is above x^1.4
# These steer the search, and were set by trial.
_HOPELESS = 100 * MOST_STEPS  # even a coarse mesh's guess of the steps is not so far out
_STANDS_OUT = 100  # by this factor, a misfit at one time exceeds those at most others
_SPARE = 1.05  # after a pilot, a few steps to spare are cheaper than one more try
_GROWTH = 1.1  # of the steps, until they can follow the shortest route
_CHEAP = 512  # up to so many steps a solve is quick, and doubling them is no loss
_FIRST_PANEL = 0.05  # the width on which the first estimate looks at the potential
_TOO_NARROW = 1e-3  # on such a panel V″ is rounding error


class Unresolved(TooExtremeError):
    """Paths go to a place where the lattice cannot follow them."""

    def __init__(self, place: float, side: int | None = None, runaway: bool = False) -> None:
        """`side` is that on which a wall could keep them from it."""
        super().__init__("its drift is too strong or too rough where the paths go")
        self.place, self.side, self.runaway = place, side, runaway


class Abrupt(TooExtremeError):
    """The drift is rough at all values, at some time between these two."""

    def __init__(self, since: float, until: float) -> None:
        super().__init__("its drift is not smooth in time")
        self.times = np.array([since, until])


def solve(problem: Problem, cells: float = MOST_CELLS) -> Lattice:
    bounds = [problem.reached(NEAR) - _MARGIN, problem.reached(FAR) + _MARGIN]
    least = least_steps(problem)
    if not fits(problem, problem.reached(FAR) - problem.reached(NEAR), least, cells):
        raise TooExtremeError("its drift is too strong for the lattice")
    steps = least if least <= 2 * FEWEST_STEPS else max(least // _PILOT, FEWEST_STEPS)
    smooth_at = FEWEST_STEPS if problem.field else 1  # the steps at which the drift's fit is good
    refusal = TooExtremeError("its drift is too strong or too rough where the paths go")
    for _ in range(_MOST_TRIES):
        wanted = _whole_panels(problem, bounds[NEAR], bounds[FAR], steps)
        if not fits(problem, wanted[FAR] - wanted[NEAR], steps, cells):
            break
        fitted, errors = _fitted(problem, wanted, steps)
        if errors is None:
            refusal = Unresolved(sum(fitted) / 2)
            if steps > _PATIENCE and not _resolving(problem, fitted[0], fitted[1], steps):
                _check_times(problem, misfit(problem, wanted[NEAR], wanted[FAR], steps)[0], steps)
                break
            smooth_at = steps = 4 * steps
            continue
        lattice = Lattice(problem, fitted[NEAR], fitted[FAR], steps)
        if (found := survey(lattice)) is None:
            steps *= 4
            continue
        smooth_at = smooth_at if fitted == wanted and problem.steady else steps
        bounds, finer = list(_visited(lattice, found.visits, 1e-6 * _LEAK)), steps
        misfits = _misfits(lattice, found, errors)
        trusted = max(found.needed, least) <= 4 * steps and misfits.sum() < _FAILED / _MISFIT
        held = [_held(lattice, found, side, wanted[side], trusted) for side in (NEAR, FAR)]
        for side, (edge, asked, reason) in enumerate(held):
            bounds[side] = bounds[side] if edge is None else edge
            finer, refusal = max(finer, asked), reason or refusal
        if any(edge is not None for edge, _, _ in held):
            steps = finer
            continue
        if found.needed > _HOPELESS:
            break
        finer = _next_steps(problem, steps, least, found.needed)
        if problem.field is not None and finer <= steps:
            finer = _checked(lattice, found, errors, misfits)
            smooth_at = finer if finer > steps else smooth_at
        if finer <= steps:
            needed = max(found.needed, steps_at(problem, *_passed(problem)))
            lattice.potential_steps = math.ceil(max(2 * needed, smooth_at))
            lattice.speed = found.speed
            lattice.extent = _visited(lattice, found.visits, _LEAK / 100)
            return lattice
        steps = finer
    raise refusal


def _held(
    lattice: Lattice, found: Survey, side: int, wanted: float, trusted: bool
) -> tuple[float | None, int, Unresolved | None]:
    """If the mesh does not hold the paths on one side: the next try's edge and steps, and why."""
    problem, steps, edge, out = lattice.problem, lattice.steps, lattice.bounds[side], OUTWARD[side]
    if edge == problem.loosest(side):
        return None, steps, None
    pitch, depth = PANEL / math.sqrt(steps), out * (edge - lattice.mesh.nodes)
    wider = edge + out * (lattice.bounds[FAR] - lattice.bounds[NEAR]) / 2
    # A coarse mesh or a bad fit loses paths anyway.
    lost, escaped = found.lost[side] * trusted, found.escaped[side] * trusted
    if edge != wanted:  # the fit fails beyond it
        near = lost + found.visits[depth < pitch / 4].sum()
        if near <= _LOST:
            return None, steps, None
        reason = Unresolved(edge + out * pitch / 2, side)
        resolved = _resolving(problem, edge, edge + out * pitch, steps)
        if not resolved and steps >= _PATIENCE and near > _LOST * 16 * _PATIENCE / steps:
            raise reason
        return wanted, resolved or 4 * steps, reason
    if escaped > _LOST:
        reason = Unresolved(edge, side, runaway=True)
        if _explodes(problem, edge):
            raise reason
        needed = max(_outward(lattice, side), found.needed)
        return (edge, _rounded(needed), reason) if needed > steps else (wider, steps, reason)
    return wider if found.visits[depth < pitch].sum() > _LEAK else None, steps, None


def _whole_panels(problem: Problem, low: float, high: float, steps: int) -> list[float]:
    """The range, up to the walls. Whole panels keep the nodes in place as a slider moves."""
    near, far = problem.sides
    cuts = sorted({r for r in (*near, *far) if low <= r <= high}) or [problem.start]
    pitch = PANEL / math.sqrt(steps)
    return [
        max(cuts[0] - pitch * math.ceil((cuts[0] - low) / pitch - SLACK), problem.loosest(NEAR)),
        min(cuts[-1] + pitch * math.ceil((high - cuts[-1]) / pitch - SLACK), problem.loosest(FAR)),
    ]


def _fitted(problem: Problem, bounds: list[float], steps: int) -> tuple[list[float], Array | None]:
    """The part of the range in which the drift's fit does not fail, and the errors of its cells.

    If it fails where every path goes: that panel, and None.
    """
    if problem.field is None:
        return bounds, np.zeros((1, 1))
    misses, gaps = misfit(problem, bounds[NEAR], bounds[FAR], steps)
    edges = np.linspace(bounds[NEAR], bounds[FAR], misses.shape[1] + 1)
    failed = np.flatnonzero(misses.max(axis=0) > _FAILED * math.sqrt(steps))
    if np.isinf(misses).all():  # the function itself fails, and is asked again to say why
        problem.drift_at(edges)
    if not len(failed):
        return bounds, misses + gaps
    below = edges[failed + 1] < problem.reached(NEAR)
    above = edges[failed] > problem.reached(FAR)
    if not (below | above).all():
        k = failed[~(below | above)][0]
        return edges[k : k + 2].tolist(), None
    side = NEAR if below.any() else FAR
    last = edges[failed[below].max() + 1] if side == NEAR else edges[failed[above].min()]
    outward, bounds = OUTWARD[side] * (edges[1] - edges[0]), list(bounds)
    for share in 3 / 4, 1 / 2, 1 / 4, 0:  # of the panel that fails, some may be kept
        bounds[side] = float(last + share * outward)
        low, high = sorted([bounds[side] - outward, bounds[side]])
        if misfit(problem, low, high, steps)[0].max() < _FAILED * math.sqrt(steps) / 2:
            break
    return _fitted(problem, bounds, steps)


def _resolving(
    problem: Problem, a: float, b: float, steps: int, allowed: float = _MISFIT / PANEL
) -> int | None:
    """The steps at which the fit between a and b errs by no more than this, if there are any."""
    # Off-centre, so that a flaw on the edge of a panel is inside one.
    low, high = min(a, b) - abs(b - a) / 7, max(a, b) + abs(b - a) / 11
    low, high = max(low, problem.loosest(NEAR)), min(high, problem.loosest(FAR))
    while (steps := 2 * steps) <= MOST_STEPS / (1 if problem.steady else UNSHARED):
        error = np.add(*misfit(problem, low, high, steps)).max()
        if error <= allowed or math.isinf(error):
            return steps if error <= allowed else None
    return None


def _outward(lattice: Lattice, side: int) -> float:
    """The steps that it takes to follow paths to the mesh's edge."""
    mesh, out = lattice.mesh, OUTWARD[side]
    beyond = out * (mesh.nodes - lattice.problem.start) > 0
    return float((out * mesh.curves[0][DRIFT, beyond]).max(initial=0) / PACE) ** 2


def _explodes(problem: Problem, edge: float) -> bool:
    """Whether the drift beyond the mesh grows so that no wider mesh would hold the paths."""
    distances = (edge - problem.start) * 2.0 ** np.arange(5)
    pace = problem.drift_at(problem.start + distances, check=False) / distances
    return bool(pace[0] > 2 and not np.any(pace[1:] < _EXPLOSIVE * pace[:-1]))


def _misfits(lattice: Lattice, found: Survey, errors: Array) -> Array:
    """Each cell's error, weighed by the visits to it. They may add up to 1."""
    if not errors.any():
        return np.zeros(1)
    fit, mesh = lattice.fit, lattice.mesh
    panel = np.minimum((mesh.nodes - fit.low) // fit.pitch, errors.shape[1] - 1).astype(int)
    times = np.repeat(mesh.times, np.diff(mesh.starts) * ORDER)
    cell = np.searchsorted(fit.times[1:-1], times) * errors.shape[1] + panel
    visits = np.bincount(cell, found.visits, errors.size)
    return errors.ravel() * visits / (_MISFIT * math.sqrt(lattice.steps))


def _checked(lattice: Lattice, found: Survey, errors: Array, misfits: Array) -> int:
    """The lattice's own steps if it passes the checks of a user's drift, or else more."""
    fit, steps = lattice.fit, lattice.steps
    if (score := misfits.sum()) <= 1:
        return steps if imbalance(lattice, found.visits) <= _IMBALANCE else 2 * steps
    worst = int(misfits.argmax())
    low = fit.low + fit.pitch * (worst % errors.shape[1])
    finer = _resolving(lattice.problem, low, low + fit.pitch, steps, errors.flat[worst] / score)
    if finer is None:
        _check_times(lattice.problem, errors, steps)
        reached = lattice.problem.reached(NEAR), lattice.problem.reached(FAR)
        side = NEAR if low + fit.pitch < reached[NEAR] else FAR if low > reached[FAR] else None
        raise Unresolved(low + fit.pitch / 2, side)
    return finer


def _check_times(problem: Problem, errors: Array, steps: int) -> None:
    """If a fit fails across the mesh at one time, and not at most times, no wall would help."""
    typical = np.median(errors, axis=1)
    row = int(typical.argmax())
    if (
        typical[row] > errors.max() / _STANDS_OUT
        and np.median(typical) < typical[row] / _STANDS_OUT
    ):
        raise Abrupt(*time_edges(problem, steps)[row : row + 2].tolist())


def _next_steps(problem: Problem, steps: int, least: int, needed: float) -> int:
    """A mesh that is far too coarse tells only roughly what is needed, so it is half believed."""
    if steps < least:
        needed *= _SPARE
    believed = _rounded(max(least, min(needed, 4 * max(steps, least))))
    return _rounded(max(believed, steps_apart(problem, believed)))


def least_steps(problem: Problem) -> int:
    """The steps that the known points and the levels call for."""
    points, times = _passed(problem)
    steps = max(FEWEST_STEPS, steps_at(problem, points, times))
    problem.drift_at(points, times)  # it must be finite there
    if not problem.varying:
        drift = problem.drift_at(np.append(points, np.linspace(points.min(), points.max(), 33)))
        dash = (drift[: len(points)] ** 2).max() - (drift**2).min()  # its squared speed
        steps = max(steps, dash / _DASH**2)
    steps = _rounded(steps)
    while steps <= MOST_STEPS and steps * PACE**2 < travel(problem, steps) ** 2:
        steps = _rounded(_GROWTH * steps)
    return _rounded(max(steps, steps_apart(problem, steps)))


def _passed(problem: Problem) -> tuple[Array, Array]:
    """The values that every path takes; and when, if the drift depends on that."""
    flagged = [side for side in (NEAR, FAR) if problem.flagged(side) and not problem.varying]
    points = np.array([*problem.known, *(problem.sides[side].inner for side in flagged)])
    return points, np.resize(problem.times, len(points))


def steps_at(problem: Problem, points: Array, times: Array) -> float:
    """The steps that the potential calls for at points that every path passes briefly."""
    low, high = problem.loosest(NEAR), problem.loosest(FAR)
    pitch = min(_FIRST_PANEL, high - low)
    lows = np.clip(points - pitch / 2, low, high - pitch)
    found = np.nan_to_num(np.abs(slopes_and_bends(problem, lows, times, pitch)))
    slope, bend = found.max(axis=1, initial=0)
    return steps_for(slope**2 / 2, bend * (pitch > _TOO_NARROW))


def fits(problem: Problem, width: float, steps: int, cells: float = MOST_CELLS) -> bool:
    layers = steps * problem.times[-1] * (1 if problem.steady else UNSHARED)
    per_node = len(problem.states) * (layers + _STEP_ROOM)
    return layers <= MOST_STEPS and panel_count(width, steps) * ORDER * per_node <= cells


def _visited(lattice: Lattice, visits: Array, least: float) -> tuple[float, float]:
    """The range of the nodes with this many visits, and of where every path goes, with a margin."""
    problem, margin = lattice.problem, PANEL / math.sqrt(lattice.steps)
    nodes = lattice.mesh.nodes[visits * len(lattice.mesh.times) > least]
    if not visits.any():  # every stretch is a single step
        margin *= 2
    low = nodes.min(initial=problem.reached(NEAR)) - margin
    high = nodes.max(initial=problem.reached(FAR)) + margin
    return max(low, lattice.bounds[NEAR]), min(high, lattice.bounds[FAR])


def _rounded(steps: float) -> int:
    """Up to a power of two, so that a slider seldom changes the mesh; by less if that is dear."""
    rungs = 1 if steps <= _CHEAP else 4
    return round(2 ** (math.ceil(rungs * math.log2(min(steps, 1e30)) - 1e-3) / rungs))
