"""`read_series`: a table of bars or one series, from a file as its user saved it."""

import numbers
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridgeviz._checks import caution
from bridgeviz._reading import months, record, roles, sources, stated, time_columns, zones
from bridgeviz._reading.behaviour import Bar, Rows
from bridgeviz._reading.layout import Column, find, names
from bridgeviz._reading.notes import DataWarning, Notes, ReadError, ask
from bridgeviz._reading.numerals import decimal_mark, rough_numbers, to_numbers
from bridgeviz._reading.repair import repair, report_likely_codes, report_long_steps
from bridgeviz._reading.series import ALL_ROWS, Name, Selection, pick_path, select
from bridgeviz._reading.words import ROLES
from bridgeviz._reading.zones import Times

__all__ = ["DataWarning", "ReadError", "read_series"]


class _Options(NamedTuple):
    """The arguments of `read_series` that say what to take from a table."""

    column: str | int | None = None
    columns: Mapping[str, str | int] | None = None
    date_column: str | int | None = None
    series: str | int | None = None


class _OneSeries(NamedTuple):
    """A table's rows for one series, with the time set apart from the other columns."""

    dates: Column
    times: Times
    stamped: str | None
    columns: list[Column]
    numeric: list[Column]  # those of `columns` that may be the values
    selection: Selection


