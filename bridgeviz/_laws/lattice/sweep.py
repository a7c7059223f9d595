"""Weights carried across a stretch, one step at a time.

Layer k holds, for each state and node, the weight of coming there from the stretch's first point:

    layer[0]     = one step from that point
    layer[k + 1] = Σ over transitions and nodes of  step weight × layer[k]

The same recursion from the other end gives the future's weights, and an open end weighs exp(G). A
steady problem computes its step once, as a matrix. At any other time and place, the weight is one
more step from a layer. No step passes a corner, so just beyond one the step is too short for the
mesh, and has a quadrature of its own; the same serves an open end.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, Indices, Mask
from bridgeviz._laws.barrier import after
from bridgeviz._laws.lattice.gather import extend, gather
from bridgeviz._laws.lattice.mesh import lay, panel_nodes, steps_apart, steps_for, window
from bridgeviz._laws.lattice.potential import BEND, SLOPE, G, V, curves_at, fit
from bridgeviz._laws.lattice.step import Ends, Levels, StepWeights, levels, log_steps, step_weights
from bridgeviz._laws.problem import FAR, NEAR, SLACK, Problem
from bridgeviz._laws.theory import Theory, Weights, log_sum
from bridgeviz._numerics import blocks, interrupt, panels
from bridgeviz._numerics.blocks import Scaled
from bridgeviz._numerics.panels import ORDER

FORWARD, BACKWARD = 1, -1
_AT_ONCE = 1024  # points whose steps are held together
_SETTLED = 1e-4  # the most by which extrapolating could move any node's weight
_SHORT_STEP = np.linspace(-9, 9, 6)  # the edges of the panels of a step's own quadrature, in √gap
# A stretch of so many layers is swept in so many runs, and may settle early.
_LONG, _RUNS = 1024, 64
_LEVEL_STEPS = 64  # the fewest for a level's own lattice, which no survey checks


class Sweep(NamedTuple):
    """The layers of a stretch, in the order in which they are reached from its origin."""

    stretch: int
    sense: int  # FORWARD or BACKWARD
    times: Array
    distances: Array  # in time, from the origin
    rows: Indices  # of the mesh
    corners: Indices  # the layers that lie on one
    offsets: Indices  # how many panels the earlier layers have; and all of them
    layers: Scaled  # [panel·states + state, node in the panel]


class Lattice(Theory):
    tolerance = 1e-6

    def __init__(self, problem: Problem, low: float, high: float, steps: int) -> None:
        self.problem, self.steps = problem, steps
        low, high = max(low, problem.loosest(NEAR)), min(high, problem.loosest(FAR))
        self.bounds = self.extent = float(low), float(high)
        self.fit = fit(problem, *self.bounds, steps)
        self.mesh, self.schedules = lay(problem, self.fit, self.bounds, steps)
        self._sweeps: dict[tuple[int, int], Sweep] = {}

    def from_start(self, stretch: int, elapsed: ArrayLike, r: ArrayLike) -> Weights:
        return self._weigh(self.sweep(stretch, FORWARD), elapsed, r)

    def to_end(self, stretch: int, remaining: ArrayLike, r: ArrayLike) -> Weights:
        if self.problem.stopped:  # whatever follows counts
            now = self.problem.moment(stretch, self.problem.times[-1] - np.asarray(remaining))
            return {0: curves_at(self.fit, r, now)[G]}
        return self._weigh(self.sweep(stretch, BACKWARD), remaining, r)

    def potential(self, r: Array, t: Array) -> Array:
        return curves_at(self.fit, r, t)[V]

    def at_levels(self, side: int, levels: Array, touched: bool) -> Iterator["Lattice"]:
        usual = max(_LEVEL_STEPS, self.potential_steps if self.problem.steady else self.steps)
        curves = np.abs(curves_at(self.fit, levels, self.fit.times[:, None])).max(axis=1)
        for level, slope, bend in zip(levels.tolist(), curves[SLOPE], curves[BEND], strict=True):
            walled = self.problem.with_wall(side, level, touched)
            # Every path now goes to this level, where the potential may be steep. The steepest
            # levels are too rare to be worth all that they ask.
            steep = min(2 * steps_for(slope**2 / 2, bend), 3 * usual)
            steps = max(usual, steep, min(steps_apart(walled, self.steps), self.steps))
            yield (_Total if touched else Lattice)(walled, *self.extent, math.ceil(steps))

    def sweep(self, stretch: int, sense: int) -> Sweep:
        if (stretch, sense) not in self._sweeps:
            self._sweeps[stretch, sense] = self._swept(stretch, sense)
        return self._sweeps[stretch, sense]

    def logs(self, sweep: Sweep, layers: Indices) -> Weights:
        """As [layer, node], for layers with equally many nodes."""
        states, count = self.problem.states, np.diff(sweep.offsets[layers[0] :][:2])[0]
        held = sweep.offsets[layers, None] * len(states) + np.arange(count * len(states))
        logs = Scaled(sweep.layers.values[held], sweep.layers.exponents[held]).logs()
        logs = logs.reshape(len(layers), count, len(states), ORDER).transpose(2, 0, 1, 3)
        return dict(zip(states, logs.reshape(len(states), len(layers), -1), strict=True))

    def step(self, rows: ArrayLike, sources: ArrayLike) -> StepWeights:
        """From the nodes of each of some rows to those of its source: the row before, or after."""
        mesh, rows, sources = self.mesh, np.atleast_1d(rows), np.atleast_1d(sources)
        sense = BACKWARD if sources[0] > rows[0] else FORWARD
        gaps = abs(mesh.times[rows] - mesh.times[sources]) + (rows == sources) / self.steps
        own, whose = mesh.panels_of(rows)
        nodes, each = panel_nodes(own), np.repeat(whose, ORDER)
        between = np.minimum(rows, sources)[each if len(rows) > 1 else slice(1)]
        seen = Levels._make(part[between] for part in self._row_levels[sense < 0])
        curves = mesh.curves[sense < 0].take(nodes, axis=1)
        ends = Ends(mesh.nodes[nodes], gaps[each], float(sense), curves, seen)
        # The nodes of a panel share one window, so that the step is made of whole blocks.
        first, widths = window(mesh, sources[whose, None], mesh.edges[own], gaps[whose, None])
        first, widths = first[:, 0], first[:, 1] + widths[:, 1] - first[:, 0]
        return step_weights(mesh, ends, sources[each], first.repeat(ORDER), widths.repeat(ORDER))

    def ends(self, x: Array, now: Array, then: Array, gap: Array, sense: int) -> Ends:
        """Of steps between x now and other points then. The earlier time is after any jump."""
        curves, problem = curves_at(self.fit, x, now), self.problem
        if problem.steady:
            return Ends(x, gap, float(sense), curves, self._row_levels[0])
        steps = np.maximum(self.steps, 1 / np.maximum(gap, 1e-12))
        return Ends(x, gap, float(sense), curves, levels(problem, self.fit, now, then, steps))

    def step_weights(self, ends: Ends, rows: Indices) -> StepWeights:
        return step_weights(self.mesh, ends, rows, *window(self.mesh, rows, ends.x, ends.gap))

    @cached_property
    def _row_levels(self) -> tuple[Levels, Levels]:
        """Of the steps between one row and the next, seen from their later and earlier ends."""
        times = self.mesh.times
        times = np.array([0.0, 1 / self.steps]) if self.problem.steady else times
        earlier, later, steps = after(times[:-1]), times[1:], 1 / np.diff(times)
        forward = levels(self.problem, self.fit, later, earlier, np.maximum(steps, self.steps))
        return forward, Levels(forward.places.take([1, 0, 2, 3], axis=3), forward.ranged)

    @cached_property
    def shared_step(self) -> StepWeights:
        """That of a steady problem."""
        return self.step(0, 0)

    @cached_property
    def _matrix(self) -> blocks.Matrix:
        """`shared_step`, with a row and a column of blocks for each panel and state."""
        weights, first, _, logs = self.shared_step
        count, states = len(first) // ORDER, len(self.problem.states)
        transitions = self.mesh.transitions
        exponents = np.ceil(logs.reshape(count, ORDER).max(axis=1) / math.log(2))
        weights = weights * np.exp(logs - np.repeat(exponents, ORDER) * math.log(2))[:, None, None]
        # [panel, node in it, transition, source panel, node in that] → one block after another
        found = weights.reshape(count, ORDER, len(transitions), -1, ORDER).transpose(0, 2, 3, 4, 1)
        panel, transition, offset = np.indices(found.shape[:3]).reshape(3, -1)
        rows = panel * states + transitions["target"][transition]
        columns = (first[panel * ORDER] + offset) * states + transitions["source"][transition]
        return blocks.matrix(
            count * states, rows, columns, found.reshape(-1, ORDER, ORDER), exponents[panel]
        )

    def _empty_sweep(self, stretch: int, sense: int, layers: slice = slice(None)) -> Sweep:
        schedule, order = self.schedules[stretch], slice(None, None, sense)
        distances = (schedule.elapsed if sense == FORWARD else schedule.remaining)[order][layers]
        times, rows = schedule.times[order][layers], schedule.rows[order][layers]
        breaks = self.problem.breaks
        corners = np.flatnonzero(np.isin(times, breaks) if len(breaks) else ())
        offsets = np.append(0, np.cumsum(np.diff(self.mesh.starts)[rows]))
        size = offsets[-1] * len(self.problem.states)
        held = Scaled(np.empty((size, ORDER), np.float32), np.empty(size))
        return Sweep(stretch, sense, times, distances, rows, corners, offsets, held)

    def _first_layer(self, sweep: Sweep) -> Array:
        x, now = self.mesh.nodes[self.mesh.nodes_of(sweep.rows[0])], sweep.times[0]
        now = np.full(len(x), now if sweep.sense == FORWARD else after(now))
        return self._from_edge(sweep, -1, x, now, np.full(len(x), sweep.distances[0]))

    def _swept(self, stretch: int, sense: int) -> Sweep:
        sweep, states = self._empty_sweep(stretch, sense), len(self.problem.states)
        mesh, rows, offsets = self.mesh, sweep.rows, sweep.offsets
        if not len(rows):
            return sweep
        if self.problem.steady:
            self._repeat(sweep, self._first_layer(sweep))
            return sweep
        first = _packed(self._first_layer(sweep) + mesh.log_jumps(mesh.nodes_of(rows[0])))
        (values, exponents), held = sweep.layers, slice(offsets[1] * states)
        values[held], exponents[held] = first
        cuts = np.flatnonzero(np.diff(offsets[1:-1] * ORDER * states // _AT_ONCE)) + 1
        for layers in filter(len, np.split(np.arange(1, len(rows)), cuts)):
            interrupt.check()
            step, (own, whose) = (
                self.step(rows[layers], rows[layers - 1]),
                mesh.panels_of(rows[layers]),
            )
            step.logs[:] += mesh.log_jumps(panel_nodes(own))
            windows = offsets[layers - 1][whose].repeat(ORDER) + step.first
            room = np.empty((states, ORDER))
            extend(step, mesh.transitions, sweep.layers, windows, offsets[layers[0]], room)
        return sweep

    def _repeat(self, sweep: Sweep, first: Array) -> None:
        """Fill a steady problem's layers, from the logs of the first."""
        values = sweep.layers.values.reshape(len(sweep.rows), -1, ORDER)
        exponents = sweep.layers.exponents.reshape(len(sweep.rows), -1)
        values[0], exponents[0] = _packed(first)
        blocks.powers(self._matrix, values, exponents)

    def _weigh(self, sweep: Sweep, t: ArrayLike, r: ArrayLike) -> Weights:
        """From the last layer whose row resolves the step, or else from a corner or the origin."""
        problem, shape, forward = self.problem, np.broadcast(t, r).shape, sweep.sense == FORWARD
        distances, x = np.empty((2, math.prod(shape)))
        distances.reshape(shape)[...], x.reshape(shape)[...] = t, r
        origin = problem.times[sweep.stretch + (not forward)]
        now = problem.moment(sweep.stretch, origin + sweep.sense * distances)
        ready = sweep.distances + self.mesh.shortest[sweep.rows] * (1 - SLACK)
        layers, edges = np.searchsorted(ready, distances, "right") - 1, np.full(len(x), -1)
        if len(sweep.corners):
            corners = sweep.sense * sweep.times[sweep.corners]
            passed = np.searchsorted(corners, sweep.sense * now, "left" if forward else "right")
            edges = np.append(-1, sweep.corners)[passed]
        logs = np.full((len(problem.states), len(x)), -math.inf)
        inside, meshed = (x >= self.bounds[0]) & (x <= self.bounds[1]), layers >= edges.clip(0)
        for edge in np.unique(edges[inside & ~meshed]).tolist():
            for some in _in_parts(inside & ~meshed & (edges == edge)):
                gap = distances[some] if edge < 0 else np.abs(now[some] - sweep.times[edge])
                logs[:, some] = self._from_edge(sweep, edge, x[some], now[some], gap)
        for some in _in_parts(inside & meshed):
            gap = distances[some] - sweep.distances[layers[some]]
            logs[:, some] = self._from_layers(sweep, layers[some], x[some], now[some], gap)
        return dict(zip(problem.states, logs.reshape(len(logs), *shape), strict=True))

    def _from_layers(
        self, sweep: Sweep, layers: Indices, x: Array, now: Array, gap: Array
    ) -> Array:
        then = after(sweep.times[layers]) if sweep.sense == FORWARD else sweep.times[layers]
        step = self.step_weights(self.ends(x, now, then, gap, sweep.sense), sweep.rows[layers])
        out = np.empty((len(self.problem.states), len(x)))
        gather(step, self.mesh.transitions, sweep.layers, sweep.offsets[layers] + step.first, out)
        return out

    def _from_edge(self, sweep: Sweep, edge: int, x: Array, now: Array, gap: Array) -> Array:
        """The logs, as [state, point], of one step on from a corner's layer, or the origin (−1)."""
        problem, transitions, forward = self.problem, self.mesh.transitions, sweep.sense == FORWARD
        point = sweep.stretch + (not forward)
        time = problem.times[point] if edge < 0 else sweep.times[edge]
        then = np.full(len(x), after(time) if forward else time)
        if edge < 0 and not math.isnan(origin := problem.values[point]):
            there = curves_at(self.fit, origin, then)
            ends = self.ends(x, now, then, gap, sweep.sense)
            fresh = np.flatnonzero(transitions["source"] == 0)
            fresh = fresh[np.argsort(transitions["target"][fresh])]
            return log_steps(transitions, ends, origin - x[:, None], there)[:, fresh, 0].T
        logs, later = np.full((len(problem.states), len(x)), -math.inf), gap > 0
        low, high = np.clip(problem.room_at(np.array(time)), *self.bounds)
        if (on_it := ~later & (x >= low) & (x <= high)).any():
            logs[:, on_it] = self._on_edge(sweep, edge, time, x[on_it])
        if later.any():
            x, gap, then = x[later], gap[later], then[later]
            moves, log_weights = _short_step(problem, x, gap, low, high)
            y, ends = x[:, None] + moves, self.ends(x, now[later], then, gap, sweep.sense)
            steps = log_steps(transitions, ends, moves, curves_at(self.fit, y, then[:, None]))
            onward = self._on_edge(sweep, edge, time, y.ravel()).reshape(-1, *y.shape)
            found = steps.swapaxes(0, 1) + onward[transitions["source"]] + log_weights
            for state in range(len(logs)):
                logs[state, later] = log_sum(found[transitions["target"] == state], axis=(0, 2))
        return logs

    def _on_edge(self, sweep: Sweep, edge: int, time: float, x: Array) -> Array:
        """What an open end or a corner's layer holds, at any points."""
        logs = np.full((len(self.problem.states), len(x)), -math.inf)
        if edge < 0:
            logs[0] = curves_at(self.fit, x, time)[G]
            return logs
        now = np.full(len(x), time if sweep.sense == FORWARD else after(time))
        gap = np.full(len(x), sweep.distances[edge] - (sweep.distances[edge - 1] if edge else 0))
        for some in _in_parts(gap > 0):
            if edge == 0:
                logs[:, some] = self._from_edge(sweep, -1, x[some], now[some], gap[some])
            else:
                before = np.full(len(some), edge - 1)
                logs[:, some] = self._from_layers(sweep, before, x[some], now[some], gap[some])
        return logs + curves_at(self.fit, x, time)[G] - curves_at(self.fit, x, after(time))[G]


