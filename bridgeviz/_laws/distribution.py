"""What every one-dimensional law offers, with the names that SciPy uses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, Seed, TooExtremeError, reals, seed_or_fresh

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Values = Any  # a float for a number, an array for an array
BELOW, ABOVE = range(2)  # the two tails
NEGLIGIBLE = 1e-8  # only a smaller value may be lost in rounding errors


class Distribution(ABC):
    """The law of one number. Its functions keep the shape of their argument.

    >>> import bridgeviz as bv
    >>> value = bv.condition(bv.Brownian(sigma=2), start=1).at(1)
    >>> value.median(), value.var(), float(value.sf(1))
    (1.0, 4.0, 0.5)
    >>> [round(float(x), 2) for x in value.interval(0.95)]
    [-2.92, 4.92]
    >>> round(float(value.logsf(101)), 2), round(float(value.isf(1e-30)), 2)
    (-1254.83, 23.93)
    >>> value.rvs(3, seed=0).shape
    (3,)

    A time that may never come is infinite with the chance 1 − cdf(inf).
    """

    label = "Value"  # what this is the law of
    atoms: tuple[float, ...] = ()  # the points that have a chance of their own
    _calendar: Any = None  # of a time whose law has dates: they may then stand for x

    def pdf(self, x: ArrayLike) -> Values:
        """The density at x."""
        return _elementwise(self._pdf, self._points(x))

    def cdf(self, x: ArrayLike) -> Values:
        """The chance of a value at or below x."""
        return _elementwise(self._tails, self._points(x), BELOW)

    def sf(self, x: ArrayLike) -> Values:
        """The chance of a value above x."""
        return _elementwise(self._tails, self._points(x), ABOVE)

    def logpdf(self, x: ArrayLike) -> Values:
        """The log of `pdf`, also where that is too small for a float."""
        return _elementwise(self._logpdf, self._points(x))

    def logcdf(self, x: ArrayLike) -> Values:
        """The log of `cdf`, also where that is too small for a float."""
        return _elementwise(self._log_tails, self._points(x), BELOW)

    def logsf(self, x: ArrayLike) -> Values:
        """The log of `sf`, also where that is too small for a float."""
        return _elementwise(self._log_tails, self._points(x), ABOVE)

    def ppf(self, q: ArrayLike) -> Values:
        """The value below which a share q of the law lies."""
        return _elementwise(lambda q: self._quantile(q, 1 - q), _shares_or_nan(q))

    def isf(self, q: ArrayLike) -> Values:
        """The value above which a share q of the law lies."""
        return _elementwise(lambda q: self._quantile(1 - q, q), _shares_or_nan(q))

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
        seed: Seed | np.random.RandomState = None,
        *,
        random_state: Seed | np.random.RandomState = None,
    ) -> Values:
        """Random draws. `random_state` is SciPy's name for the seed."""
        source = random_state if seed is None else seed
        if isinstance(source, np.random.RandomState):
            return self.ppf(source.random_sample(size))
        return self.ppf(np.random.default_rng(seed_or_fresh(source)).random(size))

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

    def _points(self, x: ArrayLike) -> Array:
        given = np.asarray(x)
        if given.dtype.kind == "f":
            return given.astype(np.float64)
        return reals("x", x if self._calendar is None else self._calendar.times("x", x))

    # Subclasses get checked, flat arrays. A log is NaN where a value is lost in rounding errors:
    # the value then counts as 0, and its log is refused.

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _log_tails(self, x: Array) -> Array:
        """Two rows: the logs of the chances BELOW and ABOVE."""

    @abstractmethod
    def _quantile(self, below: Array, above: Array) -> Array:
        """The two shares add up to 1. The smaller has all its digits."""

    def _pdf(self, x: Array) -> Array:
        return from_logs(self._logpdf(x))

    def _tails(self, x: Array) -> Array:
        return from_logs(self._log_tails(x))


class Atom(Distribution):
    """A value that is certain. `pdf` is infinite there and 0 elsewhere."""

    def __init__(self, point: float) -> None:
        self._point, self.atoms = point, (point,)

    def _logpdf(self, x: Array) -> Array:
        return np.where(x == self._point, np.inf, -np.inf)

    def _log_tails(self, x: Array) -> Array:
        return np.where([x >= self._point, x < self._point], 0.0, -np.inf)

    def _quantile(self, below: Array, above: Array) -> Array:
        return np.full_like(below, self._point)

    def mean(self) -> float:
        return self._point

    def std(self) -> float:
        return 0.0


def from_logs(logs: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(np.fmax(logs, -np.inf))


def log_rest(logs: Array) -> Array:
    """log(1 − p) from log p, with all its digits."""
    logs = np.minimum(np.fmax(logs, -np.inf), 0)
    with np.errstate(divide="ignore"):
        return np.where(logs < -1, np.log1p(-np.exp(logs)), np.log(-np.expm1(logs)))


def from_smaller(logs: Array) -> Array:
    """The logs of both tails, with the larger taken from the smaller."""
    return np.where(logs > np.log(0.75), log_rest(logs[::-1]), logs)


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


def _shares_or_nan(q: ArrayLike) -> Array:
    given = np.asarray(q)
    if given.dtype.kind != "f":
        return check_shares("q", q)
    check_shares("q", given[~np.isnan(given)])
    return given.astype(np.float64)


def _elementwise(function: Callable[[Array], Array], x: Array, row: int | None = None) -> Values:
    """NaN passes through."""
    values, known = np.full(x.shape, np.nan), ~np.isnan(x)
    if known.any():
        found = function(x[known])
        values[known] = found if row is None else found[row]
    lost = np.isnan(values) & known
    if lost.any():
        raise TooExtremeError(
            f"x={x[lost].flat[0]:.6g} lies so far in this law's tail that its chance is lost in "
            "rounding errors, and has no log"
        )
    return values[()]
