"""When a conditioned path first leaves an interval.

It leaves at a level at time t with the density

    flux of the past that stayed inside, into that level × the law's own future from it / total.

That past is a theory of its own, with the interval as its walls. At a distance ε from a wall, a
weight is 2ε times the flux into it.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.lattice.mesh import steps_apart
from bridgeviz._laws.lattice.solve import fits, steps_at
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, FREE, NEAR, TIE, Problem, Side
from bridgeviz._laws.tables import over_time
from bridgeviz._laws.theory import Moment, Theory
from bridgeviz._numerics.density import Table

Interval = tuple[float, float]


def must_leave(problem: Problem, interval: Interval) -> bool:
    return problem.reached(NEAR) <= interval[NEAR] or problem.reached(FAR) >= interval[FAR]


def exit_tables(theory: Theory, interval: Interval) -> list[list[Table]]:
    """For each side, a table for each stretch in which it can happen. The start lies inside."""
    possible = [theory.bounds[0] <= level <= theory.bounds[1] for level in interval]
    if not any(possible):
        return [[], []]
    problem = _staying_inside(theory.problem, interval)
    if isinstance(theory, Lattice):
        inside: Theory = _lattice(theory, problem, np.compress(possible, interval))
    else:
        inside = BrownianTheory(problem)

    stretches = range(len(inside.problem.lengths))
    return [
        [
            over_time(theory, k, partial(_log_flux, theory, inside, level))
            for k in stretches
            if is_possible
        ]
        for level, is_possible in zip(interval, possible, strict=True)
    ]


def _log_flux(theory: Theory, inside: Theory, level: float, when: Moment) -> Array:
    whole = theory.log_whole(inside.past(when, level), theory.future(when, level))
    alive = when.elapsed <= inside.problem.lengths[when.stretch]
    return np.where(alive, whole - math.log(2 * TIE), -math.inf)


def _staying_inside(problem: Problem, interval: Interval) -> Problem:
    """Up to the first known point that is not inside. A flag beyond a level is not set yet."""
    low, high = interval
    count = 1
    while count < len(problem.lengths) and low < problem.values[count] < high:
        count += 1
    walls = max(low, problem.sides[NEAR].outer), min(high, problem.sides[FAR].outer)
    near, far = (
        Side(own.inner if low < own.inner < high else free.inner, wall)
        for own, free, wall in zip(problem.sides, FREE, walls, strict=True)
    )
    times, values = problem.times[: count + 1], (*problem.values[:count], math.nan)
    return replace(problem, times=times, values=values, sides=(near, far))


def _lattice(law: Lattice, problem: Problem, levels: Array) -> Lattice:
    low = max(law.bounds[0], problem.sides[NEAR].outer)
    high = min(law.bounds[1], problem.sides[FAR].outer)
    # A flux is more sensitive to the potential than a value is, above all where that is steep.
    finer = (
        2 * min(law.potential_steps, law.steps),
        2 * min(steps_at(problem, levels), 2 * law.steps),
    )
    steps = math.ceil(max(law.steps, *finer))
    steps = math.ceil(max(steps, steps_apart(problem, steps), 16 / (high - low) ** 2))
    if (high - low) ** 2 * law.steps < 1:  # every path has left long before the end
        until = 14 * (high - low) ** 2
        count = int(np.searchsorted(problem.times[:-1], until))
        times = *problem.times[:count], min(until, problem.times[count])
        problem = replace(problem, times=times, values=(*problem.values[:count], math.nan))
    if not fits(problem, high - low, steps):
        raise TooExtremeError("the levels lie too close to each other, or to a bound of a range")
    return Lattice(problem, low, high, steps)
