"""Draw any batch of paths and intervals. Each path depends only on the seed and its two numbers."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.drawing import in_blocks
from bridgeviz._conditioning.memory import check_memory
from bridgeviz._conditioning.paths import Paths
from bridgeviz._imputing import clock
from bridgeviz._imputing.model import Model, Rows
from bridgeviz._numerics import interrupt
from bridgeviz._numerics.noise import Keys, path_keys
from bridgeviz._samplers.bars import Bars, deepest_falls, draw_bars, step_extremes, values_between

MOST_PATHS = 2**32  # path p of interval i is path i·MOST_PATHS + p of the seed
_AT_ONCE = 2**19  # points of one interval; with their working arrays they take some 40 MB
_FOR_TIMES = 5  # arrays as large as the timestamps, while those are made


@dataclass(frozen=True)
class Batch:
    steps: int
    seed: int
    paths: range
    rows: range  # the intervals
    wicks: bool = False  # whether to draw each step's high and low too


class Drawn(NamedTuple):
    """Each array runs over paths, then intervals."""

    values: Array
    high_at: Array  # the share of the interval that has gone at its high; NaN if it has none
    low_at: Array
    highs: Array  # of each step; of none, without `wicks`
    lows: Array


def draw(model: Model, batch: Batch, workers: int | None = None) -> Drawn:
    shape, points = (len(batch.paths), len(batch.rows)), batch.steps + 1
    wicks = (*shape, batch.steps if batch.wicks else 0)
    what = f"paths={shape[0]:,} × {shape[1]:,} intervals × {points:,} points"
    floats = math.prod(shape) * (points + 2 + 2 * wicks[2]) + _FOR_TIMES * shape[1] * points
    advice = "ask for fewer, or use `bridgeviz impute`"
    check_memory(what + batch.wicks * ", with highs and lows,", floats, advice)
    values = np.empty((*shape, points))
    drawn = Drawn(values, np.empty(shape), np.empty(shape), np.empty(wicks), np.empty(wicks))

    def work(some: Batch, paths: slice, rows: Rows) -> None:
        how = (
            _flat if model.flat[rows[0]] else _bridges if model.brownian[rows[0]] else _conditioned
        )
        for whole, piece in zip(drawn, how(model, some, rows), strict=True):
            whole[paths, rows - batch.rows.start] = piece

    _in_blocks(work, model, batch, np.array(batch.rows), points, workers)
    return drawn


def values_at(model: Model, batch: Batch, rows: Rows, places: Array, workers: int | None) -> Array:
    """Shape (paths, len(rows)): the values so many steps, whole or not, into each interval."""
    found, order = np.empty((len(batch.paths), len(rows))), rows.argsort(kind="stable")
    asked, first, count = np.unique(rows[order], return_index=True, return_counts=True)

    def work(some: Batch, paths: slice, rows: Rows) -> None:
        which = asked.searchsorted(rows)[:, None]
        # An interval with fewer places than the others repeats its last.
        wanted = order[first[which] + np.minimum(np.arange(count[which].max()), count[which] - 1)]
        if model.flat[rows[0]]:
            found[paths, wanted] = model.intervals.start[rows, None]
        elif model.brownian[rows[0]]:
            keys, clocks, bars = _lines(model, some, rows)
            times = clock.readings_at(clocks, places[wanted].repeat(len(some.paths), axis=0))
            lines = values_between(keys, clocks, bars, times).reshape(
                len(rows), len(some.paths), -1
            )
            found[paths, wanted] = model.from_units(lines, rows).swapaxes(0, 1)
        else:
            with _sampled(model, some, rows) as (sample, clocks):
                times = clock.readings_at(clocks, places[wanted])[0] * sample.times[-1]
                found[paths, wanted[0]] = sample.at(times)

    sizes = 2 ** np.ceil(np.log2(count)).astype(int)  # so that little of a block is repeats
    for size in np.unique(sizes):
        _in_blocks(work, model, batch, asked[sizes == size], batch.steps + int(size), workers)
    return found


def drawdowns(model: Model, batch: Batch, relative: bool, workers: int | None) -> Array:
    shape = len(batch.paths), len(batch.rows)
    check_memory("drawdown()", math.prod(shape), "impute fewer paths")
    found = np.zeros(shape)

    def work(some: Batch, paths: slice, rows: Rows) -> None:
        places, count = (paths, rows - batch.rows.start), len(some.paths)
        if not model.brownian[rows[0]]:
            with _sampled(model, some, rows) as (sample, _):
                found[places] = sample.drawdown(relative)[:, None]
        elif not model.flat[rows[0]]:
            start, unit = model.intervals.start[rows].repeat(count), model.unit[rows].repeat(count)
            falls = deepest_falls(
                *_lines(model, some, rows), start, unit, model.geometric, relative
            )
            found[places] = falls.reshape(len(rows), count).T

    _in_blocks(work, model, batch, np.array(batch.rows), batch.steps + 1, workers)
    return found


def _in_blocks(
    work: Callable[[Batch, slice, Rows], None],
    model: Model,
    batch: Batch,
    rows: Rows,
    points: int,
    workers: int | None,
) -> None:
    """Call `work` on some paths of intervals of one kind: flat ones, bridges, or one other."""
    together = max(1, _AT_ONCE // points)

    def each(block: slice) -> None:
        some = rows[block]
        flat, brownian = model.flat[some], model.brownian[some]
        for kind in filter(len, [some[flat], some[brownian & ~flat], *some[~brownian, None]]):
            for first in range(0, len(batch.paths), together):
                interrupt.check()
                paths = slice(first, first + together)
                work(replace(batch, paths=batch.paths[paths]), paths, kind)

    in_blocks(each, len(rows), len(batch.paths) * points, workers)


def _step_weights(model: Model, batch: Batch, rows: Rows) -> Array:
    if model.profile is None:
        return np.ones((len(rows), batch.steps))
    return model.profile.step_weights(model.intervals, rows, batch.steps)


def _flat(model: Model, batch: Batch, rows: Rows) -> Drawn:
    intervals = model.intervals
    level = intervals.start[None, rows, None]
    high_at = np.where(np.isnan(intervals.high[rows]), math.nan, 0.0)
    low_at = np.where(np.isnan(intervals.low[rows]), math.nan, 0.0)
    return Drawn(level, high_at, low_at, level, level)


def _lines(model: Model, batch: Batch, rows: Rows) -> tuple[Keys, Array, Bars]:
    """The kernels take one line for each path of each interval, interval by interval."""
    paths = len(batch.paths)
    keys = path_keys(batch.seed, (rows[:, None] * MOST_PATHS + np.array(batch.paths)).ravel())
    weights = _step_weights(model, batch, rows)
    if model.uneven:
        clocks = clock.uneven_clocks(keys, model.surprise[rows], weights)
    else:
        clocks = clock.steady_clocks(weights).repeat(paths, axis=0)
    return keys, clocks, Bars(*(column.repeat(paths) for column in model.unit_bars(rows)))


def _bridges(model: Model, batch: Batch, rows: Rows) -> Drawn:
    intervals, paths = model.intervals, len(batch.paths)
    keys, clocks, bars = _lines(model, batch, rows)
    drawn = draw_bars(keys, clocks, bars)

    def by_interval(lines: Array) -> Array:
        return lines.reshape(len(rows), paths, -1)

    values = model.from_units(by_interval(drawn.values), rows)
    values[..., 0], values[..., -1] = intervals.start[rows, None], intervals.end[rows, None]
    high_at = by_interval(clock.shares_at(clocks, drawn.time_of_high))[..., 0]
    low_at = by_interval(clock.shares_at(clocks, drawn.time_of_low))[..., 0]
    highs = lows = np.empty((len(rows), paths, 0))
    if batch.wicks:
        highs, lows = map(by_interval, step_extremes(keys, clocks, bars))
        opens, closes = values[..., :-1], values[..., 1:]
        highs = np.maximum(model.from_units(highs, rows), np.maximum(opens, closes))
        lows = np.minimum(model.from_units(lows, rows), np.minimum(opens, closes))
        _hold(highs, highs.argmax(axis=2), intervals.high[rows])
        _hold(lows, lows.argmin(axis=2), intervals.low[rows])
    return Drawn(*(part.swapaxes(0, 1) for part in (values, high_at, low_at, highs, lows)))


def _hold(wicks: Array, steps: Rows, extremes: Array) -> None:
    """Give each known extreme back the last bits that the change of units has cost it."""
    known = np.flatnonzero(~np.isnan(extremes))[:, None]
    wicks[known, np.arange(wicks.shape[1]), steps[known[:, 0]]] = extremes[known]


@contextmanager
def _sampled(model: Model, batch: Batch, rows: Rows) -> Iterator[tuple[Paths, Array]]:
    """The paths of one interval that is not Brownian, and their clock."""
    row, clocks = int(rows[0]), clock.steady_clocks(_step_weights(model, batch, rows))
    times, first = clocks[0] * model.intervals.length[row], row * MOST_PATHS + batch.paths.start
    with model.law(row) as law:
        yield (
            law.sample(len(batch.paths), times=times, seed=batch.seed, first=first, workers=1),
            clocks,
        )


def _conditioned(model: Model, batch: Batch, rows: Rows) -> Drawn:
    intervals, row, count = model.intervals, int(rows[0]), len(batch.paths)
    length = intervals.length[row]
    high_at = low_at = np.full(count, math.nan)
    highs = lows = np.empty((count, 0))
    with _sampled(model, batch, rows) as (paths, clocks):
        clocks = clocks.repeat(count, axis=0)
        if not math.isnan(intervals.high[row]):
            high_at = clock.shares_at(clocks, paths.time_of_maximum / length)
        if not math.isnan(intervals.low[row]):
            low_at = clock.shares_at(clocks, paths.time_of_minimum / length)
        if batch.wicks:
            highs, lows = paths.highs, paths.lows
    return Drawn(*(part[:, None] for part in (paths.values, high_at, low_at, highs, lows)))
