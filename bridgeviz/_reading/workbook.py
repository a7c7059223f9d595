"""The sheets of an xlsx or xls workbook, as grids of cells."""

import io
import re
import zipfile
from typing import TYPE_CHECKING

import pandas as pd

from bridgeviz._reading.arrow import Spend
from bridgeviz._reading.notes import TooLargeError
from bridgeviz._reading.text import MOST_CELLS

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

XLS = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<c(?:>|\s(?![^>]*\br=))")
_SHARED_TEXT = re.compile(rb"""\st=["']s["'][^>]*>\s*<[\w:]*v>(\d{1,9})""")


def check_size(archive: zipfile.ZipFile, spend: Spend) -> None:
    """Calamine fills the rectangle around a sheet's cells, and copies a shared text into each cell
    that uses it. It ends the process if memory runs out, so both are measured first."""
    spend(sum(member.file_size for member in archive.infolist()))
    shared = b"".join(archive.read(one) for one in archive.namelist() if "sharedStrings" in one)
    lengths = dict(enumerate(map(len, re.split(rb"</[\w:]*si>", shared))))
    for name in (one for one in archive.namelist() if one.endswith(".xml")):
        xml = archive.read(name)
        columns, height = set(), 0
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1])
            height = max(height, int(cell[2]))
        width = max(map(_column_number, columns), default=0)
        if _UNPLACED_CELL.search(xml):  # such a cell follows the one before, in its row
            rows = xml.split(b"</row>")
            width += max(row.count(b"<c") for row in rows)
            height = max(height, len(rows), *map(int, re.findall(rb"<row[^>]* r=.(\d+)", xml)))
        _refuse_beyond_limit(height * width)
        spend(sum(lengths.get(int(cell[1]), 0) for cell in _SHARED_TEXT.finditer(xml)))


def load(data: bytes) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def grid(book: "CalamineWorkbook", name: str) -> pd.DataFrame:
    """Indexed by row number. Whole numbers are ints, so that a name or a date has no ".0"."""
    sheet = book.get_sheet_by_name(name)
    _refuse_beyond_limit(sheet.height * sheet.width)
    rows = [
        [int(x) if isinstance(x, float) and x % 1 == 0 and abs(x) < 1e18 else x for x in row]
        for row in sheet.to_python()
    ]
    first = 1 + (sheet.start or (0, 0))[0]
    return pd.DataFrame(rows, range(first, first + len(rows)), dtype=object)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters.upper()[:9][::-1]))


def _refuse_beyond_limit(cells: int) -> None:
    if cells > MOST_CELLS:
        raise TooLargeError(
            f"A sheet is too large: it spans {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Save the table alone, as CSV."
        )
