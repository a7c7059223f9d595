"""The distributions that a law hands out, in the user's units."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution, from_smaller
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.quantiles import search
from bridgeviz._numerics.density import Table

_FAR_TAIL = 1e-7  # a table's own quantiles hold down to this share


@dataclass(frozen=True)
class LogitTime:
    """t = since + scale/(1 + exp(−y)): the logit resolves times close to either end."""

    since: float
    until: float

    @property
    def scale(self) -> float:
        return self.until - self.since

    def outward(self, y: Array) -> Array:
        return self.since + self.scale * special.expit(y)

    def inward(self, t: Array) -> Array:
        t = np.clip(t, self.since, self.until)
        with np.errstate(divide="ignore"):
            return np.log(t - self.since) - np.log(self.until - t)

    def log_slope(self, y: Array) -> Array:
        return math.log(self.scale) + special.log_expit(y) + special.log_expit(-y)


class Normal(Distribution):
    """A normal law in r: normal or lognormal in x."""

    def __init__(self, mean: float, deviation: float, frame: Frame) -> None:
        centre = float(frame.outward(np.array([mean]))[0])
        if not math.isfinite(centre) or (frame.geometric and centre == 0):
            raise ValueError("this law's median is beyond floating point; use less extreme values")
        self._frame = Frame(centre, abs(frame.scale) * deviation, frame.geometric)

    def _logpdf(self, x: Array) -> Array:
        z = self._frame.inward(x)
        held = np.clip(z, -1e150, 1e150)
        logs = -held * held / 2 - self._frame.log_slope(held) - math.log(2 * math.pi) / 2
        return np.where(z == held, logs, -np.inf)

    def _log_tails(self, x: Array) -> Array:
        return special.log_ndtr(np.outer([1, -1], self._frame.inward(x)))

    def _tails(self, x: Array) -> Array:
        return special.ndtr(np.outer([1, -1], self._frame.inward(x)))

    def _quantile(self, below: Array, above: Array) -> Array:
        z = special.ndtri(np.minimum(below, above))
        return self._frame.outward(np.where(below <= above, z, -z))

    def mean(self) -> float:
        frame = self._frame
        return float(frame.outward(np.array([frame.scale / 2 * frame.geometric]))[0])

    def std(self) -> float:
        scale = self._frame.scale
        with np.errstate(over="ignore"):
            return (
                self.mean() * float(np.expm1(scale**2)) ** 0.5 if self._frame.geometric else scale
            )


class Tabulated(Distribution):
    """A `Table` seen through a monotone change of variable; `support` is in the user's units."""

    def __init__(
        self, density: Table, axis: Frame | LogitTime, support: tuple[float, float]
    ) -> None:
        self._density, self._axis, self._support = density, axis, support

    def _logpdf(self, x: Array) -> Array:
        y, logs = self._axis.inward(x), np.full_like(x, -np.inf)
        inside = (x >= self._support[0]) & (x <= self._support[1]) & (np.abs(y) < 1e100)
        logs[inside] = self._density.log_pdf(y[inside]) - self._axis.log_slope(y[inside])
        return np.minimum(logs, 700)

    def _log_tails(self, x: Array) -> Array:
        logs, inside = (
            np.full((2, len(x)), -np.inf),
            (x > self._support[0]) & (x < self._support[1]),
        )
        logs[0, x >= self._support[1]] = logs[1, x <= self._support[0]] = 0
        ends = np.sort(self._axis.inward(np.array(self._support)))
        found = self._density.log_tails(self._axis.inward(x[inside]), ends)
        logs[:, inside] = from_smaller(found if self._axis.scale > 0 else found[::-1])
        return logs

    def _quantile(self, below: Array, above: Array) -> Array:
        low, high = self._support
        shares = np.array([below, above])
        held = np.clip(shares, _FAR_TAIL, 1 - _FAR_TAIL) if self._density.exact else shares
        y = self._density.quantile(*(held if self._axis.scale > 0 else held[::-1]))
        x = np.clip(self._axis.outward(y), low, high)
        far = (held != shares).any(axis=0) & (shares > 0).all(axis=0)
        if far.any():
            bracket = np.sort([x[far], np.where(below < above, low, high)[far]], axis=0)
            x[far] = search(self, below[far], above[far], *bracket)
        return np.where(below == 0, low, np.where(above == 0, high, x))

    def mean(self) -> float:
        return float(self._density.masses @ self._values())

    def std(self) -> float:
        spread = (self._values() - self.mean()) * np.sqrt(self._density.masses)
        return math.hypot(*spread)

    def _values(self) -> Array:
        values = self._axis.outward(self._density.nodes)
        if not np.isfinite(values).all():
            raise ValueError("this law's moments are beyond floating point; use its quantiles")
        return values
