"""The processes, as frozen dataclasses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bridgeviz._checks import Array, positive, real
from bridgeviz._laws import hitting
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.exit import NO_WAY, Exit, Way, check_levels
from bridgeviz._laws.frame import Frame, log_ratio
from bridgeviz._laws.hitting import interval


def _store(process: Any, **checks: Callable[[str, Any], float]) -> None:
    for name, check in checks.items():
        object.__setattr__(process, name, check(name, getattr(process, name)))


class _Process(ABC):
    sigma: float

    @abstractmethod
    def _arrival(self, start: float, level: float) -> Way:
        """The chance of ever reaching one level, and the law of the time given that."""

    @abstractmethod
    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        """For two finite levels, with the start between them."""

    def exit(self, start: float, lower: float = -math.inf, upper: float = math.inf) -> Exit:
        """Which level a path from `start` reaches first, and when, with no horizon.

        >>> import bridgeviz as bv
        >>> out = bv.OrnsteinUhlenbeck().exit(-1, lower=-2, upper=0)
        >>> round(out.at_upper, 6), round(out.time.mean(), 6)
        (0.911099, 0.993547)
        """
        start, (lower, upper) = real("start", start), check_levels(lower, upper)
        if isinstance(self, GeometricBrownian):
            start, lower = positive("start", start), lower if lower > 0 else -math.inf
        if at_once := Exit._at_once(start, lower, upper):
            return at_once
        if math.isfinite(lower) and math.isfinite(upper):
            return self._leave(start, lower, upper)
        ways = [NO_WAY, NO_WAY]
        for side, level in enumerate((lower, upper)):
            if math.isfinite(level):
                ways[side] = self._arrival(start, level)
        return Exit(*ways)


def _leave_corridor(drift: float, frame: Frame, lower: float, upper: float) -> Exit:
    from bridgeviz._laws.hitting import corridor  # it needs Numba

    return corridor.leave(drift / frame.scale, *frame.inward(np.array([lower, upper])).tolist())


@dataclass(frozen=True)
class Brownian(_Process):
    """dX = drift dt + sigma dW, with sigma > 0.

    >>> import bridgeviz as bv
    >>> bv.Brownian(sigma=2, drift=0.5).hitting_time(start=0, level=1).mean()
    2.0
    """

    sigma: float = 1.0
    drift: float = 0.0

    def __post_init__(self) -> None:
        _store(self, sigma=positive, drift=real)

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a drift away from it leaves cdf(inf) below 1."""
        hitting.check_method(method, mean_reverting=False)
        return hitting.brownian(real("level", level) - real("start", start), self.sigma, self.drift)

    def _arrival(self, start: float, level: float) -> Way:
        return hitting.brownian_arrival(level - start, self.sigma, self.drift)

    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        return _leave_corridor(self.drift, Frame(start, self.sigma), lower, upper)


