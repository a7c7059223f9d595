"""Tables that stack several series: which columns name them (the key), and which rows to read."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._reading import words
from bridgeviz._reading.layout import Column
from bridgeviz._reading.notes import Notes, ask
from bridgeviz._reading.numerals import lines, rough_numbers

ALL_ROWS = "*"  # as `series`, it reads every row, whatever the key says
Name = str | int  # paths have numbers
Codes = NDArray[np.intp]

_LEAP = 10  # values leap between two series if they move this many times further than within one


@dataclass(frozen=True)
class Selection:
    key: list[Column]
    rows: NDArray[np.intp] | None = None  # None for all
    choices: list[Name] | None = None
    chosen: Name | None = None


class _Labels(NamedTuple):
    of_row: Codes  # positions in `names`
    names: list[str]


def select(
    columns: list[Column],
    leading: list[Column],
    instants: pd.DatetimeIndex,
    series: object,
    notes: Notes,
) -> Selection:
    """`columns` are those beside the time, and `leading` are those of them that stand before it."""
    key = _key(columns, leading, instants, series)
    if not key or series == ALL_ROWS:
        return Selection(key)
    labels = _labels(key)
    dated = pd.unique(labels.of_row[instants.notna()])  # a footer has no date, and names no series
    names = [labels.names[code] for code in dated if labels.names[code]]
    if series is None and len(names) < 2:
        return Selection(key)
    choices: list[Name] = list(names)
    if key[0].label == "path" and all(name.isdecimal() for name in names):
        choices = [int(name) for name in names]
        if series is None:
            series = choices[0]
            told = f"The file holds {len(names):,} paths and path {series} is read"
            notes.add("series", f"{told}; series= picks another.", caution=True)
    where = "in the column " + " with ".join(repr(column.name) for column in key)
    otherwise = f"series={ALL_ROWS!r} if they are one series" if instants.is_unique else ""
    chosen = pick(choices, series, where, otherwise)
    code = labels.names.index(names[choices.index(chosen)])
    return Selection(key, np.flatnonzero(labels.of_row == code), choices, chosen)


def pick(choices: list[Name], series: object, where: str, otherwise: str = "") -> Name:
    """The one of `choices` that the user means by `series`."""
    if series is None:
        raise ask(f"There are {len(choices):,} series {where}", "series", choices, otherwise)
    for fold in (str, words.plain):
        for name in choices:
            if fold(str(name)) == fold(str(series)):
                return name
    raise ask(f"series={series!r} is not {where}", "series", choices)


def _key(
    columns: list[Column], leading: list[Column], instants: pd.DatetimeIndex, series: object
) -> list[Column]:
    named = [one for one in columns if one.kind and words.is_one_of(one.label, words.SERIES)]
    varied = [one for one in named if len(np.unique(_labels([one]).of_row[instants.notna()])) > 1]
    texts = [one for one in columns if one.kind in ("text", "date") and one not in named]
    numbers = [one for one in columns if one.kind == "number" and one not in named]
    others = list(texts)
    if len(numbers) > 1:  # a lone column of numbers holds the values
        others += [one for one in numbers if not words.meaning(one.label)]

    if key := _key_to_repeats(varied[:1], others, instants):
        return key
    if varied:
        return varied[:1]
    for column in others[:10]:
        if _tells_series_apart(column, columns, leading, instants):
            return [column]
    if series is not None and not named:  # any column of text may be asked for by one of its cells
        return [one for one in texts if str(series) in _labels([one]).names][:1]
    return named[:1]


def _labels(key: list[Column]) -> _Labels:
    codes, cells = pd.factorize(key[0].cells, use_na_sentinel=False)
    names = np.array(lines(cells).split("\n"), dtype=object)
    if len(key) > 1:
        rest = _labels(key[1:])
        codes, pairs = pd.factorize(codes * len(rest.names) + rest.of_row)
        firsts, seconds = np.divmod(pairs, len(rest.names))
        names = names[firsts] + " / " + np.array(rest.names, dtype=object)[seconds]
    merged, distinct = pd.factorize(names)  # cells that differ only in their padding
    return _Labels(merged[codes], distinct.tolist())


def _key_to_repeats(
    start: list[Column], others: list[Column], instants: pd.DatetimeIndex
) -> list[Column]:
    """If many times repeat, the fewest columns (`start` and up to two more) that explain it."""
    if not others or instants.is_unique:
        return []
    dated = instants.notna()
    time_of_row = pd.factorize(instants[dated])[0]

    def repeats(key: list[Column]) -> int:
        codes = _labels(key).of_row[dated] if key else 0
        return int(pd.Index(codes * len(time_of_row) + time_of_row).duplicated().sum())

    unexplained = repeats(start)
    if unexplained <= len(time_of_row) / 5:
        return []
    few = [one for one in others[:20] if 1 < one.cells[dated].nunique() <= len(time_of_row) / 2]
    pairs = combinations([one for one in few[:6] if one.kind != "number" or one.is_whole], 2)
    for more in [*combinations(few, 1), *pairs]:
        key = [*start, *more]
        if repeats(key) <= unexplained / 10 and len(_labels(key).names) <= len(time_of_row) / 2:
            return key
    return []


def _tells_series_apart(
    column: Column, columns: list[Column], leading: list[Column], instants: pd.DatetimeIndex
) -> bool:
    """Whether a column is a key although its series do not share their times.

    A weekday, a quality flag or a word on the weather is none. The signs of a key are that its
    rows come in blocks, that the values leap where it changes, and that it looks like a name.
    """
    values = [one for one in columns if one.kind == "number" and one is not column]
    values = [one for one in values if one.varies][:4]
    before_values = bool(values) and columns.index(column) < columns.index(values[0])
    is_text = column.kind == "text"
    if not is_text and not (column.is_whole and before_values):
        return False
    head = column.cells.iloc[:1000]
    if len(head) == 1000 and head.nunique() > 500:
        return False
    dated = np.flatnonzero(instants.notna())
    labels = _labels([column])
    names = [labels.names[code] for code in np.unique(labels.of_row[dated])]
    if not 2 <= len(names) <= len(dated) / 2 or not all(names) or all(map(_is_calendar, names)):
        return False

    def in_blocks(rows: NDArray[np.intp]) -> bool:
        return np.count_nonzero(np.diff(labels.of_row[rows])) + 1 == len(names)

    by_time = dated[np.argsort(instants.asi8[dated], kind="stable")]
    blocks = in_blocks(dated)
    if blocks and not in_blocks(by_time):  # the file is ordered by this column before the time
        return True
    like_name = is_text and (column in leading or (before_values and all(map(_is_code, names))))
    if blocks and like_name:
        return True
    if not blocks and not like_name:
        return False
    leaps = [_leaps(one, by_time, labels.of_row[by_time]) for one in values]
    return sum(leaps) > len(leaps) / 2


def _is_calendar(name: str) -> bool:
    return bool(words.month(name) or re.fullmatch(r"(Q|H|W|FY) ?\d+|(19|20)\d\d([/-]\d+)?", name))


def _is_code(name: str) -> bool:
    """As AAPL, 600519.SH and sh600519 are."""
    return len(name) > 1 and " " not in name and (name.isupper() or bool(re.search(r"\d", name)))


def _leaps(column: Column, rows: NDArray[np.intp], codes: Codes) -> bool:
    """Whether values move far more where the label changes than they do under any one label."""
    values = pd.Series(rough_numbers(column.cells.iloc[rows]))
    with np.errstate(over="ignore", invalid="ignore"):
        across = values.diff().abs()[1:][np.diff(codes) != 0].dropna()
        within = values.groupby(codes).diff().abs().groupby(codes).mean().max()
        return len(across) > 0 and bool(0 < _LEAP * within < across.median())
