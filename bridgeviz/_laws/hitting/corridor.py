"""Leaving an interval with no horizon, for Brownian motion with a constant drift c.

Each side is one cell of constant drift, so the transform is exact. Given the side, the time does
not depend on the sign of c.
"""

import math

import numpy as np
from scipy.special import exprel

from bridgeviz._checks import TooExtremeError
from bridgeviz._laws.exit import Exit, Way
from bridgeviz._laws.hitting.laplace import Inverted
from bridgeviz._laws.hitting.transform import CellTransform
from bridgeviz._laws.mixture import Chance


def leave(drift: float, low: float, high: float) -> Exit:
    """For dY = drift dt + dW from 0, and finite levels on both sides of it."""
    return Exit(_way(-drift, high, -low), _way(drift, -low, high), never=0.0)


def _way(drift: float, behind: float, ahead: float) -> Way:
    width, speed = behind + ahead, abs(drift)
    if not (speed * width < 1e10 and 1e-140 < width < 1e140 and min(ahead, behind) > 1e-140):
        raise TooExtremeError("the levels, the drift and sigma differ by too many powers of ten")
    odds = ahead * exprel(-2 * speed * ahead) / (behind * exprel(-2 * speed * behind))
    log_chance = -math.log1p(odds * math.exp(-2 * speed * behind))  # with the drift towards it
    transform = CellTransform(
        np.array([behind, ahead]), np.full(2, speed), 1, (0.0, 0.0), log_chance
    )
    return Chance(log_chance + 2 * min(drift, 0) * ahead), Inverted(transform)
