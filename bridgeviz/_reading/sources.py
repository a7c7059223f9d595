"""From whatever the user passed to columns: paths, buffers, frames, archives and workbooks.

A file's kind is told from its first bytes, never from its name.
"""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from bridgeviz._reading import arrow, nested, text, time_columns, workbook
from bridgeviz._reading.layout import Column, from_frame, from_grid
from bridgeviz._reading.notes import Notes, ReadError, TooLargeError, ask

MB = 2**20
MOST_UNPACKED = 500 * MB
_MOST_LAYERS = 2  # as in a zip of gzipped files
_MOST_MEMBERS_TRIED = 20

_COMPRESSED = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_REFUSED = {
    rb"%PDF": "a PDF",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": "a 7z, RAR or tar archive",
}


@dataclass
class Source:
    """A table's columns, and where they came from."""

    columns: list[Column]
    notes: Notes = field(default_factory=Notes)
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None  # of a workbook, or the member of a zip
    sheets: list[str] = field(default_factory=list)
    earlier: object = None  # a frame's attrs["reading"]


Sheets = Mapping[str, Callable[[], Source]]


class _Allowance:
    """How much more a file may unpack to, in all its layers."""

    def __init__(self, packed: int) -> None:
        self.limit = min(MOST_UNPACKED, 8 * MB + 100 * packed)
        self.spent = 0

    def spend(self, size: int) -> None:
        self.spent += size
        if self.spent > self.limit:
            raise TooLargeError(
                f"The file unpacks to {self.spent // MB:,} MB or more, and the limit for one of "
                f"its size is {self.limit // MB:,} MB. Save the table as plain CSV."
            )


@dataclass(frozen=True)
class _Wanted:
    encoding: str | None
    sheet: str | int | None
    allowance: _Allowance
    date_format: str | None
    layers: int = 0  # of compression, removed so far

    def inside(self) -> "_Wanted":
        if self.layers == _MOST_LAYERS:
            raise ReadError("The file holds archives within archives. Unpack it first.")
        return replace(self, layers=self.layers + 1)

    def refuse_sheet(self) -> None:
        if self.sheet is not None:
            raise ReadError(
                f"sheet={self.sheet!r}: only a workbook, a zip or JSON has sheets.", "sheet"
            )


def load(
    file: object, encoding: str | None, sheet: str | int | None, date_format: str | None
) -> Source:
    frame = arrow.as_frame(file)
    if frame is not None:
        return _from_frame(frame)
    content = _content(file)
    request = _Wanted(encoding, sheet, _Allowance(len(content)), date_format)
    if isinstance(content, str):
        return _from_text(content, request)
    return _from_bytes(content, request)


def _content(file: object) -> bytes | str:
    if isinstance(file, str | os.PathLike):
        if re.match(r"\w\w+://|.*\n", str(file)):
            raise ReadError(f"file={str(file)[:80]!r}: must be a local path, not a URL or text.")
        return Path(file).expanduser().read_bytes()
    if isinstance(file, bytes | bytearray | memoryview):
        return bytes(file)
    if hasattr(file, "read"):
        try:
            return file.read()
        except UnicodeError as error:
            raise ReadError(f"{error}. Open the file in binary mode, or pass its path.") from None
    raise TypeError(f"file={file!r:.80}: must be a path, a buffer, a DataFrame or a Series")


def _from_frame(frame: pd.DataFrame) -> Source:
    return Source(from_frame(frame) if len(frame) else [], earlier=frame.attrs.get("reading"))


def _from_bytes(data: bytes, request: _Wanted) -> Source:
    for start, kind in _REFUSED.items():
        if re.match(start, data, re.DOTALL):
            raise ReadError(f"The file is {kind}. {text.ADVICE}")
    for start, unpack in _COMPRESSED.items():
        if re.match(start, data):
            allowance = request.allowance
            with _blaming("compressed file"), unpack(io.BytesIO(data)) as stream:  # type: ignore[operator]
                data = stream.read(allowance.limit - allowance.spent + 1)
            allowance.spend(len(data))
            return _from_bytes(data, request.inside())
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _blaming("workbook or zip archive"):
            archive = zipfile.ZipFile(io.BytesIO(data))
        if not any(name.startswith("xl/") for name in archive.namelist()):
            return _from_zip(archive, request)
        if "xl/workbook.bin" in archive.namelist():
            raise ReadError(f"The file is a binary workbook (xlsb). {text.ADVICE}")
        with _blaming("workbook"):
            workbook.check_size(archive, request.allowance.spend)
        return _from_workbook(data, request)
    if data.startswith(workbook.XLS):
        return _from_workbook(data, request)
    if data.startswith((arrow.PARQUET, *arrow.FEATHER)):
        request.refuse_sheet()
        return _from_frame(arrow.read_file(data, request.allowance.spend))
    return _from_text(data, request)


