"""What every process is: a change of values that makes its noise additive, and its drift there.

With y the value in its frame (x itself, or log x), a process is  dy = drift(x, t) dt + sigma dW.
No file but a process's own asks which class it has.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from bridgeviz._checks import Array, real
from bridgeviz._laws import hitting
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.exit import NO_WAY, Exit, Way, check_levels
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.hitting import interval


class Process(ABC):
    """A subclass is a frozen dataclass with `sigma` and `_drift`. The rest is optional."""

    sigma: float
    _bottom: ClassVar[float] = -math.inf  # every value lies above it

    @abstractmethod
    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        """Of y, at values and times of one shape. Without `check`, a failure gives NaN."""

    def _frame(self, origin: float, scale: float) -> Frame:
        """The frame in which r is (y − y at the origin)/scale."""
        return Frame(origin, scale)

    @property
    def _reversion(self) -> float | None:
        """−∂drift/∂y if the drift is a straight line in y, which gives it closed forms."""
        return None

    def _drift_at(self, x: float) -> float:
        return float(self._drift(np.array([x]), np.zeros(1))[0])

    def _store(self, **checks: Callable[[str, Any], Any]) -> None:
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def _value(self, name: str, value: object) -> float:
        if (x := real(name, value)) <= self._bottom:
            raise ValueError(f"{name}={value}: must be above {self._bottom:g}")
        return x

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a drift away from it leaves cdf(inf) below 1."""
        hitting.check_method(method, mean_reverting=False)
        start, level = self._value("start", start), self._value("level", level)
        if self._reversion == 0:
            return hitting.brownian(self._rise(start, level), self.sigma, self._drift_at(start))
        levels = (level, math.inf) if level < start else (-math.inf, level)
        return self.exit(start, *levels).time

    def exit(self, start: float, lower: float = -math.inf, upper: float = math.inf) -> Exit:
        """Which level a path from `start` reaches first, and when, with no horizon.

        >>> import bridgeviz as bv
        >>> out = bv.OrnsteinUhlenbeck().exit(-1, lower=-2, upper=0)
        >>> round(out.at_upper, 6), round(out.time.mean(), 6)
        (0.911099, 0.993547)
        """
        start, (lower, upper) = self._value("start", start), check_levels(lower, upper)
        lower = lower if lower > self._bottom else -math.inf
        if at_once := Exit._at_once(start, lower, upper):
            return at_once
        if math.isfinite(lower) and math.isfinite(upper):
            return self._leave(start, lower, upper)
        ways = [NO_WAY, NO_WAY]
        for side, level in enumerate((lower, upper)):
            if math.isfinite(level):
                ways[side] = self._arrival(start, level)
        return Exit(*ways)

    def _rise(self, start: float, level: float) -> float:
        """In y."""
        return float(self._frame(start, 1.0).inward(np.array([level]))[0])

    def _arrival(self, start: float, level: float) -> Way:
        """The chance of ever reaching one level, and the law of the time given that."""
        if self._reversion == 0:
            rise = self._rise(start, level)
            return hitting.brownian_arrival(rise, self.sigma, self._drift_at(start))
        if level < start:
            return self._leave(start, level, math.inf)._ways["lower"]
        return self._leave(start, -math.inf, level)._ways["upper"]

    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        frame = self._frame(start, self.sigma)
        low, high = frame.inward(np.array([lower, upper])).tolist()
        if self._reversion == 0:
            from bridgeviz._laws.hitting import corridor  # it needs Numba

            return corridor.leave(self._drift_at(start) / self.sigma, low, high)

        def drift(r: Array) -> Array:
            return self._drift(frame.outward(r), np.zeros_like(r)) / self.sigma

        return interval.leave(drift, low, high)
