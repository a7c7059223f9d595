"""The default sampler for Ornstein-Uhlenbeck and other diffusions.

The lattice holds the law of a path at the times of its layers, as a Markov chain on its nodes.
A stop is a layer on which a path is drawn: each of them, or only a few in a narrow corridor.

1. Draw an open end, and the flags that each stretch sets, as for a Brownian path (bridges.py).
2. Draw the chain backwards through each stretch (walk.py). A path is now on a node at each stop,
   and the step in which each flag was set is known.
3. Draw the touches within those steps, and then the path halfway between the stops.
4. Forget the nodes and the touches, and keep only between which halfway points each flag was set.
   The quadrature then integrates the nodes out, so what is left has a continuous law.
5. Draw the touches again, and the user's grid, between the halfway points.

A corner cannot be forgotten, as the path is no Brownian bridge across it. Its row of nodes is twice
as fine as others, and a path is spread evenly over its node's share of the panel. That adds the
variance Δ/300, at that time alone.

Within a step the path is a Brownian bridge with a small push from the potential (push.py).
"""

import math

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.barrier import Barrier, after
from bridgeviz._laws.lattice.potential import SLOPE, curves_at
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, Problem
from bridgeviz._numerics import interrupt, panels
from bridgeviz._numerics.noise import Keys, uniforms
from bridgeviz._samplers import uses
from bridgeviz._samplers.bridges import KnownPoints
from bridgeviz._samplers.crossings import first_crossings
from bridgeviz._samplers.fill import fill, finer
from bridgeviz._samplers.outline import Outline, Sampler, add_touches, moving_walls, untouched
from bridgeviz._samplers.polyline import Polyline
from bridgeviz._samplers.push import Slopes
from bridgeviz._samplers.walk import Walker, layer_uniforms


