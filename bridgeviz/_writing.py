"""A table, piece by piece, into the kind of file that its name says: CSV, a workbook or Parquet.

Numbers keep their last bit in all three. Only one piece is in memory at a time.
"""

import io
import itertools
import json
import math
import os
import re
import secrets
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

Name = str | os.PathLike[str]
Progress = Callable[[float], object]  # is told the share that is done, and may raise to stop
Pieces = Iterable["pd.DataFrame"]
Texts = Callable[["pd.Index"], Iterable[str]]  # how some values are written

CELLS = 200_000  # in a piece that takes about a tenth of a second, and some 30 MB

# Release 0.2.0 wrote CSV under any name; these two do not claim to be anything else.
_KINDS = {".csv": "csv", ".txt": "csv", "": "csv", ".xlsx": "xlsx", ".parquet": "parquet"}
# Bytes for a number, and for a label that repeats. A test holds these against real files.
_BYTES = {"csv": (18.3, 0.0), "xlsx": (10.4, 3.8), "parquet": (7.6, 0.3)}
_PARQUET_COLUMN = 400  # bytes of its footer

# Excel's limits.
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_TEXT = 1_048_576, 16_384, 32_767
_DAY_ZERO, _FIRST_DAY = np.datetime64("1899-12-30"), np.datetime64("1900-03-01")
_WIDEST_CELL = 100  # bytes of XML, to tell whether a sheet could pass zip's limit of 2 GB


def check(name: Name, rows: int, columns: int) -> str:
    """The kind of file that a name asks for, if it can hold a table of this size and a header."""
    kind = _KINDS.get(Path(name).suffix.lower())
    about = f"output={str(name)!r}"
    if kind is None:
        raise ValueError(f"{about}: must end in .csv, .xlsx or .parquet")
    if kind == "parquet" and find_spec("pyarrow") is None:
        raise ValueError(f"{about}: Parquet needs pyarrow; pip install pyarrow, or write .csv")
    sizes = (rows + 1, _SHEET_ROWS, "rows"), (columns, _SHEET_COLUMNS, "columns")
    for count, most, what in sizes:
        if kind == "xlsx" and count > most:
            raise ValueError(
                f"{about} needs {count:,} {what}, and a sheet holds {most:,}: write fewer paths, "
                "or .csv or .parquet"
            )
    return kind


def size(name: Name, rows: int, columns: int, labels: int = 1, width: int = 27) -> int:
    """About how many bytes. Of the columns, `labels` hold paths' numbers and times, which take
    `width` characters of a line of CSV."""
    kind = check(name, rows, columns)
    number, label = _BYTES[kind]
    line = number * (columns - labels) + label * labels + width * (kind == "csv")
    return round(rows * line + columns * _PARQUET_COLUMN * (kind == "parquet"))


def write(
    name: Name,
    pieces: Pieces,
    *,
    rows: int,
    about: Mapping[str, object] | None = None,
    into: BinaryIO | None = None,
    progress: Progress | None = None,
    days: bool = False,
) -> None:
    """Write frames that share their columns, without their index.

    rows: how many there are in all, or an upper bound.
    about: notes, for a workbook's second sheet or Parquet's metadata.
    into: where to write, in place of the file. That is otherwise left whole or untouched.
    days: whether every date is a whole day, and so needs no time.
    """
    writer = {"csv": _csv, "xlsx": _workbook, "parquet": _parquet}[check(name, rows, 1)]
    with _draft(Path(name)) if into is None else nullcontext(into) as file:
        rest = _counted(pieces, rows, progress)
        first = next(rest)
        check(name, rows, first.shape[1])
        writer(file, first, itertools.chain([first], rest), rows, about or {}, days)


def _counted(pieces: Pieces, rows: int, progress: Progress | None) -> Iterator["pd.DataFrame"]:
    done = 0
    for piece in pieces:
        done += len(piece)
        assert done <= rows, "a sheet says its size before its rows"
        yield piece
        if progress:
            progress(done / rows)


