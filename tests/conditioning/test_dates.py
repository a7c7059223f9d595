"""Dates wherever a time may stand, and the tables and figures of a law."""

import datetime
import pickle
from math import inf, log

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bridgeviz as bv
from bridgeviz._conditioning.calendar import regular

DAYS = pd.bdate_range("2027-01-04", periods=253)
STOCK, W = bv.GeometricBrownian(sigma=0.25), bv.Brownian()
FALL = {"start": 100, "minimum": 70}


@pytest.fixture(scope="module")
def law():
    return bv.condition(STOCK, **FALL, through={"2027-03-19": 90}, dates=DAYS)


def test_dates_are_only_names_for_times(law):
    plain = bv.condition(STOCK, **FALL, through={54 / 252: 90})
    assert list(law.through) == pytest.approx([54 / 252], abs=1e-15)
    assert law.at("2027-06-30").median() == pytest.approx(plain.at(127 / 252).median(), rel=1e-9)
    assert law.quantiles(["2027-06-30", 1], [0.1]) == pytest.approx(
        plain.quantiles([127 / 252, 1], [0.1])
    )
    assert law.sample(3, seed=0).values == pytest.approx(plain.sample(3, 252, seed=0).values)
    assert plain.dates is None and law.dates.equals(DAYS)


def test_the_dates_are_the_default_grid(law):
    frame = law.sample(4).to_frame()
    assert frame.index.equals(DAYS) and (frame.loc["2027-03-19"] == 90).all()
    assert next(law.chunks(4)).values.shape == (4, 253)
    assert law.sample(1, times=DAYS[::126]).times.tolist() == [0, 0.5, 1]


@pytest.mark.parametrize(
    "when",
    [
        "20270105",
        datetime.date(2027, 1, 5),
        datetime.datetime(2027, 1, 5),
        np.datetime64("2027-01-05"),
        np.array(["2027-01-05"], "M8[ns]"),
        pd.Series(DAYS[1:2]),
        DAYS[1:2],
        DAYS[1],
        pd.Period("2027-01-05"),
    ],
)
def test_a_date_of_any_type(law, when):
    assert np.ravel(law.time_of(when)).tolist() == [1 / 252]


@pytest.mark.parametrize("seed", range(8))
def test_times_and_dates_lead_back_to_each_other(seed):
    rng = np.random.default_rng(seed)
    gaps = pd.to_timedelta(rng.integers(1, 10 ** rng.integers(2, 7), 50).cumsum(), "s")
    dates = pd.Timestamp("2027-03-01", tz=[None, "Europe/London"][seed % 2]) + gaps
    law = bv.condition(W, start=0, horizon=10 ** rng.uniform(-3, 3), dates=dates)
    times = np.linspace(0, law.horizon, 50)
    assert law.date_of(times).equals(dates) and (law.time_of(dates) == times).all()
    between = rng.uniform(0, law.horizon, 20)
    assert law.time_of(law.date_of(between)) == pytest.approx(between, abs=1e-7 * law.horizon)
    copy = pickle.loads(pickle.dumps(law))
    assert copy.given == law.given == bv.condition(W, **law.given).given
    assert copy.dates.equals(dates) and hash(copy._given) == hash(law._given)


def test_the_law_of_a_time_takes_dates(law):
    for time in law.time_of_minimum, law.exit(80, 110).time, law.exit(80).time_given_lower:
        assert 0 < time.cdf("2027-06-30") == time.cdf(law.time_of(DAYS[127])) < 1
        assert time.plot().layout.xaxis.type == "date"
    with pytest.raises(TypeError, match="real number"):
        law.quantiles(np.array([1], "m8[ns]"), 0.5)


def test_a_day_between_weekly_dates_is_interpolated():
    law = bv.condition(W, start=0, horizon=14, dates=["2027-01-04", "2027-01-11", "2027-01-18"])
    assert law.time_of("2027-01-13") == pytest.approx(9)
    assert law.date_of([9, inf]).equals(pd.DatetimeIndex(["2027-01-13", "NaT"]))


