"""σ, the horizon, the frame of values and minima are dealt with here, not in laws or samplers."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._conditioning.given import SAME_TIME, Given  # laws of 0.1.0 look for Given here
from bridgeviz._conditioning.time_change import PROBES, TimeChange, time_change
from bridgeviz._curve import Curve, Varying, at
from bridgeviz._laws.barrier import Barrier
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.problem import FAR, FREE, NEAR, OUTWARD, Problem, Side, nearest
from bridgeviz._processes import Process

FARTHEST = 1e6  # in σ√T; beyond it, log-densities lose too many digits
WIDTHS = 1e-4, 1e4  # likewise, for the distance between the two sides
_LEVELS = {"maximum": "below", "minimum": "above"}
_ROUGHEST = 1e-6  # in σ√T: the most by which a level's function may leave a chord between probes
_NO_PULL = 1e-7  # κT·reach² below this moves no chance by more
_SAME = 1e-9  # numbers that differ by a smaller share count as one
SAG = 1e-8  # in σ√T: the most by which a level's chords leave it, for its theory


class Units(NamedTuple):
    """The way between the user's values and times and the unit coordinate."""

    frame: Frame
    clock: TimeChange
    marks: Array  # the user's times of the known points and of the corners so far

    def marked(self, level: Varying) -> "Units":
        """With a curve's corners too. One that only rounding keeps from a mark is that mark."""
        marks, slack = self.marks, SAME_TIME * self.clock.horizon
        for t in level._corners() if isinstance(level, Curve) else ():
            if 0 < t < self.clock.horizon and np.abs(marks - t).min() > slack:
                marks = np.union1d(marks, t)
        return self._replace(marks=marks)

    def mark(self, t: Array) -> Array:
        """The nearest."""
        return self.marks[nearest(self.marks, t)]


def reduce(given: Given) -> tuple[Problem, Units]:
    process, name = given.process, given.names[NEAR]
    clock, wall = time_change(process._time_sigma, given.horizon), getattr(given, name)
    if not 1e-150 < clock.unit < 1e150:
        raise ValueError(f"sigma={process.sigma}: sigma·√horizon must lie within 1e-150 and 1e150")
    origin = wall if isinstance(wall, float) else given.start
    frame = process._frame(origin, -clock.unit if name == "maximum" else clock.unit)
    units = Units(frame, clock, np.unique([*given.points, given.horizon]))
    times = clock.inward(units.marks).tolist()
    values = _inward(given, frame, list(given.points.values())) + [math.nan] * (given.end is None)
    sides = _side(given, frame, NEAR), _side(given, frame, FAR)
    for curve in process._curves.values():
        units = units.marked(curve)
    problem = _with_drift(Problem(tuple(times), tuple(values), sides), given, units)
    for side in (NEAR, FAR):
        if curve := getattr(given, argument := _LEVELS[given.names[side]]):
            units, barriers = units.marked(curve), list(problem.barriers)
            barriers[side] = (barrier(argument, curve, problem, units),)
            problem = replace(problem, barriers=(barriers[NEAR], barriers[FAR]))
    reach = abs(problem.reached(NEAR)) + abs(problem.reached(FAR)) + abs(problem.drift) + 10
    if not problem.gaussian and 0 < problem.rate < _NO_PULL / reach / reach:
        problem = replace(problem, rate=0.0)
    check_sizes(problem, 1e100 if problem.gaussian else FARTHEST)
    return problem, units


def _inward(given: Given, frame: Frame, values: list[float]) -> list[float]:
    """Values that every path takes."""
    found = frame.inward(np.array(values)) + 0.0
    if not frame.linear and np.isinf(found).any():
        k = np.isinf(found).argmax()
        edge = frame.outward(found[k : k + 1])[0]
        raise ValueError(
            f"sigma must be smooth and above 0 from {frame.origin:g} to {values[k]:g}, which "
            f"every path reaches, but is not at x={edge:.6g}"
        )
    return found.tolist()


def _side(given: Given, frame: Frame, side: int) -> Side:
    name = given.names[side]
    if getattr(given, name) is None:
        return FREE[side]
    span = given.span(name)
    inmost, outmost = span if name == "maximum" else span[::-1]
    (inner,), outer = _inward(given, frame, [inmost]), frame.inward(np.array([outmost]))[0] + 0.0
    if isinstance(getattr(given, name), float):
        return Side(inner, inner)
    if not abs(outer - inner) > _SAME * (1 + abs(inner)):
        raise ValueError(
            f"{name}={getattr(given, name)}: this range is too narrow to resolve; give a number"
        )
    already_reached = inmost in given.points.values()
    out_of_reach = OUTWARD[side] * outer > 1e110
    free = FREE[side]
    return Side(
        free.inner if already_reached else inner, free.outer if out_of_reach else float(outer)
    )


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


