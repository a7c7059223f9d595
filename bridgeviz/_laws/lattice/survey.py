"""Where the conditioned paths go on one lattice, and how many steps that calls for."""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.mesh import steps_for
from bridgeviz._laws.lattice.potential import BEND, DRIFT, PANEL, SLOPE, G, V, curves_at
from bridgeviz._laws.lattice.sweep import BACKWARD, FORWARD, Lattice
from bridgeviz._laws.problem import FAR, MOST_LOG, NEAR, Problem
from bridgeviz._laws.theory import join, log_sum
from bridgeviz._numerics.panels import ORDER

PACE = 2.0  # the most that the paths' mean speed·√Δ may be
_LEAVING = 0.7  # in √Δ: how far the mean of paths that leave a wall moves in a step, whatever Δ is
_GONE = 1e-6  # stopped paths that are fewer than this count for less
_SAMPLED = 24  # evenly spread layers stand for a steady stretch, whose law changes slowly


class Survey(NamedTuple):
    visits: Array  # to each node of the mesh, summed over steps
    lost: Array  # for each side, a bound on the share of open paths that run off there
    escaped: Array  # the part of that which no barrier can account for
    speed: float
    needed: float  # steps


def survey(lattice: Lattice) -> Survey | None:
    """None if the mesh is too coarse to tell."""
    problem, mesh = lattice.problem, lattice.mesh
    if not math.isfinite(lattice.log_total):
        return None
    visits, lost, paces, steep, bent = np.zeros(len(mesh.nodes)), np.zeros((2, 2)), [0.0], 0.0, 0.0
    for stretch, schedule in enumerate(lattice.schedules):
        if len(schedule.times) == 0:
            continue
        layers = _sampled(len(schedule.times)) if problem.steady else np.arange(len(schedule.times))
        stands_for, rows = np.diff(layers, append=len(schedule.times)), schedule.rows[layers]
        means, sizes = np.empty((6, len(layers))), np.diff(mesh.starts)[rows]
        for size in np.unique(sizes):
            some = sizes == size
            nodes = mesh.starts[rows[some], None] * ORDER + np.arange(size * ORDER)
            chances, missing = _occupation(lattice, stretch, layers[some], nodes)
            totals = chances.sum(axis=1, keepdims=True)
            if not (problem.stopped or totals.min() > 1e-250):
                return None
            counted = chances * stands_for[some, None] / (1 if problem.stopped else totals)
            visits += np.bincount(nodes.ravel(), counted.ravel(), len(visits))
            lost += missing @ stands_for[some]
            chances /= np.maximum(totals, _GONE * problem.stopped)
            curves = mesh.curves[0][:, nodes[:1] if problem.steady else nodes]
            drift, slope, bend = curves[DRIFT], curves[SLOPE], curves[BEND]
            for k, curve in enumerate(
                (mesh.nodes[nodes], curves[V], drift, drift**2, slope**2, np.abs(bend))
            ):
                means[k, some] = (chances * curve).sum(axis=1)
        place, potential, drift, squared_drift, squared_slope, bend = means
        steep, bent = max(steep, squared_slope.max()), max(bent, bend.max())
        if problem.stopped:
            paces.append(squared_drift.max())
            continue
        if problem.steady:  # a path's energy, v²/2 − V, stays as it is
            paces.append(2 * np.ptp(potential))
        else:
            gaps = np.diff(schedule.times)
            speeds = (np.abs(np.diff(place)) - _LEAVING * np.sqrt(gaps)) / gaps
            paces.append(speeds.max(initial=0) ** 2 + (squared_drift - drift**2).max())
        if math.isnan(problem.values[stretch + 1]):
            paces[-1] += squared_drift[-1]
    for side in (NEAR, FAR):
        if problem.flagged(side):  # a step at a level takes V″ as constant
            around = problem.sides[side].inner + np.linspace(-1, 1, 9) * PANEL / lattice.steps**0.5
            bends = curves_at(lattice.fit, around, lattice.fit.times[:, None])[BEND]
            bent = max(bent, np.abs(bends[:, 4]).max() + 2 * np.abs(bends - bends[:, 4:5]).max())
    pace = travel(problem, lattice.steps) ** 2 + max(paces)
    needed = max(pace / PACE**2, steps_for(steep, bent))
    # A flux into a wall is more sensitive to the potential than a value is.
    return Survey(visits, lost[0], lost[1], math.sqrt(pace), needed * (1 + problem.stopped))


