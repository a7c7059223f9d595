"""Made-up tables, and ways to write them and to compare them with their reading."""

import numpy as np
import pandas as pd

from bridgeviz import read_series

DAYS = pd.bdate_range("2020-11-02", periods=80, name="time")


def bars(times=DAYS, seed=0, price=100.0, night=1.0):
    """Bars of a random walk with 30 steps in each. The step overnight is `night` times as large."""
    steps = np.random.default_rng(seed).normal(0, 0.003, (len(times), 30))
    steps[:, 0] *= night
    walk = price * np.exp(steps.cumsum().reshape(steps.shape))
    parts = {"open": walk[:, 0], "high": walk.max(1), "low": walk.min(1), "close": walk[:, -1]}
    return pd.DataFrame(parts, times).round(3)


def closes(times=DAYS, seed=0, price=100.0):
    return bars(times, seed, price)[["close"]]


def written(table, header, row):
    """A file whose rows follow the format `row`, of the time `t` and the table's columns."""
    rows = [row.format(t=time, **values) for time, values in table.to_dict("index").items()]
    return "\n".join([header, *rows]).lstrip("\n").encode()


def assert_reads(source, expected, **options):
    table = read_series(source, **options)
    assert list(table.index) == list(expected.index)
    assert list(table) == list(expected)
    np.testing.assert_array_equal(table, expected)
    return table


def kinds(table):
    return [note.kind for note in table.attrs["reading"]["notes"]]
