"""Parameters that vary and levels that move, on the page."""

import math
from urllib.parse import parse_qsl

import numpy as np
import pytest
from answers import scenario, view
from visiting import drag, press, typed

import bridgeviz as bv
from bridgeviz._app import model, words
from bridgeviz._app.dashboard import APP
from bridgeviz._widgets.form import FieldError

RISE = bv.Curve({0: 1, 1: 2})
WINDOW = bv.Curve({0: math.inf, 0.3: 1, 0.6: math.inf}, steps=True)
OF_POINTS = {
    "sigma": (bv.Brownian(bv.Curve({0: 1, 0.4: 2}, steps=True)), {"end": 1, "maximum": 2}),
    "kappa and mu": (bv.OrnsteinUhlenbeck(1, RISE, RISE), {"maximum": 2}),
    "a window": (bv.Brownian(1, RISE), {"below": WINDOW}),
}
OF_FUNCTIONS = {
    "a mean": (bv.OrnsteinUhlenbeck(1, 2, bv.Curve(np.sin)), {}),
    "a level": (bv.Brownian(), {"below": bv.Curve(np.exp)}),
    "a drift of time": (bv.Diffusion(1, lambda x, t: t - x), {"maximum": 1}),
    "a sigma of the value": (bv.Diffusion(np.sqrt, lambda x: 1 - x), {"minimum": 0.2}),
}


@pytest.mark.parametrize("name", OF_POINTS | OF_FUNCTIONS)
def test_it_opens_on_any_law_and_links_carry_points(name):
    process, known = (OF_POINTS | OF_FUNCTIONS)[name]
    law = bv.condition(process, start=0.5, **known)
    page = bv.dashboard(law, n=3, view="paths")
    assert (page.law.process, page.law.given) == (law.process, law.given)
    if name in OF_POINTS:
        query, scope = dict(parse_qsl(APP.query(page._scenario))), {}
        exec(words.sampling(APP.linked(APP.scenario(), query).scenario, 1, "auto"), scope)
        assert (scope["law"].process, scope["law"].given) == (law.process, law.given)


def test_the_last_that_was_set_applies():
    page = bv.dashboard(bv.condition(bv.Brownian(bv.Curve(np.exp)), start=0, maximum=1))
    page.sigma_curve = RISE
    assert page.law.process.sigma == RISE
    page.sigma = 3
    assert page.law.process.sigma == 3
    page.below = "0:1, 1:2"
    assert page.law.given == {"start": 0, "horizon": 1, "below": RISE}
    page.M = 4
    assert page.law.given == {"start": 0, "horizon": 1, "maximum": 4}


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"sigma_curve": "0:1, 1:0"}, "sigma_curve"),
        ({"sigma_curve": "1 + t"}, "sigma_curve"),
        ({"below": "0:inf, 1:6"}, "below"),
        ({"through": "1:4, steps"}, "through"),
        ({"view": "exits", "upper_tilt": -3}, "upper_tilt"),
    ],
)
def test_a_curve_that_cannot_hold_is_refused_beside_its_control(values, name):
    with pytest.raises(FieldError) as caught:
        scenario(**values)
    assert caught.value.name == name


def test_a_tilted_level_is_a_drift_the_other_way():
    """So says a change of frame, in which the levels stand still."""
    plain = {"view": "exits", "maximum": "free", "ends": "open"}
    tilted = view(scenario(**plain, lower_tilt=1, upper_tilt=1)).sentence
    assert f"{model.law(scenario(**plain, drift=-0.5)).exit(2.4, 4.6).at_upper:.1%}" in tilted


@pytest.mark.slow
def test_a_second_dot_tilts_a_level_and_sigma_takes_points(visit):
    tab = visit("?v=2&view=exits&maximum=free&ends=open")
    assert not tab.control("sigma_curve").is_visible()
    drag(tab, "[data-handle=upper_tilt]", 0, 40)
    tilt = float(typed(tab, "upper_tilt"))
    tab.set("sigma_curve", "0:50%, 1:1.5, steps")
    process = bv.Brownian(bv.Curve({0: 0.5, 1: 1.5}, steps=True))
    out = bv.condition(process, start=3, horizon=2).exit(2.4, bv.Curve({0: 4.6, 2: 4.6 + tilt}))
    assert tilt < 0 and f"upper level first with chance {100 * out.at_upper:.3g}%" in tab.text()
    press(tab, "make it constant")
    assert typed(tab, "sigma_curve") == ""
