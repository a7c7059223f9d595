"""One point of a Brownian bridge between two straight walls, level or slanted.

The distance from a straight wall is itself a Brownian bridge, so one wall needs nothing new. Nor do
two: with w(t) the width between them, distance/w(t) is a bridge in a strip of width 1, on the clock
∫dt/w² (Appell's transform). between.py draws the point there.
"""

import math
from typing import NamedTuple

from bridgeviz._numerics.jit import inline
from bridgeviz._numerics.noise import Key
from bridgeviz._samplers.between import Neighbours, Noise, above_wall, within_walls
from bridgeviz._samplers.polyline import Polyline, segment_at, value_on

OUT_OF_REACH = 25.0  # a line that a bridge would cross with a chance below exp(−25) is not crossed


class Chord(NamedTuple):
    """Two points of a path, with none drawn between them."""

    since: float
    until: float
    start: float
    end: float


class Walls(NamedTuple):
    since: float
    low: float  # at that time; infinite for no wall
    high: float
    low_tilt: float  # per unit of time
    high_tilt: float


class Distances(NamedTuple):
    """Of a chord from the nearer wall."""

    sign: float  # 1 from the low wall, −1 from the high one
    start: float  # of its ends
    end: float
    first_width: float  # and those of the other wall
    last_width: float
    two_walls: bool  # whether that is in reach


@inline
def in_reach(first: float, last: float, length: float) -> bool:
    """Whether a bridge whose ends lie so far from a straight line may cross it."""
    return 2 * first * last < OUT_OF_REACH * length


@inline
def walls_at(walls: Walls, t: float) -> tuple[float, float]:
    elapsed = t - walls.since
    return walls.low + walls.low_tilt * elapsed, walls.high + walls.high_tilt * elapsed


@inline
def walls_over(chord: Chord, low: float, high: float, moving: tuple[Polyline, Polyline]) -> Walls:
    """A moving wall that is in reach takes the place of the level one on its side."""
    near, far = moving
    low, low_tilt = _wall_over(chord, low, near)
    high, high_tilt = _wall_over(chord, high, far)
    return Walls(chord.since, low, high, low_tilt, high_tilt)


@inline
def _wall_over(chord: Chord, level: float, line: Polyline) -> tuple[float, float]:
    length = chord.until - chord.since
    if len(line.times) == 0 or length <= 0:
        return level, 0.0
    k = segment_at(line, chord.since + length / 2)
    first, last = value_on(line, k, chord.since), value_on(line, k, chord.until)
    if not in_reach(chord.start - first, chord.end - last, length):
        return level, 0.0
    return first, (last - first) / length


@inline
def from_nearer_wall(chord: Chord, walls: Walls) -> Distances:
    (low, high), (last_low, last_high) = walls_at(walls, chord.since), walls_at(walls, chord.until)
    sign, start, end = 1.0, chord.start - low, chord.end - last_low
    far_start, far_end = high - chord.start, last_high - chord.end
    if start + end > far_start + far_end:
        sign, start, end, far_start, far_end = -1.0, far_start, far_end, start, end
    two_walls = in_reach(far_start, far_end, chord.until - chord.since)
    return Distances(
        sign, max(start, 0.0), max(end, 0.0), high - low, last_high - last_low, two_walls
    )


@inline
def straightened(chord: Chord, apart: Distances, now: float) -> tuple[Neighbours, float]:
    """The neighbours of the point at `now` in a level strip, and the width that it has then."""
    before, after, w = now - chord.since, chord.until - now, apart.first_width
    if w == apart.last_width:
        return Neighbours(apart.start, apart.end, before, after), w
    w += (apart.last_width - w) * (before / (before + after))
    first, last = w / apart.first_width, w / apart.last_width
    return Neighbours(apart.start * first, apart.end * last, before * first, after * last), w


@inline
def draw_point(
    chord: Chord, walls: Walls, apart: Distances, now: float, noise: Noise, key: Key
) -> float:
    """Rounding may leave it just beyond a wall."""
    low, high = walls_at(walls, now)
    base, before, after = low if apart.sign > 0 else high, now - chord.since, chord.until - now
    if apart.two_walls:
        gap, w = straightened(chord, apart, now)
        return base + apart.sign * within_walls(gap, w, noise, key)
    if in_reach(apart.start, apart.end, before + after):
        return base + apart.sign * above_wall(
            Neighbours(apart.start, apart.end, before, after), noise
        )
    part = before / (before + after)
    spread = math.sqrt(part * after) * apart.sign
    return chord.start + part * (chord.end - chord.start) + spread * noise.along
