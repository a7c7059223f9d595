"""Where the table lies in a grid or a frame, what its columns are called and what they hold."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading import words
from bridgeviz._reading.dates import DURATION, is_clock, is_date
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import MISSING, is_number, rough_numbers

Kind = Literal["number", "date", "clock", "text", ""]  # "" is an empty cell or column

_TOP_ROWS, _TOP_CELLS = (20, 400), 50_000  # the header is sought in so many, which bounds the wait


@dataclass(eq=False)
class Column:
    name: str  # unique in its table; the position, from 0, if the table has no header
    label: str  # as written in the header
    kind: Kind
    cells: pd.Series  # indexed by the number of the row in the source
    group: str = ""  # the ticker, where a second header row tells equal labels apart
    is_bare_index: bool = False  # a frame's index of integers with no name: no series of values

    @cached_property
    def sample(self) -> pd.Series:
        """About a hundred of the cells that are filled, evenly spread."""
        return _filled_sample(self.cells)

    @cached_property
    def sample_numbers(self) -> Array:
        numbers = rough_numbers(self.sample)
        return numbers[~np.isnan(numbers)]

    @property
    def varies(self) -> bool:
        return self.sample.nunique() > 1

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, but for the odd cell of a footer."""
        if self.kind != "number":
            return False
        return int(np.count_nonzero(self.sample_numbers % 1)) < len(self.sample_numbers) / 5

    def without(self, markers: set[str]) -> Self:
        """With the cells that hold one of these texts left blank."""
        if not markers or _typed_kind(self.cells):
            return self
        cells = self.cells.mask(self.cells.astype(str).str.strip().isin(markers), "")
        return replace(self, cells=cells, kind=_column_kind(cells))

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, cells=self.cells.iloc[rows])


class _Row(NamedTuple):
    number: int
    texts: list[str]
    kinds: list[Kind]

    @property
    def known_names(self) -> int:
        return sum(map(words.is_known, self.texts))


def find(columns: list[Column], name: object, option: str, choices: list[Column]) -> Column:
    """The column that the user means by `name`, which they passed as `option`."""
    for fold in (str, words.plain):
        found = [column for column in columns if fold(column.name) == fold(str(name).strip())]
        if len(found) == 1:
            return found[0]
    raise ask(f"{option}: there is no column {name!r}", option, names(choices))


def names(columns: list[Column]) -> list[str]:
    return [column.name for column in columns]


