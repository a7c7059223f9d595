"""Both tails of each kind of law, and their logs, against closed forms and series."""

import pickle
from math import inf, log, nan, pi

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import bridgeviz as bv

FREE = bv.condition(bv.Brownian(), start=0)
PULLED = bv.Diffusion(1, lambda x: -x)
LAWS = {
    "normal": lambda: FREE.at(1),
    "lognormal": lambda: bv.condition(bv.GeometricBrownian(), start=1).at(1),
    "maximum": lambda: FREE.maximum,
    "minimum": lambda: FREE.minimum,
    "below a maximum": lambda: bv.condition(bv.Brownian(), start=0, maximum=1).at(0.5),
    "inverse Gaussian": lambda: bv.Brownian(1, 2).hitting_time(0, 1),
    "corridor": lambda: bv.Brownian(1, 1).exit(0.3, 0, 1).time,
    "Ornstein-Uhlenbeck": lambda: bv.OrnsteinUhlenbeck().hitting_time(2, 1),
    "any drift": lambda: PULLED.exit(0, -1, 0.5).time,
}


def assert_logs(found, right, error):
    """An absolute error in a log is a relative one in the value."""
    assert_allclose(found, right, atol=error, rtol=error / 100)


@pytest.mark.parametrize("name", LAWS)
def test_the_functions_agree_with_each_other(name):
    law, q = LAWS[name](), np.array([1e-6, 0.01, 0.5, 0.9])
    x = law.ppf(q)
    assert_allclose([law.cdf(x), law.sf(x)], [q, 1 - q], rtol=1e-5)
    assert_allclose(law.isf(1 - q), x, rtol=1e-7, atol=1e-12)
    logs = [law.logpdf(x), law.logcdf(x), law.logsf(x)]
    assert_allclose(np.exp(logs), [law.pdf(x), law.cdf(x), law.sf(x)], rtol=1e-12)
    assert law.sf(law.isf(1e-12)) == pytest.approx(1e-12, rel=1e-6, abs=0)
    assert law.cdf(law.ppf(1e-12)) == pytest.approx(1e-12, rel=1e-6, abs=0)
    assert_array_equal([law.logcdf([-inf, inf]), law.logsf([-inf, inf])], [[-inf, 0], [0, -inf]])
    for function in law.pdf, law.cdf, law.sf, law.logpdf, law.logcdf, law.logsf, law.ppf, law.isf:
        assert np.isnan(function(nan))
        assert_array_equal(function([[nan, 0.5]]), [[nan, function(0.5)]])


def test_draws_take_a_random_state():
    law = FREE.at(1)
    uniform = np.random.RandomState(1).random_sample(3)
    assert_array_equal(law.rvs(3, random_state=np.random.RandomState(1)), law.ppf(uniform))


def test_normal_and_lognormal():
    x, q = np.array([1e-30, 0.5, 60, 1e30]), [1e-300, 0.3]
    for name, truth in (
        ("normal", stats.norm()),
        ("lognormal", stats.lognorm(0.2, 0, np.exp(-0.02))),
    ):
        for function, at in ("logpdf", x), ("logcdf", x), ("logsf", x), ("isf", q):
            found, right = (getattr(law, function)(at) for law in (LAWS[name](), truth))
            assert_allclose(found, right, rtol=1e-12)


def test_brownian_extrema():
    x = np.array([1, 4.3, 4.6, 8, 40, 1000])
    assert_logs(FREE.maximum.logsf(x), log(2) + special.log_ndtr(-x), 1e-6)
    assert_logs(FREE.minimum.logcdf(-x), log(2) + special.log_ndtr(-x), 1e-6)
    assert_logs(bv.condition(bv.Brownian(), start=0, end=0).maximum.logsf(x), -2 * x * x, 1e-6)
    assert FREE.maximum.isf(1e-200) == pytest.approx(stats.norm.isf(0.5e-200), rel=1e-9)
    assert_logs(FREE.maximum.logcdf(1e-9), log(1e-9 * (2 / pi) ** 0.5), 1e-6)


