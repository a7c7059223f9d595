"""The frame of a volatility that depends on the value: Lamperti's transform, y = ∫dx/σ(x).

It is tabulated outwards from the origin, on panels as wide as a polynomial can follow 1/σ. The
table ends where σ reaches 0, jumps or fails, or else much further out than a path goes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bridgeviz._checks import Array, evaluated
from bridgeviz._laws.frame import Frame
from bridgeviz._numerics import panels
from bridgeviz._numerics.integral import Integral, interpolation

_PLACES = np.append(panels.NODES, np.linspace(0, 1, 65))  # a panel's nodes, and its probes
_TO_PROBES = interpolation(_PLACES[panels.ORDER :])
_TOLERANCE = 1e-10  # of 1/σ, which the lattice differentiates four times
_WIDEST = 0.25  # a panel, in r; beyond r = 2 that times r/2
_RANGE = 1e12  # the table's widest panel and its narrowest, beside its first
_STENCIL = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12  # of a first derivative
_DIFFERENCE = 256  # steps of that stencil to a panel; its error goes with the fourth power
_FARTHEST, _MOST_PANELS = 1e6, 1000  # in r, as for any law; and in one direction
_SAFETY = 0.8  # on the width that the last error suggests, as in any adaptive integrator


@dataclass(frozen=True)
class Lamperti(Frame):
    sigma: Callable[[Array], Any] = field(kw_only=True)

    def outward(self, r: Array, out: Array | None = None) -> Array:
        y = np.clip(r * self.scale, *self._table.running[[0, -1]])
        x = self._table.inverse(y)
        x = np.where(y > 0, np.maximum(x, self.origin), np.minimum(x, self.origin))  # of rounding
        return np.positive(x, out=out)

    def inward(self, x: Array) -> Array:
        """Infinite beyond the table."""
        low, high = self._table.edges[[0, -1]]
        y = np.where(x < low, -math.inf, np.where(x > high, math.inf, self._table(x)))
        return np.where(np.isnan(x), math.nan, y) / self.scale

    def log_slope(self, r: Array) -> Array:
        return np.log(abs(self.scale) * evaluated("sigma", self.sigma, x=self.outward(r)))

    def ito(self, r: Array, x: Array, drift: Array) -> Array:
        """The drift of y from that of x, by Itô's formula: drift/σ − σ′/2. NaN beyond the table."""
        edges, (low, high) = self._table.edges, self._table.running[[0, -1]]
        step = np.diff(edges)[np.searchsorted(edges[1:-1], x)] / _DIFFERENCE
        around = evaluated(
            "sigma", self.sigma, False, x=x[..., None] + step[..., None] * _STENCIL[0]
        )
        with np.errstate(all="ignore"):
            found = drift / evaluated("sigma", self.sigma, False, x=x)
            found -= around @ _STENCIL[1] / step / 2
        return np.where((r * self.scale >= low) & (r * self.scale <= high), found, math.nan)

    @cached_property
    def _table(self) -> Integral:
        sigma = float(evaluated("sigma", self.sigma, x=np.array([self.origin]))[0])
        down, up = (self._march(sign * sigma * abs(self.scale) * _WIDEST) for sign in (-1, 1))
        if not (down or up):
            raise ValueError(f"sigma is {sigma:g} at x={self.origin:g}: must be smooth and above 0")
        edges = [*(x for x, _ in down[::-1]), self.origin, *(x for x, _ in up)]
        values = [*(row[::-1] for _, row in down[::-1]), *(row for _, row in up)]
        return Integral(np.array(edges), np.array(values), self.origin)

    def _march(self, first: float) -> list[tuple[float, Array]]:
        """The far edge of each panel in one direction, and 1/σ at its nodes."""
        found: list[tuple[float, Array]] = []
        x, r, width = self.origin, 0.0, first
        while max(abs(first) / _RANGE, 1e-14 * abs(x)) < abs(width) < abs(first) * _RANGE:
            sigma = evaluated("sigma", self.sigma, False, x=x + width * _PLACES)
            with np.errstate(all="ignore"):
                values, probes = 1 / sigma[: panels.ORDER], 1 / sigma[panels.ORDER :]
                error = np.abs(_TO_PROBES @ values / probes - 1).max()
            if not (sigma.min() > 0 and error < _TOLERANCE):
                width /= 2
                continue
            x, length = x + width, abs(width / self.scale) * float(values @ panels.WEIGHTS)
            found.append((x, values))
            if (r := r + length) > _FARTHEST or len(found) == _MOST_PANELS:
                break
            growth = _SAFETY * (_TOLERANCE / max(error, 1e-16)) ** (1 / panels.ORDER)
            width *= min(growth, _WIDEST * max(1, r / 2) / length)
        return found
