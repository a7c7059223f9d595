"""What all passage times share: the two ends of the time axis, quantiles, and a horizon."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import (
    ABOVE,
    BELOW,
    Distribution,
    from_logs,
    from_smaller,
    log_rest,
)
from bridgeviz._laws.quantiles import MANY, in_bulk, search

Function = Callable[[Array], Array]

_OCTAVES = np.unique(np.round(1.35 ** np.arange(27)))  # steps that span the floats, short at first
_UNDERFLOW = -750.0  # the log of what is 0 in floating point
_ROOTS, _WEIGHTS = legendre.leggauss(12)
_RARE = -30  # the log of a chance by which values cannot be divided without loss
_TAIL_SHARES = np.array([1e-14, 1e-9, 1e-5, 0.003, 0.1])  # a panel for each ten or so e-folds


class PassageTime(Distribution):
    """A law on (0, ∞). Subclasses see only finite, positive times.

    They may give −∞ for a log below `least`, which saves the work on values that underflow.
    """

    _typical = 1.0  # where the search for a quantile sets out
    _latest = np.inf  # and where it gives up
    _rises = True  # whether the CDF does, as an approximate one need not

    @abstractmethod
    def _log_density(self, t: Array, least: float) -> Array: ...

    @abstractmethod
    def _log_chances(self, t: Array, least: float) -> Array:
        """Two rows: of having arrived by t, and of not."""

    def _logpdf(self, x: Array, least: float = -np.inf) -> Array:
        logs, inside = np.full_like(x, -np.inf), (x > 0) & (x < np.inf)
        with np.errstate(over="ignore"):
            logs[inside] = self._log_density(x[inside], least)
        return logs

    def _log_tails(self, x: Array, least: float = -np.inf) -> Array:
        logs, inside = np.where([x > 0, x <= 0], 0.0, -np.inf), (x > 0) & (x < np.inf)
        with np.errstate(over="ignore"):
            logs[:, inside] = from_smaller(self._log_chances(x[inside], least))
        return logs

    def _pdf(self, x: Array) -> Array:
        return from_logs(self._logpdf(x, _UNDERFLOW))

    def _tails(self, x: Array) -> Array:
        tails, order = from_logs(self._log_tails(x, _UNDERFLOW)), np.argsort(x)
        if self._rises:  # on a plateau, rounding errors must not make it fall
            tails[BELOW, order] = np.maximum.accumulate(tails[BELOW, order])
        return tails

    def _quantile(self, below: Array, above: Array) -> Array:
        if len(below) > MANY:
            return in_bulk(self, below, above)
        found, inner = np.where(below == 0, 0.0, np.inf), (below > 0) & (above > 0)
        if inner.any():
            odds = np.log(below[inner]) - np.log(above[inner])
            times, at_times = self._ladder(odds.min(), odds.max())
            rung = np.clip(np.searchsorted(at_times, odds), 1, len(times) - 1)
            found[inner] = search(self, below[inner], above[inner], times[rung - 1], times[rung])
        return found

    def _ladder(self, least: float, most: float) -> tuple[Array, Array]:
        """Times that span these log-odds of having arrived, and the log-odds at each."""
        rungs: dict[float, float] = {}
        for sign, goal in (-1, least), (1, most):
            with np.errstate(over="ignore"):
                times = self._typical * 2.0 ** (sign * np.append(0, _OCTAVES))
            for t in np.minimum(times, self._latest).tolist():
                if t not in rungs:
                    logs = np.fmax(self._log_tails(np.array([t]), _UNDERFLOW)[:, 0], -np.inf)
                    rungs[t] = logs[BELOW] - logs[ABOVE]
                if sign * (rungs[t] - goal) > 0:
                    break
        times, odds = np.array(sorted(rungs.items())).T
        return times, np.maximum.accumulate(odds)


class Truncated(PassageTime):
    """A time, given that it comes by the horizon. `at_horizon` are the logs of its tails there."""

    def __init__(self, law: Distribution, horizon: float, at_horizon: Array) -> None:
        self._law, self._latest, (self._early, self._late) = law, horizon, at_horizon
        self._typical = min(law._typical, horizon) if isinstance(law, PassageTime) else horizon

    def _logs(self, of_values: Function, of_logs: Function, t: Array, least: float) -> Array:
        """Values skip what underflows, and can be 8 times as quick. A rare horizon needs logs."""
        with np.errstate(divide="ignore"):
            return np.log(of_values(t)) if least > -np.inf and self._early > _RARE else of_logs(t)

    def _log_density(self, t: Array, least: float) -> Array:
        logs, within = np.full_like(t, -np.inf), t <= self._latest
        logs[within] = self._logs(self._law._pdf, self._law._logpdf, t[within], least) - self._early
        return logs

    def _log_chances(self, t: Array, least: float) -> Array:
        law, held = self._law, np.minimum(t, self._latest)
        below, above = self._logs(law._tails, law._log_tails, held, least)
        with np.errstate(invalid="ignore"):  # of two tails, the smaller differ with more digits
            if self._late < self._early:
                between = above + log_rest(self._late - above)
            else:
                between = self._early + log_rest(below - self._early)
        logs = np.array([below, between]) - self._early
        return np.where(t < self._latest, logs, np.array([[0], [-np.inf]]))

    def _quantile(self, below: Array, above: Array) -> Array:
        return np.minimum(super()._quantile(below, above), self._latest)

    @cached_property
    def _quadrature(self) -> tuple[Array, Array]:
        """Times and their masses, on panels in log t that follow the quantiles."""
        marks = np.log(np.append(self.ppf(np.append(_TAIL_SHARES, 0.5)), self.isf(_TAIL_SHARES)))
        end = np.log(self._latest)
        edges = np.unique([*marks, *np.arange(marks[0], end), end])
        halves = np.diff(edges)[:, None] / 2
        log_t = (edges[:-1, None] + halves * (1 + _ROOTS)).ravel()
        masses = self._pdf(np.exp(log_t)) * np.exp(log_t) * (halves * _WEIGHTS).ravel()
        return np.exp(log_t), masses / masses.sum()

    def mean(self) -> float:
        times, masses = self._quadrature
        return float(times @ masses)

    def std(self) -> float:
        times, masses = self._quadrature
        return self.mean() * float((times / self.mean() - 1) ** 2 @ masses) ** 0.5
