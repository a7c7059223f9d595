"""When and where weights are kept, and the ways in which a step can change the flags.

A step lasts Δ = 1/steps, and moves by about √Δ. A layer's range of r is cut into panels at most
2.5·√Δ wide, with eight Gauss-Legendre nodes each, so that

    ∫ f(r) dr ≈ Σ weight·f(node).

Weights have a kink at each wall and inner level, so those are edges of panels. In a steady problem
all layers share one row of nodes. Otherwise each has its own, which ends on the walls of its time;
there is a layer at each corner, and steps are shorter while a barrier calls for that.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices, TooExtremeError
from bridgeviz._laws.barrier import after
from bridgeviz._laws.lattice.potential import PANEL, G, Potential, curves_at
from bridgeviz._laws.problem import FAR, NEAR, SLACK, Problem
from bridgeviz._numerics import panels
from bridgeviz._numerics.panels import ORDER

MOST_STEPS = 2**17  # a sweep of so many takes seconds, and then a law is refused
MOST_CELLS = 8 * 10**7  # nodes × layers × states: about 0.7 GB
UNSHARED = 16  # a cell counts so many times where each step is computed anew, which bounds the wait
REACH = 9.5  # the longest move of a step, in √Δ
# These bound a step's error terms, and were set so that the reference laws hold to 5e-5.
_SLOPE = 0.05  # the most that |V′|·Δ^1.5 may be where the paths go
_BEND = 0.01  # likewise |V″|·Δ², which is (κΔ)² for Ornstein-Uhlenbeck
_SWEEPING = 1.0  # likewise a barrier's speed·√Δ
APART = 16  # a step of w²/16 meets two walls w apart with a chance of exp(−32)
_NARROWEST = 0.1  # an inner level that is nearer to the opposite barrier is soon crossed
_AT_CORNER = 4  # a corner's row resolves steps so many times shorter; see chain.py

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


class Schedule(NamedTuple):
    """The layers of one stretch."""

    times: Array
    elapsed: Array  # since the stretch began
    remaining: Array
    rows: Indices  # of the mesh


class Mesh(NamedTuple):
    """Rows of panels, laid end to end."""

    transitions: Transitions
    times: Array  # of each row
    shortest: Array  # the shortest step that each row resolves
    starts: Indices  # the first panel of each row, and the number of all
    edges: Array  # [panel, its lower or upper edge]
    keys: Array  # each panel's lower edge, plus `span` for each earlier row, to search by
    span: float
    nodes: Array
    weights: Array
    curves: tuple[Array, Array]  # of potential.py at the nodes, before and after any jump

    def log_jumps(self, nodes: Indices | slice) -> Array:
        """What a path's weight gains on these nodes from a jump of the drift."""
        return self.curves[0][G, nodes] - self.curves[1][G, nodes]

    def nodes_of(self, row: int) -> slice:
        return slice(self.starts[row] * ORDER, self.starts[row + 1] * ORDER)

    def panels_of(self, rows: Indices) -> tuple[Indices, Indices]:
        """The panels of these rows, in turn, and the place of each one's row among them."""
        counts = self.starts[rows + 1] - self.starts[rows]
        whose = np.arange(len(rows)).repeat(counts)
        return np.arange(len(whose)) + (self.starts[rows + 1] - counts.cumsum())[whose], whose


def panel_nodes(of: Indices) -> Indices:
    return (of[:, None] * ORDER + np.arange(ORDER)).ravel()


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
    if problem.flags != problem.exact_flags and APART * width**2 < shortest:
        return 0.0
    return APART * (1 if len(problem.lengths) == 1 else 1.5) / width**2  # end steps last 1.5·Δ


def lay(
    problem: Problem, fit: Potential, bounds: tuple[float, float], steps: int
) -> tuple[Mesh, list[Schedule]]:
    if problem.steady:
        schedules = [_evenly(problem, k, steps) for k in range(len(problem.lengths))]
        return _mesh(problem, fit, bounds, np.zeros(1), np.array([0.5 / steps])), schedules
    schedules = []
    shortest: list[Array] = []
    for since, until in pairwise(problem.times):
        cuts = [since, *problem.breaks[(problem.breaks > since) & (problem.breaks < until)], until]
        parts = [_spread(problem, a, b, bounds, steps) for a, b in pairwise(cuts)]
        times = np.concatenate(parts)[1:]
        rows = sum(len(each) for each in shortest) + np.arange(len(times))
        schedules.append(Schedule(times, times - since, until - times, rows))
        gaps = np.diff([since, *times, until])
        beside = np.array([gaps[:-1], gaps[1:]])
        finer = np.where(np.isin(times, cuts), _AT_CORNER, 1)
        shortest.append(np.minimum(beside.min(axis=0), beside.max(axis=0) / 2 / finer))
    times = np.concatenate([schedule.times for schedule in schedules])
    return _mesh(problem, fit, bounds, times, np.concatenate(shortest)), schedules


def _evenly(problem: Problem, stretch: int, steps: int) -> Schedule:
    """The two steps at the ends share what is left. A stretch shorter than a step has no layer."""
    length = problem.lengths[stretch]
    count = int(length * steps * (1 + SLACK))
    elapsed = length / 2 + (np.arange(count) - (count - 1) / 2) / steps
    rows = np.zeros(count, np.int64)
    return Schedule(problem.times[stretch] + elapsed, elapsed, elapsed[::-1], rows)


