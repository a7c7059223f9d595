"""`read_series`: a table of bars or one series, from a file as its user saved it."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._reading import columns as roles_of
from bridgeviz._reading import zones
from bridgeviz._reading.dates import to_times
from bridgeviz._reading.grid import grids
from bridgeviz._reading.layout import Column, from_frame, from_grid
from bridgeviz._reading.notes import DataWarning, Notes, ReadError, ask
from bridgeviz._reading.numerals import decimal_mark, to_numbers
from bridgeviz._reading.repair import repair
from bridgeviz._reading.words import ROLES

__all__ = ["DataWarning", "ReadError", "read_series"]


def read_series(
    file: Any,
    column: str | int | None = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    date_column: str | int | None = None,
    series: str | int | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    tz: zones.Zone | None = None,
) -> pd.DataFrame:
    """Read bars or a single series from CSV, TSV, xlsx, a DataFrame or a Series.

    Parameters
    ----------
    file : a local path, bytes, a binary or text buffer, a DataFrame or a Series.
    column : the one column to read, as `close`.
    columns : all the columns to read, by role, such as ``{"high": "TMAX", "low": "TMIN"}``.
    date_column : the column of dates.
    series : the ticker, station or path to read from a table of several.
    sheet : the name of a workbook's sheet, or its position from 0.
    dayfirst : whether 01/02/2024 is the first of February.
    decimal : the decimal mark, "." or ",".
    encoding : the encoding of a text file.

    Returns
    -------
    Those of open, high, low and close that the file has, as floats on an ascending, unique
    DatetimeIndex with no time zone. Gaps are NaN. ``attrs["reading"]`` says how the file was
    read, and one `DataWarning` sums up whatever was changed or left out.

    Raises
    ------
    ReadError
        A ValueError whose `option` names the keyword that settles it, if one does.
    """
    _check(column, columns, dayfirst, decimal)
    zones.check(tz)
    notes = Notes()
    reading: dict[str, Any] = {"encoding": None, "separator": None, "sheet": None, "sheets": []}
    earlier = None
    if isinstance(file, pd.DataFrame | pd.Series):
        frame = file.to_frame(file.name or "value") if isinstance(file, pd.Series) else file
        found = from_frame(frame) if len(frame) else []
        untouched = all(option is None for option in (column, columns, date_column, series))
        if untouched and frame is file and "reading" in frame.attrs and {*frame} <= {*ROLES}:
            earlier, columns = frame.attrs["reading"], {role: role for role in frame}
    else:
        found = _first_table(file, encoding, sheet, reading, notes)
    if not found:
        raise ReadError("There are no rows with a date and a number.")

    timing, dates, clocks = roles_of.time_columns(found, date_column)
    found = [one for one in found if one not in timing]
    times = [dates] if clocks is None else [dates, clocks]
    tickers: list = []
    chosen = None
    if long := roles_of.series_rows(found, times, series, notes):
        key, rows, tickers, chosen = long
        found = [replace(one, cells=one.cells[rows]) for one in found if one is not key]
        dates, clocks = dates[rows], None if clocks is None else clocks[rows]
    numeric = [one for one in found if one.kind == "number"]
    choices = [one.name for one in numeric]
    if column is not None:
        roles = {"close": roles_of.find(found, column, "column", numeric)}
    elif columns is not None:
        roles = roles_of.given_roles(found, columns, numeric)
    else:
        roles, *side_by_side = roles_of.guessed_roles(numeric, None if long else series, notes)
        tickers, chosen = (tickers, chosen) if tickers else side_by_side
        roles_of.report_unread(roles, found, notes)
    if series is not None and chosen is None:
        raise ReadError(f"series={series!r}: there are no series to choose from.", "series")

    when = to_times(dates, clocks, dayfirst, notes)
    if earlier:
        when = zones.remembered(when, earlier)
    index, dayfirst = when.wall, when.dayfirst
    if decimal is None:
        # Semicolons and dates like 31.01.2024 come from places where 1.234 may be a thousand.
        point = reading["separator"] != ";" and not (dayfirst and "." in str(dates.iloc[0])[:6])
        others = [one.cells for one in numeric if one not in roles.values()]
        decimal = decimal_mark([one.cells for one in roles.values()], others, point=point)
    table = _table(roles, dates, index, decimal, notes)
    table.index, facts = zones.make_index(when.take(index.notna()), tz, notes)
    table.index.name = "time"
    if table.isna().all(axis=None):
        names = ", ".join(repr(one.name) for one in roles.values())
        raise ask(f"There are no numbers in {names}", "column", choices)
    if columns is None and len(roles) == 4 and not roles["open"].label:
        roles_of.check_order(table, choices)
    table = repair(table, notes)

    reading |= {
        "columns": {role: one.name for role, one in roles.items()},
        "date_column": timing[0].name,
        "choices": choices,
        "series": chosen,
        "series_choices": tickers[:1000],
        "decimal": decimal,
        "dayfirst": dayfirst,
        "notes": notes.all,
        "more_notes": "\n".join(notes.unquoted),
        "period": None,
        "stamped": None,
    }
    table.attrs["reading"] = (earlier if earlier and not notes.cautions else reading) | facts
    if earlier and earlier.get("offsets") and tz is None:
        table.attrs["reading"] |= {key: earlier[key] for key in facts}
    if notes.cautions:
        summary = "\n".join([*notes.cautions, 'See table.attrs["reading"]["notes"].'])
        warnings.warn(DataWarning(summary, notes.cautions), stacklevel=2)
    return table


def _check(column: object, columns: object, dayfirst: object, decimal: object) -> None:
    if columns is not None and not isinstance(columns, Mapping):
        raise TypeError(f"columns={columns!r}: must be a dict from roles to column names")
    if dayfirst is not None and not isinstance(dayfirst, bool):
        raise TypeError(f"dayfirst={dayfirst!r}: must be True, False or None")
    if decimal not in (None, ".", ","):
        raise ask(f"decimal={decimal!r} is not a decimal mark", "decimal", ".,")
    if column is not None and columns is not None:
        raise ReadError(f"column={column!r} and columns={columns!r}: give only one.")


def _first_table(
    file: Any, encoding: str | None, sheet: str | int | None, reading: dict, notes: Notes
) -> list[Column]:
    """The columns of a text file, or of a workbook's first sheet that has dates and numbers."""
    for grid, source in grids(file, encoding, sheet, notes):
        several = sheet is None and len(source.get("sheets", ())) > 1
        if several:
            try:
                trial = from_grid(grid, None, Notes())
                roles_of.time_columns(trial, None)
            except ReadError:
                continue
            if len(trial[0].cells) < 2 or not any(one.kind == "number" for one in trial):
                continue
            notes.add(
                "sheet",
                f"The sheet {source['sheet']!r} is read; sheet= picks another.",
                caution=True,
            )
        reading |= source
        return from_grid(grid, reading["separator"], notes)
    return []


