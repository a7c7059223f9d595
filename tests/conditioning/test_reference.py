"""Theory and samplers against laws from an independent solver; see reference/laws.json."""

import json
from pathlib import Path

import numpy as np
import pytest
from stats import limit

import bridgeviz as bv

CASES = json.loads((Path(__file__).parent.parent / "reference/laws.json").read_text())["cases"]
CASES = {case["name"]: case for case in CASES}
ONE_EXTREMUM = [name for name in CASES if not name.startswith("both")]


def build(case, stretch=1.0):
    spec = dict(case["process"])
    kind, spec["sigma"] = spec.pop("type"), spec["sigma"] * stretch
    if kind == "DoubleWell":
        return bv.condition(bv.Diffusion(drift=lambda x: x - x**3, **spec), **case["given"])
    return bv.condition(getattr(bv, kind)(**spec), **case["given"])


def clocks(case):
    return {name: known for name, known in case.items() if name.startswith("time_of")}


def worst_error(case, paths):
    pairs = [(getattr(paths, name), v["t"], v["cdf"]) for name, v in clocks(case).items()]
    for known in case["marginals"]:
        column = np.abs(paths.times - known["t"]).argmin()
        pairs.append((paths.values[:, column], known["x"], known["cdf"]))
    return max(np.abs((draws[:, None] <= x).mean(axis=0) - cdf).max() for draws, x, cdf in pairs)


def coarse(case):
    return [0, *(known["t"] for known in case["marginals"]), case["given"]["horizon"]]


@pytest.mark.parametrize("name", CASES)
def test_theory(name):
    case = CASES[name]
    law = build(case)
    for known in case["marginals"]:
        assert law.at(known["t"]).cdf(known["x"]) == pytest.approx(known["cdf"], abs=5e-5)
    for clock, known in clocks(case).items():
        assert getattr(law, clock).cdf(known["t"]) == pytest.approx(known["cdf"], abs=5e-5)


@pytest.mark.parametrize("fine", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_default_sampler_on_any_grid(name, fine):
    case, n = CASES[name], 100_000
    grid = {"steps": 50} if fine else {"times": coarse(case)}
    assert worst_error(case, build(case).sample(n, seed=1, **grid)) < limit(n)


@pytest.mark.parametrize("name", ONE_EXTREMUM)
def test_exact_bayesian_rule(name):
    case, n = CASES[name], 20_000
    method = bv.Bayesian(delta=1e-6, levels=4000)
    for grid in {"times": coarse(case)}, {"steps": 50}:
        assert worst_error(case, build(case).sample(n, seed=1, method=method, **grid)) < limit(n)


@pytest.mark.parametrize(
    "name", ["brownian/bridge-max-wild", "ou/bridge-max-stiff", "both/geometric"]
)
def test_a_sampler_with_sigma_five_percent_off_fails(name):
    case, n = CASES[name], 100_000
    assert worst_error(case, build(case, 1.05).sample(n, times=coarse(case), seed=1)) > limit(n)
