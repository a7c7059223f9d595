"""Hitting times against reference inversions, closed forms and moment integrals."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

from bridgeviz._checks import AccuracyWarning, UnsupportedError
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck

pytestmark = pytest.mark.filterwarnings("error::bridgeviz._checks.AccuracyWarning")

REFERENCE = json.loads((Path(__file__).parent.parent / "reference/ou_hitting.json").read_text())
ROWS = REFERENCE["ordinary"]["rows"]
OU = OrnsteinUhlenbeck()
SHARES = np.array([1e-9, 1e-4, 0.05, 0.5, 0.95, 1 - 1e-4])


def name(row):
    return f"{row['start']:g} to {row['level']:g} at {row['t']:g}"


@pytest.mark.parametrize("row", ROWS + REFERENCE["extreme"]["rows"], ids=name)
def test_auto_matches_the_reference(row):
    law = OU.hitting_time(row["start"], row["level"])
    for found, truth in (law.pdf(row["t"]), row["pdf"]), (law.cdf(row["t"]), row["cdf"]):
        assert abs(found - truth) < 1e-5
        assert found == pytest.approx(truth, rel=1e-5, abs=1e-13)


@pytest.mark.parametrize("row", [row for row in ROWS if row["t"] <= 1], ids=name)
def test_volterra_matches_the_reference(row):
    law = OU.hitting_time(row["start"], row["level"], "volterra")
    assert_allclose([law.pdf(row["t"]), law.cdf(row["t"])], [row["pdf"], row["cdf"]], rtol=1e-4)


@pytest.mark.parametrize("method", ["auto", "volterra"])
@pytest.mark.parametrize(("sigma", "kappa", "mu", "sign"), [(3, 1e-4, -7, 1), (0.01, 250, 4, -1)])
def test_scaling_and_direction(method, sigma, kappa, mu, sign):
    row, unit = ROWS[1], sign * sigma / math.sqrt(kappa)
    process = OrnsteinUhlenbeck(sigma, kappa, mu)
    law = process.hitting_time(mu + unit * row["start"], mu + unit * row["level"], method)
    assert law.pdf(row["t"] / kappa) == pytest.approx(kappa * row["pdf"], rel=1e-6)
    assert law.ppf(row["cdf"]) == pytest.approx(row["t"] / kappa, rel=1e-6)


@pytest.mark.parametrize("start", [1e-100, 1e-9, 1e-3, 1, 40, 1e6])
def test_passage_to_the_mean_is_brownian_on_another_clock(start):
    law, levy = OU.hitting_time(start, 0), stats.levy(scale=start**2)
    clock = np.append(levy.ppf(SHARES), (1 + start**2) * np.array([1, 1e3, 1e9]))
    t = np.log1p(2 * clock) / 2
    assert_allclose(law.cdf(t), levy.cdf(clock), rtol=1e-6)
    assert_allclose(law.pdf(t), levy.pdf(clock) * (1 + 2 * clock), rtol=1e-6)


def test_mean_passage_times_match_oeis_a249417_and_a249418():
    process = OrnsteinUhlenbeck(sigma=math.sqrt(2))
    assert process.hitting_time(0, 1).mean() == pytest.approx(2.093406649678322, rel=1e-10)
    assert process.hitting_time(1, 0).mean() == pytest.approx(0.901908012652807, rel=1e-10)


@pytest.mark.parametrize(("start", "level"), [(2, 1), (0, -2), (-4.9, -5), (3, -7), (300, 100)])
def test_moments_match_their_integrals(start, level):
    def variance_rate(x):
        def inner(y):
            return math.exp(-y * (2 * x + y)) * special.erfcx(x + y) ** 2

        return 2 * math.pi * integrate.quad(inner, 0, 30 / max(x, 1))[0]

    law = OU.hitting_time(start, level)
    mean = math.sqrt(math.pi) * integrate.quad(special.erfcx, level, start)[0]
    variance = integrate.quad(variance_rate, level, start)[0]
    assert_allclose([law.mean(), law.std() ** 2], [mean, variance], rtol=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_auto_is_a_distribution_for_any_start_and_level(seed):
    rng = np.random.default_rng(seed)
    level = rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 3 if seed % 2 else 1)
    law = OU.hitting_time(level + 10 ** rng.uniform(-8, 4), level)
    quantiles = law.ppf(SHARES)
    finite = np.isfinite(quantiles)
    assert_allclose(law.cdf(quantiles[finite]), SHARES[finite], rtol=1e-8)
    t = np.sort(np.concatenate([np.geomspace(1e-320, 1e308, 3000), np.linspace(0, 50, 3000)]))
    assert np.all(np.isfinite(law.pdf(t)) & (law.pdf(t) >= 0))
    assert np.all(np.diff(law.cdf(t), prepend=0, append=1) >= 0)


@pytest.mark.parametrize("kappa", [0, 5e-324, 1e-300, 1e-40, 1e-14])
def test_vanishing_kappa_is_brownian(kappa):
    law, levy = OrnsteinUhlenbeck(2, kappa, 3).hitting_time(1, 4), stats.levy(scale=1.5**2)
    t = np.geomspace(0.05, 1e4, 30)
    assert_allclose([law.pdf(t), law.cdf(t)], [levy.pdf(t), levy.cdf(t)], rtol=1e-7)


@pytest.mark.parametrize("drift", [-3, -0.2, 0.5, 30])
def test_a_weak_pull_to_a_distant_mean_is_a_drift(drift):
    law = OrnsteinUhlenbeck(1, 1e-10, drift * 1e10).hitting_time(0, 1)
    limit = Brownian(1, drift).hitting_time(0, 1)
    t = limit.ppf(SHARES * limit.cdf(np.inf))
    assert_allclose([law.pdf(t), law.cdf(t)], [limit.pdf(t), limit.cdf(t)], rtol=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("speed", [0.01, 0.7, 400])
def test_brownian_is_inverse_gaussian(sign, speed):
    law = Brownian(2, sign * speed).hitting_time(1, 1 + sign * 3)
    truth = stats.invgauss(3 / speed / 1.5**2, scale=1.5**2)
    t = law.ppf(SHARES)
    assert_allclose([law.pdf(t), SHARES], [truth.pdf(t), truth.cdf(t)], rtol=1e-9)
    assert_allclose([law.mean(), law.std()], [truth.mean(), truth.std()])


def test_a_drift_away_may_never_arrive():
    law, chance = Brownian(2, -0.5).hitting_time(0, 3), math.exp(-2 * 0.5 * 3 / 4)
    assert law.cdf(np.inf) == pytest.approx(chance)
    assert law.cdf(5) == pytest.approx(integrate.quad(law.pdf, 0, 5)[0])
    assert law.cdf(law.ppf(0.99 * chance)) == pytest.approx(0.99 * chance)
    assert law.ppf(1.01 * chance) == law.mean() == law.std() == np.inf


def test_geometric_follows_the_drift_of_its_log():
    process = GeometricBrownian(0.4, 0.05)  # the log drifts down at 0.03
    assert process.hitting_time(100, 70).mean() == pytest.approx(math.log(100 / 70) / 0.03)
    assert process.hitting_time(100, 300).cdf(np.inf) == pytest.approx(3 ** (-0.06 / 0.16))


@pytest.mark.parametrize(
    ("process", "method"),
    [(Brownian(), "auto"), (GeometricBrownian(drift=-1), "auto")]
    + [(OU, method) for method in ("auto", "volterra", "abel")],
)
def test_edges_and_shapes(process, method):
    law, t = process.hitting_time(2, 1, method), [[-np.inf, -1], [0, np.inf]]
    assert_array_equal(law.pdf(t), np.zeros((2, 2)))
    assert_array_equal(law.cdf(t), [[0, 0], [0, 1]])
    assert_array_equal(law.ppf([0, 1]), [0, np.inf])
    assert "Distribution" in repr(law)
    there = process.hitting_time(2, 2, method)
    assert_array_equal(there.cdf([-1, 0, 1]), [0, 1, 1])
    assert there.ppf(0.7) == there.mean() == there.std() == there.pdf(1) == 0


@pytest.mark.parametrize(("method", "tolerance"), [("volterra", 1e-4), ("abel", 1e-2)])
@pytest.mark.parametrize(("start", "level"), [(2, 1), (1.01, 1), (5, 4), (-3, -4)])
def test_approximations_are_accurate_or_warn(method, tolerance, start, level):
    law, exact = OU.hitting_time(start, level, method), OU.hitting_time(start, level)
    outcomes = set()
    for t in np.geomspace(1e-5, 100, 60):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            found = [law.pdf(t), law.cdf(t)]
        outcomes.add(bool(caught))
        assert np.isfinite(found).all()
        if not caught:
            assert_allclose(found, [exact.pdf(t), exact.cdf(t)], tolerance, tolerance * 1e-8)
    assert outcomes == {False, True}


def test_abel_holds_only_briefly():
    law = OU.hitting_time(2, 1, "abel")
    assert law.cdf(0.1) == pytest.approx(ROWS[0]["cdf"], rel=1e-3)
    with pytest.warns(AccuracyWarning, match="t=2: method='abel'") as caught:
        assert law.cdf(2) < 0.03  # the truth is 0.99
    assert caught[0].filename == __file__
    for beyond_reach in law.mean, law.std, lambda: law.ppf(0.9):
        with pytest.raises(UnsupportedError, match="use method='auto'"):
            beyond_reach()


@pytest.mark.parametrize(
    ("process", "arguments", "error", "message"),
    [
        (OU, (0, 1, "talbot"), ValueError, "method='talbot'"),
        (Brownian(), (0, 1, "talbot"), ValueError, "must be 'auto'"),
        (OU, (0, 1, None), TypeError, "method=None"),
        (OU, (np.nan, 1), ValueError, "start=nan"),
        (OU, (0, "1"), TypeError, "level='1'"),
        (OU, (1e9, 0), UnsupportedError, "start − level"),
        (OU, (1e9, 1e9 + 1), UnsupportedError, "level − mu"),
        (Brownian(), (0, np.inf), ValueError, "level=inf"),
        (Brownian(), (-1e308, 1e308), UnsupportedError, "distance"),
        (Brownian(), (0, 1, "volterra"), UnsupportedError, "OrnsteinUhlenbeck only"),
        (GeometricBrownian(), (1, 2, "abel"), UnsupportedError, "OrnsteinUhlenbeck only"),
        (GeometricBrownian(), (1, 0), ValueError, "level=0"),
        (Diffusion(1, np.sin), (0, 1, "abel"), UnsupportedError, "OrnsteinUhlenbeck only"),
    ],
)
def test_refusals(process, arguments, error, message):
    with pytest.raises(error, match=message):
        process.hitting_time(*arguments)
