"""Options and drawdowns under Black-Scholes, as a worked use of conditioned paths."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.given import Extremum
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.paths import Paths
from bridgeviz._processes import GeometricBrownian
from bridgeviz._studies.black_scholes import Market
from bridgeviz._studies.compare import Tick, collect, ignore


class Estimate(NamedTuple):
    value: float
    error: float  # its standard error


class Outcome(NamedTuple):
    """What payoffs depend on, with one value for each path."""

    last: Array
    high: Array
    low: Array


class Contract(NamedTuple):
    payoff: Callable[[Outcome], Array]
    formula: float  # its price in closed form


class Price(NamedTuple):
    formula: float
    true: Estimate  # from each step's true high and low
    on_grid: Estimate  # from the same paths, read at the grid's points alone


class Drawdowns(NamedTuple):
    """One value for each path."""

    deepest: Array  # the deepest fall from an earlier peak, as a share of that peak
    under_water: Array  # the share of the time spent below the start
    time_of_low: Array


def stock_law(market: Market, maximum: Extremum = None, minimum: Extremum = None) -> Law:
    """The stock's risk-neutral law until expiry, given what is known of its extrema."""
    process = GeometricBrownian(sigma=market.sigma, drift=market.rate)
    return condition(
        process, start=market.spot, maximum=maximum, minimum=minimum, horizon=market.expiry
    )


def lookbacks(market: Market) -> dict[str, Contract]:
    spot, strike = market.spot, market.strike
    forward = spot * (1 - market.discount)  # the price of the last value less today's
    return {
        "Floating lookback put": Contract(
            lambda path: path.high - path.last, market.lookback(+1, spot) - forward
        ),
        "Floating lookback call": Contract(
            lambda path: path.last - path.low, market.lookback(-1, spot) + forward
        ),
        "Fixed lookback call": Contract(
            lambda path: _call(path.high, strike), market.lookback(+1, strike)
        ),
        "Fixed lookback put": Contract(
            lambda path: _put(path.low, strike), market.lookback(-1, strike)
        ),
    }


def single_barriers(market: Market, down: float, up: float) -> dict[str, Contract]:
    call, put = _plain_options(market)
    up_and_out = _knock_out(call, 0, up, market.call(up=up))
    down_and_out = _knock_out(put, down, math.inf, market.put(down=down))
    return {
        "Up-and-out call": up_and_out,
        "Up-and-in call": _difference(call, up_and_out),
        "Down-and-out put": down_and_out,
        "Down-and-in put": _difference(put, down_and_out),
    }


def double_barriers(market: Market, down: float, up: float) -> dict[str, Contract]:
    call, put = _plain_options(market)
    cash = Contract(lambda path: np.full_like(path.last, 100), 100 * market.discount)
    knock_out_call = _knock_out(call, down, up, market.call(down, up))
    return {
        "Double knock-out call": knock_out_call,
        "Double knock-out put": _knock_out(put, down, up, market.put(down, up)),
        "Double knock-in call": _difference(call, knock_out_call),
        "Double no-touch, paying 100": _knock_out(cash, down, up, 100 * market.no_touch(down, up)),
    }


def prices(
    market: Market,
    contracts: Mapping[str, Contract],
    n: int,
    steps: int,
    seed: int,
    tick: Tick = ignore,
) -> dict[str, Price]:
    """Each contract's price, from one sample of n paths."""

    def keep(paths: Paths) -> list[Array]:
        x = paths.values
        extrema = [paths.highs.max(axis=1), paths.lows.min(axis=1), x.max(axis=1), x.min(axis=1)]
        return [x[:, -1].copy(), *extrema]

    columns = collect(stock_law(market), n, keep, tick, steps=steps, seed=seed)
    last, high, low, grid_high, grid_low = columns
    true, on_grid = Outcome(last, high, low), Outcome(last, grid_high, grid_low)
    return {
        name: Price(formula, _value(market, payoff(true)), _value(market, payoff(on_grid)))
        for name, (payoff, formula) in contracts.items()
    }


def values_given(market: Market, law: Law, n: int, seed: int) -> tuple[Estimate, Estimate]:
    """A call's and a put's discounted payoff, if the stock has this law."""
    last = law.sample(n, 1, seed=seed).values[:, -1]
    return _value(market, _call(last, market.strike)), _value(market, _put(last, market.strike))


def drawdowns(law: Law, n: int, steps: int, seed: int, tick: Tick = ignore) -> Drawdowns:
    """The falls and the low are the continuous paths'; time under water is read off the grid."""

    def keep(paths: Paths) -> Drawdowns:
        under_water = (paths.values[:, 1:] < law.start).mean(axis=1)
        return Drawdowns(paths.drawdown(relative=True), under_water, paths.time_of_minimum)

    return Drawdowns(*collect(law, n, keep, tick, steps=steps, seed=seed))


def _call(x: Array, strike: float) -> Array:
    return np.maximum(x - strike, 0)


def _put(x: Array, strike: float) -> Array:
    return np.maximum(strike - x, 0)


def _plain_options(market: Market) -> tuple[Contract, Contract]:
    call = Contract(lambda path: _call(path.last, market.strike), market.call())
    put = Contract(lambda path: _put(path.last, market.strike), market.put())
    return call, put


def _knock_out(plain: Contract, down: float, up: float, formula: float) -> Contract:
    def payoff(path: Outcome) -> Array:
        return np.where((down < path.low) & (path.high < up), plain.payoff(path), 0.0)

    return Contract(payoff, formula)


def _difference(whole: Contract, part: Contract) -> Contract:
    """A knock-in is the plain option less its knock-out."""
    return Contract(
        lambda path: whole.payoff(path) - part.payoff(path), whole.formula - part.formula
    )


def _value(market: Market, payoffs: Array) -> Estimate:
    discounted = market.discount * payoffs
    error = discounted.std(ddof=1) / math.sqrt(len(payoffs))
    return Estimate(float(discounted.mean()), float(error))
