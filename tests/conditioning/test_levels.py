"""`above`, `below` and the levels of an exit: how they are read, and what is refused."""

import pickle
from math import inf

import numpy as np
import pandas as pd
import pytest

import bridgeviz as bv
from bridgeviz import Curve

W, STOCK = bv.Brownian(), bv.GeometricBrownian(0.25)
DAYS = pd.bdate_range("2027-01-04", periods=11)
RISING, FALLING = Curve({0: -1, 1: 1}), Curve({0: 1, 1: -1})


def test_a_number_is_the_range_of_an_extremum():
    law = bv.condition(W, start=0, end=0, above=-0.6, below=0.6)
    ranges = {"minimum": (-0.6, inf), "maximum": (-inf, 0.6)}
    assert law.given == bv.condition(W, start=0, end=0, **ranges).given


@pytest.mark.parametrize(
    ("given", "words", "facts"),
    [
        ({"above": 0}, "the start, 0.0, must be above 0", ("above", "start")),
        ({"below": FALLING, "end": 0}, "the end, 0.0, must be below -1", ("below", "end")),
        (
            {"above": RISING, "through": {0.75: 0.4}},
            "0.75, 0.4, .* above 0.5",
            ("above", "through"),
        ),
        (
            {"below": Curve({0: 1, 0.5: 3}, steps=True), "through": {0.5: 2}},
            "must be below 1",
            ("below", "through"),
        ),
        ({"above": RISING, "below": FALLING}, "cross: by time 0.5", ("above", "below")),
        ({"above": RISING, "maximum": 0.5}, "cross: by time 0.75", ("above", "maximum")),
        ({"below": FALLING, "minimum": (-0.5, inf)}, "by time 0.75", ("minimum", "below")),
        (
            {
                "above": Curve({0: -1, 0.3: 2}, steps=True),
                "below": Curve({0: 1, 0.3: 3}, steps=True),
            },
            "by time 0.3, .* above 2 .* below 1",
            ("above", "below"),
        ),
        (
            {"above": Curve(lambda t: 4 * t * (1 - t) - 0.1), "below": 0.5},
            "cross",
            ("above", "below"),
        ),
        ({"above": RISING, "below": FALLING, "dates": DAYS}, "by 2027-01-11", ("above", "below")),
    ],
)
def test_a_conflict_with_a_level_names_both_facts(given, words, facts):
    with pytest.raises(bv.ConflictError, match=words) as caught:
        bv.condition(W, start=0, **given)
    assert caught.value.facts == facts


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"above": RISING, "minimum": 1}, bv.UnsupportedError, "above and minimum"),
        ({"below": 3, "maximum": 2.5}, bv.UnsupportedError, "maximum as a range"),
        ({"above": np.sin}, TypeError, r"bv.Curve\(function\)"),
        ({"above": "1"}, TypeError, "above='1'"),
        ({"above": Curve(np.log)}, ValueError, "above returned -inf at t=0"),
        ({"above": Curve({"2027-01-04": 1})}, ValueError, "needs dates="),
        ({"above": Curve({"soon": 1}), "dates": DAYS}, ValueError, "above has 'soon'"),
        ({"below": Curve({0: 3, 1: -1})}, bv.ConflictError, "by time 0.75"),
    ],
)
def test_bad_levels_name_their_cause(given, error, words):
    with pytest.raises(error, match=words):
        bv.condition(STOCK, start=2, **given)


def test_the_levels_of_an_exit_must_not_cross():
    with pytest.raises(bv.ConflictError, match=r"by time 0\.5, lower is 0 and upper is 0"):
        bv.condition(W, start=0).exit(RISING, FALLING)


def test_curves_by_date_take_the_laws_times_and_pickle():
    sigma = Curve(pd.Series([1.0, 2.0], DAYS[[0, 5]]), steps=True)
    below = pd.Series([2.0, 1.0], pd.to_datetime(["2027-01-04", "2027-02-01"]))
    law = bv.condition(bv.Brownian(sigma), start=0, below=below, dates=DAYS)
    assert law.process == bv.Brownian(Curve({0: 1, 0.5: 2}, steps=True))
    assert law.given["below"] == Curve({0: 2, 2: 1}) and "below=Curve({0.0: 2.0" in repr(law)
    for copy in pickle.loads(pickle.dumps(law)), bv.condition(law.process, **law.given):
        assert (copy.process, copy.given) == (law.process, law.given)


def test_a_slanted_level_is_a_level_for_a_drifting_path():
    slanted = Curve({DAYS[0]: 1, DAYS[-1]: 0.5})
    chance = bv.Brownian(drift=0.5).hitting_time(0, 1).cdf(1)
    law = bv.condition(W, start=0, dates=DAYS)
    assert law.exit(upper=slanted).at_upper == pytest.approx(chance, abs=1e-4)
    under = bv.condition(W, **law.given, below=slanted)
    assert under.summary().chance == pytest.approx(1 - chance, abs=1e-4)
