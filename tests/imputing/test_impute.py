"""The paths inside bars and gaps, against laws from `condition` and closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import maxwell
from stats import alike, follows
from tables import BARS, RAIN, RULES, bars_at, daily

import bridgeviz as bv


@pytest.mark.parametrize("shift", [0, -10.25])
@pytest.mark.parametrize("process", [None, bv.Brownian, bv.OrnsteinUhlenbeck(1, 0.3, 5)])
def test_bars_are_held_exactly(process, shift):
    table = (BARS + shift).dropna()
    filled = bv.impute(BARS + shift, process, steps=6, paths=40)
    values = filled.values
    assert values.shape == (40, 5, 7)
    assert (values[..., 0] == table.open.to_numpy()).all()
    assert (values[..., -1] == table.close.to_numpy()).all()
    assert (values.max(axis=2) <= table.high.to_numpy()).all()
    assert (values.min(axis=2) >= table.low.to_numpy()).all()
    assert (filled.time_of_high[:, 1] == table.index[1]).all()
    for path in range(40):
        assert (daily(filled.to_bars(path)) == table).all(axis=None)
    frame = filled.to_frame()
    assert frame.index.is_unique and frame.index.day_of_week.max() == 4
    assert (frame[3].resample("D").last().dropna() == table.close).all()


@pytest.mark.parametrize("known", [["high", "low"], ["high"], ["low"], []])
def test_each_bar_has_its_conditioned_law(known):
    process = bv.GeometricBrownian(0.3)
    table = BARS[["open", *known, "close"]]
    values = bv.impute(table, process, steps=4, paths=20_000, span="12h").values
    given = {{"high": "maximum", "low": "minimum"}[name]: BARS[name].iloc[0] for name in known}
    right, wrong = (bv.condition(process, start=10, end=11, horizon=t, **given) for t in (0.5, 1))
    assert follows(values[:, 0, 1], right.at(0.125).cdf)
    assert not follows(values[:, 0, 1], wrong.at(0.25).cdf)


def test_a_series_is_bridged_across_its_gaps():
    series = pd.Series([1, np.nan, np.nan, -2, 0.5], pd.date_range("2024", periods=5))
    filled = bv.impute(series, bv.Brownian(sigma=2), steps=3, paths=20_000)
    frame = filled.to_frame()
    assert len(frame) == 7
    assert (frame.loc[series.dropna().index, 0] == series.dropna()).all()
    law = bv.condition(bv.Brownian(sigma=2), start=1, end=-2, horizon=3)
    assert follows(frame.loc[pd.Timestamp("2024-01-02")].to_numpy(), law.at(1).cdf)


def test_what_is_missing_is_said():
    with pytest.raises(ValueError, match=r"only high and low.*lacks a close"):
        bv.impute(BARS[["high", "low"]])
    table = BARS.copy()
    table.iloc[1, 3] = table.iloc[3, 0] = np.nan
    with pytest.warns(bv.DataWarning, match=r"(?s)no open.*2024-01-09.*left out.*2024-01-05"):
        assert bv.impute(table, paths=1).values.shape[1] == 4
    with pytest.raises(ValueError, match="span='soon'"):
        bv.impute(BARS, span="soon")
    with pytest.raises(ValueError, match="one call holds"):
        bv.impute(BARS, paths=10**8)


@pytest.mark.parametrize("process", [bv.OrnsteinUhlenbeck(1.3, 0.1, 9), bv.GeometricBrownian(0.1)])
@pytest.mark.parametrize("width", [0.03, 1e-5, 1e-12])
def test_a_very_quiet_bar_is_filled(process, width):
    """Inside so narrow a strip, any path has the density 2 sin² πx."""
    table = BARS.copy()
    table.iloc[2] = [10, 10 + width, 10, 10 + width]
    x = (bv.impute(table, process, steps=2, paths=5000).values[:, 2, 1] - 10) / width
    assert follows(x, lambda x: x - np.sin(2 * np.pi * x) / (2 * np.pi))


@pytest.mark.parametrize("columns", [list(RULES), ["open", "low", "close"], ["close"]])
@pytest.mark.parametrize("process", [None, bv.OrnsteinUhlenbeck(1, 0.3, 5)])
def test_every_finer_bar_has_wicks_of_its_own(process, columns):
    filled = bv.impute(BARS[columns], process, steps=8, paths=20)
    alone = filled.to_bars(7)
    opens, closes = filled.values[..., :-1], filled.values[..., 1:]
    assert (alone.high == filled.highs[7].ravel()).all()
    assert (alone.low == filled.lows[7].ravel()).all()
    assert (filled.highs >= np.maximum(opens, closes)).all()
    assert (filled.highs > np.maximum(opens, closes))[:, 0].all()
    assert (filled.lows < np.minimum(opens, closes))[:, 0].all()
    if "high" in columns:
        assert (filled.highs[:, 2] == 10).all() and (filled.lows[:, 2] == 10).all()
        step = filled.highs[:, 0].argmax(axis=1)
        assert (filled.times[0, step] <= filled.time_of_high[:, 0]).all()
        assert (filled.time_of_high[:, 0] <= filled.times[0, step + 1]).all()


def test_the_high_of_a_step_is_that_of_a_bridge():
    """Given its ends x and y, 2(high − x)(high − y) is exponential with mean σ²Δ."""
    filled = bv.impute(BARS.close, bv.Brownian(2), steps=4, paths=20_000)
    high, (x, y) = filled.highs[:, 0, 1], filled.values[:, 0, 1:3].T
    assert follows(2 * (high - x) * (high - y), lambda e: -np.expm1(-e))
    assert not follows(2 * (high - x) * (high - y), lambda e: -np.expm1(-e / 1.15))


def test_a_path_depends_only_on_its_seed_and_numbers():
    few, many = bv.impute(BARS, paths=2, workers=1), bv.impute(BARS, paths=900, workers=2)
    assert (few.values == many.values[:2]).all()
    assert pickle.loads(pickle.dumps(few)).to_bars(1).equals(many.to_bars(1))
    assert (few.values != bv.impute(BARS, paths=2, seed=1).values).any()


@pytest.mark.parametrize("process", [None, bv.Brownian])
def test_a_series_with_zeros_stays_at_or_above_them(process):
    filled = bv.impute(RAIN, process)
    assert filled.lows.min() == 0
    assert filled.values[..., 1:-1].min() > 0  # clipped paths would rest on 0
    assert bv.impute(RAIN, process, bounds=(None, None)).values.min() < 0
    assert bv.impute(RAIN - 0.1, process).values.min() < -0.1


def test_a_process_with_its_parameters_keeps_its_law_unless_bounds_are_given():
    """From 0 to 0 above 0 it is an excursion, whose middle is σ/2 times a Maxwell variable."""
    assert bv.impute(RAIN, bv.Brownian(3)).values.min() < 0
    middle = bv.impute(RAIN, bv.Brownian(3), 2, 20_000, bounds=(0, None)).values[:, 2, 1]
    assert follows(middle, maxwell(scale=1.5).cdf)
    assert not follows(middle, maxwell(scale=1.6).cdf)


@pytest.mark.parametrize(
    "process",
    [
        bv.Brownian(1),
        bv.GeometricBrownian(0.4),
        pytest.param(bv.OrnsteinUhlenbeck(1, 2, 3), marks=pytest.mark.slow),
    ],
)
def test_bounds_condition_the_paths(process):
    """Against free paths, of which those that left are thrown away."""
    series = pd.Series([2.0, 2.5], pd.date_range("2024", periods=2))
    free = bv.impute(series, process, 2, 20_000, seed=1)
    stayed = (free.lows.min(axis=(1, 2)) > 1.7) & (free.highs.max(axis=(1, 2)) < 3.2)
    bounded = bv.impute(series, process, 2, 5000, bounds=(1.7, 3.2))
    assert bounded.lows.min() >= 1.7 and bounded.highs.max() <= 3.2
    assert alike(bounded.values[:, 0, 1], free.values[stayed, 0, 1])
    assert alike(bounded.highs[:, 0, 0], free.highs[stayed, 0, 0])
    assert not alike(bounded.values[:, 0, 1], free.values[:, 0, 1].clip(1.7, 3.2))


def test_ends_may_lie_on_both_bounds():
    cloud = pd.Series([0, 8, 8, 0, 0, 3.0], RAIN.index)
    for process in None, bv.OrnsteinUhlenbeck(4, 1, 4):
        inside = bv.impute(cloud, process, 6, 50, bounds=(0, 8)).values[..., 1:-1]
        assert inside.min() > 0 and inside.max() < 8


def test_bounds_that_cannot_hold_are_refused():
    with pytest.raises(ValueError, match=r"bounds=\(0, 5\).*2021-03-15"):
        bv.impute(RAIN, bounds=(0, 5))
    with pytest.raises(ValueError, match="first must be below"):
        bv.impute(RAIN, bounds=(7, 0))
    with pytest.raises(TypeError, match="a pair"):
        bv.impute(RAIN, bounds=0)


@pytest.mark.parametrize("table", [BARS, BARS[["open", "close"]], BARS[2:3], RAIN])
@pytest.mark.parametrize("tz", [None, "Asia/Tokyo"])
def test_a_result_shows_itself(table, tz):
    filled = bv.impute(table, steps=5, paths=50, tz=tz)
    assert "50 of 5 steps" in filled._repr_html_()
    for figure in filled.plot(), filled.plot(-1), bv.plot.candles(filled, "2024-01-05", upper=11):
        drawn = np.concatenate([np.ravel(trace.y) for trace in figure.data])
        low, high = figure.layout.yaxis.range
        assert low <= np.nanmin(drawn) <= np.nanmax(drawn) <= high


def test_a_bar_is_found_by_any_time_in_it():
    filled = bv.impute(bars_at(["2024-01-04", "2024-01-05", "2024-01-08"]), session="09:30-16:00")
    dates = "1999-01-01", "2024-01-05", "2024-01-05 15:59", "2024-01-06", "2030-01-01"
    assert [filled.locate(date) for date in dates] == [0, 1, 1, 2, 2]
    with pytest.raises(ValueError, match="must be a date"):
        filled.locate("soon")
