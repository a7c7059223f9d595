"""From a theory's weights to tables of single numbers: a value, an extremum, and their times.

An extremum that is free or in a range is a mixture of exact ones:

    density of its level y = total weight with the extremum exactly at y / total weight,
    density of its time    = ∫ that·(the density of the time, given y) dy.

A time has one table for each stretch, over the logit of the share of the stretch that has passed.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import pairwise

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.lattice.mesh import MOST_CELLS
from bridgeviz._laws.lattice.solve import fits
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, Problem
from bridgeviz._laws.theory import Moment, Theory, log_sum
from bridgeviz._numerics import panels
from bridgeviz._numerics.density import DEPTH, Density, Table, refine

OverTime = Callable[[Moment], Array]

_LOGITS = np.sinh(np.linspace(-6, 6, 129))  # to within exp(−200) of an end; densest in the middle
_MOST_PANELS = 80  # of the levels that are mixed
# Set by trial, so that the laws of tests/reference hold to 5e-5; test_sweep.py tries them widely.
_SCAN = 129  # points at which a density is first looked at
_LOST_MASS = 2e-3  # a density that is off by more has missed a mode, and is refused
_OVER_LEVELS = 1e-4  # the tolerance of a table for which each level is a solve
_MIXED = 1e-5  # the error of a sum over a few levels
_CLOSED_FORM = 1e-8  # only a series has a tolerance below this
_ROUGH_PANEL = 0.05  # a polynomial that is so far off still has its integral right to 5e-6
_INMOST = 0.004  # the most mass in the panel next to a known point, where times crowd
_EDGE_SHARES = np.array([0.25, 0.5, 0.75, 0.95, 0.999, 1 - 1e-6, 1 - 1e-10])  # of first panels
_FEW_HALVINGS, _HALVINGS = np.array([2, 4, 6]), np.arange(1.3, 23, 1.3)  # of the inmost panel


def check_mass(tables: Iterable[Table]) -> None:
    mass = sum(math.exp(min(table.log_mass, 700)) for table in tables)
    if not abs(mass - 1) < _LOST_MASS:
        raise TooExtremeError(f"a density integrates to {mass:.6g}, not 1")


def value_table(theory: Theory, when: Moment, depth: float = DEPTH) -> Table:
    problem = theory.problem
    kinks = [side.inner for side in problem.sides]
    # Close to a known point the density is a spike, which an even scan could miss.
    now = problem.moment(when.stretch, problem.times[when.stretch] + when.elapsed)
    low, high = np.clip(problem.room_at(now), *theory.bounds)
    known = np.clip(problem.known[when.stretch :][:2], low, high)
    scan = np.union1d(np.linspace(low, high, _SCAN), known)
    log_density = partial(theory.log_value, when)
    table = Density(log_density, scan, kinks=kinks, depth=depth, tolerance=theory.tolerance)
    check_mass([table])
    return table


def level_table(theory: Theory, side: int, depth: float = DEPTH) -> Table:
    inmost, log_density = theory.problem.reached(side), partial(_log_level, theory, side)
    if isinstance(theory, Lattice):  # each level is a solve of its own
        table = Table(*refine(log_density, np.sort(_level_edges(theory, side)), _OVER_LEVELS))
    else:
        scan = np.sort(np.linspace(inmost, theory.bounds[side], _SCAN))
        table = Density(log_density, scan, depth=depth, tolerance=theory.tolerance)
    check_mass([table])
    return table


def _level_edges(theory: Lattice, side: int) -> Array:
    """The first panels over an extremum's level, from the inmost outwards."""
    width, steps = (
        theory.extent[FAR] - theory.extent[NEAR],
        max(theory.steps, theory.potential_steps),
    )
    if not fits(theory.problem, width, steps, MOST_CELLS / (8 if theory.problem.steady else 2)):
        raise TooExtremeError(
            "its drift is too strong for the law of an extremum that is not exact"
        )
    inmost = theory.problem.reached(side)
    return inmost + (theory.extent[side] - inmost) * np.array([0, 1 / 8, 1 / 4, 1 / 2, 1])


def _log_level(theory: Theory, side: int, levels: Array) -> Array:
    totals = [np.ravel(exact.log_total) for exact in theory.at_levels(side, levels.ravel(), True)]
    return np.concatenate(totals).reshape(levels.shape) - theory.log_total


def over_time(
    theory: Theory, stretch: int, log_weight: OverTime, tolerance: float = 0.0,
    like: Problem | None = None,
) -> Table:  # fmt: skip
    """The table of a time whose density, times the total, has this log.

    Its corners are those of the problem `like`, if that is not the theory's own.
    """
    log_density = partial(_of_logits, theory, stretch, log_weight)
    since, until = theory.problem.times[stretch:][:2]
    kinks = _corner_logits(like or theory.problem, since, until, depth=13)
    scan, tolerance = np.union1d(_LOGITS, kinks), max(tolerance, theory.tolerance)
    return Density(log_density, scan, kinks=kinks.tolist(), tolerance=tolerance, walled=False)


def _corner_logits(problem: Problem, since: float, until: float, depth: int) -> Array:
    """Edges for panels. Beside a barrier's jump a density can grow as 1/√t, so they close in."""
    jumps = [t for side in problem.barriers for barrier in side for t in barrier.jumps]
    around = np.outer([-1, 1], (until - since) / 4.0 ** np.arange(2, depth))
    times = np.concatenate([problem.corners, problem.breaks, np.add.outer(jumps, around).ravel()])
    times = np.unique(times[(times > since) & (times < until)])
    return np.log((times - since) / (until - times))


