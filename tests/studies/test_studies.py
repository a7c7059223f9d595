"""The paper's claims, and the worked option prices."""

from math import inf

import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._studies import claims, options

MARKET = options.Market(spot=100, strike=100, rate=0.1, sigma=0.3, expiry=0.5)

# From QuantLib's analytic engines, with no dividend and the barrier at 120.
QUANTLIB = {
    "Floating lookback put": 15.352555,
    "Fixed lookback call": 20.229613,
    "Up-and-out call": 1.027766,
}


@pytest.mark.parametrize("steps", [1, 50])
def test_prices_have_no_monitoring_bias(steps):
    """Five standard errors: a false alarm less than once in a million."""
    found = options.prices(MARKET, 120, 80, 400_000, steps, seed=0)
    for name, price in QUANTLIB.items():
        (true, error), (naive, naive_error) = found[name]
        assert true == pytest.approx(price, abs=5 * error)
        assert naive != pytest.approx(price, abs=5 * naive_error)


def test_a_knock_out_is_a_conditioned_value_times_its_chance():
    (call, error), _, chance = options.values_given(MARKET, 400_000, 0, maximum=(-inf, 120))
    assert call * chance == pytest.approx(QUANTLIB["Up-and-out call"], abs=5 * error * chance)


def test_a_drawdown_is_at_least_the_stated_fall():
    deepest, under, _ = options.drawdowns(MARKET.law(minimum=70), 2000, 4, 0)
    assert deepest.min() == pytest.approx(0.3)
    assert deepest.max() > 0.35
    assert 0.5 < under.mean() < 1


def test_the_printed_argmax_density_is_that_of_a_free_maximum():
    t = np.array([0.01, 0.7, 1.9])
    law = bv.condition(bv.Brownian(2, 1), start=3, maximum=(-inf, inf), horizon=2)
    assert law.time_of_maximum.pdf(t) == pytest.approx(claims.printed_argmax_density(t, 0.5, 2))


@pytest.mark.slow
def test_which_claims_fail():
    """Eight true claims are tested at 1 in 1,000, so a new seed has under a 1% chance of alarm."""
    untimed = [claim for claim in claims.CLAIMS if not claim.test.startswith("Time for")]
    failed = [claim.statement for claim in untimed if not claim.run(claims.Trial()).holds]
    assert len(untimed) == 16
    for claim, words in zip(
        failed, ["ε = 0.2", "floor", "Abel", "caption", "ε = 0.1"], strict=True
    ):
        assert words in claim