@contextmanager
def _draft(target: Path) -> Iterator[BinaryIO]:
    """A file that takes the target's name once it is whole.

    It lies beside the target, not in a private folder, whose rights Windows would let it keep.
    """
    target = target.resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"output={str(target)!r}: must be a regular file")
    if not target.parent.is_dir():
        raise ValueError(f"output={str(target)!r}: its folder does not exist")
    draft = target.with_name(f".bridgeviz-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cells(piece: "pd.DataFrame", texts: Texts) -> np.ndarray:
    """The text of each. All floats are taken together, and a value that repeats is written once."""
    import pandas as pd

    floats = (piece.dtypes == np.float64).to_numpy()
    cells = np.empty(piece.shape, object)
    blocks = [([k], piece.iloc[:, k]) for k in np.flatnonzero(~floats)]
    for columns, flat in [*blocks, (floats, piece.loc[:, floats].to_numpy(float).ravel())]:
        codes, values = pd.factorize(flat)  # what is missing gets the code -1
        written = np.array([*texts(pd.Index(values)), *texts(pd.Index([""]))], object)
        cells[:, columns] = written[codes].reshape(cells[:, columns].shape)
    return cells


def _iso(times: "pd.DatetimeIndex", days: bool) -> list[str]:
    """ISO 8601, with the offset from UTC if there is a zone. Quicker than pandas' own."""
    wall = times.tz_localize(None)
    text = np.datetime_as_string(wall.to_numpy(), "D" if days else None)
    if times.tz is None or days:
        return text.tolist()
    _, first, kind = np.unique(
        wall - times.tz_convert(None), return_index=True, return_inverse=True
    )
    offsets = [times[k].isoformat(timespec="seconds")[len("2024-01-15T09:30:00") :] for k in first]
    return np.strings.add(text, np.array(offsets)[kind]).tolist()


def _csv(
    file: BinaryIO, first: "pd.DataFrame", pieces: Pieces, _rows: int, _about: Any, days: bool
) -> None:
    def texts(values: "pd.Index") -> Iterable[str]:
        if values.dtype.kind in "iuf":
            return map(repr, values.tolist())
        return _iso(values, days) if values.dtype.kind == "M" else map(_quoted, values)

    file.write((",".join(map(_quoted, first.columns)) + "\n").encode())
    for piece in pieces:
        parts = np.full((len(piece), 2 * piece.shape[1]), ",", object)
        parts[:, ::2], parts[:, -1] = _cells(piece, texts), "\n"
        file.write("".join(parts.ravel().tolist()).encode())


def _quoted(value: object) -> str:
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text


def _parquet(
    file: BinaryIO, first: "pd.DataFrame", pieces: Pieces, _rows: int, about: Any, _days: bool
) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    tables = (pa.Table.from_pandas(p.rename(columns=str), preserve_index=False) for p in pieces)
    table = next(tables)
    notes = {"bridgeviz": about, "PANDAS_ATTRS": first.attrs}  # where pandas looks for attrs
    schema = table.schema.with_metadata({k: json.dumps(v, default=str) for k, v in notes.items()})
    labels = [name for name in schema.names[:2] if not name.isdigit()]
    with parquet.ParquetWriter(file, schema, use_dictionary=labels) as writer:
        for each in itertools.chain([table], tables):
            writer.write_table(each)


def _workbook(
    file: BinaryIO, first: "pd.DataFrame", pieces: Pieces, rows: int, about: Any, days: bool
) -> None:
    """XlsxWriter makes the workbook, and the table's rows take the place of one that stands in for
    them. Giving it each cell takes several times as long (benchmarks/export.py), and 16 digits."""
    shell = zipfile.ZipFile(_shell(first.columns, rows, about, days))
    table = "xl/worksheets/sheet1.xml"
    head, stand_in, tail = re.split(f'(<row r="{rows + 1}".*?</row>)', shell.read(table).decode())
    (date_style,) = set(re.findall(r' s="(\d+)"', stand_in))

    def texts(values: "pd.Index") -> Iterable[str]:
        if values.dtype.kind in "iuf" and np.isfinite(values).all():
            return [f"<c><v>{x!r}</v></c>" for x in values.tolist()]
        if values.dtype.kind != "M":
            return map(_cell, values)
        wall = values.tz_localize(None).to_numpy()
        serials = ((wall - _DAY_ZERO) / np.timedelta64(1, "D")).tolist()
        fits = (wall >= _FIRST_DAY) & (days or values.tz is None)  # a sheet knows no zones
        return [
            f'<c s="{date_style}"><v>{serial!r}</v></c>' if fit else _cell(text)
            for serial, fit, text in zip(serials, fits, _iso(values, days), strict=True)
        ]

    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for part in shell.namelist():
            if part != table:
                book.writestr(part, shell.read(part))
        huge = rows * first.shape[1] * _WIDEST_CELL > 2**31
        with book.open(table, "w", force_zip64=huge) as sheet:
            sheet.write(head.encode())
            numbers = itertools.count(2)
            for piece in pieces:
                parts = np.full((len(piece), piece.shape[1] + 2), "</row>", object)
                parts[:, 0] = [f'<row r="{next(numbers)}">' for _ in range(len(piece))]
                parts[:, 1:-1] = _cells(piece, texts)
                sheet.write("".join(parts.ravel().tolist()).encode())
            sheet.write(tail.encode())


def _cell(value: object) -> str:
    """A sheet has no infinity, and XML no control characters."""
    if isinstance(value, float) and math.isfinite(value):
        return f"<c><v>{float(value)!r}</v></c>"
    text = re.sub(r"[\0-\b\v-\x1f]", lambda found: f"_x{ord(found[0]):04X}_", escape(str(value)))
    return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>' if text else "<c/>"


def _shell(names: "pd.Index", rows: int, about: Mapping[str, object], days: bool) -> io.BytesIO:
    """All but the table's body. With `write_string`, no text becomes a formula or a link."""
    import xlsxwriter

    made = io.BytesIO()
    with xlsxwriter.Workbook(made, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "valign": "top"})
        date = book.add_format({"num_format": "yyyy-mm-dd" if days else "yyyy-mm-dd hh:mm:ss"})
        table = book.add_worksheet("Paths")
        for column, name in enumerate(names):
            table.write_string(0, column, str(name), bold)
        table.write_blank(rows, len(names) - 1, None, date)  # gives the sheet's size, and the style
        table.set_column(0, 1, 12 if days else 20)
        table.freeze_panes(1, 1)

        notes, wrapped = book.add_worksheet("About"), book.add_format({"text_wrap": True})
        notes.set_column(0, 0, 22)
        notes.set_column(1, 1, 110)
        for row, (label, value) in enumerate(about.items()):
            notes.write_string(row, 0, label, bold)
            text = str(value)
            for column, k in enumerate(range(0, len(text), _CELL_TEXT), 1):
                notes.write_string(row, column, text[k : k + _CELL_TEXT], wrapped)
    return made
