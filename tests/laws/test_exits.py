"""Exits against closed forms, against each other's methods, and against brute force."""

import pickle
from math import inf

import numpy as np
import pytest
from scipy import integrate
from stats import brute_force, limit

import bridgeviz as bv

T = np.array([0.003, 0.05, 0.3, 1, 4])
WELL = bv.Diffusion(0.7, lambda x: x - x**3)


def steady(drift, sigma=1):
    return bv.Diffusion(sigma, lambda x: np.full_like(x, drift))


@pytest.mark.parametrize(
    ("process", "arguments", "chance", "mean"),
    [
        (bv.Brownian(1, 0.5), (0.75, 0, 1), 0.834704, 0.169408),
        (steady(0.5), (0.75, 0, 1), 0.834704, 0.169408),
        (bv.GeometricBrownian.from_log_drift(1, 0.5), np.exp([0.75, 0, 1]), 0.834704, 0.169408),
        (bv.OrnsteinUhlenbeck(), (-1, -2, 0), 0.911099, 0.993547),
        (bv.Brownian(2), (1, 0, 4), 0.25, 0.75),
        (bv.Diffusion(2**0.5, lambda x: -x), (0, -inf, 1), 1, 2.093406649678322),  # OEIS A249417
        (bv.Diffusion(2**0.5, lambda x: -x), (1, 0, inf), 0, 0.901908012652807),  # and A249418
    ],
)
def test_known_chances_and_means(process, arguments, chance, mean):
    out = process.exit(*arguments)
    assert (out.at_upper, out.at_lower, out.time.mean()) == pytest.approx(
        (chance, 1 - chance, mean), abs=1e-6
    )
    t = np.geomspace(1e-4, 80 * mean, 4001)
    moments = [integrate.simpson(out.time.pdf(t) * t ** (k + 1), x=np.log(t)) for k in range(3)]
    assert moments == pytest.approx([1, mean, mean**2 + out.time.var()], rel=2e-4)


@pytest.mark.parametrize("drift", [0, 1e-9, -2, 30, 400])
@pytest.mark.parametrize("start", [1e-4, 0.3, 0.999])
def test_a_steady_drift_by_images_and_by_its_transform(drift, start):
    one, other = (process.exit(start, 0, 1) for process in (bv.Brownian(1, drift), steady(drift)))
    assert (other.at_lower, other.at_upper) == pytest.approx((one.at_lower, one.at_upper), rel=1e-6)
    for name in ["time_given_upper", "time_given_lower"][: 1 + (one.at_lower > 0)]:
        exact, found, q = getattr(one, name), getattr(other, name), [0.01, 0.5, 0.95]
        assert found.cdf(exact.ppf(q)) == pytest.approx(q, abs=2e-6)
        assert (found.mean(), found.std()) == pytest.approx((exact.mean(), exact.std()), rel=1e-5)


@pytest.mark.parametrize(("start", "level"), [(0, 1), (2, 1), (-3, 0.5), (0, 4), (0.5, 0.501)])
def test_a_linear_diffusion_hits_as_ornstein_uhlenbeck_does(start, level):
    exact, q = bv.OrnsteinUhlenbeck(kappa=1.5).hitting_time(start, level), [0.01, 0.5, 0.99]
    found = bv.Diffusion(1, lambda x: -1.5 * x).hitting_time(start, level)
    assert found.cdf(exact.ppf(q)) == pytest.approx(q, abs=1e-5)
    assert (found.mean(), found.median()) == pytest.approx((exact.mean(), exact.median()), rel=1e-4)


@pytest.mark.parametrize("drift", [-1, 0, 1])
def test_a_level_that_may_never_come(drift):
    exact, found = bv.Brownian(2, drift).hitting_time(0, 1), steady(drift, 2).hitting_time(0, 1)
    assert found.cdf([*T, inf]) == pytest.approx(exact.cdf([*T, inf]), abs=1e-6)
    assert found.mean() == pytest.approx(exact.mean())
    assert bv.Brownian(2, drift).exit(0, upper=1).time.cdf(T) == pytest.approx(exact.cdf(T))


