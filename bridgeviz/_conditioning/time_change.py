"""The way between the user's time t and the unit time: ∫σ² dt, as a share of the whole."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._curve import Curve, Varying
from bridgeviz._laws.families import LogitTime
from bridgeviz._numerics import panels
from bridgeviz._numerics.integral import Integral, interpolation

PROBES = 2**14  # at which a function of time is checked
_FAINTEST = 1e-3  # a function that falls so far below its peak may reach 0 between two probes
_BRIEF = 1e-9  # of the horizon: over so short a time σ is constant, and a difference would cancel
_TOLERANCE = 1e-9  # of the fit to σ², far below a lattice's error


class TimeChange:
    """For a constant σ."""

    def __init__(self, sigma: float, horizon: float) -> None:
        self.horizon, self.unit = horizon, sigma * math.sqrt(horizon)  # √∫σ² dt

    def inward(self, t: Array) -> Array:
        return t / self.horizon

    def outward(self, u: Array) -> Array:
        return u * self.horizon

    def pace(self, t: Array) -> Array:
        """dt/du."""
        return np.full(np.shape(t), self.horizon)

    def between(self, since: Array, until: Array) -> Array:
        """In unit time, with all its digits however short."""
        return (until - since) / self.horizon

    def axis(self, since: float, until: float) -> LogitTime:
        """From the logit of the share of unit time that has passed between two times."""
        return LogitTime(since, until)


class _Uneven(TimeChange):
    def __init__(self, sigma: Curve, horizon: float) -> None:
        edges = np.unique(np.clip([0, *sigma._corners(), horizon], 0, horizon))
        if sigma.function is not None:
            edges = _resolved(sigma, horizon)
        variances = sigma._at(panels.nodes(edges)) ** 2
        total = float(np.diff(edges) @ variances @ panels.WEIGHTS)
        self.horizon, self.unit, self._sigma = horizon, math.sqrt(total), sigma
        self._table = Integral(edges, variances / total, 0.0)
        self._table.running[-1] = 1.0

    def inward(self, t: Array) -> Array:
        return np.where(t < _BRIEF * self.horizon, t / self.pace(np.zeros(())), self._table(t))

    def outward(self, u: Array) -> Array:
        return self._table.inverse(u)

    def pace(self, t: Array) -> Array:
        return (self.unit / self._sigma._at(t)) ** 2

    def between(self, since: Array, until: Array) -> Array:
        short = (until - since) / self.pace((since + until) / 2)
        long = self.inward(until) - self.inward(since)
        return np.where(until - since < _BRIEF * self.horizon, short, long)

    def axis(self, since: float, until: float) -> LogitTime:
        return _UnevenLogitTime(since, until, self)


@dataclass(frozen=True)
class _UnevenLogitTime(LogitTime):
    change: TimeChange

    @property
    def _even(self) -> LogitTime:
        return LogitTime(*self.change.inward(np.array([self.since, self.until])).tolist())

    def outward(self, y: Array) -> Array:
        return self.change.outward(self._even.outward(y))

    def inward(self, t: Array) -> Array:
        return self._even.inward(self.change.inward(np.clip(t, self.since, self.until)))

    def log_slope(self, y: Array) -> Array:
        return self._even.log_slope(y) + np.log(self.change.pace(self.outward(y)))


def time_change(sigma: Varying, horizon: float) -> TimeChange:
    return _Uneven(sigma, horizon) if isinstance(sigma, Curve) else TimeChange(sigma, horizon)


def _resolved(sigma: Curve, horizon: float) -> Array:
    """The edges of panels on which polynomials follow the square of a function."""
    for count in 2 ** np.arange(2, 11):
        edges, places = np.linspace(0, horizon, count + 1), np.linspace(0, 1, PROBES // count + 1)
        t = np.array([np.interp(places, [0, 1], pair) for pair in pairwise(edges)])
        probes = sigma._at(t, "sigma")
        if probes.min() <= _FAINTEST * probes.max():
            k = probes.argmin()
            raise ValueError(
                f"sigma is {probes.flat[k]:.3g} at t={t.flat[k]:.6g}: it must stay above 0, and "
                f"a function above {_FAINTEST:g} of its peak"
            )
        fitted = sigma._at(panels.nodes(edges), "sigma") ** 2 @ interpolation(places).T
        errors = np.abs(fitted / probes**2 - 1)
        if errors.max() < _TOLERANCE:
            return edges
    raise ValueError(
        f"sigma is not smooth near t={t.flat[errors.argmax()]:.4g}: give a curve that jumps or "
        "bends by its points"
    )
