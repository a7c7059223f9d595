"""Laws that are known another way: in closed form, by brute force, or by a second construction."""

import pickle
from math import inf

import numba
import numpy as np
import pytest
from scipy import integrate, stats
from stats import alike, brute_force, follows

import bridgeviz as bv
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._samplers.peak import peak_share


@numba.njit
def compiled_peak_share(start, end, z):
    return peak_share(start, end, 1.0, z)


BRIDGE = {"start": 3, "end": 4, "maximum": 5, "horizon": 2}


def test_noise_is_normal_and_unrelated_between_paths_and_draws():
    noise = np.diff(
        bv.condition(bv.Brownian(), start=0, horizon=16).sample(20_000, 16, seed=0).values
    )
    assert follows(noise.ravel(), stats.norm.cdf)
    assert follows((noise**2).sum(axis=1), stats.chi2(16).cdf)
    assert follows((noise[::2] - noise[1::2]).ravel() / 2**0.5, stats.norm.cdf)
    assert not follows(1.03 * noise.ravel(), stats.norm.cdf)


@pytest.mark.parametrize("process", [bv.Brownian(), bv.OrnsteinUhlenbeck(kappa=1e-7)])
def test_excursion_and_meander(process):
    excursion = bv.condition(process, start=0, end=0, minimum=0)
    maxwell = stats.maxwell(scale=(0.3 * 0.7) ** 0.5)
    assert excursion.at(0.3).cdf([0.3, 0.8]) == pytest.approx(maxwell.cdf([0.3, 0.8]), abs=1e-6)
    paths = excursion.sample(50_000, 10, seed=0)
    assert follows(paths.values[:, 3], maxwell.cdf)
    assert set(paths.time_of_minimum) == {0, 1}
    assert follows(paths.time_of_minimum, stats.bernoulli(0.5).cdf)
    meander = bv.condition(process, start=0, minimum=0)
    assert meander.at(1).cdf([0.5, 2]) == pytest.approx(stats.rayleigh.cdf([0.5, 2]), abs=1e-6)
    assert follows(meander.sample(50_000, 1, seed=0).values[:, 1], stats.rayleigh.cdf)
    assert meander.time_of_minimum.ppf(0.9) == 0


def test_a_free_maximum_has_the_arcsine_and_half_normal_laws():
    t = np.array([1e-6, 0.1, 0.5, 0.999])
    for given in {}, {"maximum": (-inf, inf)}:
        law = bv.condition(bv.Brownian(), start=0, **given)
        assert law.probability == 1
        assert law.time_of_maximum.cdf(t) == pytest.approx(stats.arcsine.cdf(t), abs=1e-8)
        assert law.time_of_maximum.pdf(t) == pytest.approx(stats.arcsine.pdf(t), rel=1e-7)
        assert law.maximum.cdf(t) == pytest.approx(stats.halfnorm.cdf(t), abs=1e-8)
        paths = law.sample(50_000, 3, seed=0)
        assert follows(paths.maximum, stats.halfnorm.cdf)
        assert follows(-paths.minimum, stats.halfnorm.cdf)
        assert follows(paths.time_of_maximum, stats.arcsine.cdf)
        assert follows(paths.time_of_minimum, stats.arcsine.cdf)
        assert not follows(law.sample(50_000, 400, seed=0).values.max(axis=1), stats.halfnorm.cdf)


def test_extrema_drawn_afterwards_are_jointly_right():
    """A bridge's range has Kuiper's law, even from a single step."""
    paths = bv.condition(bv.Brownian(), start=0, end=0).sample(50_000, 1, seed=0)
    k = np.arange(1, 40)[:, None]

    def kuiper(x):
        return 1 - 2 * ((4 * (k * x) ** 2 - 1) * np.exp(-2 * (k * x) ** 2)).sum(axis=0)

    assert follows(paths.maximum - paths.minimum, kuiper)
    assert not follows(paths.maximum - paths.minimum[::-1], kuiper)


