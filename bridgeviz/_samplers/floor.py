"""Method 2's floor: how far from the wall its levels must reach."""

import math

import numpy as np
from scipy.special import expit

from bridgeviz._checks import Array
from bridgeviz._laws.theory import Theory, Weights

_MARGIN = 1.5  # on the estimated chance of crossing; test_bayesian.py counts the crossings
_SPAN, _TIMES = 7, 57  # logits of time: to within 1e-3 of the ends, a quarter apart
_NUDGE = 1e-3  # of a step's reach, for a slope that needs three digits


def floor(theory: Theory, delta: float) -> float:
    """A distance that a conditioned path crosses with a chance of at most about `delta`.

    The density of first passage to a remote level is the slope of the past's weight there: exactly
    so for a free Brownian path, and ever more nearly, the rarer the crossing, for the rest.
    """
    problem = theory.problem
    span = _SPAN + 2 * math.log1p(theory.speed)
    logits, spacing = np.linspace(-span, span, _TIMES, retstep=True)
    t, left = expit(logits), expit(-logits)
    nearest = max(problem.known)
    nudge = _NUDGE / (math.sqrt(theory.potential_steps) + theory.speed)

    def log_chance(levels: Array) -> Array:
        r, times, lefts = (part.ravel() for part in np.broadcast_arrays(levels.T, t, left))
        past = by_state(theory.from_start(0, times, r))
        future = by_state(theory.to_end(0, lefts, r))[::-1]
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = np.abs(by_state(theory.from_start(0, times, r - nudge)) - past) / nudge
            logs = np.nan_to_num(past + future + np.log(slope), nan=-np.inf, posinf=-np.inf)
        flux = np.logaddexp.reduce(logs).reshape(-1, len(t)) + np.log(t * left * spacing)
        return np.logaddexp.reduce(flux, axis=1) - theory.log_total + math.log(_MARGIN)

    low, high = nearest, theory.bounds[1]
    for _ in range(3):
        levels = np.linspace(low, high, 9)
        likely = np.flatnonzero(log_chance(levels[None, 1:-1]) > math.log(delta))
        last = likely[-1] + 1 if len(likely) else 0
        low, high = levels[last], levels[last + 1]
    return float(high)


def by_state(weights: Weights) -> Array:
    """The logs for a wall that is missed, and for one that is touched."""
    return np.array([weights[0], weights[1]])
