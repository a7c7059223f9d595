"""The stress page. Its prices are tested in tests/studies/test_options.py."""

import random
from urllib.parse import parse_qsl

import pytest

from bridgeviz._app.stress import APP
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.worker import answer


def view(scenario):
    return answer(APP, "view", scenario, Job())["view"]


def test_double_barriers_stand_beside_their_closed_form():
    found = view(APP.scenario(view="double", steps=1))
    name, formula, true, _, grids_error = found.table[1]
    value, error = map(float, true.split("±"))
    assert (name, formula) == ("Double knock-out call", "0.945")
    assert value == pytest.approx(0.945, abs=5 * error)
    assert float(grids_error.rstrip("%")) > 100
    assert [handle.name for handle in found.plots[0].handles] == ["up", "down"]


def test_the_single_barriers_are_drawn_and_in_sight():
    (plot,) = view(APP.scenario(up=180.0, down=40.0, runs=100)).plots
    levels = {trace.y[0] for trace in plot.figure.data if len(set(trace.y)) == 1 < len(trace.y)}
    low, high = plot.figure.layout.yaxis.range
    assert {40, 180} <= levels and low < 40 and high > 180
    assert [(handle.name, handle.y) for handle in plot.handles] == [("up", 180), ("down", 40)]


def test_a_link_holds_the_scenario():
    scenario = APP.scenario(view="low", down=61.5)
    query = dict(parse_qsl(APP.query(scenario)))
    assert APP.linked(APP.scenario(), query).scenario == scenario
    assert "version “9”" in APP.linked(APP.scenario(), query | {"v": "9"}).notes[0]


def test_a_large_sample_shows_a_first_look():
    shown = []
    final = answer(APP, "view", APP.scenario(runs=1000, steps=100), Job(show=shown.append))["view"]
    assert [one.notes[0].split(".")[0] for one in (*shown, final)] == [
        "From 400 paths",
        "From 1,000 paths",
    ]


def test_a_level_keeps_ahead_of_the_spot_and_cannot_be_set_behind_it():
    scenario, notes = APP.changed(APP.scenario(), {"spot": 150})
    assert (scenario.down, scenario.up) == (80, 180)
    assert "upper level is now 180" in notes[0]
    with pytest.raises(ValueError, match="must be below the spot, 100"):
        APP.changed(APP.scenario(), {"down": 101})


@pytest.mark.slow
def test_every_end_of_a_slider_gives_a_picture_or_a_table():
    scenario, dice = APP.scenario(runs=200, steps=2), random.Random(0)
    for _ in range(80):
        looks = APP.tabs[scenario.view].controls(scenario)
        name = dice.choice(["view", *(key for key in looks if key not in ("runs", "seed"))])
        control = APP.controls[name]
        value = dice.choice(list(control.options or looks[name].span or control.span))
        scenario = APP.changed(scenario, {name: value}).scenario
        found = view(scenario)
        assert found.table or (found.plots and found.stats)
        assert "nan" not in f"{found.table} {found.stats}", scenario
