"""Brownian motion between two walls a distance w apart.

Each function is a sum of mirror images for t ≤ w²/2 and a sine series beyond, so three terms do.
"""

import math

from bridgeviz._laws.brownian import TIE, log_step
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.special import log_gauss

EDGE = 1e-7  # within this share of w from a wall, a weight is linear in the distance


@kernel
def log_clear(r: float, s: float, t: float, w: float) -> float:
    """The log-chance that a bridge from r to s which stays above 0 also stays below w."""
    if 2 * (w - r) * (w - s) > 45 * t:
        return 0.0
    r, s = max(r, s, EDGE * w), max(min(r, s), TIE)
    if r >= w:
        return -math.inf
    total = 0.0
    if t > w * w / 2:
        wave = math.pi / w
        decay = wave * wave * t / 2
        for n in range(1, 4):
            total += math.sin(n * wave * r) * math.sin(n * wave * s) * math.exp(decay * (1 - n * n))
        return math.log(2 * total / w) - decay - log_step(r, s, t)[0]
    for k in range(1, 4):
        d = k * w
        if 2 * (d - r) * (d - s) > 45 * t:
            break
        total -= math.exp(-2 * (d - r) * (d - s) / t) * math.expm1(-2 * s * (2 * d - r) / t)
        total += math.exp(-2 * d * (d + r - s) / t) * math.expm1(-2 * s * (2 * d + r) / t)
    return math.log(max(1 + total / math.expm1(-2 * r * s / t), 1e-300))


@kernel
def log_leg(x: float, t: float, w: float) -> float:
    """log f(x, t): first passage from x to 0, staying below w.

    f vanishes as x nears w, so from there on this is f/(w − x): the crossing density m(t).
    """
    if x < w * (1 - EDGE):
        return math.log(x / t) + log_gauss(x, t) + log_clear(x, 0.0, t, w)
    return log_crossing_and_leg(0.0, t, w)


@kernel
def log_crossing_and_leg(x: float, t: float, w: float) -> float:
    """The log of the convolution of m with f(x, ·), which is ∂f/∂w at the distance w − x."""
    y = max(w - x, EDGE * w)
    total = 0.0
    if t > w * w / 2:
        decay = math.pi**2 * t / (2 * w * w)
        for n in range(1, 4):
            angle = n * math.pi * y / w
            wave = 2 * (n * n * decay - 1) * math.sin(angle) - angle * math.cos(angle)
            total += n * wave * math.exp(decay * (1 - n * n))
        scale = math.log(math.pi / w**3) - decay
    else:
        nearest = 2 * w - y
        for k in range(1, 4):
            for z, sign in ((2 * k * w - y, 1.0), (2 * k * w + y, -1.0)):
                exponent = (nearest - z) * (nearest + z) / (2 * t)
                if exponent > -45:
                    total += sign * k * (z * z / t - 1) * math.exp(exponent)
        scale = math.log(2 / t) + log_gauss(nearest, t)
    return scale + math.log(total * (w - x) / y)
