"""A grid with a row for each year and a column for each month, as one column of values."""

import numpy as np
import pandas as pd

from bridgeviz._reading import words
from bridgeviz._reading.counts import are_years
from bridgeviz._reading.layout import Column
from bridgeviz._reading.notes import Notes
from bridgeviz._reading.numerals import rough_numbers

STACKED = "value"  # the name of that column


def stack(columns: list[Column], notes: Notes) -> list[Column]:
    """The columns left of the grid, then "month" and "value"; or `columns`, if there is no grid.

    Columns to the right of December are totals or seasons, and are left out.
    """
    if any(column.kind == "date" for column in columns):
        return columns
    for position, years in enumerate(columns[:10]):
        if years.is_whole and are_years(years.sample_numbers):
            months = _months(columns[position + 1 :], years)
            if months:
                break
    else:
        return columns
    grid = list(months.values())
    told = f"The columns {grid[0].name!r} to {grid[-1].name!r} are read as the months of each year."
    notes.add("months", told, caution=not grid[0].label)

    cells = pd.concat([column.cells for column in grid], axis=1).to_numpy()
    rows = np.arange(len(cells))
    first_row = rough_numbers(pd.Series(cells[0]))
    if np.isnan(first_row[1:]).all() and first_row[0] == years.sample_numbers.max():
        rows = rows[1:]  # not data, but the first year and the last
    left = [column.take(np.repeat(rows, len(grid))) for column in columns[: position + 1]]
    index = left[0].cells.index
    return [
        *left,
        Column("month", "month", "number", pd.Series(np.tile(list(months), len(rows)), index)),
        Column(STACKED, STACKED, "number", pd.Series(cells[rows].ravel(), index)),
    ]


def _months(columns: list[Column], years: Column) -> dict[int, Column]:
    """The columns that follow the years, by their month, if that is what they are."""
    numbers = [
        int(column.label) if column.label.isdecimal() else words.month(column.label)
        for column in columns[:12]
    ]
    in_place = sum(number == place for place, number in enumerate(numbers, 1))
    unnamed = len(columns) in (12, 13) and not any(column.label for column in columns)
    one_row_a_year = years.cells.is_unique or years.cells.nunique() >= len(years.cells) - 3
    # Many languages share enough names of months with the known ones for the rest to follow.
    if len(numbers) == 12 and (in_place >= 5 or (unnamed and one_row_a_year)):
        return dict(enumerate(columns[:12], 1))
    named: dict[int, Column] = {}  # a part of the year, or one that starts in another month
    for number, column in zip(numbers, columns, strict=False):
        if not number or number > 12 or column.label.isdecimal():
            break
        if named and number <= max(named):
            return {}  # which year the later months belong to is a matter of custom
        named[number] = column
    return named if len(named) > 2 else {}
