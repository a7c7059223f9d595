"""The plots that show a bias, and the sweep of ε."""

import numpy as np
import pandas as pd
import pytest

import bridgeviz as bv
from bridgeviz._app.dashboard import APP
from bridgeviz._app.tabs import times
from bridgeviz._widgets.job import Job

LAW = bv.condition(bv.GeometricBrownian(0.25, 0.05), start=100, minimum=70)  # "Equity crash"


def trace(figure, name):
    return next(one for one in figure.data if one.name == name)


def view(**settings):
    s = APP.changed(APP.scenario(), settings).scenario
    return APP.tabs[s.view].view(s, Job())


@pytest.mark.parametrize("steps", [1, 7, 35, 100, 101])
def test_bins_stay_within_the_horizon_and_lose_no_path(steps):
    exact = LAW.sample(2000, steps, seed=0)
    rough = LAW.sample(2000, steps, seed=0, method=bv.Bayesian(epsilon=2))
    edges = np.unique(trace(bv.plot.argmax(exact, rough), "Method 2, ε rule").x)
    assert edges[0] >= 0 and edges[-1] == 1
    heights = trace(bv.plot.argmax(exact, rough), "Meanders").y
    assert heights @ np.diff(edges) == pytest.approx(1)


def test_the_band_belongs_to_the_sample_that_is_drawn_as_bars():
    """Each of some 34 bars leaves it 1 time in 20; 9 or more do so 1 time in 30,000."""
    exact, grid = LAW.sample(40_000, 1, seed=0), LAW.sample(20_000, 25, seed=1)
    rough = LAW.sample(500, 25, seed=0, method=bv.Bayesian(epsilon=2))
    figure = bv.plot.argmax(exact, rough, reference=grid)
    heights, outline = trace(figure, "Meanders").y, trace(figure, "95% sampling band").y[:-1]
    low, high = outline[: len(outline) // 2 : 2], outline[len(outline) // 2 :][::-2]
    assert np.sum((heights < low) | (heights > high)) < 9
    last = LAW.time_of_minimum.sf(0.98) / 0.02
    assert low[-1] < last < high[-1] < trace(figure, "Exact, on the grid").y[-1]


def test_a_difference_of_cdfs_is_the_distance_that_the_table_judges():
    found = view(view="time", N=20, runs=3000, show_epsilon=True, epsilon=0.1)
    figure = found.plots[1].figure
    limits = trace(figure, "99% noise band"), trace(figure, "Noise limit of Method 2, ε rule")
    for (name, _, distance, limit, *_), drawn in zip(found.table[1:], limits, strict=True):
        assert np.abs(trace(figure, name).y).max() == pytest.approx(float(distance), abs=3e-3)
        assert np.nanmax(drawn.y) == pytest.approx(float(limit), abs=1e-4)
    assert trace(figure, "Method 2, ε rule").y.min() < -0.1  # it peaks late


def test_a_difference_and_a_reference_need_their_samples():
    with pytest.raises(ValueError, match="needs one or more samples"):
        bv.plot.distribution(LAW.at(1), difference=True)
    with pytest.raises(ValueError, match="'Other', which names no sample"):
        bv.plot.distribution(LAW.at(1), {"One": [80]}, reference={"Other": [80]})


def test_the_sweep_marks_one_step_and_says_what_it_cures_and_leaves():
    found = view(view="knobs", N=25, runs=2000, seconds=50)
    figure = found.plots[0].figure
    time, height = trace(figure, "ε rule"), trace(figure, "ε rule, in height")
    (mark,) = figure.layout.shapes
    at = list(time.x).index(mark.x0)
    assert mark.x0 == pytest.approx((2 / 25) ** 0.5, rel=0.07)
    assert time.y[at] < min(time.y[at - 2], time.y[at + 2]) / 2
    assert f"{height.y[at]:.3f} (bias) in its height" in found.sentence


def test_a_law_with_dates_is_timed_in_them():
    days = pd.date_range("2027-01-01", periods=21)
    law = bv.condition(bv.Brownian(), start=0, end=0, maximum=(0, np.inf), dates=days)  # uniform
    found = times.compared(law, [None], 100, 20, 0, Job())
    assert "between 2027-01-02 and 2027-01-20 in 9 paths" in found.sentence
    assert [plot.figure.layout.xaxis.type for plot in found.plots] == ["date", "date"]
