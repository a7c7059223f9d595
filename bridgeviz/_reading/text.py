"""From the bytes of a text file to a grid of cells: encodings, comments and separators."""

import codecs
import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from bridgeviz._reading import words
from bridgeviz._reading.dates import is_date
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import is_number

MOST_CELLS = 20_000_000  # as strings, they take over 1 GB
ADVICE = "Save the table as CSV, TSV or xlsx."

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1252", "cp1250", "gb18030", "cp950", "cp1251", "cp932", "cp949", "iso8859_2"]
_RARE_SEPARATORS = "\t;|"
# A line that starts with # or %, unless that is part of a first cell such as #AAPL or #N/A.
_COMMENT = re.compile(r'\n[ "]*[#%](?![A-Z./]+"?[,;\t]"?\d)[^\n]*')
_COMMENT_AFTER_NUMBER = re.compile(r'(?m)(?<=\d) +# [^\W\d][^\n",;\t]*$')
_CONTROLS = 1 / 20  # the share of control bytes above which a file is binary; random ones have 1/12
_LATIN = 0.7  # in a table in UTF-16, at least this share of the characters have a high byte of 0
_LINES_ABOVE = 2000  # the most that are searched for a header among comments


def decode(data: bytes, encoding: str | None, notes: Notes) -> tuple[str, str]:
    """The text and its encoding: the one given, else the one marked, UTF-8, or a code page."""
    encoding = encoding or _marked_encoding(data[:2000])
    head = data[:4096]
    if not encoding and len(re.findall(rb"[\0-\x08\x0e-\x19]", head)) > len(head) * _CONTROLS:
        raise ReadError(f"The file is binary, not a table. {ADVICE}")
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except (UnicodeError, LookupError) as error:
        if encoding:
            cause = f"encoding={encoding!r} does not fit the file ({error})"
            raise ask(cause, "encoding", ["utf-8", "utf-16", *_CODE_PAGES]) from None
    encoding = _code_page(data[:100_000])
    told = f"The file is not valid UTF-8 and is read as {encoding}; encoding= changes that."
    notes.add("encoding", told)
    return data.decode(encoding, "replace"), encoding


def split(text: str, notes: Notes) -> tuple[pd.DataFrame, str]:
    """A grid of strings whose index counts lines from 1, and the separator of its cells."""
    text = text.lstrip("\ufeff").replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise ReadError("The file is empty.")
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text[:1000], re.I):
        raise ReadError(f"The file is a web page or XML. {ADVICE}")
    text, comments = _without_comments(text.rstrip("\n\x1a"))
    try:
        separator = _separator(_first_and_last_lines(text))
        text = _with_commented_header(text, comments, separator)
        body = text.lstrip("\n")
        grid = _cells(body.rstrip("\n"), separator, notes)
    except (csv.Error, pd.errors.ParserError) as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ReadError(f"The file has an unclosed quote or an overlong row: {cause}.") from None
    if comments:
        notes.add("comments", f"Lines of comment, which are skipped: {len(comments):,}.")
    grid.index += 1 + len(text) - len(body)
    return grid, separator


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if any(head) and high_bytes.count(0) > _LATIN * len(high_bytes):
            return encoding
    return None


def _code_page(head: bytes) -> str:
    """The code page under which most column names are known. Digits are the same in all."""
    import charset_normalizer

    pages = _CODE_PAGES
    if re.search(rb"[\x80-\xff]{3}", head):  # more than the odd accent
        guess = charset_normalizer.from_bytes(head.rpartition(b"\n")[0], cp_isolation=pages).best()
        if guess:
            pages = [guess.encoding, *pages]

    def known_names(page: str) -> int:
        cells = re.split(r"[,;\t|\r\n]", head[:5000].decode(page, "replace"))
        telling = [cell for cell in cells if not cell.isascii() and "\ufffd" not in cell]
        return sum(map(words.is_known, telling))

    return max([*pages, "utf-8"], key=known_names)


def _without_comments(text: str) -> tuple[str, dict[int, str]]:
    """The text with its lines of comment left blank, and those by their position from 0."""
    if "#" not in text and "%" not in text:
        return text, {}
    text = "\n" + _COMMENT_AFTER_NUMBER.sub("", text)
    comments = {}
    line, counted_to = 0, 0
    for match in _COMMENT.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        comments[line] = match[0][1:]
    text = _COMMENT.sub("\n", text)[1:] if comments else text[1:]
    if not text.strip():
        raise ReadError("The file holds nothing but comments.")
    return text, comments


