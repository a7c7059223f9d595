"""No dead ends: a change moves what depends on it, and says so."""

import random

import numpy as np
import pytest
from answers import scenario, view
from moves import random_move, slid

from bridgeviz._app import model
from bridgeviz._app.dashboard import APP
from bridgeviz._app.presets import PRESETS
from bridgeviz._widgets.form import FieldError

CRASH = "Equity crash: 100 falls to 70"


def band_width(s):
    """Of the 90% band, half way."""
    return np.ptp(model.law(s).at(s.T / 2).interval(0.9))


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_stands_as_it_is_written(name):
    s = scenario(name)
    assert {key: getattr(s, key) for key in PRESETS[name]} == PRESETS[name]


@pytest.mark.parametrize("preset", [CRASH, "Interest rate: 3% dips to 1.5%", "The default bridge"])
@pytest.mark.parametrize("process", ["brownian", "geometric", "ou", "well"])
def test_another_process_looks_alike(preset, process):
    before = scenario(preset)
    after, notes = APP.changed(before, {"process": process})
    assert 0.4 < band_width(after) / band_width(before) < 2.5
    assert ("σ is now" in " ".join(notes)) == (before.geometric != after.geometric)


def test_a_start_far_away_takes_the_rest_along():
    after, (note,) = APP.changed(scenario(), {"a": 100})
    assert (after.a, after.b, after.M) == (100, 101, 102)
    assert "b is now 101 and M is now 102" in note


def test_an_end_pushes_the_maximum():
    after, (note,) = APP.changed(scenario(), {"b": 5.5})
    assert after.a == 3 and 5.5 < after.M < 6
    assert f"M is now {after.M:g}" in note


def test_all_of_the_maximum_s_slider_is_possible():
    assert 4 <= slid(scenario(), "M", 0) < 4.1


def test_a_second_extremum_resets_method_two():
    after, (note,) = APP.changed(scenario(method="epsilon"), {"minimum": "exact"})
    assert (after.method, after.minimum) == ("auto", "exact")
    assert "default method" in note


def test_a_range_stays_a_range_under_another_process():
    after = APP.changed(scenario(maximum="range"), {"process": "ou"}).scenario
    assert model.law(after).given["maximum"] == (-np.inf, 5)
    assert "stay below 5" in view(after).sentence


def test_pins_keep_their_share_of_the_horizon():
    assert scenario(through={0.5: 4}).through == {0.5: 4}
    after, (note,) = APP.changed(scenario(through={0.5: 4}), {"T": 0.4})
    assert after.through == {0.1: 4} and "pins" in note


@pytest.mark.parametrize(
    ("values", "name", "words"),
    [
        ({"M": 3.5}, "M", "below the end b = 4"),
        ({"m": 3.5}, "m", "above the start a = 3"),
        ({"maximum": "range", "M": 4}, "M", "Every path reaches"),
        ({"through": "1:6", "M": 5.5}, "M", "the pin at 6"),
        ({"through": "3:4"}, "through", "between 0 and T = 2"),
        ({"through": "1:4, 1:5"}, "through", "different places"),
        ({"process": "geometric", "a": -1}, "a", "above 0"),
        ({"n": 500, "N": 5000}, "n", "at most 250,000"),
        ({"method": "reflection"}, "method", "open Brownian path"),
        ({"view": "exits", "lower": 4, "upper": 2}, "lower", "below the upper"),
        ({"sigma": "0"}, "sigma", "between"),
        ({"a": "nan"}, "a", "a number"),
        ({"N": "2.5"}, "N", "whole"),
        ({"runs": "inf"}, "runs", "between"),
        ({"process": "levy"}, "process", "one of"),
        ({"free": "maybe"}, "free", "true or false"),
        ({"colour": "red"}, "colour", "no setting"),
    ],
)
def test_what_the_user_chose_is_refused_rather_than_moved(values, name, words):
    with pytest.raises(FieldError, match=words) as caught:
        scenario(**values)
    assert caught.value.name == name


@pytest.mark.parametrize("process", ["brownian", "ou"])
def test_a_law_too_extreme_offers_a_value_that_works(process):
    s = scenario(process=process, sigma=1e-9)
    with pytest.raises(FieldError) as caught:
        view(s)
    (offer,) = caught.value.offers
    assert view(APP.changed(s, offer.changes).scenario).plots


@pytest.mark.parametrize("name", PRESETS)
def test_no_run_of_ordinary_moves_is_refused(name):
    """Only the law is made here. test_walk.py draws the pictures too."""
    s, chance = scenario(name), random.Random(name)
    for _ in range(60):
        s = APP.changed(s, random_move(s, chance)).scenario
        assert model.law(s).start == s.a
