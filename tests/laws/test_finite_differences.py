"""The tests' own solver, against the reference laws and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from finite_differences import solve
from scipy.special import ndtr

LAWS = json.loads((Path(__file__).parent.parent / "reference/laws.json").read_text())["cases"]
CASES = {case["name"]: case for case in LAWS}


def coefficients(process):
    kind, sigma = process["type"], process["sigma"]
    if kind == "GeometricBrownian":
        return lambda x, t: process["drift"] * x, lambda x, t: sigma * x
    drifts = {
        "Brownian": lambda x, t: process["drift"] + 0 * x,
        "OrnsteinUhlenbeck": lambda x, t: process["kappa"] * (process["mu"] - x),
        "DoubleWell": lambda x, t: x - x**3,
    }
    return drifts[kind], lambda x, t: sigma


def solved(name, lower, upper, horizon=None):
    given = CASES[name]["given"]
    drift, sigma = coefficients(CASES[name]["process"])
    horizon = horizon or given["horizon"]
    return solve(drift, sigma, given["start"], horizon, lower, upper, steady=True)


@pytest.mark.parametrize("name", ["exit/decision", "exit/spread"])
def test_it_recomputes_the_reference_exits(name):
    (known,) = CASES[name]["exits"]
    found, t = solved(name, known["lower"], known["upper"]), np.array(known["t"])
    assert found.at_upper() == pytest.approx(known["at_upper"], abs=1e-5)
    assert found.at_lower() == pytest.approx(known["at_lower"], abs=1e-5)
    assert found.at_lower(t) + found.at_upper(t) == pytest.approx(known["cdf"], abs=1e-5)


def test_it_recomputes_the_reference_chances():
    found = {
        "ranges/corridor": solved("ranges/corridor", 80, 130).survival,
        "ranges/ou-stop-held": solved("ranges/ou-stop-held", -1, 4).survival,
        "ranges/double-well-crossed": solved("ranges/double-well-crossed", -3, 1).at_upper(),
    }
    assert found == pytest.approx({name: CASES[name]["probability"] for name in found}, abs=1e-5)


def test_it_recomputes_a_reference_marginal():
    known = CASES["exit/spread"]["marginals"][1]
    found = solved("exit/spread", -4, 4, known["t"])
    assert found.below(known["x"]) == pytest.approx(known["cdf"], abs=1e-5)


def test_a_slanted_level_and_a_volatility_that_jumps():
    """On the clock ∫σ², which runs to 1.5, the level is 1 + 0.4τ."""

    def level(t):
        return 1 + 0.4 * (t + 3 * max(t - 0.5, 0))

    found = solve(
        lambda x, t: 0 * x,
        lambda x, t: 1.0 + (t > 0.5),
        0,
        0.75,
        -8,
        level,
        steps=50,
        corners=[0.5],
    )
    exact = ndtr(-1.6 / 1.5**0.5) + np.exp(-0.8) * ndtr(-0.4 / 1.5**0.5)
    assert abs(found.at_upper() - exact) < min(found.error, 1e-5)


def test_a_drift_that_jumps():
    found = solve(lambda x, t: -np.sign(x), lambda x, t: 1.0, 0, 1, -1, 1, steady=True)
    assert found.survival == pytest.approx(0.6694, abs=1e-4)  # by the eigenfunctions of |X|
