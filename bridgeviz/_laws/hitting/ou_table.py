"""A passage time from a table of its log density, with an exponential tail.

The density is an exponential and the CDF its integral, so one is positive and the other rises.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.special import logsumexp

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.hitting.passage import PassageTime

_NODES, WEIGHTS = legendre.leggauss(12)
_FIT = np.linalg.inv(legendre.legvander(_NODES, _NODES.size - 1))


def nodes(low: Array, high: Array) -> Array:
    """Gauss nodes, with a row for each panel."""
    return low[:, None] + (high - low)[:, None] * (1 + _NODES) / 2


class TabulatedPassage(PassageTime):
    """`values` is the log density of log T at the `nodes` of the panels between `edges`.

    Past the last edge, a mass of e^log_mass arrives at the rate e^log_rate; that is exact from the
    time `settled` on. `general` makes the same law by a slower route, for what lies between the
    two, and for the logs of what underflows early on.
    """

    def __init__(
        self,
        edges: Array,
        values: Array,
        log_mass: float,
        log_rate: float,
        settled: float,
        general: Callable[[], Distribution],
    ) -> None:
        self.edges, self._log_mass, self._log_rate = edges, log_mass, log_rate
        self._coefficients = _FIT @ values.T
        self._log_masses = values + np.log(np.diff(edges)[:, None] * WEIGHTS / 2)
        masses = self._mass(np.arange(edges.size - 1), edges[:-1], edges[1:])
        self._before = np.append(0, np.cumsum(masses))
        self._after = np.append(np.cumsum(masses[::-1])[-2::-1], 0)
        self.total = self._before[-1] + np.exp(log_mass)
        self._typical = float(np.exp(np.clip(edges[masses.argmax()], -700, 700)))
        self._settled, self._make_general = settled, general

    @cached_property
    def _general(self) -> Distribution:
        return self._make_general()

    def _interpolate(self, panel: NDArray[np.intp], log_t: Array) -> Array:
        low, high = self.edges[panel], self.edges[panel + 1]
        x = np.clip(2 * (log_t - low) / (high - low) - 1, -1, 1)
        return np.asarray(legendre.legval(x, self._coefficients[:, panel], tensor=False))

    def _mass(self, panel: NDArray[np.intp], low: Array, log_t: Array) -> Array:
        """The mass between two places in each panel."""
        density = np.exp(self._interpolate(panel[:, None], nodes(low, log_t)))
        return (log_t - low) / 2 * (density * WEIGHTS).sum(axis=1)

    def _locate(self, t: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """The panel, log t held within the table, and the mean waits spent in the tail."""
        log_t = np.log(t)
        held = np.clip(log_t, self.edges[0], self.edges[-1])
        waits = np.exp(log_t + self._log_rate + np.log(-np.expm1(-abs(held - log_t)) + 1e-300))
        return np.searchsorted(self.edges[1:-1], held), held, np.where(log_t > held, waits, 0)

    def _log_density(self, t: Array, least: float) -> Array:
        panel, held, waits = self._locate(t)
        body = np.where(held > self.edges[0], self._interpolate(panel, held) - held, -np.inf)
        logs = np.where(held < self.edges[-1], body, self._log_mass + self._log_rate - waits)
        unknown = (held == self.edges[0]) | ((held == self.edges[-1]) & (t < self._settled))
        if (wanted := unknown & (logs >= least)).any():
            logs[wanted] = self._general._logpdf(t[wanted])
        return logs

    def _log_chances(self, t: Array, least: float) -> Array:
        panel, held, waits = self._locate(t)
        before = self._before[panel] + self._mass(panel, self.edges[panel], held)
        after = self._before[-1] - before
        late = after < 0.01
        rest = self._mass(panel[late], held[late], self.edges[panel[late] + 1])
        after[late] = self._after[panel[late]] + rest
        with np.errstate(divide="ignore"):
            below = np.log(before - np.exp(self._log_mass) * np.expm1(-waits))
            above = np.logaddexp(np.log(after), self._log_mass - waits)
        if least == -np.inf and (early := below < -700).any():
            below[early] = self._general._log_tails(t[early])[0]
        if self._settled == np.inf and (late := (waits > 0) & (above >= least)).any():
            above[late] = self._general._log_tails(t[late])[1]
        return np.array([below, above]) - np.log(self.total)

    def _moments(self) -> Array:
        """The mean and the standard deviation, summed in logs: either may be vast."""
        tail_mean = np.logaddexp(self.edges[-1], -self._log_rate)
        times = np.append(nodes(self.edges[:-1], self.edges[1:]), tail_mean)
        masses = np.append(self._log_masses, self._log_mass) - np.log(self.total)
        mean = logsumexp(masses + times)
        with np.errstate(over="ignore", divide="ignore"):
            gaps = np.maximum(times, mean) + np.log(-np.expm1(-np.abs(times - mean)))
            variance = np.logaddexp(logsumexp(masses + 2 * gaps), masses[-1] - 2 * self._log_rate)
            return np.exp([mean, variance / 2])

    def mean(self) -> float:
        return float(self._moments()[0])

    def std(self) -> float:
        return float(self._moments()[1])
