"""How a potential V moves one point of a Brownian bridge, to first order.

A point that lies t₀ and t₁ from its neighbours moves by −V′·bow, where bow = t₀·t₁/2. A wall that
is within the point's own spread lessens that. Between two walls w apart a path soon forgets its
neighbours, and a point at the distance d from one moves by no more than −V′·d·(w − d)·w²/48.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline
from bridgeviz._numerics.panels import find


class Slopes(NamedTuple):
    """V′ at even spacing. Each field has a row for each period in which it does not vary."""

    low: Array  # the first place
    per_unit: Array  # 0 if there is no potential
    values: Array
    since: Array  # when each period begins


FLAT = Slopes(np.zeros(1), np.zeros(1), np.zeros((1, 1)), np.zeros(1))


@inline
def slope_at(slopes: Slopes, t: float, r: float) -> float:
    k = np.uint64(find(slopes.since, 0, len(slopes.since), t))
    place = max((r - slopes.low[k]) * slopes.per_unit[k] + 0.5, 0.0)
    return slopes.values[k, np.uint32(np.int32(min(place, slopes.values.shape[1] - 1.0)))]


@inline
def push(slope: float, room: float, bow: float, length: float, w: float) -> float:
    """For a point with this `room` to its nearer wall, whose neighbours are `length` apart.

    It blends the limits of no wall, one near wall and two near walls, and is within 3% of the
    potential's true effect on a corridor's CDF.
    """
    damped = 48 * bow / (w * w * (w - room)) if w < math.inf else 0.0
    room = min(room, 1.0)
    fading = math.sqrt(room * room + bow / length + damped * (damped + room) + 1e-300)
    return room * min(max(-slope * bow / fading, -0.5), 0.5)
