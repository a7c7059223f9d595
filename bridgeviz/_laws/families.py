"""The distributions that a law hands out, in the user's units."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bridgeviz._checks import Array
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.frame import Frame
from bridgeviz._numerics.density import Table


@dataclass(frozen=True)
class Clock:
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


class Atom(Distribution):
    """A value that is certain. `pdf` is infinite there and 0 elsewhere."""

    def __init__(self, point: float) -> None:
        self._point, self.atoms = point, (point,)

    def _pdf(self, x: Array) -> Array:
        return np.where(x == self._point, np.inf, 0.0)

    def _cdf(self, x: Array) -> Array:
        return np.where(x >= self._point, 1.0, 0.0)

    def _ppf(self, q: Array) -> Array:
        return np.full_like(q, self._point)

    def mean(self) -> float:
        return self._point

    def std(self) -> float:
        return 0.0


class Normal(Distribution):
    """A normal law in r: normal or lognormal in x."""

    def __init__(self, mean: float, deviation: float, frame: Frame) -> None:
        centre = float(frame.outward(np.array([mean]))[0])
        if not math.isfinite(centre) or (frame.geometric and centre == 0):
            raise ValueError("this law's median is beyond floating point; use less extreme values")
        self._frame = Frame(centre, abs(frame.scale) * deviation, frame.geometric)

    def _pdf(self, x: Array) -> Array:
        z = np.clip(self._frame.inward(x), -1e9, 1e9)
        return np.exp(-z * z / 2 - self._frame.log_slope(z)) / math.sqrt(2 * math.pi)

    def _cdf(self, x: Array) -> Array:
        return special.ndtr(self._frame.inward(x))

    def _sf(self, x: Array) -> Array:
        return special.ndtr(-self._frame.inward(x))

    def _ppf(self, q: Array) -> Array:
        return self._frame.outward(special.ndtri(q))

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

    def __init__(self, density: Table, axis: Frame | Clock, support: tuple[float, float]) -> None:
        self._density, self._axis, self._support = density, axis, support

    def _pdf(self, x: Array) -> Array:
        y, out = self._axis.inward(x), np.zeros_like(x)
        inside = (x >= self._support[0]) & (x <= self._support[1]) & (np.abs(y) < 1e100)
        logs = self._density.log_pdf(y[inside]) - self._axis.log_slope(y[inside])
        out[inside] = np.exp(np.minimum(logs, 700))
        return out

    def _cdf(self, x: Array) -> Array:
        below = self._density.cdf(self._axis.inward(x))
        below = below if self._axis.scale > 0 else 1 - below
        return np.where(x >= self._support[1], 1.0, np.where(x <= self._support[0], 0.0, below))

    def _ppf(self, q: Array) -> Array:
        x = self._axis.outward(self._density.ppf(q if self._axis.scale > 0 else 1 - q))
        low, high = self._support
        return np.where(q == 0, low, np.where(q == 1, high, np.clip(x, low, high)))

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
