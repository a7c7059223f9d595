"""Long gaps in a series, and the seed that a table gets by default."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from tables import BARS

import bridgeviz as bv
from bridgeviz._imputing.model import model_of

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")


def with_gap(values, first=300, rows=90):
    series = pd.Series(values, pd.date_range("2020", periods=len(values)))
    return series.drop(series.index[first + 1 : first + rows])


def noise(carry, count, seed=0):
    """An AR(1) with innovations of variance 1."""
    return lfilter([1], [1, -carry], np.random.default_rng(seed).normal(size=count))


def test_a_reverting_series_keeps_its_spread_across_a_long_gap():
    """A walk's would be 4.7. The fit of 1.4 and 2,000 paths err by 3% together: 12% is 4 errors."""
    filled = bv.impute(with_gap(noise(0.7, 2000)), steps=2, paths=2000)
    assert filled.values[:, 300, 1].std() == pytest.approx((1 - 0.7**2) ** -0.5, rel=0.12)
    assert [note.rows for note in filled.notes if "Ornstein-Uhlenbeck" in note] == [1]
    assert (filled.values[:, :, 0] == filled.observed.open.to_numpy()).all()


@pytest.mark.parametrize("first", [200, 330, 420])
def test_temperatures_stay_near_those_seen_and_above_zero_if_those_did(first):
    seasons = 13 - 7 * np.cos(np.arange(1100) * 2 * np.pi / 365)
    series = with_gap(np.maximum(seasons + 2 * noise(0.7, 1100), 0.3), first)
    gap = bv.impute(series, steps=9, paths=200).values[:, first]
    assert gap.min() > 0 and gap.max() < 1.6 * series.max()


@pytest.mark.parametrize("count", [120, 600])
def test_a_random_walk_is_seldom_taken_to_revert(count):
    """At a rate of 3%, over 10 in 100 has a chance of 2e-4."""
    walks = (with_gap(noise(1, count, seed), 15) for seed in range(100))
    assert sum(not model_of(walk).brownian.all() for walk in walks) <= 10


def test_paths_that_stray_get_advice_that_works():
    file = Path(__file__).parent.parent / "reading/rows/long_gap_temperature.csv"
    with pytest.warns(bv.DataWarning, match="bounds=.*process=OrnsteinUhlenbeck"):
        assert bv.impute(file).values.max() > 60
    for advised in {"process": bv.OrnsteinUhlenbeck}, {"bounds": (10, 40)}:
        values = bv.impute(file, **advised).values
        assert values.min() > 5 and values.max() < 45


def test_by_default_results_repeat_and_tables_are_independent():
    x, y = (bv.impute(BARS * size, steps=2, paths=4000) for size in (1, 2))
    assert abs(np.corrcoef(x.values[:, 0, 1], y.values[:, 0, 1])[0, 1]) < 4 / 4000**0.5
    for seed in {}, {"seed": x.seed}:
        assert (bv.impute(BARS, steps=2, paths=4000, **seed).values == x.values).all()
