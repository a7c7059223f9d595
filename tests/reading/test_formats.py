"""Packed files, Parquet, Feather and polars, and the limit on what a file may unpack to."""

import bz2
import gzip
import io
import lzma
import sys
import warnings
import zipfile

import numpy as np
import polars
import pyarrow
import pytest
from made import assert_reads, bars
from pyarrow import feather, parquet

from bridgeviz import DataWarning, ReadError, read_series

pytestmark = pytest.mark.filterwarnings("error::bridgeviz.DataWarning")

TABLE = bars()
CSV = TABLE.to_csv().encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def saved(write, frame, **options):
    buffer = io.BytesIO()
    write(pyarrow.table(frame), buffer, **options)
    return buffer.getvalue()


FILES = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"data/bars.csv": CSV}),
    "zip with a readme": zipped({"README": "Made up.", "__MACOSX/._a": b"\0\5", "a.csv": CSV}),
    "zip of gzip": zipped({"bars.csv.gz": gzip.compress(CSV)}),
    "parquet": saved(parquet.write_table, TABLE),
    "feather": saved(feather.write_feather, TABLE.reset_index()),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_format_is_told_from_its_bytes(kind):
    assert_reads(FILES[kind], TABLE)


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_gives_a_table_or_a_read_error(kind):
    with pytest.raises(ReadError):
        read_series(FILES[kind][:200])
    rng = np.random.default_rng(0)
    for _ in range(25):
        data = bytearray(FILES[kind])
        data[rng.integers(len(data))] ^= 1 << int(rng.integers(8))
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            try:
                assert read_series(data).index.is_monotonic_increasing
            except ReadError as error:
                assert error.cause


def test_a_zip_of_several_tables_asks_which():
    data = zipped({"a.csv": CSV, "b.csv": (TABLE * 2).to_csv(), "notes.txt": "Made up."})
    with pytest.raises(ReadError) as caught:
        read_series(data)
    assert (caught.value.option, caught.value.choices) == ("sheet", ["a.csv", "b.csv"])
    assert_reads(data, TABLE * 2, sheet="b.csv")


def test_frames_of_polars_and_pyarrow():
    frame = polars.from_pandas(TABLE.reset_index())
    dated = frame.with_columns(polars.col("time").dt.date())
    for source in (frame, dated, frame.lazy(), polars.read_csv(CSV), frame.to_arrow()):
        assert_reads(source, TABLE)
    zoned = TABLE.tz_localize("Asia/Tokyo")
    assert_reads(polars.from_pandas(zoned.reset_index()), zoned, tz="keep")


def test_a_table_saved_as_parquet_keeps_its_reading():
    table = read_series(CSV)
    again = assert_reads(table.to_parquet(), TABLE)
    assert again.attrs == table.attrs


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ReadError, match=r"bridgeviz\[arrow\]"):
        read_series(FILES["parquet"])


ZEROS = {"x": np.zeros(2**22)}  # 32 MB
LONG_TEXTS = {"x": pyarrow.DictionaryArray.from_arrays(np.zeros(2**12, int), ["x" * 2**13])}
TOO_LARGE = {
    "gzip": lambda: gzip.compress(bytes(2**25)),
    "zip": lambda: zipped({"a.csv": bytes(2**25)}),
    "zip in all": lambda: zipped({f"{name}.csv": bytes(2**22) for name in range(8)}),
    "gzip twice": lambda: gzip.compress(gzip.compress(bytes(2**25))),
    "parquet": lambda: saved(parquet.write_table, ZEROS),
    "parquet of one long text": lambda: saved(parquet.write_table, LONG_TEXTS),
    "feather": lambda: saved(feather.write_feather, ZEROS, compression="zstd"),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_small_file_may_not_unpack_to_a_huge_one(kind):
    with pytest.raises(ReadError, match="unpacks to"):
        read_series(TOO_LARGE[kind]())
