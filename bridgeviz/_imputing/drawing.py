"""Draw any batch of paths and intervals. Each path depends only on the seed and its two numbers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.drawing import in_blocks
from bridgeviz._imputing import clock
from bridgeviz._imputing.model import Model, Rows
from bridgeviz._numerics.noise import path_keys
from bridgeviz._samplers.bars import Bars, draw_bars, step_extremes

MOST_PATHS = 2**32  # path p of interval i is path i·MOST_PATHS + p of the seed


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
    shape = len(batch.paths), len(batch.rows)
    wicks = (*shape, batch.steps if batch.wicks else 0)
    values = np.empty((*shape, batch.steps + 1))
    drawn = Drawn(values, np.empty(shape), np.empty(shape), np.empty(wicks), np.empty(wicks))

    def keep(rows: Rows, part: Drawn) -> None:
        for whole, piece in zip(drawn, part, strict=True):
            whole[:, rows - batch.rows.start] = piece

    def work(block: slice) -> None:
        rows = np.array(batch.rows[block])
        flat, brownian = model.flat[rows], model.brownian[rows]
        if flat.any():
            keep(rows[flat], _flat(model, batch, rows[flat]))
        if (bridges := rows[brownian & ~flat]).size:
            keep(bridges, _bridges(model, batch, bridges))
        for row in rows[~brownian, None]:
            keep(row, _conditioned(model, batch, row))

    in_blocks(work, len(batch.rows), len(batch.paths) * (batch.steps + 1), workers)
    return drawn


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


def _bridges(model: Model, batch: Batch, rows: Rows) -> Drawn:
    """The kernels take one line for each path of each interval, interval by interval."""
    intervals, paths = model.intervals, len(batch.paths)
    keys = path_keys(batch.seed, (rows[:, None] * MOST_PATHS + np.array(batch.paths)).ravel())
    weights = _step_weights(model, batch, rows)
    if model.uneven:
        clocks = clock.uneven_clocks(keys, model.surprise[rows], weights)
    else:
        clocks = clock.steady_clocks(weights).repeat(paths, axis=0)
    bars = Bars(*(column.repeat(paths) for column in model.unit_bars(rows)))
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


def _conditioned(model: Model, batch: Batch, rows: Rows) -> Drawn:
    """One interval of a process that is not Brownian."""
    intervals, row, count = model.intervals, int(rows[0]), len(batch.paths)
    length = intervals.length[row]
    clocks = clock.steady_clocks(_step_weights(model, batch, rows))
    high_at = low_at = np.full(count, math.nan)
    highs = lows = np.empty((count, 0))
    with model.law(row) as law:
        first = row * MOST_PATHS + batch.paths.start
        paths = law.sample(count, times=clocks[0] * length, seed=batch.seed, first=first, workers=1)
        clocks = clocks.repeat(count, axis=0)
        if not math.isnan(intervals.high[row]):
            high_at = clock.shares_at(clocks, paths.time_of_maximum / length)
        if not math.isnan(intervals.low[row]):
            low_at = clock.shares_at(clocks, paths.time_of_minimum / length)
        if batch.wicks:
            highs, lows = paths.highs, paths.lows
    return Drawn(*(part[:, None] for part in (paths.values, high_at, low_at, highs, lows)))
