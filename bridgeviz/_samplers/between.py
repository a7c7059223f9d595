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
from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.noise import Key, exponential, normal, stream, uniform
from bridgeviz._numerics.special import miss_chance, quick_cos, quick_exp

_LONG = 0.12  # in w²: after this long, six terms of the sine series are exact
_FORGOTTEN = 1.6  # and after this long the first alone is, to 2e-10
_TRIES = 10_000  # never reached by numbers; it stops a loop on NaN

Modes = tuple[float, float, float, float, float]

_CLEARS = 0.7  # a bridge whose exponent is above this misses the far wall half of the time
_OFF_WALL = 1e-5  # of a step's reach: a weight is linear in so small a distance
_LAST_IMAGE = 30  # an image with a greater exponent is dropped
_TRIANGLE = 1.14  # the most that sin²(πx)/(2x) is, at x = 0.37


class Neighbours(NamedTuple):
    """The known points on both sides of the one to be drawn."""

    start: float
    end: float
    before: float  # the time from the start to the point
    after: float  # and from the point to the end


class Noise(NamedTuple):
    """What one draw of `above_wall` takes."""

    along: float  # a normal
    across: float  # an exponential, for the two directions along the wall
    turn: float  # an exponential, for `angle`


@subroutine
def fresh_noise(key: Key, number: int) -> Noise:
    own = stream(key, number)
    return Noise(normal(own, 0), exponential(own, 2), exponential(own, 3))


@inline
def suits(gap: Neighbours, w: float) -> bool:
    """Whether `within_walls` is quick here. It always is at the middle of the time."""
    length, shorter = gap.before + gap.after, min(gap.before, gap.after)
    if 4 * shorter >= length or shorter >= _LONG * w * w:
        return True
    return length <= 4 * _LONG * w * w and 2 * (w - gap.start) * (w - gap.end) > _CLEARS * length


@inline
def angle(start: float, end: float, length: float, noise: float) -> float:
    """1 − cos of the angle in space between a bridge's ends. It is exponential, cut off at 2."""
    turn = noise * length / (start * end + 1e-9 * length)
    return turn - 2 * math.floor(turn / 2)


@inline
def above_wall(gap: Neighbours, noise: Noise) -> float:
    """With the wall at 0 alone."""
    length = gap.before + gap.after
    part = gap.before / length
    variance, mean = part * gap.after, gap.start + part * (gap.end - gap.start)
    turn = angle(gap.start, gap.end, length, noise.turn)
    shortfall = 2 * gap.start * gap.end * part * (1 - part) * turn
    along = math.sqrt(max(mean * mean - shortfall, 0.0)) + math.sqrt(variance) * noise.along
    return math.sqrt(along * along + 2 * variance * noise.across)


@inline
def within_walls(gap: Neighbours, w: float, noise: Noise, key: Key) -> float:
    """With both walls, for ends that are nearer to 0 than to w on average."""
    if min(gap.before, gap.after) >= _LONG * w * w:
        return _after_long_gaps(gap, w, key)
    # An end on the far wall is the limit of one just off it.
    edge = _OFF_WALL * min(w, (gap.before + gap.after) / w)
    start_room, end_room = max(w - gap.start, edge), max(w - gap.end, edge)
    s = 0.0
    for k in range(_TRIES):
        s = above_wall(gap, noise)
        if s < w:
            needed = uniform(key, k)
            surely = _least_clear(gap.start, start_room, s, gap.before, w)
            if surely * _least_clear(gap.end, end_room, s, gap.after, w) > needed:
                break
            needed *= _miss(2 * w * start_room / gap.before) * _miss(2 * w * end_room / gap.after)
            chance = _clear(gap.start, start_room, s, gap.before, w)
            if chance > needed and chance * _clear(gap.end, end_room, s, gap.after, w) > needed:
                break
        noise = fresh_noise(key, k)
    return s


@inline
def _least_clear(r: float, room: float, s: float, t: float, w: float) -> float:
    """A quick bound on `_clear`, from P(cross w | stay above 0) ≤ P(cross w)/P(stay above 0)."""
    crossing, exponent = quick_exp(-2 * room * (w - s) / t), 2 * r * s / t + TIE
    return max(1 - crossing * (1 + 1 / (exponent * (1 + exponent / 2))), 0.0)