def _table(
    roles: dict[str, Column], dates: pd.Series, index: pd.DatetimeIndex, decimal: str, notes: Notes
) -> pd.DataFrame:
    """The numbers of the rows that have a date, with a note for each row or cell left out."""
    dated = index.notna()
    undated = pd.concat([dates[~dated], *(one.cells[~dated] for one in roles.values())], axis=1)
    texts = [" ".join(map(str, row)).strip() for row in undated.fillna("").to_numpy(object)]
    lost = [(row, text[:100]) for row, text in zip(undated.index, texts, strict=True) if text]
    spoilt = [cell for cell in dates[~dated] if str(cell)[:1].isdigit()]
    if not dated.any() or len(spoilt) > max(2, len(dates) / 10):
        example = (spoilt or dates.tolist())[0]
        raise ReadError(f"Too many dates cannot be read, such as {example!r:.60}.", "date_column")
    told = (f"Row {row} has no readable date and is skipped: {text!r}." for row, text in lost)
    notes.add_rows("undated", "Rows without a date", list(told))
    values = {}
    for role, one in roles.items():
        cells = one.cells[dated]
        values[role], bad = to_numbers(cells, decimal)
        if len(bad) > max(2, np.isfinite(values[role]).sum()):
            cause = f"{one.name!r} holds {cells.iloc[bad[0]]!r:.60} in row {cells.index[bad[0]]}"
            raise ReadError(f"{cause}, and mostly other cells that are not numbers.")
        told = (
            f"Row {row}: {cell!r:.60} in {one.name!r} is not a number and is read as missing."
            for row, cell in cells.iloc[bad].items()
        )
        notes.add_rows("unreadable", "Unreadable cells", list(told))
    return pd.DataFrame(values, index[dated].rename("time"))
