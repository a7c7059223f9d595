"""The clock inside a bar: how much of its variance has passed at each step.

A path is drawn on [0, 1] and read at the clock's times in place of even ones. That keeps all four
prices of a bar, and the order in which levels are crossed.

    g     the log of the bar's Garman-Klass σ
    u     its surprise: g less the weighted mean g of its neighbours, cut off at ±1
    Z     for each path, a stationary AR(1) of unit variance on 96 equal cells
    p     a step's weight in the time-of-day profile

A step weighs p ∫ exp(e^{u/2} Z) dt, and the clock is the running sum of the weights, scaled to end
at 1. The bar's σ becomes 1.03 exp(g − 0.45u). So a bar that is wilder than its neighbours is taken
to be a calmer one with a burst in it. The constants were tuned on eight sets of real bars, those
of σ by the results of trailing stops.
"""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.noise import Keys, fill_normals, stream
from bridgeviz._numerics.special import quick_exp

_CELLS = 96  # of a bar, in each of which the rate is constant; quarters of an hour in a day
_SCALE, _LEAN = 1.03, 0.45  # of σ; benchmarks/imputation.py scores them
_CARRY = math.exp(-1 / 9.6)  # Z's correlation from one cell to the next
_FRESH = math.sqrt(1 - _CARRY**2)
_NEIGHBOURS, _FADE = 10, 0.7  # the k-th bar on either side weighs 0.7^k
_STREAM = 1000  # of each path's noise; the samplers use low numbers


def surprises(sigma: Array) -> Array:
    """u for each bar. One with no range (σ is 0 or NaN) has u = 0, and is nobody's neighbour."""
    ranged = sigma > 0
    g = np.log(np.where(ranged, sigma, 1.0))
    window = _FADE ** np.abs(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1))
    window[_NEIGHBOURS] = 0
    inside = slice(_NEIGHBOURS, -_NEIGHBOURS)
    total, weight = np.convolve(g, window)[inside], np.convolve(ranged, window)[inside]
    usual = np.divide(total, weight, out=g.copy(), where=ranged & (weight > 0))
    return np.clip(g - usual, -1, 1)


def calmed(sigma: Array, surprise: Array) -> Array:
    return _SCALE * sigma * np.exp(-_LEAN * surprise)


def steady_clocks(weights: Array) -> Array:
    """A clock for each row of step weights."""
    passed = np.cumsum(weights, axis=1)
    return np.column_stack([np.zeros(len(weights)), passed / passed[:, -1:]])


def readings_at(clocks: Array, places: Array) -> Array:
    """What each clock shows after a row of numbers of steps. It runs evenly within a step."""
    steps = places.astype(int).clip(max=clocks.shape[1] - 2)
    before, after = (np.take_along_axis(clocks, steps + k, axis=1) for k in (0, 1))
    return before + (places - steps) * (after - before)


@kernel
def uneven_clocks(keys: Keys, surprise: Array, weights: Array) -> Array:
    """A clock for each key. The keys come bar by bar, and `weights` has a row for each bar."""
    bars, steps = weights.shape
    paths = len(keys) // bars
    clocks, rate = np.empty((len(keys), steps + 1)), np.empty(_CELLS)
    for i in range(len(keys)):
        bar, clock = i // paths, clocks[i]
        fill_normals(stream(keys[i], _STREAM), rate)
        for cell in range(1, _CELLS):
            rate[cell] = _CARRY * rate[cell - 1] + _FRESH * rate[cell]
        burst = math.exp(surprise[bar] / 2)
        for cell in range(_CELLS):
            rate[cell] = quick_exp(burst * rate[cell])

        # In units of 1/(cells × steps), a cell lasts `steps` and a step lasts `_CELLS`.
        clock[0], cell, now = 0.0, 0, 0
        for step in range(steps):
            integral, step_ends = 0.0, (step + 1) * _CELLS
            while now < step_ends:
                cell_ends = (cell + 1) * steps
                until = min(cell_ends, step_ends)
                integral += rate[cell] * (until - now)
                now = until
                if now == cell_ends:
                    cell += 1
            clock[step + 1] = clock[step] + weights[bar, step] * integral
        total = clock[steps]
        for step in range(1, steps + 1):
            clock[step] /= total
    return clocks


@kernel
def shares_at(clocks: Array, readings: Array) -> Array:
    """The share of its bar that has gone when each clock shows its reading; NaN stays NaN."""
    steps, shares = clocks.shape[1] - 1, np.empty(len(readings))
    for i in range(len(readings)):
        clock, step = clocks[i], 0
        while step < steps - 1 and clock[step + 1] < readings[i]:
            step += 1
        shares[i] = (step + (readings[i] - clock[step]) / (clock[step + 1] - clock[step])) / steps
    return shares