@pytest.mark.parametrize("end", [None, 0.4])
@pytest.mark.parametrize("span", [(-inf, 0.9), (1.0, inf), (0.7, 1.2)])
def test_a_range_against_brute_force(span, end):
    x, highs, _ = brute_force(200_000, 10, drift=0.5, end=end)
    top = highs.max(axis=1)
    kept = (span[0] < top) & (top < span[1])
    law = bv.condition(bv.Brownian(drift=0.5), start=0, end=end, maximum=span)
    assert law.probability == pytest.approx(kept.mean(), abs=6 * (0.25 / len(x)) ** 0.5)
    assert follows(top[kept], law.maximum.cdf)
    assert follows(x[kept, 6], law.at(0.6).cdf)
    steps = highs[kept].argmax(axis=1)
    assert follows(steps, lambda k: law.time_of_maximum.cdf((np.floor(k) + 1) / 10))
    paths = law.sample(50_000, 10, seed=0)
    assert alike(paths.values[:, 8] - paths.values[:, 3], x[kept, 8] - x[kept, 3])


@pytest.mark.slow
def test_both_extrema_jointly_against_brute_force():
    x, highs, lows = brute_force(600_000, 20, end=0.3)
    kept = (np.abs(highs.max(axis=1) - 0.8) < 0.05) & (np.abs(lows.min(axis=1) + 0.4) < 0.05)
    given = {"start": 0, "end": 0.3, "maximum": 0.8, "minimum": -0.4}
    for process in bv.Brownian(), bv.OrnsteinUhlenbeck(kappa=1e-9):
        paths = bv.condition(process, **given).sample(50_000, 20, seed=0)
        assert alike(paths.values[:, 14] - paths.values[:, 6], x[kept, 14] - x[kept, 6])
        apart = np.floor(20 * paths.time_of_maximum) - np.floor(20 * paths.time_of_minimum)
        assert alike(apart, 1.0 * highs[kept].argmax(axis=1) - lows[kept].argmin(axis=1))


@pytest.mark.parametrize("width", [0.1, 1.5, 20])
@pytest.mark.parametrize(
    ("start", "end"), [(0, 0), (1, 1), (0, 1), (1, 0.4), (0.3, 0), (0.3, 0.6), (1, None)]
)
def test_both_extrema_with_ties_and_any_width(start, end, width):
    """The sampler and the theory against the lattice, which shares none of their formulas."""
    given = {"start": start * width, "end": end and end * width, "maximum": width, "minimum": 0}
    exact, law = (
        bv.condition(one, **given) for one in (bv.Brownian(), bv.Diffusion(1, np.zeros_like))
    )
    paths = exact.sample(10_000, times=[0, 0.01, 0.4, 0.97, 1], seed=0)
    assert law.at(0.4).cdf(exact.at(0.4).ppf([0.1, 0.6])) == pytest.approx([0.1, 0.6], abs=5e-5)
    assert ((paths.values[:, 1:-1] > 0) & (paths.values[:, 1:-1] < width)).all()
    assert all(follows(x, law.at(t).cdf) for t, x in zip(paths.times, paths.values.T, strict=True))
    assert follows(paths.time_of_maximum, law.time_of_maximum.cdf)
    assert follows(paths.time_of_minimum, law.time_of_minimum.cdf)


def test_reflection():
    law = bv.condition(bv.Brownian(), start=0, maximum=1)
    assert law.at(1).mean() == pytest.approx(0.3443, abs=5e-5)
    for steps in 1, 5:
        paths = law.sample(200_000, steps, seed=0, method="reflection")
        assert follows(paths.values[:, -1], law.at(1).cdf)
        assert follows(paths.time_of_maximum, law.time_of_maximum.cdf)
    others = law.sample(200_000, 5, seed=1).values
    assert alike(paths.values[:, 4] - paths.values[:, 2], others[:, 4] - others[:, 2])


def test_reflection_read_off_a_grid_fails():
    x = bv.condition(bv.Brownian(), start=0, end=1).sample(20_000, 200, seed=0).values
    after = np.arange(201) >= (x >= 1).argmax(axis=1)[:, None]
    last = 2 * np.where(after, x, inf).min(axis=1) - 1
    assert not follows(last, bv.condition(bv.Brownian(), start=0, maximum=1).at(1).cdf)


def test_ou_argmax_against_the_volterra_density():
    """By reversibility the density is the product of the two ends' hitting densities."""
    process, t = bv.OrnsteinUhlenbeck(kappa=1, mu=0), (np.arange(500) + 0.5) / 500
    left, right = (process.hitting_time(x, 1, "volterra") for x in (0, 0.3))
    product = left.pdf(t) * right.pdf(1 - t)
    found = {
        kappa: bv.condition(bv.OrnsteinUhlenbeck(kappa=kappa), start=0, end=0.3, maximum=1)
        for kappa in (1, 1.1)
    }
    errors = {
        kappa: np.abs(law.time_of_maximum.cdf(t + 0.001) - product.cumsum() / product.sum()).max()
        for kappa, law in found.items()
    }
    assert errors[1] < 5e-5 < errors[1.1]


