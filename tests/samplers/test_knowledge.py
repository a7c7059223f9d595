"""Ranges, known points, and the highs and lows of steps, against laws obtained another way."""

import itertools
from math import inf

import numpy as np
import pytest
from scipy import stats
from stats import alike, brute_force, follows, limit

import bridgeviz as bv

W, OU = bv.Brownian(), bv.OrnsteinUhlenbeck(1, 2, 0.3)
TOPS, BOTTOMS = [None, 0.9, (0.7, 1.2), (-inf, 1)], [None, -0.6, (-inf, -0.4), (-0.8, inf)]


@pytest.mark.parametrize(("maximum", "minimum"), list(itertools.product(TOPS, BOTTOMS)))
@pytest.mark.parametrize("known", [{"end": 0.2}, {"through": {0.3: 0.4, 0.31: 0.35}}])
def test_images_and_the_lattice_agree_on_every_mix(maximum, minimum, known):
    given = {"start": 0, "maximum": maximum, "minimum": minimum, **known}
    exact = bv.condition(bv.Brownian(drift=0.5), **given)
    found, q = bv.condition(bv.Diffusion(1, lambda x: 0.5 + 0 * x), **given), [0.02, 0.4, 0.9]
    for t in 0.15, 0.305, 0.99:
        assert found.at(t).cdf(exact.at(t).ppf(q)) == pytest.approx(q, abs=2e-5)
    assert found.probability == pytest.approx(exact.probability, rel=5e-5)
    assert found.exit(-0.5, 0.8).at_upper == pytest.approx(exact.exit(-0.5, 0.8).at_upper, abs=2e-5)


@pytest.mark.parametrize("process", [W, bv.Diffusion(1, np.zeros_like)])
def test_two_ranges_jointly_against_brute_force(process):
    x, highs, lows = brute_force(200_000, 20)
    top, bottom = highs.max(axis=1), lows.min(axis=1)
    kept = (top > 0.5) & (top < 1.3) & (bottom < -0.3)
    law = bv.condition(process, start=0, maximum=(0.5, 1.3), minimum=(-inf, -0.3))
    paths = law.sample(20_000, 4, seed=0)
    assert abs(law.probability - kept.mean()) < limit(len(x))
    assert alike(paths.values[:, 3] - paths.values[:, 1], x[kept, 15] - x[kept, 5])
    assert alike(paths.maximum - paths.minimum, (top - bottom)[kept])
    assert alike(
        paths.highs[:, 1] - paths.lows[:, 2], highs[kept, 5:10].max(1) - lows[kept, 10:15].min(1)
    )
    assert not alike(paths.maximum - paths.minimum, (top - bottom)[top > 0.5])


def test_a_steps_high_and_low_are_dependent():
    paths, n = bv.condition(W, start=0, end=0).sample(50_000, 1, seed=0), 50_000
    below, above = paths.highs[:, 0] < 0.6, paths.lows[:, 0] > -0.6
    assert np.mean(below & above) == pytest.approx(0.1357, abs=limit(n))
    assert np.mean(below & above[::-1]) == pytest.approx(0.263, abs=limit(n))


def test_the_highs_of_one_long_ou_step_follow_its_hitting_time():
    highs = bv.condition(OU, start=0, horizon=2).sample(20_000, 1, seed=0).highs[:, 0]
    levels = np.array([0.5, 0.9, 1.4])
    reached = np.array([OU.hitting_time(0, level).cdf(2) for level in levels])
    assert np.abs((highs[:, None] > levels).mean(axis=0) - reached).max() < limit(20_000)
    ends = bv.condition(OU, start=0, horizon=2).sample(20_000, 1, seed=0).values[:, 1:]
    as_if_brownian = np.exp(-levels * np.maximum(levels - ends, 0)).mean(axis=0)
    assert np.abs(as_if_brownian - reached).max() > limit(20_000)


@pytest.mark.parametrize("process", [W, OU])
def test_a_corridor_whose_chance_is_1e_minus_30(process):
    law = bv.condition(process, start=0, end=0, maximum=(-inf, 0.13), minimum=(-0.13, inf))
    assert 1e-32 < law.probability < 1e-29
    x = law.sample(10_000, 4, seed=0).values[:, 2]
    assert follows(x, stats.cosine(scale=0.13 / np.pi).cdf)  # the slowest mode, squared
    assert not follows(x, stats.anglit(scale=0.13 * 4 / np.pi).cdf)  # and not squared


