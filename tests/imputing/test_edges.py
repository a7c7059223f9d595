"""When bars open and close: periods, stamps, sessions and clock changes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from tables import BARS, RULES, bars_at, daily, simulated_bars

import bridgeviz as bv

NEW_YORK = "America/New_York"
pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")


def covered(table, **options):
    """From when until when each bar runs."""
    times = bv.impute(table, steps=2, paths=1, **options).times
    ends = (pd.DatetimeIndex(times[:, k]).round("s").strftime("%Y-%m-%d %H:%M") for k in (0, -1))
    return [f"{start} to {end}".replace(" 00:00", "") for start, end in zip(*ends, strict=True)]


@pytest.mark.parametrize("count", [3, 14])
@pytest.mark.parametrize("rule", ["MS", "ME", "QS", "YS", "h", "7D"])
def test_calendar_bars_aggregate_back(rule, count):
    table = simulated_bars(bv.Brownian(), 10, count)
    table.index = pd.date_range("2024-01-01", periods=count, freq=rule)
    found = bv.impute(table, steps=50, paths=1).to_bars().resample(rule).agg(RULES)
    assert (found == table).all(axis=None)


def test_the_span_of_uneven_bars():
    def hours(stamps):
        table = BARS.dropna()[: len(stamps)].set_axis(pd.DatetimeIndex(stamps))
        times = bv.impute(table, paths=1).times
        return np.round((times[:, -1] - times[:, 0]) / np.timedelta64(1, "h"), 2).tolist()

    assert hours(["2024-01-05", "2024-01-08"]) == [24, 24]
    with pytest.warns(bv.DataWarning, match="unevenly spaced"):
        assert hours([f"2024-01-05 {t}" for t in ("00:00", "00:06", "03:06", "09:00")]) == [
            0.1,
            3,
            3,
            3,
        ]


@pytest.mark.parametrize(
    ("stamps", "first", "last"),
    [
        (
            "2021-01-29 2021-02-26 2021-03-31",
            "2021-01-01 to 2021-02-01",
            "2021-03-01 to 2021-04-01",
        ),
        (
            "2021-01-29 2021-02-26 2021-03-09",
            "2021-01-01 to 2021-02-01",
            "2021-03-01 to 2021-03-10",
        ),
        (
            "2019-12-31 2020-01-23 2020-02-28",
            "2019-12-01 to 2020-01-01",
            "2020-02-01 to 2020-03-01",
        ),
        (
            "2023-03-31 2023-06-30 2023-09-29",
            "2023-01-01 to 2023-04-01",
            "2023-07-01 to 2023-10-01",
        ),
        (
            "2021-12-31 2022-12-30 2023-12-29",
            "2021-01-01 to 2022-01-01",
            "2023-01-01 to 2024-01-01",
        ),
        (
            "2021-01-04 2021-02-01 2021-03-01",
            "2021-01-04 to 2021-02-01",
            "2021-03-01 to 2021-04-01",
        ),
        (
            "2021-03-05 2021-03-12 2021-03-19",
            "2021-03-01 to 2021-03-06",
            "2021-03-15 to 2021-03-20",
        ),
        (
            "2021-03-26 2021-04-01 2021-04-09",
            "2021-03-22 to 2021-03-27",
            "2021-04-05 to 2021-04-10",
        ),
        (
            "2021-03-19 2021-03-26 2021-03-30",
            "2021-03-15 to 2021-03-20",
            "2021-03-29 to 2021-03-31",
        ),
        (
            "2021-01-11 2021-01-19 2021-01-25",
            "2021-01-11 to 2021-01-18",
            "2021-01-25 to 2021-02-01",
        ),
        (
            "2021-03-04 2021-03-05 2021-03-08",
            "2021-03-04 to 2021-03-05",
            "2021-03-08 to 2021-03-09",
        ),
    ],
)
def test_a_first_or_last_trading_day_stands_for_its_period(stamps, first, last):
    found = covered(bars_at(stamps.split()))
    assert (found[0], found[-1]) == (first, last)


@pytest.mark.parametrize(
    ("stamps", "as_start", "as_end"),
    [
        ("2021-03-07 2021-03-14", "2021-03-07 to 2021-03-14", "2021-03-01 to 2021-03-08"),
        ("2021-03-15 2021-04-15", "2021-03-15 to 2021-04-15", "2021-02-16 to 2021-03-16"),
        (
            "2021-03-15T17:00 2021-03-16T17:00",
            "2021-03-15 17:00 to 2021-03-16 17:00",
            "2021-03-14 17:00 to 2021-03-15 17:00",
        ),
    ],
)
def test_stamps_that_could_mean_either_say_which_was_assumed(stamps, as_start, as_end):
    table = bars_at(stamps.split())
    with pytest.warns(bv.DataWarning, match="taken to start.*stamped="):
        assert covered(table)[0] == as_start
    assert covered(table, stamped="start")[0] == as_start
    assert covered(table, stamped="end")[0] == as_end


def test_stamped_and_span_overrule_the_dates():
    fridays = bars_at(["2021-03-05", "2021-03-12"])
    assert covered(fridays, stamped="start")[0] == "2021-03-05 to 2021-03-12"
    assert covered(fridays, span="7D")[0] == "2021-02-27 to 2021-03-06"
    hours = bars_at(pd.date_range("2021-03-05", periods=3, freq="h"))
    assert covered(hours, stamped="end")[0] == "2021-03-04 23:00 to 2021-03-05"


@pytest.mark.parametrize("seed", range(20))
def test_bars_never_overlap_whatever_their_stamps(seed):
    random = np.random.default_rng(seed)
    step = random.choice([1, 4, 24, 24 * 7, 24 * 30])
    hours = np.cumsum(random.choice([step, step, step, 1 + step // 2, 3 * step], 30))
    table = bars_at(pd.Timestamp("2024-01-05", tz=NEW_YORK) + pd.to_timedelta(hours, "h"))
    for stamped in None, "start", "end":
        with warnings.catch_warnings(action="ignore", category=bv.DataWarning):
            times = bv.impute(table, paths=1, stamped=stamped, tz="keep").times
        assert (np.diff(times.ravel()) > np.timedelta64(0)).all()


@pytest.mark.parametrize(
    ("stamp", "session", "expected"),
    [
        ("2024-01-16", "09:30-16:00", "2024-01-16 09:30 to 2024-01-16 16:00"),
        ("2024-01-16 16:00", "9:30 - 16:00", "2024-01-16 09:30 to 2024-01-16 16:00"),
        ("2024-01-16", "18:00-17:00", "2024-01-15 18:00 to 2024-01-16 17:00"),
        ("2024-01-16 17:00", "17:00-17:00", "2024-01-16 17:00 to 2024-01-17 17:00"),
        ("2024-01-16", "00:00-24:00", "2024-01-16 to 2024-01-17"),
    ],
)
def test_a_session_places_a_daily_bar(stamp, session, expected):
    assert covered(bars_at(pd.date_range(stamp, periods=3)), session=session)[0] == expected


def test_a_session_keeps_its_hours_when_the_clock_changes():
    table = bars_at(["2024-03-08", "2024-03-11"])
    finer = bv.impute(table, steps=13, session="09:30-16:00", tz=NEW_YORK).to_bars()
    assert [str(time) for time in finer.index[[0, 13]]] == [
        "2024-03-08 09:30:00-05:00",
        "2024-03-11 09:30:00-04:00",
    ]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (BARS, {"session": "morning"}, "session='morning'"),
        (BARS, {"session": "25:00-26:00"}, "two times of day"),
        (BARS, {"session": "09:30-16:00", "span": "6h"}, "give only one"),
        (bars_at(["2024-01-01", "2024-01-08"]), {"session": "09:30-16:00"}, "only daily bars"),
        (BARS.close, {"session": "09:30-16:00"}, "has no open"),
        (BARS, {"stamped": "middle"}, "'start' or 'end'"),
        (BARS, {"tz": "Atlantis"}, "Atlantis"),
    ],
)
def test_timing_that_cannot_apply_is_refused(table, options, words):
    with pytest.raises(ValueError, match=words):
        bv.impute(table, **options)


@pytest.mark.parametrize("read_first", [False, True])
@pytest.mark.parametrize("change", ["2024-03-09 23:00", "2024-11-02 23:00"])
@pytest.mark.parametrize("columns", [["close"], list(RULES)])
def test_an_hour_lasts_an_hour_across_a_clock_change(columns, change, read_first):
    table = bars_at(pd.date_range(change, periods=6, freq="h", tz=NEW_YORK, unit="us"))[columns]
    table["close"] -= [0, 0.3, 0.1, 0.4, 0.2, 0]
    in_utc = bv.impute(table.tz_convert("UTC"), bv.Brownian(3), steps=4, paths=2, tz="keep")
    text = table.rename_axis("time").to_csv().encode()
    with warnings.catch_warnings(action="ignore", category=bv.DataWarning):
        source = bv.read_series(text) if read_first else text
        plain = bv.impute(source, bv.Brownian(3), steps=4, paths=2)
        zoned = bv.impute(source, bv.Brownian(3), steps=4, paths=2, tz="keep")
    assert (plain.values == in_utc.values).all()
    assert (zoned.to_frame().index == in_utc.to_frame().index).all()
    assert zoned.to_bars().index[0].utcoffset() == table.index[0].utcoffset()
    times = plain.to_frame().index
    assert times.tz is None and times.is_unique and times.is_monotonic_increasing
    assert not ((times.month == 3) & (times.hour == 2)).any()


@pytest.mark.parametrize(("day", "hours"), [("2024-03-09", 23), ("2024-11-02", 25)])
def test_a_day_lasts_as_long_as_the_calendar_says(day, hours):
    table = bars_at(pd.date_range(day, periods=3, tz=NEW_YORK))
    filled = bv.impute(bv.read_series(table, tz="keep"), steps=50, paths=1)
    lasts = (filled.times[:, -1] - filled.times[:, 0]) / np.timedelta64(1, "h")
    assert lasts == pytest.approx([24, hours, 24])
    assert (daily(filled.to_bars()) == table).all(axis=None)


def test_times_that_repeat_for_want_of_a_zone_are_announced():
    table = bars_at(pd.date_range("2024-11-02", periods=3, tz=NEW_YORK))
    with pytest.warns(bv.DataWarning, match="2024-11-03.*tz='keep'"):
        finer = bv.impute(table, steps=50, paths=1).to_bars()
    assert (daily(finer.sort_index(kind="stable")) == table.tz_localize(None)).all(axis=None)
