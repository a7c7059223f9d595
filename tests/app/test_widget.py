"""The dashboard from Python, with no browser."""

import asyncio
import math

import ipywidgets
import numpy as np
import pytest
from answers import trace, view
from traitlets import TraitError

import bridgeviz as bv

OU = bv.OrnsteinUhlenbeck(0.5, 2, 1)
LAWS = {
    "a minimum": (bv.GeometricBrownian(0.25, 0.05), {"start": 100, "minimum": 70}),
    "nothing known": (bv.Brownian(2, -1), {"start": -50, "horizon": 0.01}),
    "a diffusion": (bv.Diffusion(0.7, lambda x: x - x**3), {"start": -1, "maximum": 0.8}),
    "an unhashable drift": (bv.Diffusion(1, np.polynomial.Polynomial([0, -1])), {"start": 0}),
    "a corridor": (OU, {"start": 0, "maximum": (-math.inf, 1), "minimum": (-1, math.inf)}),
    "a band": (OU, {"start": 0, "end": 0.5, "maximum": (0, 1), "minimum": (-0.5, -0.2)}),
    "reached": (bv.GeometricBrownian(), {"start": 1, "maximum": (2, math.inf)}),
    "pins": (bv.Brownian(), {"start": 3, "through": {0.7: 5}, "end": 4, "maximum": 5}),
    "a far end": (bv.Brownian(), {"start": 0, "end": 20, "maximum": 40}),
}


@pytest.mark.parametrize("name", LAWS)
def test_it_opens_on_a_law(name):
    process, known = LAWS[name]
    law = bv.condition(process, **known)
    page = bv.dashboard(law, n=5, seed=3)
    assert (page.law.process, page.law.given) == (law.process, law.given)
    assert np.array_equal(page.paths.values, law.sample(5, 100, seed=3).values)
    assert np.isin(page.paths.values, trace(view(page._scenario), "Paths")["y"]).all()


def test_a_diffusion_outlasts_a_visit_to_another_process():
    process, known = LAWS["a diffusion"]
    page = bv.dashboard(bv.condition(process, **known))
    page.process = "ou"
    page.process = "own"
    page.sigma = 1
    assert page.law.process == bv.Diffusion(1, process.drift)


def test_traits_are_set_observed_and_linked():
    page, slider, seen = bv.dashboard(), ipywidgets.FloatSlider(2), []
    ipywidgets.link((slider, "value"), (page, "sigma"))
    assert page.law.process.sigma == 2
    page.sigma = np.float32(3)
    assert slider.value == 3
    page.observe(lambda change: seen.append((change.new, page.law.given["maximum"])), "M")
    page.M = 6
    page.a = 100  # M goes along
    assert seen == [(6, 6), (103, 103)]


def test_a_linked_slider_is_put_back_and_the_page_says_why():
    async def slide():
        with pytest.raises(TraitError):
            slider.value = 3
        await asyncio.sleep(0)

    page, slider, sent = bv.dashboard(), ipywidgets.FloatSlider(6), []
    ipywidgets.link((slider, "value"), (page, "M"))
    page._opened, page.send = True, sent.append
    asyncio.run(slide())
    assert slider.value == page.M == 6
    assert "M = 3 is below the end" in sent[-1]["error"]["text"]


def test_settings_that_only_fit_together_can_be_set_together():
    page = bv.dashboard()
    with page.hold_trait_notifications():
        page.M = 1
        page.a = page.b = 0
    assert page.law.given == {"start": 0, "end": 0, "maximum": 1, "horizon": 2}


@pytest.mark.parametrize(
    ("name", "value"),
    [("M", 3.5), ("sigma", -1), ("sigma", "2"), ("a", math.nan), ("a", None), ("a", True),
     ("N", 2.5), ("n", 0), ("seed", -1), ("process", "levy"), ("view", "nope"),
     ("through", {5: 4}), ("delta", 1)],
)  # fmt: skip
def test_a_bad_value_raises_and_changes_nothing(name, value):
    page = bv.dashboard()
    before, law = getattr(page, name), page.law
    with pytest.raises(TraitError):
        setattr(page, name, value)
    assert (getattr(page, name), page.law.given) == (before, law.given)
    with pytest.raises(ValueError):
        bv.dashboard(**{name: value})


def test_a_wrong_argument_is_named():
    with pytest.raises(TypeError, match="did you mean sigma"):
        bv.dashboard(sigam=2)
    with pytest.raises(TypeError, match="condition"):
        bv.dashboard(bv.Brownian())


def test_it_opens_on_a_table(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("date,x\n2024-01-01,1\n2024-01-02,3\n2024-01-03,2\n")
    for data in file, bv.read_series(file):
        page = bv.dashboard(data=data)
        assert (page.view, page.source) == ("data", "upload")
    with pytest.raises(FileNotFoundError):
        bv.dashboard(data=tmp_path / "missing.csv")


def test_two_dashboards_stay_apart():
    one, other = bv.dashboard(M=6), bv.dashboard(view="time")
    one.sigma = 2
    assert (other.M, other.sigma, other.law.process.sigma, one.view) == (5, 1, 1, "overview")
