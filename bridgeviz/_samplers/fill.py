"""Draw a path on a grid, given its outline.

Between two knots the path is a bridge within walls. One grid point is drawn between them, which
leaves two such bridges, and so on. A few points beside one wall go from left to right. Otherwise
the point whose index has the most trailing zeros goes first, so each draw keeps its part in the
shape when a knot moves, and paths bend rather than jump.

A process with a potential V has knots so close together that it is nearly Brownian between them.
What V still does is a small push on each point (push.py).
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR
from bridgeviz._numerics.jit import inline, lean
from bridgeviz._numerics.noise import Key, Keys, fill_exponentials, fill_normals, padded, stream
from bridgeviz._samplers import uses
from bridgeviz._samplers.between import Noise, angle, fresh_noise, suits
from bridgeviz._samplers.outline import Outline, knot_buffer, list_knots, subdivided, wall
from bridgeviz._samplers.push import FLAT, Slopes, push, slope_at
from bridgeviz._samplers.walls import (
    Chord,
    Walls,
    draw_point,
    from_nearer_wall,
    straightened,
    walls_at,
    walls_over,
)

_NO_WALL = 30.0  # a wall further off than this is as good as none
_FEW = 8  # so many points are drawn in their order
_DEEPEST = 200  # more points than can ever wait to the right of the current one
_ROOM, _BOW, _LENGTH = range(3)  # what the rows of noise hold once it is used


class _Grid(NamedTuple):
    """One path's grid."""

    key: Key
    times: Array
    noise: Array  # for each time, three normals and an exponential
    waiting: Array  # shape (_DEEPEST, 3): time, value and grid index of points drawn ahead
    out: Array


def fill(
    keys: Keys, use: int, outline: Outline, times: Array, out: Array, slopes: Slopes = FLAT
) -> None:
    """`times` is one grid, or a row for each path."""
    knots, noise = knot_buffer(outline), np.empty((4, padded(out.shape[1])))
    waiting = np.empty((_DEEPEST, 3))
    _fill(keys, use, outline, np.atleast_2d(times), slopes, knots, noise, waiting, out)


def finer(keys: Keys, outline: Outline, steps: float, slopes: Slopes) -> Outline:
    """The same paths with more anchors, at most 1/steps apart."""
    times, _ = subdivided(outline.times[0], steps)
    values = np.empty((len(keys), len(times)))
    fill(keys, uses.FINER, outline, times, values, slopes)
    return outline._replace(times=times[None], values=values)


@lean
def _fill(
    keys: Keys, use: int, outline: Outline, grids: Array, slopes: Slopes,
    knots: Array, noise: Array, waiting: Array, out: Array,
) -> None:  # fmt: skip
    for i in range(len(keys)):
        key, times = stream(keys[i], use), grids[i % len(grids)]
        for axis in range(3):
            fill_normals(stream(stream(key, 0), axis), noise[axis])
        fill_exponentials(stream(stream(key, 0), 3), noise[3])
        row = _Grid(key, times, noise, waiting, out[i])
        near, far = outline.touches[i, NEAR], outline.touches[i, FAR]
        j = 1
        for k in range(list_knots(outline, i, knots) - 1):
            since, until, stop = knots[0, k], knots[0, k + 1], j
            while times[stop] < until:
                stop += 1
            chord = Chord(since, until, knots[1, k], knots[1, k + 1])
            walls = walls_over(chord, wall(near, since), wall(far, since), outline.walls)
            apart = from_nearer_wall(chord, walls)
            if j < stop <= j + _FEW and not apart.two_walls:
                # A tie goes to the high wall: stored paths are known again by the same draws.
                from_low = 2 * (apart.start + apart.end) < apart.first_width + apart.last_width
                _fill_few(row, j, stop, chord, walls, apart.sign if from_low else -1.0)
            elif stop > j:
                waiting[0, 0], waiting[0, 1], waiting[0, 2] = until, chord.end, stop
                _fill_bridge(row, j, since, chord.start, walls, slopes)
                for index in range(j, stop):
                    noise[_ROOM, index] = 0.0
            j = stop
            if times[j] == until and j < len(times) - 1:
                out[i, j], noise[_ROOM, j] = knots[1, k + 1], 0.0
                j += 1
        out[i, 0], out[i, -1] = outline.values[i, 0], outline.values[i, -1]
        if slopes.per_unit[0] > 0:
            noise[_ROOM, 0] = noise[_ROOM, len(times) - 1] = 0.0
            _push_few(row, slopes)


