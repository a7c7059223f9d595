"""Made-up rows in the dialects of real providers, each with its (model-labelled) reading."""

import json
from pathlib import Path

import pandas as pd
import pytest

from bridgeviz import ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")

FILES = Path(__file__).parent / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
# These files hold several series, so the reader must ask.
ANSWERS = {
    "long_ts_code.csv": ("series", "AAA.SZ"),
    "wide_tickers_low_open.csv": ("column", "HD"),
}


def test_every_file_has_an_expected_reading():
    assert {file.name for file in FILES.iterdir()} == {*EXPECTED, "expected.json"}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_reads_as_expected(name):
    expected = EXPECTED[name]
    options = dict(expected["options"])
    if name in ANSWERS:
        option, choice = ANSWERS[name]
        with pytest.raises(ReadError, match=f"{option}=") as caught:
            read_series(FILES / name, **options)
        assert caught.value.option == option
        assert choice in caught.value.choices
        options[option] = choice
    first, last = pd.Timestamp(expected["first"]), pd.Timestamp(expected["last"])

    table = read_series(FILES / name, **options)
    assert len(table) == expected["rows"]
    assert table.iloc[0].to_dict() == expected["earliest"]
    assert list(table.index[[0, -1]]) == [first.tz_localize(None), last.tz_localize(None)]
    zoned = read_series(FILES / name, **options, tz="keep")
    assert list(zoned.index[[0, -1]]) == [first, last]
