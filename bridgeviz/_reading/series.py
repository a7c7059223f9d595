"""Tables that stack several series: which columns name them (the key), and which rows to read.

A key is known by its name, such as "ticker", or by what it explains: times that repeat, times that
start afresh, or values that leap. A weekday or a quality flag explains none of these.
"""

import re
from dataclasses import dataclass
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
Positions = NDArray[np.intp]

_LEAP = 10  # values leap between two series if they move this many times further than within one


@dataclass(frozen=True)
class Selection:
    key: list[Column]
    rows: Positions | None = None  # None for all
    choices: list[Name] | None = None
    chosen: Name | None = None


class _Labels(NamedTuple):
    of_row: Positions  # in `names`
    names: list[str]

    def names_in(self, rows: Positions) -> list[str]:
        return [self.names[code] for code in pd.unique(self.of_row[rows]) if self.names[code]]

    def come_in_blocks(self, rows: Positions) -> bool:
        codes = self.of_row[rows]
        return np.count_nonzero(np.diff(codes)) + 1 == len(pd.unique(codes))


def select(
    columns: list[Column],
    leading: list[Column],
    instants: pd.DatetimeIndex,
    series: object,
    notes: Notes,
) -> Selection:
    """`columns` are those beside the time, and `leading` are those of them that stand before it."""
    dated = np.flatnonzero(instants.notna())  # a footer has no date, and names no series
    named = [one for one in columns if one.kind and words.is_one_of(one.label, words.SERIES)]
    if series == ALL_ROWS:
        return Selection(named)
    texts = [one for one in columns if one.kind in ("text", "date") and one not in named]
    numbers = [one for one in columns if one.kind == "number" and one not in named]
    others = list(texts)
    if len(numbers) > 1:  # a lone column of numbers holds the values
        others += [one for one in numbers if not words.meaning(one.label)]

    key = [one for one in named if len(_labels([one]).names_in(dated)) > 1][:1]
    key = _key_to_repeats(key, others, instants) or key
    if not key and series is not None and not named:  # any text may be asked for by a cell
        key = [one for one in texts if str(series) in _labels([one]).names][:1]
    if not key:
        key = _key_to_leaps(others, numbers, leading, instants, notes) or named[:1]
    if not key:
        return Selection(key)

    labels = _labels(key)
    names = labels.names_in(dated)
    if series is None and len(names) < 2:
        return Selection(key)
    choices: list[Name] = list(names)
    where = "in the column " + " with ".join(repr(column.name) for column in key)
    if key[0].label == "path" and all(name.isdecimal() for name in names):
        choices = [int(name) for name in names]
        chosen = pick_path(choices, series, where, notes)
    else:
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


def pick_path(paths: list[Name], series: object, where: str, notes: Notes) -> Name:
    """Paths are alike, so the first will do if none is asked for."""
    if series is None and len(paths) > 1:
        told = f"The file holds {len(paths):,} paths and path {paths[0]} is read"
        notes.add("series", f"{told}; series= picks another.", caution=True)
    return pick(paths, paths[0] if series is None else series, where)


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
    """If many times repeat, `start` and the one column, or the first few, that explain it."""
    if not others or instants.is_unique:
        return []
    dated = instants.notna()
    time_of_row = pd.factorize(instants[dated])[0]
    rows = len(time_of_row)

    def repeats(key: list[Column]) -> int:
        codes = _labels(key).of_row[dated] if key else 0
        return int(pd.Index(codes * rows + time_of_row).duplicated().sum())

    unexplained = repeats(start)
    if unexplained <= rows / 5:
        return []
    few = [one for one in others[:20] if 1 < one.cells[dated].nunique() <= rows / 2]
    for more in [*([one] for one in few), few[:2], few[:3], few[:4]]:
        key = start + more
        if repeats(key) <= unexplained / 10 and len(_labels(key).names) <= rows / 2 + 1:
            return key
    return []


def _key_to_leaps(
    others: list[Column],
    numbers: list[Column],
    leading: list[Column],
    instants: pd.DatetimeIndex,
    notes: Notes,
) -> list[Column]:
    """The column that tells apart series which have few times in common, or none."""
    dated = np.flatnonzero(instants.notna())
    by_time = dated[np.argsort(instants.asi8[dated], kind="stable")]
    for column in others[:10]:
        is_label = column.kind == "text" or column.is_whole
        if not is_label or column.sample.nunique() > (len(column.sample) + 1) / 2:
            continue
        labels = _labels([column])
        names = labels.names_in(dated)
        if len(names) < 2 or all(map(_is_calendar, names)):
            continue
        in_blocks = labels.come_in_blocks(dated)
        if in_blocks and not labels.come_in_blocks(by_time):  # the times start afresh
            return [column]
        values = [one for one in numbers if one is not column and one.varies][:4]
        leaps = [_leaps(one, by_time, labels.of_row[by_time]) for one in values]
        if sum(leaps) > len(leaps) / 2:
            return [column]
        # The values carry on. These may be tickers at like prices, or contracts, or sources.
        is_leading = column in leading
        if (in_blocks or is_leading) and column.kind == "text" and all(map(_is_code, names)):
            if in_blocks and is_leading:
                return [column]
            told = f"{names[0]!r} and {names[1]!r} in the column {column.name!r} are read as one"
            notes.add("series", f"{told} series; series= picks one of them.", caution=True)
    return []


def _is_calendar(name: str) -> bool:
    period = r"(Q|H|W|FY) ?\d+|(19|20)\d\d([/-]\d+)?|MON|TUE|WED|THU|FRI|SAT|SUN"
    return bool(words.month(name) or re.fullmatch(period, name))


def _is_code(name: str) -> bool:
    """As AAPL, 600519.SH and sh600519 are."""
    return len(name) > 1 and " " not in name and (name.isupper() or bool(re.search(r"\d", name)))


def _leaps(column: Column, rows: Positions, codes: Positions) -> bool:
    """Whether values move far more where the label changes than they do under any one label.

    They must move under two labels at least: a flag for "missing" goes with a value such as -999.
    """
    changes = np.flatnonzero(np.diff(codes))
    middle = changes[len(changes) // 2]
    near = slice(max(middle - 1000, 0), middle + 1000)
    values, codes = pd.Series(rough_numbers(column.cells.iloc[rows[near]])), codes[near]
    with np.errstate(over="ignore", invalid="ignore"):
        across = values.diff().abs()[1:][np.diff(codes) != 0].dropna()
        within = values.groupby(codes).diff().abs().groupby(codes).mean()
        return (within > 0).sum() > 1 and len(across) > 0 and _LEAP * within.max() < across.median()
