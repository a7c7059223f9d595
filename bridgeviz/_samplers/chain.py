"""The default sampler for Ornstein-Uhlenbeck and other diffusions.

1. From the end back to the start, walk a Markov chain on the lattice's nodes.
2. Draw the path halfway between node times, and forget the nodes. The quadrature then integrates
   them out, so these halfway points have a continuous law.
3. Draw the extrema's times and the user's grid between the halfway points.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._laws.lattice.mesh import BAND, SLOPE, Mesh, curve_at, factor_buffer, reach
from bridgeviz._laws.lattice.solve import Lattice
from bridgeviz._laws.lattice.sweep import Sweep, band_scale, feeds
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics.jit import kernel, lean
from bridgeviz._numerics.noise import Keys, fill_normals, normal_buffer, stream
from bridgeviz._numerics.panels import ORDER, find
from bridgeviz._numerics.special import tail
from bridgeviz._samplers.base import TIME, Sampler
from bridgeviz._samplers.fill import add_touches, fill

Codes = NDArray[np.int32]  # 4 × node + the set of walls touched so far
_ROW = 3 * (2 * BAND + 1) * ORDER
_CELLS = 2**21  # paths × inner steps held at once


def chain(lattice: Lattice, times: Array, ends: Callable[[Keys], Array]) -> Sampler:
    mesh, low = lattice.mesh, lattice.bounds[0]
    slopes = curve_at(mesh, SLOPE, np.linspace(0, mesh.width, 4 * len(mesh.nodes)))
    node_times = np.concatenate([[0], (np.arange(mesh.steps) + 0.5) / mesh.steps, [1]])
    halfway = np.linspace(0, 1, mesh.steps + 1)

    def sample(keys: Keys, out: Array, marks: Array) -> None:
        size = _CELLS // mesh.steps
        for part in (slice(i, i + size) for i in range(0, len(keys), size)):
            last = lattice.inside(ends(keys[part]))
            codes = _walk(mesh, lattice.forward, last, _uniforms(keys[part], mesh.steps))
            grids = node_times, halfway, times
            marks[part, :, TIME] = _smooth(
                keys[part], mesh, slopes, lattice.forward.origin, last, codes, *grids, out[part]
            )
        if low:
            out += low

    return sample


@kernel
def _uniforms(keys: Keys, steps: int) -> Array:
    """One uniform a step, by Lévy's construction: doubling the steps keeps a path's shape."""
    out, noise = np.empty((len(keys), steps)), normal_buffer(steps)
    for i in range(len(keys)):
        fill_normals(stream(keys[i], 1), noise)
        row, count = out[i], 1
        row[0] = noise[0]
        while count < steps:
            for k in range(count - 1, -1, -1):
                pair, side = divmod(count + k, 2)
                whole, detail = row[k] * 0.5**0.5, noise[pair + side * (len(noise) // 2)] * 0.5**0.5
                row[2 * k], row[2 * k + 1] = whole + detail, whole - detail
            count *= 2
        for k in range(steps):
            row[k] = tail(row[k])
    return out


@kernel
def _walk(mesh: Mesh, past: Sweep, ends: Array, uniforms: Array) -> Codes:
    """Paths at one node share the table of where they came from, made when the first needs it."""
    paths, steps, states = len(ends), mesh.steps, 4 * len(mesh.nodes)
    codes, factors = np.empty((steps, paths), np.int32), factor_buffer()
    slots = min(paths, states)
    running, choices = np.empty(slots * _ROW), np.empty(slots * _ROW, np.int32)
    lengths, slot_of = np.empty(slots, np.int64), np.empty(states, np.int64)
    kernels = np.empty((len(mesh.nodes), *factors.shape))
    bands = np.zeros((len(mesh.nodes), 2), np.int64)
    for i in range(paths):
        if i == 0 or ends[i] != ends[i - 1]:
            first, count, _ = reach(mesh, ends[i], 0.5 / steps, factors)
            length = _row(
                mesh, past, steps - 1, mesh.walls, first, count, factors, running, choices
            )
        target = uniforms[i, steps - 1] * running[length]
        codes[steps - 1, i] = choices[find(running, 0, length, target)]
    for k in range(steps - 2, -1, -1):
        used = 0
        slot_of.fill(-1)
        for i in range(paths):
            code = codes[k + 1, i]
            if slot_of[code] < 0:
                node, start = code >> 2, used * _ROW
                if bands[node, 1] == 0:
                    first, count, _ = reach(mesh, mesh.nodes[node], 1 / steps, kernels[node])
                    bands[node, 0], bands[node, 1] = first, count
                lengths[used] = _row(
                    mesh, past, k, code & 3, bands[node, 0], bands[node, 1], kernels[node],
                    running[start:], choices[start:],
                )  # fmt: skip
                slot_of[code], used = used, used + 1
        for i in range(paths):
            slot = slot_of[codes[k + 1, i]]
            start, length = slot * _ROW, lengths[slot]
            target = uniforms[i, k] * running[start + length]
            codes[k, i] = choices[find(running, start, length, target)]
    return codes


@lean
def _row(
    mesh: Mesh, past: Sweep, k: int, state: int, first: int, count: int, factors: Array,
    running: Array, choices: Codes,
) -> int:  # fmt: skip
    """Running weights of the possible sources, with the walls unfolded like mirrors.

    In that order, nearby uniforms pick nearby sources, and paths bend when a parameter moves.
    """
    top = band_scale(mesh, past.scales, k, state, first, count)
    length, total = 0, 0.0
    for wall in (NEAR, 0, FAR):
        if feeds(mesh, wall, state, first, count):
            source = past.values[k, state ^ wall]
            for p in range(count):
                q = count - 1 - p if wall else p
                scale = math.exp(past.scales[k, state ^ wall, first + q] - top)
                for i in range(ORDER):
                    j = q * ORDER + (ORDER - 1 - i if wall else i)
                    node = first * ORDER + j
                    running[length], choices[length] = total, 4 * node + (state ^ wall)
                    weight = scale * factors[wall, j] * source[node]
                    length += weight > 1e-17 * total
                    total += weight
    running[length] = total
    return length


@kernel
def _smooth(
    keys: Keys, mesh: Mesh, slopes: Array, start: float, ends: Array, codes: Codes,
    node_times: Array, halfway: Array, times: Array, out: Array,
) -> Array:  # fmt: skip
    steps, width = mesh.steps, mesh.width
    touches, knots = np.full((len(keys), 2), math.nan), np.empty((2, steps + 4))
    nodes, middles = np.empty(steps + 2), np.empty(steps + 1)
    inner, outer = normal_buffer(5 * steps), normal_buffer(5 * len(times))
    for i in range(len(keys)):
        key, near, far = keys[i], 0, 0  # the steps in which the walls are touched
        for k in range(steps):
            code = codes[k, i]
            nodes[k + 1] = mesh.nodes[code >> 2]
            near += code & NEAR == 0
            far += code & FAR == 0
        nodes[0] = middles[0] = out[i, 0] = start
        nodes[-1] = middles[-1] = out[i, -1] = ends[i]
        near, far = near if mesh.walls & NEAR else -1, far if mesh.walls & FAR else -1
        count = add_touches(
            stream(key, 4), node_times, nodes, (near, far), width, knots, touches[i]
        )
        fill_normals(stream(key, 5), inner)
        fill(knots, count, width, slopes, halfway, inner, middles)
        near = min(int(touches[i, 0] * steps), steps - 1) if near >= 0 else -1
        far = min(int(touches[i, 1] * steps), steps - 1) if far >= 0 else -1
        count = add_touches(stream(key, 6), halfway, middles, (near, far), width, knots, touches[i])
        fill_normals(stream(key, 0), outer)
        fill(knots, count, width, slopes, times, outer, out[i])
    return touches
