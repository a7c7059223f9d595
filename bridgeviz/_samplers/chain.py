"""The default sampler for Ornstein-Uhlenbeck and other diffusions.

The lattice's forward sweep holds the weight w[k](node, state) of every way to be on a node in layer
k. Given where a path is one step later, at y in state s′, it came from (x, s) with a chance

    ∝ w[k](x, s) · weight of the step from (x, s) to (y, s′).

1. Draw an open end, and the flags that each stretch sets, as for a Brownian path.
2. Walk each stretch backwards by that rule. The path is now on a node in every layer.
3. Draw it halfway between the layers, and forget the nodes. The quadrature then integrates them
   out, so these halfway points have a continuous law.
4. Draw the touches and the user's grid between the halfway points, as for a Brownian path, with a
   small push from the potential.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.mesh import SETTING, Transitions
from bridgeviz._laws.lattice.potential import SLOPE, curves_at
from bridgeviz._laws.lattice.step import Reach, reach
from bridgeviz._laws.lattice.sweep import Lattice, relative, top_exponent
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics import interrupt
from bridgeviz._numerics.blocks import Scaled
from bridgeviz._numerics.jit import inner, lean
from bridgeviz._numerics.noise import Keys, fill_normals, stream
from bridgeviz._numerics.panels import ORDER, find
from bridgeviz._numerics.special import tail
from bridgeviz._samplers import uses
from bridgeviz._samplers.bridges import KnownPoints
from bridgeviz._samplers.crossings import first_crossings
from bridgeviz._samplers.fill import Slopes, fill, finer
from bridgeviz._samplers.outline import Outline, Sampler, add_touches, untouched


class _Choices(NamedTuple):
    """Where a path may have come from. Paths that are in the same place share a row."""

    running: Array  # the sums of the weights before each source
    sources: NDArray[np.int32]  # as codes: 4 × node + the state's place in `problem.states`
    lengths: Indices  # of each row
    rows: Indices  # for each code, its row; −1 if it has none yet


class Chain(Sampler):
    def __init__(self, lattice: Lattice, times: Array) -> None:
        self.times, self.inner_steps = times, lattice.steps
        self._lattice, self._known, problem = lattice, KnownPoints(lattice), lattice.problem
        layers = [t + lattice.layer_times(k) for k, t in enumerate(problem.times[:-1])]
        self._anchors = np.sort(np.concatenate([problem.times, *layers]))
        self._halfway = np.sort(
            np.concatenate([problem.times, *((t[1:] + t[:-1]) / 2 for t in layers)])
        )
        self._slopes, self.detail_steps = slopes_of(lattice), 2.0 * lattice.short_steps

    def draw(self, keys: Keys, out: Array) -> Outline:
        sides = self._lattice.problem.sides
        values, setting = self._walk(keys)
        on_nodes = Outline(self._anchors[None], values, untouched(len(keys), *sides))
        add_touches(keys, uses.NODE_TOUCH, on_nodes, setting)
        middles = np.empty((len(keys), len(self._halfway)))
        fill(keys, uses.HALFWAY, on_nodes, self._halfway, middles, self._slopes)
        crossings = first_crossings(keys, on_nodes, self._halfway, middles)
        outline = Outline(self._halfway[None], middles, untouched(len(keys), *sides))
        add_touches(
            keys, uses.TOUCH, outline, np.searchsorted(self._halfway[1:-1], crossings, "right")
        )
        fill(keys, uses.GRID, outline, self.times, out, self._slopes)
        return outline

    def detail(self, keys: Keys) -> Outline:
        return finer(keys, super().detail(keys), self.detail_steps, self._slopes)

    def _walk(self, keys: Keys) -> tuple[Array, Indices]:
        """The values at the anchors, and after which anchor each side's flag is first set."""
        lattice, problem = self._lattice, self._lattice.problem
        known = self._known.values(keys)
        own = self._known.states(keys, known)
        places = np.searchsorted(self._anchors, problem.times)
        values, setting = (
            np.empty((len(keys), len(self._anchors))),
            np.zeros((len(keys), 2), np.int64),
        )
        values[:, places] = known
        noise = np.empty((lattice.steps, len(keys)))
        _shaped_uniforms(keys, np.empty((2, 2 ** (lattice.steps - 1).bit_length())), noise)
        states = np.array(problem.states)
        for k in reversed(range(len(problem.lengths))):
            interrupt.check()
            first, count = places[k], places[k + 1] - places[k] - 1
            if count:
                ends, rows = np.unique(known[:, k + 1], return_inverse=True)
                codes = (4 * rows + np.searchsorted(states, own[:, k])).astype(np.int32)
                codes = self._walk_stretch(k, ends, codes, noise[first - k :][:count])
                values[:, first + 1 : first + 1 + count] = lattice.mesh.nodes[codes >> 2].T
            for side in (NEAR, FAR):
                if problem.flagged(side):
                    unset = ((states >> side & 1 == 0)[codes & 3]).sum(axis=0) if count else 0
                    setting[:, side] = np.where(
                        own[:, k] >> side & 1, first + unset, setting[:, side]
                    )
        return values, setting

    def _walk_stretch(
        self, k: int, ends: Array, last: NDArray[np.int32], noise: Array
    ) -> NDArray[np.int32]:
        """Codes for each layer and path. In `last`, an index of `ends` stands for the node."""
        lattice, mesh, sweep = self._lattice, self._lattice.mesh, self._lattice.forward(k)
        codes = np.empty((len(noise) + 1, len(last)), np.int32)
        codes[-1] = last
        to_ends = reach(mesh, lattice.curves, ends, np.full(len(ends), sweep.first))
        width = min(len(mesh.transitions), 4) * to_ends.weights.shape[2] + 1
        room = min(len(last), 4 * max(len(ends), len(mesh.nodes)))
        choices = _Choices(
            np.empty((room, width)),
            np.empty((room, width), np.int32),
            np.empty(room, np.int64),
            np.full(4 * max(len(ends), len(mesh.nodes)), -1),
        )
        for step, first, stop in (
            (to_ends, len(noise) - 1, len(noise)),
            (lattice.between_nodes, 0, len(noise) - 1),
        ):
            layers = Scaled(sweep.layers.values[first:stop], sweep.layers.exponents[first:stop])
            _walk_back(
                step,
                mesh.transitions,
                layers,
                len(mesh.edges) - 1,
                noise[first:stop],
                choices,
                codes[first : stop + 1],
            )
        return codes[:-1]


