"""The lattice's checks of itself: a law is right, or refused with the way out."""

from math import inf

import finite_differences
import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._laws.lattice import solve
from bridgeviz._laws.lattice.balance import imbalance
from bridgeviz._laws.lattice.survey import survey
from bridgeviz._laws.lattice.sweep import Lattice

CORRIDOR = {"start": 0, "maximum": (-inf, 1), "minimum": (-1, inf)}


def neuron(u):
    return (3 * np.exp((u + 50) / 3) - u - 55) / 10


@pytest.mark.parametrize(
    ("drift", "given", "name", "wall"),
    [
        (np.exp, {"start": 0}, "maximum", (-inf, 1)),
        (np.exp, {"start": 0, "minimum": -0.2}, "maximum", (-inf, 1)),
        (neuron, {"start": -65, "horizon": 100}, "maximum", (-inf, -45)),
        (lambda x: x * (1 - x), {"start": 0.5, "horizon": 3}, "minimum", (0, inf)),
        (lambda x: 1 / x, {"start": 1}, "minimum", (0.2, inf)),
        (lambda x: np.abs(x - 1.5), {"start": 0}, "maximum", (-inf, 1.4)),
    ],
)
def test_a_refusal_names_the_wall_that_makes_the_law_possible(drift, given, name, wall):
    process = bv.Diffusion(1, drift)
    with pytest.raises(bv.TooExtremeError, match=f"{name}=") as caught:
        bv.condition(process, **given).sample(2)
    assert caught.value.argument == name
    assert np.isfinite(bv.condition(process, **given, **{name: wall}).sample(2).values).all()


@pytest.mark.parametrize("flaw", [np.sign, np.abs, lambda x: 1 / x, np.exp2])
def test_a_flaw_that_no_path_reaches_does_not_count(flaw):
    process = bv.Diffusion(1, lambda x: np.where(x > 4, flaw(40 * (x - 4.5)), -2 * x))
    right, q = bv.condition(bv.OrnsteinUhlenbeck(1, 2), start=0).at(1), np.array([0.1, 0.9])
    assert bv.condition(process, start=0).at(1).cdf(right.ppf(q)) == pytest.approx(q, abs=2e-5)


@pytest.mark.parametrize(
    ("drift", "balanced"), [(np.sign, False), (np.abs, False), (np.sin, True), (np.exp, True)]
)
def test_the_balance_finds_a_flaw_that_lies_on_the_edge_of_a_panel(drift, balanced):
    problem = bv.condition(bv.Diffusion(1, drift), **CORRIDOR)._solution.problem
    lattice = Lattice(problem, -1, 1, 100)  # eight panels, so that each polynomial fits exactly
    assert (imbalance(lattice, survey(lattice).visits) < solve._IMBALANCE) == balanced


def test_a_bridge_cannot_explode():
    law = bv.condition(bv.Diffusion(1, lambda x: x**3), start=0, end=0.5)
    walled = bv.condition(law.process, **law.given, maximum=(-inf, 3), minimum=(-3, inf))
    assert law.at(0.5).mean() == pytest.approx(walled.at(0.5).mean(), abs=2e-5)


@pytest.mark.parametrize("given", [{}, {"end": 0}, {"minimum": (-1, inf)}])
def test_a_rare_exit_keeps_its_digits(given):
    def chance(**more):
        return bv.condition(bv.OrnsteinUhlenbeck(), start=0, **given, **more).probability

    found = bv.condition(bv.OrnsteinUhlenbeck(), start=0, **given).exit(upper=6).at_upper
    assert 0 < found < 1e-15
    assert found == pytest.approx(chance(maximum=(6, inf)) / chance(), rel=0.01)


def test_an_exit_that_is_certain_leaves_no_mass_at_infinity():
    out = bv.condition(bv.OrnsteinUhlenbeck(), start=0, end=0, horizon=100).exit(-1, 1)
    assert out.time.sf(100) == 0
    assert out.time.ppf(0.99999) == pytest.approx(14.616, abs=0.05)


def test_the_maximum_of_a_long_path_is_where_its_exits_put_it():
    process = bv.OrnsteinUhlenbeck(kappa=1000)
    maximum = bv.condition(process, start=0).maximum
    for level in 0.08, 0.09, 0.11:
        assert maximum.sf(level) == pytest.approx(process.hitting_time(0, level).cdf(1), abs=1e-4)


def test_a_sharp_drift_is_resolved():
    def drift(x, t=0):
        return -np.tanh(10 * x)

    right = finite_differences.solve(drift, lambda x, t: 1.0, 0, 1, -1, 1).survival
    assert bv.condition(bv.Diffusion(1, drift), **CORRIDOR).probability == pytest.approx(
        right, abs=5e-5
    )
