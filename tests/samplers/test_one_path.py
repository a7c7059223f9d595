"""All that is asked of a path is true of one continuous path, and that has the right law."""

import pickle
from math import inf, pi
from pathlib import Path

import numba
import numpy as np
import pytest
from scipy import stats
from stats import alike, brute_force, follows, limit

import bridgeviz as bv
from bridgeviz._laws.problem import Side
from bridgeviz._laws.strip import log_bridge
from bridgeviz._numerics.noise import path_keys
from bridgeviz._samplers import bars, drawdowns, meander
from bridgeviz._samplers.ranges import rise_given_minimum

W, OU, STOCK = bv.Brownian(), bv.OrnsteinUhlenbeck(1, 2, 0.3), bv.GeometricBrownian(0.4)
LAWS = {
    "open": (W, {}),
    "a maximum": (W, {"end": 3.2, "maximum": 3.7}),
    "a start on the minimum": (STOCK, {"minimum": 3}),
    "both extremes": (STOCK, {"end": 3, "maximum": 3.8, "minimum": 2.5}),
    "a range and a pin": (W, {"maximum": (3.5, 4), "through": {0.3: 3.1}, "horizon": 2}),
    "a narrow corridor": (W, {"maximum": (-inf, 3.05), "minimum": (2.95, inf)}),
    "reverting": (bv.OrnsteinUhlenbeck(1, 2, 3), {"minimum": 2.4}),
}


@pytest.fixture(params=[(name, steps) for name in LAWS for steps in (1, 7)], ids=str)
def paths(request):
    (process, given), steps = LAWS[request.param[0]], request.param[1]
    return bv.condition(process, start=3, **given).sample(40, steps, seed=1)


def test_values_are_the_same_however_they_are_asked_for(paths):
    t = np.random.default_rng(0).random(30) * paths.times[-1]
    x = paths.at(t)
    assert (paths.at(t[::-3]) == x[:, ::-3]).all() and (
        paths[[9, 4]].at(t[5]) == x[[9, 4], 5]
    ).all()
    assert (paths.at(paths.times) == paths.values).all()
    assert np.abs(paths.at(paths.times[1:] - 1e-11) - paths.values[:, 1:]).max() < 1e-4
    step = np.searchsorted(paths.times, t) - 1
    assert (paths.lows[:, step] <= x).all() and (x <= paths.highs[:, step]).all()


def test_a_path_has_its_extremes_at_their_times(paths):
    assert np.diag(paths.at(paths.time_of_maximum)) == pytest.approx(paths.maximum, abs=1e-6)
    assert np.diag(paths.at(paths.time_of_minimum)) == pytest.approx(paths.minimum, abs=1e-6)
    assert paths.highs.max(axis=1) == pytest.approx(paths.maximum, abs=1e-12)


def test_exits_agree_with_each_other_and_with_the_values(paths):
    lower, upper = np.quantile(paths.minimum, 0.6) - 1e-3, np.quantile(paths.maximum, 0.4) - 1e-3
    down, up, both = paths.exit(lower).time, paths.exit(upper=upper).time, paths.exit(lower, upper)
    assert (both.time == np.minimum(down, up)).all()
    assert (both.side == (up < down) * 1 - (down < up)).all()
    assert ((up < inf) == (paths.maximum >= upper)).all()
    assert (paths.exit(upper=upper - 1e-5).time <= up).all()
    rose, when = paths[up < inf], up[up < inf]
    assert np.diag(rose.at(when)) == pytest.approx(upper, abs=1e-9)
    for one, t in zip(rose[:4], when, strict=False):
        assert one.at(t * (1 - np.geomspace(1e-9, 1, 300))).max() < upper


@pytest.mark.parametrize("relative", [False, True])
def test_a_close_look_finds_nearly_the_drawdown_and_never_more(paths, relative):
    some = paths[paths.minimum > 0][:4]
    x = some.at(np.linspace(0, some.times[-1], 4001))
    highs = np.maximum.accumulate(x, axis=1)
    missed = some.drawdown(relative) - ((highs - x) / (highs if relative else 1)).max(axis=1)
    assert (missed >= 0).all() and (missed < 0.1).all()


@pytest.mark.parametrize(("process", "given"), list(LAWS.values()), ids=list(LAWS))
def test_values_between_follow_the_theory(process, given):
    law = bv.condition(process, start=3, **given)
    for t, x in zip((0.01, 0.6), law.sample(8000, 1, seed=0).at([0.01, 0.6]).T, strict=True):
        assert follows(x, law.at(t).cdf)


