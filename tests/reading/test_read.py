"""Dialects of text files: each must give the known table, or an error that names the fix."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest

from bridgeviz._reading.read import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz._reading.read.DataWarning")

BARS = pd.DataFrame(
    {
        "open": [1200.5, 1210.25, 1190.0],
        "high": [1215.0, 1222.75, 1201.5],
        "low": [1195.25, 1188.5, 990.75],
        "close": [1210.0, 1190.5, 995.25],
    },
    pd.DatetimeIndex(["2024-02-12", "2024-02-13", "2024-02-14"], name="time"),
)


def read(text, *args, **options):
    return read_series(text.encode() if isinstance(text, str) else text, *args, **options)


def write(header="Date,Open,High,Low,Close", sep=",", date="%Y-%m-%d", number=str, extra=()):
    rows = [
        sep.join([time.strftime(date), *map(number, row), *extra])
        for time, row in zip(BARS.index, BARS.to_numpy().tolist(), strict=True)
    ]
    return "\n".join([header.replace(",", sep), *rows]).lstrip() + "\n"


def same(table, expected=BARS):
    pd.testing.assert_frame_equal(table, expected, check_exact=True, check_freq=False)
    json.dumps(table.attrs["reading"])


def notes(table):
    return "\n".join(table.attrs["reading"]["notes"])


def continental(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("DATE,OPEN,HIGH,LOW,CLOSE,PREV. CLOSE", "utf-8-sig"),
        ("Date,Open Price,High Price,Low Price,Close Price,Last Price", "utf-16"),
        ("timestamp,1. open,2. high,3. low,4. close,5. adjusted close", "utf-16-le"),
        ("Index,X.Open,X.High,X.Low,X.Close,X.Volume", "utf-32"),
        ("Date,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,OpenInt", "ascii"),
        ("Date,Open,High,Low,Close*,52W High", "ascii"),
        ("Date,Open (USD),Day High,Day Low,Close (USD),PrevClose", "ascii"),
        ("t,o,h,l,c,v", "ascii"),
        ("Fecha,Apertura,Máximo,Mínimo,Precio de cierre,Cierre anterior", "cp1252"),
        ("Data,Abertura,Máxima,Mínima,Fechamento,Fechamento ajustado", "cp1252"),
        ("Datum,Eröffnungskurs,Tageshoch,Tagestief,Schlusskurs,Schluss Vortag", "cp1252"),
        ("Date,Ouv.,Plus Haut,Plus Bas,Clôture,Clôture précédente", "cp1252"),
        ("Date,Cours d'ouverture,+haut,+bas,Dernier,Variation %", "utf-8"),
        ("Data,Kurs otwarcia,Najwyższy,Najniższy,Kurs zamknięcia,Zmiana", "cp1250"),
        ("日期,开盘价,最高价,最低价,收盘价,前收盘", "gbk"),
        ("日期,開盤價,最高價,最低價,收盤價,成交量", "big5"),
    ],
)
def test_languages_decoys_and_encodings(header, encoding):
    table = read(write(header, extra=["7"]).encode(encoding))
    same(table)
    assert list(table.attrs["reading"]["columns"].values()) == header.split(",")[1:5]


@pytest.mark.parametrize(
    "text",
    [
        *(write(sep=sep) for sep in (";", "\t", "|", "  ", ", ")),
        write(sep=";", number=continental),
        write(sep="\t", number=lambda x: continental(x).replace(".", "\u202f") + " €"),
        write(sep=";", number=lambda x: f"R$ {continental(x)}"),
        write(sep=";", number=lambda x: f"{x:,}".replace(",", "'")),
        write(number=lambda x: f'"${x:,}"'),
        write(number=lambda x: f"{x:.8E}"),
        write(""),
        write("", sep=";", number=continental),
        write().replace("\n", "\r"),
        write().replace("\n", ",\r\n") + ",,,,,\n\n",
        "sep=;\n" + write(sep=";"),
        "Prices; daily\nExported,2024-03-01\nRows,3\n\n" + write(),
        "2024-03-01,3\n" + write(),
        "# a comment, with, commas\n" * 80 + write(),
        write(",Prices,Prices,Prices,Prices\nDate,Open,High,Low,Close\n,USD,USD,USD,USD"),
        write("Price,Open,High,Low,Close\nTicker,X,X,X,X\nDate,,,,"),
        write("Year,Month,Day,Open,High,Low,Close", date="%Y,%m,%d"),
        *(
            write(date=date)
            for date in (
                *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", '"%b %d, %Y"', "%Y%m%d"),
                *("%Y年%m月%d日", "%d de febrero de %Y", "%d févr. %Y", "%d lut %Y", "%d%b%Y"),
                *('"%A, %B %d, %Y"', "%m/%d/%Y 12:00:00 AM", "%Y-%m-%dT00:00:00.000Z"),
                *("%d.%m.%Y 00:00:00.000 GMT+0100", "%Y%m%d 000000", "%Y%m%d0000"),
            )
        ),
    ],
)
def test_dialects(text):
    same(read(text))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Date,Time", "2024.02.13,09:30", "2024.02.13,14:00"),
        ("<DATE>,<TIME>", "20240213,93000", "20240213,140000"),
        ("Date,Time", "2/13/2024,9:30 AM", "2/13/2024,2:00 PM"),
        ("Date,Time", "45335,09:30:00", "45335,14:00:00"),
        ("Year,Month,Day,Hour,Minute", "2024,2,13,9,30", "2024,2,13,14,0"),
        ("time", "1707816600", "1707832800"),
        ("Open time", "1707816600000", "1707832800000000"),
        ("t", "1707816600000000000", "1707832800000000000"),
        ("date,unix", "2024-02-13,1707816600", "2024-02-13,1707832800"),
        ("Date", "45335.395833333", "45335.583333333"),
        ("Date", "2024-02-13 09:30-05:00", "2024-02-13 14:00-04:00"),
    ],
)
def test_times_of_day(header, first, second):
    table = read(f"{header},x\n{first},1\n{second},2\n")
    assert table["close"].to_dict() == {
        pd.Timestamp("2024-02-13 09:30"): 1,
        pd.Timestamp("2024-02-13 14:00"): 2,
    }


@pytest.mark.parametrize(
    "dates", ["1659 1660", "1659-01 1660-01", "1659M01 1660M01", "1659Q1 1660Q1", "165901 166001"]
)
def test_years_and_months(dates):
    table = read("date,x\n" + "".join(f"{date},1\n" for date in dates.split()))
    assert list(table.index) == [pd.Timestamp("1659-01-01"), pd.Timestamp("1660-01-01")]


def test_milliseconds_near_1970_are_not_taken_for_seconds():
    times = pd.date_range("1970-01-10", periods=40, freq="30D", unit="ms")
    table = read("unix,x\n" + "".join(f"{tick},1\n" for tick in times.asi8))
    assert list(table.index) == list(times)


def test_a_repeated_hour_is_read_in_utc():
    times = pd.date_range("2023-11-05 04:30", periods=5, freq="30min", tz="UTC")
    frame = pd.DataFrame({"x": range(5)}, times.tz_convert("America/New_York"))
    for source in (frame, io.StringIO(frame.to_csv())):
        with pytest.warns(DataWarning, match="UTC"):
            assert list(read_series(source).index) == list(times.tz_localize(None))


@pytest.mark.parametrize(
    ("text", "option", "choice", "day", "value"),
    [
        ("d,x\n01/02/2024,1\n01/03/2024,2", "dayfirst", True, "2024-02-01", 1),
        ("d,x\n01/02/2024,1\n01/03/2024,2", "dayfirst", False, "2024-01-02", 1),
        ("d;x\n2024-01-02;1.234\n2024-01-03;1.301", "decimal", ",", "2024-01-02", 1234),
        ('d,x\n2024-01-02,"1,234"\n2024-01-03,"1,301"', "decimal", ",", "2024-01-02", 1.234),
        ("d\tx\n2024-01-02\t1.002\n2024-01-03\t998", "decimal", ",", "2024-01-02", 1002),
        ("d,USD,JPY\n2024-01-02,1.1,150", "column", "JPY", "2024-01-02", 150),
        ("d,C,LOW,O\n2024-01-02,50,200,60", "column", "C", "2024-01-02", 50),
        ("d,rain,max wind\n2024-01-02,1.1,15", "column", "rain", "2024-01-02", 1.1),
        ("d,Close,Close\n2024-01-02,1,2", "column", "Close (2)", "2024-01-02", 2),
        ("d,ticker,close\n2024-01-02,A,1\n2024-01-03,B,2", "series", "B", "2024-01-03", 2),
        ("d,site,x\n2024-01-02,7,1\n2024-01-02,8,2\n2024-01-03,7,3\n2024-01-03,8,4",
         "series", "8", "2024-01-02", 2),
        ("d,BidLow,BidClose,AskLow,AskClose\n2024-01-02,1,2,3,4", "series", "ask", "2024-01-02", 4),
        ("when,x\n45293,1\n45294,2", "date_column", "when", "2024-01-02", 1),
    ],
)  # fmt: skip
def test_an_ambiguity_names_the_option_that_settles_it(text, option, choice, day, value):
    with pytest.raises(ReadError, match=f"{option}=") as caught:
        read(text)
    assert caught.value.option == option
    assert choice in caught.value.choices
    assert read(text, **{option: choice})["close"][day] == value


def test_marks_and_day_order_are_judged_from_the_whole_file():
    times = pd.date_range("2024-01-12", periods=5000, freq="min")[:1441]
    rows = [f"{time:%d/%m/%Y %H:%M};1,250" for time in times]
    rows[-2] = rows[-2].removesuffix("0")
    table = read("\n".join(["d;x", *rows]))
    assert list(table.index) == list(times)
    assert (table["close"] == 1.25).all()
    assert read("d;x;y\n2024-01-02;1.250;0,5", "x")["close"].item() == 1250


def test_negative_numbers_and_missing_markers():
    cells = ["−1.5", "(2.5)", "3.5-", "-$4", "null", ".", "#N/A", "", "5"]
    table = read("d,x\n" + "".join(f"2024-01-0{i},{c}\n" for i, c in enumerate(cells, 1)))
    np.testing.assert_array_equal(table["close"], [-1.5, -2.5, -3.5, -4, *[np.nan] * 4, 5])
    assert notes(table).count("a gap") == 4


def test_a_part_of_the_bar_that_is_not_read_is_reported():
    with pytest.warns(DataWarning, match="'Adj Close' is not read"):
        assert read(write("Date,Open,High,Low,Adj Close")).shape == (3, 3)
    with pytest.warns(DataWarning, match="no low: the column 'Low' is empty"):
        assert read("Date,High,Low,Close\n2024-01-01,3,,2\n2024-01-02,4,,3").shape == (2, 2)


def test_columns_can_be_named():
    table = read(write("when,a,b,c,d"), columns={"low": "c", "high": "B"})
    same(table, BARS[["high", "low"]])
    same(read(write(), "High"), BARS[["high"]].set_axis(["close"], axis=1))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"Date,Close\n", "no rows"),
        (b"# a comment\n# and another", "nothing but comments"),
        (bytes(range(256)) * 9, "binary"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"a,b\n1,2\n3,4", "No column holds dates"),
        (b"d,x\n2024-01-02,999.5\n2024-01-03,1,001.5", "Row 3 has more cells"),
        (b'd,x\n2024-01-02,1\n2024-01-03,"2\n2024-01-04,3', "unclosed quote"),
        (b'a,b,c,"d\ne",f,g,h\n2024-01-02,1', "overlong row"),
        (b"year,x\n2024.1,1\n2024.2,2\n2024.3,3", "are not dates"),
        (b"date,x\n01022024,1\n01032024,2", "dayfirst="),
        (b"%PDF-1.7", "a PDF"),
        (b"d,x\n13/01/2024,1\n01/14/2024,2", "mix day-first and month-first"),
        (b"d,x\n24-01-13,1\n24-01-14,2\n24-01-15,3", "may start with its year"),
        (b"d;x\n2024-01-02;1.5\n2024-01-03;2,5", "mixes decimal marks"),
        (b"time,x\n1.70782E+12,1\n1.70783E+12,2", "rounded the times"),
        (b"2024-01-02,5,6,7,4\n2024-01-03,6,5,8,3", "not in the order"),
        (b"d,x\n2024-01-02,NA\n2024-01-03,NA", "numbers?"),
    ],
)
def test_what_cannot_be_read_says_why(data, message):
    with pytest.raises(ReadError, match=message):
        read(data)


@pytest.mark.parametrize(
    "options",
    [
        {"column": "absent"},
        {"columns": {"middle": "Open"}},
        {"date_column": "absent"},
        {"series": "A"},
        {"sheet": 1},
        {"decimal": ";"},
        {"encoding": "absent"},
        {"dayfirst": False},
    ],
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(ReadError) as caught:
        read(write(date="%d/%m/%Y"), **options)
    assert [caught.value.option] == list(options)


def test_the_source_may_say_which_end_its_times_mark():
    for name, stamped in (("Date", None), ("Open time", "start"), ("Close time", "end")):
        assert read(f"{name},x\n2024-01-02,1").attrs["reading"]["stamped"] == stamped


def test_sources(tmp_path):
    path = tmp_path / "bars.csv"
    path.write_text(write())
    for source in (path, str(path), io.BytesIO(path.read_bytes()), io.StringIO(write())):
        same(read_series(source))
    with pytest.raises(ReadError, match="not a URL"):
        read_series(path.as_uri())
    with pytest.raises(TypeError, match="file=3"):
        read_series(3)


def test_a_huge_cell_is_skipped_and_quoted_briefly():
    with pytest.warns(DataWarning, match="Row 5") as caught:
        same(read(write() + "2024-02-15" + " " * 100_000 + "x,1,1,1,1"))
    assert len(str(caught[0].message)) < 300


@pytest.mark.slow
def test_damaged_files_give_a_table_or_a_read_error():
    rng = np.random.default_rng(0)
    sources = [write(), write(""), write(sep=";", date="%d.%m.%Y %H:%M", number=continental)]
    for trial in range(240):
        data = bytearray(sources[trial % 3].encode())
        for _ in range(rng.integers(1, 6)):
            at = rng.integers(len(data))
            data[at : at + rng.integers(8)] = bytes(
                rng.choice(list(b',;"\n-.:09e \xff'), 1).tolist()
            )
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            try:
                table = read(data)
            except ReadError:
                continue
        assert table.index.is_unique and table.index.is_monotonic_increasing
        assert not np.isinf(table.to_numpy()).any()
