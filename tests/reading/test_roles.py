"""Roles and keys, told from how the numbers behave; and look-alikes that must not pass."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from made import DAYS, assert_reads, bars, closes, kinds

from bridgeviz import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")


def asked(source):
    with pytest.raises(ReadError) as caught:
        read_series(source)
    return caught.value


@pytest.mark.parametrize(("seed", "order"), list(enumerate(permutations(range(4)))))
def test_a_bar_with_unknown_names_in_any_order(seed, order):
    table = bars(seed=seed, night=seed % 4)
    frame = table.iloc[:, list(order)].set_axis(list("αβγδ"), axis=1)
    frame.insert(seed % 5, "ε", table["close"].shift())  # the last close
    frame.insert(seed % 6, "ζ", np.random.default_rng(seed).integers(10, 10**6, len(table)))
    if seed % 4 == 0:  # with no night, the last close is the open
        frame.pop("ε")
    assert "roles" in kinds(assert_reads(frame[:: -1 if seed % 2 else 1], table))


def test_numbers_complete_the_names():
    table = bars()
    found = assert_reads(table.rename(columns={"open": "Start"}), table)
    assert "'Start' is the open" in " ".join(found.attrs["reading"]["notes"])


def test_numbers_overrule_names_that_are_swapped():
    table = bars()
    with pytest.warns(DataWarning, match="despite the names"):
        assert_reads(table.rename(columns={"high": "low", "low": "high"}), table)


def test_an_average_is_not_taken_for_an_open():
    table = bars()
    frame = table.assign(open=table.mean(axis=1)).set_axis(list("αβγδ"), axis=1)
    assert "columns=" in str(asked(frame))


@pytest.mark.parametrize(
    "prices",
    [
        {"HD": 300, "LOW": 170, "OPEN": 11},
        {"LOW": 11, "OPEN": 170},
        {"HIGH": 25, "LOW": 200},
        {"HIGH": 300, "LOW": 20, "OPEN": 100, "AAPL": 150},
        {"OPEN": 50, "HIGH": 300, "LOW": 20, "CLOSE": 150},
        {"A": 100, "B": 150, "D": 70, "E": 101},
    ],
    ids=" ".join,
)
def test_tickers_are_not_a_bar_whatever_they_are_called(prices):
    series = [closes(DAYS, seed, price) for seed, price in enumerate(prices.values())]
    error = asked(pd.concat(series, axis=1).set_axis(list(prices), axis=1))
    assert (error.option, error.choices) == ("column", list(prices))
    assert "columns=" in str(error)


def test_a_high_and_a_low_far_apart_get_a_warning():
    frame = pd.concat([closes(DAYS, 0, 300), closes(DAYS, 1, 20), closes(DAYS, 2)], axis=1)
    with pytest.warns(DataWarning, match="tickers"):
        read_series(frame.set_axis(["MAX", "LOW", "F"], axis=1))


def stacked(first, second, names, position):
    frame = pd.concat([first, second]).reset_index()
    frame.insert(position, "κ", np.repeat(names, [len(first), len(second)]))
    return frame


@pytest.mark.parametrize("position", [0, 1, 5])
@pytest.mark.parametrize("names", [["AAA.SZ", "BBB.SZ"], ["Acme Inc", "Bolt"], [10107, 14593]])
@pytest.mark.parametrize(
    "days",
    [(DAYS, DAYS), (DAYS[:40], DAYS[40:]), (DAYS[::2], DAYS[1::2]), (DAYS[:42], DAYS[38:])],
    ids=["same", "in turn", "alternate", "overlapping"],
)
def test_two_series_under_an_unknown_key(days, names, position):
    second = bars(days[1], 1, 500)
    frame = stacked(bars(days[0]), second, names, position)
    for source in (frame, frame.sort_values("time").to_csv(index=False).encode()):
        error = asked(source)
        assert (error.option, sorted(error.choices)) == ("series", list(map(str, names)))
        assert_reads(source, second, series=names[1])


def test_a_key_of_several_columns():
    keys = [(land, sex, age) for land in "AB" for sex in "FM" for age in ("young", "old")]
    frame = pd.concat({key: closes(DAYS, seed) for seed, key in enumerate(keys)})
    assert len(asked(frame).choices) == 8
    assert_reads(frame, closes(DAYS, 7), series="B / M / old")


def test_codes_whose_values_carry_on_are_never_merged_in_silence():
    table = bars()
    contracts = ["ESZ20", "ESH21"]
    with pytest.warns(DataWarning, match="series="):
        assert_reads(stacked(table[:40], table[40:], contracts, 1), table)
    leading = stacked(table[:40], table[40:], contracts, 0)
    assert asked(leading).choices == contracts
    assert_reads(leading, table, series="*")


def test_words_beside_one_series_are_no_key():
    table = closes()
    rng = np.random.default_rng(0)
    for words in (
        DAYS.strftime("%a").str.upper(),
        np.where(DAYS.year == 2020, "autumn", "winter"),
        rng.choice(["rain", "sun", "fog"], len(DAYS)),
    ):
        frame = table.reset_index()
        frame.insert(0, "κ", words)
        assert_reads(frame, table)
    missing = rng.random(len(DAYS)) < 0.2
    flagged = table.mask(missing[:, None], 9999).assign(flag=np.where(missing, "M", "ok"))
    assert len(read_series(flagged, missing=9999)) == len(table)
