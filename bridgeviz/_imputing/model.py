"""The law of the path inside each interval of a table.

Most intervals are Brownian bridges, in logs if geometric. Measured from its start, in units of
σ√T, each is a unit bridge with an end and perhaps a high and a low, so that one call of a kernel
serves many. The intervals of any other process go through `condition`, one at a time.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, UnsupportedError, evaluated
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._imputing import clock as clocks
from bridgeviz._imputing import gaps
from bridgeviz._imputing.fit import forgetful, local_sigma
from bridgeviz._imputing.intervals import Intervals, Moves, intervals_of, stamping_of
from bridgeviz._imputing.options import Bounds, Duration, OptionError, floor_and_ceiling, one_of
from bridgeviz._imputing.profile import Profile, profile_of
from bridgeviz._imputing.zone import Source, ZoneName, read_zoned
from bridgeviz._laws.frame import Frame
from bridgeviz._processes import OrnsteinUhlenbeck, Process
from bridgeviz._samplers.bars import Bars

Rows = NDArray[np.intp]  # numbers of intervals

_NARROWEST, _WIDEST = 1e-3, 1e4  # a bar's range, in σ√T
_FARTHEST = 1e6  # any one move
_MOST_MEMORIES = 100  # κT of a gap with a bound, whose solve takes a millisecond for each
_OUT_OF_REACH = 7  # standard deviations


def model_of(
    table: Source,
    process: Process | type | None = None,
    *,
    span: Duration | None = None,
    unit: Duration = "1D",
    clock: str | None = None,
    like: Source = None,
    session: str | None = None,
    stamped: str | None = None,
    tz: ZoneName | None = None,
    bounds: Bounds | None = None,
) -> "Model":
    """The arguments are those of `impute`."""
    stamping = stamping_of(span, session, stamped)
    one_of("clock", clock, "even", "uneven")
    if not isinstance(process, Process | type | None):
        raise TypeError(f"process={process!r}: must be None, a process, or its class to be fitted")
    if isinstance(process, Process) and process._varies:
        raise UnsupportedError(
            "process: its parameters vary with time, but each interval of a table starts at its "
            "own time 0. Give constant ones, or omit it for a volatility in each interval"
        )
    if clock == "uneven" and process is not None:
        raise OptionError("clock", clock, "a process keeps its own law, on the even clock")

    table, zone = read_zoned(table, tz)
    profile = None if like is None else profile_of(like, zone, stamping.session)
    if profile:
        stamping = replace(stamping, sample_session=profile.trading_hours)
    intervals = intervals_of(table, zone, stamping, unit)
    if profile and profile.session is None and not intervals.daily:
        raise OptionError("like", like, "that profile is for daily bars; give a sample instead")

    if bounds is None:
        never_negative = intervals.lowest.min() == 0 and not isinstance(process, Process)
        bounds = (0 if never_negative else None, None)
    fitted = forgetful(intervals, process) if isinstance(process, type) else process
    return Model(intervals, fitted, process is None and clock != "even", profile, bounds)


class Model:
    def __init__(
        self,
        intervals: Intervals,
        process: Process | None,
        uneven: bool,
        profile: Profile | None,
        bounds: Bounds,
    ) -> None:
        self.intervals, self.process = intervals, process
        self.uneven, self.profile = uneven, profile
        self.floor, self.ceiling = floor_and_ceiling(bounds)
        outside = (intervals.lowest < self.floor) | (intervals.highest > self.ceiling)
        if outside.any():
            rule = f"the table goes beyond them at {intervals.name(outside.argmax())}"
            raise OptionError("bounds", bounds, rule)

        self.surprise = np.zeros(len(intervals))
        if process is None:
            self.geometric = intervals.positive
            self.sigma = local_sigma(intervals, self.geometric)
        elif callable(process.sigma):  # of the value
            self.geometric, self.sigma = False, evaluated("sigma", process.sigma, x=intervals.start)
        else:
            self.geometric = process._frame(1.0, 1.0).geometric
            self.sigma = np.full(len(intervals), process.sigma)
        if uneven:
            ranged = ~np.isnan(intervals.high - intervals.low)
            self.surprise = clocks.surprises(np.where(ranged, self.sigma, np.nan))
            self.sigma = np.where(ranged, clocks.calmed(self.sigma, self.surprise), self.sigma)

        # In a very narrow bar a path forgets its past between any two steps, whatever the process
        # and its σ. So it is drawn as a Brownian one that is only just so narrow.
        moves = intervals.moves(self.geometric)
        spread, most = self.sigma * np.sqrt(intervals.length), (moves.high - moves.low) / _NARROWEST
        self.unit = np.fmin(spread, most)
        self.flat = self.unit == 0
        brownian = process is None or process._reversion == 0
        self.brownian = brownian | self.flat | (most < spread)
        self.moves = Moves(*(np.array(moves) / np.where(self.flat, 1, self.unit)))
        self._check_proportions()
        self.notes = [*intervals.notes, *(profile.notes if profile else ())]
        self._reverting: Any = None
        if process is None:
            self._choose_for_gaps()

    def _choose_for_gaps(self) -> None:
        series = self.intervals
        if (rows := gaps.reverting(series, self.geometric, self.sigma)).any():
            with suppress(ValueError):  # the likelihood may see no reversion
                self._reverting = fitted = forgetful(series)
                self.sigma[rows] = fitted._noise
                self.brownian[rows] = self.flat[rows] = False
                self.notes.append(gaps.choice_note(series, rows, self._reverting.kappa))
        astray = gaps.straying(series, self.geometric, self.sigma) & self.brownian
        if astray.any() and self.ceiling == math.inf:
            self.notes.append(gaps.straying_note(series, astray))

    def _in_gap(self, row: int) -> tuple[Process, float]:
        """The reverting process of a gap, and its floor: a positive series stays positive."""
        fitted, floor = self._reverting, self.floor
        spread = fitted.sigma / math.sqrt(2 * fitted.kappa)
        nearest = min(fitted.mu, self.intervals.lowest[row])
        if self.geometric and nearest < _OUT_OF_REACH * spread:
            floor = max(floor, 0)
        if floor == -math.inf and self.ceiling == math.inf:
            return fitted, floor
        kappa = min(fitted.kappa, _MOST_MEMORIES / self.intervals.length[row])
        return OrnsteinUhlenbeck(spread * math.sqrt(2 * kappa), kappa, fitted.mu), floor

    def _check_proportions(self) -> None:
        moves = self.moves
        too_far = (np.abs(moves) > _FARTHEST).any(axis=0) | (moves.high - moves.low > _WIDEST)
        if too_far.any():
            row = too_far.argmax()
            raise ValueError(
                f"sigma={self.sigma[row]:.4g} is out of all proportion to the values at "
                f"{self.intervals.name(row)}: check its unit of time, or omit the process"
            )

    def unit_bars(self, rows: Rows) -> Bars:
        """These intervals, none of them flat, as the kernels take them."""
        end, high, low = (move[rows] for move in self.moves)
        frame = self.frame(rows)
        floor, ceiling = (frame.inward(np.full(len(rows), x)) for x in (self.floor, self.ceiling))
        return Bars(end, high, low, floor, ceiling)

    def frame(self, rows: Any) -> Frame:
        """Of these intervals' unit bridges, all at once."""
        return Frame(self.intervals.start[rows], self.unit[rows], self.geometric)

    def from_units(self, x: Array, rows: Rows) -> Array:
        """Unit bridges of shape (rows, paths, points) as values, in place."""
        intervals, column = self.intervals, (rows, None, None)
        self.frame(column).outward(x, out=x)
        # The bridges keep within these, but for the rounding just above.
        np.minimum(x, np.fmin(intervals.high[column], self.ceiling), out=x)
        return np.maximum(x, np.fmax(intervals.low[column], self.floor), out=x)

    @contextmanager
    def law(self, row: int) -> Iterator[Law]:
        """The law of an interval that is not Brownian. Errors in its use name the interval."""
        intervals = self.intervals
        process, floor = (self.process, self.floor) if self.process else self._in_gap(row)
        maximum = _extremum(intervals.high[row], intervals.highest[row], self.ceiling, -math.inf)
        minimum = _extremum(intervals.low[row], intervals.lowest[row], floor, math.inf)
        try:
            yield condition(
                process,
                start=intervals.start[row],
                end=intervals.end[row],
                maximum=maximum,
                minimum=minimum,
                horizon=intervals.length[row],
            )
        except ValueError as error:
            error.args = (f"at {intervals.name(row)}: {error}",)
            raise


def _extremum(
    known: float, reached: float, bound: float, other_end: float
) -> float | tuple[float, float] | None:
    """What to tell `condition` of one extremum. An end that lies on the bound is the extremum."""
    if not math.isnan(known) or reached == bound:
        return reached
    return None if math.isinf(bound) else (min(bound, other_end), max(bound, other_end))
