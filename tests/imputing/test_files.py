"""Exports, and the commands that write them."""

import numpy as np
import pandas as pd
import pytest
from tables import BARS, RAIN, RULES, bars_at

import bridgeviz as bv
from bridgeviz._cli import main
from bridgeviz._imputing import export
from bridgeviz._imputing.impute import whole_batch
from bridgeviz._imputing.model import model_of


@pytest.mark.parametrize("table", [BARS, BARS[["close"]]])
@pytest.mark.parametrize("rows", [7, 60, 10_000])
def test_an_export_is_the_same_in_pieces_of_any_size(table, rows, monkeypatch):
    monkeypatch.setattr(export, "ROWS", rows)
    as_bars, model = "open" in table, model_of(table)
    lines = export.steps(model, whole_batch(model, steps=5, paths=3, seed="table"), as_bars)
    assert lines.rows == sum(map(len, lines.pieces()))
    found = bv.read_series(lines.to_bytes("a.csv"), series=2)
    filled = bv.impute(table, steps=5, paths=3)
    expected = filled.to_bars(2) if as_bars else filled.to_frame()[[2]]
    assert (found.index == expected.index).all()
    assert (found.to_numpy() == expected.to_numpy()).all()


def test_the_impute_command(tmp_path, capsys):
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    BARS.to_csv(source)
    before = source.read_bytes()
    assert main(["impute", str(source), "-o", str(target)]) == 0
    assert (bv.read_series(target).resample("D").agg(RULES).dropna() == BARS.dropna()).all(
        axis=None
    )
    (tmp_path / "link.csv").symlink_to(source)
    assert main(["impute", str(source), "-o", str(tmp_path / "link.csv")]) == 2
    assert "is the input file" in capsys.readouterr().err
    assert source.read_bytes() == before


def imputed_by_the_command(folder, table, words):
    table.to_csv(folder / "in.csv")
    command = ["impute", str(folder / "in.csv"), "-o", str(folder / "out.csv"), *words.split()]
    assert main(command) == 0
    return folder / "out.csv"


@pytest.mark.parametrize(
    ("table", "words", "options"),
    [
        (BARS, "--clock even", {"clock": "even"}),
        (BARS, "--like stock --session 9:30-16:00", {"like": "stock", "session": "9:30-16:00"}),
        (bars_at(pd.date_range("2024", periods=4, freq="h")), "--stamped end", {"stamped": "end"}),
        (
            bars_at(["2024-11-02", "2024-11-03"]),
            "--tz America/New_York",
            {"tz": "America/New_York"},
        ),
        (RAIN, "--bounds -1:7 --format bars", {"bounds": (-1, 7)}),
        (RAIN, "--bounds : --format bars", {"bounds": (None, None)}),
    ],
)
def test_the_command_writes_what_impute_gives(tmp_path, table, words, options):
    found = bv.read_series(imputed_by_the_command(tmp_path, table, words), tz="keep")
    expected = bv.impute(table, paths=1, **options).to_bars()
    assert (found.index == expected.index).all()
    assert (found.to_numpy() == expected.to_numpy()).all()


def test_the_command_writes_the_chances_of_exits(tmp_path):
    found = pd.read_csv(imputed_by_the_command(tmp_path, BARS, "--lower -1% --upper 11.6"))
    expected = bv.impute(BARS, paths=1).exit(BARS.open * 0.99, 11.6)
    assert (pd.to_datetime(found.pop("time")) == expected.index).all()
    assert list(found) == list(expected)
    assert found.to_numpy() == pytest.approx(expected.to_numpy())


def test_the_command_never_overwrites_its_sample(tmp_path, capsys):
    BARS.to_csv(tmp_path / "in.csv")
    sample = tmp_path / "fine.csv"
    sample.write_text("kept")
    assert main(["impute", str(tmp_path / "in.csv"), "--like", str(sample), "-o", str(sample)]) == 2
    assert sample.read_text() == "kept"
    assert "is the input file" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("words", ["", "--format points", "--tz Asia/Tokyo"])
@pytest.mark.filterwarnings("ignore:The sheet 'Paths' is read")
def test_the_command_writes_what_the_name_says(tmp_path, kind, words):
    BARS.to_csv(source := tmp_path / "in.csv")
    target = tmp_path / f"out.{kind}"
    assert main(["impute", str(source), "-o", str(target), "-n", "2", *words.split()]) == 0
    assert target.read_bytes()[:2] == {"csv": b"pa", "xlsx": b"PK", "parquet": b"PA"}[kind]
    filled = bv.impute(BARS, paths=2, tz="Asia/Tokyo" if "tz" in words else None)
    expected = filled.to_frame()[[1]] if "points" in words else filled.to_bars(1)
    found = bv.read_series(target, series=1, tz="keep")
    assert (found.index == expected.index).all()
    assert (found.to_numpy() == expected.to_numpy()).all()


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("dates", [None, pd.bdate_range("2027-01-04", periods=9)])
@pytest.mark.parametrize("layout", [{}, {"wide": True}, {"highs_lows": True}])
@pytest.mark.filterwarnings("ignore:The sheet 'Paths' is read")
def test_a_law_s_export_reads_back(tmp_path, kind, dates, layout):
    law, file = bv.condition(bv.Brownian(), start=0, dates=dates), tmp_path / f"paths.{kind}"
    law.export(file, 4, steps=8, seed=0, **layout)
    with pytest.warns(bv.DataWarning, match="4 paths and path 0 is read"):
        bv.read_series(file)
    found = bv.read_series(file, series=3)
    assert (found.close == law.sample(4, 8, seed=0).values[3]).all()
    eighths = pd.date_range("1970", periods=9, freq="3h")
    assert (found.index == (eighths if dates is None else dates)).all()


@pytest.mark.parametrize("rows", [3, 10_000])
def test_the_command_fills_a_regular_calendar(tmp_path, rows, monkeypatch):
    monkeypatch.setattr(export, "ROWS", rows)
    days = pd.date_range("2024-03-01 09:00", periods=12)
    series = pd.Series([1, 3, 2, 2.5, 4], days[[0, 1, 6, 7, 11]])
    found = bv.read_series(imputed_by_the_command(tmp_path, series, "--every D -n 2"), series=1)
    assert list(found.index) == list(days)
    assert (found.close[series.index] == series).all()
    assert np.array_equal(found.close, bv.impute(series, paths=2).at(days)[1])
    hours = bv.read_series(imputed_by_the_command(tmp_path, BARS, "--every 6h"))
    assert len(hours) == 4 * len(BARS.dropna()) and hours.close.notna().all()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"-o out.csv --paths {10**20}", "must be at most"),
        ("-o out.csv --paths 4000000000 --steps 9999", "GB free"),
        ("-o out.xlsx --paths 10000", "a sheet holds"),
        ("-o out.json", "must end in"),
        ("-o out.csv --every often", "must be a frequency"),
        ("-o out.csv --every YS", "none of those times"),
    ],
)
def test_the_command_refuses_in_words(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    BARS.to_csv("in.csv")
    assert main(["impute", "in.csv", *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 1
