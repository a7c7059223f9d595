"""The prices on the stress page: formulas against QuantLib, and samples against both.

A sampled price may be five standard errors off, which is a false alarm less than once in a million.
"""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from bridgeviz._studies import options
from bridgeviz._studies.black_scholes import Market

MARKET = Market(spot=100, strike=100, rate=0.1, sigma=0.3, expiry=0.5)
CASES = [(MARKET, 80, 120), (Market(100, 93, -0.02, 0.15, 2), 70, 125)]

# From the analytic engines of QuantLib 1.44, for each of CASES.
QUANTLIB = {
    "Floating lookback put": (15.352555, 20.592188),
    "Floating lookback call": (18.034937, 14.215505),
    "Fixed lookback call": (20.229613, 23.796786),
    "Fixed lookback put": (13.15788, 11.709603),
    "Up-and-out call": (1.027766, 3.46246),
    "Up-and-in call": (9.878733, 6.548898),
    "Down-and-out put": (1.490439, 3.13518),
    "Down-and-in put": (4.539003, 3.67158),
    "Double knock-out call": (0.944974, 3.455686),
    "Double knock-out put": (1.284174, 3.083138),
    "Double knock-in call": (9.961526, 6.555672),
    "Double no-touch, paying 100": (30.396765, 66.905909),
}


def contracts(market, down, up):
    single, double = options.single_barriers, options.double_barriers
    return options.lookbacks(market) | single(market, down, up) | double(market, down, up)


def formulas(market, down, up):
    return {name: one.formula for name, one in contracts(market, down, up).items()}


@pytest.mark.parametrize("case", [0, 1])
def test_the_formulas_agree_with_quantlib(case):
    expected = {name: prices[case] for name, prices in QUANTLIB.items()}
    assert formulas(*CASES[case]) == pytest.approx(expected, abs=1e-6)


def test_the_formulas_are_smooth_through_a_rate_of_zero():
    below, at, above = (formulas(replace(MARKET, rate=r), 80, 120) for r in (-1e-4, 0, 1e-4))
    assert at == pytest.approx({name: (below[name] + above[name]) / 2 for name in at}, abs=1e-5)


def test_the_formulas_keep_their_order_over_all_that_the_page_accepts():
    random = np.random.default_rng(0)
    for _ in range(300):
        strike, sigma, expiry = 10 ** random.uniform([1, -3, -3], [3, 0.7, 1.7])
        market = Market(100, strike, random.uniform(-1, 1), sigma, expiry)
        down, up = 100 * np.exp([-1, 1] * 10 ** random.uniform(-6, 1, 2))
        found = formulas(market, down, up)
        slack = 1e-9 * (100 + strike) * max(1, market.discount)
        calls = [0, found["Double knock-out call"], found["Up-and-out call"], market.call()]
        puts = [0, found["Double knock-out put"], found["Down-and-out put"], market.put()]
        assert np.diff([*calls, found["Fixed lookback call"]]).min() > -slack, (market, down, up)
        assert np.diff([*puts, found["Fixed lookback put"]]).min() > -slack, (market, down, up)


@pytest.mark.parametrize(("case", "steps"), [(0, 1), (1, 1), (0, 4)])
def test_true_highs_and_lows_have_no_monitoring_bias_and_the_grid_has(case, steps):
    market, down, up = CASES[case]
    found = options.prices(market, contracts(market, down, up), 100_000, steps, seed=0)
    for name, (_, true, on_grid) in found.items():
        assert true.value == pytest.approx(QUANTLIB[name][case], abs=5 * true.error), name
        assert on_grid.value != pytest.approx(QUANTLIB[name][case], abs=5 * on_grid.error), name


@pytest.mark.parametrize(
    ("name", "minimum"), [("Up-and-out call", None), ("Double knock-out call", (80, inf))]
)
def test_a_knock_out_is_a_conditioned_value_times_its_chance(name, minimum):
    law = options.stock_law(MARKET, maximum=(-inf, 120), minimum=minimum)
    call, _ = options.values_given(MARKET, law, 100_000, seed=0)
    assert call.value == pytest.approx(QUANTLIB[name][0] / law.probability, abs=5 * call.error)


def test_a_drawdown_is_at_least_the_stated_fall():
    found = options.drawdowns(options.stock_law(MARKET, minimum=70), 2000, 4, 0)
    assert 0.3 < found.deepest.min() < 0.301  # a continuous path first rises above its start
    assert found.deepest.max() > 0.35
    assert 0.5 < found.under_water.mean() < 1
