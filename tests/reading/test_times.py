"""Times that are compact, spread over columns or laid out in a grid, with or without names."""

import numpy as np
import pandas as pd
import pytest
from made import assert_reads, closes, kinds, written

from bridgeviz import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")

YEARS = pd.date_range("1950", periods=30, freq="YS")
QUARTERS = pd.date_range("2001-04", periods=30, freq="QS")
MONTHS = pd.date_range("2001-01", periods=96, freq="MS")
DAYS = pd.date_range("2020-11-20", periods=80)
HOURS = pd.date_range("2020-12-30", periods=80, freq="h")
MINUTES = pd.date_range("2020-12-31 20:00", periods=80, freq="10min")
ENGLISH = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


@pytest.mark.parametrize("header", ["date,x", "stamp,x", ",x", ""])
@pytest.mark.parametrize(
    ("times", "pattern"),
    [
        (YEARS, "%Y"),
        (MONTHS, "%Y%m"),
        (DAYS, "%Y%m%d"),
        (DAYS, "%Y%j"),
        (DAYS, "%Y-%j"),
        (DAYS, "%d%m%Y"),
        (DAYS, "%m%d%Y"),
        (DAYS, "%y%m%d"),
        (HOURS, "%Y%m%d%H"),
        (pd.date_range("1893-01-01", periods=40, freq="h"), "%Y%m%d%H"),
        (MINUTES, "%Y%m%d%H%M"),
        (MINUTES, "%Y%m%d%H%M%S"),
        (MINUTES, "%Y%m%d%H%M%S000"),
        (MINUTES, "%Y%m%d:%H%M"),
    ],
)
def test_compact_times_under_any_name(header, times, pattern):
    table = closes(times)
    assert_reads(written(table, header, f"{{t:{pattern}}},{{close}}"), table)


@pytest.mark.parametrize("seed", range(20))
def test_unix_times_are_not_taken_for_a_calendar(seed):
    rng = np.random.default_rng(seed)
    ticks = rng.integers(6e8, 2.1e9) + rng.choice([60, 3600, 86_400]) * np.arange(50)
    table = closes(pd.to_datetime(ticks, unit="s"))
    assert_reads(table.set_axis(pd.Index(ticks, name="time")).to_csv().encode(), table)


@pytest.mark.parametrize(
    ("times", "header", "row"),
    [
        (DAYS, "YEAR,DOY,x", "{t:%Y,%j},{close}"),
        (DAYS, "Day of Year,Year,x", "{t:%j,%Y},{close}"),
        (DAYS, "LAT,LON,YEAR,DOY,x", "10.5,20.25,{t:%Y,%j},{close}"),
        (DAYS, "year,yday,x", "{t.year}.0,{t.day_of_year}.0,{close}"),
        (DAYS, "Yıl,Ay,Gün,Değer", "{t:%Y,%m,%d},{close}"),
        (DAYS, "Giorno,Mese,Anno,Valore", "{t:%d,%m,%Y},{close}"),
        (DAYS, "날짜,종가", "{t.year}년 {t.month}월 {t.day}일,{close}"),
        (HOURS, "", "{t:%Y %j %H} {close}"),
        (HOURS, "YEAR,MO,DY,HR,x", "{t:%Y,%m,%d,%H},{close}"),
        (HOURS, "Дата;Время;Цена", "{t:%Y%m%d;%H%M%S};{close}"),
        (HOURS + pd.Timedelta("50min"), "#YY MM DD hh mm x", "{t:%Y %m %d %H %M} {close}"),
        (MINUTES, "Year,DOY,HHMM,x", "{t:%Y,%j,%H%M},{close}"),
        (MINUTES, "TIME_START,TIME_END,x", "{t:%Y%m%d%H%M},{t:%Y%m%d%H}59,{close}"),
        (MONTHS, "", "{t:%Y %m %Y.%j} {close}"),
        (MONTHS, "Year,Period,Value", "{t:%Y,M%m},{close}"),
        (QUARTERS, "Year,Period,x", "{t.year},Q{t.quarter},{close}"),
        (QUARTERS, "year,quarter,x", "{t.year},{t.quarter},{close}"),
    ],
)
def test_a_time_spread_over_columns(times, header, row):
    table = closes(times)
    assert_reads(written(table, header, row), table)
    assert_reads(written(table[::-1], header, row), table)


