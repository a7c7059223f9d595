"""Closed forms for Brownian motion with one exact extremum. c is the drift towards the wall."""

import math

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem
from bridgeviz._laws.theory import Passage
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.special import excess, log_add, log_gauss, log_one_minus_exp, log_tail

TIE = 1e-30  # a tie with the wall is the limit of starting or ending this close to it


@kernel
def log_step(r: float, s: float, t: float) -> tuple[float, float]:
    """From r to s in time t: φ_t(r−s)(1 − e^(−2rs/t)) clear of the wall, 2h(r+s, t) touching it."""
    free, exponent = log_gauss(r - s, t), -2 * r * s / t
    return free + log_one_minus_exp(exponent), free + exponent + math.log(2 * (r + s) / t)


@kernel
def log_open(r: float, t: float, c: float) -> tuple[float, float, float]:
    """From r for a time t: the chance to stay clear, the density to touch, the chance to cross."""
    rho, gamma = r / math.sqrt(t), c * math.sqrt(t)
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
    if ratio > -1e-5:
        ratio = -2 * rho * excess(gamma)
    touch = image + math.log(2 * (excess(above) + rho) / math.sqrt(t))
    return direct + log_one_minus_exp(ratio), touch, min(log_add(log_tail(-below), image), 0.0)


@kernel
def _from_point(origin: float, t: Array, r: Array) -> Array:
    out = np.empty((2, len(r)))
    for i in range(len(r)):
        out[0, i], out[1, i] = log_step(origin, r[i], t[i])
    return out


@kernel
def _to_open_end(c: float, t: Array, r: Array) -> Array:
    out = np.empty((2, len(r)))
    for i in range(len(r)):
        clear, touch, _ = log_open(r[i], t[i], c) if t[i] > 0 else (0.0, -math.inf, 0.0)
        undo_drift = c * (c * t[i] / 2 - r[i])
        out[0, i], out[1, i] = clear + undo_drift, touch + undo_drift
    return out


class BrownianPassage(Passage):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._start = max(problem.start, TIE)
        far = abs(problem.drift) if problem.end is None else problem.end
        self.speed = self._start + far
        self.bounds = 0.0, self.speed + 50
        self.log_total = float(self.future(np.ones(1), np.array([self._start]))[1, 0])

    def past(self, t: Array, r: Array) -> Array:
        return _from_point(self._start, t, r)

    def future(self, left: Array, r: Array) -> Array:
        if self.problem.end is None:
            return _to_open_end(-self.problem.drift, left, r)
        return _from_point(max(self.problem.end, TIE), left, r)
