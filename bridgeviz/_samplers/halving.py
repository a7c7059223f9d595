"""The one way to look closer at a path: halve a chord, with noise that is keyed by the time.

A chord's middle is the same whoever asks and in whatever order, so the halves, their halves and so
on form one tree that is never stored: a virtual Brownian tree. The path is straight on its leaves.
"""

import math

import numpy as np

from bridgeviz._numerics.jit import inline, subroutine
from bridgeviz._numerics.noise import Key, exponential, normal, stream
from bridgeviz._samplers.between import Noise
from bridgeviz._samplers.walls import Chord, Walls, draw_point, from_nearer_wall, in_reach, walls_at

# A leaf's length, as a share of the time gone. A straight leaf misses a level by 0.58·√length
# (Broadie, Glasserman and Kou's shift), which is then 4e-6 of the path's spread.
_LEAF = 2.0**-34
_NARROW_LEAF = 1e-6  # or this share of the square of the width between the walls, if that is less
_LEAST_SHARE, _LEAST = 2.0**-50, 2.0**-160  # but no less than floats tell apart, and not 0
DEEPEST = 170  # more points than can wait to the right of a leaf


@inline
def is_leaf(chord: Chord, width: float) -> bool:
    finest = max(min(_LEAF * chord.until, _NARROW_LEAF * width * width), _LEAST_SHARE * chord.until)
    return not chord.until - chord.since > max(finest, _LEAST)


@subroutine
def middle(key: Key, chord: Chord, walls: Walls) -> tuple[float, float]:
    """The time and value of the path halfway through the chord."""
    now, length = (chord.since + chord.until) / 2, chord.until - chord.since
    own, apart = stream(key, int(np.float64(now).view(np.int64))), from_nearer_wall(chord, walls)
    along = normal(own, 0)
    if apart.two_walls or in_reach(apart.start, apart.end, length):
        noise = Noise(along, exponential(own, 2), exponential(own, 3))
        value = draw_point(chord, walls, apart, now, noise, stream(own, 0))
    else:  # nearly always, so it is spared the rest of the noise
        value = (chord.start + chord.end + math.sqrt(length) * along) / 2
    low, high = walls_at(walls, now)
    return now, min(max(value, low), high)
