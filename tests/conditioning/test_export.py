"""Files of paths hold the sample to the last bit, and say how to draw it again."""

import io
import os
import shlex
import stat
from math import inf, nan

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bridgeviz as bv
from bridgeviz import Export, _writing
from bridgeviz._cli import main
from bridgeviz._conditioning import notation

DAYS = pd.bdate_range("2027-01-04", periods=253)
STOCK, W = bv.GeometricBrownian(sigma=0.25), bv.Brownian()
FALL = bv.condition(STOCK, start=100, minimum=70, through={"2027-03-19": 90}, dates=DAYS)
EARNINGS = bv.Curve({"2027-01-04": 1, "2027-01-06": 3, "2027-01-07": 1}, steps=True)
WINDOW = bv.Curve({-0.5: -inf, 0.6: -1}, steps=True)
NUMBERS = ["0", "1", "2", "value", "low"]  # pandas' own parser may lose the last bit
KINDS = ["csv", "xlsx", "parquet"]


def read(data, kind):
    if kind == "csv":
        return pd.read_csv(io.BytesIO(data), converters=dict.fromkeys(NUMBERS, float))
    if kind == "xlsx":
        return pd.read_excel(io.BytesIO(data), engine="openpyxl")
    return pd.read_parquet(io.BytesIO(data))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(_writing, "CELLS", 200)


@pytest.mark.parametrize("kind", KINDS)
def test_both_layouts_hold_the_sample(kind, small_pieces):
    paths, shares = FALL.sample(3, seed=5), []
    wide = read(Export(FALL, f"a.{kind}", 3, seed=5, wide=True).to_bytes(shares.append), kind)
    assert list(wide) == ["date", "0", "1", "2"]
    assert (pd.to_datetime(wide.pop("date")) == DAYS).all()
    np.testing.assert_array_equal(wide.T, paths.values)
    assert shares == sorted(shares) and shares[-1] == 1

    long = read(Export(FALL, f"a.{kind}", 3, seed=5, highs_lows=True).to_bytes(), kind)
    assert list(long) == ["path", "date", "value", "high", "low"]
    np.testing.assert_array_equal(long.pivot(index="path", columns="date")["value"], paths.values)
    lows = long.pivot(index="path", columns="date")["low"].iloc[:, 1:]
    np.testing.assert_array_equal(lows, paths.lows)


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("law", [FALL, bv.condition(W, start=3)], ids=["dated", "plain"])
def test_an_export_reads_back(law, kind, wide, tmp_path):
    law.export(tmp_path / f"a.{kind}", 3, seed=5, wide=wide)
    table = bv.read_series(tmp_path / f"a.{kind}", **{"column": "2"} if wide else {"series": 2})
    np.testing.assert_array_equal(table["close"], law.sample(3, seed=5).values[2])
    assert law.dates is None or list(table.index) == list(DAYS)


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_size_is_known_beforehand(kind, wide):
    for law in FALL, bv.condition(W, start=3):
        export = Export(law, f"a.{kind}", 120, seed=0, wide=wide)
        assert export.size == pytest.approx(len(export.to_bytes()), rel=0.25)


