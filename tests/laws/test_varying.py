"""Parameters that vary, levels that move, and a volatility of the value."""

import json
import os
import pickle
from dataclasses import dataclass
from functools import cache
from math import inf
from pathlib import Path

import finite_differences
import numpy as np
import pytest
from scipy import stats
from stats import follows, limit

import bridgeviz as bv
from bridgeviz import Brownian, Curve, Diffusion, GeometricBrownian, OrnsteinUhlenbeck
from bridgeviz._laws.frame import Frame, log_ratio
from bridgeviz._processes import Process

FIGURES = json.loads((Path(__file__).parent.parent / "reference/moving.json").read_text())["cases"]
SWEEP = int(os.environ.get("BRIDGEVIZ_SWEEP", 12))


def stepped(points):
    return Curve(points, steps=True)


def cir(sigma, kappa, mu):
    return Diffusion(lambda x: sigma * np.sqrt(x), lambda x: kappa * (mu - x))


def conflict(x, t):
    return 4 - 2.5 * (1 - 25 * t) * np.exp(1 - 25 * t)


SEASONAL = OrnsteinUhlenbeck(kappa=3, mu=Curve(lambda t: np.sin(2 * np.pi * t)))
EARNINGS = GeometricBrownian(stepped({0: 0.2, 0.4: 0.6, 0.5: 0.25}), 0.05)
REGIMES = Brownian(Curve({0: 0.6, 2: 1.4}), stepped({0: 1, 0.8: -1.5}))
FUNNEL = {"below": Curve({0: 1.5, 1: 0.6, 2: 1.2}), "above": Curve({0: -1, 2: -0.2})}
CEILING = {"below": Curve({0: 1.2, 1.5: 0.2}), "minimum": -0.9, "horizon": 1.5}
LAWS = {
    "earnings": (EARNINGS, {"start": 100, "minimum": 75}),
    "seasonal-mean": (SEASONAL, {"start": 0, "end": 0.2, "maximum": 1.3, "horizon": 1.5}),
    "rate-curve": (
        GeometricBrownian(0.1, Curve(lambda t: 0.1 + np.exp(-t) / 20)),
        {"start": 10, "maximum": (-inf, 12)},
    ),
    "regimes": (
        REGIMES,
        {"start": 0, "through": {0.6: 0.5}, "maximum": 1.4, "minimum": (-1, inf), "horizon": 2},
    ),
    "conflict-task": (Diffusion(1, conflict), {"start": 0, "horizon": 0.5}),
    "collapsing-bounds": (OrnsteinUhlenbeck(1, 10, 0.12), {"start": 0}),
    "exit-from-a-bar": (Brownian(), {"start": 0, "end": 0.3, "maximum": 1, "minimum": -0.8}),
    "funnel": (Brownian(), {"start": 0, "end": 0.5, "horizon": 2, **FUNNEL}),
    "window": (GeometricBrownian(0.25, 0.1), {"start": 105, "above": stepped({0: -inf, 0.5: 100})}),
    "ceiling-and-low": (OrnsteinUhlenbeck(1, 2), {"start": 0, "through": {0.5: 0.3}, **CEILING}),
    "cir-bridge": (cir(1.2, 1, 3), {"start": 1.7, "end": 0.5, "maximum": 2.6}),
    "cev-crash": (cir(2.5, -0.05, 0), {"start": 100, "minimum": 70}),
}
EXITS = {
    "conflict-task": (-0.6, 0.6),
    "collapsing-bounds": [Curve(lambda t, c=c: c * np.exp(-0.8 * t)) for c in (-0.8, 0.8)],
    "exit-from-a-bar": (Curve({0: -0.6, 1: -0.1}), 0.7),
}


@cache
def law_of(name):
    return bv.condition(LAWS[name][0], **LAWS[name][1])


