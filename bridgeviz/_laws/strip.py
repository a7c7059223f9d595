"""The chance that a Brownian bridge meets what is known of its two extrema.

A bridge runs between two points in time t, with a wall on each side. Let g be the distance between
the points, a and d the distances from each wall to the point nearer to it, and w = a + g + d.
By the method of images, the bridge stays between the walls with the chance

    K = Σ (−1)^(p+q) exp(−2e(e + g)/t),    e = (p + k)·a + (q + k)·d + k·g,

over p, q in {0, 1} and k ≥ 0. That image is reflected p + k times in the near wall and q + k times
in the far one. For t > w²/2 a sine series converges faster. Each wall has one of three contacts:

    STAY    the bridge stays inside it: K itself
    TOUCH   its extremum is exactly there: the derivative of K as the wall moves outward
    CROSS   it goes beyond: minus the images that are reflected in this wall

A range is the difference of two of these. So one series serves all nine kinds of knowledge.
"""

import math

from bridgeviz._laws.problem import TIE, Side
from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.special import log_gauss, log_one_minus_exp

STAY, TOUCH, CROSS, RANGE = range(4)
NEGLIGIBLE = 45.0  # a term with this exponent counts as zero
_LINEAR = 5e-5  # this close to a wall, on the scale of the series, K is linear in the distance
_NARROW = 1e-5  # a range that changes K by less than this share is a density times its width

Jet = tuple[float, float, float, float]  # a value; its derivatives in the near wall, the far, both


@subroutine
def log_bridge(x: float, y: float, t: float, near: Side, far: Side) -> float:
    """The log-chance that a bridge from x to y meets both sides; a density for an exact one."""
    least, most = (x, y) if x < y else (y, x)
    if least < near.outer or most > far.outer:
        return -math.inf
    gap, low, high = most - least, least - near.outer, far.outer - most
    low_inner, high_inner = least - near.inner, far.inner - most
    near_contact = TOUCH if near.inner == near.outer else RANGE if low_inner > 0 else STAY
    far_contact = TOUCH if far.inner == far.outer else RANGE if high_inner > 0 else STAY
    # Where the inner strip is wide, crossing a level can be rare; where narrow, staying is.
    width = gap + (low_inner if near_contact == RANGE else low)
    width += high_inner if far_contact == RANGE else high
    contact = CROSS if width * width >= 2 * t else STAY
    if far_contact != RANGE:
        return _over_near(low_inner, low, near_contact, contact, gap, high, far_contact, t)
    at_inner = _over_near(low_inner, low, near_contact, contact, gap, high_inner, contact, t)
    at_outer = _over_near(low_inner, low, near_contact, contact, gap, high, contact, t)
    if abs(at_inner - at_outer) < _NARROW:
        middle = _over_near(
            low_inner, low, near_contact, contact, gap, (high + high_inner) / 2, TOUCH, t
        )
        return middle + math.log(far.outer - far.inner)
    return log_difference(at_inner, at_outer)


@subroutine
def _over_near(
    a_inner: float, a: float, near: int, contact: int, g: float, d: float, far: int, t: float
) -> float:
    """Like `_log_walls`, but the near side may be a range, taken as a difference of `contact`."""
    if near != RANGE:
        return _log_walls(a, near, g, d, far, t)
    at_inner, at_outer = (
        _log_walls(a_inner, contact, g, d, far, t),
        _log_walls(a, contact, g, d, far, t),
    )
    if abs(at_inner - at_outer) < _NARROW:
        return _log_walls((a + a_inner) / 2, TOUCH, g, d, far, t) + math.log(a - a_inner)
    return log_difference(at_inner, at_outer)


@subroutine
def log_difference(one: float, other: float) -> float:
    """log |exp(one) − exp(other)|."""
    top = one if one > other else other
    return top if top == -math.inf else top + log_one_minus_exp(-abs(one - other))


@subroutine
def _log_walls(a: float, near: int, g: float, d: float, far: int, t: float) -> float:
    a, d = a if a > TIE else TIE, d if d > TIE else TIE
    if far == STAY and 2 * d * (d + g) > NEGLIGIBLE * t:
        return _log_wall(a, near, g, t)
    if near == STAY and 2 * a * (a + g) > NEGLIGIBLE * t:
        return _log_wall(d, far, g, t)
    w = a + g + d
    if w == math.inf:
        return -math.inf
    # Images cancel next to a wall. So move the points off it, and scale the result back.
    shortest = g + 2 * ((a if near != STAY else 0.0) + (d if far != STAY else 0.0))
    scale, true_gap = min(w, t / (math.sqrt(t) + shortest)), g
    a, g, d, near_share = _move_off(a, g, d, near, scale)
    d, g, a, far_share = _move_off(d, g, a, far, scale)
    if 2 * t > w * w * (1 + 1e-9):
        found = _log_sines(a, near, g, d, far, t) - log_gauss(g, t)
    else:
        found = _log_images(a, near, g, d, far, t)
    return found + math.log(near_share * far_share) + (true_gap - g) * (true_gap + g) / (2 * t)


