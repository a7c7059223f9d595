"""What the figures show. Their curves are held against formulas written out here."""

import math

import numpy as np
import plotly.graph_objects as go
import pytest
from figures import band_edges, labels, legend, rows, trace
from scipy import stats

import bridgeviz as bv

BRIDGE = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
STOCK = bv.condition(bv.GeometricBrownian(0.4, 0.1), start=100, horizon=2)
CORRIDOR = bv.condition(
    bv.Brownian(), start=0, through={0.33: 0.4}, maximum=(0.8, 1), minimum=(-1, math.inf)
)
EPSILON = bv.Bayesian(epsilon=0.2)

FIGURES = {
    "paths": lambda: BRIDGE.sample(5, seed=0).plot(at=0.5, free=True),
    "one path, one step": lambda: BRIDGE.sample(1, steps=1, seed=0).plot(at=2),
    "log": lambda: STOCK.sample(5, seed=0).plot(at=1),
    "law": BRIDGE.plot,
    "rectification": lambda: bv.plot.rectification(BRIDGE.sample(3, seed=0, method=EPSILON)),
    "argmax": lambda: bv.plot.argmax(BRIDGE.sample(50, seed=0), BRIDGE.sample(50, seed=1)),
    "value": lambda: BRIDGE.at(1).plot(),
    "known value": lambda: BRIDGE.at(0).plot(),
    "heavy tail": lambda: bv.Brownian().hitting_time(0, 1).plot(),
    "may never come": lambda: bv.Brownian(drift=-1).hitting_time(0, 1).plot(),
    "pins and ranges": lambda: CORRIDOR.sample(5, seed=0).plot(at=0.5, free=True),
    "exits": lambda: bv.plot.exits(STOCK.sample(50, seed=0), 80, 120),
    "one level": lambda: bv.plot.exits(BRIDGE.sample(50, seed=0), lower=2.5),
    "a level out of reach": lambda: bv.plot.exits(BRIDGE.sample(50, seed=0), 2.5, 6),
    "left at once": lambda: bv.plot.exits(BRIDGE.sample(50, seed=0), 3.5, 4.5),
    "time of leaving": lambda: STOCK.exit(80, 120).time.plot(),
    "time at a level out of reach": lambda: BRIDGE.exit(2.5, 6).time_at_upper.plot(),
}


@pytest.mark.parametrize("name", FIGURES)
def test_plotly_accepts_every_figure(name):
    """Figures are built without plotly's checks, so they are made here."""
    figure = FIGURES[name]()
    checked = go.Figure(figure.to_dict())
    assert len(checked.data) == len(figure.data) > 0
    assert np.isfinite([*figure.layout.xaxis.range, *figure.layout.yaxis.range]).all()


def test_a_figure_takes_plotlys_shorthands_and_refuses_its_mistakes():
    figure = BRIDGE.plot().update_layout(title="Mine", yaxis_title="Price")
    assert figure.to_dict()["layout"]["title"] == {"text": "Mine"}
    with pytest.raises(ValueError, match="colour"):
        figure.update_traces(colour="red")


def test_each_path_is_drawn_through_its_grid_and_its_true_maximum():
    paths = BRIDGE.sample(30, steps=4, seed=0)
    drawn = trace(paths.plot(most=7), "Paths")
    assert len(rows(drawn.y)) == 7
    for k, (t, x) in enumerate(zip(rows(drawn.x), rows(drawn.y), strict=True)):
        assert (np.diff(t) >= 0).all()
        assert np.interp(paths.times, t, x) == pytest.approx(paths.values[k])
        assert (t[x.argmax()], x.max()) == (paths.time_of_maximum[k], 5)
    assert np.array_equal(np.unique(drawn.customdata), np.arange(7))


def test_the_bands_and_the_density_beside_them_are_those_of_theory():
    law = bv.condition(bv.Brownian(2), start=1, end=3, horizon=4)
    figure = law.sample(2, seed=0).plot(at=1)
    for name, share in {"90% band": 0.95, "50% band": 0.75}.items():
        t, low, high = band_edges(figure, name)
        half_width = stats.norm.ppf(share) * np.sqrt(t * (4 - t))
        assert low == pytest.approx(1 + t / 2 - half_width)
        assert high == pytest.approx(1 + t / 2 + half_width)
    beside = trace(figure, "Density at t = 1")
    assert beside.x == pytest.approx(np.exp(-((beside.y - 1.5) ** 2) / 6), rel=1e-3)


def test_the_free_band_forgets_the_maximum_and_keeps_the_end():
    outline = trace(BRIDGE.plot(free=True), "Unconditioned 90%")
    t, high = rows(outline.x)[1], rows(outline.y)[1]
    assert high == pytest.approx(3 + t / 2 + stats.norm.ppf(0.95) * np.sqrt(t * (2 - t) / 2))


