"""The outline of a path: the form that every sampler gives, and that everything else reads.

An outline is some points of the path (its anchors) and, for each side with a flag, one more point
(its touch): the extremum of the first gap between anchors that reaches the inner level.
Anchors and touches together are the knots. Between two knots nothing is left to be reached, and
the path is a Brownian bridge that stays within the walls of that time:

    before the touch's gap   the inner level, which has not been reached yet
    during it                the level of the touch
    after it                 the outer level

For an exact extremum these three are the same. The anchors are the known points for a Brownian
path. For others they lie one or more of a lattice's steps apart (chain.py).

A side with no flag may have a moving wall instead, whose corners must all be anchors. The other
side's touch is drawn without regard to it, so it must be out of reach in that gap.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.problem import FAR, NEAR, SLACK, Side
from bridgeviz._laws.strip import mirrored
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.noise import Keys, normal, stream, uniform
from bridgeviz._samplers.peak import peak_share
from bridgeviz._samplers.polyline import LevelLike, Polyline, polyline
from bridgeviz._samplers.touches import (
    WORK,
    Bridge,
    flipped,
    lowest,
    orders,
    time_at_wall,
    times_at_walls,
)

TOUCH = np.dtype(
    [
        ("time", float),  # NaN if the side has no flag
        ("level", float),
        ("since", float),  # its gap begins here
        ("until", float),  # and ends here
        ("inner", float),  # the side's two levels
        ("outer", float),
    ]
)
Touches = NDArray[np.void]  # of TOUCH, shape (paths, 2): NEAR and FAR
Touch = Any  # one of them, as a kernel sees it


def moving_walls(near: LevelLike | None, far: LevelLike | None) -> tuple[Polyline, Polyline]:
    return polyline(near), polyline(far)


class Outline(NamedTuple):
    times: Array  # of the anchors, from 0 to 1; shape (1, anchors), or a row for each path
    values: Array  # shape (paths, anchors)
    touches: Touches
    walls: tuple[Polyline, Polyline] = moving_walls(None, None)


class Sampler(ABC):
    """Draws the paths of one problem at `times`."""

    times: Array
    inner_steps = 0  # how many more points `draw` makes than it returns
    detail_steps = 0.0  # and `detail`
    caution = ""  # why its paths are off their law, if they are

    @abstractmethod
    def draw(self, keys: Keys, out: Array) -> Outline:
        """Write r on the grid into `out`, a row for each key."""

    def check_detail(self) -> None:  # noqa: B027
        """Refuse, if its paths cannot be followed between the grid's points."""

    def detail(self, keys: Keys) -> Outline:
        """The same paths, with the grid among their anchors and Brownian between the knots."""
        values = np.empty((len(keys), len(self.times)))
        return with_anchors(self.draw(keys, values), self.times, values)


def with_anchors(outline: Outline, times: Array, values: Array) -> Outline:
    """The outline with more points of the same paths."""
    merged, source = np.unique(np.append(outline.times[0], times), return_index=True)
    values = np.hstack([outline.values, values]).take(source, 1)
    return outline._replace(times=merged[None], values=values)


def subdivided(times: Array, steps: float) -> tuple[Array, Indices]:
    """More times, so that no gap is longer than 1/steps; and the places of the old among them."""
    parts = np.maximum(np.ceil(np.diff(times) * steps * (1 - SLACK)), 1).astype(np.int64)
    places = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(places[-1] + 1), places, times), places


def knot_buffer(outline: Outline) -> Array:
    return np.empty((2, outline.values.shape[1] + 2))


def untouched(
    paths: int, near: tuple[ArrayLike, ArrayLike], far: tuple[ArrayLike, ArrayLike]
) -> Touches:
    """The walls of these sides, and no touch yet."""
    touches = np.empty((paths, 2), TOUCH)
    touches["time"], touches["since"], touches["until"] = math.nan, 0.0, 0.0
    for side, (inner_level, outer_level) in enumerate((near, far)):
        touch = touches[:, side]
        touch["inner"], touch["outer"], touch["level"] = inner_level, outer_level, outer_level
    return touches


def add_touches(keys: Keys, use: int, outline: Outline, gaps: Indices) -> None:
    """Draw the touches of an outline. `gaps` (paths, 2) says after which anchor each falls."""
    touches, times = outline.touches, outline.times[0]
    flagged = np.isfinite(touches["inner"])
    if not flagged.any():
        return
    touches["since"] = np.where(flagged, times[gaps], 0)
    touches["until"] = np.where(flagged, times[gaps + 1], 0)
    if (flagged & (touches["inner"] != touches["outer"])).any():
        _draw_levels(keys, use, outline, gaps)
    if np.isfinite(touches["level"][:, FAR] - touches["level"][:, NEAR]).any():
        _draw_times(keys, use, outline, gaps, np.empty(WORK))
    else:
        _draw_lone_times(keys, use, outline, gaps)