@pytest.mark.parametrize("process", [bv.Brownian(0.8, 0.3), bv.OrnsteinUhlenbeck(1, 3, 0.2), WELL])
@pytest.mark.parametrize("levels", [(-0.5, 0.9), (-inf, 0.4), (-0.02, 0.01), (-1.2, inf)])
def test_a_horizon_only_cuts_the_time_off(process, levels):
    within, ever = bv.condition(process, start=0, horizon=4).exit(*levels), process.exit(0, *levels)
    t = np.append(T, ever.time.ppf(0.3).clip(0, 4))
    assert within.time_at_upper.cdf(t) == pytest.approx(ever.time_at_upper.cdf(t), abs=1e-4)
    assert within.time_at_lower.cdf(t) == pytest.approx(ever.time_at_lower.cdf(t), abs=1e-4)
    assert within.time.cdf(4) == pytest.approx(within.at_upper + within.at_lower)


@pytest.mark.slow
def test_a_drift_that_ripples_for_ever():
    process = bv.Diffusion(1, np.sin)
    found, within = (
        process.hitting_time(0, 1),
        bv.condition(process, start=0, horizon=4).exit(upper=1),
    )
    assert found.cdf(T) == pytest.approx(within.time.cdf(T), abs=1e-4)
    assert (found.cdf(inf), found.mean()) == pytest.approx((1, inf))


def test_a_conditioned_exit_against_brute_force():
    _, highs, lows = brute_force(200_000, 50, drift=0.4)
    kept = (highs.max(axis=1) > 0.9) & (lows.min(axis=1) > -0.8)
    rise, fall = (highs[kept] >= 0.6).argmax(axis=1), lows[kept] <= -0.4
    fall = np.where(fall.any(axis=1), fall.argmax(axis=1), 50)
    seen = np.array([np.mean((fall < rise) & (fall < k)) for k in (5, 20, 50)])
    given = {"start": 0, "maximum": (0.9, inf), "minimum": (-0.8, inf)}
    for process in bv.Brownian(drift=0.4), steady(0.4):
        out = bv.condition(process, **given).exit(-0.4, 0.6)
        assert np.abs(out.time_at_lower.cdf([0.1, 0.4, 1]) - seen).max() < limit(kept.sum())
        assert out.at_lower + out.at_upper == pytest.approx(1, abs=1e-15)
    unconditioned = bv.condition(bv.Brownian(drift=0.4), start=0).exit(-0.4, 0.6)
    assert abs(unconditioned.at_lower - seen[-1]) > limit(kept.sum())


@pytest.mark.parametrize("process", [bv.Brownian(), bv.OrnsteinUhlenbeck()])
def test_levels_on_what_is_known(process):
    law = bv.condition(process, start=0, end=0.3, maximum=1)
    assert law.exit(upper=1).time.cdf(T) == pytest.approx(law.time_of_maximum.cdf(T), abs=5e-5)
    assert law.exit(upper=1.001).time.cdf(inf) == 0
    tied = bv.condition(process, start=0, through={0.4: 1}, maximum=1).exit(upper=1)
    assert tied.time.cdf([0.3999, 0.4]) == pytest.approx([0, 1], abs=1e-9)
    for out, side in (law.exit(0, 1), "lower"), (process.exit(2, 0, 1), "upper"):
        assert (getattr(out, f"at_{side}"), out.time.ppf(0.9), out.time.mean()) == (1, 0, 0)
    assert law.sample(2).exit(0, 1).side.tolist() == [-1, -1]
    assert pickle.loads(pickle.dumps(process.exit(0, -1, 1))).at_upper == pytest.approx(0.5)


def test_levels_beyond_all_patience():
    out = bv.OrnsteinUhlenbeck().exit(0, -50, 50)
    assert (out.at_upper, out.time.cdf(1e100), out.time.mean()) == (pytest.approx(0.5), 0, inf)


def test_refusals():
    with pytest.raises(ValueError, match=r"lower=2\.0: must be below upper"):
        WELL.exit(0, 2, 1)
    with pytest.raises(ValueError, match="no path leaves at the lower level"):
        _ = WELL.exit(0, upper=1).time_given_lower
    with pytest.raises(ValueError, match="drift returned nan"):
        bv.Diffusion(1, np.sqrt).hitting_time(1, 2)
