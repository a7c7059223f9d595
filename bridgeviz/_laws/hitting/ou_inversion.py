"""The passage time of dX = −X dt + dW down to b, by inverting its Laplace transform F.

The route for any drift does not cover the documented range. It is as quick near the mean, but takes
4 to 100 times as long over long distances, and loses the density of a rare level's long wait.

Each stretch of time has its own hyperbola through the saddle point of e^{st} F(s). Little cancels
along it, so small densities and narrow peaks keep their relative accuracy.
"""

import math
from functools import partial

import numpy as np
from scipy.special import log_ndtr, logsumexp

from bridgeviz._checks import Array, UnsupportedError
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.hitting.ou_table import WEIGHTS, TabulatedPassage, nodes
from bridgeviz._laws.hitting.ou_transform import EDGE, FAR, log_transform

_RARE = -4.5  # below this level the wait from the mean exceeds 1e8, and is all but exponential
_CROWDED = 20.0  # above this level, several modes are still alive where the table ends
_DEPTH = 800.0  # e^−800 is 0 in floating point
_PANELS = 4  # of the table, for each contour
_U = 0.07 * (np.arange(68) + 0.5)  # midpoint rule on the upper half of a hyperbola
_PATH = 1j * np.sinh(_U) - 0.42 * (np.cosh(_U) - 1)
_STEP = 0.07 * (np.cosh(_U) + 0.42j * np.sinh(_U)) / np.pi
# Set by trial against inversions in arbitrary precision, which tests/reference keeps.
_LEFT = 1e-8  # the table ends where less of a sum is left after cancelling
_LEFT_IF_RARE = 1e-13
_NOTABLE = 0.01  # in logs: the quicker modes show if they add more than this
_FADED = 7  # their rates are above 1, so they are under 1e-3 of the slowest after this long
_TOTAL = 1e-6  # by which the density may miss 1
_LEAST_S = 0.02  # times exp(−b²): the saddle nearest to the poles
_LEAST_S_IF_RARE = 0.05
_MOST_S = 1e7  # over distance²: the furthest saddle
_NEAREST = 3e-10  # a shorter distance counts as this, and has its earliest times in closed form


def invert(b: float, distance: float, kappa: float) -> TabulatedPassage:
    """The law of the time to fall from b + distance to b, divided by kappa."""
    general = partial(_as_any_drift, b, distance, kappa)
    if b < -50:  # from further off, every chance underflows just the same
        distance = min(distance, 2000 / -b)
    edges, values, survival = _tabulate(b, distance)
    if b < _RARE:  # the table holds the paths that arrive before settling at the mean
        clear = np.logical_and.accumulate(survival > _LEFT_IF_RARE).sum()
        edges, values = edges[: clear + 1], values[:clear]
        log_mass, log_rate = _slowest_mode(b, distance)
        log_mass -= math.exp(edges[-1] + log_rate)
        excess = values[-1, -1] - edges[-1] - log_mass - log_rate  # of quicker modes, in logs
        settled = math.exp(edges[-1]) + excess + _FADED if excess > _NOTABLE else 0.0
    else:  # the slowest mode is all that is left where the table ends
        clear = np.flatnonzero(survival > _LEFT)[-1] + 1
        edges, values = edges[: clear + 1], values[:clear]
        log_t = nodes(edges[-2:-1], edges[-1:])[0]
        slope, last = np.polyfit(np.exp(log_t - edges[-1]) - 1, values[-1] - log_t, 1)
        log_rate = math.log(-slope) - edges[-1]
        log_mass = last - log_rate
        settled = math.inf if b > _CROWDED else 0.0
    earliest = 2 * math.log(distance) - math.log(2 * _DEPTH)
    if earliest < edges[0] < -50:  # too soon for the drift to change
        early = np.linspace(earliest, edges[0], 2 + int(6 * (edges[0] - earliest)))
        log_t = nodes(early[:-1], early[1:])
        miss = distance * np.exp(-log_t / 2) - b * np.exp(log_t / 2)
        brownian = math.log(distance) - (log_t + math.log(2 * math.pi) + miss**2) / 2
        values = np.vstack([brownian, values])
        edges = np.append(early[:-1], edges)
    law = TabulatedPassage(
        edges - math.log(kappa),
        values,
        log_mass,
        log_rate + math.log(kappa),
        settled / kappa,
        general,
    )
    if not abs(law.total - 1) < _TOTAL:
        raise UnsupportedError(
            f"start and level are too extreme: the density integrates to {law.total:.9g}, not 1"
        )
    return law