class _Total(Lattice):
    """A lattice with one exact extremum that is asked for its total alone.

    Over many steps the weights settle. That of missing the wall then changes by one factor a step
    at every node, and the ratio of touching to missing by one amount. The rest need not be swept.
    """

    def whole_stretch(self, k: int) -> Weights:
        problem, count = self.problem, len(self.schedules[k].times)
        if not (problem.steady and len(problem.states) == 2 and count >= _LONG):
            return super().whole_stretch(k)
        sense, run = BACKWARD if math.isnan(problem.values[k + 1]) else FORWARD, count // _RUNS
        logs, left = self._first_layer(self._empty_sweep(k, sense, slice(1))), count - 1
        while left:
            part = self._empty_sweep(k, sense, slice(min(run, left) + 1))
            self._repeat(part, logs)
            done, before = len(part.rows) - 1, logs
            logs, left = np.array([*self.logs(part, np.array([done])).values()])[:, 0], left - done
            if (settled := _extrapolated(before, logs, left / done)) is not None:
                logs, left = settled, 0
        last = self._empty_sweep(k, sense, slice(-1, None))._replace(layers=_packed(logs))
        return self._weigh(last, problem.lengths[k], problem.values[k + (sense == FORWARD)])


def _extrapolated(before: Array, logs: Array, runs: float) -> Array | None:
    """A layer so many more runs on, if the last run changed every node alike."""
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        growth, ratio = logs[0] - before[0], np.exp(logs[1] - logs[0])
        gain, top = ratio - np.exp(before[1] - before[0]), ratio.argmin()
        doubt = runs * np.maximum(np.abs(growth - growth[top]), np.abs(gain - gain[top]) / ratio)
        if not (doubt.max() < _SETTLED and gain[top] >= 0):
            return None
        missing = logs[0] + runs * growth[top]
        return np.array([missing, missing + np.log(ratio + runs * gain[top])])