def _with_drift(problem: Problem, given: Given, units: Units) -> Problem:
    process, (frame, clock, marks) = given.process, units
    each = [units.mark(curve._corners()) for curve in process._curves.values()]
    corners = clock.inward(np.unique(np.concatenate([[], *each])))
    problem = replace(problem, corners=tuple(corners[(corners > 0) & (corners < 1)].tolist()))
    general = replace(problem, field=_Field(process, units), varying=process._varies)
    t = np.zeros(1)
    if process._varies:
        t = np.append((marks[1:] + marks[:-1]) / 2, np.arange(0.5, PROBES) * (marks[-1] / PROBES))
        process._check_during(t)
    if process._reversion is None:
        return general
    rate = at(process._reversion, t) * clock.pace(t)
    if rate.max() > 1e100:
        raise ValueError(f"kappa={process._reversion}: kappa·horizon must be below 1e100")
    drift = process._drift(np.full_like(t, frame.origin), t) * (clock.pace(t) / frame.scale)
    if process._varies and any(np.ptp(x) > _SAME * (1 + abs(x[0])) for x in (drift, rate)):
        return general
    if rate[0] == 0 and given.end is not None:
        return problem  # a Brownian bridge does not depend on its drift
    return replace(problem, drift=float(drift[0]), rate=float(rate[0]))


@dataclass(frozen=True)
class _Field:
    """A process's drift, in the unit coordinate."""

    process: Process
    units: Units

    def __call__(self, r: Array, u: Array, check: bool) -> Array:
        frame, clock, _ = self.units
        t = clock.outward(u)
        with np.errstate(over="ignore", invalid="ignore"):
            drift = self.process._drift_in(frame, r, t, check) * (clock.pace(t) / frame.scale)
        return np.where(np.abs(drift) < 1e50, drift, 1e50 if check else math.nan)


def barrier(name: str, curve: Curve, problem: Problem, units: Units, sag: float = SAG) -> Barrier:
    """A moving level as a polyline that leaves it by at most `sag`. Its corners are marked."""
    frame, clock, _ = units
    own = curve._corners()
    own = own[(own > 0) & (own < clock.horizon * (1 + SAME_TIME))]
    exact = dict(zip(units.mark(own).tolist(), own.tolist(), strict=True))  # by their marks
    bent = units.mark(clock.outward(np.array(problem.corners)))
    parts = []
    for since, until in pairwise(np.unique([0, *exact, *bent, clock.horizon]).tolist()):
        first, last = clock.inward(np.array([since, until]))
        u = np.linspace(first, last, 3 + int(PROBES * (last - first)))
        t = np.clip(clock.outward(u), exact.get(since, since), exact.get(until, until))
        t[0], t[-1] = exact.get(since, since), exact.get(until, until)
        x = np.append(curve._at(t[:-1], name), curve._at(t[-1:], name, before=True))
        parts.append(_thinned(name, curve, t, u, frame.inward(x) + 0.0, sag))
    if clock.horizon in exact and curve.steps:  # it jumps at the very end
        last = frame.inward(curve._at(np.array([exact[clock.horizon]])))
        parts.append(np.array([[1.0], last, [0.0]]))
    return Barrier(*np.ascontiguousarray(np.concatenate(parts, axis=1)))


def _thinned(name: str, curve: Curve, t: Array, u: Array, r: Array, sag: float) -> Array:
    """The times, values and bends of enough vertices, from one corner to the next."""
    if np.isinf(r).all():
        return np.array([u[[0, -1]], r[[0, -1]], [0, 0]])
    r = np.clip(r, -FARTHEST, FARTHEST)  # where it leaves the process's values
    bends = np.pad(np.diff(r, 2), 1, "edge")
    bends[np.abs(bends) < 1e-14 * (1 + np.abs(r))] = 0  # rounding
    worst = float(np.abs(bends).max()) / 8  # the sag between two probes
    if curve.function is not None and worst > _ROUGHEST:
        raise ValueError(
            f"{name} is not smooth near t={t[np.abs(bends).argmax()]:.4g}: give a level that "
            "jumps or bends by its points"
        )
    stride = max(int(math.sqrt(sag / worst)), 1) if worst else len(r)
    kept = np.append(np.arange(0, len(r) - 1, stride), len(r) - 1)
    return np.array([u[kept], r[kept], bends[kept] / (u[1] - u[0]) ** 2])
