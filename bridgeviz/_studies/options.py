"""Options and drawdowns under Black-Scholes, as a worked use of conditioned paths."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.paths import Paths
from bridgeviz._processes import GeometricBrownian
from bridgeviz._studies.compare import Tick, collect, ignore

Estimate = tuple[float, float]  # a value and its standard error


@dataclass(frozen=True)
class Market:
    spot: float
    strike: float
    rate: float
    sigma: float
    expiry: float

    def law(self, **extremum: Any) -> Law:
        process = GeometricBrownian(sigma=self.sigma, drift=self.rate)
        return condition(process, start=self.spot, horizon=self.expiry, **extremum)

    def value(self, payoffs: Array) -> Estimate:
        discounted = payoffs * math.exp(-self.rate * self.expiry)
        return float(discounted.mean()), float(discounted.std(ddof=1) / math.sqrt(len(payoffs)))

    def call(self, x: Array) -> Array:
        return np.maximum(x - self.strike, 0)

    def put(self, x: Array) -> Array:
        return np.maximum(self.strike - x, 0)


def contracts(
    market: Market, up: float, down: float
) -> dict[str, tuple[str, Callable[..., Array]]]:
    """Each contract's extremum, and its payoff from the last price and that extremum."""
    call, put = market.call, market.put
    return {
        "Floating lookback put": ("maximum", lambda last, high: high - last),
        "Floating lookback call": ("minimum", lambda last, low: last - low),
        "Fixed lookback call": ("maximum", lambda last, high: call(high)),
        "Fixed lookback put": ("minimum", lambda last, low: put(low)),
        "Up-and-out call": ("maximum", lambda last, high: call(last) * (high < up)),
        "Up-and-in call": ("maximum", lambda last, high: call(last) * (high >= up)),
        "Down-and-out put": ("minimum", lambda last, low: put(last) * (low > down)),
        "Down-and-in put": ("minimum", lambda last, low: put(last) * (low <= down)),
    }


def prices(
    market: Market, up: float, down: float, n: int, steps: int, seed: int, tick: Tick = ignore
) -> dict[str, tuple[Estimate, Estimate]]:
    """Each contract's price from the true extremum, and from the same paths' grid alone."""
    drawn = {}
    for name in ("maximum", "minimum"):

        def keep(paths: Paths, name: str = name) -> list[Array]:
            on_grid = getattr(paths.values, name[:3])(axis=1)
            return [paths.values[:, -1].copy(), getattr(paths, name), on_grid]

        law = market.law(**{name: (-math.inf, math.inf)})
        drawn[name] = collect(law, n, keep, tick, steps=steps, seed=seed)
    return {
        contract: (market.value(payoff(last, true)), market.value(payoff(last, on_grid)))
        for contract, (name, payoff) in contracts(market, up, down).items()
        for last, true, on_grid in [drawn[name]]
    }


def values_given(
    market: Market, n: int, seed: int, **extremum: Any
) -> tuple[Estimate, Estimate, float]:
    """A call's and a put's discounted payoff given an extremum or its range; and its chance."""
    law = market.law(**extremum)
    last = law.sample(n, 1, seed=seed).values[:, -1]
    return market.value(market.call(last)), market.value(market.put(last)), law.probability


def drawdowns(law: Law, n: int, steps: int, seed: int, tick: Tick = ignore) -> list[Array]:
    """Given a low: each path's deepest fall from an earlier peak, its share of time below the
    start, and the time of its low. Peaks are read off the grid; the low is the true one."""

    def keep(paths: Paths) -> list[Array]:
        x, peaks = paths.values, np.maximum.accumulate(paths.values, axis=1)
        before = np.searchsorted(paths.times, paths.time_of_minimum, "right") - 1
        at_low = paths.minimum / peaks[np.arange(len(x)), before]
        deepest = 1 - np.minimum((x / peaks).min(axis=1), at_low)
        return [deepest, (x[:, 1:] < x[:, :1]).mean(axis=1), paths.time_of_minimum]

    return collect(law, n, keep, tick, steps=steps, seed=seed)
