"""An analyst's two jobs, in Chromium, each from a bare address and with no number typed twice."""

import re

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from scipy.integrate import quad
from scipy.stats import norm
from visiting import press, rows, save, typed

import bridgeviz as bv

pytestmark = pytest.mark.slow

DAYS = pd.bdate_range("2027-01-04", periods=253)


def fall_to(low):
    return bv.condition(bv.GeometricBrownian(0.25), start=100, minimum=low, dates=DAYS)


def test_a_stress_scenario_goes_to_a_workbook(visit):
    tab = visit()
    for name, value in (
        *(("a", 100), ("sigma", "25%"), ("process", "geometric"), ("T", 1), ("ends", "open")),
        *(("maximum", "free"), ("minimum", "exact"), ("m", 70)),
        *(("every", "B"), ("first_date", "2027-01-04")),
    ):
        tab.set(name, value)
    assert (typed(tab, "sigma"), typed(tab, "N")) == ("25%", "252")
    depth, pull = np.log(0.7) / 0.25, -0.25 / 2  # the law of a Brownian minimum, with a drift
    chance = norm.cdf(depth - pull) + np.exp(2 * pull * depth) * norm.cdf(depth + pull)
    assert f"{chance:.1%} of paths would fall that far" in tab.text()
    assert f"The median end is {fall_to(70).at(1).median():.1f}" in tab.text()

    tab.tab("Quantiles")
    press(tab, "Keep for comparison")
    tab.set("m", 80)
    header, *table = rows(tab)
    assert header == ["Date", "Scenario", "mean", "std", "5%", "25%", "50%", "75%", "95%"]
    assert {row[1] for row in table} == {"Kept (m = 70)", "Now (m = 80)"} and len(table) == 26
    for date, name, *cells in table:
        expected = fall_to(int(name[-3:-1])).describe([date]).iloc[0]
        assert np.allclose(np.array(cells, float), expected, rtol=0, atol=0.0051)
    tab.page.wait_for_url(re.compile("&m=80.*&kept=.*;m=70"))

    tab.page.get_by_role("button", name="Download…").click()
    press(tab, "Take “Kept (m = 70)” instead")
    assert typed(tab, "m") == "70"
    tab.set("count", "10,000")
    plan = tab.page.get_by_text("253 rows × 10,001 columns").inner_text()
    file = save(tab)
    stated = float(re.search(r"about ([\d.]+) MB", plan)[1]) * 1e6
    assert file.stat().st_size == pytest.approx(stated, rel=0.2)
    with file.open("rb") as opened:
        book = CalamineWorkbook.from_filelike(opened)
    paths, about = (book.get_sheet_by_index(k).to_python() for k in (0, 1))
    assert (pd.DatetimeIndex([row[0] for row in paths[1:]]) == DAYS).all()
    values = np.array([row[1:] for row in paths[1:]]).T
    assert np.allclose(values, fall_to(70).sample(10_000, seed=0).values, rtol=1e-14)
    assert "--minimum 70" in dict(about)["Command"]


def test_from_an_uploaded_spread_to_the_chance_of_a_target_before_a_stop(visit, tmp_path):
    days = pd.bdate_range("2024-01-01", periods=500, name="date")
    law = bv.condition(bv.OrnsteinUhlenbeck(0.3, 0.05, 0.2), start=0, end=-1.2, horizon=499)
    spread = pd.Series(law.sample(1, 499, seed=1).values[0].round(4), days, name="spread")
    spread.to_csv(tmp_path / "spread.csv")

    tab = visit()
    tab.tab("Your data")
    tab.set("upload", tmp_path / "spread.csv")
    press(tab, "Fit Ornstein-Uhlenbeck (OU) instead")
    fit = bv.Forecast(spread, bv.OrnsteinUhlenbeck)
    assert f"Half-life, in business days\n{fit.half_life:.3g}" in tab.text(".bv-aside")
    assert tab.text(".bv-aside").startswith("Looking ahead from the last value, -1.2 on 2025-11-28")
    assert tab.text().startswith("Looking back")
    tab.set("target", 0)  # here, before the click
    press(tab, "Use this fit")
    tab.set("lower", "-2,5")  # and here, after it
    assert (typed(tab, "a"), typed(tab, "upper")) == ("-1.2", "0")
    assert tab.text().startswith("Looking ahead from -1.2 on 2025-11-28")
    soon = fit.law(int(typed(tab, "N"))).exit(-2.5, 0).at_upper
    assert float(tab.text(".bv-stats p:first-child b")[:-1]) == pytest.approx(100 * soon, abs=0.06)
    assert np.allclose(tab.trace("History")[-20:], spread[-20:])

    sigma, kappa, mu = fit.process.sigma, fit.process.kappa, fit.process.mu
    below, whole = (
        quad(lambda x: np.exp(kappa * (x - mu) ** 2 / sigma**2), -2.5, to)[0] for to in (-1.2, 0)
    )  # by the scale function
    ever = re.search(r"no time limit, it reaches 0 first with chance ([\d.]+)%", tab.text())[1]
    assert float(ever) == pytest.approx(100 * below / whole, abs=0.06)

    tab.tab("Quantiles")
    date, mean, *_ = rows(tab)[1]
    assert (date, float(mean)) == ("2025-11-28", -1.2)
    with tab.repaint():
        tab.page.get_by_label("Presets").select_option("The default bridge")
    tab.tab("Your data")
    assert "spread.csv" in tab.text()
