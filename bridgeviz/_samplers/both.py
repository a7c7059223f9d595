"""Brownian paths that touch both walls: three legs, each filled by Method 1's step.

A step is accepted by its chance of missing the other wall. After a few refusals it is drawn from
its tabulated density instead, which is the same law, so the work is bounded for any width.
"""

import math
from collections.abc import Callable

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import log_step
from bridgeviz._laws.problem import Problem
from bridgeviz._laws.strip import EDGE, log_clear, log_leg
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import kernel, lean
from bridgeviz._numerics.noise import Key, Keys, exponential, normal, stream, uniform
from bridgeviz._samplers.base import TIME, Sampler
from bridgeviz._samplers.legs import ROOM, orders, share, tabulate

_TRIES = 8


def both(problem: Problem, times: Array, ends: Callable[[Keys], Array]) -> Sampler:
    def sample(keys: Keys, out: Array, marks: Array) -> None:
        starts, widths = np.full(len(keys), problem.start), np.full(len(keys), problem.width)
        marks[:, :, TIME] = three_legs(keys, times, starts, ends(keys), widths, out)

    return sample


@kernel
def three_legs(
    keys: Keys, times: Array, starts: Array, ends: Array, widths: Array, out: Array
) -> Array:
    """Bridges with a start, an end and a width each. Returns when they touch each wall."""
    touches, tables = np.empty((len(keys), 2)), np.empty((3, ROOM))
    scratch, known = tables[2], (math.nan, math.nan, math.nan)
    for i in range(len(keys)):
        start, end, w, key, row = starts[i], ends[i], widths[i], stream(keys[i], 1), out[i]
        if (start, end, w) != known:
            chance, near, far = orders(start, end, w, tables)
            known = start, end, w
        flip = uniform(key, 0) > chance  # the far wall comes first
        x, y = (w - start, end) if flip else (start, w - end)
        first = share(far if flip else near, tables[int(flip)], uniform(key, 1))
        split = tabulate(w, y, False, 1 - first, w, scratch)
        last = (1 - first) * (1 - share(split, scratch, uniform(key, 2)))
        second = max(1 - last, first)
        touches[i, int(flip)], touches[i, 1 - int(flip)] = first, second
        _leg(stream(keys[i], 4), times, x, 0.0, first, w, flip, scratch, row)
        _leg(stream(keys[i], 5), times, w, first, second, w, not flip, scratch, row)
        _leg(stream(keys[i], 6), times, y, 1.0, second, w, not flip, scratch, row)
        row[0], row[-1] = start, end
    return touches


@lean
def _leg(
    key: Key, times: Array, x: float, t: float, goal: float, w: float, flip: bool,
    scratch: Array, out: Array,
) -> None:  # fmt: skip
    """Fill the grid from distance x at time t to the wall at `goal`; `flip` marks the far wall."""
    if x < w * (1 - EDGE) or t == goal:
        _walk(key, times, x, t, goal, w, flip, scratch, out)
        return
    # A crossing: draw its middle, from which two ordinary legs lead to the two walls.
    half, count = abs(goal - t) / 2, 6 * panels.ORDER
    reach = min(w / 2, 7.5 * math.sqrt(half / 2))
    low, high = w / 2 - reach, w / 2 + reach
    for j in range(count // 2):
        r = panels.node(low, high, count, j)
        scratch[j] = scratch[count - 1 - j] = log_leg(r, half, w) + log_leg(w - r, half, w)
    panels.normalise(scratch, count)
    r = panels.quantile(scratch, count, low, high, uniform(stream(key, 2), 0))
    _walk(key, times, r, (t + goal) / 2, goal, w, flip, scratch, out)
    _walk(key, times, w - r, (t + goal) / 2, t, w, not flip, scratch, out)


@lean
def _walk(
    key: Key, times: Array, r: float, t: float, goal: float, w: float, flip: bool,
    scratch: Array, out: Array,
) -> None:  # fmt: skip
    way = 1 if goal >= t else -1
    j = panels.find(times, 0, len(times), t)
    if way == 1 and times[j] < t:
        j += 1
    while 0 <= j < len(times) and way * (goal - times[j]) >= 0:
        if times[j] == goal:
            r = 0.0
        elif times[j] != t:
            r = _step(key, j, r, abs(times[j] - t), abs(goal - times[j]), w, scratch)
        t, out[j] = times[j], w - r if flip else r
        j += way


@lean
def _step(key: Key, j: int, r: float, gap: float, left: float, w: float, scratch: Array) -> float:
    kept = left / (left + gap)
    centre, spread = kept * r, math.sqrt(kept * gap)
    for attempt in range(_TRIES if spread < w else 0):
        counter = j * _TRIES + attempt
        along = centre + spread * normal(key, counter)
        s = math.sqrt(along * along + 2 * kept * gap * exponential(stream(key, 0), counter))
        if s < w:
            chance = log_clear(r, s, gap, w) + log_clear(s, 0.0, left, w)
            slack = exponential(stream(key, 1), counter)
            if chance > -slack or chance - log_clear(0.0, 0.0, left, w) > -slack:
                return s
    low, high = max(centre - 7.5 * spread, 0.0), min(centre + 7.5 * spread, w)
    count = max(2, math.ceil((high - low) / (2.6 * spread))) * panels.ORDER
    for k in range(count):
        s = panels.node(low, high, count, k)
        scratch[k] = log_step(r, s, gap)[0] + log_clear(r, s, gap, w) + log_leg(s, left, w)
    panels.normalise(scratch, count)
    return panels.quantile(scratch, count, low, high, uniform(stream(key, 3), j))