def _as_any_drift(b: float, distance: float, kappa: float) -> Distribution:
    from bridgeviz._laws.hitting import interval  # which imports this package, by way of `Exit`

    root = math.sqrt(kappa)
    out = interval.leave(lambda y: -root * (b + distance + root * y), -distance / root, math.inf)
    return out.time_given_lower


def _saddles(b: float, distance: float) -> tuple[Array, Array]:
    """Times and their saddle points, in steps of one standard deviation of the tilted law."""
    # Every pole of F that has any weight lies left of `floor`.
    floor = -(max(b, 0) ** 2) / (2 if b < FAR else 4)
    if b + distance < -EDGE:
        floor = -((b + distance) ** 2) / 6
    least = (_LEAST_S_IF_RARE if b < _RARE else _LEAST_S * math.exp(-(min(b, 0) ** 2))) - floor / 50
    # The earliest time tabulated is near 1e-23; `invert` has a closed form before that.
    most = _MOST_S / min(max(distance, _NEAREST), 1) ** 2 + 100 * (abs(b) + distance) ** 2
    s = floor + np.geomspace(least, most, int(6 * math.log(most / least)))
    if floor < -1:  # a narrow peak needs saddles close to 0
        inner = np.geomspace(math.sqrt(-floor) / 10, -floor / 2, int(3 * math.log(-25 * floor)))
        s = np.concatenate([s[s < floor / 1.9], -inner[::-1], inner, s[s > -floor / 1.9]])
    nudge = 1e-20 * (s - floor)  # the complex step gives the derivative
    log_f = log_transform(s + 1j * nudge, b, distance)
    t = 2 / (s - floor) - log_f.imag / nudge
    height = s * t + log_f.real
    kept = np.convolve(height > height.max() - _DEPTH, np.ones(3), "same") > 0
    s, t = s[kept][::-1], t[kept][::-1]
    length = np.append(0, np.cumsum(np.sqrt(-np.diff(s) * np.diff(t))))
    marks = np.linspace(0, length[-1], 2 + int(length[-1]))
    return np.interp(marks, length, t), np.interp(marks, length, s)


def _tabulate(b: float, distance: float) -> tuple[Array, Array, Array]:
    """Edges in log t, the log density of log T, and the share of each sum that did not cancel."""
    t, s = _saddles(b, distance)
    width = 2 * np.sqrt(-np.diff(s) / np.diff(t))[:, None]
    vertex = (s[:-1] + s[1:])[:, None] / 2
    contour = vertex + width * _PATH
    log_f = log_transform(contour.ravel(), b, distance).reshape(contour.shape)
    # Long after most paths have arrived F is nearly 1, whose inverse is 0: leave that part out.
    late = (np.abs(log_f[:, 0]) < 1) & (width[:, 0] * t[1:] < 8)
    log_f[late] = np.log(np.expm1(log_f[late]))
    edges = np.interp(np.arange(0, t.size - 0.99, 1 / _PANELS), np.arange(t.size), np.log(t))
    log_t = nodes(edges[:-1], edges[1:]).reshape(len(contour), -1, 1)
    exponent = np.exp(log_t) * contour[:, None] + log_f[:, None]
    peak = exponent.real.max(axis=2, keepdims=True)
    terms = np.exp(exponent - peak) * _STEP
    total = np.maximum(terms.real.sum(axis=2), 1e-300)
    values = np.log(total) + np.log(width) + (peak + log_t)[..., 0]
    survival = (total / np.abs(terms).sum(axis=2)).reshape(edges.size - 1, -1).min(axis=1)
    return edges, values.reshape(edges.size - 1, -1), survival


def _slowest_mode(b: float, distance: float) -> tuple[float, float]:
    """Logs of the mass and rate of the long wait for a rare level.

    The mean time to fall from x is √π ∫ erfcx from b to x. From 0 it is the inverse of the rate,
    and from the start it is that times the mass.
    """

    def log_mean(length: float) -> float:  # less b², which could swamp the rest
        cuts = np.linspace(0, min(length, -b, 50 / -b), 51)
        y = nodes(cuts[:-1], cuts[1:])
        terms = y * (2 * b + y) + log_ndtr(-math.sqrt(2) * (b + y))
        return logsumexp(terms, b=WEIGHTS) + math.log(math.sqrt(math.pi) * cuts[1])

    return log_mean(distance) - log_mean(-b), -b * b - log_mean(-b)
