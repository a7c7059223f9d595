"""Draw any block of paths and intervals. Each depends only on the seed and its numbers."""

import math
from typing import Any

import numpy as np

from bridgeviz._checks import Array, seed_or_fresh, whole
from bridgeviz._conditioning.drawing import MOST_STEPS, in_blocks
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.reduce import FARTHEST, WIDTHS
from bridgeviz._imputing.fit import estimate, local_sigma
from bridgeviz._imputing.intervals import Intervals
from bridgeviz._laws.problem import Problem
from bridgeviz._numerics.noise import path_keys
from bridgeviz._processes import Brownian, GeometricBrownian, Process
from bridgeviz._samplers.both import three_legs
from bridgeviz._samplers.gaussian import gaussian
from bridgeviz._samplers.legs import ROOM, orders
from bridgeviz._samplers.meander import meanders

_NARROW = 1e-3  # in σ√T
_APART = 2**32  # path p of interval i is path i·_APART + p of the seed


class Filler:
    def __init__(self, found: Intervals, process: Any, steps: int, seed: int | None) -> None:
        self.intervals, self.seed = found, seed_or_fresh(seed)
        self.steps = whole("steps", steps, 1, MOST_STEPS)
        ticks = (found.closes_at - found.opens_at).astype(np.int64)
        if ticks.min() < 2 * self.steps:
            raise ValueError(
                f"steps={steps}: too many for the timestamps at {found.name(ticks.argmin())}"
            )
        if isinstance(process, type):
            process = estimate(found, process)
        if not isinstance(process, Process | None):
            raise TypeError(
                f"process={process!r}: must be None, a process, or its class to be fitted"
            )
        self.process: Process | None = process
        self.geometric = (
            found.positive if process is None else isinstance(process, GeometricBrownian)
        )
        self.brownian = isinstance(process, Brownian | GeometricBrownian | None)
        if process is None:
            self.sigma = local_sigma(found, self.geometric)
        else:
            self.sigma = np.full(len(found), process.sigma)
        self._flat = (found.high == found.low) | (self.sigma == 0)
        moves, unit = np.array(found.moves(self.geometric)), self.sigma * np.sqrt(found.length)
        # In a very narrow bar, a path forgets its past between any two steps, whatever the process.
        narrowest = (moves[1] - moves[2]) / _NARROW
        self._simple = self.brownian | self._flat | (narrowest < unit)
        self._unit = np.where(self._flat, 0.0, np.fmin(unit, narrowest))
        self._moves = moves / np.where(self._flat, 1, self._unit)
        _, high, low = self._moves
        far = np.nanmax(np.abs(self._moves), axis=0) > FARTHEST
        odd = np.flatnonzero(far | (high - low > WIDTHS[1]))
        if len(odd):
            raise ValueError(
                f"sigma={self.sigma[odd[0]]:.4g} is out of all proportion to the values at "
                f"{found.name(odd[0])}: check its unit of time, or omit the process"
            )

    def draw(self, paths: range, rows: range, workers: int | None = None) -> tuple[Array, Array]:
        """Values (paths, rows, steps + 1), and the shares of each interval at its high and low."""
        values = np.empty((len(paths), len(rows), self.steps + 1))
        shares = np.full((len(paths), len(rows), 2), math.nan)

        def work(block: slice) -> None:
            numbers = np.array(rows[block])
            self._together(paths, numbers, values[:, block], shares[:, block])
            self._one_by_one(paths, numbers, values[:, block], shares[:, block])

        in_blocks(work, len(rows), len(paths) * (self.steps + 1), workers)
        return values, shares

    def _together(self, paths: range, rows: Any, values: Array, shares: Array) -> None:
        """Brownian bridges need no tables, so one call of a kernel serves many intervals."""
        times, found = np.linspace(0, 1, self.steps + 1), self.intervals
        has_high, has_low = ~np.isnan(self._moves[1:, rows])
        kinds = np.where(self._flat[rows], 0, has_high + 2 * has_low)
        for kind in np.unique(kinds[self._simple[rows]]):
            which = (kinds == kind) & self._simple[rows]
            each = np.repeat(rows[which], len(paths))
            keys = path_keys(self.seed, each * _APART + np.tile(paths, which.sum()))
            end, high, low = self._moves[:, each]
            out, when = np.empty((len(keys), len(times))), np.full((len(keys), 2), math.nan)
            if kind == 0:
                gaussian(Problem(0.0, 0.0), times)(keys, out, when)
                out += end[:, None] * times
            elif kind == 2:
                when[:, 1] = meanders(keys, times, 0 - low, end - low, out)
                out += low[:, None]
            else:
                if kind == 1:
                    when[:, 0] = meanders(keys, times, high, high - end, out)
                else:
                    when = three_legs(keys, times, high, high - end, high - low, out)
                out = high[:, None] - out
            out *= self._unit[each, None]
            start = found.start[each, None]
            out = start * np.exp(out) if self.geometric else start + out
            out = np.fmax(np.fmin(out, found.high[each, None]), found.low[each, None])
            out[:, 0], out[:, -1] = found.start[each], found.end[each]
            when[self._flat[each]] = 0.0
            values[:, which] = out.reshape(-1, len(paths), len(times)).swapaxes(0, 1)
            shares[:, which] = when.reshape(-1, len(paths), 2).swapaxes(0, 1)

    def _one_by_one(self, paths: range, rows: Any, values: Array, shares: Array) -> None:
        found = self.intervals
        for k in np.flatnonzero(~self._simple[rows]):
            i = rows[k]
            try:
                first = int(i) * _APART + paths.start
                drawn = self._law(i).sample(
                    len(paths), self.steps, seed=self.seed, first=first, workers=1
                )
            except ValueError as error:
                raise ValueError(f"at {found.name(i)}: {error}") from error
            values[:, k] = drawn.values
            if not math.isnan(found.high[i]):
                shares[:, k, 0] = drawn.time_of_maximum / found.length[i]
            if not math.isnan(found.low[i]):
                shares[:, k, 1] = drawn.time_of_minimum / found.length[i]

    def _law(self, i: int) -> Law:
        found = self.intervals
        assert self.process is not None
        high, low = (None if math.isnan(x) else x for x in (found.high[i], found.low[i]))
        ends = {"start": found.start[i], "end": found.end[i]}
        return condition(self.process, **ends, maximum=high, minimum=low, horizon=found.length[i])

    def high_first(self, i: int) -> float:
        """The chance that a bar's high came before its low: by quadrature if the process is
        Brownian, else from 10,000 paths. NaN if the bar is flat or lacks an extreme."""
        end, high, low = self._moves[:, i]
        if self._flat[i] or math.isnan(high - low):
            return math.nan
        if self._simple[i]:
            return orders(high, high - end, high - low, np.empty((2, ROOM)))[0]
        drawn = self._law(i).sample(10_000, 1, seed=self.seed)
        return float(np.mean(drawn.time_of_maximum < drawn.time_of_minimum))
