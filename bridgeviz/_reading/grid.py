"""From a path or a buffer to grids of cells: encodings, separators and workbooks."""

import codecs
import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from bridgeviz._reading.dates import is_date
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import is_number
from bridgeviz._reading.words import known

MOST_UNPACKED = 500 * 2**20
MOST_CELLS = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_PAGES = ["cp1252", "cp1250", "gb18030", "cp950", "cp1251", "cp932", "cp949", "iso8859_2"]
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}
_ADVICE = "Save the table as CSV, TSV or xlsx."


def grids(
    file: Any, encoding: str | None, sheet: str | int | None, notes: Notes
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """Each grid that may hold the table, indexed by row number, with how it was obtained."""
    if isinstance(file, str | os.PathLike):
        if re.match(r"\w\w+://|.*\n", str(file)):
            raise ReadError(f"file={str(file)[:80]!r}: must be a local path, not a URL or text.")
        data: Any = Path(file).expanduser().read_bytes()
    elif isinstance(file, bytes | bytearray | memoryview):
        data = bytes(file)
    elif hasattr(file, "read"):
        try:
            data = file.read()
        except UnicodeError as error:
            raise ReadError(f"{error}. Open the file in binary mode, or pass its path.") from None
    else:
        raise TypeError(f"file={file!r:.80}: must be a path, a buffer, a DataFrame or a Series")
    if isinstance(data, bytes):
        if data.startswith(b"PK\x03\x04"):
            yield from _sheets(data, sheet)
            return
        data, encoding = _decode(data, encoding, notes)
    if sheet is not None:
        raise ReadError(f"sheet={sheet!r}: only a workbook has sheets.", "sheet")
    grid, separator = _split(data, notes)
    yield grid, {"encoding": encoding, "separator": separator}


def _decode(data: bytes, encoding: str | None, notes: Notes) -> tuple[str, str]:
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise ReadError(f"The file is {kind}. {_ADVICE}")
    encoding = encoding or next((name for m, name in _MARKS.items() if data.startswith(m)), None)
    for name, zeros in (("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2])):
        if not encoding and 0.7 * len(zeros) < zeros.count(0) and any(data[:2000]):
            encoding = name
    if (
        not encoding
        and len(re.findall(rb"[\0-\x08\x0e-\x19]", data[:4096])) > len(data[:4096]) / 20
    ):
        raise ReadError(f"The file is binary, not a table. {_ADVICE}")
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except (UnicodeError, LookupError) as error:
        if encoding:
            cause = f"encoding={encoding!r} does not fit the file ({error})"
            raise ask(cause, "encoding", ["utf-8", "utf-16", *_PAGES]) from None
    encoding = _code_page(data[:100_000])
    notes.add(
        "encoding",
        f"The file is not valid UTF-8 and is read as {encoding}; encoding= changes that.",
    )
    return data.decode(encoding, "replace"), encoding


def _code_page(head: bytes) -> str:
    """The code page under which most column names are known. Digits are the same in all."""
    import charset_normalizer

    pages = _PAGES
    if re.search(rb"[\x80-\xff]{3}", head):  # more than the odd accent
        guess = charset_normalizer.from_bytes(head.rpartition(b"\n")[0], cp_isolation=pages).best()
        pages = [guess.encoding, *pages] if guess else pages

    def score(page: str) -> int:
        cells = re.split(r"[,;\t|\r\n]", head[:5000].decode(page, "replace"))
        return sum(known(cell) and "\ufffd" not in cell for cell in cells if not cell.isascii())

    return max([*pages, "utf-8"], key=score)


def _split(text: str, notes: Notes) -> tuple[pd.DataFrame, str]:
    text = text.lstrip("\ufeff").replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\n\x1a")
    if not text.strip():
        raise ReadError("The file is empty.")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|[\[{]\s*[\[{\"])", text[:1000], re.I):
        raise ReadError(f"The file is a web page, XML or JSON. {_ADVICE}")
    ends = text[: 10**6].split("\n")[:300] + text[-(10**6) :].split("\n")[-30:]

    def rows(separator: str) -> list[list[str]]:
        return [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in ends
        ]

    def score(separator: str) -> tuple[int, int]:
        heads = [[cell.strip() for cell in row[:20] + row[20:][-5:]] for row in rows(separator)]
        dated = [row for row in heads if any(map(is_number, row)) and len(row) > 1]
        whole = sum(all(other not in "".join(row) for other in "\t;|") for row in dated)
        return sum(any(map(is_date, row)) for row in dated) + whole, len(dated)

    try:
        scores = {separator: score(separator) for separator in "\t;|, "}
        # A rarer separator that fits most rows beats a comma, which may be a decimal mark.
        best = max(value[0] for value in scores.values())
        separator = next(key for key, value in scores.items() if value[0] >= best / 2)
        width = max(map(len, rows(separator))) + 1
        count = text.count("\n") + 1
        if width * count > MOST_CELLS + 2 * len(text):
            raise ReadError(f"The file is not a table: few of its rows have {width - 1:,} cells.")
        grid = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ReadError(f"The file has an unclosed quote or an overlong row: {cause}.") from None
    if len(grid) < count:
        joined = f"Line breaks inside quotes join {count - len(grid):,} line(s) to the row before."
        notes.add("line breaks", joined, caution=True)
    return grid.set_axis(range(1, len(grid) + 1)), separator


def _sheets(data: bytes, sheet: str | int | None) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > min(MOST_UNPACKED, 2**23 + 100 * len(data)):
            raise ReadError(f"The workbook unpacks to {size / 2**20:,.0f} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets}
        names = [name for name in pages if sheet in (None, name)]
        names = names or [name for at, name in enumerate(pages) if at == sheet]
        if not names:
            raise ask(f"sheet={sheet!r} is not in the workbook", "sheet", pages)
        for name in names:
            pages[name].reset_dimensions()  # the stated size is often wrong
            rows, width = {}, 0
            for number, row in enumerate(pages[name].iter_rows(values_only=True), 1):
                if row:
                    rows[number] = ["" if cell is None else cell for cell in row]
                    width = max(width, len(row))
                if width * len(rows) > MOST_CELLS or number > 2**20:
                    raise ReadError(f"The sheet {name!r} is too large. Save the table as CSV.")
            cells = [row + [""] * (width - len(row)) for row in rows.values()]
            yield pd.DataFrame(cells, list(rows), dtype=object), {"sheet": name, "sheets": [*pages]}
    except ReadError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        cause = f"The file is a damaged workbook or another kind of zip archive ({error!s:.100})"
        raise ReadError(f"{cause}. {_ADVICE}") from error
