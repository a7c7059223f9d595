"""Leaving an interval, for dY = A(Y) dt + dW from 0, with any drift A.

With the scale function S, a path leaves (low, high) at the top with the chance
S(low, 0)/S(low, high). The time comes from its Laplace transform. The lower side is the upper one
of −Y. Each answer is found twice, the second time from new samples of the drift on cells of half
the width, and so on until the two agree.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.exit import NO_ARRIVAL, Exit, cut_off
from bridgeviz._laws.hitting.cells import MOST_CELLS, Cells, cells_to
from bridgeviz._laws.hitting.laplace import Inverted
from bridgeviz._laws.hitting.resolution import Drift
from bridgeviz._laws.hitting.transform import CellTransform
from bridgeviz._laws.mixture import Chance

_NAMES = "lower", "upper"
_TOLERANCE = 1e-5  # between two meshes, in the log of a chance; the finer errs by a sixteenth
_CEILING = 240.0  # a wall on a hill this high bends a steady drift's tail only past exp(−800)
_REACH = 6.0  # in √T: a way out this long and back weighs exp(−72), whatever the drift
_HARMLESS = 1e-8  # the chance with which paths may get to a fault of the drift
_HOPELESS = -1e7  # with this log-chance, rounding errors swamp a side's time
_DECADES = 3, 17  # of s that are compared: below 1/width², and above 1/distance²
_DEEPEST = 50  # meshes need not agree on an early tail below exp(−50)


def leave(
    drift: Drift,
    low: float,
    high: float,
    horizon: float = math.inf,
    outward: Callable[[Array], Array] = np.positive,
) -> Exit:
    """`drift` may be NaN or infinite where no path gets. `outward` gives places for messages."""
    lengths = -low, high
    if min(lengths) == math.inf:
        return Exit(NO_ARRIVAL, NO_ARRIVAL)
    drifts, found, ceiling = (lambda y: -drift(-y), drift), {}, _CEILING
    for side in np.argsort(lengths).tolist():
        reach = _REACH * math.sqrt(horizon)
        found[side] = cells_to(drifts[side], lengths[side], min(lengths), reach, ceiling)
        ceiling += found[side].heights().max() * (1 + 1e-9) + max(0, -math.log(min(lengths)))
    sides = [found[0], found[1]]
    for side in np.argsort([len(cells.edges) for cells in sides]).tolist():
        cells = sides[side]
        if cells.fault and (len(cells.edges) == 1 or _chance_at(sides, side, horizon) > _HARMLESS):
            x = outward(cells.edges[-1:] * (2 * side - 1))[0]
            raise TooExtremeError(
                f"{cells.fault.format(x=f'{round(x, 9) + 0:.6g}')}, and paths can get there; "
                f"stop them with a level short of it, as {_NAMES[side]}=",
                _NAMES[side],
            )
    if horizon == math.inf:
        sides = [replace(cells, beyond=math.inf) if cells.fault else cells for cells in sides]
    ever = _exit(_converged(sides))
    return ever if horizon == math.inf else cut_off(ever, horizon)


def _log_chances(sides: list[Cells]) -> list[float]:
    lower, upper = (cells.log_scale() for cells in sides)
    if lower == upper == math.inf:
        return [-math.inf, -math.inf]
    return [-float(np.logaddexp(0, gap)) for gap in (lower - upper, upper - lower)]


def _time(sides: list[Cells], side: int, log_chance: float) -> Inverted:
    ahead, behind = sides[side], sides[1 - side]
    widths = np.append(behind.steps[0][::-1], ahead.steps[0])
    drifts = np.append(-behind.steps[1][::-1], ahead.steps[1])
    start, beyond = len(behind.steps[0]), (float(behind.beyond), float(ahead.beyond))
    return Inverted(CellTransform(widths, drifts, start, beyond, log_chance, behind.power))


def _chance_at(sides: list[Cells], side: int, horizon: float) -> float:
    """Of getting to the end of one side's cells."""
    log_chance = _log_chances(sides)[side]
    if log_chance < math.log(_HARMLESS):
        return 0.0
    return math.exp(log_chance) * _time(sides, side, log_chance).cdf(horizon)


def _exit(sides: list[Cells]) -> Exit:
    logs = _log_chances(sides)
    arrivals = [
        (Chance(log), _time(sides, side, log)) if cells.reached and log > _HOPELESS else NO_ARRIVAL
        for side, (cells, log) in enumerate(zip(sides, logs, strict=True))
    ]
    missed = [log for cells, log in zip(sides, logs, strict=True) if not cells.reached]
    never = 0.0 if len(missed) == 2 else max(missed, default=-math.inf)
    return Exit(arrivals[0], arrivals[1], Chance(never))


def _converged(sides: list[Cells]) -> list[Cells]:
    coarse = _fingerprint(sides)[0]
    while sum(len(cells.edges) for cells in sides) < 4 * MOST_CELLS:
        sides = [cells.halved() for cells in sides]
        fine, scale, rounding = _fingerprint(sides)
        if len(fine) == len(coarse) and (abs(fine - coarse) <= _TOLERANCE * scale + rounding).all():
            return sides
        coarse = fine
    raise TooExtremeError("the drift is too rough: the answer does not settle as it is refined")


def _fingerprint(sides: list[Cells]) -> tuple[Array, Array, Array]:
    """Each level's log-chance and the log of its transform, with scales and rounding errors."""
    values, scales, roundings = [np.zeros(0)], [np.zeros(0)], [np.zeros(0)]
    if any(np.isnan(cells.steps[1]).any() for cells in sides):
        raise TooExtremeError("drift returned nan or an infinite value where paths can get")
    for side, log_chance in enumerate(_log_chances(sides)):
        if not (sides[side].reached and log_chance > _HOPELESS):
            continue
        distance, widest = sides[side].edges[-1], max(cells.edges[-1] for cells in sides)
        exponents = np.clip(
            -2 * np.log10([min(widest, 1e6 * max(distance, 1)), distance]), -280, 260
        )
        s = 10 ** np.arange(exponents[0] - _DECADES[0], exponents[1] + _DECADES[1])
        found = _time(sides, side, log_chance)._transform(s * (1 + 1e-20j))
        # The rate function: how far out in the early tail each s looks, in logs.
        depth = np.abs(found.real - 1e20 * found.imag)
        share = np.where(depth < _DEEPEST, np.minimum(np.abs(found.real), 1) + depth, np.inf)
        climb = np.maximum(np.diff(sides[side].heights()), 0).sum()
        rounding = 1e-13 * (np.abs(found.real) - log_chance + climb)
        values += [np.array([log_chance]), found.real]
        scales += [np.ones(1), share]
        roundings += [rounding[:1], rounding]
    return np.concatenate(values), np.concatenate(scales), np.concatenate(roundings)
