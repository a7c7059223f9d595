"""Links of today's version, and those that release 0.1.0 made."""

import math
from urllib.parse import parse_qsl

import pytest
from answers import scenario

import bridgeviz as bv
from bridgeviz._app import model
from bridgeviz._app.dashboard import APP
from bridgeviz._app.links import VERSION
from bridgeviz._app.presets import PRESETS

# A link leaves out what has its default value, so these can never change within a version.
SINCE_VERSION_1 = {
    "knob": "epsilon", "show_auto": True, "show_exact": False, "show_epsilon": False,
    "process": "brownian", "sigma": 1, "kappa": 1.5, "mu": 3.5, "drift": 0, "T": 2,
    "ends": "bridge", "a": 3, "b": 4, "M": 5, "m": 2.5, "source": "ibm", "bar": 10, "fine": 24,
    "fills": 3, "span": "", "n": 30, "runs": 4000, "seed": 0, "method": "auto", "free": False,
    "N": 100, "delta": 0.001, "epsilon": 0.2, "L": 1000,
}  # fmt: skip
SINCE_VERSION_2 = {
    "view": "overview", "maximum": "exact", "minimum": "free", "max_range": "short",
    "min_range": "short", "M2": 5.5, "m2": 2, "through": {}, "lower": 2.4, "upper": 4.6,
    "wells": 1, "density": True, "at": 1, "log": True, "seconds": 5,
}  # fmt: skip
OU = bv.OrnsteinUhlenbeck(1, 1.5, 3.5)


def opened(link):
    return APP.linked(APP.scenario(), dict(parse_qsl(link)))


def test_the_defaults_are_those_that_links_rely_on():
    assert VERSION == "2"
    assert (SINCE_VERSION_1 | SINCE_VERSION_2).items() <= vars(APP.scenario()).items()


@pytest.mark.parametrize("name", PRESETS)
def test_a_link_gives_back_its_scenario(name):
    s = scenario(name, seed=7)
    s = APP.changed(s, {"through": {s.T / 3: s.a, s.T / 7: s.a}}).scenario
    assert opened(APP.query(s)) == (s, [])


@pytest.mark.parametrize(
    ("link", "view"),
    [("", "overview"), ("v=2", "overview"), ("v=1", "paths"), ("M=6", "paths"),
     ("v=1&view=time", "time"), ("v=1&view=knobs", "knobs")],
)  # fmt: skip
def test_a_link_opens_the_view_that_it_did(link, view):
    assert opened(link).scenario.view == view


@pytest.mark.parametrize(
    ("link", "process", "known"),
    [
        ("given=min&m=2", None, {"minimum": 2}),
        ("given=both&extent=short", None, {"maximum": 5, "minimum": 2.5}),
        ("given=none&M=1", None, {}),
        ("extent=short", None, {"maximum": (-math.inf, 5)}),
        ("extent=reached&M=6", None, {"maximum": (6, math.inf)}),
        ("extent=band&w=2", None, {"maximum": (5, 7)}),
        ("extent=band&given=min", None, {"minimum": (2, 2.5)}),
        ("process=ou&extent=short", OU, {"maximum": 5}),  # ranges had no effect on OU
        ("process=geometric&sigma=0.25", bv.GeometricBrownian(0.25), {"maximum": 5}),
    ],
)
def test_a_link_of_version_1_keeps_its_law(link, process, known):
    s, notes = opened(f"v=1&{link}")
    expected = bv.condition(process or bv.Brownian(), start=3, end=4, horizon=2, **known)
    assert (model.law(s).process, model.law(s).given) == (expected.process, expected.given)
    assert not notes


def test_version_1_called_n_paths():
    assert opened("v=1&paths=12").scenario.n == 12


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("v=9&M=7", "version “9”"),
        ("v=1&M=1", "M = 1 is below"),
        ("v=1&given=most", "not “most”"),
        ("v=2&colour=red", "no setting called “colour”"),
        ("v=2&n=1e9", "between 1 and 500"),
        ("v=2&through=9:4", "between 0 and T"),
        ("v=2&process=own", "in Python"),
    ],
)
def test_a_bad_link_gets_a_sentence_and_a_law(link, words):
    s, notes = opened(link)
    assert words in " ".join(notes)
    assert model.law(s).given == model.law(APP.scenario()).given
