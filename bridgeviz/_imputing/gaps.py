"""Long gaps in a series: whether a random walk can cross them, or the series reverts.

The variance ratio at a lag is the variance of changes over that lag, per unit of time, over the
same for single steps. It is 1 for a random walk, and falls as 1/lag for a series that reverts.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.special import chdtr

from bridgeviz._checks import Array, Mask
from bridgeviz._imputing.fit import forgetful
from bridgeviz._imputing.intervals import Intervals
from bridgeviz._reading.notes import Note, assumption

_LONG = 4  # usual steps
# Below this ratio one reverting process for the whole table beat a walk with a local σ, on real
# daily series. Above it, prices and the VIX, whose σ wanders, did better with the walk.
_REVERTS = 0.12
_DOUBT = 0.01  # the chance, at each lag, that a random walk passes for a series that reverts
_MOST_PAIRS = 4000  # at each lag, which give its variance to 2%
Z90 = 1.645  # a normal variable lies within this of its mean nine times in ten
_ABOUT = 0.99, 1.5  # a pair that is so many lags apart stands for that lag


def reverting(series: Intervals, geometric: bool, sigma: Array) -> Mask:
    """The gaps for which a walk of volatility `sigma` is the wrong model.

    It is if the ratio has fallen below `_REVERTS` within the gap's length; or if it has clearly
    fallen at all, and the walk would stray.
    """
    found, astray = np.zeros(len(series), bool), straying(series, geometric, sigma)
    usual = np.median(series.length)
    if not _long(series).any():
        return found
    moves, single = series.moves(geometric).end, series.length <= usual
    variance = np.mean(moves[single] ** 2 / series.length[single])
    times, values = np.append(0, series.length.cumsum()), np.append(0, moves.cumsum())
    lag = series.length.max()
    while variance and lag >= _LONG * usual:
        first = np.arange(0, len(times), len(times) // _MOST_PAIRS + 1)
        last = np.searchsorted(times, times[first] + _ABOUT[0] * lag).clip(max=len(series))
        apart = times[last] - times[first]
        kept = (apart >= _ABOUT[0] * lag) & (apart <= _ABOUT[1] * lag)
        if kept.any():
            ratio = np.mean((values[last] - values[first])[kept] ** 2 / apart[kept]) / variance
            stretches = 1 + np.diff(times[first[kept]]).clip(max=lag).sum() / lag
            freedom = min(1.5 * stretches - 0.5, single.sum())  # overlapping pairs add a half
            if ratio < 0.5 and chdtr(freedom, freedom * ratio) < _DOUBT:
                found |= (series.length >= _ABOUT[0] * lag) & (astray | (ratio < _REVERTS))
        lag /= 2**0.25
    return found


def straying(series: Intervals, geometric: bool, sigma: Array) -> Mask:
    """The long gaps in whose middle a walk's 90% band passes all values by half their range."""
    reach, start, end = Z90 * sigma * np.sqrt(series.length) / 2, series.start, series.end
    if geometric:
        middle, growth = np.sqrt(start * end), np.exp(reach.clip(max=100))
        low, high = middle / growth, middle * growth
    else:
        low, high = (start + end) / 2 - reach, (start + end) / 2 + reach
    least, most = series.lowest.min(), series.highest.max()
    return _long(series) & (np.maximum(high - most, least - low) > (most - least) / 2)


def _long(series: Intervals) -> Mask:
    if series.bars or series.has_extremes:
        return np.zeros(len(series), bool)
    return series.length >= _LONG * np.median(series.length)


def choice_note(series: Intervals, rows: Mask, kappa: float) -> Note:
    steps = math.log(2) / kappa / np.median(series.length)
    text = (
        f"The series reverts to its mean, with a half-life of {steps:.2g} steps. So its longest "
        f"gaps ({rows.sum():,}, the first from {series.name(rows.argmax())}) follow a fitted "
        "Ornstein-Uhlenbeck process, and the rest a random walk."
    )
    return Note(text, kind="model", rows=int(rows.sum()))


def straying_note(series: Intervals, rows: Mask) -> Note:
    least, most = series.lowest.min(), series.highest.max()
    fact = (
        f"In the gap from {series.name(rows.argmax())}, paths go far outside the {least:g} to "
        f"{most:g} that was seen."
    )
    advice = "Give its limits as bounds=(low, high)."
    with suppress(ValueError):
        forgetful(series)
        advice += " If the series reverts to a mean, set process=OrnsteinUhlenbeck."
    return assumption("process", fact, advice)
