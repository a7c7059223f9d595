"""Fitting, on tables made from known processes."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import exprel
from scipy.stats import linregress
from tables import BARS, RULES, simulated_bars

import bridgeviz as bv


@pytest.mark.parametrize("process", [bv.Brownian(2, -1.5), bv.GeometricBrownian(0.02, 0.01)])
def test_fit_uses_the_range_whatever_the_drift(process):
    """From 4,000 bars σ has a standard error of 0.65% at most: 2.6% is 4 of those."""
    table = simulated_bars(process, 100)
    for columns in list(RULES), ["open", "high", "close"]:
        found = bv.fit(table[columns], type(process))
        assert found.sigma == pytest.approx(process.sigma, rel=0.026)
        assert found.drift == pytest.approx(process.drift, abs=5 * process.sigma / 4000**0.5)
    assert bv.fit(table, type(process), span="6h").sigma == pytest.approx(
        2 * bv.fit(table, type(process)).sigma
    )
    assert bv.fit(table, type(process), unit="4D").sigma == pytest.approx(
        2 * bv.fit(table, type(process)).sigma
    )


def test_fit_on_uneven_times():
    hours = np.concatenate([[0], np.random.default_rng(0).integers(1, 72, 20_000).cumsum()])
    law = bv.condition(bv.OrnsteinUhlenbeck(2, 0.4, -3), start=0, horizon=hours[-1] / 24)
    values = law.sample(1, times=hours / 24, seed=0).values[0]
    series = pd.Series(values, pd.Timestamp("1950") + pd.to_timedelta(hours, "h"))
    found = bv.fit(series, bv.OrnsteinUhlenbeck)
    # Five standard errors each.
    assert found.sigma == pytest.approx(2, rel=0.03)
    assert found.kappa == pytest.approx(0.4, rel=0.09)
    assert found.mu == pytest.approx(-3, abs=0.15)


def test_fit_refuses_what_it_cannot_estimate():
    index = pd.date_range("2024", periods=30)
    with pytest.raises(ValueError, match="no mean reversion"):
        bv.fit(pd.Series(1.2 ** np.arange(30), index), bv.OrnsteinUhlenbeck)
    with pytest.raises(ValueError, match="never move"):
        bv.fit(pd.Series(1.0, index), bv.Brownian)
    with pytest.raises(ValueError, match="at or below 0 at 2024-01-01"):
        bv.fit(pd.Series(np.arange(30.0), index), bv.GeometricBrownian)
    with pytest.raises(TypeError, match="the class"):
        bv.fit(BARS, bv.Brownian())


@pytest.mark.parametrize("process", [None, bv.GeometricBrownian(0.05)])
def test_fit_on_finer_bars_recovers_the_sigma_that_made_them(process):
    """The finer bars of 400 days measure the σ of their paths to about 0.4%, and the days measure
    0.05 to 1.5%. With no wicks, σ would come out at less than half."""
    table = simulated_bars(bv.GeometricBrownian(0.05), 100, 400)
    filled = bv.impute(table, process, paths=1)
    found = bv.fit(filled.to_bars()).sigma
    assert found == pytest.approx(np.sqrt(np.mean(filled.sigma**2)), rel=0.025)
    assert found == pytest.approx(0.05, rel=0.08)


def test_a_session_lasts_as_a_span_does():
    assert bv.fit(BARS, session="09:30-16:00") == bv.fit(BARS, span="6.5h")


def reverting(kappa, count, rng):
    """An AR(1) of unit innovations on business days, from its stationary law if it has one."""
    noise = rng.normal(size=count)
    noise[0] /= np.sqrt(-np.expm1(-2 * kappa)) if kappa else 1
    values = lfilter([1], [1, -np.exp(-kappa)], noise)
    return pd.Series(100 + values, pd.bdate_range("2020-01-06", periods=count))


@pytest.mark.parametrize("kappa", [0, 0.03, 0.3])
def test_a_forecast_s_intervals_hold_the_truth_nine_times_in_ten(kappa):
    """Of 60, under 45 has a chance of 2e-4. A plain κ ± 1.645 errors holds κ = 0 half the time."""
    rng, held = np.random.default_rng(1), []
    sigma = 1 / np.sqrt(exprel(-2 * kappa))
    while len(held) < 60:
        with suppress(ValueError):  # a random walk may show no reversion at all
            found = bv.Forecast(reverting(kappa, 250, rng), bv.OrnsteinUhlenbeck).describe()
            truth = pd.Series({"sigma": sigma, "kappa": kappa})
            held.append(truth.between(found["5%"][truth.index], found["95%"][truth.index]))
    assert np.sum(held, axis=0).min() >= 45


def test_standard_errors_are_those_of_a_regression():
    series = reverting(0.2, 2000, np.random.default_rng(0))
    found, line = bv.Forecast(series, bv.OrnsteinUhlenbeck), linregress(series[:-1], series[1:])
    assert found.half_life == pytest.approx(np.log(0.5) / np.log(line.slope), rel=1e-4)
    assert found.errors["kappa"] == pytest.approx(line.stderr / line.slope, rel=1e-3)
    assert found.errors["mu"] == pytest.approx(1 / (1 - line.slope) / 2000**0.5, rel=0.05)
    assert found.process == bv.fit(series, bv.OrnsteinUhlenbeck, unit="B")
    walk = bv.Forecast(series, bv.Brownian)
    assert walk.errors["drift"] == pytest.approx(series.diff().sem())
    assert walk.half_life is None


@pytest.mark.parametrize("every", ["B", "D", "W-FRI", "4h", "MS", "ME", "QE", "YS"])
def test_a_forecast_goes_on_in_the_table_s_calendar(every):
    dates = pd.date_range("2021-01-01", periods=34, freq=every)
    series = pd.Series(np.random.default_rng(0).normal(size=30).cumsum(), dates[:30])
    found = bv.Forecast(series, bv.Brownian)
    assert list(found.dates(4)) == list(dates[29:])
    assert found.start == series.iloc[-1]
    assert found.process.sigma == pytest.approx(series.diff().std(), rel=0.02)