@inline
def wall(touch: Touch, t: float) -> float:
    """The wall just after time t."""
    return touch.inner if t < touch.since else touch.level if t < touch.until else touch.outer


@inline
def _bridge(outline: Outline, i: int, k: int) -> Bridge:
    length = outline.times[0, k + 1] - outline.times[0, k]
    return Bridge(outline.values[i, k], outline.values[i, k + 1], length)


@inline
def _share_a_gap(near: Touch, far: Touch) -> bool:
    return near.until > 0 and near.until == far.until


@lean
def _draw_levels(keys: Keys, use: int, outline: Outline, gaps: Indices) -> None:
    """Where in its range each touch lies: the near one, then the far one given that."""
    for i in range(len(keys)):
        near, far = outline.touches[i, NEAR], outline.touches[i, FAR]
        key, together = stream(stream(keys[i], use), 2), _share_a_gap(near, far)
        if near.until > 0:
            bridge = _bridge(outline, i, gaps[i, NEAR])
            other = (
                Side(far.inner, far.outer) if together else Side(-math.inf, wall(far, near.since))
            )
            near.level = lowest(bridge, Side(near.inner, near.outer), other, uniform(key, NEAR))
        if far.until > 0:
            bridge = flipped(_bridge(outline, i, gaps[i, FAR]))
            other = Side(near.level if together else math.inf, wall(near, far.since))
            own = Side(far.inner, far.outer)
            far.level = -lowest(bridge, mirrored(own), mirrored(other), uniform(key, FAR))


@lean
def _draw_times(keys: Keys, use: int, outline: Outline, gaps: Indices, work: Array) -> None:
    """Two touches in one gap are drawn jointly. Else each avoids the wall on the other side."""
    tabled = Bridge(0.0, 0.0, 1.0), -1.0, 1.0  # the case whose tables are in `work`
    bridge, low, high = tabled
    first_leg = orders(bridge, low, high, work)
    for i in range(len(keys)):
        key, touches = stream(keys[i], use), outline.touches[i]
        near, far = touches[NEAR], touches[FAR]
        if _share_a_gap(near, far):
            bridge = _bridge(outline, i, gaps[i, NEAR])
            if (bridge, near.level, far.level) != tabled:
                tabled = bridge, near.level, far.level
                first_leg = orders(bridge, near.level, far.level, work)
            to_near, to_far = times_at_walls(key, bridge, near.level, far.level, first_leg, work)
            near.time = _within(near, to_near, bridge.length)
            far.time = _within(far, to_far, bridge.length)
            continue
        for side in range(2):
            touch = touches[side]
            if touch.until > 0:
                start, end, length = _bridge(outline, i, gaps[i, side])
                r, s = abs(start - touch.level), abs(end - touch.level)
                w = abs(wall(touches[1 - side], touch.since) - touch.level)
                elapsed = time_at_wall(stream(key, side), r, s, length, w, work)
                touch.time = _within(touch, elapsed, length)


@lean
def _draw_lone_times(keys: Keys, use: int, outline: Outline, gaps: Indices) -> None:
    """The same where no path has two walls. It spares a first sample a seventh of its compiling."""
    for i in range(len(keys)):
        for side in range(2):
            touch = outline.touches[i, side]
            if touch.until > 0:
                start, end, length = _bridge(outline, i, gaps[i, side])
                noise = normal(stream(stream(keys[i], use), side), 0)
                share = peak_share(abs(start - touch.level), abs(end - touch.level), length, noise)
                touch.time = _within(touch, length * share, length)


@inline
def _within(touch: Touch, elapsed: float, length: float) -> float:
    return touch.until if elapsed >= length else min(touch.since + elapsed, touch.until)


@subroutine
def list_knots(outline: Outline, i: int, knots: Array) -> int:
    """Write the times and values of path i's knots to the two rows of `knots`; count them."""
    times, values = outline.times[i % len(outline.times)], outline.values[i]
    first, second = outline.touches[i, NEAR], outline.touches[i, FAR]
    if second.time < first.time or math.isnan(first.time):
        first, second = second, first
    count, due, waiting = 0, first.time, 2
    for k in range(len(times)):
        while k > 0 and due <= times[k]:
            knots[0, count], knots[1, count] = due, first.level if waiting == 2 else second.level
            count, waiting = count + 1, waiting - 1
            due = second.time if waiting else math.nan
        knots[0, count], knots[1, count] = times[k], values[k]
        count += 1
    return count
