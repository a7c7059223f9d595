"""Imputed paths between their steps: values at any time, and drawdowns."""

import numpy as np
import pandas as pd
import pytest
from tables import BARS, bars_at

import bridgeviz as bv
from bridgeviz._conditioning import memory
from bridgeviz._imputing import drawing

SERIES = pd.Series([1.0, -2, 0.5], pd.DatetimeIndex(["2024-01-01", "2024-01-11", "2024-01-12"]))
CASES = [(BARS, None), (SERIES, None), (SERIES, bv.OrnsteinUhlenbeck(1, 0.2))]


@pytest.mark.parametrize(("table", "process"), CASES)
def test_values_between_belong_to_the_same_paths(table, process, monkeypatch):
    filled = bv.impute(table, process, steps=3, paths=20)
    frame = filled.to_frame()
    pd.testing.assert_frame_equal(filled.at(frame.index), frame)

    shares = np.array([0.1, 0.5, 0.93])
    times = filled.times[:, :-1, None] + np.diff(filled.times)[..., None] * shares
    found = filled.at(times.ravel())
    inside = found.to_numpy().T.reshape(20, *times.shape)
    assert (inside.max(axis=3) <= filled.highs + 1e-12).all()
    assert (inside.min(axis=3) >= filled.lows - 1e-12).all()

    falls = filled.drawdown()
    fine = inside.reshape(20, len(times), -1)
    assert (falls >= (np.maximum.accumulate(fine, axis=2) - fine).max(axis=2) - 1e-5).all()
    assert (falls <= filled.highs.max(axis=2) - filled.lows.min(axis=2) + 1e-9).all()

    monkeypatch.setattr(drawing, "_AT_ONCE", 50)
    some = found.index[[7, 0, 8, 7, -1]]
    np.testing.assert_allclose(filled.at(some), found.loc[some])
    np.testing.assert_allclose(filled.drawdown(), falls)
    np.testing.assert_allclose(bv.impute(table, process, steps=3, paths=20).values, filled.values)


def test_a_gap_s_days_have_the_law_of_a_bridge():
    """4,000 paths: a mean errs by 0.016 σ and a spread by 1.1%; the limits are 4 errors."""
    days = np.array([1, 3, 7])
    found = bv.impute(SERIES, bv.Brownian(2), steps=2, paths=4000).at(
        SERIES.index[0] + days * pd.Timedelta("1D")
    )
    spread = 2 * np.sqrt(days * (10 - days) / 10)
    assert (np.abs(found.mean(axis=1) - (1 - 0.3 * days)) < 0.064 * spread).all()
    assert found.std(axis=1).to_numpy() == pytest.approx(spread, rel=0.045)


def test_the_chance_of_a_trailing_stop():
    """0.344979, by the theory of excursions at Garman and Klass's σ; 0.02 is 4.2 errors."""
    bar = pd.DataFrame([[100, 102.3, 99.7, 102]], pd.DatetimeIndex(["2024-01-15"]), list(BARS))
    falls = bv.impute(bar, steps=2, paths=10_000, clock="even").drawdown(relative=True)
    assert falls.shape == (10_000, 1)
    assert np.mean(falls >= 0.01) == pytest.approx(0.344979, abs=0.02)


def test_times_with_no_path_and_times_in_zones():
    filled = bv.impute(BARS, steps=2, paths=2)
    assert filled.at("2024-01-06 12:00").isna().all(axis=None)  # a Saturday
    assert (filled.at("2024-01-12") == BARS.close.iloc[-1]).all(axis=None)
    with pytest.raises(ValueError, match="the table runs from 2024-01-04"):
        filled.at(["2024-01-05", "2024-01-13"])
    for bad in [1.5], ["soon"], [None]:
        with pytest.raises(ValueError, match="must be a date"):
            filled.at(bad)
    zoned = bv.impute(bars_at(["2024-11-02", "2024-11-03"]), paths=2, tz="America/New_York")
    pd.testing.assert_frame_equal(zoned.at("2024-11-03 12:10"), zoned.at("2024-11-03 17:10Z"))


def test_what_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 2**28 + 2**26)
    with pytest.raises(ValueError, match=r"GB of memory.*bridgeviz impute"):
        bv.impute(BARS, paths=100_000)
    filled = bv.impute(bars_at(["2024-01-15"], 0.0), paths=200_000)
    with pytest.raises(ValueError, match="with highs and lows"):
        _ = filled.highs
    with pytest.raises(ValueError, match="at 1,440 times"):
        filled.at(pd.date_range("2024-01-15", periods=1440, freq="min"))


def test_a_process_may_vary_with_the_value_but_not_with_time():
    for process in bv.Brownian(bv.Curve({0: 1, 1: 2})), bv.Diffusion(1, lambda x, t: -x * t):
        with pytest.raises(bv.UnsupportedError, match="vary with time"):
            bv.impute(BARS, process)
    # A geometric process, written out. Of 2,000 paths each, the spreads differ by 2.2%.
    series, written = SERIES[:2].abs(), bv.Diffusion(lambda x: 0.1 * x, lambda x: 0 * x)
    found, known = (
        np.log(bv.impute(series, process, steps=2, paths=2000).values[:, 0, 1])
        for process in (written, bv.GeometricBrownian(0.1))
    )
    assert found.std() == pytest.approx(known.std(), rel=0.09)
    assert found.mean() == pytest.approx(np.log(2) / 2, abs=4 * known.std() / 2000**0.5)