def _spread(
    problem: Problem, since: float, until: float, bounds: tuple[float, float], steps: int
) -> Array:
    """The times at which steps begin, from one corner to the next."""
    vertices = [barrier.times for side in problem.barriers for barrier in side]
    if not vertices:
        return np.linspace(since, until, math.ceil((until - since) * steps * (1 - SLACK)) + 1)[:-1]
    edges = np.unique(np.concatenate([np.linspace(since, until, 257), *vertices]))
    edges = edges[(edges >= since) & (edges <= until)]
    t = (edges[1:] + edges[:-1]) / 2
    walls = problem.wall_at(NEAR, t), problem.wall_at(FAR, t)
    rate = np.maximum(steps, 1.5 * APART / np.maximum(walls[FAR] - walls[NEAR], 1e-9) ** 2)
    for side in (NEAR, FAR):
        for barrier in problem.barriers[side]:
            level = barrier.at(t)
            needed = np.maximum(
                (barrier.speed_at(t) / _SWEEPING) ** 2,
                (4 * np.abs(barrier.bend_at(t)) / _SLOPE) ** (2 / 3),
            )
            if problem.flagged(1 - side):
                width = np.maximum(np.abs(level - problem.sides[1 - side].inner), _NARROWEST)
                needed = np.maximum(needed, 1.5 * APART / width**2)
            seen = (level == walls[side]) & (level >= bounds[0] - 1) & (level <= bounds[1] + 1)
            rate = np.maximum(rate, np.where(seen, needed, 0))
    running = np.append(0, np.cumsum(rate * np.diff(edges)))
    if running[-1] > MOST_STEPS / UNSHARED:
        raise TooExtremeError("a level moves too fast, or comes too close to the other side")
    count = math.ceil(running[-1] * (1 - SLACK))
    return np.interp(np.arange(count) * (running[-1] / count), running, edges)


def _mesh(
    problem: Problem, fit: Potential, bounds: tuple[float, float], times: Array, shortest: Array
) -> Mesh:
    low, high = np.clip(problem.room_at(times), *bounds)
    inner = [np.clip(side.inner, low, high) for side in problem.sides if math.isfinite(side.inner)]
    cuts = np.sort([low, *inner, np.maximum(high, low)], axis=0).T  # [row, cut]
    widths = np.diff(cuts)
    counts = np.ceil(widths / (PANEL * np.sqrt(2 * shortest[:, None])) - SLACK).astype(np.int64)
    counts = np.maximum(counts, widths > 0)
    counts[:, 0] += counts.sum(axis=1) == 0  # a row with no room has one empty panel
    if not problem.steady and counts.sum() * ORDER * len(problem.states) > MOST_CELLS / UNSHARED:
        raise TooExtremeError("it varies too fast, or has corners too close to each other")
    section = np.repeat(np.arange(counts.size), counts.ravel())
    place = np.arange(len(section)) - (np.cumsum(counts) - counts.ravel())[section]
    shares = (place[:, None] + np.arange(2)) / counts.ravel()[section, None]
    first, last = cuts[:, :-1].ravel()[section, None], cuts[:, 1:].ravel()[section, None]
    edges, row = first * (1 - shares) + last * shares, section // counts.shape[1]
    nodes, weights = panels.nodes(edges).ravel(), (np.diff(edges) * panels.WEIGHTS).ravel()
    t = np.repeat(times[row], ORDER)
    before = later = curves_at(fit, nodes, t)
    if (jumping := np.isin(t, problem.corners if problem.varying else ())).any():
        later = before.copy()
        later[:, jumping] = curves_at(fit, nodes[jumping], after(t[jumping]))
    starts, span = np.append(0, np.cumsum(counts.sum(axis=1))), bounds[1] - bounds[0] + 1
    keys = edges[:, 0] + span * row
    places = times, shortest, starts, edges, keys, span, nodes, weights
    return Mesh(_transitions(problem), *places, (before, later))


def _transitions(problem: Problem) -> Transitions:
    """In the order of their sources along r, if each wall is unfolded like a mirror."""
    found = []
    for source, before in enumerate(problem.states):
        for target, later in enumerate(problem.states):
            if before & later == before:
                flags = [(before >> side & 1) + (later >> side & 1) for side in (NEAR, FAR)]
                found.append((source, target, *flags))
    found.sort(key=lambda row: 2 * (row[3] == SETTING) - (row[2] == SETTING))
    return np.array(found, TRANSITION)


def window(mesh: Mesh, rows: Indices, r: Array, gap: Array | float) -> tuple[Indices, Indices]:
    """The panels of its row that a step from each r can reach: the first, and how many they are."""
    reach = REACH * np.sqrt(np.maximum(gap, 2 * mesh.shortest[rows]))
    middle = r + mesh.span * rows
    found = np.searchsorted(mesh.keys, [middle - reach, middle + reach]) - 1
    first, last = np.minimum(np.maximum(found, mesh.starts[rows]), mesh.starts[rows + 1] - 1)
    return first, last - first + 1
