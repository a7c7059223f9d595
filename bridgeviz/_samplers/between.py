"""One point of a Brownian bridge that stays between walls at 0 and w.

From r₀ to r₁, with gaps t₀ and t₁ before and after it, the point s has the density

    ∝ K(r₀, s, t₀)·K(s, r₁, t₁),    K the transition density that is killed at the walls.

With one wall that is the length of a bridge in three dimensions, and is drawn directly. With two,
a proposal is accepted by the exact ratio. `suits` says where a good share of proposals are, so the
work is bounded however unlikely the corridor is.
"""

import math
from typing import NamedTuple

from bridgeviz._laws.problem import TIE
from bridgeviz._laws.strip import NEGLIGIBLE
from bridgeviz._numerics.jit import inline, inner
from bridgeviz._numerics.noise import Key, exponential, normal, uniform
from bridgeviz._numerics.special import miss_chance, quick_cos, quick_exp

_LONG = 0.12  # in w²: after this long, six terms of the sine series are exact
_TRIES = 10_000  # never reached by numbers; it stops a loop on NaN


class Gap(NamedTuple):
    """The known points on both sides of the one to be drawn."""

    start: float
    end: float
    before: float  # the time from the start to the point
    after: float  # and from the point to the end


@inline
def suits(gap: Gap, w: float) -> bool:
    """Whether `within_walls` is quick here. It always is at the middle of the time."""
    length, shorter = gap.before + gap.after, min(gap.before, gap.after)
    if 4 * shorter >= length or shorter >= _LONG * w * w:
        return True
    return length <= 4 * _LONG * w * w and 2 * (w - gap.start) * (w - gap.end) > 0.7 * length


@inline
def angle(start: float, end: float, length: float, key: Key, counter: int) -> float:
    """1 − cos of the angle in space between a bridge's ends. It is exponential, cut off at 2."""
    turn = exponential(key, counter) * length / (start * end + 1e-9 * length)
    return turn - 2 * math.floor(turn / 2)


@inline
def above_wall(gap: Gap, z: float, key: Key, counter: int) -> float:
    """With the wall at 0 alone, from a normal z and two more draws."""
    length = gap.before + gap.after
    part = gap.before / length
    variance, mean = part * gap.after, gap.start + part * (gap.end - gap.start)
    shortfall = (
        2
        * gap.start
        * gap.end
        * part
        * (1 - part)
        * angle(gap.start, gap.end, length, key, counter)
    )
    along = math.sqrt(max(mean * mean - shortfall, 0.0)) + math.sqrt(variance) * z
    return math.sqrt(along * along + 2 * variance * exponential(key, counter + 1))


@inner
def within_walls(gap: Gap, w: float, z: float, key: Key) -> float:
    """With both walls, for ends that are nearer to 0 than to w on average."""
    if min(gap.before, gap.after) >= _LONG * w * w:
        return _after_long_gaps(gap, w, key)
    # An end on the far wall is the limit of one just off it.
    edge = 1e-5 * min(w, (gap.before + gap.after) / w)
    start_room, end_room = max(w - gap.start, edge), max(w - gap.end, edge)
    s = 0.0
    for k in range(_TRIES):
        s = above_wall(gap, normal(key, 3 * k + 2) if k else z, key, 6 * k)
        if s < w:
            needed = uniform(key, 6 * k + 2)
            # Each half crosses the far wall with a chance below 6·exp(−clearance).
            clearance = (w - s) * min(start_room / gap.before, end_room / gap.after)
            if clearance > 3 and needed < 1 - 12 * quick_exp(-clearance):
                break
            needed *= _miss(2 * w * start_room / gap.before) * _miss(2 * w * end_room / gap.after)
            chance = _clear(gap.start, start_room, s, gap.before, w)
            if chance > needed and chance * _clear(gap.end, end_room, s, gap.after, w) > needed:
                break
    return s


@inline
def _miss(exponent: float) -> float:
    return miss_chance(exponent, quick_exp(-exponent))


@inner
def _clear(r: float, room: float, s: float, t: float, w: float) -> float:
    """The chance that a bridge from r to s that stays above 0 stays below w, which is r + room."""
    rate = 2 / t
    if rate * room * (w - s) > NEGLIGIBLE:
        return 1.0
    a, g, d = max(min(r, s), TIE), abs(w - s - room), min(room, w - s)
    total, sign, e = 0.0, -1.0, d  # strip.py's images, in pairs
    for k in range(8):
        exponent = rate * e * (e + g)
        if exponent > 30:
            break
        total += sign * quick_exp(-exponent) * _miss(rate * a * (2 * e + a + g))
        e, sign = e + (d if k % 2 else a + g), -sign
    return 1 + total / _miss(rate * a * (a + g))


@inner
def _after_long_gaps(gap: Gap, w: float, key: Key) -> float:
    """K ∝ sin(πr/w)·sin(πs/w)·Σ Uₙ(cos πr/w)·Uₙ(cos πs/w)·q^(n(n+2)), with Chebyshev's U.

    A triangle is proposed, which bounds sin² to within 14%.
    """
    slowest = math.pi**2 / (2 * w * w)
    first = _modes(quick_cos(gap.start / w), quick_exp(-slowest * gap.before))
    second = _modes(quick_cos(gap.end / w), quick_exp(-slowest * gap.after))
    most_first = most_second = 1.0
    for n in range(5):
        most_first += (n + 2) * abs(first[n])
        most_second += (n + 2) * abs(second[n])
    place = 0.5
    for k in range(_TRIES):
        place = (uniform(key, 3 * k) + uniform(key, 3 * k + 1)) / 2
        cosine = quick_cos(place)
        here, one, other = _modes(cosine, 1.0), 1.0, 1.0
        for n in range(5):
            one, other = one + first[n] * here[n], other + second[n] * here[n]
        bound = 1.14 * (1 - abs(2 * place - 1)) * most_first * most_second
        if (1 - cosine * cosine) * one * other > bound * uniform(key, 3 * k + 2):
            break
    return place * w


@inline
def _modes(cosine: float, q: float) -> tuple[float, float, float, float, float]:
    """Uₙ(cosine)·q^(n(n+2)) for n from 1 to 5."""
    u1 = 2 * cosine
    u2 = u1 * u1 - 1
    u3 = u1 * u2 - u1
    u4 = u1 * u3 - u2
    q3 = q * q * q
    q8 = q3 * q3 * q * q
    q15, q24 = q8 * q3 * q3 * q, q8 * q8 * q8
    return u1 * q3, u2 * q8, u3 * q15, u4 * q24, (u1 * u4 - u3) * q24 * q8 * q3
