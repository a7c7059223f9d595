"""When a Brownian bridge between walls at 0 and w touches them.

A leg is a first passage from a distance x to one wall that avoids the other, with the density

    f(x, t) = Σₖ h(x + 2kw, t),    h(x, t) = x·exp(−x²/2t)/√(2πt³).

A crossing from one wall to the other is the limit of a leg as x nears w. A bridge that touches one
wall is two legs that meet there; one that touches both is a leg, a crossing and a leg. Given the
total time, each duration has a density in one dimension. It is tabulated over the logit of its
share of the total, and inverted: nothing is rejected.

The series are those of strip.py, written out so that a whole table is one vectorised loop.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics import panels
from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.special import LOG_ROOT_2PI, quick_exp, quick_log

_MOST_PANELS = 48  # enough for two legs as short as INSTANT
ROOM = _MOST_PANELS * panels.ORDER  # the length of a table
PLACES = panels.nodes(np.arange(_MOST_PANELS + 1.0)).ravel()  # of its nodes, counted in panels
INSTANT = 1e-7  # a leg this short, on the scale of the rest, takes no time
_LINEAR = 1e-5  # this close to the other wall, a weight is linear in the distance from it
_WINDOW = 7.5  # in the z of `peak_share`; beyond it lies a chance of 6e-14
_PANEL, _FEWEST_PANELS = 1.8, 6  # in logits; set by trial, with test_corridors.py


class Split(NamedTuple):
    """What goes with a table of the logit of a share."""

    nodes: int  # how many; 0 if the logit is `low` for certain
    low: float
    pitch: float  # the width of a panel
    log_weight: float  # the integral of the density before it was normalised


@subroutine
def window(x: float, y: float, total: float) -> Split:
    """Room for the time at which a path that goes x and then y in all can pass between the two."""
    a, b = x / math.sqrt(total), y / math.sqrt(total)
    half = (_WINDOW + math.sqrt(_WINDOW**2 + 4 * a * b)) / 2
    low, high = 2 * math.log(a / half), 2 * math.log(half / b)
    count = min(max(_FEWEST_PANELS, math.ceil((high - low) / _PANEL)), _MOST_PANELS)
    return Split(count * panels.ORDER, low, (high - low) / count, 0.0)


@subroutine
def finish(split: Split, logs: Array) -> Split:
    """Normalise a table of logs that was filled on this window."""
    log_weight = panels.normalise(logs[: split.nodes]) + math.log(split.pitch)
    return Split(split.nodes, split.low, split.pitch, log_weight)


@subroutine
def share(split: Split, table: Array, q: float) -> float:
    """Quantile q of the share."""
    place = panels.quantile(table[: split.nodes], q) if split.nodes else 0.0
    return 1 / (1 + math.exp(-split.low - split.pitch * place))


@subroutine
def tabulate(x: float, y: float, crossing: bool, total: float, w: float, work: Array) -> Split:
    """The share of `total` taken by a leg from x, which is followed by one from y.

    With `crossing`, a crossing lies between the two. `work` is (3, ROOM); row 0 gets the table.
    """
    onward = y + w if crossing else y
    instant = INSTANT * min(min(w, math.sqrt(total)), total / (x + onward))
    if x < instant or onward < instant:
        work[0, 0], work[1, 0] = 0.0, total
        _add_leg(y if x < instant else x, crossing, total, w, work[1, :1], work[0])
        return Split(0, -math.inf if x < instant else math.inf, 0.0, work[0, 0])
    split = window(x, onward, total)
    logs, first, second = work[0], work[1, : split.nodes], work[2, : split.nodes]
    for j in range(len(first)):
        odds = quick_exp(split.low + split.pitch * PLACES[j])
        second[j] = total / (1 + odds)
        first[j] = odds * second[j]
        logs[j] = quick_log(first[j] * second[j] / total)
    _add_leg(x, False, total, w, first, logs)
    _add_leg(y, crossing, total, w, second, logs)
    return finish(split, logs)


@subroutine
def _add_leg(
    x: float, crossing: bool, total: float, w: float, durations: Array, logs: Array
) -> None:
    """Add log f(x, t) for each duration; with `crossing`, that of a crossing and then this leg."""
    y = max(w - x, _LINEAR * min(w, total / w))  # the distance from the other wall
    offset = math.log(max(w - x, 1e-13 * w) / y)
    x = min(x, w - y)
    angle = math.pi * (y if crossing else x) / w
    sine, cosine = math.sin(angle), math.cos(angle)
    sine2, sine3 = 4 * sine * cosine, 3 * sine * (3 - 4 * sine * sine)  # n·sin(n·angle)
    cosine2, cosine3 = 4 * (2 * cosine * cosine - 1), 9 * cosine * (4 * cosine * cosine - 3)
    shortest = x + w if crossing else x
    for j in range(len(durations)):
        t = durations[j]
        short, rate, decay = 2 * t <= w * w, 1 / t, t * (math.pi**2 / (2 * w * w))
        p = quick_exp(-2 * w * y * rate if short else -3 * decay)
        q = quick_exp(-2 * w * x * rate if short else -8 * decay)
        if crossing:
            images = 2 * _crossing_images(y, w, rate, p, q)
            waves = (2 * decay - 2) * sine + (8 * decay - 2) * sine2 * p
            waves += (18 * decay - 2) * sine3 * q
            waves = (waves - angle * (cosine + cosine2 * p + cosine3 * q)) / w
        else:
            images = _leg_images(x, y, w, p, q)
            waves = sine + sine2 * p + sine3 * q
        size = images * rate * math.sqrt(rate) if short else waves * (math.pi / (w * w))
        exponent = shortest * shortest * rate / 2 + LOG_ROOT_2PI if short else decay
        logs[j] += quick_log(size if size > 1e-300 else 1e-300) - exponent + offset


# Relative to the first, every image's exponential is a power of p = e^(−2wy/t) and q = e^(−2wx/t).


@inline
def _leg_images(x: float, y: float, w: float, p: float, q: float) -> float:
    e = p * q
    far = (4 * w + x) * q * q - (5 * w + y) * e * e * p * p * p
    return x - (w + y) * p + e * ((2 * w + x) * q + e * (e * e * far - (3 * w + y) * p * p))


@inline
def _crossing_images(y: float, w: float, rate: float, p: float, q: float) -> float:
    """Σ k·(z²/t − 1)·exp(−z²/2t), with z = 2kw − y, less the same with z = 2kw + y."""
    total, size, pair, onward = 0.0, 1.0, 1.0, q
    for k in range(1, 4):
        before, after = 2 * k * w - y, 2 * k * w + y
        pair, onward = pair * p * p, onward * (p * q) * (p * q)
        total += k * size * (before * before * rate - 1 - (after * after * rate - 1) * pair)
        size *= onward
    return total
