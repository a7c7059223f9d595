"""σ, the horizon, the logarithm and minima are dealt with here, not in laws or samplers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._conditioning.given import Given  # laws stored by 0.1.0 look for it here
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.problem import FAR, FREE, NEAR, OUTWARD, Problem, Side
from bridgeviz._processes import Process

FARTHEST = 1e6  # in σ√T; beyond it, log-densities lose too many digits
WIDTHS = 1e-4, 1e4  # likewise, for the distance between the two sides


def reduce(given: Given) -> tuple[Problem, Frame]:
    process, name = given.process, given.names[NEAR]
    unit, wall = process.sigma * math.sqrt(given.horizon), getattr(given, name)
    if not 1e-150 < unit < 1e150:
        raise ValueError(f"sigma={process.sigma}: sigma·√horizon must lie within 1e-150 and 1e150")
    origin = wall if isinstance(wall, float) else given.start
    frame = process._frame(origin, -unit if name == "maximum" else unit)
    points = given.points
    values = (frame.inward(np.array(list(points.values()))) + 0.0).tolist()
    times = [t / given.horizon for t in points]
    if given.end is None:
        times, values = [*times, 1.0], [*values, math.nan]
    sides = _side(given, frame, NEAR), _side(given, frame, FAR)
    problem = _with_drift(Problem(tuple(times), tuple(values), sides), given, frame)
    reach = abs(problem.reached(NEAR)) + abs(problem.reached(FAR)) + abs(problem.drift) + 10
    if not problem.gaussian and 0 < problem.rate < 1e-7 / reach / reach:
        problem = replace(problem, rate=0.0)  # no chance moves by more than that
    check_sizes(problem, 1e100 if problem.gaussian else FARTHEST)
    return problem, frame


def _side(given: Given, frame: Frame, side: int) -> Side:
    name = given.names[side]
    if getattr(given, name) is None:
        return FREE[side]
    span = given.span(name)
    inmost, outmost = span if name == "maximum" else span[::-1]
    inner, outer = (frame.inward(np.array([inmost, outmost])) + 0.0).tolist()
    if isinstance(getattr(given, name), float):
        return Side(outer, outer)
    if not abs(outer - inner) > 1e-9 * (1 + abs(inner)):
        raise ValueError(
            f"{name}={getattr(given, name)}: this range is too narrow to resolve; give a number"
        )
    already_reached = inmost in given.points.values()
    out_of_reach = OUTWARD[side] * outer > 1e110
    free = FREE[side]
    return Side(free.inner if already_reached else inner, free.outer if out_of_reach else outer)


def check_sizes(problem: Problem, limit: float = FARTHEST) -> None:
    known = np.array(problem.known)
    with np.errstate(invalid="ignore", over="ignore"):
        jumps = np.abs(np.diff(known)) / np.sqrt(problem.lengths[: len(known) - 1])
    width = problem.reached(FAR) - problem.reached(NEAR)
    if not all(size <= limit for size in (width, abs(problem.drift), *jumps)):
        raise TooExtremeError(f"the numerics hold distances up to {limit:g} sigma·√horizon")
    room = problem.sides[FAR].outer - problem.sides[NEAR].outer
    if room < WIDTHS[0] or (problem.flags == 3 and width > WIDTHS[1]):
        least, most = WIDTHS
        raise TooExtremeError(f"its extrema must lie {least:g} to {most:g} sigma·√horizon apart")


def _with_drift(problem: Problem, given: Given, frame: Frame) -> Problem:
    process, pace = given.process, given.horizon / frame.scale
    if process._reversion is None:
        return replace(problem, field=_Field(process, frame, pace))
    rate = process._reversion * given.horizon
    if rate > 1e100:
        raise ValueError(f"kappa={process._reversion}: kappa·horizon must be below 1e100")
    if rate == 0 and given.end is not None:
        return problem  # a Brownian bridge does not depend on its drift
    return replace(problem, drift=process._drift_at(frame.origin) * pace, rate=rate)


@dataclass(frozen=True)
class _Field:
    """A process's drift, in the unit coordinate."""

    process: Process
    frame: Frame
    pace: float

    def __call__(self, r: Array, t: Array, check: bool) -> Array:
        drift = self.process._drift(self.frame.outward(r), t, check) * self.pace
        return np.where(np.abs(drift) < 1e50, drift, 1e50 if check else math.nan)
