"""When a conditioned path first leaves an interval, whose levels may move.

It leaves at a level at time t with the density

    flux of the past that stayed inside, into that level × the law's own future from it / total.

That past is a theory of its own, with the interval as its walls. At a distance ε from a wall, a
weight is 2ε times the flux into it. Where a level jumps inwards, the paths beyond it leave at once.

If nothing is known but the start, every future counts, and paths simply stop at the levels. The
drift beyond those is then never asked for.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.barrier import Barrier, after
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.lattice.mesh import APART, MOST_CELLS, steps_apart
from bridgeviz._laws.lattice.solve import fits, least_steps, solve, steps_at
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, FREE, NEAR, OUTWARD, TIE, Problem, Side
from bridgeviz._laws.tables import over_time
from bridgeviz._laws.theory import Moment, Theory
from bridgeviz._numerics.density import Table, refine

Interval = tuple[float | Barrier, float | Barrier]

_CERTAIN = 1e-9  # a smaller chance to stay is within the error of any theory
_EMPTIED = 14  # in w²: after so long, exp(−69) of the paths are left between walls w apart
_UNBALANCED = 5e-4  # a few times the error of a lattice; beyond it, an exit is refused
_OF_CHANCE = 1e-5  # the tolerance of one chance, which is below the error of a lattice


class Leaving(NamedTuple):
    times: tuple[float, ...]  # between which each table lies
    tables: list[list[Table]]  # for each side, one for each stretch in which it can happen
    atoms: list[dict[float, float]]  # for each side, the chance to leave just at some times
    staying: float  # the chance never to leave, found on its own; NaN if that is not needed

    def balanced(self, total: float) -> tuple[float, float]:
        """A factor for chances of leaving that add up to `total`, and the chance never to leave."""
        staying = max(1 - total, 0) if math.isnan(self.staying) else self.staying
        if not abs(total + staying - 1) < _UNBALANCED:
            raise TooExtremeError(f"the chances to leave and to stay add up to {total + staying:g}")
        staying *= staying > _CERTAIN
        return 1 / (total + staying), staying / (total + staying)


def leave(problem: Problem, law: Callable[[], Theory], interval: Interval) -> Leaving:
    """The start lies inside. `law` gives the problem's own theory."""
    levels = [_moving(level) for level in interval]
    within = _staying_inside(problem, interval)
    if within.brownian:
        theory = law()
        inside: Theory = BrownianTheory(within)
    elif problem.free and len(problem.known) == 1:
        within = replace(_until_empty(within, problem, least_steps(problem)), stopped=True)
        theory = inside = _covering(solve(within), interval)
    else:
        own = solve(problem) if problem.brownian else law()
        assert isinstance(own, Lattice)
        theory = _covering(own, interval)
        inside = _lattice(theory, _until_empty(within, problem, theory.steps), levels)
    tables = [
        [
            over_time(theory, k, partial(_log_flux, theory, inside, level), like=inside.problem)
            for k in range(len(inside.problem.lengths))
            if level.values.max() >= theory.bounds[0] and level.values.min() <= theory.bounds[1]
        ]
        for level in levels
    ]
    atoms = [_atoms(theory, inside, levels[side], side) for side in (NEAR, FAR)]
    certain = inside.problem.times[-1] < 1 or _must_leave(problem, levels)
    if certain or within.brownian:
        return Leaving(theory.problem.times, tables, atoms, 0.0 if certain else math.nan)
    staying = _chance(theory, inside, 1.0, *within.room_at(np.ones(())))
    return Leaving(theory.problem.times, tables, atoms, staying)


def _moving(level: float | Barrier) -> Barrier:
    return level if isinstance(level, Barrier) else Barrier.level(level)


def _must_leave(problem: Problem, levels: list[Barrier]) -> bool:
    return (
        problem.reached(NEAR) <= levels[NEAR].values.min()
        or problem.reached(FAR) >= levels[FAR].values.max()
    )


def _log_flux(theory: Theory, inside: Theory, level: Barrier, when: Moment) -> Array:
    problem = inside.problem
    now = problem.moment(when.stretch, problem.times[when.stretch] + when.elapsed)
    r = level.at(now)
    alive = (when.elapsed <= problem.lengths[when.stretch]) & np.isfinite(r)
    r, when = r[alive], Moment(when.stretch, when.elapsed[alive], when.remaining[alive])
    found = np.full(len(alive), -math.inf)
    found[alive] = theory.log_whole(inside.past(when, r), theory.future(when, r))
    return found - math.log(2 * TIE)


def _atoms(theory: Theory, inside: Theory, level: Barrier, side: int) -> dict[float, float]:
    found = {}
    for t in level.jumps[level.jumps <= inside.problem.times[-1]]:
        before, later = level.at(t), level.at(after(t))
        low, high = (before, later) if side == NEAR else (later, before)
        found[float(t)] = _chance(theory, inside, t, low, high)
    return found


