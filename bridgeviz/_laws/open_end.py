"""The chance that a Brownian path with drift and an open end meets what is known of its extrema.

From a distance r of one wall, with drift c towards it, for a time t:

    stay  = Φ((r − ct)/√t) − e^(2cr) Φ(−(r + ct)/√t)      touch = ∂ stay/∂r      cross = 1 − stay

With two sides, the bridge's chance in strip.py is integrated over the normal law of the end.
"""

import math

import numpy as np

from bridgeviz._laws.problem import TIE, Side
from bridgeviz._laws.strip import log_bridge, log_difference, mirrored, shortest_route
from bridgeviz._numerics.jit import subroutine
from bridgeviz._numerics.special import excess, log_add, log_gauss, log_one_minus_exp, log_tail

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_DEPTH = 25.0  # the integrand counts as zero this far, in logs, below its peak
_REACH = 9.0  # in √t: no path goes so far beyond its drift, unless it must
_CANCELS = 1e-5  # a log of a ratio this near to 0 is taken from its slope, which errs by its square


@subroutine
def log_open(x: float, t: float, drift: float, near: Side, far: Side) -> float:
    """The log-chance that a path from x meets both sides; a density for an exact one."""
    if x < near.outer or x > far.outer:
        return -math.inf
    reach = _REACH * math.sqrt(t)
    if far.inner <= x and far.outer > x + reach + max(drift * t, 0.0):
        return _log_one_side(x, t, drift, near)
    if near.inner >= x and near.outer < x - reach + min(drift * t, 0.0):
        return _log_one_side(-x, t, -drift, mirrored(far))
    # Between these ends the shortest route to y is linear in y, so the integrand is nearly normal.
    ends = near.outer, min(near.inner, x), x, max(far.inner, x), far.outer
    total = -math.inf
    for k in range(4):
        if ends[k] < ends[k + 1]:
            slope, known = (1.0, ends[k]) if k % 2 else (-1.0, ends[k + 1])
            centre = known - slope * shortest_route(x, known, near, far) + drift * t
            total = log_add(total, _log_piece(x, t, drift, near, far, ends[k], ends[k + 1], centre))
    return total


@subroutine
def _log_piece(
    x: float, t: float, drift: float, near: Side, far: Side, low: float, high: float, centre: float
) -> float:
    """The integral over ends from `low` to `high`, under a normal envelope about `centre`."""
    peak = min(max(centre, low), high)
    away = abs(peak - centre)
    reach = 2 * _DEPTH * t / (away + math.sqrt(away * away + 2 * _DEPTH * t))
    first, last = max(low, peak - reach), min(high, peak + reach)
    # The next image dies out within a layer at each end, which gets its own panel if it is thin.
    layer = _DEPTH * t / (2 * shortest_route(x, peak, near, far) + TIE)
    layer = layer if 2.5 * layer < last - first else 0.0
    left, right = first + layer * (first == low), last - layer * (last == high)
    middle = (left + right) / 2 if right - left > 1.01 * reach else left
    edges = first, left, middle, right, last
    top, total = -math.inf, 0.0
    for k in range(4):
        half = (edges[k + 1] - edges[k]) / 2
        for j in range(len(_ROOTS) if half > 0 else 0):
            y = edges[k] + half * (1 + _ROOTS[j])
            log = log_bridge(x, y, t, near, far) - (y - x - drift * t) ** 2 / (2 * t)
            if log > top:
                top, total = log, total * math.exp(top - log)
            if log > -math.inf:
                total += half * _WEIGHTS[j] * math.exp(log - top)
    return top + math.log(total) + log_gauss(0.0, t)


@subroutine
def _log_one_side(x: float, t: float, drift: float, near: Side) -> float:
    stay, touch, cross = _log_wall(x - near.outer, t, -drift)
    if near.inner == near.outer:
        return touch
    if near.inner >= x:
        return stay
    stay_inner, _, cross_inner = _log_wall(x - near.inner, t, -drift)
    if cross_inner < stay:  # subtract the smaller pair of chances
        return log_difference(cross_inner, cross)
    return log_difference(stay, stay_inner)


@subroutine
def _log_wall(r: float, t: float, c: float) -> tuple[float, float, float]:
    """The logs of stay, touch and cross, in forms that neither overflow nor cancel."""
    if r == math.inf:
        return 0.0, -math.inf, -math.inf
    rho, gamma = max(r, TIE) / math.sqrt(t), c * math.sqrt(t)
    above, below = gamma + rho, gamma - rho
    if above > 0:  # the mirror image, e^(2cr) Φ(−(r + ct)/√t), by the hazard rate
        image = log_gauss(below, 1.0) - math.log(above + excess(above))
    else:
        image = 2 * gamma * rho + log_tail(above)
    direct = log_tail(below)
    if below > 0:
        ratio = math.log((below + excess(below)) / (above + excess(above)))
    else:
        ratio = image - direct
    if ratio > -_CANCELS:
        ratio = -2 * rho * excess(gamma)
    touch = image + math.log(2 * (excess(above) + rho) / math.sqrt(t))
    return direct + log_one_minus_exp(ratio), touch, min(log_add(log_tail(-below), image), 0.0)