def worst_error(name, paths):
    errors = []
    for key, known in FIGURES[name]["cdfs"].items():
        if key.startswith("at "):
            draws = paths.at([float(key[3:])])[:, 0]
        elif key.startswith("time_at"):
            side, time = paths.exit(*EXITS[name])
            draws = np.where(side == (1 if key.endswith("upper") else -1), time, inf)
        else:
            draws = getattr(paths, key)
        errors.append(np.abs((draws[:, None] <= known["x"]).mean(axis=0) - known["cdf"]).max())
    return max(errors)


@pytest.mark.parametrize("name", LAWS)
def test_theory(name):
    law = law_of(name)
    out = law.exit(*EXITS[name]) if name in EXITS else None
    for key, known in FIGURES[name]["cdfs"].items():
        if key.startswith("at "):
            found = law.at(float(key[3:]))
        else:
            found = getattr(out if key.startswith("time_at") else law, key)
        assert found.cdf(known["x"]) == pytest.approx(known["cdf"], abs=5e-5), key
    assert law.probability == pytest.approx(FIGURES[name].get("probability", 0), abs=5e-5)


@pytest.mark.parametrize("name", LAWS)
def test_paths_between_the_points_of_a_coarse_grid(name):
    assert worst_error(name, law_of(name).sample(10_000, 2, seed=0)) < limit(10_000)


def test_a_season_that_is_a_week_late_is_caught():
    late = OrnsteinUhlenbeck(kappa=3, mu=Curve(lambda t: np.sin(2 * np.pi * (t - 1 / 52))))
    paths = bv.condition(late, **LAWS["seasonal-mean"][1]).sample(10_000, 2, seed=0)
    assert worst_error("seasonal-mean", paths) > limit(10_000)


@pytest.mark.parametrize("name", ["earnings", "seasonal-mean", "cir-bridge"])
def test_method_two_serves_them(name):
    paths = law_of(name).sample(5000, 20, seed=0, method=bv.Bayesian(levels=2000))
    assert worst_error(name, paths) < limit(5000)


@pytest.mark.parametrize("number", range(SWEEP))
def test_random_exits_equal_those_of_finite_differences(number):
    rng = np.random.default_rng(number)
    a, b, c, corner = *rng.uniform(-2, 2, 3), rng.uniform(0.2, 0.8)
    mean = Curve({0: a, corner: b, 1: c}, steps=bool(number % 2))
    noise = Curve(dict(zip([0, corner], rng.uniform(0.5, 1.5, 2), strict=True)), number % 4 > 1)
    lower = Curve({0: -rng.uniform(0.5, 1.5), corner: -rng.uniform(0.3, 1.5)})
    upper = Curve(lambda t: 1 + 0.3 * np.sin(3 * c * t))

    def drift(x, t):
        return np.sin(a * x + 2 * b * t) - c * x

    def of_value(x):
        return np.sqrt(1 + (x - a) ** 2 / 4)

    process, equation = [
        (
            OrnsteinUhlenbeck(noise, 2, mean),
            (lambda x, t: 2 * (mean(t) - x), lambda x, t: noise(t)),
        ),
        (Diffusion(noise, drift), (drift, lambda x, t: noise(t))),
        (Diffusion(of_value, drift), (drift, lambda x, t: of_value(x))),
    ][number % 3]
    right = finite_differences.solve(*equation, 0, 1, lower, upper, corners=[corner])
    out, t = bv.condition(process, start=0).exit(lower, upper), np.array([0.15, 0.5, 1])
    assert out.time_at_upper.cdf(t) == pytest.approx(right.at_upper(t), abs=1e-4)
    assert out.time_at_lower.cdf(t) == pytest.approx(right.at_lower(t), abs=1e-4)
    inside, x = bv.condition(process, start=0, above=lower, below=upper), np.array([-0.2, 0.4])
    assert inside.probability == pytest.approx(right.survival, abs=1e-4)
    assert inside.at(1).cdf(x) * inside.probability == pytest.approx(right.below(x), abs=1e-4)


