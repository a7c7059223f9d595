"""Which level a bar reached first: theory against a reference value and against drawn paths."""

import numpy as np
import pandas as pd
import pytest
from stats import limit
from tables import BARS, RAIN, RULES

import bridgeviz as bv

OU = bv.OrnsteinUhlenbeck(1.5, 1, 9)


def test_the_reference_bar():
    """The value is from a sine-basis Galerkin solve of the killed equation."""
    bar = pd.DataFrame([[1, 1.12, 0.88, 1.05]], pd.DatetimeIndex(["2024"]), list(RULES))
    found = bv.impute(bar, bv.GeometricBrownian(0.1678094), paths=1).exit(0.9, 1.1)
    assert found.iloc[0].tolist() == pytest.approx([0.238377, 0.761623], abs=2e-6)


@pytest.mark.parametrize(
    ("table", "process", "levels", "options"),
    [
        (BARS[:1], None, (9.5, 10.8), {"like": "stock", "steps": 100}),
        (BARS[:1], None, (9, 12), {}),
        pytest.param(BARS[:1], OU, (9.2, 10.4), {}, marks=pytest.mark.slow),
        (BARS[["open", "high", "close"]][:1], bv.Brownian(2), (9.2, 11.5), {}),
        (BARS.close[:2], None, (9.8, 11.3), {}),
        pytest.param(BARS.close[:2], OU, (9.6, 11.6), {}, marks=pytest.mark.slow),
        (BARS.close[:2], bv.GeometricBrownian(0.1), (-5, 11.3), {}),
        (RAIN[2:4], bv.Brownian(2), (-1, 2.4), {"bounds": (0, None)}),
        (RAIN[4:], bv.Brownian(2), (0, 3), {"bounds": (0, 4)}),
    ],
)
@pytest.mark.slow
def test_the_chances_are_those_of_the_finer_bars(table, process, levels, options):
    """A step that touches both levels does not tell their order, so it bounds the chance."""
    count, options, (lower, upper) = 10_000, {"steps": 20} | options, levels
    filled = bv.impute(table, process, paths=count, **options)
    never = np.ones((count, 1), bool)
    up = np.hstack([filled.highs[:, 0] >= upper, never]).argmax(axis=1)
    down = np.hstack([filled.lows[:, 0] <= lower, never]).argmax(axis=1)
    unknown = np.mean((up == down) & (up < options["steps"]))
    at_upper, at_lower = filled.exit(lower, upper).iloc[0]
    assert unknown < 0.02 and 0.05 < at_upper < 0.95
    assert at_upper == pytest.approx(
        np.mean(up < down) + unknown / 2, abs=limit(count) + unknown / 2
    )
    assert at_lower == pytest.approx(
        np.mean(down < up) + unknown / 2, abs=limit(count) + unknown / 2
    )


@pytest.mark.parametrize("process", [None, OU])
@pytest.mark.parametrize(
    ("row", "lower", "upper", "expected"),
    [
        (0, 8, 13, [0, 0]),
        (0, 8, 12, [1, 0]),
        (0, 9, np.inf, [0, 1]),
        (0, 9.5, 10, [1, 0]),  # it opens on the upper level
        (0, 10.5, 11.5, [0, 1]),  # it opens beyond the lower one
        (1, 10.1, 11.6, [0, 1]),
        (2, 9.9, 10.1, [0, 0]),  # flat
        (2, 9, 10, [1, 0]),
    ],
)
def test_bars_that_the_data_settle(process, row, lower, upper, expected):
    filled = bv.impute(BARS[row : row + 1], process, steps=1, paths=1)
    assert filled.exit(lower, upper).iloc[0].tolist() == expected


def test_a_level_for_each_bar():
    filled, table = bv.impute(BARS, paths=1, session="09:30-16:00"), BARS.dropna()
    found = filled.exit(BARS.open[::-1] - 0.3, (table.open + 0.3).tolist())
    assert found.index.equals(table.index)
    for date, level in table.open.items():
        assert found.loc[date].equals(filled.exit(level - 0.3, level + 0.3).loc[date])
    assert filled.exit(table.close.shift() - 1, 20).at_lower.isna().tolist() == [True] + [False] * 4


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [
        (11, 10, "must be below upper"),
        ([9, 9], 11, "each of the 5 bars"),
        (BARS.low[1:], 20, "no level for 2024-01-04"),
        (np.nan, 11, "lower=nan"),
        ("9", 11, "must be a number"),
    ],
)
def test_bad_levels_are_refused(lower, upper, words):
    with pytest.raises((ValueError, TypeError), match=words):
        bv.impute(BARS, paths=1).exit(lower, upper)
