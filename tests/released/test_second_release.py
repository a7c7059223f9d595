"""Programs written against release 0.2.0, and the files and links that they kept."""

import csv
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._cli import main

HERE = Path(__file__).parent
STORED = HERE / "0.2.0"

pytestmark = pytest.mark.filterwarnings("ignore::bridgeviz.DataWarning")


@pytest.fixture(scope="module")
def pinned():
    facts = {"through": {0.5: 4}, "maximum": 5, "minimum": (2, math.inf)}
    return bv.condition(bv.Brownian(), start=3, end=4, horizon=2, **facts)


@pytest.fixture(scope="module")
def bridge():
    return bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)


@pytest.fixture(scope="module")
def filled():
    options = {"session": "09:30-16:00", "like": "stock", "clock": "uneven", "tz": "UTC"}
    return bv.impute(bv.example_table("ibm")[:30], None, 4, 3, 0, bounds=(0, None), **options)


def test_a_law_tells_what_it_was_made_from(pinned):
    assert bv.condition(pinned.process, **pinned.given).through == {0.5: 4}
    assert pinned.quantiles([0.25, 1], [0.1, 0.5, 0.9]).shape == (3, 2)
    assert pinned.minimum.support()[0] == 2


def test_distributions_and_exits_have_their_names(pinned):
    value, out = pinned.at(1), pinned.exit(lower=2.5, upper=4.5)
    assert (value.atoms, value.label, value.rvs(3, seed=0).shape) == ((), "Value at time 1", (3,))
    assert value.sf(value.interval(0.9)[1]) == pytest.approx(0.05)
    assert value.var() == pytest.approx(value.std() ** 2)
    assert out.time_at_upper.cdf(2) == pytest.approx(1 - out.at_lower)
    assert out.time_given_lower.cdf(2) == pytest.approx(1) and 0 < out.time.mean() < 2


@pytest.mark.parametrize(
    "drift", [np.negative, np.polynomial.Polynomial([0, -1]), lambda x, rate=1: -rate * x]
)
def test_a_drift_with_optional_parameters_is_not_given_the_time(drift):
    process = bv.Diffusion(1, drift)
    assert process.exit(-1, -2, 0).at_upper == pytest.approx(0.911099, abs=1e-5)
    assert bv.condition(process, start=1).at(1).mean() == pytest.approx(math.exp(-1), abs=1e-4)


def test_paths_have_highs_lows_and_exits(pinned):
    paths = pinned.sample(6, steps=4, seed=np.random.default_rng(0))
    assert paths.highs.shape == paths.lows.shape == (6, 4)
    assert paths.law is pinned and not paths.on_grid
    assert set(paths.exit(2.5, 4.5).side) <= {-1, 1}
    np.testing.assert_array_equal(bv.Paths.concatenate([paths[:2], paths[2:]]), paths)
    assert paths.to_frame().index.tolist() == [0, 0.5, 1, 1.5, 2]


def test_imputed_bars_have_their_names(filled):
    table = filled.observed
    assert (filled.highs.shape, filled.sigma.shape, len(table)) == ((3, 30, 4), (30,), 30)
    assert filled.locate(table.index[2]) == 2
    assert list(filled.exit(table.open * 0.995, table.open * 1.005)) == ["at_upper", "at_lower"]


def test_plots_take_their_arguments(bridge, filled):
    exact = bridge.sample(50, seed=0)
    rough = bridge.sample(50, seed=0, method=bv.Bayesian(epsilon=0.2))
    figures = [
        bv.plot.paths(exact, at=1, log=False, free=True, bands=True, most=5),
        bv.plot.law(bridge, at=1),
        bv.plot.rectification(rough, most=2),
        bv.plot.argmax(exact, rough, of="maximum", names=["a", "b"]),
        bv.plot.argmax(rough, reference=exact),
        bv.plot.exits(exact, 2.5, 4.5, most=5),
        bv.plot.distribution(bridge.at(1), {"drawn": exact.values[:, 50]}),
        bv.plot.imputed(filled, most=2),
        bv.plot.candles(filled, 1, path=0, lower=170, upper=190),
    ]
    assert all(figure.data for figure in figures)
    bv.LivePlot(height=200, title="a").figure = figures[0]


def test_pages_have_their_traits(bridge):
    settings = {"view": "exits", "lower": 2.5, "upper": 4.5, "show_epsilon": True, "knob": "N"}
    page = bv.dashboard(bridge, n=10, **settings)
    with page.hold_trait_notifications():
        page.b, page.M = 6, 7
    page.through = {1: 4}
    assert (page.law.maximum.mean(), len(page.paths)) == (7, 10)
    assert bv.dashboard(data=bv.example_table("ibm")[:30], fine=12, stop=0, target=0)
    assert bv.pages.figure(bridge, "a", vary=["sigma"], view="time", runs=200)
    assert bv.pages.stress() and bv.pages.claims() and bv.pages.hitting_times()


def test_pickles_open_whole():
    law = pickle.loads((STORED / "law.pickle").read_bytes())
    paths = pickle.loads((STORED / "paths.pickle").read_bytes())
    assert law.at(1).mean() == pytest.approx(0.26476, abs=1e-3)
    assert (paths.values[2, 3], paths.highs[2, 3]) == pytest.approx((86.82718363, 93.21541444))
    assert set(paths.minimum) == {80}


def test_exports_read_back():
    days = bv.read_series(STORED / "bars.csv", series=1).resample("D")
    added = days.agg({"open": "first", "high": "max", "low": "min", "close": "last"})
    np.testing.assert_array_equal(added, bv.read_series(HERE / "input.csv"))
    with (STORED / "sample.csv").open() as file:
        written = [float(row["value"]) for row in csv.DictReader(file) if row["path"] == "1"]
    assert bv.read_series(STORED / "sample.csv", series=1)["close"].tolist() == written


@pytest.mark.parametrize(
    ("command", "header"),
    [
        (
            "sample --start 3 --maximum 5 --minimum 2: --through 0.5:4 --highs-lows",
            "path,t,value,high,low",
        ),
        ("impute input.csv --lower -0.5% --upper 0.5% --clock even", "time,at_upper,at_lower"),
        (
            "impute input.csv -n 2 --format points --like stock --bounds 0: --tz UTC",
            "path,time,value",
        ),
    ],
)
def test_commands_write_their_columns(command, header, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE)
    assert main([*command.split(), "-o", str(tmp_path / "out.csv")]) == 0
    assert (tmp_path / "out.csv").read_text().startswith(header + "\n")
