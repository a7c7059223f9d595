"""A grid with a row for each year and a column for each month, as one column of values."""

import numpy as np
import pandas as pd

from bridgeviz._reading import words
from bridgeviz._reading.behaviour import typical
from bridgeviz._reading.counts import are_years
from bridgeviz._reading.layout import Column
from bridgeviz._reading.notes import Notes
from bridgeviz._reading.numerals import rough_numbers

STACKED = "value"  # the name of that column
# Of `_runs_on`; a random walk's ratio is 1/√6, and unrelated cells' 1.
_FEWEST_YEARS, _NEARER = 5, 0.6


def stack(columns: list[Column], notes: Notes) -> list[Column]:
    """The columns left of the grid, then "month" and "value"; or `columns`, if there is no grid.

    Columns to the right of December are totals or seasons, and are left out.
    """
    if any(column.kind == "date" for column in columns):
        return columns
    by_name = _named_months(columns)
    for position, years in enumerate(columns[:20]):
        if years.is_whole and are_years(years.sample_numbers) and years not in by_name.values():
            months = _twelve_months(columns[position + 1 :], years) or by_name
            if months:
                break
    else:
        return columns
    grid = list(months.values())
    told = f"The columns {grid[0].name!r} to {grid[-1].name!r} are read as the months of each year."
    is_guess = not any(words.month(column.label) or column.label == "12" for column in grid)
    notes.add("months", told, caution=is_guess)

    cells = pd.concat([column.cells for column in grid], axis=1).to_numpy()
    rows = np.arange(len(cells))
    first_row = rough_numbers(pd.Series(cells[0]))
    if np.isnan(first_row[1:]).all() and first_row[0] == years.sample_numbers.max():
        rows = rows[1:]  # not data, but the first year and the last
    left = [
        one.take(np.repeat(rows, len(grid))) for one in columns[: position + 1] if one not in grid
    ]
    index = left[0].cells.index
    return [
        *left,
        Column("month", "month", "number", pd.Series(np.tile(list(months), len(rows)), index)),
        Column(STACKED, STACKED, "number", pd.Series(cells[rows].ravel(), index)),
    ]


def _named_months(columns: list[Column]) -> dict[int, Column]:
    """Three columns or more that are named as months, in the order of one year or its reverse.

    In a row that runs from October to September, which year a month is in is a matter of custom.
    """
    named = [(month, one) for one in columns if (month := words.month(one.label))]
    steps = np.diff([month for month, _ in named])
    in_order = (steps > 0).all() or (steps < 0).all()
    return dict(sorted(named)) if len(named) > 2 and in_order else {}


def _twelve_months(columns: list[Column], years: Column) -> dict[int, Column]:
    """The twelve columns that follow the years, if they are the months, whatever their names."""
    twelve = dict(enumerate(columns[:12], 1))
    in_place = sum(
        one.label.lstrip("0") == str(month) or words.month(one.label) == month
        for month, one in twelve.items()
    )
    # Many languages share enough names of months with the known ones for the rest to follow.
    if len(twelve) == 12 and in_place >= 5:
        return twelve
    if any(words.month(one.label) not in (None, month) for month, one in twelve.items()):
        return {}
    one_row_a_year = years.cells.nunique() >= len(years.cells) - 3
    unnamed = not any(column.label for column in columns)
    if len(columns) in (12, 13) and one_row_a_year and (unnamed or _runs_on(columns[:12])):
        return twelve
    return {}


def _runs_on(columns: list[Column]) -> bool:
    """Whether the cells, read like a page, are much nearer to the next than to the sixth after.

    Twelve countries fail that. Twelve maturities pass, but jump from the end of a row to the next.
    """
    values = np.transpose([rough_numbers(column.cells.iloc[:200]) for column in columns]).ravel()
    steps, far = np.diff(values), typical(values[6:] - values[:-6])
    return (
        len(values) >= 12 * _FEWEST_YEARS
        and typical(steps) < _NEARER * far
        and typical(steps[11::12]) < far
    )
