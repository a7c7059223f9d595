"""Weights carried across a stretch, one step at a time.

Layer k holds, for each state and node, the weight of coming there from the stretch's first point:

    layer[0]     = one step from that point
    layer[k + 1] = Σ over transitions and nodes of  step weight × layer[k]

The layers lie Δ apart, and the two steps at the stretch's ends share what is left of its length.
A step's weight is symmetric, so the same recursion from the other end gives the future's weights.
An open end weighs exp(G). At any other time and place, the weight is one more step from a layer.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from bridgeviz._checks import Array, Indices, Mask
from bridgeviz._laws.lattice.mesh import Transitions, lay, steps_apart, steps_for
from bridgeviz._laws.lattice.potential import BEND, SLOPE, G, V, curves_at
from bridgeviz._laws.lattice.step import Reach, log_steps, reach
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._laws.theory import Theory, Weights, join
from bridgeviz._numerics import blocks, interrupt, panels
from bridgeviz._numerics.blocks import Scaled
from bridgeviz._numerics.jit import inline, lean
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import power_of_two

_AT_ONCE = 1024  # points whose steps are held together
_NEVER = 2.0  # a time after the end of any stretch
_OPEN_EDGES = np.linspace(-9, 9, 6)  # of the panels over which an open end is integrated, in √t


class Sweep(NamedTuple):
    origin: float  # NaN for an open end
    first: float  # the time from there to layer 0
    layers: Scaled  # [layer, state·panels + panel, node in the panel]


class Lattice(Theory):
    tolerance = 1e-6

    def __init__(self, problem: Problem, low: float, high: float, steps: int) -> None:
        self.problem, self.steps = problem, steps
        self.mesh, self.fit = lay(problem, low, high, steps)
        self.bounds = self.extent = float(self.mesh.edges[0]), float(self.mesh.edges[-1])
        self._sweeps: dict[tuple[int, int], Sweep] = {}

    def leaving(self, stretch: int, elapsed: ArrayLike, r: ArrayLike) -> Weights:
        return self._weigh(self.forward(stretch), elapsed, r)

    def arriving(self, stretch: int, remaining: ArrayLike, r: ArrayLike) -> Weights:
        return self._weigh(self._sweep(stretch, 1), remaining, r)

    def potential(self, r: Array) -> Array:
        return curves_at(self.fit, r)[V]

    def at_levels(self, side: int, levels: Array, touched: bool) -> Iterator["Lattice"]:
        usual, curves = max(64, self.potential_steps), np.abs(curves_at(self.fit, levels))
        for level, slope, bend in zip(levels.tolist(), curves[SLOPE], curves[BEND], strict=True):
            walled = self.problem.with_wall(side, level, touched)
            # Every path now goes to this level, where the potential may be steep. The steepest
            # levels are too rare to be worth all that they ask.
            steep = min(2 * steps_for(slope**2 / 2, bend), 3 * usual)
            steps = max(usual, steep, min(steps_apart(walled, self.steps), self.steps))
            yield Lattice(walled, *self.extent, math.ceil(steps))

    def forward(self, stretch: int) -> Sweep:
        return self._sweep(stretch, 0)

    def layer_times(self, stretch: int) -> Array:
        """From the stretch's start. One that is shorter than a step has none."""
        length = self.problem.lengths[stretch]
        count = int(length * self.steps * (1 + 1e-9))
        return length / 2 + (np.arange(count) - (count - 1) / 2) / self.steps

    def occupation(self, stretch: int, layers: Indices) -> Array:
        """The chance to be at each node, in each of these layers."""
        exact, count = self.problem.exact_flags, len(self.layer_times(stretch))
        past = join(self.before[stretch], self._logs(self.forward(stretch), layers), exact)
        future = self._logs(self._sweep(stretch, 1), count - 1 - layers)
        logs = self.log_whole(past, join(future, self.after[stretch], exact)) - self.log_total
        return np.exp(np.minimum(logs, 300)) * self.mesh.weights

    @cached_property
    def between_nodes(self) -> Reach:
        nodes = self.mesh.nodes
        return reach(self.mesh, self.fit, nodes, np.full(len(nodes), 1 / self.steps))

    @cached_property
    def _matrix(self) -> blocks.Matrix:
        """`between_nodes`, with a row and a column of blocks for each state and panel."""
        weights, first, logs = self.between_nodes
        count, transitions = len(first) // ORDER, self.mesh.transitions
        exponents = np.ceil(logs.reshape(count, ORDER).max(axis=1) / math.log(2))
        weights = weights * np.exp(logs - np.repeat(exponents, ORDER) * math.log(2))[:, None, None]
        # [panel, node in it, transition, source panel, node in that] → one block after another
        found = weights.reshape(count, ORDER, len(transitions), -1, ORDER).transpose(0, 2, 3, 4, 1)
        panel, transition, offset = np.indices(found.shape[:3]).reshape(3, -1)
        rows = transitions["target"][transition] * count + panel
        columns = transitions["source"][transition] * count + first[panel * ORDER] + offset
        total = len(self.problem.states) * count
        return blocks.matrix(
            total, rows, columns, found.reshape(-1, ORDER, ORDER), exponents[panel]
        )

    def _sweep(self, stretch: int, end: int) -> Sweep:
        """From the stretch's first point, or with `end` = 1 from its last."""
        if (stretch, end) not in self._sweeps:
            origin, times = self.problem.values[stretch + end], self.layer_times(stretch)
            first, nodes = times[0] if len(times) else _NEVER, self.mesh.nodes
            logs = self._from_origin(origin, np.full(len(nodes), min(first, 1 / self.steps)), nodes)
            layers = blocks.powers(
                self._matrix, blocks.from_logs(logs.reshape(-1, ORDER)), len(times)
            )
            self._sweeps[stretch, end] = Sweep(origin, first, layers)
        return self._sweeps[stretch, end]

    def _logs(self, sweep: Sweep, layers: Indices) -> Weights:
        logs = Scaled(sweep.layers.values[layers], sweep.layers.exponents[layers]).logs()
        by_state = logs.reshape(len(layers), -1, len(self.mesh.nodes)).swapaxes(0, 1)
        return dict(zip(self.problem.states, by_state, strict=True))

    def _weigh(self, sweep: Sweep, t: ArrayLike, r: ArrayLike) -> Weights:
        """One step on from the last layer that is at least Δ/2 back, or else from the origin."""
        shape = np.broadcast(t, r).shape
        times, places = np.empty((2, math.prod(shape)))
        times.reshape(shape)[...], places.reshape(shape)[...] = t, r
        layers = np.floor((times - sweep.first) * self.steps - 0.5 + 1e-9).astype(np.int64)
        layers = np.minimum(layers, len(sweep.layers.values) - 1)
        logs = np.full((len(self.problem.states), len(times)), -math.inf)
        inside = (places >= self.bounds[0]) & (places <= self.bounds[1])
        for some in _in_parts(inside & (layers < 0)):
            logs[:, some] = self._from_origin(sweep.origin, times[some], places[some])
        for some in _in_parts(inside & (layers >= 0)):
            gaps = times[some] - sweep.first - layers[some] / self.steps
            step, out = (
                reach(self.mesh, self.fit, places[some], gaps),
                np.empty((len(logs), len(some))),
            )
            _gather(step, self.mesh.transitions, sweep.layers, layers[some], out)
            logs[:, some] = out
        return dict(zip(self.problem.states, logs.reshape(len(logs), *shape), strict=True))

    def _from_origin(self, origin: float, t: Array, r: Array) -> Array:
        """Logs of a single step, as [state, point]."""
        transitions = self.mesh.transitions
        fresh = np.flatnonzero(transitions["source"] == 0)
        fresh = fresh[np.argsort(transitions["target"][fresh])]
        if not math.isnan(origin):
            return log_steps(self.mesh, self.fit, r, t, origin - r[:, None])[:, fresh, 0].T
        logs = np.full((len(fresh), len(r)), -math.inf)
        logs[0], later = curves_at(self.fit, r)[G], t > 0
        if later.any():
            moves, log_weights = self._open_ends(t[later], r[later])
            found = log_steps(self.mesh, self.fit, r[later], t[later], moves)[:, fresh]
            logs[:, later] = logsumexp(found + log_weights[:, None], axis=2).T
        return logs

    def _open_ends(self, t: Array, r: Array) -> tuple[Array, Array]:
        """Moves from each r over which to integrate, and the logs of what each weighs."""
        edges = np.sqrt(t)[:, None] * _OPEN_EDGES
        ranged = [
            side for side in (NEAR, FAR) if self.problem.flagged(side) > self.problem.exact(side)
        ]
        kinks = np.array([self.problem.sides[side].inner for side in ranged]) - r[:, None]
        edges = np.sort(np.hstack([edges, np.clip(kinks, edges[:, :1], edges[:, -1:])]))
        edges = np.clip(edges, self.bounds[0] - r[:, None], self.bounds[1] - r[:, None])
        moves = panels.nodes(edges).reshape(len(r), -1)
        with np.errstate(divide="ignore"):
            logs = np.log(np.diff(edges)[..., None] * panels.WEIGHTS).reshape(moves.shape)
        return moves, logs + curves_at(self.fit, r[:, None] + moves)[G]


