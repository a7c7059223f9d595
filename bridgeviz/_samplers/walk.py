"""Backward sampling: walk through a lattice's layers, from the end of a stretch to its start.

The forward sweep holds the weight w[k](x, s) of every way to be on node x in state s in layer k.
A path that is at y in state s′ one step later came from there with a chance

    ∝ w[k](x, s) · weight of the step from (x, s) to (y, s′).

In a narrow corridor the walls call for far shorter steps than the potential does. The chain then
stops only on every 2nd, 4th, … layer, and the weight of its step is a power of the lattice's.

Where a path is, is kept as one number, its code: 4 × node + the state's place in `problem.states`.
Paths with the same code share the list of their choices.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.barrier import after
from bridgeviz._laws.lattice.gather import has_weight, relative, top_exponent
from bridgeviz._laws.lattice.mesh import SETTING, Transitions
from bridgeviz._laws.lattice.solve import FEWEST_STEPS
from bridgeviz._laws.lattice.step import StepWeights
from bridgeviz._laws.lattice.sweep import FORWARD, Lattice
from bridgeviz._numerics.blocks import Scaled
from bridgeviz._numerics.jit import lean, subroutine
from bridgeviz._numerics.noise import Keys, fill_normals, stream
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import quick_tail
from bridgeviz._samplers import uses

Codes = NDArray[np.int32]
T = TypeVar("T", bound=np.generic)
_BITS = ORDER.bit_length() - 1  # of a node's place in its panel
_MOST_KEPT = 2**25  # weights of steps that are kept from one block of paths to the next: 270 MB
_NARROW, _NARROW_WITH_FLAG = 8, 0.5  # steps·w² of a corridor that needs just one stop; see below
_NEGLIGIBLE = 1e-14  # a panel that adds a smaller share is not listed


class Walk(NamedTuple):
    nodes: Indices  # [layer, path], in the mesh
    layers_in: Indices  # [path, state's place]: in how many layers it is in that state


class _Steps(NamedTuple):
    """The steps that lead on from each of some layers."""

    onward: StepWeights
    transitions: Transitions
    layers: Scaled  # of the whole sweep
    offsets: Indices  # where each of these begins in it
    states: int


class _Choices(NamedTuple):
    """A row for each code that some path has just now."""

    running: Array  # the sum of the weights before each source
    sources: Codes  # the first of each panel's ORDER; the rest differ in the node's last bits
    lengths: Indices  # of each row
    rows: Indices  # for each code, its row; −1 if it has none


def layer_uniforms(keys: Keys, count: int) -> Array:
    """One uniform for each layer and path."""
    out = np.empty((count, len(keys)))
    _shaped_uniforms(keys, np.zeros((2, 2 ** max(count - 1, 1).bit_length())), out)
    return out


class Walker:
    """It stops on every `stride`-th layer, counted from the last."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self.stride = lattice, 1
        self._kept: dict[int, StepWeights] = {}
        self._room = _MOST_KEPT
        if lattice.problem.steady:
            self._shared = lattice.shared_step
            dense = self._shared.widths.min() * ORDER == len(lattice.mesh.nodes)
            while dense and lattice.steps >= 2 * self.stride * _fewest_stops(lattice):
                self._shared = _twice(self._shared, lattice.mesh.transitions)
                self.stride *= 2

    def stops(self, by_layer: NDArray[T]) -> NDArray[T]:
        return np.ascontiguousarray(by_layer[(len(by_layer) - 1) % self.stride :: self.stride])

    def back(self, stretch: int, ends: Array, states: Indices, noise: Array) -> Walk:
        """From these states at `ends`, which is one value for all paths, or one for each."""
        lattice, (count, paths) = self._lattice, noise.shape
        mesh, sweep, problem = lattice.mesh, lattice.sweep(stretch, FORWARD), lattice.problem
        offsets, rows = self.stops(sweep.offsets[:-1]), self.stops(sweep.rows)
        codes = np.empty((count + 1, paths), np.int32)
        codes[count] = 4 * (np.arange(paths) % len(ends)) + states  # here an end stands for a node
        gap = lattice.schedules[stretch].remaining[-1]
        times = problem.times[stretch + 1], after(sweep.times[-1]), gap
        now, then, gaps = np.repeat(np.array(times)[:, None], len(ends), axis=1)
        last = lattice.step_weights(lattice.ends(ends, now, then, gaps, FORWARD), rows[-1:])
        layers_in = np.zeros((paths, 4), np.int64)

        def walk(onward: StepWeights, first: int, stop: int) -> None:
            kinds, longest = 4 * len(onward.first), 4 * onward.weights.shape[2] + 1
            choices = _Choices(
                running=np.empty((min(paths, kinds), longest)),
                sources=np.empty((min(paths, kinds), longest // ORDER), np.int32),
                lengths=np.empty(min(paths, kinds), np.int64),
                rows=np.full(kinds, -1),
            )
            some = offsets[first:stop]
            steps = _Steps(onward, mesh.transitions, sweep.layers, some, len(problem.states))
            _walk_back(steps, noise[first:stop], choices, codes[first : stop + 1], layers_in)

        walk(last, count - 1, count)
        if problem.steady:
            walk(self._shared, 0, count - 1)
        else:
            for k in reversed(range(count - 1)):
                walk(self._onward(int(rows[k])), k, k + 1)
        return Walk((codes[:count] >> 2) + mesh.starts[rows, None] * ORDER, layers_in)

    def _onward(self, row: int) -> StepWeights:
        step = self._kept.get(row) or self._lattice.step(row + 1, row)
        if row not in self._kept and self._room > 0:
            self._kept[row], self._room = step, self._room - step.weights.size
        return step


def _fewest_stops(lattice: Lattice) -> float:
    """As many as the potential calls for, or one where a path forgets a stop before the next.

    With one stop in a corridor of width w, a chance is off by about V′·w³/50 if there is a flag.
    With none it is V′·w³/100, of which the push leaves 3%. `potential_steps` is at least
    15·V′^(2/3), so either bound below keeps the error near 1e-4.
    """
    low, high = lattice.bounds
    narrow = _NARROW_WITH_FLAG if lattice.problem.flags else _NARROW
    if lattice.potential_steps * (high - low) ** 2 <= narrow:
        return 1
    return max(FEWEST_STEPS, lattice.potential_steps / 2)


def _twice(step: StepWeights, transitions: Transitions) -> StepWeights:
    """Two steps as one, up to a constant, where each node reaches every other."""
    nodes, states = len(step.logs), transitions["target"].max() + 1
    sources, targets = transitions["source"], transitions["target"]
    weights = step.weights * np.exp(step.logs - step.logs.max())[:, None, None]
    matrix = np.zeros((states, states, nodes, nodes))
    matrix[targets, sources] = weights.swapaxes(0, 1)
    squared = np.einsum("tmij,msjk->tsik", matrix, matrix)[targets, sources]
    weights = np.ascontiguousarray(squared.swapaxes(0, 1) / squared.max())
    return StepWeights(weights, step.first, step.widths, np.zeros(nodes))


@lean
def _shaped_uniforms(keys: Keys, work: Array, out: Array) -> None:
    """One uniform a layer, by Lévy's construction: doubling the layers keeps a path's shape."""
    noise, row, half = work[0], work[1], work.shape[1] // 2
    for i in range(len(keys)):
        fill_normals(stream(keys[i], uses.NODES), noise)
        row[0], count = noise[0], 1
        while count < len(out):
            for k in range(count - 1, -1, -1):
                number = count + k
                whole, detail = row[k], noise[(number >> 1) + (number & 1) * half]
                row[2 * k], row[2 * k + 1] = (
                    (whole + detail) * 0.5**0.5,
                    (whole - detail) * 0.5**0.5,
                )
            count *= 2
        for k in range(len(row)):
            row[k] = quick_tail(row[k])
        for k in range(len(out)):
            out[k, i] = row[np.uint64(int(k * (count / len(out))))]


@lean
def _walk_back(
    steps: _Steps, noise: Array, choices: _Choices, codes: Codes, layers_in: Indices
) -> None:
    """Fill `codes` from its last row back. Choices are listed when the first path needs them."""
    for k in range(len(noise) - 1, -1, -1):
        later, used, longest = codes[k + 1], 0, 1
        for code in later:
            if choices.rows[np.uint64(code)] < 0:
                choices.lengths[used] = _list(
                    steps, k, code, choices.running[used], choices.sources[used]
                )
                while longest < choices.lengths[used]:
                    longest *= 2
                choices.rows[code], used = used, used + 1
        for i in range(len(later)):
            row = np.uint64(choices.rows[np.uint64(later[i])])
            running, length = choices.running[row], choices.lengths[row]
            chosen, half, target = 0, longest, noise[k, i] * running[length]
            while half > 1:  # a binary search, of the same depth for all, so that they overlap
                half >>= 1
                chosen += half * (running[np.uint64(min(chosen + half, length))] <= target)
            chosen = min(chosen, length - 1)
            panel, place = np.uint64(chosen >> _BITS), chosen & (ORDER - 1)
            code = codes[k, i] = choices.sources[row, panel] ^ 4 * place
            layers_in[i, code & 3] += 1
        for code in later:
            choices.rows[np.uint64(code)] = -1


@subroutine
def _list(steps: _Steps, layer: int, code: int, running: Array, sources: Codes) -> int:
    """The sources of one code, with the walls unfolded like mirrors. Returns how many they are.

    In that order, nearby uniforms pick nearby sources, and paths bend when a parameter moves.
    """
    weights, first, state = steps.onward.weights[code >> 2], steps.onward.first[code >> 2], code & 3
    base, count = (steps.offsets[layer] + first) * steps.states, steps.onward.widths[code >> 2]
    values, exponents = steps.layers.values[base:], steps.layers.exponents[base:]
    top = top_exponent(weights, count, steps.transitions, exponents, steps.states, state)
    length, total = 0, 0.0
    for k in range(len(steps.transitions)):
        transition = steps.transitions[k]
        mirrored = transition.near == SETTING or transition.far == SETTING
        flip = (ORDER - 1) * mirrored
        for turn in range(count if transition.target == state else 0):
            p = count - 1 - turn if mirrored else turn
            if not has_weight(weights[k], p):
                continue
            row, part = np.uint64(p * steps.states + transition.source), 0.0
            scale = relative(exponents[row], top)
            for i in range(ORDER):
                running[np.uint64(length + i)] = total + scale * part
                j = np.uint64(i ^ flip)
                part += weights[k, np.uint64(p * ORDER) + j] * values[row, j]
            sources[np.uint64(length >> _BITS)] = (
                4 * ((first + p) * ORDER + flip) + transition.source
            )
            length += ORDER * (scale * part > _NEGLIGIBLE * total)
            total += scale * part
    running[length] = total
    return length