@pytest.mark.parametrize("end", [None, 1.0])
@pytest.mark.parametrize("kappa", [0.5, 100])
@pytest.mark.slow
def test_a_linear_diffusion_is_normal(kappa, end):
    ou = bv.condition(bv.OrnsteinUhlenbeck(3, kappa, 0.7), start=0.2, end=end)
    law = bv.condition(bv.Diffusion(3, lambda x: kappa * (0.7 - x)), start=0.2, end=end)
    q = np.array([0.01, 0.3, 0.9])
    for t in 0.002, 0.5, 0.999:
        assert law.at(t).cdf(ou.at(t).ppf(q)) == pytest.approx(q, abs=5e-5)
    one, other = (each.sample(20_000, 200, seed=k).values for k, each in enumerate((ou, law)))
    assert follows(one[:, 100], ou.at(0.5).cdf)
    assert alike(one[:, 101] - one[:, 100], other[:, 101] - other[:, 100])


def test_free_ou_has_its_textbook_moments():
    value = bv.condition(bv.OrnsteinUhlenbeck(2, 3, 5), start=1).at(0.4)
    assert value.mean() == pytest.approx(5 - 4 * np.exp(-1.2))
    assert value.std() ** 2 == pytest.approx(4 * (1 - np.exp(-2.4)) / 6)


@pytest.mark.parametrize(
    ("process", "given"),
    [
        (bv.Brownian(), {"start": 0, "end": 0, "maximum": 500}),
        (bv.Brownian(drift=1e5), {"start": 0, "maximum": 1}),
        (bv.Brownian(drift=-1e5), {"start": 0, "maximum": 1}),
        (bv.Brownian(drift=300), {"start": 0, "minimum": (-inf, -2)}),
        (bv.OrnsteinUhlenbeck(kappa=100), {"start": 0, "maximum": 0.25}),
        (bv.OrnsteinUhlenbeck(kappa=1e-13), {"start": 0, "maximum": 300}),
    ],
)
def test_extreme_cases(process, given):
    law, name = bv.condition(process, **given), next(k for k in given if k.endswith("mum"))
    paths = law.sample(10_000, 4, seed=0)
    assert all(follows(x, law.at(t).cdf) for t, x in zip(paths.times, paths.values.T, strict=True))
    assert follows(getattr(paths, f"time_of_{name}"), getattr(law, f"time_of_{name}").cdf)


def distributions():
    geometric = bv.GeometricBrownian(sigma=0.8, drift=0.1)
    bridge = bv.condition(bv.Brownian(), **BRIDGE)
    ranged = bv.condition(geometric, start=1, minimum=(0.3, 0.7))
    ou = bv.condition(bv.OrnsteinUhlenbeck(1, 1.5, 3.5), **BRIDGE)
    free = bv.condition(geometric, start=2).at(1)
    return [bridge.at(1), bridge.time_of_maximum, ranged.at(0.5), ranged.minimum, ou.at(1.5), free]


@pytest.mark.parametrize("which", range(6))
def test_distributions_agree_with_themselves(which):
    law = distributions()[which]
    q = np.array([[0.001, 0.2], [0.5, 0.999]])
    assert law.cdf(law.ppf(q)) == pytest.approx(q, abs=1e-9)
    assert law.cdf([-inf, inf]).tolist() == [0, 1]
    assert law.pdf([-inf, inf]).tolist() == [0, 0]
    assert isinstance(law.cdf(1), float)
    assert pickle.loads(pickle.dumps(law)).pdf(1) == law.pdf(1)
    x = np.linspace(*law.ppf([1e-12, 1 - 1e-12]), 40_001)
    density = law.pdf(x)
    area, mean, square = (integrate.simpson(density * x**k, x=x) for k in range(3))
    expected = 1, law.mean(), law.std()
    assert (area, mean, (square - mean**2) ** 0.5) == pytest.approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match=r"q=1\.5"):
        law.ppf(1.5)


