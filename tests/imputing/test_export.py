"""Exports, and the commands that write them."""

import io
import os
import stat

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
    pieces = export.imputed(model, whole_batch(model, steps=5, paths=3, seed="table"), as_bars)
    found = bv.read_series(io.StringIO("".join(text for text, _ in pieces)), series=2)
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


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")

    def pieces():
        yield "new"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export.write_atomically(target, pieces())
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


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


def test_an_export_has_the_rights_of_its_folder_or_of_the_file_that_it_replaces(tmp_path):
    """Windows gives a file the rights of the folder in which it is made."""
    target, plain = tmp_path / "out.csv", tmp_path / "plain"

    def pieces():
        assert all(entry.is_file() for entry in tmp_path.iterdir())
        yield "new"

    export.write_atomically(target, pieces())
    plain.touch()
    assert target.stat().st_mode == plain.stat().st_mode
    if os.name == "posix":
        target.chmod(0o640)
        export.write_atomically(target, pieces())
        assert stat.S_IMODE(target.stat().st_mode) == 0o640
