"""The uneven clock and the time-of-day profile, against the model written out in plain NumPy."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from stats import alike, follows
from tables import BARS, bars_at

import bridgeviz as bv

PATHS = 20_000


def garman_klass(table):
    logs = np.log(table)
    return np.sqrt((logs.high - logs.low) ** 2 / 2 - 0.386294361 * (logs.close - logs.open) ** 2)


def passed_by(share, surprise):
    """Draws of the clock at a share of the bar."""
    random, carry = np.random.default_rng(0), np.exp(-1 / 9.6)
    z = random.standard_normal((96, PATHS))
    for cell in range(1, 96):
        z[cell] = carry * z[cell - 1] + np.sqrt(1 - carry**2) * z[cell]
    rate = np.exp(np.exp(surprise / 2) * z)
    return np.clip(share * 96 - np.arange(96), 0, 1) @ rate / rate.sum(axis=0)


def test_sigma_leans_towards_that_of_the_neighbours():
    sizes = np.exp(np.random.default_rng(0).normal(0, 0.7, 30))
    sizes[12] = 0  # a flat bar is nobody's neighbour
    table = bars_at(pd.date_range("2024", periods=30), sizes)
    plain, expected = garman_klass(table).to_numpy(), np.zeros(30)
    for i in np.flatnonzero(sizes):
        others = np.array([k for k in np.flatnonzero(sizes) if 0 < abs(k - i) <= 10])
        usual = np.average(np.log(plain[others]), weights=0.7 ** abs(others - i))
        expected[i] = 1.03 * plain[i] * np.exp(-0.45 * np.clip(np.log(plain[i]) - usual, -1, 1))
    assert bv.impute(table, paths=1).sigma == pytest.approx(expected)
    assert bv.impute(table, paths=1, clock="even").sigma == pytest.approx(plain)


@pytest.mark.parametrize("steps", [7, 140])
def test_a_path_is_its_conditioned_law_read_on_the_uneven_clock(steps):
    table = bars_at(pd.date_range("2024", periods=2), [3, 1])  # the first has a surprise of 1
    filled, bar = bv.impute(table, steps=steps, paths=PATHS), table.iloc[0]
    given = {"start": bar.open, "end": bar.close, "maximum": bar.high, "minimum": bar.low}
    law = bv.condition(bv.GeometricBrownian(filled.sigma[0]), **given)
    times = law.sample(PATHS, 1, seed=1).time_of_minimum
    low_is_early = filled.time_of_low[:, 0] <= filled.times[0, steps // 7]
    expected = np.mean(times <= passed_by(1 / 7, 1))
    assert low_is_early.mean() == pytest.approx(expected, abs=6 * np.sqrt(0.5 / PATHS))
    even = law.sample(PATHS, 350, seed=1).values
    found = filled.values[:, 0, steps // 7]
    for surprise, same in (1, True), (-1, False):
        read_at = np.ceil(passed_by(1 / 7, surprise) * 350 - 0.5).clip(1).astype(int)
        assert alike(found, even[np.arange(PATHS), read_at]) == same


def test_the_even_clock_is_on_offer():
    filled, bar = bv.impute(BARS[:1], steps=12, paths=PATHS, clock="even"), BARS.iloc[0]
    given = {"start": bar.open, "end": bar.close, "maximum": bar.high, "minimum": bar.low}
    law = bv.condition(bv.GeometricBrownian(filled.sigma[0]), **given).at(1 / 12)
    assert follows(filled.values[:, 0, 1], law.cdf)
    assert not follows(bv.impute(BARS[:1], steps=12, paths=PATHS).values[:, 0, 1], law.cdf)


def sample_of(opens, sizes, days=60, **zone):
    """Half-hour bars of these sizes, from this time of each day."""
    stamps = [
        pd.date_range(f"{day:%Y-%m-%d} {opens}", periods=len(sizes), freq="30min", **zone)
        for day in pd.bdate_range("2020-04-01", periods=days)
    ]
    return bars_at(stamps[0].append(stamps[1:]), np.tile(sizes, days))


def assert_variance_passed(table, like, step, share, steps=4, **options):
    """A bridge with no extremes is normal, with the variance τ(1 − τ) at the clock's time τ."""
    table = table.assign(open=0.0, close=0.0)[["open", "close"]]
    filled = bv.impute(table, bv.Brownian(), steps, PATHS, like=like, **options)
    days = (filled.times[0, -1] - filled.times[0, 0]) / np.timedelta64(1, "D")
    spread = np.sqrt(share * (1 - share) * days)
    assert follows(filled.values[:, 0, step], norm(0, spread).cdf)
    assert not follows(filled.values[:, 0, step], norm(0, 1.15 * spread).cdf)
    return filled