def test_the_time_of_a_given_maximum():
    """On a bridge from 0 to 0 that peaks at 1, (2θ − 1)/√(θ(1 − θ)) is a standard normal."""
    law = bv.condition(bv.Brownian(), start=0, end=0, maximum=1).time_of_maximum
    t = 2.0 ** -np.array([2, 5, 10, 16])
    right = special.log_ndtr((2 * t - 1) / np.sqrt(t * (1 - t)))
    assert_logs([law.logcdf(t), law.logsf(1 - t)], [right, right], 1e-6)


@pytest.mark.parametrize(("distance", "speed"), [(1, 1), (1e-8, 3), (30, 20)])
@pytest.mark.parametrize("t", [0.01, 2, 50, 1e5])
def test_inverse_gaussian_tails_are_the_integrals_of_its_density(distance, speed, t):
    law = bv.Brownian(1, speed).hitting_time(0, distance)
    late = t > distance / speed
    step = 1 / (speed**2 / 2 + 1 / t) if late else -min(t, 2 * t * t / distance**2) / 5
    ratio = integrate.quad(
        lambda u: np.exp(law.logpdf(t + step * u) - law.logpdf(t)), 0, inf, epsrel=1e-9
    )[0]
    found = law.logsf(t) if late else law.logcdf(t)
    assert_logs(found, law.logpdf(t) + log(ratio * abs(step)), 1e-8)


def test_a_chance_beyond_a_float_keeps_its_log():
    assert bv.Brownian(1, -1000).hitting_time(0, 1).logcdf(inf) == pytest.approx(-2000)
    for process in bv.Brownian(1, -1000), bv.Diffusion(1, lambda x: 0 * x - 1000):
        out = pickle.loads(pickle.dumps(process.exit(0, -1, 1)))
        assert out.at_upper == 0
        assert out.time_at_upper.logcdf(inf) == pytest.approx(-2000)
        assert out.time_at_lower.logsf(1) == pytest.approx(-2000)


def corridor_series(drift, start, t):
    """The log density of leaving (0, 1) at the top: by images early, and by sines late."""
    k, tilt = np.arange(-20, 21)[:, None], drift * (1 - start) - drift**2 * t / 2
    if t.max() < 1:
        y = 1 - start + 2 * k
        return tilt + special.logsumexp(-y * y / (2 * t), 0, y) - np.log(2 * pi * t**3) / 2
    n = k[k > 0, None]
    return tilt + special.logsumexp(
        -((n * pi) ** 2) * t / 2, 0, pi * n * np.sin(n * pi * (1 - start))
    )


@pytest.mark.parametrize(("drift", "start"), [(0, 0.5), (1, 0.999), (-10, 0.01), (200, 0.3)])
def test_a_corridor_early_and_late(drift, start):
    steady = bv.Diffusion(1, lambda x: np.full_like(x, drift))
    one, other = (p.exit(start, 0, 1).time_at_upper for p in (bv.Brownian(1, drift), steady))
    for t in np.geomspace(1e-12, 0.9, 25), np.geomspace(1, 1e12, 25):
        assert_logs(one.logpdf(t), corridor_series(drift, start, t), 1e-6)
        assert_logs(other.logpdf(t), corridor_series(drift, start, t), 1e-6)
        assert_logs(one.logcdf(t), other.logcdf(t), 1e-6)


@pytest.mark.parametrize("start", [1e-7, 0.3])
def test_staying_in_a_corridor(start):
    n, t = np.arange(1, 400, 2)[:, None], np.geomspace(1e-3, 1e6, 19)
    right = special.logsumexp(-((n * pi) ** 2) * t / 2, 0, 4 / pi / n * np.sin(n * pi * start))
    for process in bv.Brownian(), bv.Diffusion(1, np.zeros_like):
        assert_logs(process.exit(start, 0, 1).time.logsf(t), right, 1e-6)


