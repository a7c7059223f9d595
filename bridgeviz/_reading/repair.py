"""Order the rows, and mend and report duplicates, placeholders, inconsistent bars and gaps."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._reading.notes import Notes, assumption

NOISE = 1e-9  # relative; far above the rounding of adjusted prices and below any tick
_CODES = [-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999]
_LIKELY_CODES = [-1, -9, -99, 999, 999.9, 9999, 9999.9, 99999]  # which may also be true values


def repair(table: pd.DataFrame, notes: Notes, usual_codes: bool) -> pd.DataFrame:
    table = _without_placeholders(table, notes) if usual_codes else table
    table = _in_order(table, notes)
    table = _widened(table, notes)
    _report_gaps(table, notes)
    return table


def report_likely_codes(values: Array, notes: Notes) -> None:
    """Warn of a number such as -1 or 9999 that stands alone below 0, or far above the rest."""
    for code in np.unique(values[np.isin(values, _LIKELY_CODES)]):
        rest = values[np.isfinite(values) & (values != code)]
        if len(np.unique(rest)) > 2 and (rest.min() >= 0 if code < 0 else rest.max() < code / 3):
            fact = f"{code:g} is read as a value, but lies apart from all others, as a code does."
            advice = f"If it stands for no value, pass missing={code:g}; if not, missing=[]."
            notes.all.append(assumption("missing", fact, advice))


def report_long_steps(index: pd.DatetimeIndex, instants: pd.DatetimeIndex, notes: Notes) -> None:
    """`instants` are the true times of `index`, whose steps a clock change does not stretch."""
    steps = np.diff(instants.asi8)
    if len(steps) < 2:
        return
    long_steps = np.count_nonzero(steps > 1.5 * np.median(steps))
    if long_steps:
        start, end = _when(index[steps.argmax() :][:2])
        told = (
            f"Steps longer than usual (nights, weekends or gaps with no row): {long_steps:,}; "
            f"the longest runs from {start} to {end}."
        )
        notes.add("steps", told)


def _when(index: pd.DatetimeIndex) -> list[str]:
    texts = np.datetime_as_string(index.tz_localize(None).to_numpy(), unit="auto")
    return [text.replace("T", " ") for text in texts.tolist()]


def _without_placeholders(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Blank the numbers that stand for "no value": codes such as -999, and zero prices."""
    values = table.to_numpy(copy=True)

    coded = np.isin(values, _CODES)
    if coded.any():
        coded &= values < 2 * np.nanmin(values[~coded], initial=0)
        times = _when(table.index[coded.any(axis=1)])
        told = [f"{time}: a code such as -999 is read as missing." for time in times]
        notes.add_rows("codes", "Missing-value codes", told)
        values[coded] = np.nan

    zeros = _false_zeros(values)
    times = _when(table.index[zeros.any(axis=1)])
    told = [f"{time}: prices of zero are read as missing." for time in times]
    notes.add_rows("zeros", "Bars with zeros", told)
    values[zeros] = np.nan
    return pd.DataFrame(values, table.index, table.columns)


def _false_zeros(values: Array) -> NDArray[np.bool_]:
    """In positive bars: rows of zeros, and zeros that break a bar which is far from zero."""
    zero = values == 0
    if values.shape[1] == 1 or not zero.any() or not (values > 0).any() or (values < 0).any():
        return np.zeros_like(zero)
    others = np.where(zero, np.nan, values)
    false = np.isnan(np.fmax.reduce(others, axis=1))
    if values.shape[1] == 4:
        zero_open, zero_high, zero_low, zero_close = zero.T
        broken = zero_high | ((zero_open | zero_close) & ~zero_low)
        far_from_zero = np.fmin.reduce(others, axis=1) > np.fmax.reduce(others, axis=1) / 2
        false |= broken & far_from_zero
    return zero & false[:, None]


def _in_order(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Ascending, with one row for each time: the fullest, and of those the last."""
    if not table.index.is_monotonic_increasing:
        if table.index.is_monotonic_decreasing:
            notes.add("order", "The rows run newest first and are reversed.")
            table = table.iloc[::-1]
        else:
            notes.add("order", "The rows are out of order and are sorted by time.", caution=True)
    if table.index.is_unique:
        return table.sort_index()

    table = table.iloc[np.lexsort((table.notna().sum(axis=1), table.index.asi8))]
    is_dropped = table.index.duplicated(keep="last")
    kept, dropped = table[~is_dropped], table[is_dropped]
    lost = dropped.to_numpy()
    agrees = ((kept.loc[dropped.index].to_numpy() == lost) | np.isnan(lost)).all(axis=1)
    told = []
    for time, row, nothing_lost in zip(_when(dropped.index), lost, agrees, strict=True):
        detail = "" if nothing_lost else f", with {row.tolist()}; the row kept has other values"
        told.append(f"{time}: a duplicate row is dropped{detail}.")
    notes.add_rows("duplicates", "Duplicate times", told)
    return kept


def _widened(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """With each high and low moved out to hold all of its row."""
    if "high" in table and "low" in table and (table["high"] < table["low"]).mean() > 0.5:
        notes.add("roles", "Most highs lie below their lows: check the columns.", caution=True)
    values = table.to_numpy()
    noisy = np.zeros(len(table), bool)
    for role, extreme in (("high", np.fmax), ("low", np.fmin)):
        if role not in table:
            continue
        old = table[role].to_numpy()
        new = np.where(np.isnan(old), old, extreme.reduce(values, axis=1))
        moved = np.abs(new / 2 - old / 2) > NOISE * np.abs(old / 2)  # halves cannot overflow
        noisy |= ~moved & (new != old) & ~np.isnan(old)
        rows = zip(_when(table.index[moved]), old[moved].tolist(), new[moved].tolist(), strict=True)
        told = [f"{time}: the {role} is widened from {was} to {now}." for time, was, now in rows]
        notes.add_rows("widened", f"Inconsistent {role}s", told)
        table = table.assign(**{role: new})
    if noisy.any():
        notes.add("noise", f"Bars whose rounding noise is absorbed: {noisy.sum():,}.")
    return table


def _report_gaps(table: pd.DataFrame, notes: Notes) -> None:
    absent = table.isna().to_numpy()
    rows = absent.any(axis=1)
    roles = table.columns.to_numpy()
    told = []
    for time, lacks in zip(_when(table.index[rows]), absent[rows], strict=True):
        what = "value" if lacks.all() else " or ".join(roles[lacks])
        told.append(f"{time}: a gap, with no {what}.")
    notes.add_rows("gaps", "Gaps", told, caution=False)