def _from_text(content: bytes | str, request: _Wanted) -> Source:
    notes, encoding = Notes(), request.encoding
    if isinstance(content, bytes):
        content, encoding = text.decode(content, encoding, notes)
    if nested.is_json(content):
        frames = nested.tables(content)
        tables = {name: partial(_from_frame, frame) for name, frame in frames.items()}
        return replace(_only_table(tables, request, "The JSON"), encoding=encoding)
    request.refuse_sheet()
    grid, separator = text.split(content, notes)
    return Source(from_grid(grid, separator, notes), notes, encoding, separator)


def _from_zip(archive: zipfile.ZipFile, request: _Wanted) -> Source:
    """The archive's one table. Beside it there may be a readme, or what a Mac adds."""
    inside = replace(request.inside(), sheet=None)

    def read(member: zipfile.ZipInfo) -> Source:
        request.allowance.spend(member.file_size)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile unpacks the other methods with no bound on the size
            raise ReadError("The zip archive uses an unusual compression. Unpack it first.")
        with _blaming("or encrypted zip archive"), archive.open(member) as stream:
            data = stream.read(member.file_size)
        return _from_bytes(data, inside)

    members = {
        member.filename: partial(read, member)
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    }
    return _only_table(members, request, "The zip archive")


def _only_table(members: Sheets, request: _Wanted, whole: str) -> Source:
    if request.sheet is not None or len(members) == 1:
        return _named_sheet(members, request.sheet or 0)
    if len(members) > _MOST_MEMBERS_TRIED:
        raise ask(f"{whole} holds {len(members):,} files or lists", "sheet", members)
    tables = list(_tables(members, request))
    if len(tables) > 1:
        raise ask(f"{whole} holds {len(tables)} tables", "sheet", [one.sheet for one in tables])
    if not tables:
        cause = f"{whole} holds no table of dates and numbers"
        raise ask(cause, "sheet", members) if members else ReadError(f"{cause}.")
    return tables[0]


def _from_workbook(data: bytes, request: _Wanted) -> Source:
    """The sheet that is asked for, or the first with a table."""

    def read(name: str) -> Source:
        with _blaming("workbook", Exception):
            grid, notes = workbook.grid(book, name), Notes()
        return Source(from_grid(grid, None, notes), notes)

    with _blaming("or encrypted workbook", Exception):
        book = workbook.load(data)
    sheets = {name: partial(read, name) for name in book.sheet_names}
    if request.sheet is not None or len(sheets) == 1:
        return _named_sheet(sheets, request.sheet or 0)
    for source in _tables(sheets, request):
        told = f"The sheet {source.sheet!r} is read; sheet= picks another."
        source.notes.add("sheet", told, caution=True)
        return source
    return _named_sheet(sheets, 0)  # whose error says what it lacks


def _named_sheet(sheets: Sheets, sheet: str | int) -> Source:
    name = sheet if isinstance(sheet, str) else dict(enumerate(sheets)).get(sheet)
    if name is None or name not in sheets:
        raise ask(f"sheet={sheet!r} is not in the file", "sheet", sheets)
    return replace(sheets[name](), sheet=name, sheets=list(sheets))


def _tables(sheets: Sheets, request: _Wanted) -> Iterator[Source]:
    """Those of the sheets that have dates and numbers."""
    for name in sheets:
        try:
            source = _named_sheet(sheets, name)
            dates = time_columns.date_column(source.columns, request.date_format)
        except TooLargeError:
            raise
        except ReadError:
            continue
        has_numbers = any(one.kind == "number" and one is not dates for one in source.columns)
        if has_numbers and len(dates.cells) > 1:
            yield source


@contextmanager
def _blaming(kind: str, *errors: type[Exception]) -> Iterator[None]:
    """Report the errors of an unpacking library as damage to the file."""
    errors += (OSError, EOFError, ValueError, RuntimeError)
    errors += (zlib.error, lzma.LZMAError, zipfile.BadZipFile)
    try:
        yield
    except ReadError:
        raise
    except BaseException as error:
        if not isinstance(error, errors) and type(error).__name__ != "PanicException":  # Rust's
            raise
        raise ReadError(f"The file is a damaged {kind} ({error!s:.100}). {text.ADVICE}") from error