@pytest.mark.parametrize(("process", "error"), [(bv.OrnsteinUhlenbeck(), 1e-4), (PULLED, 1e-4)])
@pytest.mark.parametrize("start", [0.01, 1, 5])
def test_passage_to_the_mean_early_and_late(process, error, start):
    """It is Brownian on the clock τ = (exp(2t) − 1)/2."""
    t = np.append(start**2 * np.geomspace(1e-6, 0.01, 5), [0.3, 1, 10, 30, 100])
    law, log_clock = process.hitting_time(start, 0), 2 * t + np.log(-np.expm1(-2 * t) / 2)
    z = start * np.exp(-log_clock / 2)
    assert_logs(law.logpdf(t), stats.norm.logpdf(z) + np.log(z) - log_clock + 2 * t, error)
    assert_logs(law.logcdf(t), log(2) + special.log_ndtr(-z), error)
    assert_logs(law.logsf(t), np.log(special.erf(z / 2**0.5)), error)


def test_the_late_tail_of_a_steep_fall_to_a_level():
    t, process = np.array([0.4, 0.6, 1.0]), bv.OrnsteinUhlenbeck()
    law, walled = process.hitting_time(40, 30), process.exit(40, 30, 60).time
    assert_logs([law.logsf(t), law.logpdf(t)], [walled.logsf(t), walled.logpdf(t)], 1e-3)


def test_a_heavy_tail():
    law, t = bv.Diffusion(1, np.zeros_like).hitting_time(0, 1), np.geomspace(1, 1e200, 9)
    assert_logs(law.logsf(t), np.log(special.erf((2 * t) ** -0.5)), 1e-8)
    assert_logs(law.logpdf(t), -(1 / t + log(2 * pi) + 3 * np.log(t)) / 2, 1e-8)


def test_a_tail_that_is_lost_in_rounding_has_no_log():
    """With the drift −3/x, the time from 2 to 1 has a density that falls like t^−4.5."""
    law = bv.Diffusion(1, lambda x: -3 / x).hitting_time(2, 1)
    assert law.logpdf(1e3) - law.logpdf(2e3) == pytest.approx(4.5 * log(2), abs=0.01)
    assert law.pdf(1e12) == 0
    with pytest.raises(bv.TooExtremeError, match="lost in rounding errors"):
        law.logpdf(1e12)


def test_rare_exits_against_laplace_inversion_at_50_digits():
    process = bv.OrnsteinUhlenbeck()
    assert process.exit(0, -0.5, 0.5).time_at_upper.pdf(8) == pytest.approx(9.49587e-16, 1e-5, 0)
    assert process._exit_within(0, -inf, 6, 1).at_upper == pytest.approx(2.683e-19, 1e-4, 0)
    assert bv.Brownian(1, 1).exit(0.5, 0, 1).time.sf(8) == pytest.approx(1.7089303e-19, 1e-7, 0)


def test_a_certain_exit_leaves_no_mass_at_infinity():
    process = bv.OrnsteinUhlenbeck()
    within, ever = process._exit_within(0, -1, 1, 100).time, process.exit(0, -1, 1).time
    assert (within.cdf(inf), within.sf(inf), within.ppf(1)) == (1, 0, 100)
    assert (within.mean(), within.std()) == pytest.approx((ever.mean(), ever.std()), rel=1e-7)
    assert within.logsf([50, 100]) == pytest.approx(ever.logsf([50, 100]))


@pytest.mark.parametrize("process", [bv.Brownian(1, 0.5), PULLED])
@pytest.mark.parametrize("levels", [(-1, 0.7), (-inf, 4)])
def test_an_exit_within_a_horizon(process, levels):
    out, t = process._exit_within(0, *levels, 0.5), np.linspace(0, 0.5, 2001)
    given, ever = out.time_given_upper, process.exit(0, *levels).time_at_upper
    density = ever.pdf(t) / ever.cdf(0.5)
    assert out.at_upper == pytest.approx(ever.cdf(0.5), rel=1e-5, abs=0)
    assert given.mean() == pytest.approx(integrate.simpson(t * density, x=t), rel=1e-5)
    assert given.sf(0.4) == pytest.approx(integrate.simpson(density[1600:], x=t[1600:]), rel=1e-5)
    assert (given.support(), given.pdf(0.6), out.time.mean()) == ((0, 0.5), 0, inf)
    assert out.time.sf(9) == pytest.approx(1 - out.at_lower - out.at_upper)
    assert out.time.ppf([out.time.cdf(0.45), 0.99]) == pytest.approx([0.45, inf])
