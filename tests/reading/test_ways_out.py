"""JSON, old workbooks, elapsed time, and the options `missing` and `date_format`.

The files in rows/ are made up, in real dialects; their readings are model-labelled.
"""

import gzip
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bridgeviz as bv
from bridgeviz import ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")

FILES = Path(__file__).parent / "rows"
EXPECTED = json.loads((FILES / "expected.json").read_text())
DAYS = ["2024-03-13", "2024-03-14", "2024-03-15"]
UNIX = [1710288000, 1710374400, 1710460800]
BARS = [[100.0, 101.75, 99.5, 101.5], [101.5, 102.0, 100.25, 101.0], [101.0, 102.75, 100.5, 102.5]]
ROLES = ["open", "high", "low", "close"]
TABLE = pd.DataFrame(BARS, pd.DatetimeIndex(DAYS, name="date"), ROLES)
ROWS = [[day, *bar] for day, bar in zip(DAYS, BARS, strict=True)]
RECORDS = [dict(zip(["date", *ROLES], row, strict=True)) for row in ROWS]


def same(table, expected):
    assert list(table.index) == list(expected.index)
    assert list(table) == list(expected)
    np.testing.assert_array_equal(table, expected)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_reads_row_for_row(name):
    expected = pd.DataFrame(EXPECTED[name], dtype=float).T.rename(pd.Timestamp)
    same(read_series(FILES / name, missing=-1 if "minus" in name else None), expected)


def named(keys, bar):
    return dict(zip(keys, map(str, bar), strict=True))


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        [{"page": 1}, RECORDS],
        [["date", *ROLES], *ROWS],
        {"dataset": {"column_names": ["Date", *ROLES], "data": ROWS}},
        {
            "error": [],
            "result": {"X": [[t, *map(str, b), 7] for t, b in zip(UNIX, BARS, strict=True)]},
        },
        {"Meta": {"1. Symbol": "X"}, "Daily": {r[0]: named(ROLES, r[1:]) for r in ROWS[::-1]}},
        {"candles": [{"time": r[0], "done": True, "mid": named("ohlc", r[1:])} for r in ROWS]},
        {"s": "ok", "t": UNIX, **dict(zip("ohlc", np.transpose(BARS).tolist(), strict=True))},
        {"result": [{"timestamp": UNIX, "indicators": {"quote": [TABLE.to_dict("list")]}}]},
        *(
            frame.to_json(orient=orient, date_format="iso")
            for frame in (TABLE, TABLE.reset_index())
            for orient in ("columns", "index", "split", "table")
        ),
        {role: dict(zip(UNIX, TABLE[role], strict=True)) for role in ROLES},
        "\r\n".join(map(json.dumps, RECORDS)),
        "\n".join(map(json.dumps, ROWS)),
        "\ufeff" + json.dumps(RECORDS, indent=2),
    ],
    ids=lambda _: "",
)
def test_json_in_any_shape(document):
    text = document if isinstance(document, str) else json.dumps(document)
    same(read_series(text.encode()), TABLE)
    same(read_series(gzip.compress(text.encode("utf-16"))), TABLE)


def test_json_with_several_tables_asks_which():
    pairs = [[1000 * t, bar[3]] for t, bar in zip(UNIX, BARS, strict=True)]
    file = json.dumps({"prices": pairs, "volumes": [[t, 5] for t, _ in pairs]}).encode()
    with pytest.raises(ReadError, match="sheet=") as caught:
        read_series(file)
    assert caught.value.choices == ["prices", "volumes"]
    same(read_series(file, sheet="prices"), TABLE[["close"]])
    same(read_series(TABLE.close.to_json(date_format="iso").encode()), TABLE[["close"]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested more than 32"),
        (json.dumps(RECORDS)[:-9], "damaged JSON"),
        ('{"Note": "Too many calls"}', "no table"),
        ("[]", "no table"),
        (json.dumps([{f"k{n}": 1} for n in range(5000)]), "not a table"),
    ],
    ids=lambda text: text[:20],
)
def test_json_that_is_no_table(text, cause):
    with pytest.raises(ReadError, match=cause):
        read_series(text.encode())


def test_a_workbook_too_large_to_hold_is_refused_before_it_is_opened():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["Z1000000"] = 1
    book.save(file)
    with pytest.raises(ReadError, match="26,000,000 cells"):
        read_series(file.getvalue())
    with pytest.raises(ReadError, match="damaged"):
        read_series((FILES / "old_workbook.xls").read_bytes()[:2000])


def counts(*cells):
    return "\n".join(["day,n", *(f"2024-03-{13 + k},{x}" for k, x in enumerate(cells))]).encode()


@pytest.mark.parametrize("code", [-1, -9, 9999])
def test_a_likely_code_gets_advice_that_works(code):
    file = counts(64, code, 0, f"{code}.0", 12)
    with pytest.warns(bv.DataWarning, match=f"missing={code}"):
        assert read_series(file).close.iloc[1] == code
    np.testing.assert_array_equal(
        read_series(file, missing=code).close, [64, np.nan, 0, np.nan, 12]
    )
    assert bv.impute(read_series(file, missing=str(code)), steps=2, paths=50).values.min() >= 0
    assert read_series(read_series(file, missing=[])).close.iloc[1] == code