def _with_commented_header(text: str, comments: dict[int, str], separator: str) -> str:
    """If the data have no header and one of the comments just above is theirs, restore it.

    It must have a name for each cell, and read like names rather than prose. It is removed from
    `comments`.
    """
    if not comments:
        return text
    lines = text.split("\n", _LINES_ABOVE)
    for position, line in enumerate(lines[:_LINES_ABOVE]):
        cells = _row(line, separator)
        values = [cell for cell in cells if is_number(cell) or is_date(cell)]
        if len(values) < 2:
            continue
        above = range(position - 1, max(position - 6, -1), -1)
        headers = []
        for other in above:
            if other in comments:
                bare = re.sub(r"[#%]+ *", "", comments[other], count=1)
                if _names_cells(_row(bare, separator), cells, separator):
                    headers.append((other, bare))
            elif len(_row(lines[other], separator)) >= len(cells):  # a header in the open
                break
        if headers:
            other, lines[other] = headers[-1]  # a row of units follows the names
            del comments[other]
            return "\n".join(lines)
        if len(values) > len(cells) / 2:
            break
    return text


def _names_cells(names: list[str], cells: list[str], separator: str) -> bool:
    if len(names) != len(cells) or any(map(is_date, names)):
        return False
    if separator == " ":  # any sentence of the right length would fit
        return words.is_time(names[0]) or any(map(words.is_pattern, names))
    return any(map(words.is_time, names)) or not any(" " in name for name in names)


def _first_and_last_lines(text: str) -> list[str]:
    text = text.strip("\n")
    return text[: 10**6].split("\n")[:300] + text[-(10**6) :].split("\n")[-30:]


def _row(line: str, separator: str) -> list[str]:
    """The cells of one line, up to the last that is filled."""
    cells = [cell.strip() for cell in _raw_row(line, separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _raw_row(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _separator(lines: list[str]) -> str:
    """The separator that cuts the most lines into whole dates and numbers."""

    def score(separator: str) -> int:
        total = 0
        for line in lines:
            row = _raw_row(line, separator)
            cells = [cell.strip() for cell in row[:20] + row[20:][-5:]]
            if len(cells) > 1 and any(map(is_number, cells)):
                total += any(map(is_date, cells))
                total += not any(other in "".join(cells) for other in _RARE_SEPARATORS)
        return total

    scores = {separator: score(separator) for separator in _RARE_SEPARATORS + ", "}
    # A rarer separator that fits most rows beats a comma, which may be a decimal mark.
    return next(one for one in scores if scores[one] >= max(scores.values()) / 2)


def _cells(text: str, separator: str, notes: Notes) -> pd.DataFrame:
    sample = _first_and_last_lines(text)
    width = max(len(_raw_row(line, separator)) for line in sample) + 1
    line_count = text.count("\n") + 1
    if width * line_count > MOST_CELLS + 2 * len(text):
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
    if not isinstance(grid.index, pd.RangeIndex):  # pandas makes an index of a first row's excess
        raise csv.Error("see its first line")
    if len(grid) < line_count:
        joined = line_count - len(grid)
        told = f"Line breaks inside quotes join {joined:,} line(s) to the row before."
        notes.add("line breaks", told, caution=True)
    elif separator == " " and len(grid) == line_count:
        usual_width = Counter(len(line.split()) for line in sample if line).most_common(1)[0][0]
        _align_short_rows(grid, text, min(usual_width, width))
    return grid


def _align_short_rows(grid: pd.DataFrame, text: str, width: int) -> None:
    """In columns lined up with spaces, a blank cell shows only in where the later ones end."""
    is_full = grid[max(width - 1, 0)].to_numpy() != ""
    if is_full.all() or not is_full.any():
        return
    lines, full_rows = text.split("\n"), np.flatnonzero(is_full)
    for row in np.flatnonzero(~is_full):
        nearest = full_rows[max(int(np.searchsorted(full_rows, row)) - 1, 0)]
        ends = [cell.end() for cell in re.finditer(r"\S+", lines[nearest])]
        cells = {cell.end(): cell[0] for cell in re.finditer(r"\S+", lines[row])}
        has_holes = list(cells) != ends[: len(cells)]
        if has_holes and cells.keys() <= set(ends) and len(ends) == width:
            grid.iloc[row, :width] = [cells.get(end, "") for end in ends]
