"""Seeded tables of awkward bars, over orders of magnitude: what must hold of every result."""

import numpy as np
import pandas as pd
import pytest
from tables import RULES

import bridgeviz as bv


def awkward_bars(random, count):
    """Prices on a coarse grid, so that ends often lie on extremes and on levels."""
    tick = 10 ** random.uniform(-6, 0) * np.exp(random.normal(0, 1, count))
    ticks = np.sort(random.integers(0, 5, (count, 4)), axis=1)
    rises = random.random(count) < 0.5
    ordered = np.where(rises[:, None], ticks[:, [1, 3, 0, 2]], ticks[:, [2, 3, 0, 1]])
    base = random.choice([-3, 2, 1000])
    table = pd.DataFrame(base + tick[:, None] * ordered, columns=list(RULES))
    levels = np.sort(random.permuted(np.tile(np.arange(-1, 10) / 2, (count, 1)), axis=1)[:, :2])
    lower, upper = (base + tick[:, None] * levels).T
    return table.set_axis(pd.date_range("2024", periods=count)), lower, upper, np.median(tick)


@pytest.mark.parametrize("seed", range(24))
def test_any_bars_aggregate_back_and_have_chances_that_fit_them(seed):
    random = np.random.default_rng(seed)
    table, lower, upper, tick = awkward_bars(random, 60)
    table = table.drop(columns=[[], [], [], ["high"], ["low"], ["high", "low"]][seed % 6])
    process = None if seed < 12 else bv.Brownian(tick * 10 ** random.uniform(-1.5, 3))
    steps, like = int(random.choice([1, 2, 7, 100])), random.choice([None, "stock"])
    filled = bv.impute(table, process, steps, 3, seed, like=like)

    finer = filled.to_bars(2)
    assert np.isfinite(finer).all(axis=None)
    assert (finer.high == finer.max(axis=1)).all() and (finer.low == finer.min(axis=1)).all()
    back = finer.resample("D").agg(RULES)
    assert (back[list(table)] == table).all(axis=None)

    chances = filled.exit(lower, upper)
    assert (chances >= 0).all(axis=None) and (chances.sum(axis=1) <= 1 + 1e-12).all()
    rises, falls = table.max(axis=1) >= upper, table.min(axis=1) <= lower
    assert chances.sum(axis=1)[rises | falls].to_numpy() == pytest.approx(1)
    if "high" in table:
        assert (chances.at_upper[~rises] == 0).all()
    if "low" in table:
        assert (chances.at_lower[~falls] == 0).all()
    if process:  # a bar upside down swaps its chances
        mirror = -table.rename(columns={"high": "low", "low": "high"})
        swapped = bv.impute(mirror, process, 1, 1).exit(-upper, -lower)
        assert swapped.at_lower.to_numpy() == pytest.approx(chances.at_upper, abs=1e-4)
