"""Numbers as people write them. A column is handled as one text, a cell to a line, for speed."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading.notes import ask

_MARKERS = ". .. ... - -- --- – — ? * na n/a n.a. n/d nd nan nat null none nil missing #n/a <na>"
MISSING = frozenset(
    form for word in ["", *_MARKERS.split(), "NaN", "NaT", "None"] for form in (word, word.upper())
)
_CURRENCY = re.compile(
    r"(?:US|HK|NT|[RAC])\$|[$€£¥₹₩₽₺₿%元円]|zł|Rs\.?|USDT?|EUR|GBP|CHF|PLN|BRL|CNY|JPY|INR|CAD|AUD"
)
_VALID = {
    mark: rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group} ']\d\d)*[{group} ']\d{{3}}|"
    rf"(?:[{group} ']\d{{3}})+))(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    for mark, group in (".,", ",.")
}
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile("|".join(_VALID.values()))


def lines(cells: Iterable) -> str:
    """The cells, stripped, one to a line."""
    text = "\n".join([str(cell).strip().replace("\n", " ") for cell in cells])
    return unicodedata.normalize("NFKC", text)


def _bare(text: str) -> str:
    """Without currency signs, and with any kind of minus as a leading hyphen."""
    if re.search(r"[^\d\n.,eE+-]|-$", text, re.M):
        text = _CURRENCY.sub("", text).replace("−", "-").replace("–", "-").replace("’", "'")
        if " " in text:
            text = "\n".join(map(str.strip, text.split("\n"))).replace("- ", "-")
        text = re.sub(r"(?m)^\( ?(.{1,40}?) ?\)$|^(\d.{0,40})-$", r"-\1\2", text)
    return text


def is_number(cell: str) -> bool:
    return len(cell) < 60 and bool(
        _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_bare(lines([cell])))
    )


def _written(cells: pd.Series) -> str:
    """The cells that are text: numbers that a workbook or a frame holds say nothing of marks."""
    if cells.dtype.kind in "iuf":
        return ""
    return _bare(lines(cell for cell in cells.tolist() if isinstance(cell, str)))


def decimal_mark(used: list[pd.Series], others: list[pd.Series], *, point: bool) -> str:
    """The mark that the cells prove. `point` says that 1.234 may be taken at face value."""
    for columns in ([cells.iloc[:: len(cells) // 1000 + 1] for cells in used], used, others):
        text = "\n".join(map(_written, columns))
        proof = {
            mark: re.findall(rf"(?m)^(?!{_VALID[_OTHER[mark]]}$){_VALID[mark]}$", text)
            for mark in ".,"
        }
        few, many = sorted(".,", key=lambda mark: len(proof[mark]))
        if len(proof[few]) > len(proof[many]) / 10:
            cause = f"The file mixes decimal marks, as in {proof['.'][0]} and {proof[','][0]}"
            raise ask(cause, "decimal", ".,")
        if proof[many]:
            return many
        if columns is used:
            own = text
            doubtful = re.search(r"(?m)^[+-]?\d+([.,])\d{3}$", text)
            if not doubtful:
                return "."
    assert doubtful
    straddles = re.search(r"(?m)^\d{3}$", own) and not re.search(r"(?m)^\d{3}\.", own)  # 998, 1.002
    if doubtful[1] == "." and point and not straddles:
        return "."
    cause = f"Nothing in the file shows whether {doubtful[0]} has a decimal or a thousands mark"
    raise ask(cause, "decimal", ".,")


def to_numbers(cells: pd.Series, mark: str) -> tuple[Array, list[int]]:
    """The values, and the positions of cells that are neither numbers nor missing markers."""
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float, na_value=np.nan, copy=True)
        absent = np.isnan(values)
    else:
        raw = cells.to_numpy(object)
        absent = (cells.isna() | cells.isin(MISSING)).to_numpy(copy=True)
        values = np.full(len(raw), np.nan)
        values[~absent] = _parse(raw[~absent], mark)
        for at in np.flatnonzero(np.isnan(values) & ~absent):
            absent[at] = str(raw[at]).strip().lower() in MISSING
    values[np.isinf(values)] = np.nan
    return values, np.flatnonzero(np.isnan(values) & ~absent).tolist()


def _parse(raw: np.ndarray, mark: str) -> Array:
    if mark == "." or not len(raw):
        try:
            return raw.astype(float)
        except (ValueError, TypeError, OverflowError):
            pass
    text = _bare(lines(c if isinstance(c, str) else str(c).replace(".", mark) for c in raw))
    text = re.sub(rf"(?m)^(?!{_VALID[mark]}$).*", "nan", text)
    for group in (_OTHER[mark], " ", "'"):
        text = text.replace(group, "")
    return np.array(text.replace(",", ".").split("\n"), dtype=object).astype(float)
