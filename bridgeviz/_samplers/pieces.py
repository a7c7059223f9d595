"""A path as a row of pieces, each a Brownian bridge between level walls, with a key of its own.

A piece runs from one knot of the outline to the next. Beside a slanted wall it is halved until that
is out of reach. Its minimum is drawn, then its maximum given that, and then, only where they are
wanted, their times. All that is asked of a path starts from these, so it is true of one path.
"""

import math
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD, Side
from bridgeviz._laws.strip import mirrored, staying
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.noise import Key, Keys, stream, uniform
from bridgeviz._samplers import uses
from bridgeviz._samplers.halving import DEEPEST, is_leaf, middle
from bridgeviz._samplers.outline import Outline, knot_buffer, list_knots, wall
from bridgeviz._samplers.polyline import Polyline
from bridgeviz._samplers.ranges import rise_given_minimum
from bridgeviz._samplers.touches import (
    Bridge,
    flipped,
    lowest,
    orders,
    out_of_reach,
    times_at_walls,
)
from bridgeviz._samplers.walls import Chord, walls_at, walls_over

TIME, VALUE, _LOW, _HIGH = range(4)


class Pieces(NamedTuple):
    """Those of some paths."""

    keys: Keys
    first: Indices  # path i has the rows from first[i] up to first[i + 1]
    ends: Array  # a row for each end of a piece: its time and value, and the walls that follow it


class Piece(NamedTuple):
    key: Key
    chord: Chord
    low: float  # its walls
    high: float


def cut(keys: Keys, outline: Outline) -> Pieces:
    knots = knot_buffer(outline)
    pieces = _room(keys, len(keys) * knots.shape[1])
    _at_knots(outline, knots, pieces)
    if not any(len(line.times) for line in outline.walls):
        return pieces
    rows = 4 * len(pieces.ends)  # a guess; a second pass has the true count
    while True:
        finer = _room(keys, rows)
        _clear_of_slants(pieces, outline.walls, np.empty((DEEPEST, 2)), finer)
        if finer.first[-1] <= rows:
            return finer
        rows = finer.first[-1]


def _room(keys: Keys, rows: int) -> Pieces:
    return Pieces(keys, np.zeros(len(keys) + 1, np.int64), np.empty((rows, 4)))


@inline
def _write(ends: Array, row: int, t: float, r: float, low: float, high: float) -> int:
    if row < len(ends):
        ends[row, TIME], ends[row, VALUE], ends[row, _LOW], ends[row, _HIGH] = t, r, low, high
    return row + 1


@lean
def _at_knots(outline: Outline, knots: Array, out: Pieces) -> None:
    row = 0
    for i in range(len(out.keys)):
        near, far = outline.touches[i, NEAR], outline.touches[i, FAR]
        for k in range(list_knots(outline, i, knots)):
            t = knots[0, k]
            row = _write(out.ends, row, t, knots[1, k], wall(near, t), wall(far, t))
        out.first[i + 1] = row


@lean
def _clear_of_slants(
    pieces: Pieces, moving: tuple[Polyline, Polyline], waiting: Array, out: Pieces
) -> None:
    """On a leaf that still has a slanted wall in reach, that is taken as level."""
    row = 0
    for i in range(len(pieces.keys)):
        key, t, r = stream(pieces.keys[i], uses.CUTS), 0.0, 0.0
        for k in range(count(pieces, i)):
            piece, depth = piece_of(pieces, i, k), 1
            t, waiting[0, TIME], r, waiting[0, VALUE] = piece.chord
            while depth:
                chord = Chord(t, waiting[depth - 1, TIME], r, waiting[depth - 1, VALUE])
                walls = walls_over(chord, piece.low, piece.high, moving)
                if (walls.low_tilt or walls.high_tilt) and not is_leaf(chord, math.inf):
                    waiting[depth, TIME], waiting[depth, VALUE] = middle(key, chord, walls)
                    depth += 1
                    continue
                low, high = walls_at(walls, chord.until)
                low, high = min(low, walls.low, r, chord.end), max(high, walls.high, r, chord.end)
                row = _write(out.ends, row, t, r, low, high)
                t, r, depth = chord.until, chord.end, depth - 1
        row = out.first[i + 1] = _write(out.ends, row, t, r, -math.inf, math.inf)


@inline
def count(pieces: Pieces, i: int) -> int:
    return pieces.first[i + 1] - pieces.first[i] - 1


@inline
def piece_of(pieces: Pieces, i: int, k: int) -> Piece:
    ends, row = pieces.ends, np.uint64(pieces.first[i] + k)
    after = row + np.uint64(1)
    chord = Chord(ends[row, TIME], ends[after, TIME], ends[row, VALUE], ends[after, VALUE])
    key = stream(stream(pieces.keys[i], uses.PIECES), k)
    return Piece(key, chord, ends[row, _LOW], ends[row, _HIGH])


@inline
def _bridge(chord: Chord) -> Bridge:
    return Bridge(chord.start, chord.end, chord.until - chord.since)


@subroutine
def may_pass(piece: Piece, side: int, level: float) -> bool:
    """False if its noise already tells that the piece does not go beyond this level."""
    x, y, t = bridge = _bridge(piece.chord)
    outward = OUTWARD[side]
    if outward * (x - level) >= 0 or outward * (y - level) >= 0:
        return True
    if not piece.low < level < piece.high or out_of_reach(bridge, level):
        return False
    # Whatever is known of its other side, the chance is at most 10·√(that of a free bridge).
    return 1 - uniform(piece.key, side) < 10 * math.exp(-(level - x) * (level - y) / t)


@subroutine
def extremes_of(piece: Piece) -> tuple[float, float]:
    """Its least and greatest value."""
    bridge, (near, far) = _bridge(piece.chord), staying(piece.low, piece.high)
    least, most = min(bridge.start, bridge.end), max(bridge.start, bridge.end)
    if bridge.length <= 0:
        return least, most
    low = min(lowest(bridge, near, far, uniform(piece.key, NEAR)), least)
    if most >= piece.high:
        return low, most
    q, spread = uniform(piece.key, FAR), math.sqrt(bridge.length)
    below, gap, room = (least - low) / spread, (most - least) / spread, (piece.high - most) / spread
    high = most + spread * rise_given_minimum(below, gap, room, q)
    if math.isnan(high):
        near = Side(low if low < least else math.inf, low)
        high = -lowest(flipped(bridge), mirrored(far), mirrored(near), q)
    return low, min(max(high, most), piece.high)


@subroutine
def times_of(piece: Piece, low: float, high: float, work: Array) -> tuple[float, float]:
    """When it has these extremes."""
    chord, bridge, key = piece.chord, _bridge(piece.chord), stream(piece.key, 0)
    if bridge.length <= 0 or low == high:
        return chord.since, chord.until
    first_leg = orders(bridge, low, high, work)
    to_low, to_high = times_at_walls(key, bridge, low, high, first_leg, work)
    return _after(chord, to_low), _after(chord, to_high)


@inline
def _after(chord: Chord, elapsed: float) -> float:
    return (
        min(chord.since + elapsed, chord.until)
        if elapsed < chord.until - chord.since
        else chord.until
    )
