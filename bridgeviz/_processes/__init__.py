"""The processes, as frozen dataclasses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bridgeviz._checks import Array, evaluated, positive, real
from bridgeviz._laws.frame import Frame
from bridgeviz._processes.leaving import Process


@dataclass(frozen=True)
class Brownian(Process):
    """dX = drift dt + sigma dW, with sigma > 0.

    >>> import bridgeviz as bv
    >>> bv.Brownian(sigma=2, drift=0.5).hitting_time(start=0, level=1).mean()
    2.0
    """

    sigma: float = 1.0
    drift: float = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, drift=real)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return np.full_like(x, self.drift)

    @property
    def _reversion(self) -> float:
        return 0.0


@dataclass(frozen=True)
class GeometricBrownian(Process):
    """dX = drift·X dt + sigma·X dW, with sigma > 0 and X > 0.

    >>> import bridgeviz as bv
    >>> bv.GeometricBrownian(sigma=0.5, drift=0.25).log_drift
    0.125
    """

    sigma: float = 0.2
    drift: float = 0.0
    _bottom = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, drift=real)

    @classmethod
    def from_log_drift(cls, sigma: float, log_drift: float) -> Self:
        """The process with d log X = log_drift dt + sigma dW."""
        sigma = positive("sigma", sigma)
        return cls(sigma=sigma, drift=real("log_drift", log_drift) + sigma * sigma / 2)

    @property
    def log_drift(self) -> float:
        """The drift of log X: drift − sigma²/2."""
        return self.drift - self.sigma * self.sigma / 2

    def _frame(self, origin: float, scale: float) -> Frame:
        return Frame(origin, scale, geometric=True)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return np.full_like(x, self.log_drift)

    @property
    def _reversion(self) -> float:
        return 0.0


@dataclass(frozen=True)
class OrnsteinUhlenbeck(Process):
    """dX = kappa (mu − X) dt + sigma dW, with sigma > 0 and kappa ≥ 0.

    >>> import bridgeviz as bv
    >>> round(bv.OrnsteinUhlenbeck(sigma=2**0.5).hitting_time(start=0, level=1).mean(), 6)
    2.093407
    """

    sigma: float = 1.0
    kappa: float = 1.0
    mu: float = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, kappa=real, mu=real)
        if self.kappa < 0:
            raise ValueError(f"kappa={self.kappa}: must be at least 0")

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return self.kappa * (self.mu - x)

    @property
    def _reversion(self) -> float:
        return self.kappa


@dataclass(frozen=True)
class Diffusion(Process):
    """dX = drift(X) dt + sigma dW, for a smooth function `drift` from NumPy array to array.

    >>> import bridgeviz as bv
    >>> double_well = bv.Diffusion(sigma=0.7, drift=lambda x: x - x**3)
    >>> round(double_well.exit(0, lower=-1, upper=1).at_upper, 6)
    0.5
    """

    sigma: float
    drift: Callable[[Array], Any]

    def __post_init__(self) -> None:
        self._store(sigma=positive)
        if not callable(self.drift):
            raise TypeError(f"drift={self.drift!r}: must be a function, such as lambda x: -x")

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return evaluated("drift", self.drift, check, x=x)


BY_NAME: dict[str, Any] = {
    "brownian": Brownian,
    "geometric": GeometricBrownian,
    "ou": OrnsteinUhlenbeck,
}
