"""The deepest fall of a path from an earlier high.

A fall from one piece into a later one goes from the high of the first to the low of the second. A
fall within a piece is at most its range, so only a piece whose range exceeds the deepest so far is
searched: by branch and bound, halving those of its chords that may hold either end of a deeper one.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, UnsupportedError
from bridgeviz._numerics import interrupt
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.panels import find
from bridgeviz._samplers.halving import middle
from bridgeviz._samplers.pieces import TIME, VALUE, Pieces, count, extremes_of, piece_of
from bridgeviz._samplers.tree import LEGS, Scratch, Tree, can_halve, chord_to, scratch, tree_of
from bridgeviz._samplers.walls import OUT_OF_REACH, Chord

_MOST_CHORDS = 2**18  # of one piece at once: 29 MB, which is touched only as it is needed
_AT_ONCE = 2**20  # chords between two chances to interrupt
_PLACES = 2**14  # in a table of the frame, which is then good to about 1e-8 of a fall
_TOP, _BOTTOM, _LATER = 4, 5, 6  # after a chord's own columns: its bounds, and the least from it on


class Scale(NamedTuple):
    """The height of r on which falls are compared. It only chooses the peak and the trough."""

    origins: Array  # origin + slope·r, with one of each or one for each path
    slopes: Array
    exponential: bool  # or else exp(slope·r)
    places: Array  # or else, unless these are empty, straight between these points
    heights: Array
    log: bool  # and then the log of that


class _Fall(NamedTuple):
    depth: float  # on the scale
    peak: float  # r
    trough: float


def exact_scale(origin: ArrayLike, slope: ArrayLike, geometric: bool, relative: bool) -> Scale:
    """For values origin + slope·r, or origin·exp(slope·r)."""
    log, none = relative and not geometric, np.empty(0)
    origins, slopes = np.array(origin, float, ndmin=1), np.array(slope, float, ndmin=1)
    return Scale(origins * log, slopes, geometric and not relative, none, none, log)


def tabulated_scale(pieces: Pieces, outward: Callable[[Array], Array], relative: bool) -> Scale:
    """For any monotone map, over all that these paths can reach."""
    ends = pieces.ends[: pieces.first[-1]]
    margin = math.sqrt(OUT_OF_REACH * np.diff(ends[:, TIME]).max())
    places = np.linspace(ends[:, VALUE].min() - margin, ends[:, VALUE].max() + margin, _PLACES)
    with np.errstate(all="ignore"):
        heights = outward(places)
    known = np.isfinite(heights)
    return Scale(np.zeros(1), np.ones(1), False, places[known], heights[known], relative)


def peaks_and_troughs(pieces: Pieces, scale: Scale) -> Array:
    """r at the two ends of each path's deepest fall, shape (2, paths)."""
    found, done = np.empty((2, len(pieces.keys))), 0
    extremes = np.empty((np.diff(pieces.first).max(initial=0), 3))
    chords = np.empty((2, _MOST_CHORDS, _LATER + 1))
    while done < len(pieces.keys):
        interrupt.check()
        done = _deepest(pieces, scale, done, extremes, chords, scratch(), found)
        if math.isnan(found[0, done - 1]):
            raise UnsupportedError(
                "these paths rise so steeply, or stay in so narrow a corridor, that one step holds "
                "too many falls to compare: sample them with more steps"
            )
    return found


def depths(peaks_and_troughs: Array, relative: bool) -> Array:
    """The falls between these values, in the user's units."""
    peaks, troughs = peaks_and_troughs
    if relative and not ((troughs >= 0) & (peaks > 0)).all():
        raise ValueError(
            "relative=True: a share of the high needs paths that start above 0 and never go below "
            "it; use relative=False, a geometric process, or a lower bound of 0"
        )
    return (peaks - troughs) / peaks if relative else peaks - troughs


@inline
def _height(scale: Scale, i: int, r: float) -> float:
    own = i if len(scale.slopes) > 1 else 0
    height = scale.origins[own] + scale.slopes[own] * r
    if scale.exponential:
        height = math.expm1(height)
    elif len(scale.places):
        places, heights = scale.places, scale.heights
        k = find(places, 0, len(places) - 1, r)
        share = (r - places[k]) / (places[k + 1] - places[k])
        height = heights[k] + share * (heights[k + 1] - heights[k])
    return math.log(max(height, 0.0)) if scale.log else height