def _chance(theory: Theory, inside: Theory, t: float, low: Array, high: Array) -> float:
    """To have stayed inside until just before t, and to lie between two levels then."""
    problem = theory.problem
    k = int(np.searchsorted(problem.times, t)) - 1
    when = Moment(k, np.array(t - problem.times[k]), np.array(problem.times[k + 1] - t))
    if when.remaining == 0 and not math.isnan(known := problem.values[k + 1]):
        log = theory.log_whole(inside.past(when, known), theory.after[k]) - theory.log_total
        return math.exp(log) if low <= known <= high else 0.0
    least, most = (-math.inf, math.inf) if problem.stopped else problem.room_at(np.array(t))
    walls = [inside.problem.wall_at(side, np.array(t)) for side in (NEAR, FAR)]
    low = np.max([low, least, walls[NEAR], inside.bounds[NEAR]])
    high = np.min([high, most, walls[FAR], inside.bounds[FAR]])
    if not low < high:
        return 0.0

    def log_density(r: Array) -> Array:
        return theory.log_whole(inside.past(when, r), theory.future(when, r)) - theory.log_total

    kinks = np.clip([*problem.sides[NEAR], *problem.sides[FAR], *problem.known], low, high)
    edges = np.union1d(np.linspace(low, high, 17), kinks)
    return math.exp(Table(*refine(log_density, edges, _OF_CHANCE)).log_mass)


def _staying_inside(problem: Problem, interval: Interval) -> Problem:
    """Up to the first known point that is not inside. A flag beyond a level is not set yet."""
    sides, barriers = list(problem.sides), list(problem.barriers)
    for side, (level, out) in enumerate(zip(interval, OUTWARD, strict=True)):
        inner, outer = sides[side]
        if isinstance(level, Barrier):
            barriers[side] += (level,)
        else:
            inner = inner if out * inner < out * level else FREE[side].inner
            sides[side] = Side(inner, out * min(out * level, out * outer))
    within = replace(problem, sides=(sides[0], sides[1]), barriers=(barriers[0], barriers[1]))
    times = np.array([problem.times, after(problem.times)])
    lows, highs = (_moving(level).at(times) for level in interval)
    inside, count = (lows < problem.values) & (problem.values < highs), 1
    while count < len(problem.lengths) and inside[:, count].all():
        count += 1
    return replace(
        within, times=problem.times[: count + 1], values=(*problem.values[:count], math.nan)
    )


def _until_empty(within: Problem, law: Problem, steps: int) -> Problem:
    """Cut short where the interval is so narrow that every path has left."""
    last = within.times[-1]
    edges = np.union1d(np.geomspace(1e-12, last, 200), np.linspace(0, last, 4097))
    t = (edges[1:] + edges[:-1]) / 2
    own, outer = ((each.wall_at(FAR, t) - each.wall_at(NEAR, t)) ** 2 for each in (within, law))
    narrow = (own * steps < 1) & (own < outer / 4)  # so that the drift has no say
    spent = np.cumsum(np.where(narrow, np.diff(edges) / np.maximum(own, 1e-300), 0))
    if spent[-1] < _EMPTIED:
        return within
    until = float(edges[1 + np.searchsorted(spent, _EMPTIED)])
    count = int(np.searchsorted(within.times[:-1], until))
    values = *within.values[:count], math.nan
    return replace(within, times=(*within.times[:count], until), values=values)


def _covering(lattice: Lattice, interval: Interval) -> Lattice:
    """The lattice, grown to serve the rare paths that go as far as a level beyond its extent."""
    problem, grown = lattice.problem, lattice
    for side, (level, out) in enumerate(zip(interval, OUTWARD, strict=True)):
        if isinstance(level, Barrier) or not math.isfinite(level):
            continue
        if out * lattice.extent[side] < out * level <= out * problem.loosest(side):
            sides = list(problem.sides)
            sides[side] = Side(level, sides[side].outer)
            with suppress(TooExtremeError):  # its chance is then given as 0, and is below 1e-10
                reaching = replace(problem, sides=(sides[0], sides[1]), stopped=False)
                rare = solve(reaching, MOST_CELLS / 8)
                low, high = min(grown.bounds + rare.bounds), max(grown.bounds + rare.bounds)
                if fits(problem, high - low, steps := max(grown.steps, rare.steps)):
                    grown = Lattice(problem, low, high, steps)
                    grown.potential_steps = max(lattice.potential_steps, rare.potential_steps)
    return grown


def _lattice(law: Lattice, within: Problem, levels: list[Barrier]) -> Lattice:
    low, high = max(law.bounds[0], within.loosest(NEAR)), min(law.bounds[1], within.loosest(FAR))
    t = np.linspace(0, 1, 1 if within.steady else 17)
    places = np.concatenate([level.at(t) for level in levels])
    reached = (places >= low) & (places <= high)
    steep = steps_at(within, places[reached], np.tile(t, 2)[reached])
    # A flux is more sensitive to the potential than a value is, above all where that is steep.
    steps = math.ceil(
        max(law.steps, 2 * min(law.potential_steps, law.steps), 2 * min(steep, 2 * law.steps))
    )
    steps = math.ceil(max(steps, steps_apart(within, steps), APART / (high - low) ** 2))
    if not fits(within, high - low, steps):
        raise TooExtremeError("the levels lie too close to each other, or to a bound of a range")
    return Lattice(within, low, high, steps)
