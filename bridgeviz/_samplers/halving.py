"""The one way to look closer at a path: halve a span, with noise that is keyed by the time.

A span's middle is the same whoever asks and in whatever order, so the halves, their halves and so
on form one tree that is never stored: a virtual Brownian tree. The path is straight on its leaves.
"""

import math

import numpy as np

from bridgeviz._numerics.jit import inline, inner
from bridgeviz._numerics.noise import Key, exponential, normal, stream
from bridgeviz._samplers.between import Noise
from bridgeviz._samplers.walls import Span, Walls, draw_point, from_nearer_wall, in_reach, walls_at

# A leaf's length, as a share of the time gone. A straight leaf misses a level by 0.58·√length
# (Broadie, Glasserman and Kou's shift), which is then 4e-6 of the path's spread.
_LEAF = 2.0**-34
_NARROW_LEAF = 1e-6  # or this share of the square of the width between the walls, if that is less
_LEAST_SHARE, _LEAST = 2.0**-50, 2.0**-160  # but no less than floats tell apart, and not 0
DEEPEST = 170  # more points than can wait to the right of a leaf


@inline
def is_leaf(span: Span, width: float) -> bool:
    finest = max(min(_LEAF * span.until, _NARROW_LEAF * width * width), _LEAST_SHARE * span.until)
    return not span.until - span.since > max(finest, _LEAST)


@inner
def middle(key: Key, span: Span, walls: Walls) -> tuple[float, float]:
    """The time and value of the path halfway through the span."""
    now, length = (span.since + span.until) / 2, span.until - span.since
    own, view = stream(key, int(np.float64(now).view(np.int64))), from_nearer_wall(span, walls)
    along = normal(own, 0)
    if view.two_walls or in_reach(view.start, view.end, length):
        noise = Noise(along, exponential(own, 2), exponential(own, 3))
        value = draw_point(span, walls, view, now, noise, stream(own, 0))
    else:  # nearly always, so it is spared the rest of the noise
        value = (span.start + span.end + math.sqrt(length) * along) / 2
    low, high = walls_at(walls, now)
    return now, min(max(value, low), high)
