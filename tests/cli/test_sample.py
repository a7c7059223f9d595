"""`bridgeviz sample` writes what `condition` draws, and refuses in words what it cannot."""

from math import inf

import numpy as np
import pandas as pd
import pytest

import bridgeviz as bv
from bridgeviz._cli import main


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


def sample(words, out):
    return main(["sample", *words.split(), "-o", str(out)])


def written(out, column):
    table = pd.read_csv(out, converters=dict.fromkeys(["value", "high", "low"], float))
    return table.pivot(index="path", columns="t", values=column).to_numpy()


@pytest.mark.parametrize(
    ("words", "process", "known"),
    [
        ("--minimum -1: --maximum :1", bv.Brownian(), {"minimum": (-1, inf), "maximum": (-inf, 1)}),
        (
            "--through 0.25:-0.5 0.5:0.7 --through 0.8:0 --maximum 1",
            bv.Brownian(),
            {"through": {0.25: -0.5, 0.5: 0.7, 0.8: 0}, "maximum": 1},
        ),
        (
            "--process ou --kappa 2 --end -1e-3 --minimum -2:-1 --maximum 0.5",
            bv.OrnsteinUhlenbeck(kappa=2),
            {"end": -1e-3, "minimum": (-2, -1), "maximum": 0.5},
        ),
    ],
)
def test_it_writes_the_paths_of_the_law_with_their_highs_and_lows(words, process, known, out):
    assert sample(f"--start 0 {words} -n 7 --steps 4 --seed 3 --highs-lows", out) == 0
    paths = bv.condition(process, start=0, **known).sample(7, steps=4, seed=3)
    np.testing.assert_array_equal(written(out, "value"), paths.values)
    np.testing.assert_array_equal(written(out, "high"), np.insert(paths.highs, 0, 0, axis=1))
    np.testing.assert_array_equal(written(out, "low"), np.insert(paths.lows, 0, 0, axis=1))


@pytest.mark.parametrize("more", ["", "--highs-lows"])
def test_a_file_of_several_pieces_reads_back(more, out):
    assert sample(f"--start 3 --maximum 5: -n 1100 {more}", out) == 0
    paths = bv.condition(bv.Brownian(), start=3, maximum=(5, inf)).sample(1100, seed=0)
    table = bv.read_series(out, series=1050)
    np.testing.assert_array_equal(table["close"], paths.values[1050])
    if more:
        np.testing.assert_array_equal(table["high"].iloc[1:], paths.highs[1050])


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--kappa 1", ["--kappa", "brownian"]),
        ("--maximum 1 --epsilon 0.1", ["--epsilon", "bayesian"]),
        ("--through 0.5:1 0.5:2", ["--through", "0.5"]),
        ("--through 0.5:2 --maximum 1", ["point at time 0.5", "maximum"]),
        ("--through 2:1", ["through", "horizon"]),
        ("--below 2027-01-05:1", ["--below", "--first-date"]),
        ("--above 0:-1,1:1 --below 0:1,1:-1", ["cross", "time 0.5"]),
        ("--every D", ["--every", "--first-date"]),
        ("--through 2027-01-05:1", ["--through", "--first-date"]),
        ("--first-date 2027-01-02", ["Saturday", "2027-01-04"]),
        ("--maximum 1 --method bayesian --epsilon 0.1 --highs-lows", ["grid"]),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(words, named, out, capsys):
    out.write_text("old")
    assert sample(f"--start 0 {words}", out) == 2
    error = capsys.readouterr().err
    assert [word for word in named if word not in error] == [], error
    assert out.read_text() == "old"


def test_a_point_must_have_both_its_parts(out, capsys):
    with pytest.raises(SystemExit):
        sample("--start 0 --through 0.5", out)
    assert "T:X" in capsys.readouterr().err


def test_daily_scenarios_go_to_a_workbook(tmp_path):
    words = "--process geometric --sigma 25% --start 100 --minimum 70 --through 2027-01-08:90"
    words += " -n 1,000 --steps 10 --first-date 2027-01-04 --every B --wide"
    assert sample(words, tmp_path / "paths.xlsx") == 0
    days = pd.bdate_range("2027-01-04", periods=11)
    known = {"start": 100, "minimum": 70, "through": {0.4: 90}}
    paths = bv.condition(bv.GeometricBrownian(0.25), **known).sample(1000, 10, seed=0)
    table = pd.read_excel(tmp_path / "paths.xlsx", index_col=0, engine="openpyxl")
    assert table.index.equals(days)
    np.testing.assert_array_equal(table.T, paths.values)
