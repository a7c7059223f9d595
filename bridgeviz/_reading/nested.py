"""The tables inside JSON, however they are wrapped, each under the keys that lead to it.

rows as lists     [[time, 1.5], ...], with their names in a first row or in a list beside them
rows as objects   [{"t": time, "c": 1.5}, ...], or one to a line
keyed by time     {time: {"close": 1.5}, ...}, {time: 1.5, ...} or {"close": {time: 1.5, ...}}
columns           {"t": [time, ...], "c": [1.5, ...]}, at any depths
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._reading.dates import is_date
from bridgeviz._reading.notes import ReadError
from bridgeviz._reading.text import ADVICE, MOST_CELLS

Keys = tuple[str, ...]

_DEEPEST = 32  # services nest up to seven deep
_FEW = 20  # a longer list holds rows, and is not searched for more tables


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:[\[{]\s*[\[\]{}"]|\[\d+,)', _bare(text[:1000])))


def _bare(text: str) -> str:
    """Without a byte-order mark, lines of comment and Markdown's fences."""
    return re.sub(r"(?m)^(?:```|//).*", "", text.lstrip("\ufeff"))


def tables(text: str) -> dict[str, pd.DataFrame]:
    found, columns = {}, defaultdict[object, dict[Keys, Any]](dict)
    parts = dict(_parts(_parse(_bare(text)), ()))
    for keys, part in parts.items():
        if isinstance(part, pd.DataFrame):
            found[keys] = _labelled(part, keys, parts)
        else:  # columns belong together if they have the same rows
            columns[tuple(part) if isinstance(part, dict) else len(part)][keys] = part
    for group in columns.values():
        frame = pd.DataFrame(dict(zip(_short_names(list(group)), group.values(), strict=True)))
        if len(group) > 1 or isinstance(next(iter(group.values())), dict):
            found[next(iter(group))] = frame
    return {"/".join(keys): _with_whole_keys(frame) for keys, frame in found.items()}


def _parse(text: str) -> Any:
    marks = re.sub(r'"(?:[^"\\]++|\\.?)*+"?', "", text).encode(errors="replace")
    brackets = np.frombuffer(re.sub(rb"[^\[\]{}]+", b"", marks), np.uint8)
    if marks.count(b",") + len(brackets) // 2 > MOST_CELLS:
        raise ReadError(f"The JSON holds more than {MOST_CELLS:,} values. {ADVICE}")
    if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max() > _DEEPEST:
        raise ReadError(f"The JSON is nested more than {_DEEPEST} deep. {ADVICE}")
    documents, decoder, at = [], json.JSONDecoder(), 0
    try:
        while start := re.compile(r"\S").search(text, at):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
    except ValueError as error:
        raise ReadError(f"The file is damaged JSON ({error!s:.100}). {ADVICE}") from None
    return documents[0] if len(documents) == 1 else documents


def _parts(node: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    """Each set of rows, as a frame, and each column, as the list or dict that it is."""
    if not _is_nested(node) or not node:
        return
    is_list = isinstance(node, list)
    items = node if is_list else list(node.values())
    if is_list or all(key.isdecimal() or is_date(key) for key in islice(node, _FEW)):
        if not any(map(_is_nested, items)):
            yield keys, node
            return
        rows = {key: row for key, row in _children(node) if _is_nested(row) and row}
        if len({type(row) for row in rows.values()}) == 1:
            yield keys, _frame(list(rows.values()), None if is_list else list(rows))
        if len(items) > _FEW:
            return
    for key, child in _children(node):
        if not (is_list and isinstance(child, list) and not any(map(_is_nested, child))):
            yield from _parts(child, (*keys, str(key)))


def _is_nested(node: Any) -> bool:
    return isinstance(node, list | dict)


def _children(node: Any) -> Iterator[tuple[Any, Any]]:
    return enumerate(node) if isinstance(node, list) else iter(node.items())


def _cells(row: Any, keys: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    for key, cell in _children(row):
        if isinstance(cell, dict):
            yield from _cells(cell, (*keys, key))
        elif not isinstance(cell, list):
            yield (*keys, key), cell


def _frame(rows: list[Any], index: list[str] | None) -> pd.DataFrame:
    cells = [dict(_cells(row)) for row in rows]
    paths = list(dict.fromkeys(path for row in cells for path in row))
    if len(paths) * len(rows) > MOST_CELLS:
        raise ReadError(f"The JSON is not a table: few of its rows have {len(paths):,} cells.")
    columns = ([row.get(path) for row in cells] for path in paths)
    return pd.DataFrame(dict(zip(_short_names(paths), columns, strict=True)), index)


def _short_names(paths: list[Any]) -> list[Any]:
    """The last key of each, or all of its keys if another ends alike."""
    uses = Counter(path[-1:] for path in paths)
    return [p[-1] if p and uses[p[-1:]] == 1 else " ".join(map(str, p)) for p in paths]


def _labelled(frame: pd.DataFrame, keys: Keys, parts: dict[Keys, Any]) -> pd.DataFrame:
    """Rows as lists, with the names and the index that stand beside them or in the first row."""
    if frame.empty or list(frame) != list(range(frame.shape[1])):
        return frame
    index = parts.get((*keys[:-1], "index"))
    if isinstance(index, list) and len(index) == len(frame):
        frame.index = pd.Index(index)
    for key in "columns", "column_names", "fields":
        names = parts.get((*keys[:-1], key))
        if isinstance(names, list) and len(names) == frame.shape[1]:
            return frame.set_axis(names, axis=1)
    first = list(frame.iloc[0])
    if all(isinstance(cell, str) and not cell[:1].isdigit() for cell in first):
        return frame.iloc[1:].set_axis(first, axis=1)
    return frame


def _with_whole_keys(frame: pd.DataFrame) -> pd.DataFrame:
    """JSON writes row numbers and Unix times as text when they are keys."""
    if all(isinstance(key, str) and key.isdecimal() and len(key) < 19 for key in frame.index):
        frame.index = frame.index.astype(np.int64)
    return frame
