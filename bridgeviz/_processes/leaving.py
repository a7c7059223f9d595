"""When a process first reaches a level, with no horizon or with an open end."""

import math

import numpy as np

from bridgeviz._checks import Array, TooExtremeError, UnsupportedError, evaluated
from bridgeviz._laws import hitting
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.exit import NO_ARRIVAL, Arrival, Exit, check_levels, cut_off
from bridgeviz._laws.frame import Frame
from bridgeviz._processes.base import Equation

_AT_END = 1e-5  # as a share of its size: a frame that ends this near to a level ends at it
_JUST_BEYOND, _BEYOND = 1e-6, 0.01  # by this share, such a level is put past the end; and any other


class Process(Equation):
    """An equation, with the questions that need no horizon."""

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a drift away from it leaves cdf(inf) below 1.

        "auto" holds at all times. For Ornstein-Uhlenbeck, "volterra" (Lipton and Kaushansky's
        equation) and "abel" (its short-time form) give an `AccuracyWarning` where they fail.
        """
        self._check_constant()
        start, level = self._value("start", start), self._value("level", level)
        hitting.check_method(
            method, mean_reverting=hasattr(self, "kappa") and self._reversion is not None
        )
        if (mean := self._mean(start)) is not None:
            rise, rate = self._rise(start, level), self._rate
            return hitting.ornstein_uhlenbeck(rise, self._noise, rate, mean, method)
        if self._reversion == 0:
            return hitting.brownian(self._rise(start, level), self._noise, self._drift_at(start))
        levels = (level, math.inf) if level < start else (-math.inf, level)
        return self.exit(start, *levels).time

    def exit(self, start: float, lower: float = -math.inf, upper: float = math.inf) -> Exit:
        """Which level a path from `start` reaches first, and when, with no horizon.

        >>> import bridgeviz as bv
        >>> out = bv.OrnsteinUhlenbeck().exit(-1, lower=-2, upper=0)
        >>> round(out.at_upper, 6), round(out.time.mean(), 6)
        (0.911099, 0.993547)
        """
        return self._exit_within(start, lower, upper, math.inf)

    def _exit_within(self, start: float, lower: float, upper: float, horizon: float) -> Exit:
        """For a path with an open end, of which nothing else is known."""
        self._check_constant()
        start, (lower, upper) = self._value("start", start), check_levels(lower, upper)
        lower = lower if lower > self._bottom else -math.inf
        if at_once := Exit._at_once(start, lower, upper):
            return at_once
        both = math.isfinite(lower) and math.isfinite(upper)
        if self._reversion == 0 and both:
            from bridgeviz._laws.hitting import corridor  # it needs Numba

            low, high = (self._rise(start, level) / self._noise for level in (lower, upper))
            ever = corridor.leave(self._drift_at(start) / self._noise, low, high)
        elif self._reversion == 0 or (self._reversion and not both and horizon == math.inf):
            ever = Exit(self._arrival(start, lower), self._arrival(start, upper))
        else:
            return self._leave(start, lower, upper, horizon)
        return ever if horizon == math.inf else cut_off(ever, horizon)

    def _check_constant(self) -> None:
        if self._varies:
            raise UnsupportedError(
                "a process that varies with time needs a horizon: use "
                "condition(process, start=..., horizon=...).exit(lower, upper)"
            )

    @property
    def _rate(self) -> float:
        """`_reversion`, as a number."""
        return self._reversion if isinstance(self._reversion, float) else 0.0

    def _mean(self, start: float) -> float | None:
        """The rise in y to where the drift pulls, if it is a straight line that does."""
        return self._drift_at(start) / self._rate if self._rate else None

    def _arrival(self, start: float, level: float) -> Arrival:
        """The chance of ever reaching one level, and the time given that, for a linear drift."""
        if math.isinf(level):
            return NO_ARRIVAL
        if self._reversion:
            return 1.0, self.hitting_time(start, level)
        rise = self._rise(start, level)
        return hitting.brownian_arrival(rise, self._noise, self._drift_at(start))

    def _leave(self, start: float, lower: float, upper: float, horizon: float) -> Exit:
        """For any drift."""
        from bridgeviz._laws.hitting import interval  # it needs Numba

        frame = self._frame(start, self._noise)
        low, high = (_place(frame, level, self.sigma) for level in (lower, upper))

        def drift(r: Array, check: bool = False) -> Array:
            with np.errstate(all="ignore"):
                return self._drift_in(frame, r, np.zeros_like(r), check) / self._noise

        try:
            return interval.leave(drift, low, high, horizon, frame.outward)
        except TooExtremeError:
            drift(np.array([-1e-9, 1e-9]) * min(-low, high, 1), check=True)  # does it work at all?
            raise


def _place(frame: Frame, level: float, sigma: object) -> float:
    """A level in the frame. One beyond the frame's end stays so, and the drift fails on the way.

    Where sigma is 0, the frame ends just short of the level, and the drift has a pole.
    """
    r = frame.inward(np.array([level]))
    if math.isinf(level) or math.isfinite(r[0]):
        return float(r[0])
    end, x = frame.outward(r), np.array([level])
    near = abs(end[0] - level) < _AT_END * max(abs(level), abs(frame.origin))
    at_end = near and callable(sigma) and evaluated("sigma", sigma, False, x=x)[0] == 0
    return float(frame.inward(end)[0]) * (1 + (_JUST_BEYOND if at_end else _BEYOND))
