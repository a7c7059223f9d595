"""Inside a piece: its two extremes part it into three legs, and each leg is the root of a tree.

Given the extremes and their times, a leg is a bridge that stays between them, so they are the walls
of every chord in it (halving.py). A walk through the tree holds one point, and a stack of the
points that wait to its right.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.noise import Key, stream
from bridgeviz._samplers.halving import DEEPEST, is_leaf, middle
from bridgeviz._samplers.pieces import (
    TIME,
    VALUE,
    Piece,
    Pieces,
    count,
    extremes_of,
    piece_of,
    times_of,
)
from bridgeviz._samplers.touches import WORK
from bridgeviz._samplers.walls import Chord, Walls

LEGS = 3


class Tree(NamedTuple):
    key: Key
    walls: Walls


class Scratch(NamedTuple):
    tables: Array  # for the times of the extremes
    waiting: Array  # the stack: a time and a value in each row


def scratch() -> Scratch:
    return Scratch(np.empty(WORK), np.empty((DEEPEST, 2)))


@subroutine
def tree_of(piece: Piece, low: float, high: float, room: Scratch) -> Tree:
    """The tree of a piece with these extremes. The ends of its legs go onto the stack."""
    at_low, at_high = times_of(piece, low, high, room.tables)
    waiting, low_row = room.waiting, 2 if at_low <= at_high else 1
    waiting[0, TIME], waiting[0, VALUE] = piece.chord.until, piece.chord.end
    waiting[low_row, TIME], waiting[low_row, VALUE] = at_low, low
    waiting[3 - low_row, TIME], waiting[3 - low_row, VALUE] = at_high, high
    return Tree(stream(piece.key, 1), Walls(0.0, low, high, 0.0, 0.0))


@inline
def chord_to(t: float, r: float, waiting: Array, depth: int) -> Chord:
    """From a point to the top of a stack of this depth."""
    top = np.uint64(depth - 1)
    return Chord(t, waiting[top, TIME], r, waiting[top, VALUE])


@inline
def can_halve(tree: Tree, chord: Chord) -> bool:
    return not is_leaf(chord, tree.walls.high - tree.walls.low)


@inline
def halve(tree: Tree, chord: Chord, waiting: Array, depth: int) -> int:
    """Put the chord's middle onto the stack. Returns the new depth."""
    waiting[depth, TIME], waiting[depth, VALUE] = middle(tree.key, chord, tree.walls)
    return depth + 1


def values_at(pieces: Pieces, times: Array) -> Array:
    """r at one row of times, or at a row for each path. They may be in any order, or NaN."""
    times = np.array(times, float, ndmin=2, order="C")
    found = np.full((len(pieces.keys), times.shape[1]), math.nan)
    _values_at(pieces, times, np.ascontiguousarray(times.argsort(axis=1)), scratch(), found)
    return found


@lean
def _values_at(pieces: Pieces, rows: Array, orders: Array, room: Scratch, found: Array) -> None:
    for i in range(len(found)):
        times, order, j = rows[i % len(rows)], orders[i % len(rows)], 0
        for k in range(count(pieces, i)):
            piece, last = piece_of(pieces, i, k), k == count(pieces, i) - 1
            t, until, r, end = piece.chord
            while j < len(order) and times[order[j]] <= t:
                found[i, order[j]], j = r, j + 1
            if j < len(order) and times[order[j]] < until:
                low, high = extremes_of(piece)
                tree, depth = tree_of(piece, low, high, room), LEGS
                while j < len(order) and times[order[j]] < until:
                    now, chord = times[order[j]], chord_to(t, r, room.waiting, depth)
                    if chord.until <= now:
                        t, r, depth = chord.until, chord.end, depth - 1
                    elif t < now and can_halve(tree, chord):
                        depth = halve(tree, chord, room.waiting, depth)
                    else:
                        share = (now - t) / (chord.until - t)
                        found[i, order[j]], j = r + share * (chord.end - r), j + 1
            while last and j < len(order) and times[order[j]] >= until:
                found[i, order[j]], j = end, j + 1