def test_a_change_of_clock_keeps_the_exact_samplers():
    stock = GeometricBrownian(Curve({0: 0.1, 1: 0.5}))
    law = bv.condition(stock, start=100, minimum=80)
    whole, half = (0.5**3 - 0.1**3) / 1.2, (0.3**3 - 0.1**3) / 1.2  # ∫σ² dt
    even = bv.condition(GeometricBrownian(whole**0.5), start=100, minimum=80)
    assert law.at(0.5).mean() == pytest.approx(even.at(half / whole).mean(), rel=1e-9)
    times = law.time_of_minimum
    assert times.cdf(0.5) == pytest.approx(even.time_of_minimum.cdf(half / whole), abs=1e-9)
    assert times.pdf(0.5) == pytest.approx(np.diff(times.cdf([0.4999, 0.5001]))[0] / 2e-4, rel=1e-5)
    assert follows(law.sample(20_000, 3, seed=0, method="meander").time_of_minimum, times.cdf)


def test_a_bridge_with_a_varying_sigma_depends_on_its_drift():
    sigma = stepped({0: 1, 0.5: 2})
    law = bv.condition(Brownian(sigma, drift=3), start=0, end=0)
    assert law.at(0.5).mean() == pytest.approx(1.5 - 3 * 0.5 / 2.5, abs=1e-5)
    paths = law.sample(20_000, times=[0, 0.49, 0.5, 0.51, 1], seed=0)
    assert follows(paths.values[:, 2], stats.norm(0.9, 0.4**0.5).cdf)
    turn = np.diff(paths.values[:, 1:4]) @ [4, -1]  # free of the bridge's pull
    assert follows(turn, stats.norm(0.09, 0.2**0.5).cdf)


def test_paths_beyond_a_window_leave_as_it_opens():
    law, window = bv.condition(Brownian(), start=0), stepped({0: inf, 0.25: 0.3, 0.5: inf})
    out = law.exit(upper=window)
    assert out.time.atoms == (0.25,)
    assert out.time.cdf([0.2499, 0.25]) == pytest.approx([0, stats.norm.sf(0.6)], abs=1e-6)
    x = np.linspace(-4, 0.3, 20_001)
    later = np.trapezoid(stats.norm.pdf(x, 0, 0.5) * 2 * stats.norm.sf(0.3 - x, 0, 0.5), x)
    assert out.at_upper == pytest.approx(stats.norm.sf(0.6) + later, abs=2e-5)
    assert bv.condition(Brownian(), start=0, below=window).probability == pytest.approx(
        1 - out.at_upper, abs=2e-5
    )
    times, t = law.sample(20_000, 3, seed=0).exit(upper=window).time, np.array([0.251, 0.3, 1])
    assert (times[:, None] <= t).mean(axis=0) == pytest.approx(out.time.cdf(t), abs=limit(20_000))


def test_a_pin_beyond_a_window_leaves_as_it_opens():
    law = bv.condition(Brownian(), start=0, through={0.5: 1})
    out = law.exit(upper=stepped({0: inf, 0.5: 0.8}))
    assert out.time.cdf([0.499, 0.5]) == pytest.approx([0, 1], abs=1e-6)


def test_a_slanted_level_is_a_drift():
    out = bv.condition(Brownian(), start=0).exit(upper=Curve({0: 1, 1: -2}))
    t = np.array([0.1, 0.3, 0.6, 1])
    assert out.time.cdf(t) == pytest.approx(Brownian(1, 3).hitting_time(0, 1).cdf(t), abs=1e-5)


def test_bounds_that_collapse_to_a_point_leave_nobody():
    levels = Curve({0: -1, 1: 0}), Curve({0: 1, 1: 0})
    out = bv.condition(Brownian(drift=0.5), start=0).exit(*levels)
    assert out.at_upper + out.at_lower == pytest.approx(1, abs=1e-12)
    right = finite_differences.solve(lambda x, t: 0.5 + 0 * x, lambda x, t: 1.0, 0, 0.9, *levels)
    assert out.time_at_upper.cdf([0.3, 0.9]) == pytest.approx(right.at_upper([0.3, 0.9]), abs=5e-5)