@lean
def _deepest(
    pieces: Pieces, scale: Scale, first: int, extremes: Array, chords: Array, room: Scratch,
    found: Array,
) -> int:  # fmt: skip
    """Returns how many paths are done. The last of them has NaN if there was no room for it."""
    work = 0
    for i in range(first, len(pieces.keys)):
        peak = piece_of(pieces, i, 0).chord.start
        top, fall = _height(scale, i, peak), _Fall(0.0, peak, peak)
        for k in range(count(pieces, i)):
            low, high = extremes[k, 0], extremes[k, 1] = extremes_of(piece_of(pieces, i, k))
            below, above = _height(scale, i, low), _height(scale, i, high)
            if below > above:
                low, high, below, above = high, low, above, below
            if top - below > fall.depth:
                fall = _Fall(top - below, peak, low)
            if above > top:
                top, peak = above, high
            extremes[k, 2] = above - below
        for k in range(count(pieces, i)):
            if extremes[k, 2] > fall.depth:
                piece = piece_of(pieces, i, k)
                tree = tree_of(piece, extremes[k, 0], extremes[k, 1], room)
                t, r = piece.chord.since, piece.chord.start
                for leg in range(LEGS):
                    chord = chord_to(t, r, room.waiting, LEGS - leg)
                    _put(chords[0], leg, chord)
                    t, r = chord.until, chord.end
                fall, searched = _search(tree, scale, i, fall, chords[0], chords[1])
                work += searched
        found[0, i], found[1, i] = fall.peak, fall.trough
        if work > _AT_ONCE or math.isnan(fall.peak):
            return i + 1
    return len(pieces.keys)


@inline
def _put(chords: Array, j: int, chord: Chord) -> int:
    chords[j, 0], chords[j, 1], chords[j, 2], chords[j, 3] = chord
    return j + 1


@inline
def _get(chords: Array, j: int) -> Chord:
    return Chord(chords[j, 0], chords[j, 1], chords[j, 2], chords[j, 3])


@subroutine
def _search(
    tree: Tree, scale: Scale, i: int, fall: _Fall, chords: Array, halves: Array
) -> tuple[_Fall, int]:
    """The deepest fall, with those of one tree too; and how many chords that took."""
    left, work, halved = LEGS, 0, True
    while halved:
        fall = _scan(tree, scale, i, fall, chords[:left])
        kept, earlier, halved = 0, -math.inf, False
        for j in range(left):
            chord, earlier = _get(chords, j), max(earlier, chords[j, _TOP])
            if (
                not max(chords[j, _TOP] - chords[j, _LATER], earlier - chords[j, _BOTTOM])
                > fall.depth
            ):
                continue
            if kept + 2 > len(halves):
                return _Fall(math.inf, math.nan, math.nan), work
            if can_halve(tree, chord):
                t, r = middle(tree.key, chord, tree.walls)
                kept = _put(halves, kept, Chord(chord.since, t, chord.start, r))
                chord, halved = Chord(t, chord.until, r, chord.end), True
            kept = _put(halves, kept, chord)
        chords, halves, left, work = halves, chords, kept, work + kept
    return fall, work


@inline
def _scan(tree: Tree, scale: Scale, i: int, fall: _Fall, chords: Array) -> _Fall:
    """Note the bounds of some chords in order of time, and any deeper fall between their ends."""
    top, peak = -math.inf, 0.0
    for j in range(len(chords)):
        chord = _get(chords, j)
        for r in (chord.start, chord.end):
            height = _height(scale, i, r)
            if height > top:
                top, peak = height, r
            if top - height > fall.depth:
                fall = _Fall(top - height, peak, r)
        low, high = min(chord.start, chord.end), max(chord.start, chord.end)
        if can_halve(tree, chord):  # as far as `in_reach` goes
            gap, length = high - low, chord.until - chord.since
            margin = (math.sqrt(gap * gap + 2 * OUT_OF_REACH * length) - gap) / 2
            low, high = max(low - margin, tree.walls.low), min(high + margin, tree.walls.high)
        one, other = _height(scale, i, low), _height(scale, i, high)
        chords[j, _TOP], chords[j, _BOTTOM] = max(one, other), min(one, other)
    later = math.inf
    for j in range(len(chords) - 1, -1, -1):
        later = chords[j, _LATER] = min(later, chords[j, _BOTTOM])
    return fall
