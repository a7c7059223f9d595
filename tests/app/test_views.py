"""The pages as pure functions, with no browser."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from bridgeviz._app import stress
from bridgeviz._app.dashboard import APP
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.scenario import LINK_VERSION, Scenario
from bridgeviz._widgets.form import FieldError, parse
from bridgeviz._widgets.job import Job, Upload
from bridgeviz._widgets.page import answer
from bridgeviz._widgets.wire import wire

# A link leaves out what has its default value, so these can never change within a version.
VERSION_1 = {
    "view": "paths", "knob": "epsilon", "show_auto": True, "show_exact": False,
    "show_epsilon": False, "process": "brownian", "sigma": 1, "kappa": 1.5, "mu": 3.5, "drift": 0,
    "T": 2, "ends": "bridge", "given": "max", "a": 3, "b": 4, "M": 5, "m": 2.5, "extent": "exact",
    "w": 0.5, "source": "ibm", "bar": 10, "model": "auto", "fine": 24, "fills": 3, "span": "",
    "paths": 30, "runs": 4000, "seed": 0, "method": "auto", "free": False, "N": 100,
    "delta": 0.001, "epsilon": 0.2, "L": 1000,
}  # fmt: skip


def view(scenario, job=None, app=APP):
    found = answer(app, "view", scenario, job or Job())["view"]
    json.dumps(wire(found), allow_nan=False)
    return found


def trace(found, name):
    return next(one for one in found.plots[0].figure.data if one.name == name)


def test_links_of_version_1_keep_their_meaning():
    assert LINK_VERSION == "1"
    assert VERSION_1.items() <= asdict(Scenario()).items()
    assert parse(Scenario, {key: str(value) for key, value in VERSION_1.items()}) == (
        Scenario(),
        {},
    )


@pytest.mark.parametrize("name", PRESETS)
def test_copied_python_draws_the_plotted_paths(name):
    scenario, errors = parse(Scenario, PRESETS[name])
    assert not errors
    scope = {}
    exec(answer(APP, "python", scenario, Job())["python"], scope)
    assert np.isin(scope["paths"].values, trace(view(scenario), "Paths")["y"]).all()
    assert view(replace(scenario, view="time")).table[1][1] != "✗ Biased"  # 1 in 10,000 is


@pytest.mark.parametrize("tab", ["paths", "rectify", "time", "knobs"])
@pytest.mark.parametrize("process", ["brownian", "geometric", "ou", "well"])
@pytest.mark.parametrize("more", [{}, {"ends": "open", "given": "min"}, {"M": 4}])
def test_every_view_serves_every_process(tab, process, more):
    scenario = Scenario(view=tab, process=process, runs=50, show_epsilon=True, **more)
    assert view(scenario).plots
    lines = b"".join(answer(APP, "download", scenario, Job())["buffers"]).splitlines()
    assert len(lines) > 5
    assert len({line.count(b",") for line in lines}) == 1


def test_the_theory_curve_does_not_depend_on_the_samples():
    one, other = (view(Scenario(view="time", seed=seed, runs=50)) for seed in (0, 1))
    assert (trace(one, "Theory")["y"] == trace(other, "Theory")["y"]).all()
    assert (trace(one, "Meanders")["y"] != trace(other, "Meanders")["y"]).any()


def test_verdicts_compare_like_with_like():
    """On ten steps the grid's argmax is far from the true one, which is not bias."""
    scenario = Scenario(
        view="time", N=10, runs=20_000, show_exact=True, show_epsilon=True, epsilon=0.05
    )
    rows = view(scenario).table[1:]
    assert [(row[-1], row[1][0]) for row in rows] == [
        ("theory", "✓"),
        ("theory", "✓"),
        ("the same grid", "✗"),
    ]


def test_the_sweep_shows_bias_at_both_ends():
    shown = []
    found = view(Scenario(view="knobs"), Job(show=shown.append))
    noise, errors = np.nanmax(trace(found, "Sampling noise")["y"]), trace(found, "ε rule")["y"]
    assert min(errors[0], errors[-1]) > 2 * noise > 2 * max(trace(found, "Exact rule")["y"])
    assert len(shown) == len(errors) + 1


@pytest.mark.parametrize(
    ("name", "text"),
    [("sigma", "0"), ("a", "nan"), ("a", "__import__('os')"), ("N", "2.5"), ("L", "1e9"),
     ("runs", "inf"), ("process", "levy"), ("colour", "red"), ("free", "maybe")],
)  # fmt: skip
def test_a_bad_value_gets_a_sentence(name, text):
    scenario, errors = parse(Scenario, {name: text, "b": "−1"})
    assert (scenario, list(errors)) == (Scenario(b=-1), [name])


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"M": 3.5}, "M"),
        ({"process": "geometric", "a": -1}, "a"),
        ({"paths": 500, "N": 5000}, "paths"),
        ({"method": "reflection"}, "method"),
        ({"view": "rectify", "given": "both"}, "given"),
        ({"view": "data", "source": "upload"}, "upload"),
    ],
)
def test_an_impossible_setting_names_its_control(values, field):
    with pytest.raises(FieldError) as caught:
        view(Scenario(**values))
    assert caught.value.name == field
    assert field in APP.visible(Scenario(**values))


def test_a_reading_can_be_corrected():
    text = b"date,x,y,z\n2024-01-01,1,5,9\n2024-01-02,2,6,8\n2024-01-03,3,4,7\n"
    job, scenario = (
        Job(upload=Upload("mine.csv", bytearray(text))),
        Scenario(view="data", source="upload"),
    )
    with pytest.raises(FieldError) as caught:
        view(scenario, job)
    assert list(caught.value.controls[caught.value.name]["options"]) == ["", "x", "y", "z"]
    assert set(trace(view(replace(scenario, column="y"), job), "Observed")["y"]) == {4, 5, 6}
    assert "high from “z”" in view(replace(scenario, close="y", high="z"), job).notes[0]
    swapped = view(replace(scenario, open="x", close="x", high="y", low="z"), job)
    assert swapped.notes[0].startswith("Caution")
    with pytest.raises(FieldError, match="The length 'soon'") as caught:
        view(replace(scenario, open="x", close="y", span="soon"), job)
    assert caught.value.name == "span"


@pytest.mark.parametrize("source", ["ibm", "co2"])
@pytest.mark.parametrize("model", ["auto", "brownian", "ou"])
def test_copied_python_imputes_the_plotted_paths(source, model):
    scenario, scope = Scenario(view="data", source=source, model=model), {}
    exec(answer(APP, "python", scenario, Job())["python"], scope)
    assert np.isin(scope["filled"].values[:, 9], trace(view(scenario), "Paths")["y"]).all()


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"view": "low"},
        *({"view": "given", "known": k} for k in ("high", "low", "under", "over")),
    ],
)
def test_the_stress_page(values):
    found = view(stress.Stress(runs=500, **values), app=stress.APP)
    assert found.table or (found.plots and found.stats)