@pytest.mark.parametrize("start", [1e-6, 0.05, 0.7, 3, 200])
@pytest.mark.parametrize("end", [1e-3, 0.4, 1.5, 200])
def test_the_time_of_the_extremum_inverts_its_law(start, end):
    """No sampling noise here: draw z must map to the quantile Φ(−z)."""
    z = np.linspace(-4.5, 4.5, 181)
    shares = [compiled_peak_share(float(start), float(end), one) for one in z]
    law = bv.condition(bv.Brownian(), start=start, end=end, minimum=0).time_of_minimum
    assert law.cdf(shares) == pytest.approx(stats.norm.sf(z), abs=2e-6)


@pytest.mark.parametrize(
    ("drift", "given"),
    [
        (lambda x: 8 * np.tanh(8 * x), {"start": -0.3, "end": 0.2, "minimum": -0.5}),
        (lambda x: 20 * np.tanh(20 * x), {"start": -0.3, "end": 0.2, "minimum": -0.5}),
        (lambda x: 1 / x, {"start": 1, "end": 1, "minimum": 0.2}),
        (lambda x: 1 / x, {"start": 1, "end": 1, "minimum": 0.05}),
    ],
)
def test_sharp_drifts_whose_bridges_are_brownian(drift, given):
    """Each has a constant A² + A′, which the lattice sees only if it resolves the drift."""
    law, exact = bv.condition(bv.Diffusion(1, drift), **given), bv.condition(bv.Brownian(), **given)
    q = np.linspace(0.02, 0.98, 9)
    assert law.at(0.5).cdf(exact.at(0.5).ppf(q)) == pytest.approx(q, abs=5e-5)
    assert law.time_of_minimum.cdf(exact.time_of_minimum.ppf(q)) == pytest.approx(q, abs=5e-5)


@pytest.mark.parametrize(("when", "high"), [(0.0011, 0.48), (0.0015, 0.69), (1e-4, 1.5), (0.3, 1)])
def test_a_dash_to_a_pin_gives_the_time_of_the_minimum_two_scales(when, high):
    """The minimum is either just below the start, and at once, or far below it and much later."""
    given = {"start": 0, "through": {when: high}}
    exact = bv.condition(bv.Brownian(), **given).time_of_minimum
    lattice = bv.condition(bv.Diffusion(1, np.zeros_like), **given).time_of_minimum
    # For the depth d of the first stretch, 2d(d + high)/when is exponential.
    exponentials = stats.expon.ppf((np.arange(10**6) + 0.5) / 10**6)
    depth = (np.sqrt(high**2 + 2 * when * exponentials) - high) / 2
    stays_above = 2 * stats.norm.cdf((high + depth) / np.sqrt(1 - when)) - 1
    assert exact.cdf(when) == pytest.approx(stays_above.mean(), abs=1e-6)
    q = np.array([1e-3, 0.01, 0.1, 0.5, 0.9])
    assert lattice.cdf(exact.ppf(q)) == pytest.approx(q, abs=1e-4)


def test_an_explosion_behind_a_high_hill_does_not_count():
    value = bv.condition(bv.Diffusion(0.1, lambda x: x * (1 - x)), start=1, horizon=8).at(8)
    x = np.linspace(0.3, 1.6, 5001)
    stationary = np.exp(200 * (x**2 / 2 - x**3 / 3))
    assert value.mean() == pytest.approx(x @ stationary / stationary.sum(), abs=1e-4)


@pytest.mark.parametrize("minimum", [-10, -10.19])
def test_both_orders_of_far_extrema_are_found(minimum):
    law = bv.condition(bv.Brownian(), start=0, maximum=10, minimum=minimum)
    paths = law.sample(100_000, 1, seed=0)
    early = np.mean(paths.time_of_minimum < 0.6)
    assert early > 0
    assert law.time_of_minimum.cdf(0.6) == pytest.approx(early, abs=6 * (early / 100_000) ** 0.5)


def test_a_narrow_ou_bridge_against_the_lattice():
    given = {"start": 0, "end": 0.02, "maximum": 0.05, "minimum": -0.02}
    law = bv.condition(bv.OrnsteinUhlenbeck(kappa=0.5, mu=1), **given)
    brownian, q = bv.condition(bv.Brownian(), **given), np.linspace(0.02, 0.98, 9)
    assert (law.sample(3, seed=0).values == brownian.sample(3, seed=0).values).all()
    assert law.at(0.5).cdf(brownian.at(0.5).ppf(q)) == pytest.approx(q, abs=5e-5)


