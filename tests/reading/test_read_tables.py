"""Repairs and their reports, frames, workbooks and the package's own export formats."""

import io
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from test_read import BARS, notes, read, same, write

from bridgeviz._reading.read import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz._reading.read.DataWarning")


def warned(source, **options):
    with pytest.warns(DataWarning) as caught:
        table = read(source, **options)
    assert len(caught) == 1
    return table


def test_inconsistent_bars_are_widened_and_noise_is_absorbed():
    table = warned(
        "date,open,high,low,close\n2024-01-01,12,11,9,10\n2024-01-02,10,11,9,8\n"
        "2024-01-03,10,9,11,10\n2024-01-04,10,11,9,11.000000000000002"
    )
    assert table["high"].tolist() == [12, 11, 11, 11.000000000000002]
    assert table["low"].tolist() == [9, 8, 9, 9]
    assert [f"2024-01-0{day}" in notes(table) for day in "1234"] == [True, True, True, False]


def test_every_bad_row_is_reported_in_few_objects():
    times = pd.date_range("2000-01-01", periods=3000)
    table = warned(pd.DataFrame({"open": 3.0, "high": 2.0, "low": 1.0, "close": 1.5}, times))
    reading = table.attrs["reading"]
    assert len(reading["notes"]) < 30
    told = re.findall(r"\d{4}-\d\d-\d\d", notes(table) + reading["more_notes"])
    assert set(times.strftime("%Y-%m-%d")) <= set(told)


def test_duplicates_footers_and_spoilt_cells_are_reported():
    table = warned(
        "d,x\n2024-01-01,1\n2024-01-01,1\n2024-01-02,2\n2024-01-02,2.5\n2024-01-03,about 3\n"
        "2024-01-32,4\n2024-01-09,inf\n2024-01-10,5\nTotal,15.5\n"
    )
    np.testing.assert_array_equal(table["close"], [1, 2.5, np.nan, np.nan, 5])
    for part in ("01-01: a duplicate", "[2.0]", "Row 6: 'about 3'", "Row 7", "Row 8", "Row 10"):
        assert part in notes(table)
    assert "from 2024-01-03 to 2024-01-09" in notes(table)


def test_placeholders_are_gaps_but_real_zeros_stay():
    table = warned(write() + "2024-02-15,0,0,0,0\n2024-02-16,0,0,0,996\n2024-02-17,-999,9,8,9")
    assert table.iloc[3:].isna().sum(axis=1).tolist() == [4, 3, 1]
    assert read("d,tmax,tmin\n2024-01-01,0,0\n2024-01-02,3,-2").iloc[0].tolist() == [0, 0]
    assert read("d,x\n2024-01-01,0\n2024-01-02,-999\n2024-01-03,-900").notna().all(axis=None)


def test_frames_are_read_and_left_alone():
    frames = [
        BARS.iloc[::-1, ::-1].rename(columns=str.title),
        BARS.reset_index().astype(str),
        BARS.astype("Float64").tz_localize("Asia/Tokyo"),
        BARS.to_period("D"),
        BARS.set_axis(BARS.index.date),
        pd.read_csv(io.StringIO(write("")), header=None),
        pd.concat({"X": BARS}, axis=1).swaplevel(axis=1),
    ]
    for frame in frames:
        before = frame.copy()
        table = read_series(frame)
        same(table.set_axis(table.index.as_unit("us")))
        table.iloc[0] = 0
        pd.testing.assert_frame_equal(frame, before)
        assert not frame.attrs
    same(read_series(BARS["low"]), BARS[["low"]].set_axis(["close"], axis=1))


def test_a_table_reads_as_itself():
    table = warned(write() + "2024-02-15,9,8,7,7.5\n2024-02-16,,,,")
    again = read_series(table)
    same(again, table)
    assert again.attrs == table.attrs
    assert read_series(table, "low")["close"].equals(table["low"])


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, startrow=2, startcol=1)
    return buffer.getvalue()


def test_several_tickers_side_by_side_or_stacked():
    wide = pd.concat({"A": BARS * 2, "B": BARS}, axis=1)
    swapped = wide.swaplevel(axis=1).sort_index(axis=1)
    stacked = pd.concat({"A": BARS * 2, "B": BARS})
    for source in (wide, swapped, stacked, wide.to_csv(), swapped.to_csv(), workbook(x=swapped)):
        with pytest.raises(ReadError) as caught:
            read(source)
        assert (caught.value.option, caught.value.choices) == ("series", ["A", "B"])
        same(read(source, series="B"))


def test_workbooks():
    data = workbook(about=pd.DataFrame({"note": ["Daily"]}), first=BARS, second=BARS / 8)
    same(warned(data))
    same(read(data, sheet="second"), BARS / 8)
    with pytest.raises(ReadError) as caught:
        read(data, sheet="third")
    assert caught.value.choices == ["about", "first", "second"]


def test_a_zip_bomb_is_not_unpacked():
    buffer = io.BytesIO(workbook(x=BARS))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**25))
    with pytest.raises(ReadError, match="unpacks to 32 MB"):
        read(buffer.getvalue())


@pytest.mark.parametrize("seed", range(5))
def test_floats_and_nanoseconds_come_back_exactly(seed):
    rng = np.random.default_rng(seed)
    times = pd.to_datetime(np.sort(rng.integers(0, 2 * 10**18, 200))).rename("time")
    table = pd.DataFrame(
        {"close": rng.normal(size=200) * 10.0 ** rng.integers(-30, 30, 200)}, times
    )
    text = table.rename(columns={"close": "value"}).to_csv()
    same(read(text), table)
    same(read(text.replace(" ", "T")), table)
    same(read(table.to_csv(sep=";", decimal=",")), table)


def test_exports_of_several_paths():
    text = pd.concat({0: BARS, 1: BARS + 1, 2: BARS + 2}, names=["path"]).to_csv()
    same(warned(text))
    same(read(text, series=2), BARS + 2)
    table = warned("path,t,value\n0,0.0,3\n0,0.25,4\n0,1.5,5\n1,0.0,3\n1,0.25,2\n1,1.5,1")
    assert list(table.index) == list(pd.to_datetime([0, 6, 36], unit="h"))
    assert table["close"].tolist() == [3, 4, 5]
    assert "elapsed" in notes(table)
    assert read("time,path_0,path_1\n2024-01-01T00:00,1,2", "path_1")["close"].item() == 2


def test_many_gaps_make_one_note():
    values = np.where(np.arange(600) % 2, np.nan, 1.5)
    table = read_series(pd.Series(values, pd.date_range("2000", periods=600)))
    (note,) = table.attrs["reading"]["notes"]
    assert (note.kind, note.rows, note.caution, note.summary) == ("gaps", 300, False, "Gaps (300).")
    assert len(note) < 300


def test_errors_notes_and_warnings_keep_their_fields_when_pickled():
    with pytest.raises(ReadError) as caught:
        read("d,USD,JPY\n2024-01-02,1.1,150")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (str(error), vars(error)) == (str(caught.value), vars(caught.value))
    assert "Pass" not in error.cause
    with pytest.warns(DataWarning) as warnings:
        read("d,x\n2024-01-02,1\n2024-01-02,1")
    (note,) = pickle.loads(pickle.dumps(warnings[0].message)).notes
    assert (note.kind, note.rows, note.caution) == ("duplicates", 1, True)