def test_geometric_paths_are_on_a_log_axis_beside_the_density_of_their_log():
    figure = STOCK.plot()
    beside = trace(figure, "Density at t = 2")
    z = (np.log(beside.y / 100) - 0.04) / (0.4 * math.sqrt(2))
    assert beside.x == pytest.approx(np.exp(-(z**2) / 2), rel=1e-3)
    assert figure.layout.yaxis.type == "log"
    assert 10 ** figure.layout.yaxis.range[0] < 100 < 10 ** figure.layout.yaxis.range[1]
    assert STOCK.plot(log=False).layout.yaxis.type != "log"


def test_mu_has_a_line_or_an_arrow_if_it_is_far():
    def figure(mu):
        return bv.condition(bv.OrnsteinUhlenbeck(0.2, 0.01, mu), start=3, end=3).plot()

    assert list(trace(figure(3.1), "μ = 3.1").y) == [3.1, 3.1]
    assert labels(figure(50)) == ["μ = 50 ↑"]
    assert figure(50).layout.yaxis.range[1] < 4


def test_paths_and_bands_pass_through_a_pin_that_is_off_the_grid():
    figure = CORRIDOR.sample(5, steps=4, seed=0).plot()
    paths = trace(figure, "Paths")
    assert paths.y[paths.x == 0.33].tolist() == [0.4] * 5
    t, low, high = band_edges(figure, "90% band")
    assert [*low[t == 0.33], *high[t == 0.33]] == pytest.approx([0.4, 0.4])
    assert list(trace(figure, "Known").y) == [0, 0.4]


def test_a_range_shows_the_bound_that_is_never_passed_and_the_one_that_is_reached():
    figure = CORRIDOR.plot()
    assert labels(figure) == ["never above 1", "never below −1"]
    assert [name for name in legend(figure) if "Reaches" in name] == ["Reaches 0.8"]


def test_each_path_has_the_colour_of_its_exit_and_ends_on_that_level():
    paths = BRIDGE.sample(30, steps=3, seed=0)
    left, figure = paths.exit(2.7, 4.5), bv.plot.exits(paths, 2.7, 4.5)
    for word, side, level in [("Upper", 1, 4.5), ("Lower", -1, 2.7)]:
        (drawn,) = [trace(figure, name) for name in legend(figure) if name.startswith(word)]
        assert np.array_equal(np.unique(drawn.customdata), np.flatnonzero(left.side == side))
        assert {x[-1] for x in rows(drawn.y)} == {level}
        ends = [t[len(x) - 1] for t, x in zip(rows(drawn.x), rows(drawn.y), strict=True)]
        assert ends == left.time[left.side == side].tolist()


def test_the_exit_times_of_all_the_paths_lie_under_the_theorys_density():
    paths = bv.condition(bv.Brownian(), start=0, horizon=2).sample(500, steps=2, seed=0)
    left, figure = paths.exit(-1, 0.5), bv.plot.exits(paths, -1, 0.5, most=1)
    for word, side, distance in [("Upper", 1, 0.5), ("Lower", -1, 1)]:
        theory, bars = trace(figure, f"{word}: theory"), trace(figure, f"{word}: paths")
        images = distance + 3 * np.arange(-9, 10)[:, None]
        series = np.sign(images) * stats.levy.pdf(theory.x, scale=images**2)
        assert theory.y == pytest.approx(series.sum(axis=0), abs=1e-5)
        assert bars.y.sum() * (bars.x[1] - bars.x[0]) == pytest.approx(np.mean(left.side == side))


def test_rectification_shows_the_same_paths_before_and_after():
    paths = BRIDGE.sample(5, steps=20, seed=0, method=EPSILON)
    figure = bv.plot.rectification(paths, most=2)
    assert np.array_equal(rows(trace(figure, "Before").y), paths.values[:2])
    assert np.array_equal(rows(trace(figure, "After").y), paths.rectified().values[:2])
    assert list(trace(figure, "On the level").y) == [5, 5]
    assert set(rows(trace(figure, "ε band").y)[0]) == {4.8, 5}


def test_the_curve_over_an_argmax_histogram_is_the_theorys():
    """The time is that of two first passages, one from each end, which meet."""
    theory = trace(bv.plot.argmax(BRIDGE.sample(3, seed=0)), "Theory")
    passages = stats.levy.pdf(theory.x, scale=2**2) * stats.levy.pdf(2 - theory.x, scale=1**2)
    assert theory.y == pytest.approx(passages / stats.levy.pdf(2, scale=3**2), abs=1e-6)