@pytest.mark.parametrize("lag", [0.1, 1e-6])
def test_the_smallest_moves_are_brownian(lag):
    moves = np.diff(bv.condition(W, start=0).sample(20_000, 1, seed=0).at([0.3, 0.3 + lag]))[:, 0]
    assert follows(moves, stats.norm(scale=lag**0.5).cdf)
    assert not follows(moves, stats.norm(scale=1.15 * lag**0.5).cdf)


@pytest.mark.parametrize("size", [0.4, 1e-9])
def test_exits_follow_the_theory_however_near_the_levels(size):
    left = bv.condition(W, start=0, horizon=10).sample(10_000, 1, seed=0).exit(-size, 2 * size)
    assert np.mean(left.side == 1) == pytest.approx(1 / 3, abs=limit(10_000))
    assert follows(left.time / size**2, W.exit(0, -1, 2).time.cdf)
    assert not follows(left.time / size**2, W.exit(0, -1, 2.3).time.cdf)


def drawdown_cdf(x):
    """By Lévy's theorem, the drawdown of a free path has the law of max |W|."""
    odd = np.arange(1, 60, 2)[:, None]
    return (4 / pi * (-1) ** (odd // 2) / odd * np.exp(-((odd * pi / x) ** 2) / 8)).sum(axis=0)


@pytest.mark.parametrize("steps", [1, 50])
def test_drawdowns_follow_levys_law_and_the_grids_do_not(steps):
    paths = bv.condition(W, start=0).sample(6000, steps, seed=0)
    on_grid = (np.maximum.accumulate(paths.values, axis=1) - paths.values).max(axis=1)
    assert follows(paths.drawdown(), drawdown_cdf)
    assert not follows(on_grid + 1e-9, drawdown_cdf)


@pytest.mark.parametrize("given", [{}, {"maximum": (-inf, 1e3)}])  # which turns r upside down
def test_drawdowns_in_prices_and_as_shares_against_brute_force(given):
    x, highs, lows = brute_force(5000, 200, drift=1.0)
    peaks = np.maximum.accumulate(np.maximum(x[:, :-1], np.c_[x[:, :1], highs[:, :-1]]), axis=1)
    stock = bv.condition(bv.GeometricBrownian(0.5, 0.625), start=1, **given).sample(5000, 2, seed=0)
    assert alike(stock.drawdown(), (np.exp(peaks / 2) - np.exp(lows / 2)).max(axis=1))
    assert alike(stock.drawdown(True), 1 - np.exp((lows - peaks).min(axis=1) / 2))
    assert not alike(stock.drawdown(), stock.drawdown(True))
    level = bv.condition(bv.Brownian(drift=1), start=6, **given).sample(5000, 2, seed=0)
    assert alike(level.drawdown(True), ((peaks - lows) / (6 + peaks)).max(axis=1))


@pytest.mark.parametrize("relative", [False, True])
def test_a_table_of_the_frame_gives_the_same_drawdowns(relative, monkeypatch):
    paths = bv.condition(STOCK, start=3, maximum=5).sample(200, 2, seed=0)
    exact = paths.drawdown(relative)
    frame, search = paths.law._solution.frame, drawdowns.peaks_and_troughs
    monkeypatch.setattr(
        drawdowns,
        "peaks_and_troughs",
        lambda pieces, _: search(
            pieces, drawdowns.tabulated_scale(pieces, frame.outward, relative)
        ),
    )
    assert paths.drawdown(relative) == pytest.approx(exact, rel=1e-7)


def test_what_cannot_be_answered_is_refused():
    paths = bv.condition(W, start=0.5).sample(50, 2, seed=0)
    with pytest.raises(ValueError, match=r"relative=True.*never go below"):
        paths.drawdown(relative=True)
    with pytest.raises(TypeError, match="relative='yes'"):
        paths.drawdown("yes")
    with pytest.raises(ValueError, match=r"times=1\.5"):
        paths.at([0.2, 1.5])
    with pytest.raises(bv.UnsupportedError, match="more steps"):
        bv.condition(W, start=0, end=1e4).sample(1, 1, seed=0).drawdown()
    rectified = bv.condition(W, start=0, maximum=1).sample(5, 4, seed=0).rectified()
    assert (rectified.at([0.25]) == rectified.values[:, 1:2]).all()
    for ask in rectified.drawdown, lambda: rectified.at([0.3]):
        with pytest.raises(bv.UnsupportedError, match="grid alone"):
            ask()
    assert paths[:0].at([0.1]).shape == (0, 1) and paths.at([]).shape == (50, 0)


def test_a_moved_peak_is_not_hidden_by_what_was_given(monkeypatch):
    law, draw = bv.condition(W, start=3, end=4, maximum=5), meander.Meanders.draw

    def moved(self, keys, out):
        outline = draw(self, keys, out)
        outline.touches["level"] += 0.7
        return outline

    assert (law.sample(5, seed=0).maximum == 5).all()
    monkeypatch.setattr(meander.Meanders, "draw", moved)
    with pytest.raises(RuntimeError, match="maximum is not what was given"):
        _ = law.sample(5, seed=0).maximum


def test_paths_of_the_second_release_keep_to_what_they_stored():
    stored = (Path(__file__).parents[1] / "released/0.2.0/paths.pickle").read_bytes()
    paths = pickle.loads(stored)
    x = paths.at(np.linspace(0.5, 0.75, 500))
    assert (paths.lows[:, 2] <= x.min(axis=1)).all() and (x.max(axis=1) <= paths.highs[:, 2]).all()
    assert paths.maximum == pytest.approx(paths.highs.max(axis=1), rel=1e-8)
    changed = pickle.loads(stored)
    changed.highs[1, 2] += 0.01  # as if this release drew them otherwise
    assert (changed[1:].highs == changed.highs[1:]).all()
    with pytest.raises(bv.UnsupportedError, match="another release"):
        changed[1:].drawdown()


def test_samples_of_two_seeds_are_joined_under_neither():
    law = bv.condition(W, start=0)
    one, other = law.sample(2, 3, seed=1), law.sample(2, 3, seed=2)
    for parts in (one, other), (one, one):
        joined = bv.Paths.concatenate(parts)
        assert joined.seed is None and "several" in repr(joined)
        assert joined.to_frame().columns.tolist() == [0, 1, 2, 3]
        assert (joined.at(0.5)[2:] == parts[1].at(0.5)).all()
    assert other.to_frame().columns.tolist() == [0, 1]
    joined = bv.Paths.concatenate([law.sample(2, 3, seed=1, first=7), one])
    assert joined.seed == 1 and joined.to_frame().columns.tolist() == [7, 8, 0, 1]


def test_the_quick_maximum_inverts_the_general_series():
    @numba.njit
    def misses(cases, out):
        for j in range(len(cases)):
            a, g, room, q = cases[j]
            near, d = Side(-a, -a), rise_given_minimum(a, g, room, q)
            whole = log_bridge(0.0, g, 1.0, near, Side(-inf, g + room))
            out[j] = np.exp(log_bridge(0.0, g, 1.0, near, Side(-inf, g + d)) - whole) - q
            out[j] = np.nan if np.isnan(d) else out[j]

    rng, out = np.random.default_rng(0), np.empty(50_000)
    g = np.abs(rng.normal(size=len(out))) * 10.0 ** rng.integers(-2, 3, len(out))
    a = (np.sqrt(g * g + 2 * rng.exponential(size=len(out))) - g) / 2
    misses(np.column_stack([a, g, rng.choice([inf, 1, 0.3], len(out)), rng.random(len(out))]), out)
    assert np.isnan(out).mean() < 0.05 and np.nanmax(np.abs(out)) < 1e-7


def test_bars_are_one_path_too():
    n, grid = 300, np.array([0, 0.4, 1])
    keys, known = path_keys(0, np.arange(n)), np.arange(n) % 2 == 0
    high, low = np.where(known, 0.9, np.nan), np.where(known, 0, np.nan)
    some = bars.Bars(np.full(n, 0.7), high, low, np.full(n, -0.5), np.full(n, inf))
    t = np.tile(np.append(np.nan, np.linspace(0, 1, 1001)), (n, 1))
    x = bars.values_between(keys, grid, some, t)
    assert np.isnan(x[:, 0]).all()
    x, (highs, lows) = x[:, 1:], bars.step_extremes(keys, grid, some)
    assert (x[:, [0, 400, 1000]] == bars.draw_bars(keys, grid, some).values).all()
    assert (x[:, :400].max(1) <= highs[:, 0]).all() and (x[:, 400:].min(1) >= lows[:, 1]).all()
    start, unit = np.linspace(1, 2, n), np.linspace(0.1, 0.5, n)
    prices = start[:, None] * np.exp(unit[:, None] * x)
    seen = (np.maximum.accumulate(prices, axis=1) - prices).max(axis=1)
    missed = bars.deepest_falls(keys, grid, some, start, unit, True, False) - seen
    assert (missed >= 0).all() and (missed < 0.25 * unit * start).all()
