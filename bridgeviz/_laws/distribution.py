"""What every one-dimensional law offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from bridgeviz._checks import Array, reals


class Distribution(ABC):
    """A law on the real line. `pdf`, `cdf` and `ppf` keep the shape of their argument."""

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        return _elementwise(self._pdf, reals("x", x))

    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a value at or below x."""
        return _elementwise(self._cdf, reals("x", x))

    def ppf(self, q: ArrayLike) -> Any:
        """The value below which a share q of the law lies."""
        shares = reals("q", q)
        outside = (shares < 0) | (shares > 1)
        if outside.any():
            raise ValueError(f"q={shares[outside].flat[0]}: must be between 0 and 1")
        return _elementwise(self._ppf, shares)

    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @abstractmethod
    def std(self) -> float:
        """The standard deviation."""

    def __repr__(self) -> str:
        low, median, high = self.ppf([0.05, 0.5, 0.95])
        return f"<Distribution: median {median:.6g}, 90% between {low:.6g} and {high:.6g}>"

    # Subclasses get checked, flat arrays.

    @abstractmethod
    def _pdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...


def _elementwise(function: Callable[[Array], Array], x: Array) -> Any:
    return function(x.ravel()).reshape(x.shape)[()] if x.size else x
