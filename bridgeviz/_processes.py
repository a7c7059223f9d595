"""The processes, as frozen dataclasses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from bridgeviz._checks import Array, positive, real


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


@dataclass(frozen=True)
class Diffusion:
    """dX = drift(X) dt + sigma dW, for a smooth function `drift` from NumPy array to array."""

    sigma: float
    drift: Callable[[Array], Any]

    def __post_init__(self) -> None:
        _store(self, sigma=positive)
        if not callable(self.drift):
            raise TypeError(f"drift={self.drift!r}: must be a function, such as lambda x: -x")


Process = Brownian | GeometricBrownian | OrnsteinUhlenbeck | Diffusion
