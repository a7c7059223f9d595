"""Theory and samplers against laws from an independent solver; see reference/laws.json."""

import json
from pathlib import Path

import numpy as np
import pytest
from stats import limit

import bridgeviz as bv

CASES = json.loads((Path(__file__).parent.parent / "reference/laws.json").read_text())["cases"]
CASES = {case["name"]: case for case in CASES}
ONE_EXTREMUM = [name for name in CASES if name.startswith(("brownian", "ou", "diffusion"))]
EXTREMES = "maximum", "minimum", "time_of_maximum", "time_of_minimum"


def span(low, high):
    return -np.inf if low is None else low, np.inf if high is None else high


def build(case, stretch=1.0):
    spec, given = dict(case["process"]), dict(case["given"])
    given |= {name: span(*given[name]) for name in EXTREMES if isinstance(given.get(name), list)}
    kind, spec["sigma"] = spec.pop("type"), spec["sigma"] * stretch
    if kind == "DoubleWell":
        return bv.condition(bv.Diffusion(drift=lambda x: x - x**3, **spec), **given)
    return bv.condition(getattr(bv, kind)(**spec), **given)


def extremes(case):
    known = {name: case[name] for name in EXTREMES if name in case}
    return [(name, one.get("t") or one["x"], one["cdf"]) for name, one in known.items()]


def worst_error(case, paths):
    pairs = [(getattr(paths, name), x, cdf) for name, x, cdf in extremes(case)]
    for known in case["marginals"]:
        column = np.abs(paths.times - known["t"]).argmin()
        pairs.append((paths.values[:, column], known["x"], known["cdf"]))
    for known in case.get("exits", []):
        left = paths.exit(known["lower"], known["upper"])
        pairs.append((left.time, known["t"], known["cdf"]))
        pairs.append((left.side, [-1, 0], [known["at_lower"], 1 - known["at_upper"]]))
    return max(np.abs((draws[:, None] <= x).mean(axis=0) - cdf).max() for draws, x, cdf in pairs)


def coarse(case):
    return [0, *(known["t"] for known in case["marginals"]), case["given"]["horizon"]]


@pytest.mark.parametrize("name", CASES)
def test_theory(name):
    case = CASES[name]
    law = build(case)
    for known in case["marginals"]:
        assert law.at(known["t"]).cdf(known["x"]) == pytest.approx(known["cdf"], abs=5e-5)
    for extreme, x, cdf in extremes(case):
        assert getattr(law, extreme).cdf(x) == pytest.approx(cdf, abs=5e-5)
    assert law.probability == pytest.approx(case.get("probability", 0), abs=5e-5)
    for known in case.get("exits", []):
        out = law.exit(known["lower"], known["upper"])
        found = [out.at_upper, out.at_lower, *out.time.cdf(known["t"])]
        assert found == pytest.approx(
            [known["at_upper"], known["at_lower"], *known["cdf"]], abs=5e-5
        )


@pytest.mark.slow
@pytest.mark.parametrize("fine", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_default_sampler_on_any_grid(name, fine):
    case, n = CASES[name], 100_000
    grid = {"steps": 50} if fine else {"times": coarse(case)}
    assert worst_error(case, build(case).sample(n, seed=1, **grid)) < limit(n)


@pytest.mark.slow
@pytest.mark.parametrize("name", ONE_EXTREMUM)
def test_exact_bayesian_rule(name):
    case, n = CASES[name], 20_000
    method = bv.Bayesian(delta=1e-6, levels=4000)
    for grid in {"times": coarse(case)}, {"steps": 50}:
        assert worst_error(case, build(case).sample(n, seed=1, method=method, **grid)) < limit(n)


@pytest.mark.parametrize("name", CASES)
def test_default_sampler_quickly(name):
    case, n = CASES[name], 3000
    assert worst_error(case, build(case).sample(n, times=coarse(case), seed=2)) < limit(n)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "brownian/bridge-max-wild",
        "ou/bridge-max-stiff",
        "both/geometric",
        "ranges/ou-stop-held",
        "exit/decision",
    ],
)
def test_a_sampler_with_sigma_five_percent_off_fails(name):
    case, n = CASES[name], 100_000
    assert worst_error(case, build(case, 1.05).sample(n, times=coarse(case), seed=1)) > limit(n)
