"""What every one-dimensional law offers, with the names that SciPy uses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, Seed, reals, seed_or_fresh

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Values = Any  # a float for a number, an array for an array


class Distribution(ABC):
    """The law of one number. Its functions keep the shape of their argument.

    >>> import bridgeviz as bv
    >>> value = bv.condition(bv.Brownian(sigma=2), start=1).at(1)
    >>> value.median(), value.var(), float(value.sf(1))
    (1.0, 4.0, 0.5)
    >>> [round(float(x), 2) for x in value.interval(0.95)]
    [-2.92, 4.92]
    >>> value.rvs(3, seed=0).shape
    (3,)

    A time that may never come is infinite with the chance 1 − cdf(inf).
    """

    label = "Value"  # what this is the law of
    atoms: tuple[float, ...] = ()  # the points that have a chance of their own

    def pdf(self, x: ArrayLike) -> Values:
        """The density at x."""
        return _elementwise(self._pdf, reals("x", x))

    def cdf(self, x: ArrayLike) -> Values:
        """The chance of a value at or below x."""
        return _elementwise(self._cdf, reals("x", x))

    def sf(self, x: ArrayLike) -> Values:
        """The chance of a value above x."""
        return _elementwise(self._sf, reals("x", x))

    def ppf(self, q: ArrayLike) -> Values:
        """The value below which a share q of the law lies."""
        return _elementwise(self._ppf, check_shares("q", q))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """The range that holds this share of the law, with equal tails."""
        share = check_shares("confidence", confidence)
        return self.ppf((1 - share) / 2), self.ppf((1 + share) / 2)

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(self.ppf(0)), float(self.ppf(1))

    def median(self) -> float:
        """The value with half of the law on each side."""
        return float(self.ppf(0.5))

    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @abstractmethod
    def std(self) -> float:
        """The standard deviation."""

    def var(self) -> float:
        """The variance."""
        deviation = self.std()
        return deviation * deviation

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        seed: Seed = None,
        *,
        random_state: Seed = None,
    ) -> Values:
        """Random draws. `random_state` is SciPy's name for the seed."""
        generator = np.random.default_rng(seed_or_fresh(random_state if seed is None else seed))
        return self.ppf(generator.random(size))

    def plot(self, **options: Any) -> "Figure":
        """A plotly figure; see `bridgeviz.plot.distribution`."""
        from bridgeviz import plot

        return plot.distribution(self, **options)

    def __repr__(self) -> str:
        low, median, high = self.ppf([0.05, 0.5, 0.95])
        return f"<Distribution: median {median:.6g}, 90% between {low:.6g} and {high:.6g}>"

    def _repr_html_(self) -> str:
        shares = {"5%": 0.05, "25%": 0.25, "median": 0.5, "75%": 0.75, "95%": 0.95}
        values = self.ppf(list(shares.values()))
        return html_table(self.label, dict(zip(shares, values, strict=True)))

    def _named(self, label: str) -> Self:
        self.label = label
        return self

    # Subclasses get checked, flat arrays.

    @abstractmethod
    def _pdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...

    def _sf(self, x: Array) -> Array:
        return 1 - self._cdf(x)


def check_shares(name: str, values: ArrayLike) -> Array:
    shares = reals(name, values)
    outside = (shares < 0) | (shares > 1)
    if outside.any():
        raise ValueError(f"{name}={shares[outside].flat[0]}: must be between 0 and 1")
    return shares


def html_table(title: str, columns: dict[str, object]) -> str:
    """A table of one row, for a notebook to show."""
    texts = [f"{x:.5g}" if isinstance(x, float) else str(x) for x in columns.values()]
    head = "".join(f"<th>{escape(name)}</th>" for name in columns)
    row = "".join(f"<td>{escape(text)}</td>" for text in texts)
    return f"<b>{escape(title)}</b><table><tr>{head}</tr><tr>{row}</tr></table>"


def _elementwise(function: Callable[[Array], Array], x: Array) -> Values:
    return function(x.ravel()).reshape(x.shape)[()] if x.size else x
