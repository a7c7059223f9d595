"""Method 2's floor: how far from the wall its levels must reach."""

import math

import numpy as np
from scipy.special import expit

from bridgeviz._checks import Array
from bridgeviz._laws.theory import Passage

_MARGIN = 1.5


def floor(passage: Passage, delta: float) -> float:
    """A distance that a conditioned path crosses with a chance of at most about `delta`.

    The density of first passage to a remote level is the slope of the past's weight there: exactly
    so for a free Brownian path, and ever more nearly, the rarer the crossing, for the rest.
    """
    problem = passage.problem
    span = 7 + 2 * math.log1p(passage.speed)
    logits, spacing = np.linspace(-span, span, 57, retstep=True)
    t, left = expit(logits), expit(-logits)
    nearest = max(problem.start, problem.end or 0.0)
    nudge = 1e-3 / (math.sqrt(passage.steps) + passage.speed)

    def log_chance(levels: Array) -> Array:
        r, times, lefts = (part.ravel() for part in np.broadcast_arrays(levels.T, t, left))
        past, future = passage.past(times, r), passage.future(lefts, r)[::-1]
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = np.abs(passage.past(times, r - nudge) - past) / nudge
            logs = np.nan_to_num(past + future + np.log(slope), nan=-np.inf, posinf=-np.inf)
        flux = np.logaddexp.reduce(logs).reshape(-1, len(t)) + np.log(t * left * spacing)
        return np.logaddexp.reduce(flux, axis=1) - passage.log_total + math.log(_MARGIN)

    low, high = nearest, passage.bounds[1]
    for _ in range(3):
        levels = np.linspace(low, high, 9)
        likely = np.flatnonzero(log_chance(levels[None, 1:-1]) > math.log(delta))
        last = likely[-1] + 1 if len(likely) else 0
        low, high = levels[last], levels[last + 1]
    return float(high)
