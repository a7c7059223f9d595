"""Weights carried from one end of the path across the mesh.

All terms are positive and each panel has a scale of its own, so rare extrema keep their relative
accuracy. The kernel is symmetric, so one sweep serves for the past and for the future.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.lattice.mesh import (
    BAND,
    G,
    Mesh,
    V,
    curve,
    factor_buffer,
    local,
    log_potential,
    reach,
    sees,
    wall_factors,
)
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import inline, kernel, lean
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import log_gauss


class Sweep(NamedTuple):
    """The weight at time k, for the set of walls s, is values[k, s]·exp(scales[k, s, panel])."""

    origin: float  # NaN for an open end
    values: Any  # in single precision, which halves the memory
    scales: Array


def sweep(mesh: Mesh, origin: float) -> Sweep:
    shape = mesh.steps, mesh.walls + 1
    found = Sweep(
        origin,
        np.empty((*shape, len(mesh.nodes)), np.float32),
        np.empty((*shape, len(mesh.curves[0]))),
    )
    first = weigh(mesh, found, np.full(len(mesh.nodes), 0.5 / mesh.steps), mesh.nodes)
    first = first.reshape(shape[1], -1, ORDER)
    found.scales[0] = first.max(axis=2)
    found.values[0] = np.exp(first - np.maximum(found.scales[0], -1e300)[..., None]).reshape(
        shape[1], -1
    )
    _advance(mesh, found.values, found.scales)
    return found


@inline
def band_scale(mesh: Mesh, scales: Array, k: int, state: int, first: int, count: int) -> float:
    """The largest scale among the panels that feed a state."""
    top = -math.inf
    for wall in range(3):
        if feeds(mesh, wall, state, first, count):
            for p in range(first, first + count):
                top = max(top, scales[k, state ^ wall, p])
    return top


@inline
def feeds(mesh: Mesh, wall: int, state: int, first: int, count: int) -> bool:
    """Whether a step that touches `wall` (0 for none) can end in this state."""
    return wall == 0 or (state & wall != 0 and sees(mesh, wall, first, count))


@kernel
def _advance(mesh: Mesh, values: Array, scales: Array) -> None:
    total = scales.shape[2]
    blocks = np.empty((total, 3, (2 * BAND + 1) * ORDER, ORDER))
    common, factors, sums = np.empty((total, ORDER)), factor_buffer(), np.empty(ORDER)
    lift = np.full(total, -math.inf)
    for p in range(total):
        for i in range(ORDER):
            _, count, common[p, i] = reach(mesh, mesh.nodes[p * ORDER + i], 1 / mesh.steps, factors)
            lift[p] = max(lift[p], common[p, i])
            for wall in range(3):
                for j in range(count * ORDER):
                    blocks[p, wall, j, i] = factors[wall, j]
        for i in range(ORDER):
            common[p, i] = math.exp(common[p, i] - lift[p])
    for k in range(mesh.steps - 1):
        for state in range(mesh.walls + 1):
            for p in range(total):
                first = max(p - BAND, 0)
                count = min(p + BAND + 1, total) - first
                top = band_scale(mesh, scales, k, state, first, count)
                for i in range(ORDER):
                    sums[i] = 0.0
                for wall in range(3):
                    if top > -math.inf and feeds(mesh, wall, state, first, count):
                        block, source = blocks[p, wall], values[k, state ^ wall, first * ORDER :]
                        for q in range(count):
                            scale = math.exp(scales[k, state ^ wall, first + q] - top)
                            for j in range(q * ORDER, (q + 1) * ORDER):
                                weight = scale * source[np.uint64(j)]
                                for i in range(ORDER):
                                    sums[i] += weight * block[np.uint64(j), i]
                peak = 0.0
                for i in range(ORDER):
                    sums[i] *= common[p, i]
                    peak = max(peak, sums[i])
                for i in range(ORDER):
                    values[k + 1, state, p * ORDER + i] = sums[i] / peak if peak > 0 else 0.0
                scales[k + 1, state, p] = top + lift[p] + math.log(peak)


@lean
def _from_origin(mesh: Mesh, origin: float, t: float, x: float, out: Array) -> None:
    """One step from the origin; for an open end, the integral over all ends of weight exp(G)."""
    here, reference = local(mesh, x), curve(mesh, G, x)
    for state in range(len(out)):
        out[state] = 0.0
    if not math.isnan(origin):
        miss, touch, wall = wall_factors(mesh.sides, origin, x - origin, t)
        out[0] = miss
        scale = log_gauss(x - origin, t) + log_potential(here, local(mesh, origin), origin - x, t)
        if mesh.walls & wall:
            # The other wall matters if the origin is all but on it.
            other = origin * x if wall == FAR else (mesh.width - origin) * (mesh.width - x)
            out[wall] = -touch * math.expm1(-2 * other / t)
    elif t == 0:
        out[0], scale = 1.0, reference
    else:
        low, high = max(-x, -9 * math.sqrt(t)), min(mesh.width - x, 9 * math.sqrt(t))
        count, scale = 5 * ORDER, reference + math.log((high - low) / 5)
        for j in range(count):
            move = panels.node(low, high, count, j)
            lean = min(curve(mesh, G, x + move) - reference, 300.0)
            lean += log_gauss(move, t) + log_potential(here, local(mesh, x + move), move, t)
            weight = math.exp(lean) * panels.WEIGHTS[j % ORDER]
            miss, touch, wall = wall_factors(mesh.sides, x, move, t)
            out[0] += weight * miss
            if mesh.walls & wall:
                out[wall] += weight * touch
    for state in range(len(out)):
        out[state] = math.log(max(out[state], 0.0)) + scale - t * here[V]


@kernel
def weigh(mesh: Mesh, found: Sweep, t: Array, x: Array) -> Array:
    """Log-weights at any times and positions: one step on from a node time at least Δ/2 back."""
    out = np.full((mesh.walls + 1, len(x)), -math.inf)
    factors, direct = factor_buffer(), np.empty(mesh.walls + 1)
    values, scales = found.values, found.scales
    for i in range(len(x)):
        if not 0 <= x[i] <= mesh.width:
            continue
        k = int(t[i] * mesh.steps) - 1
        if k < 0:
            _from_origin(mesh, found.origin, t[i], x[i], direct)
            for state in range(mesh.walls + 1):
                out[state, i] = direct[state]
            continue
        first, count, common = reach(mesh, x[i], t[i] - (k + 0.5) / mesh.steps, factors)
        for state in range(mesh.walls + 1):
            top, total = band_scale(mesh, scales, k, state, first, count), 0.0
            for wall in (0, NEAR, FAR):
                if top > -math.inf and feeds(mesh, wall, state, first, count):
                    for q in range(count):
                        part = 0.0
                        for j in range(q * ORDER, (q + 1) * ORDER):
                            part += factors[wall, j] * values[k, state ^ wall, first * ORDER + j]
                        total += part * math.exp(scales[k, state ^ wall, first + q] - top)
            out[state, i] = top + common + math.log(total)
    return out
