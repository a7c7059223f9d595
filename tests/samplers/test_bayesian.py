"""Method 2's two rules, its floor, and rectification."""

import numpy as np
import pytest
from stats import follows, gap, limit

import bridgeviz as bv
from bridgeviz._samplers import futures
from bridgeviz._samplers.floor import floor

LAW = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)

# From an independent implementation with 20,000 paths, N = 100 and L = 800, against exact paths on
# the same grid: the KS distances of the grid's argmax and of X at 0.8 T, and the share that never
# attains. For a small ε they move by a few hundredths with the spacing of the levels.
EPSILON_TABLE = {
    0.02: (0.42, 0.39, 0.72),
    0.05: (0.28, 0.21, 0.17),
    0.1: (0.06, 0.04, 0.01),
    0.2: (0.05, 0.07, 0),
    0.4: (0.10, 0.17, 0),
}


def bias(epsilon):
    exact = LAW.sample(100_000, seed=1).values
    paths = LAW.sample(20_000, seed=0, method=bv.Bayesian(levels=800, epsilon=epsilon))
    argmax = gap(1.0 * paths.values.argmax(axis=1), exact.argmax(axis=1))
    return argmax, gap(paths.values[:, 80], exact[:, 80]), 1 - paths.attained.mean()


@pytest.mark.parametrize("epsilon", EPSILON_TABLE)
def test_the_epsilon_rule_has_its_known_bias(epsilon):
    found = bias(epsilon)
    assert found == pytest.approx(EPSILON_TABLE[epsilon], abs=0.06 if epsilon < 0.1 else 0.02)
    assert found[0] > limit(20_000, 100_000)


def test_the_exact_rule_has_none():
    assert max(bias(None)) < limit(20_000, 100_000)


@pytest.mark.filterwarnings("ignore::bridgeviz.AccuracyWarning")
def test_points_lie_on_the_levels_with_bayes_weights():
    law = bv.condition(bv.Brownian(), start=0, end=0.2, maximum=1)
    x = law.sample(200_000, 2, seed=0, method=bv.Bayesian(levels=12)).values[:, 1]
    levels = np.unique(x)
    assert len(levels) <= 12
    chances = np.concatenate([[0], np.cumsum(law.at(0.5).pdf(levels))])
    assert follows(x, lambda y: chances[np.searchsorted(levels, y, "right")] / chances[-1])


def test_epsilon_is_in_the_units_of_a_geometric_path():
    law = bv.condition(bv.GeometricBrownian(0.25), start=100, minimum=70)
    paths = law.sample(2000, seed=0, method=bv.Bayesian(epsilon=0.7))
    assert 0 < paths.attained.mean() < 1
    assert (paths.attained == (paths.values.min(axis=1) < 70.7)).all()


@pytest.mark.parametrize("delta", [0.1, 0.001])
@pytest.mark.parametrize(
    ("process", "given"),
    [
        (bv.Brownian(), {"start": 0, "end": 0, "maximum": 0.1}),
        (bv.Brownian(drift=5), {"start": 0, "maximum": 0.1}),
        (bv.Brownian(drift=-30), {"start": 0, "maximum": 1}),
    ],
)
@pytest.mark.slow
def test_delta_bounds_the_conditioned_chance_to_cross_the_floor(process, given, delta):
    law = bv.condition(process, **given)
    depth = floor(law._solution.theory, delta)
    crossed = np.mean(law.sample(100_000, 1, seed=0).minimum < given["maximum"] - depth)
    assert delta / 10 < crossed < delta


@pytest.mark.parametrize("level", [0, 1e-20])
def test_an_excursion_peaks_at_either_end(level):
    law = bv.condition(bv.Brownian(), start=0, end=0, maximum=level)
    times = law.sample(10_000, 5, seed=0, method=bv.Bayesian()).time_of_maximum
    assert np.mean(times < 0.5) == pytest.approx(0.5, abs=limit(10_000))


def test_too_few_levels_warn():
    with pytest.warns(bv.AccuracyWarning, match="levels=10"):
        LAW.sample(3, method=bv.Bayesian(levels=np.uint8(10)))
    with pytest.warns(bv.AccuracyWarning, match="levels=1000"):
        bv.condition(bv.Brownian(drift=500), start=0, maximum=1).sample(3, method=bv.Bayesian())


def test_rectification_is_the_papers():
    paths = LAW.sample(50, seed=0, method=bv.Bayesian(epsilon=0.2))
    before = paths.values.copy()
    for x, found in zip(before, paths.rectified().values, strict=True):
        y = 3 + (5 - 3) / (x.max() - 3) * (x - 3)
        y[x.argmax() :] = 5 + (5 - 4) / (5 - y[-1]) * (y[x.argmax() :] - 5)
        assert found == pytest.approx(y, abs=1e-12)
    assert (paths.values == before).all()


@pytest.mark.parametrize("process", [bv.Brownian(2), bv.GeometricBrownian(2)])
@pytest.mark.parametrize("end", [None, 1, 1.05, 1.1])
@pytest.mark.parametrize(
    "given", [{"maximum": 1.1}, {"minimum": 1}, {"minimum": 0.9}, {"maximum": (1.1, 1.2)}]
)
def test_rectification_survives_a_grid_extremum_at_an_end(process, end, given):
    paths = bv.condition(process, start=1, end=end, **given).sample(300, 3, seed=0)
    fixed, (name,) = paths.rectified(), given
    assert np.isfinite(fixed.values).all()
    assert (getattr(fixed.values, name[:3])(axis=1) == getattr(paths, name)).all()
    assert (fixed.values[:, 0] == 1).all()
    assert end is None or (fixed.values[:, -1] == end).all()


def test_what_cannot_be_rectified_says_so():
    with pytest.raises(ValueError, match="at least 2 steps"):
        LAW.sample(1, 1).rectified()
    with pytest.raises(bv.UnsupportedError, match="exactly one extremum"):
        bv.condition(bv.Brownian(), start=0).sample(1).rectified()


@pytest.mark.parametrize("end", [4, None])
@pytest.mark.parametrize(
    ("process", "allowed"), [(bv.Brownian(), 1e-7), (bv.OrnsteinUhlenbeck(1, 5, 3.5), 5e-4)]
)
def test_interpolated_tables_are_the_theorys_own(process, allowed, end, monkeypatch):
    theory = bv.condition(process, start=3, end=end, maximum=5, horizon=2)._solution.theory
    grid = np.linspace(0, 1, 501)
    found = futures.tabulate(theory, grid, 1e-3, 400).logs
    monkeypatch.setattr(futures, "_smooth", lambda logs, tolerance: False)
    solved = futures.tabulate(theory, grid, 1e-3, 400).logs
    assert (found != solved).mean() > 0.5
    assert found == pytest.approx(solved, abs=allowed, rel=allowed / 10)
