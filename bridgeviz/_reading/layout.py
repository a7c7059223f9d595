"""Where the table lies in a grid or a frame, what its columns are called and what they hold."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from bridgeviz._reading.dates import is_clock, is_date
from bridgeviz._reading.notes import Notes, ReadError
from bridgeviz._reading.numerals import MISSING, is_number
from bridgeviz._reading.words import known


@dataclass(eq=False)
class Column:
    name: str  # unique in its table; the position, from 0, if the source has none
    label: str  # as written in the header
    group: str  # the ticker, where a second header row tells equal labels apart
    kind: str  # "number", "date", "clock", "text", or "" if empty
    cells: pd.Series


def kind(cell: object) -> str:
    text = str(cell).strip()
    if text.lower() in MISSING:
        return ""
    if is_number(text):
        return "number"
    return "clock" if is_clock(text) else "date" if is_date(text) else "text"


def sample(cells: pd.Series) -> pd.Series:
    return cells.iloc[:: len(cells) // 100 + 1]


def _column_kind(cells: pd.Series) -> str:
    if cells.dtype.kind in "iufM":
        return "" if cells.isna().all() else "date" if cells.dtype.kind == "M" else "number"
    counts = Counter(filter(None, map(kind, sample(cells))))
    if counts.total() < 10:
        counts = Counter(filter(None, map(kind, sample(cells[~cells.isin(MISSING)].dropna()))))
    return max(counts, key=lambda key: (counts[key], key != "text"), default="")


def from_grid(grid: pd.DataFrame, separator: str | None, notes: Notes) -> list[Column]:
    """The columns under the header, or none if the grid holds no rows of numbers."""
    top = grid.iloc[: max(20, min(400, 50_000 // max(grid.shape[1], 1)))]
    texts = [[str(cell).strip() for cell in row] for row in top.to_numpy()]
    kinds = [[kind(cell) for cell in row] for row in texts]
    filled = [row for row in kinds if "number" in row and row.count("") < len(row) - 1]
    if not filled:
        filled = [row for row in kinds if "date" in row] if len(top) < len(grid) else []
    usual = [Counter(filter(None, c)).most_common(1) for c in zip(*filled, strict=True)]
    typed = [at for at, top_kind in enumerate(usual) if top_kind and top_kind[0][0] != "text"]
    if not typed:
        return []
    anchor = max(typed, key=lambda at: (usual[at][0][0] == "date") * usual[at][0][1] // 2)
    anchor_kind = usual[anchor][0][0]
    start = next(at for at, row in enumerate(kinds) if row[anchor] == anchor_kind and row in filled)
    for at in range(start + 1, min(start + 5, len(texts) - 1)):  # details that looked like data
        if sum(map(known, texts[at])) > max(1, *(sum(map(known, row)) for row in texts[:at])):
            start = next((i for i in range(at, len(texts)) if kinds[i] in filled), start)
    while start and texts[start - 1][anchor][:1].isdigit() and "text" not in kinds[start - 1][1:]:
        start -= 1  # rows with missing values or a spoilt date
    while start and kinds[start - 1][anchor] == "date":
        start -= 1
    above = [at for at in range(start) if any(texts[at])]
    header = [
        at
        for at in above
        if (any(texts[at][1:]) and sum(bool(texts[at][i]) for i in typed) >= len(typed) / 2)
        or sum(map(known, texts[at])) > 1
    ]
    best = max(
        header, key=lambda at: (sum(map(known, texts[at])), len({*texts[at]}), at), default=-1
    )
    header = [best, *(at for at in header if 0 < abs(at - best) <= 2)] if header else []
    skipped = (f"Row {top.index[at]} is above the table and skipped: {_show(texts[at])}."
               for at in above if at != best)  # fmt: skip
    notes.add_rows("titles", "Rows above the table", list(skipped), caution=False)
    rows, body = [texts[at] for at in header], grid.iloc[start:]
    if rows and separator:
        width = 1 + max(at for row in rows for at, cell in enumerate(row) if cell)
        spill = body[(body.iloc[:, width:] != "").any(axis=1)]
        for number, row in zip(spill.index, spill.to_numpy(), strict=True):
            if kind(row[anchor]) == anchor_kind and "".join(row[width:]).strip():
                raise ReadError(
                    f"Row {number} has more cells than the header has names: {_show(list(row))}. "
                    f"Name every column, and quote values that hold {separator!r}."
                )
    return _columns(rows, [body[at] for at in body])


def _show(cells: list[str]) -> str:
    return repr(", ".join(filter(None, cells))[:100])


def from_frame(frame: pd.DataFrame) -> list[Column]:
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    levels = [level for level in levels if level.name is not None or level.dtype.kind != "i"
              or (len(level) and level.min() > 10**7)]  # fmt: skip
    rows = [
        [str(level.name or "index") if at == 0 else "" for level in levels]
        + [str(label).strip() for label in frame.columns.get_level_values(at)]
        for at in range(frame.columns.nlevels)
    ]
    rows.sort(key=lambda row: -sum(map(known, row[len(levels) :])))
    cells = []
    for values in [*levels, *(frame.iloc[:, at] for at in range(frame.shape[1]))]:
        array = values.array
        if isinstance(array.dtype, pd.PeriodDtype):
            array = array.to_timestamp()
        series = pd.Series(array, index=range(1, len(frame) + 1))
        cells.append(series if series.dtype.kind in "iufM" else series.astype(object))
    columns = _columns(rows, cells)
    if list(frame.columns) == list(range(frame.shape[1])):  # read with header=None
        for column in columns:
            column.label = ""
    return columns


def _columns(rows: list[list[str]], cells: list[pd.Series]) -> list[Column]:
    """`rows` are the header's rows, the one with the names first."""
    kinds = [_column_kind(column) for column in cells]
    labels, groups = list(rows[0]) if rows else [""] * len(cells), [""] * len(cells)
    numeric = [at for at, found in enumerate(kinds) if found == "number"]
    for row in rows[1:]:
        spread = [pd.Series(r).where(pd.Series(r) != "").ffill().fillna("") for r in (labels, row)]
        pairs = {(spread[0][at], spread[1][at]) for at in numeric}  # merged cells fill rightwards
        if len(pairs) == len(numeric) > len({label for label, _ in pairs}):
            for at in numeric:
                labels[at], groups[at] = spread[0][at], spread[1][at]
            break
    columns, seen = [], Counter[str]()
    for at, column in enumerate(cells):
        label = labels[at] or next((row[at] for row in rows if row[at]), "")
        name = f"{label} {groups[at]}".strip() or (f"unnamed {at}" if rows else str(at))
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        if label or kinds[at]:
            columns.append(Column(name, label, groups[at], kinds[at], column))
    return columns