def _of_logits(theory: Theory, stretch: int, log_weight: OverTime, logits: Array) -> Array:
    when = Moment.at_logits(stretch, theory.problem.lengths[stretch], logits.ravel())
    return (log_weight(when) + when.log_pace() - theory.log_total).reshape(logits.shape)


def exact_time_tables(theory: Theory, side: int) -> list[Table]:
    stretches = range(len(theory.problem.lengths))
    tables = [over_time(theory, k, partial(theory.log_touch, side)) for k in stretches]
    check_mass(tables)
    return tables


def mixed_time_tables(theory: Theory, side: int, level: Callable[[], Table]) -> list[Table]:
    """For an extremum that is not exact. `level` gives the table of its level."""
    if isinstance(theory, Lattice):
        tables = _at_fixed_times(theory, side)
    else:
        levels, log_weights = _levels_to_mix(theory, side, level())
        (walled,) = theory.at_levels(side, levels, touched=False)
        mixed = partial(_mixed_touch, walled, side, log_weights)
        tolerance = 0.0 if _in_closed_form(theory) else _MIXED
        tables = [
            over_time(theory, k, mixed, tolerance) for k in range(len(theory.problem.lengths))
        ]
    check_mass(tables)
    return tables


def _in_closed_form(theory: Theory) -> bool:
    """Whether its weights are so precise, and so cheap, as to be worth many levels."""
    return theory.tolerance < _CLOSED_FORM


def _mixed_touch(walled: Theory, side: int, log_weights: Array, when: Moment) -> Array:
    return log_sum(walled.log_touch(side, when) + log_weights[:, None])


def _at_fixed_times(theory: Lattice, side: int) -> list[Table]:
    """The levels' lattices are too many to keep, so each is asked just once, for all times."""
    problem, first_edges = theory.problem, _level_edges(theory, side)
    inmost, reach = first_edges[0], first_edges[1] - first_edges[0]
    middle = np.linspace(-4, 4, math.ceil(8 * max(1, theory.speed / 3)) + 1)
    closest = np.abs(inmost + reach * 1e-5 - np.array(problem.known)).min() + 1e-20
    outer = np.arange(5.5, max(26, 8 - 2 * math.log(closest)), 2)
    logit_edges = [
        np.union1d([*-outer, *middle, *outer], _corner_logits(problem, since, until, depth=7))
        for since, until in pairwise(problem.times)
    ]
    moments = [
        Moment.at_logits(k, length, panels.nodes(logit_edges[k]).ravel())
        for k, length in enumerate(problem.lengths)
    ]
    log_weights = np.concatenate([_log_weights(each) for each in logit_edges])

    @cache
    def log_joint(level: float) -> Array:
        """The density of this level and of each logit, one stretch after another."""
        (walled,) = theory.at_levels(side, np.array([level]), touched=False)
        found = [walled.log_touch(side, when) + when.log_pace() for when in moments]
        return np.concatenate(found) - theory.log_total

    @np.vectorize
    def log_level(level: float) -> float:
        return float(log_sum(log_joint(level) + log_weights))

    edges, _ = refine(log_level, np.sort(first_edges), _ROUGH_PANEL)
    inner = 0 if side == FAR else -1  # the panel at `inmost`
    while inmost in problem.known:  # a level at a distance d from that point is touched within d²
        share = Table(edges, log_level(panels.nodes(edges))).masses.reshape(-1, panels.ORDER)[inner]
        quarterings = np.arange(1, math.log(max(share.sum() / _INMOST, 1), 4) + 1)
        width = np.diff(edges)[inner] * OUTWARD[side]
        if not len(quarterings) or len(edges) > _MOST_PANELS:
            break
        edges = np.union1d(edges, inmost + width / 4.0**quarterings)
    joint = np.array([log_joint(level) for level in panels.nodes(edges).ravel()])
    mixed = log_sum(joint + _log_weights(edges)[:, None]).reshape(-1, panels.ORDER)
    rows = np.split(mixed, np.cumsum([len(each) - 1 for each in logit_edges])[:-1])
    return [Table(each, row) for each, row in zip(logit_edges, rows, strict=True)]


def _log_weights(edges: Array) -> Array:
    """Of the quadrature on these panels."""
    return np.log(np.outer(np.diff(edges), panels.WEIGHTS)).ravel()


def _levels_to_mix(theory: Theory, side: int, level: Table) -> tuple[Array, Array]:
    """Quadrature nodes over the level, and the logs of their weights."""
    problem = theory.problem
    inmost = problem.reached(side)
    precise = _in_closed_form(theory)
    shares = _EDGE_SHARES[:: 1 if precise else 2]
    edges = np.append(inmost, level.ppf(1 - shares if side == NEAR else shares))
    if inmost in problem.known:  # a level at a distance d from that point is touched within d²
        halvings = _HALVINGS if precise else _FEW_HALVINGS
        edges = np.append(edges, inmost + (edges[1] - inmost) / 2.0**halvings)
    edges = np.unique(edges)
    for _ in range(40):  # halve each panel that misses some of the mass that the table finds in it
        levels, log_weights = panels.nodes(edges).ravel(), _log_weights(edges)
        masses = np.exp(log_weights + level.log_pdf(levels)).reshape(-1, panels.ORDER).sum(axis=1)
        rough = np.abs(masses - np.diff(level.cdf(edges))) > theory.tolerance
        if not rough.any() or len(edges) > _MOST_PANELS:
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
    return levels, log_weights