def test_paths_keep_below_a_curved_level_and_their_maximum_follows_its_law():
    ceiling = Curve(lambda t: 0.6 + 0.4 * np.cos(5 * t))
    law = bv.condition(Brownian(), start=0, below=ceiling)
    paths = law.sample(10_000, 50, seed=0)
    assert (paths.values < ceiling(paths.times)).all()
    assert not paths.exit(upper=ceiling).side.any()
    assert follows(paths.maximum, law.maximum.cdf)


def test_a_volatility_in_proportion_is_geometric():
    given = {"start": 100, "minimum": 80, "through": {0.3: 95}}
    general = bv.condition(Diffusion(lambda x: 0.3 * x, lambda x: 0.05 * x), **given)
    exact, q = bv.condition(GeometricBrownian(0.3, 0.05), **given).at(0.8), np.array([0.05, 0.6])
    assert general.at(0.8).cdf(exact.ppf(q)) == pytest.approx(q, abs=2e-5)
    assert general.at(0.8).pdf(90) == pytest.approx(exact.pdf(90), rel=1e-4)
    assert set(general.sample(5, seed=0).minimum) == {80}


def test_edges_are_no_obstacle_if_paths_keep_clear():
    rate = bv.condition(cir(0.3, 3, 0.05), start=0.05).at(1)
    scale = 0.09 * (1 - np.exp(-3)) / 12
    right, q = stats.ncx2(0.6 / 0.09, 0.05 * np.exp(-3) / scale, scale=scale), [0.001, 0.05, 0.5]
    assert rate.cdf(right.ppf(q)) == pytest.approx(q, abs=5e-5)
    genes = Diffusion(lambda x: np.sqrt(x * (1 - x)) / 2, lambda x: 0.5 - x)
    assert bv.condition(genes, start=0.4).at(1).mean() == pytest.approx(0.5 - 0.1 / np.e, abs=1e-5)
    assert genes.exit(0.5, 0.2, 0.8).at_upper == pytest.approx(0.5, abs=1e-6)


def test_an_edge_that_paths_can_reach_names_the_minimum():
    with pytest.raises(bv.TooExtremeError, match="minimum=") as caught:
        bv.condition(cir(1, 1, 0.1), start=0.2).at(1)
    assert caught.value.argument == "minimum"
    assert bv.condition(cir(1, 1, 0.1), start=0.2, minimum=(0.05, inf)).at(1).mean() > 0.05


def pulse(t):
    return np.exp(-(((t - 0.3141) / 2e-4) ** 2)) / (2e-4 * np.pi**0.5)


@pytest.mark.parametrize(
    ("process", "given", "words"),
    [
        (Brownian(Curve(lambda t: 1 - 2 * t)), {}, "sigma is"),
        (Brownian(Curve(lambda t: (t - 0.31) ** 2)), {}, "sigma is"),
        (Brownian(Curve(lambda t: 1 + (t > 0.5))), {}, "sigma is not smooth"),
        (Brownian(Curve(lambda t: np.log(t - 0.5))), {}, "sigma returned nan"),
        (OrnsteinUhlenbeck(kappa=Curve(lambda t: 0.5 - t)), {}, "kappa at"),
        (OrnsteinUhlenbeck(mu=Curve(lambda t: np.sqrt(0.5 - t))), {}, "mu returned nan"),
        (Brownian(drift=Curve(lambda t: 1.0 * (t > 0.5))), {}, "not smooth in time.* t=0.5 "),
        (Diffusion(1, lambda x, t: x * (t > 0.37)), {}, "smooth"),
        (Diffusion(1, lambda x, t: 0 * x + (t > 0.37)), {}, "not smooth in time.* t=0.3"),
        (Brownian(drift=Curve(pulse)), {}, "smooth|too extreme"),
        (Brownian(), {"below": Curve(lambda t: 2.0 - (t > 0.5))}, "below is not smooth"),
        (Brownian(), {"below": Curve(lambda t: 2 - pulse(t) / 2000)}, "below is not smooth"),
        (Diffusion(np.sqrt, np.negative), {}, "sigma is 0 at x=0"),
        (Diffusion(lambda x: 1 - x, np.negative), {"end": 2}, "sigma must be smooth and above 0"),
    ],
)
def test_bad_curves_are_named(process, given, words):
    with pytest.raises(ValueError, match=words):
        bv.condition(process, start=0, **given).at(0.9)


