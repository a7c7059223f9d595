"""TimeOfDay changes, and the option `tz`."""

import json

import numpy as np
import pandas as pd
import pytest
from made import assert_reads, closes, written

from bridgeviz import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")

NEW_YORK = "America/New_York"
SPRING = closes(pd.date_range("2024-03-09 20:00", periods=12, freq="h", tz=NEW_YORK))
AUTUMN = closes(pd.date_range("2024-11-02 20:00", periods=24, freq="30min", tz=NEW_YORK))


def text(table):
    return table.to_csv().encode()


@pytest.mark.parametrize("zone", [NEW_YORK, "Europe/Berlin", "Australia/Adelaide", "Asia/Kolkata"])
def test_keep_gives_true_instants_and_the_same_clock(zone):
    table = closes(pd.date_range("2023", periods=1500, freq="7h", tz=zone))
    for source in (table, text(table)):
        found = assert_reads(source, table, tz="keep")
        assert list(found.index.tz_localize(None)) == list(table.index.tz_localize(None))
        json.dumps(found.attrs)


def test_a_name_converts_times_that_have_offsets():
    assert str(assert_reads(text(SPRING), SPRING, tz="Asia/Tokyo").index.tz) == "Asia/Tokyo"


@pytest.mark.parametrize("table", [SPRING, AUTUMN], ids=["spring", "autumn"])
def test_a_name_places_local_times_and_tells_a_repeated_hour_apart(table):
    local = table.tz_localize(None)
    assert_reads(text(local), table, tz=NEW_YORK)
    assert_reads(text(local[::-1]), table, tz=NEW_YORK)


def test_a_repeated_hour_that_comes_once_gets_a_warning():
    with pytest.warns(DataWarning, match="came twice"):
        assert_reads(text(AUTUMN[:11].tz_localize(None)), AUTUMN[:11], tz=NEW_YORK)


def test_abbreviations_mark_a_clock_change():
    for row in ("{t:%F %R %Z},{close}", "{t:%F %R},{close},{t:%Z}"):
        assert_reads(written(AUTUMN, "time,x,zone", row), AUTUMN, tz="keep")


def test_there_is_no_zone_by_default_but_the_table_remembers_it():
    spring = assert_reads(text(SPRING), SPRING.tz_localize(None))
    assert_reads(spring, SPRING, tz="keep")
    assert_reads(spring[8:], SPRING[8:], tz="keep")
    with pytest.warns(DataWarning, match="UTC"):
        autumn = assert_reads(text(AUTUMN), AUTUMN.tz_convert(None))
    steps = np.diff(assert_reads(autumn, AUTUMN, tz="keep").index)
    assert set(steps) == {pd.Timedelta("30min")}


def test_keep_leaves_times_with_no_offsets_as_they_are():
    assert read_series(text(SPRING.tz_localize(None)), tz="keep").index.tz is None


def test_a_time_that_never_existed_is_refused():
    with pytest.raises(ReadError, match="02:30:00 never existed") as caught:
        read_series(b"time,x\n2024-03-10 01:30,1\n2024-03-10 02:30,2", tz=NEW_YORK)
    assert caught.value.option == "tz"


@pytest.mark.parametrize(
    ("tz", "error"), [("Mars/Base", ReadError), ("", ReadError), (3, TypeError)]
)
def test_a_wrong_zone_is_named(tz, error):
    with pytest.raises(error, match="tz="):
        read_series(text(SPRING), tz=tz)
