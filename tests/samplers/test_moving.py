"""Walls and levels that move, and a push that varies: in the unit coordinate, then in laws."""

from math import inf

import numpy as np
import pytest
from scipy import stats
from stats import alike, brute_force, follows, limit

import bridgeviz as bv
from bridgeviz._laws.problem import FAR, FREE, NEAR
from bridgeviz._numerics.noise import path_keys
from bridgeviz._samplers import extremes, uses
from bridgeviz._samplers.exits import NEVER, first_exits
from bridgeviz._samplers.fill import fill
from bridgeviz._samplers.outline import Outline, moving_walls, untouched
from bridgeviz._samplers.pieces import cut
from bridgeviz._samplers.push import Slopes
from bridgeviz._samplers.tree import values_at

N, WHOLE = 6000, np.array([0.0, 1.0])
KEYS = path_keys(0, np.arange(N))


def bridges(near=None, far=None, end=0.0, n=N):
    ends = np.tile([0.0, end], (n, 1))
    return Outline(WHOLE[None], ends, untouched(n, *FREE), moving_walls(near, far))


def filled(outline, steps, *slopes):
    out = np.empty((N, steps + 1))
    fill(KEYS, uses.GRID, outline, np.linspace(0, 1, steps + 1), out, *slopes)
    return out


@pytest.mark.parametrize(
    ("near", "far"), [((-0.2, -1.5), None), (None, (1.5, 0.3)), ((-1.2, -0.3), (1.4, 0.5))]
)
def test_slanted_walls_against_rejection(near, far):
    x, highs, lows = brute_force(40_000, 60, end=0)
    t, kept = np.linspace(0, 1, 61), np.ones(len(x), bool)
    for wall, outermost, sign in (near, lows, -1), (far, highs, 1):
        if wall:  # within so short a step, the wall is as good as level
            kept &= (sign * (np.interp((t[1:] + t[:-1]) / 2, WHOLE, wall) - outermost) > 0).all(1)
    walls = [wall and (WHOLE, np.array(wall)) for wall in (near, far)]
    outline = bridges(*walls)
    pieces = cut(KEYS, outline)
    found = filled(outline, 3)[:, 1], filled(outline, 30)[:, 10], values_at(pieces, [1 / 3])[:, 0]
    for values in found:
        assert alike(values, x[kept, 20]) and not alike(values, x[:, 20])
    levels = extremes.of_paths(pieces)[1]
    assert alike(levels[:, NEAR], lows[kept].min(1)) and alike(levels[:, FAR], highs[kept].max(1))
    assert (first_exits(pieces, walls[NEAR] or -inf, walls[FAR] or inf)[0] == NEVER).all()


def test_a_bridge_with_both_ends_on_a_slanted_wall_is_an_excursion_from_it():
    outline = bridges((WHOLE, np.array([0.0, 2.0])), end=2.0)
    few = bridges((WHOLE, np.array([0.0, 2.0])), end=2.0, n=1500)
    for x in filled(outline, 4)[:, 1], values_at(cut(KEYS[:1500], few), [0.25])[:, 0]:
        assert follows(x - 0.5, stats.maxwell(scale=(3 / 16) ** 0.5).cdf)
        assert not follows(x - 0.5, stats.rayleigh(scale=(3 / 16) ** 0.5).cdf)


def test_a_slanted_level_is_met_as_a_level_one_is_by_a_tilted_bridge():
    t = np.linspace(0, 1, 40)
    pieces = cut(KEYS, bridges())
    sides, times = first_exits(pieces, -inf, (WHOLE, np.array([1.0, 0.2])))
    assert np.mean(sides == FAR) == pytest.approx(np.exp(-2 * 0.2), abs=limit(N))

    def cdf(s):  # of the time at which a bridge from 1 to −0.2 meets 0
        s = np.clip(s, 1e-9, 1 - 1e-9)
        normal = stats.norm(scale=np.sqrt(s * (1 - s)))
        return normal.cdf(1.2 * s - 1) + np.exp(0.4) * normal.cdf(0.8 * s - 1)

    assert follows(times[sides == FAR], cdf)
    assert not follows(times[sides == FAR], lambda s: cdf(s**1.2))
    assert first_exits(pieces, -inf, (t, 1 - 0.8 * t))[1] == pytest.approx(times, abs=1e-9)


