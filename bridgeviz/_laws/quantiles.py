"""Quantiles of a law that knows only its tails."""

import numpy as np
from scipy.special import expit

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.distribution import Distribution

_CLOSE = 1e-11  # in the log of a tail; ten times the rounding error of a numerical one
MANY = 500  # quantiles; more than these are worth a table of brackets
_SIGN = np.int64(-(2**63))


def search(law: Distribution, below: Array, above: Array, low: Array, high: Array) -> Array:
    """The least value from `low` to `high` with these shares below and above it.

    It takes secant steps on the log of the smaller tail. Where those make too little progress it
    bisects the floats in their order, which settles any scale in 64 steps.
    """
    left = below <= above
    with np.errstate(divide="ignore"):
        target = np.maximum(np.log(np.minimum(below, above)), -1e300)

    def excess(x: Array, rows: Indices) -> Array:
        with np.errstate(divide="ignore"):
            logs = np.log(law._tails(x))
        return np.where(left[rows], logs[0] - target[rows], target[rows] - logs[1])

    rows = np.flatnonzero(low < high)
    found, low, high = high.copy(), low[rows], high[rows]
    before, x, was, miss = low, high, excess(low, rows), excess(high, rows)
    found[rows] = np.where(was >= 0, low, high)
    going, quick = (was < 0) & (miss >= 0), np.ones(len(rows), bool)
    while going.any():
        rows, quick = rows[going], quick[going]
        low, high, before, x, was, miss = np.array([low, high, before, x, was, miss])[:, going]
        with np.errstate(all="ignore"):
            secant = x - miss * (x - before) / (miss - was)
        bold = quick & (low < secant) & (secant < high)
        before, x, was = x, np.where(bold, secant, _between(low, high)), miss
        miss = excess(x, rows)
        quick = ~bold | (np.abs(miss) < np.abs(was) / 2)
        low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
        close = (np.abs(miss) < _CLOSE) & (not law.atoms)
        found[rows] = np.where(close, x, high)
        going = ~close & (_between(low, high) > low)
    return found


def in_bulk(law: Distribution, below: Array, above: Array) -> Array:
    """Many quantiles, each sought between two of a few."""
    found, inner = np.empty_like(below), (below > 0) & (above > 0)
    if not inner.all():
        found[:] = np.where(below == 0, *law.support())
    if inner.any():
        odds = np.log(below[inner]) - np.log(above[inner])
        marks = np.linspace(odds.min() - 0.01, odds.max() + 0.01, MANY // 2)
        places, k = law._quantile(expit(marks), expit(-marks)), np.searchsorted(marks, odds)
        found[inner] = search(law, below[inner], above[inner], places[k - 1], places[k])
    return found


def _between(low: Array, high: Array) -> Array:
    """The float with as many floats on each side of it."""
    one, other = _in_order(low.view(np.int64)), _in_order(high.view(np.int64))
    return _in_order((one >> 1) + (other >> 1) + (one & other & 1)).view(np.float64)


def _in_order(bits: Indices) -> Indices:
    """From the bits of floats to integers in the same order, and back."""
    return np.where(bits < 0, _SIGN - bits, bits)