class Chain(Sampler):
    def __init__(self, lattice: Lattice, times: Array) -> None:
        self.times = times
        self._lattice, self._known, self._walker = lattice, KnownPoints(lattice), Walker(lattice)
        problem, known_times = lattice.problem, lattice.problem.times
        stops = [self._walker.stops(schedule.times) for schedule in lattice.schedules]
        self.inner_steps = max(lattice.steps // self._walker.stride, sum(map(len, stops)))
        self.detail_steps = 2.0 * lattice.potential_steps
        halfway = [(each[1:] + each[:-1]) / 2 for each in stops]
        self._anchors = np.sort(np.concatenate([known_times, *stops]))
        self._halfway = np.sort(np.concatenate([known_times, problem.breaks, *halfway]))
        self._slopes = _slopes(lattice, self._anchors)
        self._walls = [
            moving_walls(*(_chords(problem, side, anchors) for side in (NEAR, FAR)))
            for anchors in (self._anchors, self._halfway)
        ]

    def draw(self, keys: Keys, out: Array) -> Outline:
        sides = self._lattice.problem.sides
        values, setting = self._on_nodes(keys)
        _keep_within(self._walls[0], self._anchors, values)
        rough = Outline(self._anchors[None], values, untouched(len(keys), *sides), self._walls[0])
        add_touches(keys, uses.NODE_TOUCH, rough, setting)
        middles = np.empty((len(keys), len(self._halfway)))
        fill(keys, uses.HALFWAY, rough, self._halfway, middles, self._slopes)

        crossings = first_crossings(keys, rough, self._halfway, middles)
        setting = np.searchsorted(self._halfway[1:-1], crossings, "right")
        _keep_within(self._walls[1], self._halfway, middles)
        outline = Outline(
            self._halfway[None], middles, untouched(len(keys), *sides), self._walls[1]
        )
        add_touches(keys, uses.TOUCH, outline, setting)
        fill(keys, uses.GRID, outline, self.times, out, self._slopes)
        return outline

    def detail(self, keys: Keys) -> Outline:
        return finer(keys, super().detail(keys), self.detail_steps, self._slopes)

    def _on_nodes(self, keys: Keys) -> tuple[Array, Indices]:
        """The values at the anchors, and after which anchor each side's flag is first set."""
        problem = self._lattice.problem
        known = self._known.values(keys)
        own_flags = self._known.states(keys, known)
        places = np.searchsorted(self._anchors, problem.times)
        values = np.empty((len(keys), len(self._anchors)))
        values[:, places] = known
        setting = np.zeros((len(keys), 2), np.int64)
        noise, states = layer_uniforms(keys, self.inner_steps), np.array(problem.states)
        for k in reversed(range(len(problem.lengths))):  # so that the earliest setting stands
            interrupt.check()
            first, count = places[k], places[k + 1] - places[k] - 1
            layers_in = np.zeros((len(keys), 4), np.int64)
            if count:
                ends = known[:, k + 1] if math.isnan(problem.values[k + 1]) else known[:1, k + 1]
                last_states = np.searchsorted(states, own_flags[:, k])
                earlier = first - k  # the stops of the stretches before this one
                own_noise = noise[earlier : earlier + count]
                walk = self._walker.back(k, ends.copy(), last_states, own_noise)
                values[:, first + 1 : first + 1 + count] = self._values(
                    keys, first + 1, walk.nodes
                ).T
                layers_in = walk.layers_in
            for side in (NEAR, FAR):
                sets_it = own_flags[:, k] & (1 << side) > 0
                before = sum(layers_in[:, i] for i in np.flatnonzero(states & (1 << side) == 0))
                setting[:, side] = np.where(sets_it, first + before, setting[:, side])
        return values, setting

    def _values(self, keys: Keys, first: int, nodes: Indices) -> Array:
        """On these nodes, as [stop, path]. The first stop is that anchor."""
        mesh, breaks = self._lattice.mesh, self._lattice.problem.breaks
        values = mesh.nodes[nodes]
        for k in np.flatnonzero(np.isin(self._anchors[first:][: len(nodes)], breaks)).tolist():
            panel, node = np.divmod(nodes[k], panels.ORDER)
            noise, (low, high) = uniforms(keys, uses.CORNERS, first + k), mesh.edges[panel].T
            share = np.cumsum(panels.WEIGHTS)[node] - noise * panels.WEIGHTS[node]
            values[k] = low + (high - low) * share
        return values


def _slopes(lattice: Lattice, anchors: Array) -> Slopes:
    """For each step if they vary, at its middle."""
    fit, varying = lattice.fit, lattice.problem.varying
    count = fit.curves.shape[1] * panels.ORDER * (2 if varying else 4)
    places, spacing = np.linspace(*lattice.bounds, count, retstep=True)
    edges = anchors if varying else np.zeros(2)
    only = fit._replace(curves=np.ascontiguousarray(fit.curves[:, :, SLOPE : SLOPE + 1]))
    values = curves_at(only, places, (edges[1:] + edges[:-1])[:, None] / 2)[0]
    each = np.ones(len(values))
    return Slopes(
        lattice.bounds[0] * each, each / spacing, np.ascontiguousarray(values), edges[:-1]
    )


def _chords(problem: Problem, side: int, anchors: Array) -> tuple[Array, Array] | None:
    """A side's barrier as straight between the anchors, and nowhere outside the true one."""
    if not problem.barriers[side]:
        return None
    (barrier,), out = problem.barriers[side], OUTWARD[side]
    times = np.sort(np.append(anchors, barrier.jumps))
    values = barrier.at(np.where(np.append(False, np.diff(times) == 0), after(times), times))
    with np.errstate(invalid="ignore"):
        outside = out * (Barrier(times, values, values).at(barrier.times) - barrier.values)
    sags, inner = np.zeros(len(times) + 1), ~np.isin(barrier.times, times)
    np.fmax.at(sags, np.searchsorted(times, barrier.times[inner]), outside[inner])
    inwards = np.maximum(sags[1:], sags[:-1])
    for t, r in zip(problem.times, problem.known, strict=False):  # a known point stays inside
        at_it = times == t
        inwards[at_it] = np.minimum(inwards[at_it], out * (values[at_it] - r) / 2)
    return times, values - out * inwards


def _keep_within(walls: tuple[Polyline, Polyline], times: Array, values: Array) -> None:
    """Move in the very rare point that lies between a barrier and its chord."""
    for (vertices, levels), limit in zip(walls, (np.maximum, np.minimum), strict=True):
        if len(vertices) > 2 or np.isfinite(levels).any():
            wall = Barrier(vertices, levels, levels)
            limit(values, limit(wall.at(times), wall.at(after(times))), out=values)
