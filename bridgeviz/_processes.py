"""The processes, as frozen dataclasses."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from bridgeviz._checks import Array, UnsupportedError, positive, real
from bridgeviz._laws import hitting
from bridgeviz._laws.distribution import Distribution


def _store(process: Any, **checks: Callable[[str, Any], float]) -> None:
    for name, check in checks.items():
        object.__setattr__(process, name, check(name, getattr(process, name)))


@dataclass(frozen=True)
class Brownian:
    """dX = drift dt + sigma dW, with sigma > 0."""

    sigma: float = 1.0
    drift: float = 0.0

    def __post_init__(self) -> None:
        _store(self, sigma=positive, drift=real)

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """The law of the first time at `level`; a drift away from it leaves cdf(inf) below 1."""
        hitting.check_method(method, mean_reverting=False)
        return hitting.brownian(real("level", level) - real("start", start), self.sigma, self.drift)


@dataclass(frozen=True)
class GeometricBrownian:
    """dX = drift·X dt + sigma·X dW, with sigma > 0 and X > 0."""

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
        change = (level - start) / start
        rise = math.log1p(change) if abs(change) < 0.5 else math.log(level) - math.log(start)
        return hitting.brownian(rise, self.sigma, self.log_drift)


@dataclass(frozen=True)
class OrnsteinUhlenbeck:
    """dX = kappa (mu − X) dt + sigma dW, with sigma > 0 and kappa ≥ 0."""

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


@dataclass(frozen=True)
class Diffusion:
    """dX = drift(X) dt + sigma dW, for a smooth function `drift` from NumPy array to array."""

    sigma: float
    drift: Callable[[Array], Any]

    def __post_init__(self) -> None:
        _store(self, sigma=positive)
        if not callable(self.drift):
            raise TypeError(f"drift={self.drift!r}: must be a function, such as lambda x: -x")

    def hitting_time(self, start: float, level: float, method: str = "auto") -> Distribution:
        """Not available for a general drift: raises `UnsupportedError`."""
        raise UnsupportedError(
            "hitting_time needs Brownian, GeometricBrownian or OrnsteinUhlenbeck, not Diffusion"
        )


Process = Brownian | GeometricBrownian | OrnsteinUhlenbeck | Diffusion

BY_NAME: dict[str, Any] = {
    "brownian": Brownian,
    "geometric": GeometricBrownian,
    "ou": OrnsteinUhlenbeck,
}
