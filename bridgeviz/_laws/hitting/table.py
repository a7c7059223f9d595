"""A passage time from a table of its log density, with an exponential tail.

The density is an exponential and the CDF its integral, so one is positive and the other rises.
"""

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.special import logsumexp

from bridgeviz._checks import Array
from bridgeviz._laws.hitting.passage import PassageTime

_NODES, WEIGHTS = legendre.leggauss(12)
_FIT = np.linalg.inv(legendre.legvander(_NODES, _NODES.size - 1))


def nodes(low: Array, high: Array) -> Array:
    """Gauss nodes, with a row for each panel."""
    return low[:, None] + (high - low)[:, None] * (1 + _NODES) / 2


class Tabulated(PassageTime):
    """`values` is the log density of log T at the `nodes` of the panels between `edges`.

    Past the last edge, a mass of e^log_mass arrives at the rate e^log_rate.
    """

    def __init__(self, edges: Array, values: Array, log_mass: float, log_rate: float) -> None:
        self.edges, self._log_mass, self._log_rate = edges, log_mass, log_rate
        self._coefficients = _FIT @ values.T
        self._log_masses = values + np.log(np.diff(edges)[:, None] * WEIGHTS / 2)
        masses = self._mass(np.arange(edges.size - 1), edges[1:])
        self._before = np.append(0, np.cumsum(masses))
        self.total = self._before[-1] + np.exp(log_mass)

    def _interpolate(self, panel: NDArray[np.intp], log_t: Array) -> Array:
        low, high = self.edges[panel], self.edges[panel + 1]
        x = np.clip(2 * (log_t - low) / (high - low) - 1, -1, 1)
        return np.asarray(legendre.legval(x, self._coefficients[:, panel], tensor=False))

    def _mass(self, panel: NDArray[np.intp], log_t: Array) -> Array:
        """The mass between the start of each panel and log_t."""
        low = self.edges[panel]
        density = np.exp(self._interpolate(panel[:, None], nodes(low, log_t)))
        return (log_t - low) / 2 * (density * WEIGHTS).sum(axis=1)

    def _locate(self, t: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """The panel, log t held within the table, and the mean waits spent in the tail."""
        log_t = np.log(t)
        held = np.clip(log_t, self.edges[0], self.edges[-1])
        waits = np.exp(log_t + self._log_rate + np.log(-np.expm1(-abs(held - log_t)) + 1e-300))
        return np.searchsorted(self.edges[1:-1], held), held, np.where(log_t > held, waits, 0)

    def _density(self, t: Array) -> Array:
        panel, held, waits = self._locate(t)
        body = np.where(held > self.edges[0], self._interpolate(panel, held) - held, -np.inf)
        return np.exp(
            np.where(held < self.edges[-1], body, self._log_mass + self._log_rate - waits)
        )

    def _arrived(self, t: Array) -> Array:
        panel, held, waits = self._locate(t)
        body = self._before[panel] + self._mass(panel, held)
        return (body - np.exp(self._log_mass) * np.expm1(-waits)) / self.total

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
