"""Narrow corridors: the draw between two walls, the push in them, and the chain's long strides."""

from math import inf

import numpy as np
import pytest
from stats import follows

import bridgeviz as bv
from bridgeviz._samplers import walk

W, PULLED = bv.Brownian(), bv.OrnsteinUhlenbeck(kappa=4, mu=3)


def corridor(process, width, **given):
    walls = {"maximum": (-inf, width), "minimum": (0, inf)}
    return bv.condition(process, **walls | given)


def stride(law):
    return walk.Walker(law._solution.theory).stride


def density_by_sines(start, end, before, after, s):
    """Of the middle point in a corridor of width 1, but for a constant."""
    waves = np.pi * np.arange(1, 200)[:, None]
    legs = [
        (np.sin(waves * r) * np.sin(waves * s) * np.exp(-(waves**2) * t / 2)).sum(axis=0)
        for r, t in ((start, before), (end, after))
    ]
    return legs[0] * legs[1]


@pytest.mark.parametrize(("start", "end"), [(0.02, 0.05), (0.03, 0.96), (0.6, 0.45), (0.9, 0.99)])
@pytest.mark.parametrize(("before", "after"), [(0.121, 0.125), (0.11, 0.2), (0.04, 0.05)])
def test_a_point_between_two_walls_follows_the_sine_series(start, end, before, after):
    times, s = [0, before, before + after], np.linspace(0, 1, 2001)
    x = corridor(W, 1, start=start, end=end, horizon=times[-1]).sample(100_000, times=times, seed=0)

    def cdf_for(stretched):
        density = density_by_sines(start, end, stretched * before, after, s)
        running = np.cumsum(density) - density / 2
        return lambda at: np.interp(at, s, running / running[-1])

    assert follows(x.values[:, 1], cdf_for(1))
    assert not follows(x.values[:, 1], cdf_for(1.7))


@pytest.mark.parametrize("steps", [4, 30])
def test_the_push_alone_gives_a_corridor_its_tilt(steps, monkeypatch):
    monkeypatch.setattr(walk, "_fewest_stops", lambda lattice: 1)  # far beyond where that is chosen
    law, unpulled = (corridor(one, 0.4, start=0.2, end=0.2) for one in (PULLED, W))
    x = law.sample(200_000, steps, seed=0).values[:, steps // 2]
    assert follows(x, law.at(0.5).cdf)
    assert not follows(x, unpulled.at(0.5).cdf)


@pytest.mark.parametrize("known", [{"end": 0.05}, {"through": {0.4: 0.15, 0.41: 0.1}}])
@pytest.mark.parametrize(
    "extremes", [{}, {"maximum": 0.2, "minimum": 0}, {"maximum": (0.199, 0.2), "minimum": 0}]
)
def test_long_strides_keep_the_law(known, extremes):
    given = {"start": 0.1} | known | extremes
    law, exact = corridor(bv.Diffusion(1, np.zeros_like), 0.2, **given), corridor(W, 0.2, **given)
    paths = law.sample(5000, times=[0, 0.003, 0.5, 0.996, 1], seed=0)
    assert stride(law) >= 16
    for t, x in zip(paths.times[1:-1], paths.values.T[1:], strict=False):
        assert follows(x, exact.at(t).cdf)
    assert follows(paths.maximum, exact.maximum.cdf)
    assert follows(paths.time_of_maximum, exact.time_of_maximum.cdf)


def test_long_strides_keep_the_pull_on_a_range():
    given = {"start": 0.2, "end": 0.2, "maximum": (0.3, 0.4)}
    law, unpulled = corridor(PULLED, 0.4, **given), corridor(W, 0.4, **given)
    x = law.sample(40_000, 2, seed=0).values[:, 1]
    assert stride(law) > 1
    assert follows(x, law.at(0.5).cdf)
    assert not follows(x, unpulled.at(0.5).cdf)


def test_a_wide_lattice_is_walked_layer_by_layer():
    assert stride(bv.condition(PULLED, start=0, maximum=(0.1, inf), minimum=(-inf, -0.1))) == 1


@pytest.mark.parametrize("pin", [0.004, 0.04, 0.3])
@pytest.mark.parametrize("top", [(-inf, inf), (0.15, 0.2), 0.2])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pin_on_the_extremum_has_it_twice_as_often_as_the_start(pin, top, sign):
    """It has two sides. The stretch between them may be too short or narrow for two stops."""
    tied, other = ("minimum", "maximum")[::sign]
    given = {tied: 0, other: np.sort(sign * np.array(top)) if np.ndim(top) else sign * top}
    law = bv.condition(PULLED, start=0, through={pin: 0}, end=sign * 0.1, **given)
    when = getattr(law.sample(4000, 3, seed=0), f"time_of_{tied}")
    assert set(when) == {0, pin}
    assert follows(when, lambda t: np.select([t >= pin, t >= 0], [1, 1 / 3]))
    assert not follows(when, lambda t: np.select([t >= pin, t >= 0], [1, 1 / 4]))
