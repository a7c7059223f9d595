"""Brownian and Ornstein-Uhlenbeck motion given no extremum, where every value is normal."""

import numpy as np
from scipy.special import exprel

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem


def transition(problem: Problem, step: Array, left: Array) -> tuple[Array, Array, Array]:
    """After a step from r, with `left` still to run, the law is N(carry·r + shift, deviation²)."""

    def free(t: Array) -> tuple[Array, Array, Array]:
        decay = -problem.rate * t
        return np.exp(decay), problem.drift * t * exprel(decay), t * exprel(2 * decay)

    carry, shift, variance = free(step)
    if problem.end is None:
        return carry, shift, np.sqrt(variance)
    onward, onward_shift, onward_variance = free(left)
    total = onward_variance + onward**2 * variance
    kept, gain = onward_variance / total, onward * variance / total
    shift = kept * shift + gain * (problem.end - onward_shift)
    return kept * carry, shift, np.sqrt(kept * variance)