def _in_parts(chosen: Mask) -> Iterator[Indices]:
    indices = np.flatnonzero(chosen)
    for k in range(0, len(indices), _AT_ONCE):
        interrupt.check()
        yield indices[k : k + _AT_ONCE]


@inline
def reaches(weights: Array, panel: int) -> bool:
    """Whether a step has any weight on this panel of its window."""
    return weights[np.uint64(panel * ORDER)] + weights[np.uint64(panel * ORDER + ORDER - 1)] > 0


@inline
def top_exponent(
    weights: Array, first: int, transitions: Transitions, exponents: Array, count: int, state: int
) -> float:
    """The largest exponent among the panels that feed a state, in a layer of `count` panels."""
    top = -math.inf
    for k in range(len(transitions)):
        if transitions[k].target == state:
            for p in range(weights.shape[1] // ORDER):
                exponent = exponents[transitions[k].source * count + first + p]
                top = exponent if exponent > top and reaches(weights[k], p) else top
    return top


@inline
def relative(exponent: float, top: float) -> float:
    return power_of_two(exponent - top) if -900 < exponent - top <= 0 else 0.0


@lean
def _gather(
    step: Reach, transitions: Transitions, found: Scaled, layers: Indices, out: Array
) -> None:
    """The log of each point's step weights times its layer, for each state."""
    count = found.exponents.shape[1] // len(out)
    for i in range(len(layers)):
        weights, first = step.weights[i], step.first[i]
        values, exponents = found.values[layers[i]], found.exponents[layers[i]]
        for state in range(len(out)):
            top, total = top_exponent(weights, first, transitions, exponents, count, state), 0.0
            for k in range(len(transitions)):
                if transitions[k].target == state:
                    for p in range(weights.shape[1] // ORDER):
                        row, part = transitions[k].source * count + first + p, 0.0
                        for j in range(ORDER):
                            part += weights[k, p * ORDER + j] * values[row, j]
                        total += part * relative(exponents[row], top)
            out[state, i] = step.logs[i] + top * math.log(2) + math.log(total)