@pytest.mark.parametrize("process", [W, OU])
@pytest.mark.slow
def test_known_points_split_a_path_into_bridges(process):
    law = bv.condition(
        process, start=0, through={0.7: 1, 0.75: 0.8}, minimum=(-0.3, inf), horizon=2
    )
    first = bv.condition(process, start=0, end=1, minimum=(-0.3, inf), horizon=0.7)
    last = bv.condition(process, start=0.8, minimum=(-0.3, inf), horizon=1.25)
    paths = law.sample(20_000, seed=0)
    assert (paths.times == np.linspace(0, 2, 101)).all()
    assert (paths.values[:, 35] == 1).all()  # at 0.7000000000000001
    assert follows(paths.values[:, 20], first.at(0.4).cdf)
    assert follows(paths.values[:, -1], last.at(1.25).cdf)
    assert (paths.highs[:, 37] >= 0.8).all() and (paths.lows[:, 37] <= 0.8).all()
    assert (law.at(0.7).mean(), law.at(0.7).std()) == (1, 0)


@pytest.mark.parametrize("process", [W, OU])
def test_a_point_on_the_extremum_fixes_its_time(process):
    law = bv.condition(process, start=0, through={0.3: 1}, maximum=1)
    paths = law.sample(5000, 7, seed=0)
    assert law.time_of_maximum.interval(0.99) == (0.3, 0.3)
    assert (paths.time_of_maximum == 0.3).all() and (paths.highs[:, 2] == 1).all()
    nearly = bv.condition(process, start=0, through={0.3: 1 - 1e-7}, maximum=1)
    assert follows(paths.values[:, 3], nearly.at(3 / 7).cdf)


@pytest.mark.parametrize("process", [W, OU])
@pytest.mark.parametrize("other", [None, -3])
@pytest.mark.parametrize("sign", [1, -1])
def test_between_two_points_on_the_extremum(process, other, sign):
    names = ["maximum", "minimum"][::sign]
    law = bv.condition(
        process, start=0, through={0.1: 0}, **{names[0]: 0, names[1]: other and sign * other}
    )
    x = law.sample(3000, 20, seed=0).values[:, 1]
    assert (sign * x < 0).all()
    assert follows(x, law.at(0.05).cdf)


@pytest.mark.parametrize("minimum", [0, (-inf, -0.004)])
def test_inner_levels_that_all_but_coincide(minimum):
    given = {"start": 0, "maximum": (0.02, inf), "minimum": minimum}
    exact, found = (bv.condition(one, **given) for one in (W, bv.Diffusion(1, np.zeros_like)))
    assert found.probability == pytest.approx(exact.probability, abs=2e-5)
    paths = found.sample(20_000, times=[0, 0.002, 0.03, 1], seed=0)
    for t, x in zip(paths.times[1:], paths.values.T[1:], strict=True):
        assert found.at(t).cdf(exact.at(t).ppf([0.3, 0.6])) == pytest.approx([0.3, 0.6], abs=5e-5)
        assert follows(x, exact.at(t).cdf)


@pytest.mark.parametrize("process", [W, OU])
def test_hundreds_of_known_points(process):
    x = bv.condition(process, start=0).sample(1, 200, seed=3).values[0]
    top = x.max() + 0.02
    law = bv.condition(
        process, start=0, through=zip(np.linspace(0, 1, 201), x, strict=True), maximum=top
    )
    paths = law.sample(3000, 400, seed=0)
    assert law.end == x[-1]
    assert (paths.values[:, ::2] == x).all()
    assert follows(paths.time_of_maximum, law.time_of_maximum.cdf)
    chances = (2 * top - x[1:] - x[:-1]) * np.exp(-400 * (top - x[1:]) * (top - x[:-1]))
    chances /= -np.expm1(-400 * (top - x[1:]) * (top - x[:-1]))
    expected = np.cumsum(chances) / chances.sum()
    assert law.time_of_maximum.cdf(paths.times[2::2]) == pytest.approx(expected, abs=1e-3)