def slopes_of(lattice: Lattice) -> Slopes:
    places, spacing = np.linspace(*lattice.bounds, 4 * len(lattice.mesh.nodes), retstep=True)
    return Slopes(lattice.bounds[0], float(1 / spacing), curves_at(lattice.curves, places)[SLOPE])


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
        for k in range(len(out)):
            out[k, i] = tail(row[int(k * (count / len(out)))])


@lean
def _walk_back(
    step: Reach, transitions: Transitions, layers: Scaled, panels: int, noise: Array,
    choices: _Choices, codes: NDArray[np.int32],
) -> None:  # fmt: skip
    """Fill `codes` from its last row back. Choices are listed when the first path needs them."""
    for k in range(len(noise) - 1, -1, -1):
        later, used = codes[k + 1], 0
        layer = Scaled(layers.values[k], layers.exponents[k])
        for code in later:
            if choices.rows[code] < 0:
                running, sources = choices.running[used], choices.sources[used]
                choices.lengths[used] = _list(
                    step, transitions, layer, panels, code, running, sources
                )
                choices.rows[code], used = used, used + 1
        for i in range(len(later)):
            row = np.uint64(choices.rows[np.uint64(later[i])])
            running, length = choices.running[row], choices.lengths[row]
            codes[k, i] = choices.sources[
                row, find(running, 0, length, noise[k, i] * running[length])
            ]
        for code in later:
            choices.rows[np.uint64(code)] = -1


@inner
def _list(
    step: Reach, transitions: Transitions, layer: Scaled, panels: int, code: int,
    running: Array, sources: NDArray[np.int32],
) -> int:  # fmt: skip
    """The sources of one code, with the walls unfolded like mirrors. Returns how many they are.

    In that order, nearby uniforms pick nearby sources, and paths bend when a parameter moves.
    """
    weights, first, state = step.weights[code >> 2], step.first[code >> 2], code & 3
    top = top_exponent(weights, first, transitions, layer.exponents, panels, state)
    length, total, count = 0, 0.0, weights.shape[1] // ORDER
    for k in range(len(transitions)):
        way = transitions[k]
        mirrored = way.near == SETTING or way.far == SETTING
        for turn in range(count if way.target == state else 0):
            p = count - 1 - turn if mirrored else turn
            row = np.uint64(way.source * panels + first + p)
            scale = relative(layer.exponents[row], top)
            for i in range(ORDER):
                j = ORDER - 1 - i if mirrored else i
                weight = (
                    scale * weights[k, np.uint64(p * ORDER + j)] * layer.values[row, np.uint64(j)]
                )
                place = np.uint64(length)
                running[place], sources[place] = total, 4 * ((first + p) * ORDER + j) + way.source
                length += weight > 1e-17 * total
                total += weight
    running[length] = total
    return length
