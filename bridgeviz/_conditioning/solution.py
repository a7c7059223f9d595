"""The theory of one law, in the user's units. Each part is computed when first asked for."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from bridgeviz._checks import Array, Indices, TooExtremeError, UnsupportedError
from bridgeviz._conditioning.given import SAME_TIME, Given
from bridgeviz._conditioning.reduce import SAG, barrier, check_sizes, reduce
from bridgeviz._curve import Curve, Varying, at
from bridgeviz._laws import tables
from bridgeviz._laws.barrier import Barrier
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.distribution import Atom, Distribution
from bridgeviz._laws.exit import NO_ARRIVAL, Arrival, Exit
from bridgeviz._laws.families import Normal, Tabulated
from bridgeviz._laws.gaussian import step_towards
from bridgeviz._laws.lattice.solve import solve
from bridgeviz._laws.leaving import Interval, leave
from bridgeviz._laws.mixture import Mixture
from bridgeviz._laws.problem import FAR, FREE, NEAR, OUTWARD, Problem, nearest
from bridgeviz._laws.theory import Moment, Theory
from bridgeviz._numerics.density import Table, rough_quantiles

_PATH_SAG = 1e-6  # for paths, whose cost grows with a level's vertices; no sample could show it
_DEVIATIONS = 9  # a table reaches so far into a normal tail, to exp(−40)
_MOST_SCALE = 15  # of a geometric frame, whose second moment lies 2·scale deviations further out


class Solution:
    def __init__(self, given: Given) -> None:
        self.given = given
        self.problem, self._units = reduce(given)
        self.frame, self._clock, _ = self._units
        self.times = np.array([0.0, *dict(given.through), given.horizon])  # where stretches meet
        self.bounds = given.span("minimum")[0], given.span("maximum")[1]
        # The moments of exp(scale·r) reach further into the tail than its quantiles.
        further = 2 * min(abs(self.frame.scale), _MOST_SCALE) * self.frame.geometric
        self._depth = (_DEVIATIONS + further) ** 2 / 2
        self._levels: dict[int, Table] = {}

    @cached_property
    def theory(self) -> Theory:
        return _theory_of(self.problem)

    def probability(self) -> float:
        problem = self.problem
        if problem.exact_flags or problem.free:
            return 0.0 if problem.exact_flags else 1.0
        log = float(self.theory.log_total)
        if len(problem.known) > 1:  # else all paths together weigh 1
            log -= float(_theory_of(replace(problem, sides=FREE, barriers=((), ()))).log_total)
        return math.exp(min(log, 0.0))

    def unit_time(self, t: Array) -> Array:
        return self._clock.inward(t)

    def user_time(self, u: Array) -> Array:
        return self._clock.outward(u)

    def known_at(self, t: Array) -> Array:
        """The known value at each time; NaN where there is none."""
        points = self.given.points
        times, values = np.array(list(points)), np.array(list(points.values()))
        closest = nearest(times, t)
        inner = (closest > 0) & (times[closest] < self.given.horizon)
        slack = SAME_TIME * self.given.horizon * inner
        return np.where(np.abs(t - times[closest]) <= slack, values[closest], math.nan)

    def _moment(self, stretch: int, t: Array) -> Moment:
        since, until = self.times[stretch : stretch + 2]
        return Moment(stretch, self._clock.between(since, t), self._clock.between(t, until))

    def _normal(self, when: Moment) -> tuple[Array, Array]:
        first, last = self.problem.values[when.stretch : when.stretch + 2]
        carry, shift, deviation = step_towards(
            self.problem, when.elapsed, when.remaining, np.array(last)
        )
        return carry * first + shift, deviation

    def value(self, t: float) -> Distribution:
        known = float(self.known_at(np.array(t)))
        if not math.isnan(known):
            return Atom(known)
        when = self._moment(int(np.searchsorted(self.times, t)) - 1, np.array(t))
        if self.problem.gaussian and self.frame.plain:
            mean, deviation = self._normal(when)
            return Normal(float(mean), float(deviation), self.frame)
        return Tabulated(
            tables.value_table(self.theory, when, self._depth), self.frame, self.bounds
        )

    def quantiles(self, t: Array, q: Array) -> Array:
        known, shares = self.known_at(t), q if self.frame.scale > 0 else 1 - q
        found = np.tile(known, (len(q), 1))
        stretches = np.where(np.isnan(known), np.searchsorted(self.times, t) - 1, -1)
        for stretch in np.unique(stretches[stretches >= 0]).tolist():
            some = stretches == stretch
            r = self._quantiles_within(stretch, t[some, None], shares)
            found[:, some] = np.clip(self.frame.outward(r), *self.bounds)
        return found

    def _quantiles_within(self, stretch: int, t: Array, shares: Array) -> Array:
        """Those of r, at a column of times."""
        if self.problem.gaussian:
            mean, deviation = self._normal(self._moment(stretch, t))
            return (mean + deviation * special.ndtri(shares)).T

        def log_density(rows: Indices, r: Array) -> Array:
            return self.theory.log_value(self._moment(stretch, t[rows]), r)

        now = self.problem.moment(stretch, self.unit_time(t[:, 0]))
        low, high = np.clip(self.problem.room_at(now), *self.theory.bounds)
        return rough_quantiles(log_density, low, high, len(t), shares)

    def _level(self, side: int) -> Table:
        if side not in self._levels:
            self._levels[side] = tables.level_table(self.theory, side, self._depth)
        return self._levels[side]

    def extremum(self, name: str) -> Distribution:
        side, span = self.given.names.index(name), self.given.span(name)
        return (
            Atom(span[0])
            if self.problem.exact(side)
            else Tabulated(self._level(side), self.frame, span)
        )

    def time_of(self, name: str) -> Distribution:
        side, last = self.given.names.index(name), len(self.times) - 1
        if ties := self.problem.ties(side):  # a point between two stretches can be met from both
            weights = {float(self.times[k]): 1 if k in (0, last) else 2 for k in ties}
            return Mixture(
                (weight / sum(weights.values()), Atom(t)) for t, weight in weights.items()
            )
        if self.problem.exact(side):
            return self._over_time(tables.exact_time_tables(self.theory, side))[1]
        level = partial(self._level, side)
        return self._over_time(tables.mixed_time_tables(self.theory, side, level))[1]

    def _over_time(self, found: list[Table], times: tuple[float, ...] = ()) -> Arrival:
        """The mass of a table for each stretch, or between other `times`, and their law."""
        ends = self.times if times in ((), self.problem.times) else self.user_time(np.array(times))
        logs = np.array([table.log_mass for table in found])
        total = np.logaddexp.reduce(logs)
        parts = [
            (
                math.exp(log - total),
                Tabulated(table, self._clock.axis(since, until), (since, until)),
            )
            for log, table, since, until in zip(logs, found, ends, ends[1:], strict=False)
            if log > total - 100
        ]
        return math.exp(total), parts[0][1] if len(parts) == 1 else Mixture(parts)

    def exit(self, lower: Varying, upper: Varying) -> Exit:
        given, problem = self.given, self.problem
        first = (float(at(level, np.zeros(()))) for level in (lower, upper))
        if at_once := Exit._at_once(given.start, *first):
            return at_once
        plain = problem.free and len(problem.known) == 1 and not problem.brownian
        if plain and isinstance(lower, float) and isinstance(upper, float):
            with suppress(TooExtremeError, UnsupportedError):  # the lattice may still serve it
                return given.process._exit_within(given.start, lower, upper, given.horizon)
        found = leave(problem, lambda: self.theory, self._interval(lower, upper))
        units, parts = self._units.marked(lower).marked(upper), []
        for over_time, atoms in zip(found.tables, found.atoms, strict=True):
            times = units.mark(self.user_time(np.array(list(atoms)))).tolist()
            at_jumps = zip(atoms.values(), map(Atom, times), strict=True)
            parts.append([self._over_time(over_time, found.times), *at_jumps])
        arrivals = [_together(each) for each in parts]
        scaling, never = found.balanced(arrivals[NEAR][0] + arrivals[FAR][0])
        near, far = ((chance * scaling, time) for chance, time in arrivals)
        return Exit(near, far, never) if self.frame.scale > 0 else Exit(far, near, never)

    def _interval(self, lower: Varying, upper: Varying, sag: float = SAG) -> Interval:
        """The NEAR and the FAR level. A number stays far enough off to be told from the start."""
        units, start = self._units.marked(lower).marked(upper), self.problem.start
        least = max(4 * math.ulp(start), 1e-20)
        found: list[float | Barrier] = []
        levels = [("lower", lower), ("upper", upper)][:: 1 if self.frame.scale > 0 else -1]
        for (name, level), out in zip(levels, OUTWARD, strict=True):
            if isinstance(level, Curve):
                found.append(barrier(name, level, self.problem, units, sag))
            else:
                r = float(self.frame.inward(np.array([level]))[0])
                found.append(out * max(out * r, out * start + least))
        return found[NEAR], found[FAR]

    def interval(self, lower: Varying, upper: Varying) -> list[float | tuple[Array, Array]]:
        """The same for paths, with a moving level as its vertices."""
        found = self._interval(lower, upper, sag=_PATH_SAG)
        return [(r.times, r.values) if isinstance(r, Barrier) else r for r in found]

    def outward(self, r: Array, out: Array | None = None) -> Array:
        """To the user's units, within what was given to the last bit."""
        problem = self.problem
        at_far_wall = r == problem.sides[FAR].outer if out is None else None
        x = self.frame.outward(r, out)
        if not (problem.exact(NEAR) and problem.sides[FAR] == FREE[FAR]):  # else r ≥ 0 sees to it
            np.clip(x, *self.bounds, out=x)
        if at_far_wall is not None and problem.exact(FAR):
            x[at_far_wall] = getattr(self.given, self.given.names[FAR])
        return x


def _together(parts: list[Arrival]) -> Arrival:
    parts = [part for part in parts if part[0] > 0]
    if len(parts) < 2:
        return parts[0] if parts else NO_ARRIVAL
    total = sum(chance for chance, _ in parts)
    return total, Mixture((chance / total, time) for chance, time in parts)


def _theory_of(problem: Problem) -> Theory:
    check_sizes(problem)
    return BrownianTheory(problem) if problem.brownian else solve(problem)
