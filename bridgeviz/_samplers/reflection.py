"""An open, driftless path from a bridge that ends on the wall, by reflection. Exact on any grid.

The bridge first reaches the wall at θ = 1/(1 + Z²/start²). From there, with B the bridge's own
distance from the wall, r = 2·max B − B. The maximum within each step is drawn, not read off
the grid.
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import lean
from bridgeviz._numerics.noise import Keys, exponential, normal, stream
from bridgeviz._samplers import uses
from bridgeviz._samplers.meander import SCRATCH, Meanders, draw_meander


class Reflection(Meanders):
    def _above(self, keys: Keys, walls: Array, out: Array) -> Array:
        starts, peaks = np.maximum(self._problem.start - walls, 0), np.empty(len(keys))
        _reflect(keys, self.times, starts, np.empty(SCRATCH), peaks, out)
        return peaks


@lean
def _reflect(
    keys: Keys, times: Array, starts: Array, scratch: Array, peaks: Array, out: Array
) -> None:
    for i in range(len(keys)):
        key, start = keys[i], starts[i]
        moves, extremes = stream(key, uses.REFLECTED), stream(key, uses.REFLECTED_EXTREMES)
        peak = peaks[i] = start**2 / (start**2 + normal(stream(key, uses.TOUCH), 0) ** 2)
        draw_meander(key, times, start, peak, 0.0, scratch, out[i])  # right up to θ
        t, bridge, highest = peak, 0.0, 0.0
        for j in range(1, len(times)):
            if times[j] > peak:
                gap, kept = times[j] - t, (1 - times[j]) / (1 - t)
                moved = kept * bridge + math.sqrt(kept * gap) * normal(moves, j)
                square = (moved - bridge) ** 2 + 2 * gap * exponential(extremes, j)
                highest = max(highest, (moved + bridge + math.sqrt(square)) / 2)
                t, bridge = times[j], moved
                out[i, j] = 2 * highest - bridge
