"""When a Brownian path touches its wall, and where an open one ends.

Both are drawn by inverting a distribution function, so they move smoothly with the parameters.
"""

import math

from bridgeviz._numerics.jit import subroutine
from bridgeviz._numerics.special import LOG_ROOT_2PI, excess, log_gauss, log_tail, tail

_GUESS = 1.6  # set by trial, so that the first guess is near; the root does not depend on it
_FAR = 20  # from this ρ on, exp(2ab) could overflow, and the image comes from the hazard rate
_CLOSE = 0.02  # after a step of Halley's this small, what remains is of the third order
_CLOSE_LOG = 1e-6  # likewise one of Newton's, and the second


@subroutine
def peak_share(r: float, s: float, gap: float, noise: float) -> float:
    """The share of `gap` after which a bridge from r to s touches 0, from one normal draw.

    With a, b = r, s over √gap, z = (a(1−θ) − bθ)/√(θ(1−θ)) has the density φ(z)(1 + kz/ρ), where
    k = (b − a)/(b + a) and ρ = √(z² + 4ab). Its CDF is Φ(z) − k·e^(2ab)·Φ(−ρ).
    """
    if r == 0 or s == 0:
        return 0.0 if s > 0 or (r == 0 and noise > 0) else 1.0
    a, b = r / math.sqrt(gap), s / math.sqrt(gap)
    k, product = (b - a) / (b + a), 4 * a * b
    side = 1.0 if noise < 0 else -1.0  # solve in the nearer tail
    target, k = tail(abs(noise)), side * k
    z = side * noise + k / math.sqrt(_GUESS + product + noise * noise)
    low, high, boost = -10.0, 10.0, math.exp(min(product, _FAR * _FAR) / 2)
    for _ in range(80):
        rho = math.sqrt(z * z + product)
        density = math.exp(-z * z / 2 - LOG_ROOT_2PI)
        image = boost * tail(rho) if rho < _FAR else density / (rho + excess(rho))
        error, skew = tail(-z) - k * image - target, 1 + k * z / rho
        low, high = (low, z) if error > 0 else (z, high)
        step = error / (density * skew)
        step /= max(1 - step / 2 * (k * product / (rho * rho * rho * skew) - z), 0.5)  # Halley
        z -= step
        if abs(step) < _CLOSE * min(rho, 1.0):
            break
        if not low < z < high:
            z = (low + high) / 2
    z *= side
    half = (math.sqrt(z * z + product) + abs(z)) / 2
    return a * a / (a * a + half * half) if z > 0 else half * half / (half * half + b * b)


@subroutine
def _log_beyond(start: float, c: float, end: float) -> tuple[float, float]:
    """log P(an open path ends beyond `end`), up to a constant, and the hazard rate there."""
    y, x = start + end, start + c + end
    rest = excess(x) + y
    if start + c > 0:
        rate = excess(x) + x
        return math.log(rest / rate) - end * (start + c + end / 2), y * rate / rest
    above = log_tail(x)
    return above + math.log(rest), y * math.exp(log_gauss(x, 1.0) - above) / rest


@subroutine
def open_end(start: float, c: float, noise: float) -> float:
    """r at time 1, from one exponential draw: y = start + r has density ∝ y·exp(−(y + c)²/2).

    That is log-concave, so Newton's method on the log-survival function cannot fail.
    """
    x, target = start + c, _log_beyond(start, c, 0.0)[0] - noise
    room = 2 * noise + 1
    end = room / (x + math.sqrt(x * x + room)) if x > 0 else math.sqrt(room) - x
    for _ in range(100):
        value, hazard = _log_beyond(start, c, end)
        end += (value - target) / hazard
        if abs(value - target) < _CLOSE_LOG * noise + 1e-14:
            break
    return max(end, 0.0)
