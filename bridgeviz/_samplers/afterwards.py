"""The true extrema of Brownian paths that were not conditioned on them, drawn given the grid."""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.strip import log_clear
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.noise import Keys, exponential, normal, stream, uniform
from bridgeviz._samplers.base import LEVEL, TIME
from bridgeviz._samplers.legs import ROOM, share, tabulate
from bridgeviz._samplers.peak import peak_share


@kernel
def near_extremum(keys: Keys, times: Array, paths: Array, marks: Array) -> None:
    """min r: the least of the steps' minima, each that of a plain bridge."""
    for i in range(len(keys)):
        r, least, at = paths[i], math.inf, 0
        for j in range(len(times) - 1):
            noise = 2 * (times[j + 1] - times[j]) * exponential(stream(keys[i], 7), j)
            low = (r[j] + r[j + 1] - math.sqrt((r[j] - r[j + 1]) ** 2 + noise)) / 2
            if low < least:
                least, at = min(low, r[j], r[j + 1]), j
        gap = times[at + 1] - times[at]
        part = peak_share(r[at] - least, r[at + 1] - least, gap, normal(stream(keys[i], 8), 0))
        marks[i, 0, TIME], marks[i, 0, LEVEL] = times[at] + gap * part, least


@kernel
def far_extremum(keys: Keys, times: Array, paths: Array, marks: Array) -> None:
    """max r, given the near extremum as well: between known points the path avoids that wall."""
    table = np.empty(ROOM)
    for i in range(len(keys)):
        peak, wall = marks[i, 0, TIME], marks[i, 0, LEVEL]
        w = 0.0
        for j in range(len(times)):
            w = max(w, paths[i, j] - wall)
        t, r, j = 0.0, max(paths[i, 0] - wall, 0.0), 1
        best = 0.0, 1.0, r, r
        while j < len(times):
            touching = t < peak < times[j]
            gap = (peak if touching else times[j]) - t
            s = 0.0 if touching else max(paths[i, j] - wall, 0.0)
            target = -exponential(stream(keys[i], 9), 2 * j + touching)
            if w <= max(r, s) or log_clear(r, s, gap, w) < target:
                low, high = w, max(r, s) + 6 * math.sqrt(gap)
                for _ in range(40):
                    w = (low + high) / 2
                    low, high = (w, high) if log_clear(r, s, gap, w) < target else (low, w)
                best = t, gap, r, s
            t, r, j = (peak, s, j) if touching else (times[j], s, j + 1)
        t, gap, r, s = best
        split = tabulate(w - r, w - s, False, gap, w, table)
        part = share(split, table, uniform(stream(keys[i], 8), 9))
        marks[i, 1, TIME], marks[i, 1, LEVEL] = t + gap * part, wall + w
