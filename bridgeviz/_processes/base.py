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
from bridgeviz._laws.frame import Frame


class Equation(ABC):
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

    @property
    def _noise(self) -> float:
        """The volatility of y, if that is constant."""
        return self.sigma

    @property
    def _varies(self) -> bool:
        """With time."""
        return False

    def _drift_at(self, x: float) -> float:
        return float(self._drift(np.array([x]), np.zeros(1))[0])

    def _store(self, **checks: Callable[[str, Any], Any]) -> None:
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def _value(self, name: str, value: object) -> float:
        if (x := real(name, value)) <= self._bottom:
            raise ValueError(f"{name}={value}: must be above {self._bottom:g}")
        return x

    def _rise(self, start: float, level: float) -> float:
        """In y."""
        return float(self._frame(start, 1.0).inward(np.array([level]))[0])
