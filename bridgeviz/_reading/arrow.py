"""Parquet, Feather, and the frames of polars and pyarrow, as pandas frames."""

import io
import json
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

from bridgeviz._reading.notes import ReadError

if TYPE_CHECKING:
    import polars
    import pyarrow

Spend = Callable[[int], None]  # told of each size, in bytes, before that much is unpacked

PARQUET = b"PAR1"
FEATHER = (b"ARROW1", b"FEA1")
# In Feather, a compressed buffer is its unpacked length in 8 bytes, then an LZ4 or Zstandard frame.
_FRAME_START = re.compile(rb"\x00\x00(?:\x04\x22\x4d\x18|\x28\xb5\x2f\xfd)")


def as_frame(file: object) -> pd.DataFrame | None:
    """A pandas frame of any library's frame or series, and None of anything else."""
    if isinstance(file, pd.DataFrame):
        return file
    if isinstance(file, pd.Series):
        return file.to_frame("value" if file.name is None else file.name)
    if type(file).__module__.startswith("polars") and hasattr(file, "null_count"):
        return _from_polars(file)  # type: ignore[arg-type]
    if hasattr(file, "to_pandas"):
        return as_frame(file.to_pandas())
    return None


def read_file(data: bytes, spend: Spend) -> pd.DataFrame:
    kind = "Parquet" if data.startswith(PARQUET) else "Feather"
    try:
        import pyarrow
    except ImportError:
        raise ReadError(f"Reading {kind} needs pyarrow: pip install 'bridgeviz[arrow]'.") from None
    try:
        table = _parquet(data, spend) if kind == "Parquet" else _feather(data, spend)
        for column in table.columns:
            if pyarrow.types.is_dictionary(column.type):  # each row may repeat the longest text
                texts = [chunk.dictionary.to_pylist() for chunk in column.chunks]
                longest = max((len(str(text)) for some in texts for text in some), default=0)
                spend(max(longest - 60, 0) * table.num_rows)
        frame = table.to_pandas(date_as_object=False)
        if attrs := (table.schema.metadata or {}).get(b"PANDAS_ATTRS"):  # older pyarrow drops them
            frame.attrs = json.loads(attrs)
        return frame
    except ReadError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise ReadError(f"The {kind} file is damaged ({error!s:.100}).") from error


def _parquet(data: bytes, spend: Spend) -> "pyarrow.Table":
    from pyarrow import parquet

    about = parquet.read_metadata(io.BytesIO(data))
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
    spend(sum(max(chunk.total_uncompressed_size, 8 * chunk.num_values) for chunk in chunks))
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    return parquet.ParquetFile(io.BytesIO(data), read_dictionary=list(texts)).read()


def _feather(data: bytes, spend: Spend) -> "pyarrow.Table":
    from pyarrow import feather

    lengths = [data[match.start() - 6 : match.start()] for match in _FRAME_START.finditer(data)]
    unpacked = sum(int.from_bytes(length, "little") for length in lengths)
    spend(unpacked)
    table = feather.read_table(io.BytesIO(data))
    spend(max(8 * table.num_rows * table.num_columns - unpacked, 0))
    return table


def _from_polars(file: "polars.DataFrame | polars.LazyFrame | polars.Series") -> pd.DataFrame:
    """Column by column, since polars' own `to_pandas` needs pyarrow."""
    import polars

    frame = file.to_frame(file.name or "value") if isinstance(file, polars.Series) else file
    columns = {}
    for column in frame.lazy().collect():
        if not column.dtype.is_nested():
            values = pd.Series(column.to_numpy())
            if zone := getattr(column.dtype, "time_zone", None):
                values = values.dt.tz_localize("UTC").dt.tz_convert(zone)
            columns[column.name] = values
    return pd.DataFrame(columns)
