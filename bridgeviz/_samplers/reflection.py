"""An open, driftless path from a bridge that ends on the wall, by reflection. Exact on any grid.

The bridge first reaches the wall at θ = 1/(1 + Z²/start²). From there, with B the bridge's own
distance from the wall, r = 2·max B − B. The maximum within each step is drawn, not read off
the grid.
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.noise import Keys, exponential, normal, stream
from bridgeviz._samplers.base import LEVEL, TIME, Sampler
from bridgeviz._samplers.meander import SCRATCH, walk, wall_positions


def reflection(problem: Problem, times: Array) -> Sampler:
    positions = wall_positions(problem)

    def sample(keys: Keys, out: Array, marks: Array) -> None:
        walls = marks[:, 0, LEVEL] = positions(keys)
        marks[:, 0, TIME] = _reflect(keys, times, np.maximum(problem.start - walls, 0), out)
        out += walls[:, None]

    return sample


@kernel
def _reflect(keys: Keys, times: Array, starts: Array, out: Array) -> Array:
    peaks, scratch = np.empty(len(keys)), np.empty(SCRATCH)
    for i in range(len(keys)):
        key, start = keys[i], starts[i]
        peak = peaks[i] = start**2 / (start**2 + normal(stream(key, 1), 0) ** 2)
        walk(key, times, start, peak, 0.0, scratch, out[i])  # right up to θ
        t, bridge, highest = peak, 0.0, 0.0
        for j in range(1, len(times)):
            if times[j] > peak:
                gap, kept = times[j] - t, (1 - times[j]) / (1 - t)
                moved = kept * bridge + math.sqrt(kept * gap) * normal(stream(key, 4), j)
                reach = (moved - bridge) ** 2 + 2 * gap * exponential(stream(key, 5), j)
                highest = max(highest, (moved + bridge + math.sqrt(reach)) / 2)
                t, bridge = times[j], moved
                out[i, j] = 2 * highest - bridge
    return peaks
