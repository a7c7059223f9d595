"""What every process is: a change of values that makes its noise additive, and its drift there.

With y the value in its frame (x itself, log x, or ∫dx/σ(x)), a process is

    dy = drift(x, t) dt + sigma(t) dW.

No law or sampler asks which class a process has.
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from bridgeviz._checks import Array, fields_of, real
from bridgeviz._curve import Curve, Varying
from bridgeviz._laws.frame import Frame


class Equation(ABC):
    """A subclass is a frozen dataclass with `sigma` and `_drift`. The rest is optional."""

    sigma: Any  # a number or a Curve
    _bottom: ClassVar[float] = -math.inf  # every value lies above it

    @abstractmethod
    def _drift(self, x: Array, t: Array, check: bool = True) -> Array:
        """Of y, at values and times of one shape. Without `check`, a failure gives NaN."""

    def _frame(self, origin: float, scale: float) -> Frame:
        """The frame in which r is (y − y at the origin)/scale. A map of its own is a subclass."""
        return Frame(origin, scale)

    @property
    def _reversion(self) -> Varying | None:
        """−∂drift/∂y if the drift is a straight line in y, which gives it closed forms."""
        return None

    @property
    def _time_sigma(self) -> Varying:
        """The volatility of y."""
        return self.sigma

    @property
    def _noise(self) -> float:
        """The same, for a process that does not vary."""
        assert isinstance(self._time_sigma, float)
        return self._time_sigma

    @property
    def _curves(self) -> dict[str, Curve]:
        return {name: x for name, x in fields_of(self).items() if isinstance(x, Curve)}

    @property
    def _varies(self) -> bool:
        """With time."""
        return bool(self._curves)

    def _check_during(self, t: Array) -> None:
        """Refuse parameters that are out of their range at any of these times."""
        for name, curve in self._curves.items():
            values = curve._at(t, name)
            if curve.function is not None and name != "sigma":  # which `TimeChange` checks
                extremes = {
                    float(f"{t[k]:.4g}"): values[k] for k in (values.argmin(), values.argmax())
                }
                dataclasses.replace(self, **{name: Curve(extremes)})  # type: ignore[type-var]

    def _drift_in(self, frame: Frame, r: Array, t: Array, check: bool) -> Array:
        """The drift of y, at places in a frame of this process."""
        return self._drift(frame.outward(r), t, check)

    def _drift_at(self, x: float) -> float:
        return float(self._drift(np.array([x]), np.zeros(1))[0])

    def _store(self, **checks: Callable[[str, Any], float]) -> None:
        """Check each parameter: a number, or each point of a curve."""
        for name, check in checks.items():
            value = getattr(self, name)
            value = Curve(value) if hasattr(value, "items") else value
            if isinstance(value, Curve):
                for t, x in value.points.items():
                    check(f"{name} at {t}", x)
            elif callable(value):
                raise TypeError(
                    f"{name}={value!r}: give a function of time as Curve(function). "
                    "For a function of the value, use Diffusion"
                )
            else:
                value = check(name, value)
            object.__setattr__(self, name, value)

    def _value(self, name: str, value: object) -> float:
        if (x := real(name, value)) <= self._bottom:
            raise ValueError(f"{name}={value}: must be above {self._bottom:g}")
        return x

    def _rise(self, start: float, level: float) -> float:
        """In y."""
        return float(self._frame(start, 1.0).inward(np.array([level]))[0])
