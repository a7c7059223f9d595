"""Numbers as people write them. For speed, a column is handled as one text, a cell to a line."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading.notes import ask

# fmt: off
_MARKERS = {
    "", ".", "..", "...", "-", "--", "---", "----", "–", "—", "?", "*", "***", "****", "*****",
    "na", "n/a", "n.a.", "n/d", "nd", "nan", "nat", "null", "none", "nil", "missing", "#n/a",
    "<na>", "NaN", "NaT", "None",
}
# fmt: on
MISSING = _MARKERS | {marker.upper() for marker in _MARKERS}
_CURRENCY = re.compile(
    r"(?:US|HK|NT|[RAC])\$|[$€£¥₹₩₽₺₿%元円]|zł|Rs\.?|USDT?|EUR|GBP|CHF|PLN|BRL|CNY|JPY|INR|CAD|AUD"
)
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    """A number with this decimal mark."""
    between = f"[{_OTHER_MARK[mark]} ']"
    indian = rf"(?:{between}\d\d)*{between}\d{{3}}"  # 12,34,567
    thousands = rf"(?:{between}\d{{3}})+"  # 1,234,567
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{indian}|{thousands}))"
    return rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"


_VALID = {mark: _pattern(mark) for mark in ".,"}
_NUMBER = re.compile("|".join(_VALID.values()))


class Numbers(NamedTuple):
    values: Array  # NaN where there is no finite number
    unreadable: list[int]  # the positions of cells that are neither numbers nor marked as missing


def lines(cells: Iterable[object]) -> str:
    """The cells, stripped, one to a line."""
    text = "\n".join([str(cell).strip().replace("\n", " ") for cell in cells])
    return unicodedata.normalize("NFKC", text)


def is_number(cell: str) -> bool:
    if len(cell) >= 60:
        return False
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_bare(lines([cell]))))


def to_numbers(cells: pd.Series, mark: str) -> Numbers:
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float, na_value=np.nan, copy=True)
        absent = np.isnan(values)
    else:
        raw = cells.to_numpy(object)
        values = _plain_numbers(raw, mark)
        if values is None:
            absent = (cells.isna() | cells.isin(MISSING)).to_numpy(copy=True)
            values = np.full(len(raw), np.nan)
            values[~absent] = _parse(raw[~absent], mark)
        else:
            absent = np.zeros(len(raw), bool)
        for row in np.flatnonzero(np.isnan(values) & ~absent):
            absent[row] = str(raw[row]).strip().lower() in MISSING
    values[np.isinf(values)] = np.nan
    return Numbers(values, np.flatnonzero(np.isnan(values) & ~absent).tolist())


def rough_numbers(cells: pd.Series) -> Array:
    """The values before the file's decimal mark is settled, under the mark that reads the most."""
    values, unreadable = to_numbers(cells, ".")
    if unreadable:
        with_comma = to_numbers(cells, ",")
        if len(with_comma.unreadable) < len(unreadable):
            return with_comma.values
    return values


def decimal_mark(used: list[pd.Series], others: list[pd.Series], *, trust_point: bool) -> str:
    """The mark that the cells prove: those that are `used`, or failing them the `others`.

    `trust_point` says that 1.234 may be taken at face value if nothing proves it.
    """
    samples = [cells.iloc[:: len(cells) // 1000 + 1] for cells in used]
    if mark := _proved_mark(_written(samples)):
        return mark
    text = _written(used)
    if mark := _proved_mark(text):
        return mark
    doubtful = re.search(r"(?m)^[+-]?\d+([.,])\d{3}$", text)
    if not doubtful:
        return "."
    if mark := _proved_mark(_written(others)):
        return mark
    # 998 beside 1.002 suggests a thousand.
    straddles = re.search(r"(?m)^\d{3}$", text) and not re.search(r"(?m)^\d{3}\.", text)
    if doubtful[1] == "." and trust_point and not straddles:
        return "."
    cause = f"Nothing in the file shows whether {doubtful[0]} has a decimal or a thousands mark"
    raise ask(cause, "decimal", ".,")


def _proved_mark(text: str) -> str | None:
    """A number proves a mark if it is valid with that one and not with the other."""
    proofs = {
        mark: re.findall(rf"(?m)^(?!{_VALID[other]}$){_VALID[mark]}$", text)
        for mark, other in _OTHER_MARK.items()
    }
    rarer, commoner = sorted(proofs, key=lambda mark: len(proofs[mark]))
    if len(proofs[rarer]) > len(proofs[commoner]) / 10:
        cause = f"The file mixes decimal marks, as in {proofs['.'][0]} and {proofs[','][0]}"
        raise ask(cause, "decimal", ".,")
    return commoner if proofs[commoner] else None


def _written(columns: list[pd.Series]) -> str:
    """The cells that are text: numbers that a workbook or a frame holds say nothing of marks."""
    texts = [cells.tolist() for cells in columns if cells.dtype.kind not in "iuf"]
    return _bare(lines(cell for cells in texts for cell in cells if isinstance(cell, str)))


def _bare(text: str) -> str:
    """Without currency signs, and with any kind of minus as a leading hyphen."""
    if not re.search(r"[^\d\n.,eE+-]|-$", text, re.M):
        return text
    text = _CURRENCY.sub("", text).replace("−", "-").replace("–", "-").replace("’", "'")
    if " " in text:
        text = "\n".join(map(str.strip, text.split("\n"))).replace("- ", "-")
    return re.sub(r"(?m)^\( ?(.{1,40}?) ?\)$|^(\d.{0,40})-$", r"-\1\2", text)  # (1.5) and 1.5-


def _plain_numbers(raw: np.ndarray, mark: str) -> Array | None:
    """The values, if Python's `float` reads every cell. That is the quick and common case."""
    if mark == "." or not len(raw):
        with suppress(ValueError, TypeError, OverflowError):
            return raw.astype(float)
    return None


def _parse(raw: np.ndarray, mark: str) -> Array:
    values = _plain_numbers(raw, mark)
    if values is not None:
        return values
    cells = (cell if isinstance(cell, str) else str(cell).replace(".", mark) for cell in raw)
    text = re.sub(rf"(?m)^(?!{_VALID[mark]}$).*", "nan", _bare(lines(cells)))
    for between_thousands in (_OTHER_MARK[mark], " ", "'"):
        text = text.replace(between_thousands, "")
    return np.array(text.replace(",", ".").split("\n"), dtype=object).astype(float)