def read_series(
    file: object,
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
    missing: float | str | Iterable[float | str] | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    """Read bars or a single series from a file or a frame, as its provider exported it.

    >>> import bridgeviz as bv
    >>> bv.read_series(b'''Datum;Erster;Hoch;Tief;Schlusskurs
    ... 16.01.2024;51,10;52,75;50,50;52,00
    ... 15.01.2024;50,00;51,50;49,25;51,00''').reset_index()
            time  open   high    low  close
    0 2024-01-15  50.0  51.50  49.25   51.0
    1 2024-01-16  51.1  52.75  50.50   52.0
    >>> table = bv.read_series(b"time,x\\n2024-01-15T14:30Z,1.5", tz="America/New_York")
    >>> print(table.index[0])
    2024-01-15 09:30:00-05:00

    Parameters
    ----------
    file : a local path, bytes, a buffer, or a frame or series of pandas or polars. A file may be
        text, JSON, xlsx, xls, Parquet or Feather, and may be packed with gzip, bzip2, xz or zip.
    column : the one column to read, as `close`.
    columns : all the columns to read, by role, such as ``{"high": "TMAX", "low": "TMIN"}``.
    date_column : the column of dates.
    series : the ticker, station or path to read from a table of several; "*" reads all as one.
    sheet : a workbook's sheet, a zip's member or a list in JSON, by name or position from 0.
    dayfirst : whether 01/02/2024 is the first of February.
    decimal : the decimal mark, "." or ",".
    encoding : the encoding of a text file.
    tz : "keep" for the source's own time zone, or the name of a zone. Times with offsets are
        converted to it, and others are taken to be its local times. By default there is no zone.
    missing : a number or text that stands for no value, such as -1, or a list of them. An empty
        list says that every number is a value, even -999.
    date_format : the form of the dates in `strptime`'s codes, such as "%Y-%m-%d %I-%p"; or the
        unit of elapsed times, such as "hours".

    Returns
    -------
    Those of open, high, low and close that the file has, as floats on an ascending, unique
    DatetimeIndex. Gaps are NaN. ``attrs["reading"]`` says how the file was read, and one
    `DataWarning` sums up whatever was changed or left out.

    Raises
    ------
    ReadError
        A ValueError whose `option` names the keyword that settles it, if one does.
    """
    options = _Options(column, columns, date_column, series)
    _check(options, dayfirst, decimal)
    zones.check(tz)
    stated.check(date_format)
    markers = _markers(missing)
    source = sources.load(file, encoding, sheet, date_format)
    notes = source.notes
    if not source.columns:
        raise ReadError("There are no rows with a date and a number.")
    earlier = record.earlier_reading(source.earlier)
    parts = names(source.columns)[1:]
    as_itself = bool(earlier and options == _Options() and parts and set(parts) <= set(ROLES))
    if as_itself:
        options = _Options(columns={role: role for role in parts})

    hints = time_columns.Hints(date_column, date_format, dayfirst, decimal)
    found = _one_series(source.columns, options, hints, markers or [], notes)
    picked = _roles(found, options, notes)
    if decimal is None:
        decimal = _decimal_mark(found, picked.bar, source.separator)
    dated = _dated_rows(found, picked.bar, notes)
    values = {role: _numbers(one, dated, decimal, notes) for role, one in picked.bar.items()}
    codes = rough_numbers(pd.Series(markers or [], dtype=object))
    values = {role: np.where(np.isin(one, codes), np.nan, one) for role, one in values.items()}
    if all(np.isnan(one).all() for one in values.values()):
        empty = ", ".join(repr(one.name) for one in picked.bar.values())
        raise ask(f"There are no numbers in {empty}", "column", names(found.numeric))

    times = found.times.take(dated)
    if earlier:
        times = zones.remembered(times, earlier)
    index, zone_facts = zones.make_index(times, tz, notes)
    usual_codes = (markers if missing is not None or not earlier else earlier.get("missing")) != []
    table = repair(pd.DataFrame(values, index.rename("time")), notes, usual_codes)
    if usual_codes and not earlier:
        report_likely_codes(table.to_numpy(), notes)
    instants = zones.remembered(Times.of(table.index), zone_facts).instants
    report_long_steps(table.index, instants, notes)

    series_choices = found.selection.choices or picked.choices or []
    reading = record.Reading(
        encoding=source.encoding,
        separator=source.separator,
        sheet=source.sheet,
        sheets=source.sheets,
        columns={role: one.name for role, one in picked.bar.items()},
        date_column=found.dates.name,
        choices=names(found.numeric),
        series=picked.chosen if found.selection.chosen is None else found.selection.chosen,
        series_choices=series_choices[:1000],
        decimal=decimal,
        dayfirst=times.dayfirst,
        date_format=date_format,
        missing=markers,
        period=times.period,
        stamped=found.stamped,
        spacing=record.spacing(table.index),
        notes=notes.all,
        more_notes="\n".join(notes.unquoted),
        **zone_facts,
    )
    if earlier:
        record.inherit_stamps(reading, earlier)
    table.attrs["reading"] = record.merged(reading, earlier) if earlier and as_itself else reading
    if notes.cautions:
        summary = "\n".join([*notes.cautions, 'See table.attrs["reading"]["notes"].'])
        caution(DataWarning(summary, notes.cautions), stacklevel=2)
    return table


def _check(options: _Options, dayfirst: object, decimal: object) -> None:
    column, columns = options.column, options.columns
    if columns is not None and not isinstance(columns, Mapping):
        raise TypeError(f"columns={columns!r}: must be a dict from roles to column names")
    if dayfirst is not None and not isinstance(dayfirst, bool):
        raise TypeError(f"dayfirst={dayfirst!r}: must be True, False or None")
    if decimal not in (None, ".", ","):
        raise ask(f"decimal={decimal!r} is not a decimal mark", "decimal", ".,")
    if column is not None and columns is not None:
        raise ReadError(f"column={column!r} and columns={columns!r}: give only one.")


def _markers(missing: object) -> list[str] | None:
    if missing is None:
        return None
    is_list = isinstance(missing, Iterable) and not isinstance(missing, str | bytes | Mapping)
    given = list(missing) if is_list else [missing]  # type: ignore[call-overload]
    if any(isinstance(one, bool) or not isinstance(one, str | numbers.Real) for one in given):
        raise TypeError(f"missing={missing!r:.60}: must be a number, a text, or a list of them")
    return [str(one).strip() for one in given]


def _one_series(
    columns: list[Column],
    options: _Options,
    hints: time_columns.Hints,
    markers: list[str],
    notes: Notes,
) -> _OneSeries:
    given = [options.column, *(options.columns or {}).values()]
    asked_for = {str(name) for name in given if name is not None}
    if asked_for <= {months.STACKED}:  # column="Jan" reads the Januaries
        columns = months.stack(columns, notes)
    when = time_columns.read(columns, hints, notes)
    dates, times = when.columns[0], when.times
    columns = [one if one in when.columns else one.without(set(markers)) for one in columns]
    others = [one for one in columns if one not in when.columns]
    leading = [one for one in others if columns.index(one) < columns.index(dates)]

    may_be_key = [one for one in others if one.name not in asked_for]
    selection = select(may_be_key, leading, times.instants, options.series, notes)
    others = [one for one in others if one not in selection.key]
    is_leading = [one in leading for one in others]
    if selection.rows is not None:
        dates, times = dates.take(selection.rows), times.take(selection.rows)
        others = [one.take(selection.rows) for one in others]

    numeric = [one for one in others if one.kind == "number" and not one.is_bare_index]
    # A constant before the dates is a station's number or place.
    details = [
        one
        for one, leads in zip(others, is_leading, strict=True)
        if time_columns.restates(one, times) or (leads and len(one.sample) > 2 and not one.varies)
    ]
    numeric = [one for one in numeric if one not in details] or numeric
    return _OneSeries(dates, times, when.stamped, others, numeric, selection)


def _roles(found: _OneSeries, options: _Options, notes: Notes) -> roles.Roles:
    # `series` picks rows if there is a key, and otherwise one of several bars side by side.
    series = options.series
    if found.selection.chosen is not None or series == ALL_ROWS:
        series = None
    paths: list[Name] = list(range(len(found.columns)))
    if options.column is not None:
        column = find(found.columns, options.column, "column", found.numeric)
        picked = roles.Roles({"close": column})
    elif options.columns is not None:
        picked = roles.given(found.columns, options.columns, found.numeric)
    elif paths and [one.label for one in found.columns] == list(map(str, paths)):  # a wide export
        chosen = pick_path(paths, series, "in the header", notes)
        picked = roles.Roles({"close": found.columns[int(chosen)]}, paths, chosen)
    else:
        instants = found.times.instants
        dated = np.flatnonzero(instants.notna())
        by_time = dated[np.argsort(instants.asi8[dated], kind="stable")]
        picked = roles.guess(found.numeric, Rows(by_time), series, notes)
        roles.report_unread(picked.bar, found.columns, notes)
    if series is not None and picked.chosen is None:
        raise ReadError(f"series={series!r}: there are no series to choose from.", "series")
    return picked


def _decimal_mark(found: _OneSeries, bar: Bar, separator: str | None) -> str:
    # Semicolons and dates like 31.01.2024 come from places where 1.234 may be a thousand.
    dotted_dates = found.times.dayfirst and "." in str(found.dates.cells.iloc[0])[:6]
    used = [column.cells for column in bar.values()]
    others = [
        one.cells for one in found.columns if one.kind == "number" and one not in bar.values()
    ]
    return decimal_mark(used, others, trust_point=separator != ";" and not dotted_dates)


def _dated_rows(found: _OneSeries, bar: Bar, notes: Notes) -> np.ndarray:
    """Which rows have a time. The others get a note, unless they are empty."""
    dated = found.times.wall.notna()
    if dated.all():
        return dated
    cells = found.dates.cells
    if not dated.any():
        cause = f"The dates cannot be read, such as {cells.iloc[0]!r:.60}."
        raise ReadError(cause, "date_format", advice=stated.ADVICE)
    # What follows the last date after a blank line or a title is a footer, or another table.
    end = np.flatnonzero(dated)[-1] + 1
    if end < len(cells) and str(cells.iloc[end]).strip()[:1].isdigit():
        end = len(cells)
    spoilt = [cell for cell in cells.iloc[:end][~dated[:end]] if str(cell)[:1].isdigit()]
    if len(spoilt) > max(2, len(cells) / 10):
        cause = f"Too many dates cannot be read, such as {spoilt[0]!r:.60}."
        raise ReadError(cause, "date_format", advice=stated.ADVICE)

    undated = [one.cells[~dated].astype(object).fillna("") for one in [found.dates, *bar.values()]]
    told: dict[int, str] = {}  # by row, since a grid of months has each row twelve times
    for number, *row in zip(cells.index[~dated], *undated, strict=True):
        if text := " ".join(map(str, row)).strip()[:100]:
            told.setdefault(number, f"Row {number} has no readable date and is skipped: {text!r}.")
    notes.add_rows("undated", "Rows without a date", list(told.values()))
    return dated


def _numbers(column: Column, dated: np.ndarray, decimal: str, notes: Notes) -> np.ndarray:
    cells = column.cells if dated.all() else column.cells[dated]
    values, unreadable = to_numbers(cells, decimal)
    spoilt = cells.iloc[unreadable]
    if len(spoilt) > max(2, np.isfinite(values).sum()):
        cause = f"{column.name!r} holds {spoilt.iloc[0]!r:.60} in row {spoilt.index[0]}"
        advice = "If they stand for no value, pass them as missing=."
        cause += ", and mostly other cells that are not numbers."
        raise ReadError(cause, "missing", advice=advice)
    told = [
        f"Row {number}: {cell!r:.60} in {column.name!r} is not a number and is read as missing."
        for number, cell in spoilt.items()
    ]
    notes.add_rows("unreadable", "Unreadable cells", told)
    return values