def test_stations_numbered_like_months_are_not_months():
    rows = [f"{year},{site},{site}.{year}" for year in range(2001, 2009) for site in range(1, 6)]
    with pytest.raises(ReadError) as caught:
        read_series("\n".join(["year,site,x", *rows]).encode())
    assert (caught.value.option, caught.value.choices) == ("series", list("12345"))


@pytest.mark.parametrize(
    "header",
    [
        "# Prices are high, low or, at times, open\n# made, by-hand, here",
        "# a long preface\n" * 1000 + "Date,x",
        "% Date,x",
        "Date,x\n# in dollars",
    ],
    ids=["prose", "long", "header", "units"],
)
def test_comments_are_not_names_unless_they_name_each_cell(header):
    expected = closes(DAYS)
    table = assert_reads(written(expected, header, "{t:%F},{close} # revised\n# checked"), expected)
    assert table.attrs["reading"]["columns"] == {"close": "x" if "Date" in header else "1"}


def test_prose_above_columns_lined_up_with_spaces():
    table = closes(MONTHS)
    header = "The value for each day of a month\n\n       Market  Size"
    assert_reads(written(table, header, "{t:%Y%m} {close} 1.5"), table, column="Market")


def test_an_index_of_years():
    table = closes(YEARS)
    years = pd.Index(YEARS.year.tolist())
    for index in (years, years.rename("Anno"), years.astype(str), YEARS.to_period("Y")):
        found = assert_reads(table["close"].set_axis(index), table)
        assert found.attrs["reading"]["period"] == "year"
    with pytest.raises(ReadError, match="No column holds dates"):
        read_series(table.reset_index(drop=True))


def grid(table):
    return pd.DataFrame(table.to_numpy().reshape(-1, 12), MONTHS.year.unique().rename("Year"))


@pytest.mark.parametrize(
    "names",
    [
        ENGLISH,
        ENGLISH.upper(),
        "Gen,Feb,Mar,Apr,Mag,Giu,Lug,Ago,Set,Ott,Nov,Dic",
        "1,2,3,4,5,6,7,8,9,10,11,12",
    ],
)
def test_a_grid_of_years_and_months(names):
    table = closes(MONTHS)
    frame = grid(table).set_axis(names.split(","), axis=1).assign(Annual=7.5)
    for source in (frame, frame.to_csv().encode(), frame.to_csv(sep=" ").encode()):
        assert assert_reads(source, table).attrs["reading"]["period"] == "month"
    assert len(read_series(frame, "Annual")) == len(frame)


def test_a_grid_with_no_names_between_its_span_and_its_footer():
    table = closes(MONTHS)
    text = f"2001 2008\n{grid(table).to_csv(sep=' ', header=False)}-99.99\nAn index"
    with pytest.warns(DataWarning, match="months"):
        assert_reads(text.encode(), table)


def test_a_blank_in_columns_lined_up_with_spaces_shifts_nothing():
    text = "Year  Jan  Feb  Mar\n2001       2.5  3.5\n2002  4.5  5.5  6.5\n2003  7.5  8.5  9.5"
    np.testing.assert_array_equal(read_series(text.encode())["close"][:3], [np.nan, 2.5, 3.5])


def test_named_months_may_stand_before_their_years():
    table = closes(MONTHS)
    assert_reads(
        grid(table).set_axis(ENGLISH.split(","), axis=1).reset_index().iloc[:, ::-1], table
    )


def test_unknown_months_are_told_from_other_columns_by_running_on():
    table, names = closes(MONTHS), list("абвгдежзиклм")
    with pytest.warns(DataWarning, match="months"):
        assert "months" in kinds(assert_reads(grid(table).set_axis(names, axis=1), table))
    years = MONTHS.year.unique()
    countries = {name: closes(years, seed)["close"] for seed, name in enumerate(names)}
    maturities = {name: closes(years)["close"] + 3 * step for step, name in enumerate(names)}
    water_year = grid(table).set_axis(np.roll(ENGLISH.split(","), 3), axis=1)
    for frame in (pd.DataFrame(countries), pd.DataFrame(maturities), water_year):
        with pytest.raises(ReadError, match="column="):
            read_series(frame)