@subroutine
def _log_wall(a: float, contact: int, g: float, t: float) -> float:
    """One wall alone."""
    exponent = -2 * a * (a + g) / t
    if contact == STAY:
        return log_one_minus_exp(exponent)
    return exponent if contact == CROSS else exponent + math.log(2 * (2 * a + g) / t)


@inline
def _move_off(
    a: float, g: float, d: float, contact: int, scale: float
) -> tuple[float, float, float, float]:
    """New distances with both points clear of the wall at a, and the true result's share."""
    b = a + g
    if contact == STAY and a < _LINEAR * scale:
        edge = _LINEAR * scale
        if b < edge:
            return edge, 0.0, d - (edge - b), a * b / (edge * edge)
        return edge, b - edge, d, a / edge
    if contact == TOUCH and b < _LINEAR**2 * scale:  # a touch is linear in a + b
        edge = _LINEAR**2 * scale
        return edge, 0.0, d - (edge - b), (a + b) / (2 * edge)
    return a, g, d, 1.0


@subroutine
def _log_images(a: float, near: int, g: float, d: float, far: int, t: float) -> float:
    """Each term is taken relative to the leading one, which is reflected as little as may be."""
    least_p, least_q = int(near != STAY), int(far != STAY)
    lead, rate, total = least_p * a + least_q * d, 2 / t, 0.0
    for k in range(6):
        before = total
        for p in range(2):
            for q in range(2):
                extra = (p + k - least_p) * a + (q + k - least_q) * d + k * g
                exponent = rate * extra * (2 * lead + extra + g)
                if p + k < least_p or q + k < least_q or exponent > NEGLIGIBLE:
                    continue
                term = math.exp(-exponent)
                slope = rate * (g + 2 * (lead + extra))
                if near == TOUCH and far == TOUCH:
                    term *= (p + k) * (q + k) * (slope * slope - 2 * rate)
                elif near == TOUCH or far == TOUCH:
                    term *= (p + k if near == TOUCH else q + k) * slope
                total += term if (p + q + least_p + least_q) % 2 == 0 else -term
        if total == before:
            break
    return math.log(total if total > 0 else 0.0) - rate * lead * (lead + g)


@subroutine
def _log_sines(a: float, near: int, g: float, d: float, far: int, t: float) -> float:
    """The density (2/w) Σ sin(nπa/w) sin(nπ(a + g)/w) exp(−n²π²t/2w²), or its derivative."""
    w = a + g + d
    slowest, total = math.pi**2 * t / (2 * w * w), 0.0
    for n in range(1, 4):
        decay = n * n * slowest
        size, slope = math.exp(slowest - decay), (2 * decay - 1) / w
        bend = slope * slope - (6 * decay - 1) / (w * w)
        jet = size, size * slope, size * slope, size * bend
        jet = _times(_times(jet, _sine(n, a, g + d)), _sine(n, a + g, d))
        total += jet[int(near == TOUCH) + 2 * int(far == TOUCH)]
    return math.log(2 * (total if total > 0 else 0.0) / w) - slowest


@inline
def _sine(n: int, below: float, above: float) -> Jet:
    """sin(nπ·below/w) for a point at these distances from the two walls."""
    w = below + above
    wave = n * math.pi / w
    sine, cosine = math.sin(wave * below), math.cos(wave * below)
    by_near, by_far, by_both = wave * above / w, -wave * below / w, wave * (below - above) / (w * w)
    return sine, cosine * by_near, cosine * by_far, cosine * by_both - sine * by_near * by_far


@inline
def _times(u: Jet, v: Jet) -> Jet:
    both = u[3] * v[0] + u[1] * v[2] + u[2] * v[1] + u[0] * v[3]
    return u[0] * v[0], u[1] * v[0] + u[0] * v[1], u[2] * v[0] + u[0] * v[2], both


@inline
def shortest_route(x: float, y: float, near: Side, far: Side) -> float:
    """The length of the shortest route from x to y by both inner levels."""
    return 2 * (max(max(x, y), far.inner) - min(min(x, y), near.inner)) - abs(y - x)


@inline
def mirrored(side: Side) -> Side:
    """The side as it is for −r, where NEAR and FAR change places."""
    return Side(-side.inner, -side.outer)


@inline
def staying(low: float, high: float) -> tuple[Side, Side]:
    """Two walls, and nothing to be reached."""
    return Side(math.inf, low), Side(-math.inf, high)