@dataclass(frozen=True)
class GeometricBrownian(_Process):
    """dX = drift·X dt + sigma·X dW, with sigma > 0 and X > 0.

    >>> import bridgeviz as bv
    >>> bv.GeometricBrownian(sigma=0.5, drift=0.25).log_drift
    0.125
    """

    sigma: float = 0.2
    drift: float = 0.0

    def __post_init__(self) -> None:
        _store(self, sigma=positive, drift=real)

    @classmethod
    def from_log_drift(cls, sigma: float, log_drift: float) -> Self:
        """The process with d log X = log_drift dt + sigma dW."""
        sigma = positive("sigma", sigma)
        return cls(sigma=sigma, drift=real("log_drift", log_drift) + sigma * sigma / 2)

    @property
    def log_drift(self) -> float:
        """The drift of log X: drift − sigma²/2."""
        return self.drift - self.sigma * self.sigma / 2

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a log drift away leaves cdf(inf) below 1."""
        hitting.check_method(method, mean_reverting=False)
        start, level = positive("start", start), positive("level", level)
        rise = float(log_ratio(np.array(level), start))
        return hitting.brownian(rise, self.sigma, self.log_drift)

    def _arrival(self, start: float, level: float) -> Way:
        rise = float(log_ratio(np.array(level), start))
        return hitting.brownian_arrival(rise, self.sigma, self.log_drift)

    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        return _leave_corridor(self.log_drift, Frame(start, self.sigma, True), lower, upper)


@dataclass(frozen=True)
class OrnsteinUhlenbeck(_Process):
    """dX = kappa (mu − X) dt + sigma dW, with sigma > 0 and kappa ≥ 0.

    >>> import bridgeviz as bv
    >>> round(bv.OrnsteinUhlenbeck(sigma=2**0.5).hitting_time(start=0, level=1).mean(), 6)
    2.093407
    """

    sigma: float = 1.0
    kappa: float = 1.0
    mu: float = 0.0

    def __post_init__(self) -> None:
        _store(self, sigma=positive, kappa=real, mu=real)
        if self.kappa < 0:
            raise ValueError(f"kappa={self.kappa}: must be at least 0")

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`.

        "auto" holds at all times. "volterra" (Lipton and Kaushansky's equation) and "abel" (its
        short-time form) give an `AccuracyWarning` at times beyond their reach.
        """
        hitting.check_method(method, mean_reverting=True)
        start, level = real("start", start), real("level", level)
        return hitting.ornstein_uhlenbeck(start, level, self.sigma, self.kappa, self.mu, method)

    def _arrival(self, start: float, level: float) -> Way:
        return 1.0, self.hitting_time(start, level)

    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        return Diffusion(self.sigma, lambda x: self.kappa * (self.mu - x))._leave(
            start, lower, upper
        )


@dataclass(frozen=True)
class Diffusion(_Process):
    """dX = drift(X) dt + sigma dW, for a smooth function `drift` from NumPy array to array.

    >>> import bridgeviz as bv
    >>> double_well = bv.Diffusion(sigma=0.7, drift=lambda x: x - x**3)
    >>> round(double_well.exit(0, lower=-1, upper=1).at_upper, 6)
    0.5
    """

    sigma: float
    drift: Callable[[Array], Any]

    def __post_init__(self) -> None:
        _store(self, sigma=positive)
        if not callable(self.drift):
            raise TypeError(f"drift={self.drift!r}: must be a function, such as lambda x: -x")

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a drift away from it leaves cdf(inf) below 1."""
        hitting.check_method(method, mean_reverting=False)
        start, level = real("start", start), real("level", level)
        return (
            self.exit(start, lower=level) if level < start else self.exit(start, upper=level)
        ).time

    def _arrival(self, start: float, level: float) -> Way:
        if level < start:
            return self._leave(start, level, math.inf)._ways["lower"]
        return self._leave(start, -math.inf, level)._ways["upper"]

    def _leave(self, start: float, lower: float, upper: float) -> Exit:
        def drift(y: Array) -> Array:
            return self._drift_at(start + self.sigma * y, 1 / self.sigma)

        return interval.leave(drift, (lower - start) / self.sigma, (upper - start) / self.sigma)

    def _drift_at(self, x: Array, factor: float, check: bool = True) -> Array:
        """The user's function, times `factor`. Without `check`, a failure gives NaN."""
        try:
            with np.errstate(all="ignore"):
                found = np.asarray(self.drift(x.copy())).astype(float, casting="same_kind")
                drift = np.broadcast_to(found, x.shape) * factor
        except Exception as error:
            if not check:
                return np.full_like(x, np.nan)
            raise ValueError(
                f"drift failed on values from {x.min():.6g} to {x.max():.6g} ({error!r}): it must "
                "take a NumPy array and return a real array of the same shape"
            ) from error
        bad = np.flatnonzero(~(np.abs(drift) < 1e50))
        if check and len(bad):
            raise ValueError(
                f"drift returned {drift[bad[0]] / factor:.6g} at x={x[bad[0]]:.6g}: it must be "
                "finite and smooth, and must not explode, wherever a path could go"
            )
        return drift


Process = Brownian | GeometricBrownian | OrnsteinUhlenbeck | Diffusion

BY_NAME: dict[str, Any] = {
    "brownian": Brownian,
    "geometric": GeometricBrownian,
    "ou": OrnsteinUhlenbeck,
}