def from_grid(grid: pd.DataFrame, separator: str | None, notes: Notes) -> list[Column]:
    """The columns under the header, or none if the grid holds no rows of numbers."""
    top = grid.iloc[: max(_TOP_ROWS[0], min(_TOP_ROWS[1], _TOP_CELLS // max(grid.shape[1], 1)))]
    rows = []
    for number, cells in zip(top.index, top.to_numpy(), strict=True):
        texts = [str(cell).strip() for cell in cells]
        rows.append(_Row(number, texts, [_kind(text) for text in texts]))
    data = [
        row for row in rows if "number" in row.kinds and len(row.kinds) - row.kinds.count("") > 1
    ]
    if not data and len(top) < len(grid):  # the values may start further down
        data = [row for row in rows if "date" in row.kinds]

    # The anchor is the column that shows best where the data start: their dates, if they have any.
    counts = [Counter(filter(None, kinds)) for kinds in zip(*(r.kinds for r in data), strict=True)]
    usual = [count.most_common(1)[0][0] if count else "" for count in counts]
    typed = [position for position, kind in enumerate(usual) if kind not in ("", "text")]
    if not typed:
        return []
    anchor = max(typed, key=lambda at: counts[at]["date"] // 2 if usual[at] == "date" else 0)
    start = _first_data_row(rows, data, anchor, usual[anchor])

    above = [row for row in rows[:start] if any(row.texts)]
    header = _header_rows(above, typed, separator)
    titles = [
        f"Row {row.number} is above the table and skipped: {_show(row.texts)}."
        for row in above
        if not header or row is not header[0]
    ]
    notes.add_rows("titles", "Rows above the table", titles, caution=False)
    body = grid.iloc[start:]
    labels = [_over_its_cells(row.texts, usual, typed[-1], separator) for row in header]
    if labels and separator:
        _refuse_long_rows(body, labels, anchor, usual[anchor], separator)
    return _columns(labels, [body[position] for position in body])


def from_frame(frame: pd.DataFrame) -> list[Column]:
    """The levels of the index, then the columns."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    if len(levels) == 1 and _is_bare(levels[0]) and not levels[0].max() >= 1000:
        levels = []  # it only counts the rows
    header = []
    for depth in range(frame.columns.nlevels):
        over_index = [str(level.name or "index") if depth == 0 else "" for level in levels]
        over_columns = [str(label).strip() for label in frame.columns.get_level_values(depth)]
        header.append(over_index + over_columns)
    header.sort(key=lambda row: sum(map(words.is_known, row[len(levels) :])), reverse=True)

    cells = []
    for values in [*levels, *(frame.iloc[:, position] for position in range(frame.shape[1]))]:
        series = pd.Series(values.array, index=range(1, len(frame) + 1))
        cells.append(series if _typed_kind(series) else series.astype(object))
    columns = _columns(header, cells)
    for column, level in zip(columns, levels, strict=False):
        column.is_bare_index = _is_bare(level)
    if list(frame.columns) == list(range(frame.shape[1])):  # read with header=None
        for column in columns:
            column.label = ""
    return columns


def _is_bare(level: pd.Index) -> bool:
    return level.name is None and level.dtype.kind == "i"


def _kind(cell: object) -> Kind:
    text = str(cell).strip()
    if text.lower() in MISSING:
        return ""
    if is_number(text) and not (len(text) == 17 and is_date(text)):  # digits down to milliseconds
        return "number"
    if is_clock(text):
        return "clock"
    return "date" if is_date(text) or DURATION.match(text) else "text"


def _typed_kind(cells: pd.Series) -> Kind:
    if cells.dtype.kind in "Mm" or isinstance(cells.dtype, pd.PeriodDtype):
        return "date"
    return "number" if cells.dtype.kind in "iuf" else ""


def _filled_sample(cells: pd.Series) -> pd.Series:
    def filled(cells: pd.Series) -> pd.Series:
        return cells.dropna() if _typed_kind(cells) else cells[~cells.isin(MISSING)].dropna()

    def spread(cells: pd.Series) -> pd.Series:
        return cells.iloc[:: len(cells) // 100 + 1]

    sample = filled(spread(cells))
    return sample if len(sample) >= 10 else spread(filled(cells))


def _column_kind(cells: pd.Series) -> Kind:
    sample = _filled_sample(cells)
    if len(sample) and _typed_kind(cells):
        return _typed_kind(cells)
    counts = Counter(kind for kind in map(_kind, sample) if kind)
    return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="")


def _first_data_row(rows: list[_Row], data: list[_Row], anchor: int, kind: str) -> int:
    start = rows.index(next(row for row in data if row.kinds[anchor] == kind))
    # A better header just below shows that this row was a detail that only looked like data.
    for position in range(start + 1, min(start + 5, len(rows) - 1)):
        if rows[position].known_names > max(1, *(row.known_names for row in rows[:position])):
            below = [row for row in data if row.number >= rows[position].number]
            start = rows.index(below[0]) if below else start
    # Rows with missing values or a spoilt date belong to the data too.
    while start and rows[start - 1].texts[anchor][:1].isdigit():
        if "text" in rows[start - 1].kinds[1:]:
            break
        start -= 1
    while start and rows[start - 1].kinds[anchor] == "date":
        start -= 1
    return start


def _header_rows(above: list[_Row], typed: list[int], separator: str | None) -> list[_Row]:
    """The row with the names, then its neighbours, which may hold tickers or units."""

    def may_be_header(row: _Row) -> bool:
        covered = sum(bool(row.texts[position]) for position in typed)
        return (any(row.texts[1:]) and covered >= len(typed) / 2) or row.known_names > 1

    def merit(row: _Row) -> tuple[int, ...]:
        return row.known_names, len(set(row.texts[1:])), "number" not in row.kinds, row.number

    candidates = [row for row in above if may_be_header(row)]
    if not candidates:
        return []
    if separator == " ":  # every line of prose has many cells, so only the last paragraph counts
        filled = {row.number for row in above}
        start = max(n for n in filled if n - 1 not in filled and n <= candidates[-1].number)
        candidates = [row for row in candidates if row.number >= start]
    best = max(candidates, key=merit)
    return [best, *(row for row in candidates if 0 < abs(row.number - best.number) <= 2)]


def _over_its_cells(
    labels: list[str], kinds: list[str], last: int, separator: str | None
) -> list[str]:
    """A header that is one name short leaves the time of day unnamed, if that has a column.

    If it starts with "Open" or "Jan", it leaves the dates unnamed. So does any such header in
    columns lined up with spaces, where an empty name cannot show.
    """
    one_short = all(labels[:last]) and not any(labels[last:])
    if one_short and "clock" in kinds:
        at = kinds.index("clock")
        if not words.mentions(labels[at], words.CLOCK):
            return [*labels[:at], "time of day", *labels[at:-1]]
    first = labels[0]
    if one_short and (words.meaning(first) or words.month(first) or separator == " "):
        return labels if words.is_time(first) else ["", *labels[:-1]]
    return labels


def _refuse_long_rows(
    body: pd.DataFrame, header: list[list[str]], anchor: int, kind: str, separator: str
) -> None:
    """An unquoted 1,001.5 would shift every cell after it."""
    width = 1 + max(position for row in header for position, label in enumerate(row) if label)
    long_rows = body[(body.iloc[:, width:].to_numpy() != "").any(axis=1)]
    for number, cells in zip(long_rows.index, long_rows.to_numpy(), strict=True):
        if _kind(cells[anchor]) == kind and "".join(cells[width:]).strip():
            raise ReadError(
                f"Row {number} has more cells than the header has names: {_show(list(cells))}. "
                f"Name every column, and quote values that hold {separator!r}."
            )


def _show(cells: list[str]) -> str:
    return repr(", ".join(filter(None, cells))[:100])


def _columns(header: list[list[str]], cells: list[pd.Series]) -> list[Column]:
    """`header` has the row with the names first. Empty columns with no name are left out."""
    kinds = [_column_kind(column) for column in cells]
    labels = list(header[0]) if header else [""] * len(cells)
    groups = [""] * len(cells)
    numeric = [position for position, kind in enumerate(kinds) if kind == "number"]
    for row in header[1:]:
        upper, lower = _fill_merged(labels), _fill_merged(row)
        pairs = {(upper[position], lower[position]) for position in numeric}
        if len(pairs) == len(numeric) > len({label for label, _ in pairs}):
            for position in numeric:  # this row tells equal labels apart
                labels[position], groups[position] = upper[position], lower[position]
            break

    columns, seen = [], Counter[str]()
    for position, kind in enumerate(kinds):
        label = labels[position] or next((row[position] for row in header if row[position]), "")
        name = f"{label} {groups[position]}".strip()
        if not name:
            name = f"unnamed {position}" if header else str(position)
        seen[name] += 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        if label or kind:
            columns.append(Column(name, label, kind, cells[position], groups[position]))
    return columns


def _fill_merged(row: list[str]) -> list[str]:
    """A spreadsheet's merged cells hold their text in the leftmost."""
    filled = row[:1]
    for label in row[1:]:
        filled.append(label or filled[-1])
    return filled
