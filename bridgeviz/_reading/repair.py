"""Order the rows, and mend and report duplicates, placeholders, inconsistent bars and gaps."""

import numpy as np
import pandas as pd

from bridgeviz._reading.notes import Notes

NOISE = 1e-9  # relative; far above the rounding of adjusted prices and below any tick
_CODES = [-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999]


def repair(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    table = _placeholders(table, notes)
    table = _widened(_ordered(table, notes), notes)
    _report_gaps(table, notes)
    return table


def _when(index: pd.Index) -> list[str]:
    texts = np.datetime_as_string(index.tz_localize(None).to_numpy(), unit="auto")
    return [text.replace("T", " ") for text in texts.tolist()]


def _placeholders(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Blank the numbers that stand for "no value": codes such as -999, and zero prices."""
    values = table.to_numpy(copy=True)
    coded = np.isin(values, _CODES)
    if coded.any():
        coded &= values < 2 * np.nanmin(values[~coded], initial=0)
        told = (f"{when}: a code such as -999 is read as missing."
                for when in _when(table.index[coded.any(axis=1)]))  # fmt: skip
        notes.add_rows("codes", "Missing-value codes", list(told))
        values[coded] = np.nan
    zero = values == 0
    if table.shape[1] > 1 and zero.any() and (values > 0).any() and not (values < 0).any():
        rest = pd.DataFrame(np.where(zero, np.nan, values))
        blank = rest.isna().all(axis=1).to_numpy()
        if table.shape[1] == 4:  # zeros that break a bar whose other prices are far from zero
            broken = zero[:, 1] | ((zero[:, 0] | zero[:, 3]) & ~zero[:, 2])
            blank = blank | (broken & (rest.min(axis=1) > rest.max(axis=1) / 2).to_numpy())
        zero &= blank[:, None]
        told = (f"{when}: prices of zero are read as missing."
                for when in _when(table.index[zero.any(axis=1)]))  # fmt: skip
        notes.add_rows("zeros", "Bars with zeros", list(told))
        values[zero] = np.nan
    return pd.DataFrame(values, table.index, table.columns)


def _ordered(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if not table.index.is_monotonic_increasing:
        if table.index.is_monotonic_decreasing:
            notes.add("order", "The rows run newest first and are reversed.")
            table = table.iloc[::-1]
        else:
            notes.add("order", "The rows are out of order and are sorted by time.", caution=True)
    if table.index.is_unique:
        return table.sort_index()
    table = table.iloc[np.lexsort((table.notna().sum(axis=1), table.index.asi8))]
    dropped = table.index.duplicated(keep="last")
    kept, lost = table[~dropped], table[dropped]
    ours, theirs = kept.loc[lost.index].to_numpy(), lost.to_numpy()
    same = ((ours == theirs) | np.isnan(theirs)).all(axis=1)
    told = (
        f"{when}: a duplicate row is dropped"
        + ("." if alike else f", with {row.tolist()}; the row kept has other values.")
        for when, alike, row in zip(_when(lost.index), same, theirs, strict=True)
    )
    notes.add_rows("duplicates", "Duplicate times", list(told))
    return kept


def _widened(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    values = table.to_numpy()
    bounds = {"high": np.fmax.reduce(values, axis=1), "low": np.fmin.reduce(values, axis=1)}
    if "high" in table and "low" in table:  # a swapped pair holds the same range
        swapped = (table["high"] < table["low"]).mean()
        if swapped > 0.5:
            notes.add("roles", "Most highs lie below their lows: check the columns.", caution=True)
    noisy = np.zeros(len(table), bool)
    for role, bound in bounds.items():
        if role in table:
            old = table[role].to_numpy()
            new = np.where(np.isnan(old), old, bound)
            moved = np.abs(new / 2 - old / 2) > NOISE * np.abs(old / 2)
            noisy |= ~moved & (new != old) & ~np.isnan(old)
            rows = zip(
                _when(table.index[moved]), old[moved].tolist(), new[moved].tolist(), strict=True
            )
            told = (f"{when}: the {role} is widened from {a} to {b}." for when, a, b in rows)
            notes.add_rows("widened", f"Inconsistent {role}s", list(told))
            table = table.assign(**{role: new})
    if noisy.any():
        notes.add("noise", f"Bars whose rounding noise is absorbed: {noisy.sum():,}.")
    return table


def _report_gaps(table: pd.DataFrame, notes: Notes) -> None:
    absent = table.isna().to_numpy()
    some = absent.any(axis=1)
    names = table.columns.to_numpy()
    told = (
        f"{when}: a gap, with no {'value' if row.all() else ' or '.join(names[row])}."
        for when, row in zip(_when(table.index[some]), absent[some], strict=True)
    )
    notes.add_rows("gaps", "Gaps", list(told), caution=False)
    steps = np.diff(table.index.asi8)
    if len(steps) > 1 and (long := steps > 1.5 * np.median(steps)).any():
        start, end = _when(table.index[steps.argmax() :][:2])
        notes.add(
            "steps",
            f"Steps longer than usual (nights, weekends or gaps with no row): {long.sum():,}; "
            f"the longest runs from {start} to {end}.",
        )