def test_the_stock_profile():
    def passed(t):
        return t + 0.6 * (1 - np.exp(-t / 0.1)) + 0.06 * np.exp(-(1 - t) / 0.03)

    assert_variance_passed(BARS[:2], "stock", 1, passed(1 / 26) / passed(1), steps=26)
    assert_variance_passed(BARS[:2], "stock", 25, passed(25 / 26) / passed(1), steps=26)


@pytest.mark.parametrize(
    ("opens", "options", "begins"),
    [
        ("09:30", {}, "2024-01-04T09:30"),
        ("23:30", {}, "2024-01-03T23:30"),
        ("09:30", {"session": "14:30-21:00"}, "2024-01-04T14:30"),
        ("09:30", {"span": "6h"}, "2024-01-04T00:00"),
    ],
)
def test_like_learns_the_profile_and_the_session(opens, options, begins):
    sample = sample_of(opens, [1, 5, 1, 1])
    filled = assert_variance_passed(BARS[:2], sample, 1, (60 / 28 + 3 / 4) / 63, **options)
    assert filled.times[0, 0] == np.datetime64(begins)
    if not options:
        assert filled.times[0, 2] - filled.times[0, 0] == np.timedelta64(1, "h")


def test_a_session_inside_the_sample_takes_its_own_part_of_the_profile():
    sample = sample_of("09:00", [9, 1, 5, 1, 1, 9])
    assert_variance_passed(BARS[:2], sample, 1, (60 / 28 + 3 / 4) / 63, session="09:30-11:30")


def test_other_bars_take_the_profile_of_their_hours():
    sample = sample_of("00:00", [1] * 20 + [1, 5, 1, 1] + [1] * 24)
    table = bars_at(pd.date_range("2024-01-04 10:00", periods=2, freq="2h"))
    assert_variance_passed(table, sample, 1, (60 / 72 + 3 / 48) / (60 * 28 / 72 + 12 / 48))


def test_a_sample_in_another_zone_is_read_on_the_clock_of_the_table():
    sample = sample_of("00:00", [1, 5, 1, 1], tz="UTC")
    finer = bv.impute(BARS, like=sample, tz="Asia/Tokyo").to_bars()
    assert str(finer.index[0]) == "2024-01-04 09:00:00+09:00"


def test_short_days_and_stray_bars_do_not_move_the_session():
    sample = sample_of("09:30", [1] * 13)
    sample = pd.concat([sample[:-6], bars_at(["2020-12-01 18:00"])])
    times = bv.impute(BARS, steps=13, like=sample).to_bars().index
    assert list(times[[0, 12]].strftime("%H:%M")) == ["09:30", "15:30"]


def test_a_short_sample_gets_a_warning():
    with pytest.warns(bv.DataWarning, match="only 5 days"):
        bv.impute(BARS, like=sample_of("09:30", [1, 2], days=5))


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (BARS, {"like": "stocks"}, "like='stocks': must be 'stock' or a sample"),
        (BARS, {"like": BARS}, "its bars last 1 days"),
        (BARS.close, {"like": "stock"}, "for daily bars"),
        (BARS, {"clock": "fast"}, "'even' or 'uneven'"),
        (BARS, {"clock": "uneven", "process": bv.Brownian()}, "keeps its own law"),
    ],
)
def test_a_clock_that_cannot_apply_is_refused(table, options, words):
    with pytest.raises(ValueError, match=words):
        bv.impute(table, **options)
