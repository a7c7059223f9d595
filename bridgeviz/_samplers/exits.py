"""When and where a path first leaves the space between two levels, which may move.

That is in a piece whose extremes reach a level. Its tree is searched from the left, and a chord is
halved only while a level is in its reach.
"""

import math

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._samplers.pieces import VALUE, Piece, Pieces, count, extremes_of, may_pass, piece_of
from bridgeviz._samplers.polyline import LevelLike, Polyline, polyline, segment_at, value_on
from bridgeviz._samplers.tree import LEGS, Scratch, can_halve, chord_to, halve, scratch, tree_of
from bridgeviz._samplers.walls import Chord, in_reach

NEVER = -1  # in place of a side


def first_exits(pieces: Pieces, near: LevelLike, far: LevelLike) -> tuple[Indices, Array]:
    """The side on which each path leaves, and when: NEVER and ∞ if it does not."""
    sides, times = np.full(len(pieces.keys), NEVER), np.full(len(pieces.keys), math.inf)
    below, above = polyline(near), polyline(far)
    _first_exits(pieces, Polyline(below.times, -below.values), above, scratch(), sides, times)
    ends = pieces.ends[pieces.first[1:] - 1, VALUE]
    for side, level in enumerate((near, far)):  # one that jumps at the very end may pass a path
        last = level[1][-1] if isinstance(level, tuple) else level
        passed = (sides == NEVER) & (OUTWARD[side] * (ends - last) >= 0)
        sides[passed], times[passed] = side, 1.0
    return sides, times


@lean
def _first_exits(
    pieces: Pieces, below: Polyline, above: Polyline, room: Scratch, sides: Indices, times: Array
) -> None:
    """`below` is a level of −r, so that each level lies above what meets it."""
    for i in range(len(pieces.keys)):
        for k in range(count(pieces, i)):
            piece = piece_of(pieces, i, k)
            lower, upper = -min(_under(below, piece.chord)), min(_under(above, piece.chord))
            if may_pass(piece, NEAR, lower) or may_pass(piece, FAR, upper):
                low, high = extremes_of(piece)
                if low <= lower or high >= upper:
                    sides[i], times[i] = _search(piece, low, high, below, above, room)
                    if sides[i] != NEVER:
                        break


@subroutine
def _search(
    piece: Piece, low: float, high: float, below: Polyline, above: Polyline, room: Scratch
) -> tuple[int, float]:
    tree, depth = tree_of(piece, low, high, room), LEGS
    t, r = piece.chord.since, piece.chord.start
    while depth:
        chord = chord_to(t, r, room.waiting, depth)
        mirror = Chord(t, chord.until, -r, -chord.end)
        if _may_meet(below, mirror, -low) or _may_meet(above, chord, high):
            if can_halve(tree, chord):
                depth = halve(tree, chord, room.waiting, depth)
                continue
            down, up = _meeting(below, mirror), _meeting(above, chord)
            if min(down, up) < math.inf:
                return (NEAR, down) if down <= up else (FAR, up)
        t, r, depth = chord.until, chord.end, depth - 1
    return NEVER, math.inf


@inline
def _under(level: Polyline, chord: Chord) -> tuple[float, float]:
    """The ends of a line that is nowhere above the level: itself, where it has no corner."""
    k = segment_at(level, chord.since)
    least = value_on(level, k, chord.since)
    if chord.until <= level.times[k + 1]:
        return least, value_on(level, k, chord.until)
    while k < len(level.times) - 1 and level.times[k] < chord.until:
        since, until = max(level.times[k], chord.since), min(level.times[k + 1], chord.until)
        if since < until:
            least = min(least, value_on(level, k, since), value_on(level, k, until))
        k += 1
    return least, least


@inline
def _may_meet(level: Polyline, chord: Chord, ceiling: float) -> bool:
    first, last = _under(level, chord)
    if chord.start >= first or chord.end >= last:
        return True
    length = chord.until - chord.since
    return min(first, last) < ceiling and in_reach(first - chord.start, last - chord.end, length)


@subroutine
def _meeting(level: Polyline, leaf: Chord) -> float:
    """When the straight path meets the level; ∞ if it does not. A corner is met at its own time."""
    first, last = _under(level, leaf)
    before, after = first - leaf.start, last - leaf.end
    if before > 0 and after > 0:
        return math.inf
    corner = level.times[segment_at(level, leaf.since) + 1]
    if corner < leaf.until:
        return corner
    if before <= 0:
        return leaf.since
    return max(leaf.until + (leaf.until - leaf.since) * (after / (before - after)), leaf.since)
