"""Dates, history, comparisons and what the pointer reads off."""

import re
from math import inf

import numpy as np
import pandas as pd
import pytest
from figures import labels, legend, trace
from plotly.graph_objects import Figure
from scipy.stats import norm

import bridgeviz as bv
from bridgeviz.plot import _style

DAYS = pd.bdate_range("2027-01-04", periods=253)
STOCK, W = bv.GeometricBrownian(sigma=0.25), bv.Brownian()
FALLS = {f"to {m}": bv.condition(STOCK, start=100, minimum=m, dates=DAYS) for m in (70, 80)}
FALL = FALLS["to 70"]
PAST = pd.Series([90.0, 140, 100], pd.to_datetime(["2026-06-01", "2026-12-31", "2027-01-04"]))


def dates(values):
    return pd.DatetimeIndex(values).dropna().as_unit(DAYS.unit)


def numbers(text):
    return [float(x.replace("−", "-")) for x in re.findall(r"(?<= )−?[\d.]+(?![\d%])", text)]


@pytest.mark.parametrize(
    "draw",
    [
        lambda paths: paths.plot(at="2027-06-30", free=True, history=PAST),
        lambda paths: bv.plot.rectification(paths),
        lambda paths: bv.plot.exits(paths, 80, 110),
        lambda paths: bv.plot.compare({"paths": paths, **FALLS}, at="2027-06-30"),
    ],
)
def test_every_plot_over_time_has_dates(draw):
    figure = draw(FALL.sample(3, seed=0))
    Figure(figure.to_dict()).to_json()  # plotly's own checks
    first, last = dates(figure.layout.xaxis.range)
    assert figure.layout.xaxis.type == "date" and first < DAYS[0] and last > DAYS[-1]
    for one in figure.data:
        if one.xaxis != "x2":
            assert one.x.dtype.kind == "M" and all(first < x < last for x in dates(one.x))


def test_paths_and_history_stand_at_their_own_dates():
    zoned = DAYS.tz_localize("Asia/Tokyo")
    paths = bv.condition(STOCK, start=100, dates=zoned).sample(1, seed=0)
    past = PAST.tz_localize("Asia/Tokyo").tz_convert("UTC").to_frame("close")
    figure = paths.plot(history=past, log=False)
    assert dates(trace(figure, "Paths").x).equals(DAYS)
    assert dates(trace(figure, "History").x).equals(PAST.index)
    assert figure.layout.yaxis.range[1] > 140


def test_history_without_dates_is_by_time():
    law = bv.condition(W, start=0)
    figure = law.plot(history={-2: 5, 0: 0, 3: 1})
    assert list(trace(figure, "History").x) == [-2, 0] and figure.layout.xaxis.range[0] < -2
    for history, words in (PAST, "dates="), ({1: 2}, "before the law's start"):
        with pytest.raises(ValueError, match=words):
            law.plot(history=history)


def test_the_pointer_reads_off_bands_and_densities():
    figure = bv.condition(W, start=0, dates=DAYS).plot()
    bands, density = [one for one in figure.data if one.type == "bar"]
    assert len(bands.customdata) > 30
    for text, low, height in zip(bands.customdata, bands.base, bands.y, strict=True):
        exact = norm.ppf([0.5, 0.25, 0.75, 0.05, 0.95]) * (DAYS.get_loc(text[:10]) / 252) ** 0.5
        assert numbers(text) == pytest.approx(exact, abs=0.005)
        assert [low, low + height] == pytest.approx(exact[3:])
    for text, low, height in zip(density.customdata, density.base, density.y, strict=True):
        level = numbers(text)[0]
        assert low <= level <= low + height and text.endswith(f": {norm.cdf(level):.1%}")


def test_a_comparison_holds_each_laws_own_theory():
    figure = bv.plot.compare(FALLS)
    assert labels(figure) == ["minimum 70", "minimum 80"]
    peak = FALL.at(1).pdf(70) * 70
    for entry, (name, law) in zip(legend(figure), FALLS.items(), strict=True):
        median, density = trace(figure, entry), trace(figure, name)
        assert median.y[20] == pytest.approx(law.at(median.x[20]).median(), abs=0.02)
        assert density.x == pytest.approx(law.at(1).pdf(density.y) * density.y / peak, rel=1e-3)
        assert numbers(entry.removeprefix(name))[:3] == pytest.approx(law.summary()[:3], abs=0.05)


def test_unlike_laws_are_compared_on_times_and_names_stay_text():
    short = bv.condition(W, start=100, end=99, horizon=0.5)
    figure = bv.plot.compare({"<a href='x'>": short, "long": FALL}, at=0.75)
    assert figure.layout.xaxis.type is None and figure.layout.yaxis.type is None
    assert legend(figure)[0] == "&lt;a href='x'&gt;: ends at 99"
    assert "<a" not in str([one.customdata for one in figure.data])
    assert [one.name for one in figure.data if one.xaxis == "x2" and one.name] == ["long"]
    with pytest.raises(ValueError, match="at=2"):
        bv.plot.compare({"short": short, "long": FALL}, at=2)
    with pytest.raises(TypeError, match="names to laws"):
        bv.plot.compare([short, FALL])


def test_curves_are_drawn_where_they_lie():
    window, mean = bv.Curve({0: -inf, 0.5: -1}, steps=True), bv.Curve({0: 0, 1: 0.5})
    figure = bv.condition(bv.OrnsteinUhlenbeck(mu=mean), start=0, above=window).plot()
    mu = trace(figure, "μ(t)")
    assert mu.y == pytest.approx(mu.x / 2)
    (level,) = [one for one in figure.data if one.type == "scatter" and len(one.x) == 4]
    assert [x for x, y in zip(level.x, level.y, strict=True) if y == -1] == [0.5, 1]
    assert labels(figure) == ["never below"]


def test_paths_leave_on_a_moving_level():
    upper = bv.Curve({0: 1, 1: 0.2})
    figure = bv.plot.exits(bv.condition(W, start=0).sample(30, seed=0), upper=upper)
    (marks,) = [one for one in figure.data if not one.name and one.mode == "markers"]
    assert len(marks.x) > 10 and marks.y == pytest.approx(1 - 0.8 * marks.x)


def test_figures_do_not_need_plotlys_private_switch(monkeypatch):
    quick = bv.condition(W, start=0, end=1).plot()
    monkeypatch.setattr(_style, "Figure", lambda data: Figure(data))
    plain = bv.condition(W, start=0, end=1).plot()
    assert plain.layout == Figure(quick.to_dict()).layout and legend(plain) == legend(quick)
    assert list(trace(plain, "Median").y) == list(trace(quick, "Median").y)


def test_bands_bend_where_a_curve_does():
    sigma = bv.Curve({0: 0.1, 0.5: 2, 0.51: 0.1}, steps=True)
    median = trace(bv.condition(bv.Brownian(sigma), start=0, end=1).plot(), "Median")
    assert np.interp([0.5, 0.51], median.x, median.y) == pytest.approx(
        np.array([0.005, 0.045]) / 0.0499
    )
