"""Which columns hold the time, the name of the series, and the open, high, low and close."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._reading import words
from bridgeviz._reading.layout import Column, sample
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.numerals import lines, to_numbers
from bridgeviz._reading.words import ROLES, is_one_of, mentions


def find(columns: list[Column], name: object, option: str, choices: list[Column]) -> Column:
    for fold in (str, words.plain):
        found = [column for column in columns if fold(column.name) == fold(str(name).strip())]
        if len(found) == 1:
            return found[0]
    raise ask(f"{option}: there is no column {name!r}", option, [c.name for c in choices])


def _some(column: Column) -> np.ndarray:
    return to_numbers(sample(column.cells), ".")[0]


def time_columns(columns: list[Column], name: object) -> tuple[list[Column], pd.Series, Any]:
    """The columns that hold the time, its dates, and its clock times if they stand apart."""
    numeric = [column for column in columns if column.kind == "number"]
    named = [column for column in numeric if mentions(column.label, words.DATE | words.YEAR)]
    first = [
        column for column in columns[:2] if column.label in ("", "index") and column in numeric
    ]
    dated = [column for column in columns if column.kind == "date"]
    dated += [c for c in named + first[:1] if (np.abs(_some(c)) > 10**7).mean() > 0.5]
    parts = [
        next((column for column in columns if is_one_of(column.label, part) and column.kind), None)
        for part in (words.YEAR, words.MONTH, words.DAY)
    ]
    if name is not None:
        date = find(columns, name, "date_column", columns)
    elif dated:
        distinct = {column.name: sample(column.cells).nunique() for column in dated}
        varied = [column for column in dated if distinct[column.name] > max(distinct.values()) / 2]
        starts = words.DATE | {"opentime", "timeopen"}
        date = max(varied or dated, key=lambda c: (c.kind == "date", is_one_of(c.label, starts)))
    elif parts[0] or named:
        date = parts[0] or max(named, key=lambda column: is_one_of(column.label, words.DATE))
        if np.nanmin(_some(date), initial=np.inf) < 1000 and date.label != "t":
            raise ask(f"{date.name!r} holds no dates", "date_column", [c.name for c in columns])
    else:
        raise ask("No column holds dates", "date_column", [column.name for column in columns])
    used, dates = [date], date.cells
    if date is parts[0] and parts[1]:
        used = [part for part in parts if part]
        dates = (
            _whole(date) + "-" + _whole(parts[1]) + "-" + (_whole(parts[2]) if parts[2] else "1")
        )
    clocks = [column for column in columns if column.kind == "clock"]
    clocks.sort(key=lambda column: not is_one_of(column.label, words.CLOCK))
    clocks += [c for c in numeric if is_one_of(c.label, words.CLOCK) and c not in dated + used]
    timed = dates.iloc[:1000].astype(str).str.contains(r"[ T](?!00:00)\d\d?:\d\d|^\d{9}").any()
    if not clocks or timed:
        return used, dates, None
    if clocks[0].kind == "clock":
        return [*used, clocks[0]], dates, clocks[0].cells
    values = to_numbers(clocks[0].cells, ".")[0]
    minutes = [column for column in numeric if is_one_of(column.label, words.MINUTE)][:1]
    if np.nanmax(values, initial=0) <= 24:  # hours, or a fraction of a day
        scale = 86_400 if np.nanmax(values, initial=0) < 1 else 3600
        seconds = np.round(values * scale + 60 * sum(to_numbers(c.cells, ".")[0] for c in minutes))
        values = seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60
    elif np.nanmax(values) <= 2400:
        values *= 100
    return [*used, clocks[0], *minutes], dates, pd.Series([f"{x:06.0f}" for x in values])


def _whole(column: Column) -> pd.Series:
    return column.cells.astype(str).str.strip().str.removesuffix(".0")


def series_rows(
    columns: list[Column], times: list[pd.Series], series: object, notes: Notes
) -> tuple[Column, np.ndarray, list, Any] | None:
    """In a long table: the column that names each series, the rows to read, all names, and ours."""
    keys = [column for column in columns if column.kind and is_one_of(column.label, words.SERIES)]
    keys.sort(key=lambda column: column.cells.nunique() == 1)
    others = [c for c in columns if c.kind and c not in keys and not words.meaning(c.label)]
    if others and (not keys or keys[0].cells.nunique() == 1):
        stamps = pd.DataFrame({at: cells.to_numpy() for at, cells in enumerate(times)})
        repeats = stamps.duplicated().sum()
        for column in sorted(others, key=lambda column: column.kind != "text"):
            few = repeats > len(stamps) / 5 and column.cells.nunique() <= len(stamps) / 2
            if (
                few
                and stamps.assign(key=column.cells.to_numpy()).duplicated().sum() <= repeats / 10
            ):
                keys.insert(0, column)
                break
    if not keys:
        return None
    key = keys[0]
    labels = np.array(lines(key.cells.tolist()).split("\n"), dtype=object)
    starts = np.flatnonzero(~pd.Index(labels).duplicated())
    names: list[Any] = [  # a footer has no date, and names no series
        labels[at] for at in starts if labels[at] and re.search(r"\d", str(times[0].iloc[at]))
    ]
    paths = key.label == "path" and all(name.isdecimal() for name in names)
    if series is None and len(names) < 2:
        return key, np.ones(len(labels), bool), [], None
    names = [int(name) for name in names] if paths else names
    if series is None and paths:
        series = names[0]
        told = (
            f"The file holds {len(names):,} paths and path {series} is read; series= picks another."
        )
        notes.add("series", told, caution=True)
    series = _pick(names, series, f"in the column {key.name!r}")
    return key, labels == str(series), names, series


def _pick(names: list, series: object, where: str) -> Any:
    if series is None:
        raise ask(f"There are {len(names):,} series {where}", "series", names)
    for fold in (str, words.plain):
        for name in names:
            if fold(str(name)) == fold(str(series)):
                return name
    raise ask(f"series={series!r} is not {where}", "series", names)


def given_roles(columns: list[Column], names: Mapping, numeric: list[Column]) -> dict[str, Column]:
    if not names or not set(names) <= set(ROLES):
        raise ReadError(f"columns={names!r}: its keys must be among {ROLES}.", "columns")
    return {role: find(columns, names[role], "columns", numeric) for role in ROLES if role in names}


def guessed_roles(
    numeric: list[Column], series: object, notes: Notes
) -> tuple[dict[str, Column], list, Any]:
    """The column for each role; and, where several series stand side by side, theirs and ours."""
    names = [column.name for column in numeric]
    if not numeric:
        raise ReadError("No column beside the dates holds numbers.")
    if len(numeric) >= 4 and not any(column.label for column in numeric):
        notes.add("roles", "With no header, the first four numbers are open, high, low, close.")
        return dict(zip(ROLES, numeric, strict=False)), [], None
    families: dict[str, dict[str, list]] = defaultdict(lambda: defaultdict(list))
    initials = {*"ohlc"} <= {column.label.lower() for column in numeric}  # alone, C is a ticker
    for column in numeric:
        if (found := words.meaning(column.label)) and (
            initials or column.label not in [*"ohlcOHLC"]
        ):
            family = f"{column.group} {found[0]}".strip()
            families[family][found[1]].append((found[2], column))
    bars = [name for name, roles in families.items() if len(roles) > 1]
    several, chosen = bars if len(bars) > 1 else [], None
    if bars and series is not None:
        chosen = _pick(bars, series, "in the header")
    elif "" in bars or (len(bars) == 1 and not families[""]):
        chosen = "" if "" in bars else bars[0]
    elif len(bars) > 1:
        _pick(bars, None, "side by side")
    elif bars:
        raise ask("It is unclear which columns belong to one bar", "columns", names)
    elif "close" in families[""]:
        chosen = ""
    else:
        main = [c for c in numeric if c.label and not mentions(c.label, words.ASIDE)] or numeric
        if len(main) > 1:
            raise ask(f"There are {len(main):,} columns of numbers", "column", names)
        return {"close": main[0]}, [], None
    assert chosen is not None
    roles = {}
    for role in (role for role in ROLES if role in families[chosen]):
        ranked = sorted(families[chosen][role], key=lambda pair: pair[0])
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            cause = f"Both {ranked[0][1].name!r} and {ranked[1][1].name!r} may be the {role}"
            raise ask(cause, "columns" if bars else "column", names)
        roles[role] = ranked[0][1]
    return roles, several, chosen or None


def report_unread(roles: dict[str, Column], columns: list[Column], notes: Notes) -> None:
    """Warn of a column that may hold a part of the bar that was not found."""
    unread = [column for column in columns if column not in roles.values()]
    for role in (role for role in ROLES if role not in roles):
        like = [c for c in unread if (words.meaning(c.label) or ("", ""))[1] == role]
        if not like and len(roles) > 1 and ("open" in roles or len(roles) == 3):
            unknown = [c for c in unread if not mentions(c.label, words.ASIDE | words.DECOY)]
            like = [column for column in unknown if column.kind == "number"]
        if like:
            column = max(like, key=lambda column: bool(column.kind))
            why = "is not read, unless columns= names it" if column.kind else "is empty"
            notes.add(
                "roles", f"There is no {role}: the column {column.name!r} {why}.", caution=True
            )


def check_order(table: pd.DataFrame, names: list[str]) -> None:
    """Refuse unnamed columns that do not behave like an open, a high, a low and a close."""
    first, high, low, last = table.dropna().sort_index().to_numpy().T
    inside = (low <= np.minimum(first, last)) & (np.maximum(first, last) <= high)
    jumps = np.abs(first[1:] - last[:-1]).sum(), np.abs(last[1:] - first[:-1]).sum()
    if inside.sum() < 0.8 * len(inside) or (len(inside) > 5 and jumps[0] > 1.5 * jumps[1]):
        cause = "There is no header, and the numbers are not in the order open, high, low, close"
        raise ask(cause, "columns", names)