def test_a_histogram_is_a_density_of_all_the_draws():
    normal = bv.condition(bv.Brownian(), start=0).at(1)
    bars = trace(bv.plot.distribution(normal, {"Draws": [-1, 0, 0.01, 1e6]}), "Draws")
    assert bars.y.sum() * (bars.x[1] - bars.x[0]) == pytest.approx(3 / 4)


def test_the_sampling_band_is_binomial():
    normal = bv.condition(bv.Brownian(), start=0).at(1)
    figure = bv.plot.distribution(normal, {"Draws": np.zeros(500)})
    x, low, high = band_edges(figure, "95% sampling band")
    left, right = x[::2], x[1::2]
    expected = stats.binom.interval(0.95, 500, stats.norm.cdf(right) - stats.norm.cdf(left))
    assert np.array([low[::2], high[::2]]) * 500 * (right - left) == pytest.approx(
        np.array(expected)
    )


def test_times_on_a_grid_fall_evenly_into_bins():
    uniform = bv.condition(bv.Brownian(), start=0, end=0).time_of_maximum
    draws = np.round((np.arange(10_000) + 0.5) / 100) / 100  # uniform times, read on the grid
    figure = bv.plot.distribution(uniform, {"Grid": draws}, step=0.01)
    assert np.ptp(trace(figure, "Grid").y[1:-1]) < 1e-9


@pytest.mark.parametrize(("n", "bins"), [(5, 10), (200, 16), (5000, 34)])
def test_a_small_sample_gets_fewer_bins(n, bins):
    paths = BRIDGE.sample(n, 2, seed=0)
    assert len(trace(bv.plot.argmax(paths), "Meanders").y) == bins
    assert len(trace(bv.plot.exits(paths, 2.5, 4.5), "Upper: paths").y) == bins


def test_a_point_with_a_chance_of_its_own_is_a_stem():
    level = bv.condition(bv.Brownian(), start=5, end=5, maximum=5)
    figure = level.time_of_maximum.plot()
    assert list(trace(figure, "Chance, by theory").x) == [0, 1]
    assert labels(figure) == ["50%", "50%"]


def test_the_minimum_is_timed_if_only_it_was_given():
    paths = bv.condition(bv.Brownian(), start=0, minimum=-1).sample(9, seed=0)
    figure = bv.plot.argmax(paths, paths)
    assert figure.layout.xaxis.title.text == "Time of the minimum θ"
    assert legend(figure)[1:3] == ["Meanders (1)", "Meanders (2)"]


@pytest.mark.parametrize(
    ("draw", "error", "words"),
    [
        (lambda paths: bv.plot.paths(paths.values), TypeError, "bridgeviz.Paths, not ndarray"),
        (lambda paths: bv.plot.paths(BRIDGE), TypeError, "bridgeviz.Paths, not Law"),
        (lambda paths: bv.plot.law(paths), TypeError, "bridgeviz.Law, not Paths"),
        (lambda paths: paths.plot(at=2.5), ValueError, "at=2.5"),
        (lambda paths: paths.plot(most=0), ValueError, "most=0"),
        (lambda paths: paths.plot(log=True), ValueError, "GeometricBrownian"),
        (lambda paths: bv.plot.argmax(paths, STOCK.sample()), ValueError, "share one law"),
        (lambda paths: bv.plot.argmax(paths, of="high"), ValueError, "of='high'"),
        (lambda paths: bv.plot.argmax(paths, names=["a", "b"]), ValueError, "names="),
        (lambda paths: bv.plot.rectification(STOCK.sample()), bv.UnsupportedError, "extremum"),
        (lambda paths: bv.plot.exits(paths, 4, 2), ValueError, "lower=4"),
        (lambda paths: bv.plot.exits(paths.rectified(), 2, 4), bv.UnsupportedError, "grid"),
        (lambda paths: BRIDGE.at(1).plot(samples={"All": paths.values}), ValueError, "shape"),
    ],
)
def test_a_mistake_is_named(draw, error, words):
    with pytest.raises(error, match=words):
        draw(BRIDGE.sample(3, seed=0))


@pytest.mark.parametrize("process", [bv.Brownian(), bv.GeometricBrownian(0.25)])
def test_the_axis_holds_still_through_small_changes_and_always_shows_the_paths(process):
    ranges = []
    for level in np.linspace(5, 5.1, 21):
        law = bv.condition(process, start=3, end=4, maximum=level, horizon=2)
        paths = law.sample(10, seed=0)
        axis = bv.plot.paths(paths).layout.yaxis
        scale = np.log10 if axis.type == "log" else float
        low, high = scale(paths.values.min()), scale(level)
        assert axis.range[0] < low and high < axis.range[1] < high + 0.2 * (high - low)
        ranges.append(axis.range)
    assert len(set(ranges)) <= 5
