"""Leaving an interval with no horizon, for Brownian motion with a constant drift c.

Given the side, the time does not depend on the sign of c. Its density is the flux into that wall
with no drift, times exp(−c²t/2), and is tabulated over log t.
"""

import math
from functools import partial

import numpy as np
from scipy.special import exprel

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.exit import Arrival, Exit
from bridgeviz._laws.families import Tabulated
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.mixture import Chance
from bridgeviz._laws.problem import FREE, NEAR, Problem, Side
from bridgeviz._numerics.density import DEPTH, Density


def leave(drift: float, low: float, high: float) -> Exit:
    """For dY = drift dt + dW from 0, and finite levels on both sides of it."""
    return Exit(_arrival(-drift, high, -low), _arrival(drift, -low, high), never=0.0)


def _arrival(drift: float, behind: float, ahead: float) -> Arrival:
    width = behind + ahead
    pace = abs(drift) * width  # lengths are now in widths, and times in widths²
    if not (pace < 1e10 and 1e-150 < width < 1e150 and ahead > 1e-20 * width):
        raise TooExtremeError("the levels, the drift and sigma differ by too many powers of ten")
    speed = abs(drift)  # the odds against this side, with the drift towards it:
    odds = ahead * exprel(-2 * speed * ahead) / (behind * exprel(-2 * speed * behind))
    log_chance = 2 * min(drift, 0) * ahead - math.log1p(odds * math.exp(-2 * speed * behind))
    distance = min(ahead / width, 1 - 1e-12)
    sides = Side(FREE[NEAR].inner, 0.0), Side(-math.inf, 1.0)
    theory = BrownianTheory(Problem((0.0, 1.0), (distance, math.nan), sides))
    log_density = partial(_log_density, theory, pace)
    scan = np.linspace(2 * math.log(distance / (DEPTH + math.sqrt(pace * distance))) - 3, 4, 65)
    # A start next to the level has its moments far out in the tail.
    depth, tolerance = DEPTH - math.log(distance), max(1e-10, 1e-15 * pace)
    table = Density(log_density, scan, depth=depth, tolerance=tolerance, walled=False)
    time = Tabulated(table, Frame(width * width, 1.0, geometric=True), (0.0, math.inf))
    return Chance(log_chance), time


def _log_density(theory: BrownianTheory, pace: float, log_t: Array) -> Array:
    t, distance = np.exp(np.clip(log_t, -600, 600)), theory.problem.start
    with np.errstate(over="ignore"):
        return theory.from_start(0, t, 0.0)[0] + (pace * distance - pace * pace * t / 2) + log_t
