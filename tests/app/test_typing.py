"""Boxes take numbers as people type them, and what was typed stays."""

import random
from urllib.parse import parse_qsl

import pytest
from answers import scenario, view
from moves import random_move

from bridgeviz._app.dashboard import APP
from bridgeviz._widgets.form import FieldError


def after_typing(s, **texts):
    for name, text in texts.items():
        s = APP.changed(s, {name: text}, typed=True).scenario
    return s


def reopened(s):
    return APP.linked(APP.scenario(), dict(parse_qsl(APP.query(s)))).scenario


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("sigma", "25%", 0.25), ("sigma", "7 %", 0.07), ("sigma", "0,25", 0.25), ("a", "0,250", 0.25),
     ("a", "−1,5%", -0.015), ("a", "10,000", 1e4), ("a", "1,234.5", 1234.5), ("a", "1.234", 1.234),
     ("a", "1.234,5", 1234.5), ("a", "1 234,5", 1234.5), ("a", "1'234'567", 1234567),
     ("a", "1.234.567", 1234567), ("T", "1/12", 1 / 12), ("count", "1e4", 10_000),
     ("count", "10,000", 10_000), ("count", "1,250", 1250), ("through", "0,5:4,25", {0.5: 4.25}),
     ("through", "0,5:4; 1:3%", {0.5: 4, 1: 0.03})],
)  # fmt: skip
def test_a_number_is_read_as_it_was_meant(name, text, value):
    assert APP.read(name, text) == value


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [("a", "1,250", "could be 1250 or 1.25"), ("count", "10.000", "could be 10000 or 10"),
     ("a", "1,2,3", "a number"), ("a", "12,34.5", "a number"), ("a", "1 2", "a number"),
     ("a", "1/0", "a number"), ("a", "%", "a number"), ("through", "0,5:4, 1:3", "pairs")],
)  # fmt: skip
def test_a_doubt_is_named(name, text, words):
    with pytest.raises(FieldError, match=words):
        APP.read(name, text)


def test_the_order_of_typing_does_not_matter():
    texts = {"a": "100", "sigma": "25%", "process": "geometric", "T": "1", "drift": "5%"}
    for seed in range(20):
        order = random.Random(seed).sample(list(texts), len(texts))
        s = after_typing(scenario(), **{name: texts[name] for name in order})
        assert (s.a, s.sigma, s.geometric, s.T, s.drift) == (100, 0.25, True, 1, 0.05)


def test_no_move_replaces_a_typed_value_that_could_stay():
    texts = {"sigma": "0.5", "kappa": "40", "mu": "9", "drift": "2", "wells": "3"}
    s, chance = after_typing(scenario(), **texts), random.Random(0)
    for _ in range(200):
        move = random_move(s, chance)
        if not move.keys() & texts.keys():
            s = APP.changed(s, move).scenario
            assert {name: s.typed.get(name) for name in texts} == texts
            assert all(getattr(s, name) == float(text) for name, text in texts.items())


def test_a_typed_value_that_must_move_is_forgotten_and_told_of():
    s, (note,) = APP.changed(after_typing(scenario(), M="6"), {"b": 7})
    assert s.M > 7 and "M" not in s.typed and "M is now" in note


def test_a_level_beyond_a_past_bar_stays_and_has_no_chance():
    s = after_typing(scenario(view="data"), target="185")
    for shown in view(s), view(reopened(s)):
        assert shown.plots[1].handles[0].y == 185 and shown.controls["target"].value is None
        assert shown.stats[0][1] == "0%" and "185, is beyond" in shown.hint
        assert not any(value.startswith("-") for _, value in shown.stats)
    placed = view(APP.changed(s, shown.actions[0].changes).scenario)
    assert placed.plots[1].handles[0].y < 182 and not placed.actions


def test_a_level_of_zero_is_a_level_once_it_is_set():
    start = scenario(view="data")
    for s in after_typing(start, stop="0"), APP.changed(start, {"stop": 0}).scenario:
        assert view(s).plots[1].handles[1].y == view(reopened(s)).plots[1].handles[1].y == 0


def test_a_bar_that_is_not_there_is_refused():
    with pytest.raises(FieldError, match="only 250 bars"):
        view(after_typing(scenario(view="data"), bar="251"))