def _sampled(count: int) -> Indices:
    """Some layers of a steady stretch: more of them near its ends, where the law moves most."""
    early = 2 ** np.arange(math.ceil(math.log2(count / _SAMPLED + 1))) - 1
    even = np.linspace(0, count - 1, _SAMPLED + 1).round().astype(np.int64)
    return np.unique(np.concatenate([even, early, count - 1 - early]))


def _occupation(
    lattice: Lattice, stretch: int, layers: Indices, nodes: Indices
) -> tuple[Array, Array]:
    """The chance to be on each node of these layers, and to be running off on each side.

    The lattice drops a path that runs off to where the drift is too strong for it, and would so
    condition on that not happening. But an open path's chance to miss the walls can only grow
    towards a side that has none left. Where the lattice has it fall by half, paths are dropped.
    """
    problem, mesh = lattice.problem, lattice.mesh
    exact, last = problem.exact_flags, len(lattice.schedules[stretch].times) - 1
    forward = lattice.logs(lattice.sweep(stretch, FORWARD), layers)
    past, gauge = join(lattice.before[stretch], forward, exact), mesh.curves[0][G, nodes]
    with np.errstate(divide="ignore"):
        common = np.log(mesh.weights[nodes]) - mesh.log_jumps(nodes)
    missing = np.zeros((2, 2, len(layers)))  # [lost or escaped, side, layer]
    if problem.stopped:
        return np.exp(np.minimum(past[0] + gauge + common, MOST_LOG)), missing
    future = lattice.logs(lattice.sweep(stretch, BACKWARD), last - layers)
    common -= lattice.log_total
    if math.isnan(problem.values[stretch + 1]) and problem.field is not None:
        survives = log_sum(np.array([future[s] for s in future if not s & exact])) - gauge
        times = np.append(lattice.schedules[stretch].times, problem.times[-1])
        for side, order in (NEAR, -1), (FAR, 1):
            if lattice.bounds[side] != problem.loosest(side):
                truly = np.maximum.accumulate(survives[:, ::order], axis=1)[:, ::order]
                logs = past[problem.flags] + truly + gauge + common
                dropped = np.exp(np.minimum(logs, MOST_LOG)) * (survives < truly - math.log(2))
                barred = np.isfinite(problem.room_at(times)[side]) * bool(problem.barriers[side])
                none_left = np.cumsum(barred[::-1])[:0:-1] == 0
                missing[:, side] = dropped.sum(axis=1) * [np.ones(len(layers)), none_left[layers]]
    logs = lattice.log_whole(past, join(future, lattice.after[stretch], exact))
    return np.exp(np.minimum(logs + common, MOST_LOG)), missing


def travel(problem: Problem, steps: int) -> float:
    """The greatest speed on the shortest route, over the stretches that have layers."""
    starts, ends = np.array(problem.values[:-1]), np.array(problem.values[1:])
    reached = [np.fmin(starts, ends), np.fmax(starts, ends)]
    for side in (NEAR, FAR):
        if problem.flagged(side):  # a path reaches it in the stretch where that costs least
            level = problem.sides[side].inner
            costs = np.where(np.isnan(ends), starts - level, 4 * (ends - level)) * (starts - level)
            reached[side][np.argmin(costs / problem.lengths)] = level
    span = reached[FAR] - reached[NEAR]
    back = np.minimum(reached[FAR] - starts, starts - reached[NEAR])
    routes = np.where(np.isnan(ends), span + back, 2 * span - np.abs(ends - starts))
    return float((routes / problem.lengths)[problem.lengths * steps >= 1].max(initial=0))
