"""A check of a lattice that needs no knowledge of its drift: a step keeps its mass.

From any node, the chance to be somewhere within the walls one step later, plus the flux into the
walls meanwhile, is 1. Whatever the step gets wrong, such as the potential of a kink in the drift or
of a feature that is too fine for the mesh, changes that sum. Its errors are added up along the
conditioned paths, so that they count where those paths go, however rare that is.
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.barrier import after
from bridgeviz._laws.lattice.mesh import REACH
from bridgeviz._laws.lattice.potential import DRIFT, G, curves_at
from bridgeviz._laws.lattice.step import log_steps
from bridgeviz._laws.lattice.sweep import FORWARD, Lattice
from bridgeviz._laws.problem import FAR, MOST_LOG, NEAR, TIE
from bridgeviz._numerics import panels
from bridgeviz._numerics.panels import ORDER

_MOST_ROWS = 24  # that are checked, where each has a step of its own
_FASTEST = 3.5  # from where the drift·√Δ is greater, free paths outrun a step's window
_CLEAR = 6.0  # a step this many √Δ beyond its drift reaches nothing
_TOO_SOON = 50  # before d² over this, a wall at the distance d is met with a chance of exp(−25)


def imbalance(lattice: Lattice, visits: Array) -> float:
    """The mass that a conditioned path gains or loses over all its steps, as a share."""
    if lattice.problem.steady:
        return abs(_gained(lattice, 0, 0, visits))
    rows = np.concatenate([schedule.rows[:-1] for schedule in lattice.schedules]).tolist()
    stride = len(rows) // _MOST_ROWS + 1
    checked = rows[stride // 2 :: stride]
    return abs(stride * sum(_gained(lattice, row, row + 1, visits) for row in checked))


def _gained(lattice: Lattice, row: int, onward: int, visits: Array) -> float:
    problem, mesh = lattice.problem, lattice.mesh
    step = lattice.shared_step if problem.steady else lattice.step(row, onward)
    nodes, since = mesh.nodes_of(row), after(mesh.times[row])
    x, curves = mesh.nodes[nodes], mesh.curves[1][:, nodes]
    gap = mesh.times[onward] - mesh.times[row] or 1 / lattice.steps
    # With every flag set, a step need only miss the walls.
    transition = int(np.argmax(mesh.transitions["source"]))
    reached = (mesh.starts[onward] + step.first[:, None]) * ORDER + np.arange(step.weights.shape[2])
    logs = mesh.curves[0][G].take(reached, mode="clip") + (step.logs - curves[G])[:, None]
    mass = (step.weights[:, transition] * np.exp(np.minimum(logs, MOST_LOG))).sum(axis=1)
    fair = np.abs(curves[DRIFT]) * math.sqrt(gap) < _FASTEST
    for side in (NEAR, FAR):
        wall = float(problem.wall_at(side, since))
        # The next row may end short of its wall, or where that is about to jump to.
        last = mesh.edges[mesh.starts[onward + side] - side, side]
        if last != problem.wall_at(side, np.array(mesh.times[onward])):
            fair &= np.abs(x - last) > (_CLEAR + _FASTEST) * math.sqrt(gap)
        if (near := np.abs(x - wall) < REACH * math.sqrt(gap)).any():
            mass[near] += _absorbed(lattice, side, transition, x[near], curves[:, near], since, gap)
    return float((mass - 1)[fair] @ visits[nodes][fair])


def _absorbed(
    lattice: Lattice, side: int, transition: int, x: Array, curves: Array, since: Array, gap: float
) -> Array:
    """The flux into a wall within one step from each x, integrated over the log of the time."""
    problem = lattice.problem
    soonest = np.clip((x - problem.wall_at(side, since)) ** 2 / _TOO_SOON, 1e-30, gap / 4)
    edges = np.linspace(np.log(soonest), math.log(gap), 6, axis=1)
    elapsed = np.exp(panels.nodes(edges))
    weights, now = elapsed * np.diff(edges)[..., None] * panels.WEIGHTS, since + elapsed.ravel()
    wall, each = problem.wall_at(side, now), elapsed[0].size
    ends = lattice.ends(wall, now, np.full_like(now, since), elapsed.ravel(), FORWARD)
    moves, there = (np.repeat(x, each) - wall)[:, None], np.repeat(curves, each, axis=1)
    logs = log_steps(lattice.mesh.transitions, ends, moves, there)[:, transition, 0]
    logs += curves_at(lattice.fit, wall, now)[G] - there[G] - math.log(2 * TIE)
    return (np.exp(np.minimum(logs, MOST_LOG)) * weights.ravel()).reshape(len(x), -1).sum(axis=1)
