"""Brownian and Ornstein-Uhlenbeck motion given no extremum, where every value is normal."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from bridgeviz._checks import Array
from bridgeviz._laws.problem import Problem


class NormalStep(NamedTuple):
    """The value is N(carry·earlier + gain·later + shift, deviation²)."""

    carry: Array
    gain: Array
    shift: Array
    deviation: Array


def free_step(problem: Problem, elapsed: Array) -> NormalStep:
    """The law of a value, given one that is `elapsed` earlier."""
    decay = -problem.rate * elapsed
    shift, variance = problem.drift * elapsed * exprel(decay), elapsed * exprel(2 * decay)
    return NormalStep(np.exp(decay), np.zeros_like(decay), shift, np.sqrt(variance))


def bridge_step(problem: Problem, elapsed: Array, remaining: Array) -> NormalStep:
    """The same, given also one that is `remaining` later."""
    first, second = free_step(problem, elapsed), free_step(problem, remaining)
    total = second.deviation**2 + (second.carry * first.deviation) ** 2
    kept, gain = second.deviation**2 / total, second.carry * first.deviation**2 / total
    shift = kept * first.shift - gain * second.shift
    return NormalStep(kept * first.carry, gain, shift, np.sqrt(kept) * first.deviation)


def step_towards(
    problem: Problem, elapsed: Array, remaining: Array, later: Array
) -> tuple[Array, Array, Array]:
    """Carry, shift and deviation of a step towards known values, or towards open ends at NaN."""
    free, tied = free_step(problem, elapsed), bridge_step(problem, elapsed, remaining)
    is_open = np.isnan(later)
    return (
        np.where(is_open, free.carry, tied.carry),
        np.where(is_open, free.shift, tied.shift + tied.gain * later),
        np.where(is_open, free.deviation, tied.deviation),
    )