def test_bad_parameters_are_named():
    with pytest.raises(ValueError, match=r"sigma at 1\.0=0\.0"):
        Brownian(Curve({0: 1, 1: 0}))
    with pytest.raises(TypeError, match="Curve"):
        Brownian(np.exp)
    with pytest.raises(bv.UnsupportedError, match="not on both"):
        Diffusion(lambda x, t: x + t, np.negative)
    with pytest.raises(bv.UnsupportedError, match="horizon"):
        SEASONAL.exit(0, -1, 1)


def test_a_law_of_curves_pickles():
    law = law_of("window")
    again = pickle.loads(pickle.dumps(law))
    np.testing.assert_array_equal(again.sample(5, seed=1).values, law.sample(5, seed=1).values)


def test_the_developers_page_adds_a_process_in_one_file():
    page = (Path(__file__).parents[2] / "docs/developing.md").read_text()
    scope = {"__name__": __name__}
    exec(
        next(part for part in page.split("```python\n") if "(Process)" in part).split("```")[0],
        scope,
    )
    price = bv.condition(scope["Schwartz"](0.3, 2, 50), start=40, maximum=60).at(0.5)
    logs = bv.condition(OrnsteinUhlenbeck(0.3, 2, np.log(50)), start=np.log(40), maximum=np.log(60))
    assert price.cdf(50) == pytest.approx(logs.at(0.5).cdf(np.log(50)), abs=1e-6)


@dataclass(frozen=True)
class Shifted(Frame):
    def outward(self, r, out=None):
        return np.subtract((self.origin + 1) * np.exp(self.scale * r), 1, out=out)

    def inward(self, x):
        return log_ratio(x + 1, self.origin + 1) / self.scale

    def log_slope(self, r):
        return np.log(abs(self.scale) * (self.origin + 1)) + self.scale * r


@dataclass(frozen=True)
class ShiftedLognormal(Process):
    sigma: float
    _bottom, _reversion = -1.0, 0.0

    def _frame(self, origin, scale):
        return Shifted(origin, scale)

    def _drift(self, x, t, check=True):
        return np.zeros_like(x)


def test_a_process_may_bring_a_frame_of_its_own():
    law, right = bv.condition(ShiftedLognormal(0.3), start=0.2), stats.lognorm(0.3, -1, 1.2)
    assert law.at(1).ppf([0.05, 0.7]) == pytest.approx(right.ppf([0.05, 0.7]), abs=1e-7)
    assert law.at(1).mean() == pytest.approx(right.mean(), abs=1e-7)
    assert follows(law.sample(5000, 2, seed=0).values[:, -1], right.cdf)


def test_a_window_that_closes_again_is_not_taken_for_an_explosion():
    window = stepped({0: -inf, 0.3: -0.5, 0.6: -inf})
    law = bv.condition(Diffusion(1, lambda x: 0.5 + 0 * x), start=0, above=window)
    x = np.linspace(-0.5, 5, 2001)
    stays = Brownian(drift=0.5)
    after = [0, *(stays.hitting_time(each, -0.5).sf(0.3) for each in x[1:])]
    right = np.trapezoid(stats.norm(0.15, 0.3**0.5).pdf(x) * after, x)
    assert law.probability == pytest.approx(right, abs=2e-5)