@pytest.mark.parametrize(
    ("law", "options"),
    [
        (FALL, {"wide": True}),
        (bv.condition(W, start=-1e-7, maximum=(-inf, 1), minimum=(-2, -1)), {"highs_lows": True}),
        (bv.condition(W, start=0, maximum=1, horizon=1 / 3), {"method": bv.Bayesian(levels=500)}),
        (bv.condition(bv.Brownian(EARNINGS), start=0, above=WINDOW, dates=DAYS[:9]), {}),
        (
            bv.condition(W, start=0, dates=pd.date_range("2027-01-04 09:30", periods=4, freq="h")),
            {},
        ),
    ],
)
def test_the_second_sheet_draws_the_first_again(law, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    book = Export(law, "my paths.xlsx", 2, **options).to_bytes()
    about = dict(openpyxl.load_workbook(io.BytesIO(book))["About"].values)
    assert about["Process"] == repr(law.process)
    for again in lambda: main(shlex.split(about["Command"])[1:]), lambda: exec(about["Python"], {}):
        again()
        assert read((tmp_path / "my paths.xlsx").read_bytes(), "xlsx").equals(read(book, "xlsx"))
        (tmp_path / "my paths.xlsx").unlink()


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_uneven_dates_need_python(zone, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dates = (DAYS[45:55].delete(3) + pd.Timedelta(hours=16)).tz_localize(zone)
    export = Export(bv.condition(W, start=0, dates=dates), "a.csv", 2)
    assert export.command is None
    exec(export.python, {})
    assert (tmp_path / "a.csv").read_bytes() == export.to_bytes()
    assert read(export.to_bytes(), "csv")["date"][8] == dates[8].isoformat()


def test_the_program_names_the_users_functions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = {"drift": np.sin, "below": lambda t: 2 + t}
    law = bv.condition(bv.Diffusion(1, own["drift"]), start=0, below=bv.Curve(own["below"]))
    export = Export(law, "a.csv", 2, steps=3)
    assert "# First define your own drift and below." in export.python
    exec(export.python, own)
    assert (tmp_path / "a.csv").read_bytes() == export.to_bytes()


@pytest.mark.parametrize("every", ["B", "D", "W-FRI", "ME", "BMS", "QE-MAR", "YS-JAN", "15min"])
def test_the_command_finds_the_frequency_of_the_dates(every):
    dates = list(pd.date_range("2027-01-01", periods=14, freq=every))
    assert f"--every {every} " in Export(bv.condition(W, start=0, dates=dates), "a.csv").command


def test_a_file_has_the_rights_of_its_folder_or_of_the_file_that_it_replaces(tmp_path):
    """Windows gives a file the rights of the folder in which it is made."""
    target, plain = tmp_path / "a.csv", tmp_path / "plain"

    def beside_the_target(_):
        assert [entry.is_file() for entry in tmp_path.iterdir()] == [True]

    Export(FALL, target).write(beside_the_target)
    plain.touch()
    assert target.stat().st_mode == plain.stat().st_mode
    if os.name == "posix":
        target.chmod(0o640)
        FALL.export(target)
        assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_a_workbook_has_real_dates_and_says_its_size():
    book = Export(FALL, "a.XLSX", 3, wide=True).to_bytes()
    sheet = openpyxl.load_workbook(io.BytesIO(book), read_only=True)["Paths"]
    assert (sheet.max_row, sheet.max_column) == (254, 4)
    assert (sheet["A254"].value, sheet["A254"].number_format) == (DAYS[-1], "yyyy-mm-dd")


def test_text_stays_text_and_gaps_stay_gaps():
    texts = ["=1+1", 'a "b", <c> & d', "http://example.invalid"]
    dates = pd.to_datetime(["1850-01-01", "2027-01-04", None])
    table = pd.DataFrame({"=A1": texts, "x": [0.1, nan, inf], "date": dates})
    files = {kind: io.BytesIO() for kind in KINDS}
    for kind, file in files.items():
        _writing.write(f"a.{kind}", [table], rows=3, about={"=B1": "=2"}, into=file, days=True)
        found = read(file.getvalue(), kind)
        assert found["=A1"].tolist() == texts
        np.testing.assert_array_equal(found["x"].astype(float), table["x"])
        assert [pd.Timestamp(date) for date in found["date"]] == list(dates)
    cells = [cell for sheet in openpyxl.load_workbook(files["xlsx"]) for r in sheet for cell in r]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.xls", {}, "must end in .csv, .xlsx or .parquet"),
        ("a.csv", {"method": bv.Bayesian()}, "no known point"),
        ("a.csv.gz", {}, "must end in"),
        ("a.xlsx", {"n": 10_000}, "2,530,001 rows, and a sheet holds 1,048,576.* --wide"),
        ("a.xlsx", {"n": 16_384, "wide": True}, "16,385 columns, and a sheet holds 16,384"),
        ("a.csv", {"n": 10**9, "wide": True}, "write a long one"),
        ("a.csv", {"wide": True, "highs_lows": True}, "no place for highs"),
    ],
)
def test_what_cannot_be_written_is_refused_before_any_work(name, options, words):
    with pytest.raises(ValueError, match=words):
        Export(FALL, name, **options)
    assert Export(FALL, "a.xlsx", 16_383, wide=True).columns == 16_384


@pytest.mark.parametrize("kind", KINDS)
def test_a_stopped_export_leaves_the_old_file(kind, tmp_path, small_pieces):
    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    (file := tmp_path / f"a.{kind}").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        Export(FALL, file, 3).write(stop)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("seed", range(5))
def test_curves_and_ranges_read_back_from_their_text(seed):
    rng = np.random.default_rng(seed)
    numbers = (rng.normal(size=(4, 2)) * 10.0 ** rng.integers(-20, 20, (4, 2))).tolist()
    curve = bv.Curve(numbers + [(0, inf)] * (seed % 2), steps=seed % 2)
    assert notation.read_varying(notation.as_text(curve)) == curve
    for extremum in numbers[0][0], (-inf, numbers[1][0]), (numbers[2][0], inf):
        assert notation.read_extremum(notation.as_text(extremum)) == extremum


@pytest.mark.parametrize("text", ["1+1", "0:1,2", "0:print(1)", "t:1", "%", "", "0:1,step"])
def test_nothing_typed_is_evaluated(text):
    with pytest.raises(ValueError, match="is not a"):
        notation.read_varying(text)
