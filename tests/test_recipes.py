"""Each recipe of docs/recipes.md runs, and its answer agrees with one found another way."""

import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import integrate, special, stats

from bridgeviz._studies.black_scholes import Market

TEXT = (Path(__file__).parent.parent / "docs/recipes.md").read_text("utf-8")
IMPORTS, *SECTIONS = TEXT.split("\n## ")


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    def run(title):
        (section,) = [one for one in SECTIONS if one.startswith(title)]
        scope = {}
        for block in re.findall(r"```python\n(.*?)```", IMPORTS + section, re.S):
            exec(block, scope)
        return type("Scope", (), scope)

    monkeypatch.chdir(tmp_path)
    return run


def near(draws, mean):
    """Five standard errors: a false alarm less than once in a million."""
    return abs(draws.mean() - mean) < 5 * draws.std() / len(draws) ** 0.5


def test_every_recipe_has_a_test():
    titles = tuple(re.findall(r'recipe\("(.+)"\)', Path(__file__).read_text()))
    assert [one for one in SECTIONS if not one.startswith(titles)] == []


@pytest.mark.slow
def test_the_stress_scenario(recipe):
    r = recipe("A stress scenario")
    assert len(r.table) == 13 and round(r.chance, 2) == 0.18
    book = openpyxl.load_workbook("paths.xlsx", read_only=True)
    header, first = book["Paths"].iter_rows(max_row=2, values_only=True)
    assert (book["Paths"].max_row, len(header)) == (254, 10_001)
    assert first == (r.days[0], *[100] * 10_000)
    command = re.search(r"```sh\n(.*?)```", TEXT, re.S)[1].replace("\\\n", "")
    assert shlex.split(command) == shlex.split(dict(book["About"].values)["Command"])
    book.close()


def test_the_pairs_trade(recipe):
    r = recipe("A pairs trade")
    p = r.ahead.process

    def scale(x):
        return integrate.quad(lambda y: np.exp(p.kappa * ((y - p.mu) / p.sigma) ** 2), r.stop, x)[0]

    assert r.ahead.start == -0.5
    for name, daily in {"sigma": 2 / 250**0.5, "kappa": 10 / 250, "mu": 0}.items():
        assert abs(r.fit.loc[name, "estimate"] - daily) < 5 * r.fit.loc[name, "standard error"]
    assert r.ever == pytest.approx(scale(-0.5) / scale(r.target), abs=1e-6)
    assert r.ever - 0.1 < r.chance < r.ever


def test_the_barrier_option(recipe):
    r = recipe("A barrier option")
    formula = Market(spot=100, strike=100, rate=0.05, sigma=0.3, expiry=0.5).call(80, 130)
    assert r.price == pytest.approx(formula, rel=1e-4) and near(r.payoffs, formula)


def test_the_moving_barrier(recipe):
    """The normal law of the first of March, times the chance of not touching 90 from there."""
    r = recipe("A barrier that moves")
    before, after = (39 * 0.25**2 + 1.2**2) / 252, 23 * 0.25**2 / 252  # variances of the log

    def surviving(y):
        clear = [special.ndtr((side * y - after / 2) / after**0.5) for side in (1, -1)]
        density = stats.norm.pdf(y, np.log(100 / 90) - before / 2, before**0.5)
        return density * (clear[0] - np.exp(y) * clear[1])

    assert r.survival == pytest.approx(integrate.quad(surviving, 0, 2)[0], abs=1e-4)


def test_the_correlated_asset(recipe):
    r = recipe("A second, correlated asset")
    steps = [np.diff(np.log(x)).ravel() for x in (r.prices, r.falls.values)]
    assert np.corrcoef(steps)[0, 1] == pytest.approx(0.6, abs=0.02)
    assert steps[0].std() * 10 == pytest.approx(0.35, rel=0.02)
    assert np.median(r.prices[:, -1]) < 40


def test_the_decision_model(recipe):
    r = recipe("A decision model")
    assert r.accuracy == pytest.approx(special.expit(2 * 1.2 * 0.8))
    assert r.mean_time == pytest.approx(0.8 / 1.2 * np.tanh(1.2 * 0.8))
    # At a bound b, correct and wrong choices have the odds exp(2·drift·b), however it moves.
    odds = r.hurried.time_at_upper.pdf(0.6) / r.hurried.time_at_lower.pdf(0.6)
    assert odds == pytest.approx(np.exp(2 * 1.2 * r.upper(0.6)), rel=1e-3)


def test_the_neuron(recipe):
    """Against Siegert's formula."""
    r = recipe("A neuron")
    reset, threshold = (np.array([-65, -50]) + 52) / (1.5 * 20**0.5)
    mean = 20 * np.pi**0.5 * integrate.quad(lambda u: special.erfcx(-u), reset, threshold)[0]
    assert r.rate == pytest.approx(1000 / mean, rel=1e-6)


def test_the_gaps(recipe):
    r = recipe("Gaps")
    width = r.band[0.95] - r.band[0.05]
    assert (width[r.co2.dropna().index] == 0).all() and width.max() > 1


def test_the_backtest(recipe):
    r = recipe("A backtest")
    only_target = (r.bars.high > r.target) & (r.bars.low > r.stop)
    assert only_target.any() and r.returns[only_target].to_numpy() == pytest.approx(0.005)
    assert r.returns.abs().max() <= 0.005 + 1e-12
