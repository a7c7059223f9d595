"""Programs written against release 0.1.0, and the files and links that they kept."""

import csv
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import ipywidgets
import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._cli import main

HERE = Path(__file__).parent
DAILY = HERE / "input.csv"
ROLES = ["open", "high", "low", "close"]
LINKS = {
    query: phrases
    for file in sorted(HERE.rglob("links.json"))
    for query, phrases in json.loads(file.read_text("utf-8")).items()
}

pytestmark = pytest.mark.filterwarnings("ignore::bridgeviz.DataWarning")


@pytest.fixture(scope="module")
def bridge():
    return bv.condition(bv.Brownian(1, 0), start=3, end=4, maximum=5, minimum=None, horizon=2)


def test_paths_have_their_released_attributes(bridge):
    paths = bridge.sample(40, 8, seed=3, method="meander", workers=1, first=5)
    assert (len(paths), len(paths.times), paths.seed) == (40, 9, 3)
    assert paths.values.shape == (40, 9) and paths.to_frame().shape == (9, 40)
    assert paths.attained.all() and set(paths.maximum) == {5}
    assert np.all(paths.minimum[:, None] <= paths.values)
    assert np.all((paths.time_of_minimum >= 0) & (paths.time_of_minimum <= 2))
    assert len(paths.plot().data) > 0


def test_theory_gives_its_released_values(bridge):
    assert bridge.time_of_maximum.cdf(1) == pytest.approx(0.198008, abs=1e-5)
    assert (bridge.probability, bridge.maximum.mean()) == (0, 5)
    middle = bridge.at(1)
    assert middle.std() > 0 and middle.pdf(middle.ppf([0.5]))[0] > 0
    hitting = bv.OrnsteinUhlenbeck(1, 1, 0).hitting_time(2, 1, "volterra")
    assert hitting.pdf(0.5) == pytest.approx(1.149553, abs=1e-3)


def test_method_two_takes_its_knobs_and_any_times(bridge):
    method = bv.Bayesian(delta=1e-3, levels=500, epsilon=0.2)
    rectified = bridge.sample(6, times=[0, 0.5, 1.5, 2], method=method).rectified()
    assert rectified.values.max(axis=1) == pytest.approx(np.full(6, 5))


def test_chunks_keep_their_sizes(bridge):
    assert [len(chunk) for chunk in bridge.chunks(23, size=10)] == [10, 10, 3]
    assert bridge.map_chunks(len, 23, size=10, steps=3) == [10, 10, 3]


def test_barriers_other_drifts_and_refusals():
    stock = bv.GeometricBrownian.from_log_drift(0.3, 0.0)
    unbreached = bv.condition(stock, start=100, maximum=(-math.inf, 120))
    assert unbreached.probability == pytest.approx(0.45664, abs=1e-4)
    assert np.all(unbreached.sample(5, method="reflection").maximum < 120)
    wells = bv.condition(bv.Diffusion(0.7, lambda x: x - x**3), start=-1, maximum=0.8)
    assert np.all(wells.sample(3).values < 0.8)
    with pytest.raises(ValueError, match="maximum"):
        bv.condition(stock, start=100, maximum=90)


def test_a_table_has_its_columns_notes_and_no_zone():
    table = bv.read_series(DAILY, columns={role: role.title() for role in ROLES})
    notes = table.attrs["reading"]["notes"]
    assert list(table.columns) == ROLES
    assert isinstance(notes, list) and all(isinstance(note, str) for note in notes)
    with_offsets = b"time,value\n2024-03-01T09:00+01:00,1\n2024-03-02T09:00+01:00,2\n"
    assert bv.read_series(with_offsets).index.tz is None


def test_impute_takes_its_arguments_by_position():
    table = bv.read_series(DAILY)
    process = bv.fit(table, bv.GeometricBrownian, span="6.5h")
    filled = bv.impute(table, process, 6, 2, 0, span="6.5h", unit="1D")
    assert filled.values.shape == (2, 3, 7)
    assert (filled.times.shape, filled.sigma.shape) == ((3, 7), (3,))
    assert filled.time_of_high.shape == (2, 3)
    assert (filled.to_frame().shape, len(filled.to_bars(1))) == ((21, 2), 18)


@pytest.mark.skipif(ipywidgets.__version__ < "8", reason="ipywidgets 7 shows widgets another way")
def test_the_dashboard_needs_no_arguments():
    assert "application/vnd.jupyter.widget-view+json" in _bundle(bv.dashboard())


def _bundle(widget):
    shown = widget._repr_mimebundle_()
    return shown[0] if isinstance(shown, tuple) else shown


def test_exported_bars_add_up_to_their_days():
    days = bv.read_series(HERE / "bars.csv").resample("D")
    added = days.agg(dict(zip(ROLES, ["first", "max", "min", "last"], strict=True)))
    np.testing.assert_array_equal(added, bv.read_series(DAILY))


@pytest.mark.parametrize("name", ["points.csv", "sample.csv"])
@pytest.mark.parametrize("path", [0, 1])
def test_exported_paths_read_back_to_the_last_bit(name, path):
    with (HERE / name).open() as file:
        written = [float(row["value"]) for row in csv.DictReader(file) if int(row["path"]) == path]
    assert bv.read_series(HERE / name, series=path)["close"].tolist() == written


def test_a_pickled_law_means_what_it_did():
    law = pickle.loads((HERE / "law.pickle").read_bytes())
    assert law.at(1).mean() == pytest.approx(4.011684, abs=1e-3)
    assert law.sample(2, 4).values.shape == (2, 5)


@pytest.mark.parametrize(
    ("command", "header"),
    [
        ("sample --process ou --kappa 2 --start 0 --minimum -1 -n 2 --seed 1", "path,t,value"),
        ("sample --start 3 --maximum :6 --horizon 2 --steps 3", "path,t,value"),
        ("impute input.csv --steps 4 --span 6.5h --process geometric", "time,open,high,low,close"),
    ],
)
def test_commands_write_their_released_columns(command, header, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE)
    assert main([*command.split(), "-o", str(tmp_path / "out.csv")]) == 0
    assert (tmp_path / "out.csv").read_text().startswith(header + "\n")


@pytest.mark.slow
def test_the_released_way_to_compile_ahead_still_works():
    subprocess.run([sys.executable, "-m", "bridgeviz._app.warm"], check=True)
    again = [sys.executable, "-m", "bridgeviz", "compile"]
    assert "already compiled" in subprocess.check_output(again, stderr=subprocess.STDOUT, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("query", LINKS)
def test_released_links_show_what_they_did(visit, query):
    page = visit(query).page
    page.wait_for_selector(".bv-page[aria-busy=false]")
    page.wait_for_function("!document.querySelector('.bv-pending')")
    shown = page.locator(".bv-view:not([hidden])").inner_text()
    assert [phrase for phrase in LINKS[query] if phrase not in shown] == [], shown
