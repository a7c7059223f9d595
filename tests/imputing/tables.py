"""Tables for the tests of imputing."""

import numpy as np
import pandas as pd

import bridgeviz as bv

RULES = {"open": "first", "high": "max", "low": "min", "close": "last"}
BARS = pd.DataFrame(
    [
        [10.0, 12.0, 9.0, 11.0],
        [11.5, 11.5, 10.1, 10.1],  # opens on the high and closes on the low
        [10.0, 10.0, 10.0, 10.0],  # flat
        [10.2, 10.2, 9.7, 10.2],  # opens and closes on the high
        [np.nan] * 4,
        [9.9, 10.7, 9.9, 10.3],
    ],
    pd.bdate_range("2024-01-04", periods=6, name="time"),
    list(RULES),
)
RAIN = pd.Series([0, 6.5, 0, 0, 2.2, 0], pd.date_range("2021-03-15", periods=6))


def simulated_bars(process, start, count=4000):
    paths = bv.condition(process, start=start).sample(count, 1, seed=0)
    columns = [paths.values[:, 0], paths.maximum, paths.minimum, paths.values[:, 1]]
    index = pd.bdate_range("2000", periods=count)
    return pd.DataFrame(dict(zip(RULES, columns, strict=True)), index)


def bars_at(stamps, sizes=1.0):
    """A bar of the same shape at each stamp."""
    stamps = pd.DatetimeIndex(stamps)
    moves = np.outer(np.broadcast_to(sizes, len(stamps)), [0, 0.015, -0.0075, 0.01])
    return pd.DataFrame(50 * np.exp(moves), stamps, list(RULES))


def daily(finer):
    return finer.resample("D").agg(RULES).dropna()
