"""The true extremes of a path's steps, and of the whole path: the outermost of its pieces'."""

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.problem import FAR, NEAR, OUTWARD
from bridgeviz._numerics.jit import lean, subroutine
from bridgeviz._samplers.pieces import Pieces, count, extremes_of, may_pass, piece_of, times_of
from bridgeviz._samplers.touches import WORK

Record = tuple[float, int]  # an extreme, and the piece that has it


def of_steps(pieces: Pieces, times: Array) -> Array:
    """min r and max r over each step of a grid whose points are among the anchors."""
    found = np.empty((2, len(pieces.keys), times.shape[-1] - 1))
    _of_steps(pieces, np.array(times, ndmin=2, order="C"), found)
    return found


def of_paths(pieces: Pieces) -> tuple[Array, Array]:
    """The times and levels of min r and max r, each of shape (paths, 2)."""
    times, found = np.empty((2, len(pieces.keys), 2))
    _of_paths(pieces, np.empty(WORK), times, found)
    return times, found


@subroutine
def _records(pieces: Pieces, i: int, first: int, stop: int) -> tuple[Record, Record]:
    """Over some pieces. Only one that can beat a record is drawn."""
    low = high = piece_of(pieces, i, first).chord.start
    low_piece = high_piece = first
    for k in range(first, stop):
        end = piece_of(pieces, i, k).chord.end
        low, low_piece = (end, k) if end < low else (low, low_piece)
        high, high_piece = (end, k) if end > high else (high, high_piece)
    for k in range(first, stop):
        piece = piece_of(pieces, i, k)
        if may_pass(piece, NEAR, low) or may_pass(piece, FAR, high):
            least, most = extremes_of(piece)
            low, low_piece = (least, k) if least < low else (low, low_piece)
            high, high_piece = (most, k) if most > high else (high, high_piece)
    return (low, low_piece), (high, high_piece)


@lean
def _of_steps(pieces: Pieces, grids: Array, found: Array) -> None:
    for i in range(len(pieces.keys)):
        times, total, first = grids[i % len(grids)], count(pieces, i), 0
        for step in range(len(times) - 1):
            stop = first + 1
            while stop < total and piece_of(pieces, i, stop).chord.until <= times[step + 1]:
                stop += 1
            (low, _), (high, _) = _records(pieces, i, first, stop)
            found[NEAR, i, step], found[FAR, i, step], first = low, high, min(stop, total - 1)


@lean
def _of_paths(pieces: Pieces, work: Array, times: Array, found: Array) -> None:
    for i in range(len(pieces.keys)):
        records = _records(pieces, i, 0, count(pieces, i))
        for side in range(2):
            found[i, side], k = records[side]
            piece = piece_of(pieces, i, k)
            if OUTWARD[side] * (piece.chord.start - found[i, side]) >= 0:
                times[i, side] = piece.chord.since
            elif OUTWARD[side] * (piece.chord.end - found[i, side]) >= 0:
                times[i, side] = piece.chord.until
            else:
                low, high = extremes_of(piece)
                times[i, side] = times_of(piece, low, high, work)[side]