def test_missing_takes_texts_and_can_keep_the_usual_codes():
    assert read_series(counts(1.5, "M", "M", "T", "M", 2), missing=["M", "T"]).close.count() == 2
    assert read_series(read_series(counts(1, -999, 2), missing=[])).close.min() == -999
    assert read_series(counts(3, -1, -2, 0, 5)).close.count() == 5
    with pytest.raises(TypeError, match="missing="):
        read_series(counts(1, 2), missing=True)


@pytest.mark.parametrize(
    ("form", "separator"),
    [
        ("%Y-%m-%d %I-%p", ","),
        ("%d%b%Y:%Hh", ";"),
        ("%y/%m/%d %H.%M", ","),
        ("%y%d%m%H", ","),
        ("%G-W%V-%u %H", ","),
    ],
)
def test_date_format(form, separator):
    times = pd.date_range("2024-03-14 22:00", periods=3, freq="13h")
    table = TABLE.set_axis(times)
    file = table.to_csv(date_format=form, sep=separator, index_label="when").encode()
    same(read_series(file, date_format=form), table)
    with pytest.raises(ReadError, match="does not fit"):
        read_series(file, date_format="%B %d")


def test_weeks_by_their_numbers():
    table = read_series(b"week,x\n2024-W52,1\n2025-W01,2", date_format="%G-W%V")
    assert list(table.index.astype(str)) == ["2024-12-23", "2024-12-30"]
    assert table.attrs["reading"]["period"] == "week"


def test_date_format_over_two_columns_and_with_offsets():
    table = read_series(b"d,h,x\n14~03~24,9h30,1\n14~03~24,10h30,2", date_format="%d~%m~%y %Hh%M")
    assert str(table.index[1]) == "2024-03-14 10:30:00"
    file = b"at,x\n09/Mar/2024:12 -0500,1\n11/Mar/2024:12 -0400,2"
    table = read_series(file, date_format="%d/%b/%Y:%H %z", tz="UTC")
    assert list(table.index.hour) == [17, 16]


@pytest.mark.parametrize("hour", ["01-PM", "1 PM", "1pm", "01 p.m."])
@pytest.mark.parametrize("between", [" ", ","])
def test_an_hour_with_no_minutes(hour, between):
    file = f"date{',time' * (between == ',')},x\n2024-03-14{between}{hour},1"
    assert str(read_series(file.encode()).index[0]) == "2024-03-14 13:00:00"


def test_elapsed_time_with_its_unit():
    wear = pd.read_csv(FILES / "elapsed_hours.csv")
    timed = pd.Series(wear.wear.to_numpy(), pd.to_timedelta(wear.hours, "h").rename(None))
    tables = [
        FILES / "elapsed_hours.csv",
        read_series(wear, date_column="hours"),
        read_series(wear.set_axis(["a", "b"], axis=1), date_format="hours"),
        timed,
        timed.to_csv().encode(),
        pd.DataFrame({"Time (s)": 3600 * wear.hours + 100_000, "wear": wear.wear}),
        wear.set_axis(["Operating hours", "wear"], axis=1),
        pd.DataFrame({"elapsed_min": 60 * wear.hours, "wear": wear.wear}),
        pd.DataFrame({"t [ms]": 3_600_000 * wear.hours, "wear": wear.wear}),
    ]
    for table in tables:
        assert bv.fit(table, bv.Brownian, unit="1h").drift == pytest.approx(0.0028)


def test_elapsed_time_with_no_unit_says_how_to_give_one():
    file = b"time,x\n0,1\n5,2\n10,4"
    with pytest.raises(ReadError, match="date_format="):
        read_series(file)
    with pytest.warns(bv.DataWarning, match="date_format="):
        read_series(file, date_column="time")
    assert read_series(file, date_format="minutes").index[-1].minute == 10
    with pytest.raises(ReadError, match="'Date' holds no dates"):
        read_series(b"Date,hours,x\nsoon,1,5\nlater,2,6")


def test_bars_that_end_at_their_stamps():
    file = FILES / "end_stamped_intraday.txt"
    with pytest.warns(bv.DataWarning, match="stamped='start'"):
        times = bv.impute(file, steps=2, paths=1).to_frame().index
    assert str(times[0]) == "2024-03-14 09:30:00" and times.hour.max() == 15
    table = read_series(file)
    minutes = pd.date_range("2024-03-14 09:35", "2024-03-14 16:00", freq="5min")
    table = table.iloc[np.arange(len(minutes)) % 8].set_axis(minutes)
    with pytest.warns(bv.DataWarning, match="stamped='end'"):
        bv.impute(table, steps=2, paths=1)
    assert bv.impute(table.shift(-1, "5min"), steps=2, paths=1).stamped == "start"