@inline
def _miss(exponent: float) -> float:
    return miss_chance(exponent, quick_exp(-exponent))


@subroutine
def _clear(r: float, room: float, s: float, t: float, w: float) -> float:
    """The chance that a bridge from r to s that stays above 0 stays below w, which is r + room."""
    rate = 2 / t
    if rate * room * (w - s) > NEGLIGIBLE:
        return 1.0
    a, g, d = max(min(r, s), TIE), abs(w - s - room), min(room, w - s)
    total, sign, e = 0.0, -1.0, d  # strip.py's images, in pairs
    for k in range(8):
        exponent = rate * e * (e + g)
        if exponent > _LAST_IMAGE:
            break
        total += sign * quick_exp(-exponent) * _miss(rate * a * (2 * e + a + g))
        e, sign = e + (d if k % 2 else a + g), -sign
    return 1 + total / _miss(rate * a * (a + g))


@subroutine
def _after_long_gaps(gap: Neighbours, w: float, key: Key) -> float:
    """K ∝ sin(πr/w)·sin(πs/w)·Σ Uₙ(cos πr/w)·Uₙ(cos πs/w)·q^(n(n+2)), with Chebyshev's U.

    A triangle is proposed, as a bound on sin². A place and its mirror image are tried
    as one, since the odd terms nearly cancel between them.
    """
    first, second = _decayed(gap.start, gap.before, w), _decayed(gap.end, gap.after, w)
    (even, odd), (other_even, other_odd) = _most(first), _most(second)
    bound = 2 * _TRIANGLE * (even * other_even + odd * other_odd)
    k = 0
    while True:  # with a counted loop, LLVM would make 32 tries at once
        place = (uniform(key, k) + uniform(key, k + 1)) / 2
        cosine = quick_cos(place)
        here = _modes(cosine, 1.0)
        (even, odd), (other_even, other_odd) = _sums(first, here), _sums(second, here)
        needed = bound * (1 - abs(2 * place - 1)) * uniform(key, k + 2)
        own = (1 - cosine * cosine) * (even + odd) * (other_even + other_odd)
        mirror = (1 - cosine * cosine) * (even - odd) * (other_even - other_odd)
        if not own + mirror <= needed:  # NaN ends it too
            return w * abs(place - (own <= needed))
        k += 3


@inline
def _decayed(r: float, t: float, w: float) -> Modes:
    """What is left of a start at r after a time t."""
    if t > _FORGOTTEN * w * w:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    return _modes(quick_cos(r / w), quick_exp(-(math.pi**2 / 2) * t / (w * w)))


@inline
def _sums(weights: Modes, modes: Modes) -> tuple[float, float]:
    """The even and the odd part of 1 + Σ weight·mode."""
    (a1, a2, a3, a4, a5), (u1, u2, u3, u4, u5) = weights, modes
    return 1 + a2 * u2 + a4 * u4, a1 * u1 + a3 * u3 + a5 * u5


@inline
def _most(weights: Modes) -> tuple[float, float]:
    """Bounds on `_sums`, from |Uₙ| ≤ n + 1."""
    a1, a2, a3, a4, a5 = weights
    return 1 + 3 * abs(a2) + 5 * abs(a4), 2 * abs(a1) + 4 * abs(a3) + 6 * abs(a5)


@inline
def _modes(cosine: float, q: float) -> Modes:
    """Uₙ(cosine)·q^(n(n+2)) for n from 1 to 5."""
    u1 = 2 * cosine
    u2 = u1 * u1 - 1
    u3 = u1 * u2 - u1
    u4 = u1 * u3 - u2
    q3 = q * q * q
    q8 = q3 * q3 * q * q
    q15, q24 = q8 * q3 * q3 * q, q8 * q8 * q8
    return u1 * q3, u2 * q8, u3 * q15, u4 * q24, (u1 * u4 - u3) * q24 * q8 * q3