def test_a_level_that_lives_in_a_window():
    pieces = cut(KEYS[:500], bridges(n=500))
    window = np.array([0, 0.3, 0.3, 0.6, 0.6, 1]), np.array([-inf, -inf, -0.2, -0.2, -inf, -inf])
    sides, times = first_exits(pieces, window, inf)
    x, left = values_at(pieces, np.linspace(0.3, 0.6, 200)), sides == NEAR
    assert ((times == 0.3) == (x[:, 0] <= -0.2)).all() and (times[left] <= 0.6).all()
    assert (x[~left] > -0.2).all() and (x[left].min(axis=1) < -0.05).all()


def test_each_period_pushes_by_its_own_slope():
    slopes = Slopes(np.zeros(2), np.ones(2), np.array([[0.01], [-0.02]]), np.array([0, 0.5]))
    anchors = Outline(np.array([[0, 0.5, 1]]), np.zeros((N, 3)), untouched(N, *FREE))
    for steps in 4, 64:  # by the quick way, and by halves
        moved = (filled(anchors, steps, slopes) - filled(anchors, steps)).mean(axis=0)
        bow = 0.25 * 0.25 / 2
        assert moved[[steps // 4, -1 - steps // 4]] == pytest.approx([-0.01 * bow, 0.02 * bow], 0.1)


def test_a_level_that_jumps_at_the_horizon_is_met_there():
    paths = bv.condition(bv.Brownian(), start=0, horizon=2).sample(200, 2, seed=0)
    left = paths.exit(upper=bv.Curve({0: inf, 2: 0.5}, steps=True))
    assert (left.time == np.where(paths.values[:, -1] >= 0.5, 2, inf)).all()
    assert 0 < left.side.sum() == np.sum(left.time == 2)


FALLING, STEPPED = bv.Curve({0: 4.5, 2: 3.2}), bv.Curve({0: 2.2, 0.7: 2.7, 1.3: -inf}, steps=True)
EARNINGS = bv.Curve({0: 0.1, 0.8: 0.9, 0.9: 0.1}, steps=True)


@pytest.mark.parametrize(
    ("process", "given"),
    [
        (bv.Brownian(), {"below": FALLING, "above": STEPPED}),
        (bv.OrnsteinUhlenbeck(1, 1, 3), {"below": bv.Curve({0: 3.001, 2: 5}), "minimum": 1.5}),
        (bv.GeometricBrownian(EARNINGS), {"maximum": 4.2}),
        (bv.Diffusion(lambda x: 0.5 * np.sqrt(x), lambda x: 3 - x), {"minimum": (1, inf)}),
    ],
)
def test_one_path_whatever_varies(process, given):
    law = bv.condition(process, start=3, horizon=2, **given)
    paths, lower = law.sample(3000, 2, seed=0), bv.Curve({0: 2.3, 2: 2.9})
    for t, x in zip((0.1, 0.85), paths.at([0.1, 0.85]).T, strict=True):
        assert follows(x, law.at(t).cdf)
    left, theory = paths.exit(lower), law.exit(lower)
    for t in 0.5, 0.85, 2:
        assert np.mean(left.time <= t) == pytest.approx(theory.time.cdf(t), abs=limit(3000))
    assert not paths.exit(given.get("above", -inf), given.get("below", inf)).side.any()
    some, t = paths[:5], np.linspace(0, 2, 4001)
    x = some.at(t)
    assert not ((x < lower(t)) & (t < left.time[:5, None])).any()
    assert np.diag(some.at(some.time_of_minimum)) == pytest.approx(some.minimum, abs=1e-6)
    missed = some.drawdown() - (np.maximum.accumulate(x, axis=1) - x).max(axis=1)
    assert (missed >= 0).all() and (missed < 0.25).all()