def test_a_long_path_has_independent_stretches():
    law = bv.condition(bv.Brownian(), start=0, end=0.2, maximum=1)
    x = law.sample(10_000, 2000, seed=0).values
    assert follows(x[:, 1300], law.at(0.65).cdf)
    moves = np.diff(x) * 2000**0.5
    assert follows((moves[:, 5] - moves[:, 5 + 512]) / 2**0.5, stats.norm.cdf)


@pytest.mark.parametrize("number", range(20))
def test_a_finer_lattice_changes_nothing(number):
    rng = np.random.default_rng(number)
    pull = 10 ** rng.uniform(-1, 0.2)
    given = {"start": -0.5, "end": 0.3 if number % 2 else None, "horizon": 2}
    given |= {"maximum": rng.uniform(0.5, 1.6), "minimum": -rng.uniform(0.6, 1.6)}
    law, finer = (bv.condition(bv.Diffusion(1, lambda x: pull * (x - x**3)), **given) for _ in "ab")
    chosen, q = law._solution.theory, np.linspace(0.02, 0.98, 9)
    finer._solution.theory = Lattice(chosen.problem, *chosen.bounds, 4 * chosen.steps)
    assert law.time_of_maximum.cdf(finer.time_of_maximum.ppf(q)) == pytest.approx(q, abs=1e-4)
    assert law.time_of_minimum.cdf(finer.time_of_minimum.ppf(q)) == pytest.approx(q, abs=1e-4)
    assert law.at(1.9).cdf(finer.at(1.9).ppf(q)) == pytest.approx(q, abs=1e-4)


@pytest.mark.parametrize(
    "process", [bv.OrnsteinUhlenbeck(kappa=100), bv.Diffusion(1, lambda x: 20 * (x - x**3))]
)
def test_small_errors_do_not_add_up_over_many_steps(process):
    law = bv.condition(process, start=0, maximum=(-inf, 4))
    assert np.exp(law._solution.theory.log_total) == pytest.approx(1, abs=5e-5)


@pytest.mark.slow
def test_a_free_maximum_far_up_a_steep_well():
    law = bv.condition(bv.Diffusion(2, lambda x: 1.5 * (x - x**3 / 0.58**2)), start=-0.5, horizon=2)
    paths = law.sample(20_000, 1, seed=0)
    assert follows(paths.maximum, law.maximum.cdf)
    assert follows(paths.time_of_maximum, law.time_of_maximum.cdf)


@pytest.mark.slow
def test_a_free_maximum_that_would_take_minutes_is_refused():
    with pytest.raises(bv.TooExtremeError, match="kappa"):
        _ = bv.condition(bv.OrnsteinUhlenbeck(kappa=1e4), start=0).maximum


@pytest.mark.parametrize("drift", [-12, 0, 8])
@pytest.mark.parametrize("given", [{}, {"minimum": -0.5}, {"through": {0.4: 0.3}, "end": 0.3}])
def test_the_lattice_mixes_the_times_of_all_levels_like_the_closed_form(drift, given):
    steady = bv.Diffusion(1, lambda x: drift + 0 * x)
    found, exact = (
        bv.condition(process, start=0, **given).time_of_maximum
        for process in (steady, bv.Brownian(drift=drift))
    )
    q = np.array([0.001, 0.02, 0.3, 0.7, 0.98])
    assert found.cdf(exact.ppf(q)) == pytest.approx(q, abs=5e-5)


@pytest.mark.parametrize(
    ("process", "given"),
    [
        (bv.Brownian(0.05), BRIDGE),
        (bv.GeometricBrownian(0.3), BRIDGE | {"through": {0.7: 4.9}}),
        (bv.OrnsteinUhlenbeck(1, 1.5, 3.5), {"start": 3, "maximum": (4.5, 5.5), "horizon": 2}),
        (bv.OrnsteinUhlenbeck(1, 1.5, 3.5), {"start": 3, "end": 4, "horizon": 2}),
        (bv.Diffusion(0.5, lambda x: 5 * (x - x**3)), {"start": -1, "end": 1, "horizon": 2}),
    ],
)
def test_quantiles_at_many_times_are_within_a_pixel_of_those_at_each(process, given):
    law = bv.condition(process, **given)
    times, shares = [0, 1e-4, 0.01, 0.7, 1, 1.9, 1.999, 2], [0.05, 0.5, 0.75]
    each = np.transpose([law.at(t).ppf(shares) for t in times])
    assert law.quantiles(times, shares) == pytest.approx(each, abs=np.ptp(each) / 1000)