@inline
def _fill_few(row: _Grid, j: int, stop: int, chord: Chord, walls: Walls, sign: float) -> None:
    """The quick case of `_fill_bridge`: one wall + sign·(the length of a walk in space).

    In place of the noise that it has used, it leaves what `_push_few` needs.
    """
    since, until, length = chord.since, chord.until, chord.until - chord.since
    base, tilt = (walls.low, walls.low_tilt) if sign > 0 else (walls.high, walls.high_tilt)
    farthest = _NO_WALL + abs(chord.end - chord.start)
    if tilt == 0 and abs(chord.start - base) > farthest:
        base = chord.start - sign * farthest
    start, end = abs(chord.start - base), abs(chord.end - base - tilt * length)
    turn = angle(start, end, length, row.noise[3, j])  # 1 − cos
    goal_x, goal_y = end * (1 - turn), end * math.sqrt(max(turn * (2 - turn), 0.0))
    t, x, y, z = since, start, 0.0, 0.0
    for index in range(np.uint64(j), np.uint64(stop)):
        now = row.times[index]
        after = max(until - now, 0.0)
        part = (now - t) / (now - t + after)
        spread = math.sqrt(part * after)
        x += part * (goal_x - x) + spread * sign * row.noise[0, index]
        y += part * (goal_y - y) + spread * row.noise[1, index]
        z += spread * row.noise[2, index] - part * z
        room, t = math.sqrt(x * x + y * y + z * z), now
        row.out[index] = base + tilt * (now - since) + sign * room
        row.noise[_ROOM, index], row.noise[_LENGTH, index] = room, length
        row.noise[_BOW, index] = (now - since) * after / 2


@inline
def _push_few(row: _Grid, slopes: Slopes) -> None:
    """All of a path's quick points together, so that the loop vectorises. Others have no room."""
    out, found = row.out, row.noise[3]  # the exponentials are used up
    rooms, bows, lengths = row.noise[_ROOM], row.noise[_BOW], row.noise[_LENGTH]
    for j in range(len(out)):
        found[j] = slope_at(slopes, row.times[j], out[j])
    for j in range(len(out)):
        out[j] += push(found[j], rooms[j], bows[j], lengths[j], math.inf) if rooms[j] > 0 else 0.0


@inline
def _fill_bridge(row: _Grid, j: int, t: float, r: float, walls: Walls, slopes: Slopes) -> None:
    """From (t, r) to the knot that waits, starting at grid index j."""
    times, waiting, depth = row.times, row.waiting, 0
    extra = j  # numbers the noise of points off the grid, apart from any other bridge's
    until, goal, stop = waiting[0, 0], waiting[0, 1], int(waiting[0, 2])
    while j < stop or depth > 0:
        if j == stop:  # step on to the point that waits
            t, r, depth = until, goal, depth - 1
            until, goal, stop = waiting[depth, 0], waiting[depth, 1], int(waiting[depth, 2])
            if j < stop and times[j] == t:
                row.out[j] = r
                j += 1
            continue
        chord = Chord(t, until, r, goal)
        apart, index = from_nearer_wall(chord, walls), j
        if apart.two_walls or stop - j > _FEW:
            index = stop - 1
            while index & (index - 1) >= j:
                index &= index - 1
        now, number = times[index], index
        across = (row.noise[1, index] ** 2 + row.noise[2, index] ** 2) / 2
        noise = Noise(apart.sign * row.noise[0, index], across, row.noise[3, index])
        if apart.two_walls and depth < _DEEPEST - 64:
            gap, w = straightened(chord, apart, now)
            if not suits(gap, w):  # draw a point off the grid first, halfway
                now, extra = (t + until) / 2, extra + len(times)
                number, index = extra, j
                noise = fresh_noise(row.key, np.int64(-number))  # type: ignore[arg-type]
                while times[index] < now:
                    index += 1
        s = draw_point(chord, walls, apart, now, noise, stream(row.key, number))
        low, high = walls_at(walls, now)
        if slopes.per_unit[0] > 0:
            room, bow = min(s - low, high - s), (now - t) * (until - now) / 2
            w = high - low if apart.two_walls else math.inf
            s += push(slope_at(slopes, now, s), room, bow, until - t, w)
        s = min(max(s, low), high)
        if now == times[j]:
            t, r, row.out[j] = now, s, s
            j += 1
        else:
            depth, until, goal, stop = depth + 1, now, s, index
            waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = until, goal, stop