@pytest.mark.parametrize(
    ("when", "words"),
    [
        ("2027-03-20", "a Saturday, .* 2027-03-19 and 2027-03-22"),
        ("2028-01-03", "between the law's dates, 2027-01-04 and 2027-12-22"),
        ("01/02/2027", "written as 2027-01-04"),
        ("0.5", "written as 2027-01-04"),
        (pd.NaT, "must be a date"),
        (pd.Timestamp("2027-02-01", tz="UTC"), "time zone"),
    ],
)
def test_a_date_that_is_not_the_laws_is_refused(law, when, words):
    with pytest.raises(ValueError, match=words):
        law.at(when)
    with pytest.raises(ValueError, match=words):
        bv.condition(STOCK, **FALL, through={when: 90}, dates=DAYS)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"dates": DAYS[::-1]}, ValueError, "2027-12-21 after 2027-12-22"),
        ({"dates": DAYS[:1]}, ValueError, "must list 2"),
        ({"dates": [0, 1]}, TypeError, "must be a date"),
        ({"dates": "2027-01-04"}, TypeError, "must list dates"),
        ({"dates": pd.DatetimeIndex(["2027-01-04", "NaT"])}, ValueError, "NaT"),
        ({"through": {"2027-03-19": 90}}, TypeError, "dates="),
        ({"through": {"2027-03-19": 60}, "dates": DAYS}, ValueError, "point at 2027-03-19"),
        ({"horizon": np.timedelta64(30, "D")}, TypeError, "horizon=.*real number"),
        ({"horizon": np.array(30, "m8[ns]")}, TypeError, "horizon=.*real number"),
        ({"horizon": pd.Timedelta(days=30)}, TypeError, "horizon=.*real number"),
    ],
)
def test_bad_dates_name_their_cause(given, error, words):
    with pytest.raises(error, match=words):
        bv.condition(STOCK, **FALL | given)


@pytest.mark.parametrize(
    ("first", "every", "steps", "words"),
    [
        ("2027-01-02", "B", 5, "Saturday.* next is 2027-01-04"),
        ("2027-01-04", "fortnight", 5, "frequencies"),
        ("2027-01-04", "-1D", 5, "frequencies"),
        ("2027-01-04", "YS", 10**6, "past the last date"),
    ],
)
def test_regular_dates_start_where_they_are_asked_to(first, every, steps, words):
    assert regular("2027-01-04", "B", 252).equals(DAYS)
    with pytest.raises(ValueError, match=words):
        regular(first, every, steps)


def test_describe_is_the_lognormal_law_of_a_free_stock():
    table = bv.condition(STOCK, start=100, dates=DAYS).describe()
    assert table.index.equals(DAYS)
    assert list(table) == ["mean", "std", "5%", "25%", "50%", "75%", "95%"]
    assert table.iloc[0].tolist() == [100, 0, 100, 100, 100, 100, 100]
    s = 0.25 * np.sqrt(np.arange(1, 253) / 252)
    exact = stats.lognorm(s, scale=100 * np.exp(-s * s / 2))
    expected = [exact.mean(), exact.std(), *map(exact.ppf, [0.05, 0.25, 0.5, 0.75, 0.95])]
    np.testing.assert_allclose(table.iloc[1:].T, expected, rtol=1e-12)


def test_describe_is_the_rayleigh_law_of_a_meanders_end():
    table = bv.condition(W, start=0, minimum=0).describe(percentiles=[0.025])
    assert table.index.tolist() == pytest.approx(np.arange(11) / 10)
    exact = stats.rayleigh()
    expected = {"mean": exact.mean(), "std": exact.std(), "2.5%": exact.ppf(0.025)}
    assert table.loc[1].to_dict() == pytest.approx(expected, rel=1e-7)


def test_the_summary_gives_the_chance_of_going_at_least_so_far():
    fall, drift = log(0.7) / 0.25, -0.125
    chance = stats.norm.cdf(fall - drift) + np.exp(2 * drift * fall) * stats.norm.cdf(fall + drift)
    law = bv.condition(STOCK, **FALL)
    end = law.at(1)
    assert law.summary() == pytest.approx((end.median(), *end.interval(0.9), chance))
    assert bv.condition(W, start=0, end=0, maximum=1).summary() == pytest.approx(
        (0, 0, 0, np.exp(-2))
    )
    under = bv.condition(W, start=0, end=0, maximum=(-inf, 1))
    assert under.summary().chance == pytest.approx(1 - np.exp(-2))
    both = bv.condition(W, start=0, end=0, maximum=1, minimum=-1)
    assert both.summary().chance == pytest.approx(2 * np.exp(-2) - stats.kstwobign.sf(1))
    assert bv.condition(W, start=0, maximum=0).summary().chance == 1
    assert bv.condition(W, start=0).summary().chance is None


def test_the_chance_of_a_fall_does_not_need_what_lies_beyond_it():
    undefined_below = bv.Diffusion(1, lambda x: np.where(x > -1.5, 0.0, np.nan))
    fall = bv.condition(undefined_below, start=0, minimum=-1)
    assert fall.summary().chance == pytest.approx(2 * stats.norm.cdf(-1), abs=1e-4)
    with pytest.warns(bv.AccuracyWarning, match="chance beforehand is not known"):
        assert bv.condition(undefined_below, **fall.given, end=0).summary() == (0, 0, 0, None)
