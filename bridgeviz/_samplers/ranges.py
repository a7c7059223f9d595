"""The maximum of a Brownian bridge of length 1, given its minimum: the quick, usual case.

Let the minimum lie a below the lower end, the ends g apart, and the range be w. With A = 2a + g and
h(z) = z·exp(−z²/2), strip.py's images make the chance of a wider range

    S(w) = Σₖ [k·h(2kw − g) + k·h(2kw + g) − (k − 1)·h(2kw − A) − (k + 1)·h(2kw + A)] / h(A).

Four exponentials give all its terms and their derivatives, and Halley's method inverts it.
"""

import math

from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.special import quick_exp, quick_log

# The terms cancel if A, or the chance 1 − S, is less than these. No range below the last has that
# chance: it falls like exp(−π²/2w²).
_LEAST_A, _LEAST_CHANCE, _LEAST_RANGE = 0.01, 1e-4, 0.45
_LAST_TERM = 1e-14  # as a share of the first
_GUESS = 2.5, 0.9  # fitted by least squares to the roots for free steps; the median miss is 0.02
_CLOSE = 1e-3  # a step this small leaves an error in the chance below 1e-7
_NEGLIGIBLE = 20  # a level with d·(d + g) above this is reached with a chance of exp(−40)
_FAR_MINIMUM = 50  # likewise a minimum with a·(a + g) above this, and exp(−100)


@subroutine
def rise_given_minimum(a: float, g: float, room: float, q: float) -> float:
    """Quantile q of the maximum above the upper end, if below `room`. NaN if the series is poor."""
    least, big = a + g, 2 * a + g
    low, high = max(_LEAST_RANGE - least, 0.0), min(room, 10.0)
    if not (big > _LEAST_A and high > low and a * least < _FAR_MINIMUM):
        return math.nan
    beyond = _wider(a, g, room)[0] if room * (room + g) < _NEGLIGIBLE else 0.0
    if q * (1 - beyond) < _LEAST_CHANCE:
        return math.nan
    target = quick_log(1 - q + q * beyond)
    extra = _GUESS[0] * target / (_GUESS[1] * target - (least * least) ** 2)
    d = (math.sqrt(big * big - 2 * target + extra) - big) / 2
    for _ in range(60):
        d = d if low < d < high else (low + high) / 2
        chance, slope, bend = _wider(a, g, d)
        error, slope, bend = quick_log(max(chance, 1e-300)) - target, slope / chance, bend / chance
        low, high = (d, high) if error > 0 else (low, d)
        step, curve = error / slope, bend / slope - slope
        d -= step / max(1 - step * curve / 2, 0.5)
        if abs(step) * (1 + abs(curve)) < _CLOSE:
            return d
    return math.nan


@inline
def _wider(a: float, g: float, d: float) -> tuple[float, float, float]:
    """S and its first two derivatives, for a maximum that lies d above the upper end."""
    w, big = a + g + d, 2 * a + g
    by_gap = quick_exp(-2 * d * (w + a))  # exp(−z²/2) at 2kw − g, over that at A
    by_big = quick_exp(-2 * w * (d - a))  # and at 2kw − A
    gap_ratio, big_ratio = quick_exp(-4 * w * g), quick_exp(-4 * w * big)
    gap_next = quick_exp(-2 * w * (a + d))
    big_next, onward = by_big, gap_next * gap_next * gap_ratio  # the last is exp(−4w²)
    chance = slope = bend = 0.0
    k, gap_pair, big_pair, last = 1.0, gap_ratio, big_ratio, _LAST_TERM * by_gap
    while True:
        z = 2 * k * w
        sums = _add((0.0, 0.0, 0.0), z - g, k * by_gap)
        sums = _add(sums, z + g, k * by_gap * gap_pair)
        sums = _add(sums, z - big, (1 - k) * by_big)
        value, first, second = _add(sums, z + big, -(1 + k) * by_big * big_pair)
        chance, slope, bend = chance + value, slope + 2 * k * first, bend + 4 * k * k * second
        gap_next, big_next = gap_next * onward, big_next * onward
        by_gap, by_big = by_gap * gap_next, by_big * big_next
        k, gap_pair, big_pair = k + 1, gap_pair * gap_ratio, big_pair * big_ratio
        if not by_big > last:
            return chance / big, slope / big, bend / big


@inline
def _add(sums: tuple[float, float, float], z: float, size: float) -> tuple[float, float, float]:
    """Add h(z) and its two derivatives, where `size` stands for the exponential."""
    value, first, second = sums
    return value + size * z, first + size * (1 - z * z), second + size * z * (z * z - 3)
