"""The general sampler for Brownian paths: any knowledge, exact on any grid.

1. An open end is drawn from its law. The path is then a chain of bridges between known points.
2. From the last stretch back, draw which flags each one sets.
3. In the first stretch that sets a flag, draw the level and the time of its extremum.
4. Fill in the grid between these knots, within the walls.
"""

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._laws.tables import value_table
from bridgeviz._laws.theory import Moment, Theory, joins
from bridgeviz._numerics.noise import Keys, uniforms
from bridgeviz._samplers import uses
from bridgeviz._samplers.fill import fill
from bridgeviz._samplers.outline import Outline, Sampler, add_touches, untouched


class KnownPoints:
    """Steps 1 and 2, which hold for any process."""

    def __init__(self, theory: Theory) -> None:
        self._theory, problem = theory, theory.problem
        if problem.open_ended:
            last = len(problem.lengths) - 1
            self._end = value_table(theory, Moment(last, problem.lengths[last], np.zeros(())))

    def values(self, keys: Keys) -> Array:
        """At the known times, shape (paths, stretches + 1)."""
        values = np.tile(self._theory.problem.values, (len(keys), 1))
        if self._theory.problem.open_ended:
            values[:, -1] = self._end.ppf(uniforms(keys, uses.END))
        return values

    def states(self, keys: Keys, values: Array) -> Indices:
        """The flags that each stretch sets by itself, shape (paths, stretches)."""
        theory, problem = self._theory, self._theory.problem
        count = len(problem.lengths)
        own, so_far = np.zeros((len(keys), count), np.int64), np.full(len(keys), problem.flags)
        for k in range(count - 1, 0, -1) if problem.flags else ():
            before = theory.before[k]
            if k < count - 1:
                weights = theory.inner_stretches[k]
            else:
                weights = theory.from_start(k, problem.lengths[k], values[:, -1])
            pairs = np.array(list(joins(before, weights, problem.exact_flags)))
            logs = np.array(
                [np.where(s | t == so_far, before[s] + weights[t], -np.inf) for s, t in pairs]
            )
            running = np.exp(logs - logs.max(axis=0)).cumsum(axis=0)
            chosen = (running < uniforms(keys, uses.STATES, k) * running[-1]).sum(axis=0)
            so_far, own[:, k] = pairs[chosen].T
        own[:, 0] = so_far
        return own


class Bridges(Sampler):
    def __init__(self, theory: Theory, times: Array) -> None:
        self.times, self._problem, self._known = times, theory.problem, KnownPoints(theory)

    def draw(self, keys: Keys, out: Array) -> Outline:
        values = self._known.values(keys)
        states = self._known.states(keys, values)
        first = np.column_stack([(states >> side & 1).argmax(axis=1) for side in (NEAR, FAR)])
        touches = untouched(len(keys), *self._problem.sides)
        outline = Outline(np.array([self._problem.times]), values, touches)
        add_touches(keys, uses.TOUCH, outline, first)
        fill(keys, uses.GRID, outline, self.times, out)
        return outline
