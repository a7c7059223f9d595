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

Within a step the path is a Brownian bridge with a small push from the potential (push.py).
"""

import math

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.potential import SLOPE, curves_at
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics import interrupt
from bridgeviz._numerics.noise import Keys
from bridgeviz._samplers import uses
from bridgeviz._samplers.bridges import KnownPoints
from bridgeviz._samplers.crossings import first_crossings
from bridgeviz._samplers.fill import fill, finer
from bridgeviz._samplers.outline import Outline, Sampler, add_touches, untouched
from bridgeviz._samplers.push import Slopes
from bridgeviz._samplers.walk import Walker, layer_uniforms


class Chain(Sampler):
    def __init__(self, lattice: Lattice, times: Array) -> None:
        self.times = times
        self._lattice, self._known, self._walker = lattice, KnownPoints(lattice), Walker(lattice)
        known_times = lattice.problem.times
        stops = [self._walker.stops(schedule.times) for schedule in lattice.schedules]
        self.inner_steps = max(lattice.steps // self._walker.stride, sum(map(len, stops)))
        self.detail_steps = 2.0 * lattice.potential_steps
        halfway = [(each[1:] + each[:-1]) / 2 for each in stops]
        self._anchors = np.sort(np.concatenate([known_times, *stops]))
        self._halfway = np.sort(np.concatenate([known_times, *halfway]))
        places, spacing = np.linspace(*lattice.bounds, 4 * len(lattice.mesh.nodes), retstep=True)
        slopes = curves_at(lattice.fit, places)[SLOPE]
        self._slopes = Slopes(lattice.bounds[0], float(1 / spacing), slopes)

    def draw(self, keys: Keys, out: Array) -> Outline:
        sides = self._lattice.problem.sides
        values, setting = self._on_nodes(keys)
        rough = Outline(self._anchors[None], values, untouched(len(keys), *sides))
        add_touches(keys, uses.NODE_TOUCH, rough, setting)
        middles = np.empty((len(keys), len(self._halfway)))
        fill(keys, uses.HALFWAY, rough, self._halfway, middles, self._slopes)

        crossings = first_crossings(keys, rough, self._halfway, middles)
        setting = np.searchsorted(self._halfway[1:-1], crossings, "right")
        outline = Outline(self._halfway[None], middles, untouched(len(keys), *sides))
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
                values[:, first + 1 : first + 1 + count] = self._lattice.mesh.nodes[walk.nodes].T
                layers_in = walk.layers_in
            for side in (NEAR, FAR):
                sets_it = own_flags[:, k] & (1 << side) > 0
                before = sum(layers_in[:, i] for i in np.flatnonzero(states & (1 << side) == 0))
                setting[:, side] = np.where(sets_it, first + before, setting[:, side])
        return values, setting