def _packed(logs: Array) -> Scaled:
    """A layer, from its logs as [state, node]."""
    return blocks.from_logs(logs.reshape(len(logs), -1, ORDER).swapaxes(0, 1).reshape(-1, ORDER))


def _short_step(
    problem: Problem, x: Array, gap: Array, low: float, high: float
) -> tuple[Array, Array]:
    """Moves from each x over which to integrate, and the logs of what each weighs."""
    edges = np.sqrt(gap)[:, None] * _SHORT_STEP
    ranged = [side for side in (NEAR, FAR) if problem.flagged(side) > problem.exact(side)]
    kinks = np.array([problem.sides[side].inner for side in ranged]) - x[:, None]
    edges = np.sort(np.hstack([edges, np.clip(kinks, edges[:, :1], edges[:, -1:])]))
    edges = np.clip(edges, low - x[:, None], high - x[:, None])
    moves = panels.nodes(edges).reshape(len(x), -1)
    with np.errstate(divide="ignore"):
        return moves, np.log(np.diff(edges)[..., None] * panels.WEIGHTS).reshape(moves.shape)


def _in_parts(chosen: Mask) -> Iterator[Indices]:
    indices = np.flatnonzero(chosen)
    for k in range(0, len(indices), _AT_ONCE):
        interrupt.check()
        yield indices[k : k + _AT_ONCE]
