"""The processes, as frozen dataclasses. Any parameter may be a `Curve`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from bridgeviz._checks import Array, UnsupportedError, evaluated, positive, real
from bridgeviz._curve import Curve, Varying, at
from bridgeviz._laws.frame import Frame
from bridgeviz._processes.leaving import Process


@dataclass(frozen=True)
class Brownian(Process):
    """dX = drift dt + sigma dW, with sigma > 0.

    >>> import bridgeviz as bv
    >>> bv.Brownian(sigma=2, drift=0.5).hitting_time(start=0, level=1).mean()
    2.0
    """

    sigma: Varying = 1.0
    drift: Varying = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, drift=real)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return at(self.drift, t, "drift")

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

    sigma: Varying = 0.2
    drift: Varying = 0.0
    _bottom = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, drift=real)

    @classmethod
    def from_log_drift(cls, sigma: Varying, log_drift: Varying) -> Self:
        """The process with d log X = log_drift dt + sigma dW."""
        log_drift = log_drift if isinstance(log_drift, Curve) else real("log_drift", log_drift)
        sigma = cls(sigma).sigma
        return cls(sigma, _plus_variance(log_drift, sigma, 0.5))

    @property
    def log_drift(self) -> Varying:
        """The drift of log X: drift − sigma²/2."""
        return _plus_variance(self.drift, self.sigma, -0.5)

    def _frame(self, origin: float, scale: float) -> Frame:
        return Frame(origin, scale, geometric=True)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return at(self.drift, t, "drift") - at(self.sigma, t, "sigma") ** 2 / 2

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

    sigma: Varying = 1.0
    kappa: Varying = 1.0
    mu: Varying = 0.0

    def __post_init__(self) -> None:
        self._store(sigma=positive, kappa=_not_negative, mu=real)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        return at(self.kappa, t, "kappa") * (at(self.mu, t, "mu") - x)

    @property
    def _reversion(self) -> Varying:
        return self.kappa


@dataclass(frozen=True)
class Diffusion(Process):
    """dX = drift(X) dt + sigma dW, for a smooth function `drift` from NumPy array to array.

    The drift is given (x, t) if its second parameter has no default. `sigma` is a number, a
    `Curve` of time, or a plain function of the value.

    >>> import bridgeviz as bv
    >>> double_well = bv.Diffusion(sigma=0.7, drift=lambda x: x - x**3)
    >>> round(double_well.exit(0, lower=-1, upper=1).at_upper, 6)
    0.5
    >>> cir = bv.Diffusion(lambda x: 1.2 * np.sqrt(x), lambda x: 3 - x)
    >>> round(bv.condition(cir, start=1.7, end=0.5).at(0.5).mean(), 4)
    1.3715
    """

    sigma: Varying | Callable[[Array], Any]
    drift: Callable[..., Any]

    def __post_init__(self) -> None:
        if not self._of_value:
            self._store(sigma=positive)
        elif _required(self.sigma) > 1:
            raise UnsupportedError(
                "sigma may depend on the value, as a function, or on time, as a Curve; not on both"
            )
        if isinstance(self.drift, Curve):
            self._store(drift=real)
        elif not callable(self.drift):
            raise TypeError(f"drift={self.drift!r}: must be a function, such as lambda x: -x")

    @property
    def _of_value(self) -> bool:
        """Whether sigma is a function of the value."""
        return callable(self.sigma) and not isinstance(self.sigma, Curve)

    @cached_property
    def _takes_time(self) -> bool:
        return _required(self.drift) > 1

    @property
    def _varies(self) -> bool:
        return self._takes_time or bool(self._curves)

    @property
    def _time_sigma(self) -> Varying:
        return self.sigma if isinstance(self.sigma, float | Curve) else 1.0

    def _frame(self, origin: float, scale: float) -> Frame:
        if not (self._of_value and callable(self.sigma)):
            return Frame(origin, scale)
        from bridgeviz._processes.lamperti import Lamperti  # it needs Numba

        return Lamperti(origin, scale, sigma=self.sigma)

    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        """Of x, where sigma depends on that."""
        if isinstance(self.drift, Curve):
            return self.drift._at(t, "drift")
        arguments = {"x": x, "t": t} if self._takes_time else {"x": x}
        return evaluated("drift", self.drift, check, **arguments)

    def _drift_in(self, frame: Frame, r: Array, t: Array, check: bool) -> Array:
        x = frame.outward(r)
        return frame.ito(r, x, self._drift(x, t, check))


def _not_negative(name: str, value: object) -> float:
    if (number := real(name, value)) < 0:
        raise ValueError(f"{name}={number}: must be at least 0")
    return number


def _required(function: Any) -> int:
    """How many arguments a function must be given."""
    if isinstance(function, np.ufunc):
        return function.nin
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a built-in function may not say
        return 1
    return sum(p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty for p in parameters)


def _plus_variance(drift: Varying, sigma: Varying, factor: float) -> Varying:
    """drift + factor·sigma², where that is a number or a curve of the same kind."""
    curves = [each for each in (drift, sigma) if isinstance(each, Curve)]

    def total(t: Array) -> Array:
        return at(drift, t) + factor * at(sigma, t) ** 2

    if not curves:
        return float(total(np.zeros(())))
    if all(curve.function is not None for curve in curves):
        return Curve(total)
    if not (all(curve.steps for curve in curves) or isinstance(sigma, float)):
        raise UnsupportedError("drift ± sigma²/2 is no Curve for these two; work with drift itself")
    times = np.unique(np.concatenate([curve._corners() for curve in curves]))
    return Curve(zip(times, total(times), strict=True), steps=curves[0].steps)


# Those that the command, the page's controls and `fit` know.
BY_NAME: dict[str, Any] = {
    "brownian": Brownian,
    "geometric": GeometricBrownian,
    "ou": OrnsteinUhlenbeck,
}
