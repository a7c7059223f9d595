"""Every process and condition, over many orders of magnitude: right, or clearly refused.

BRIDGEVIZ_SWEEP=5000 runs a wider sweep than the default.
"""

import os
import warnings

import numpy as np
import pytest
from stats import distance, limit

import bridgeviz as bv

CASES = int(os.environ.get("BRIDGEVIZ_SWEEP", "160"))
PROCESSES = ["brownian", "geometric", "ou", "diffusion"]
CONDITIONS = ["neither", "maximum", "minimum", "both", "range"]
REFUSALS = "beyond the lattice|floating point|numerics hold|range is supported|needs tables|apart"


def scenario(number):
    rng = np.random.default_rng([7, number])
    kind, known = PROCESSES[number % 4], CONDITIONS[number // 4 % 5]

    def size(low, high):
        return 10 ** rng.uniform(low, high)

    def signed(low, high):
        return rng.choice([-1, 1]) * size(low, high)

    horizon = size(-4, 4)
    unit = size(-5, 0.5) if kind == "geometric" else size(-6, 6)  # σ√T
    far = 3 if kind in ("brownian", "geometric") and known != "both" else 1
    sigma, start = unit / np.sqrt(horizon), unit * signed(-2, 3)
    drift = signed(-3, far + 1) * unit / horizon * (rng.random() < 0.8)
    centre, pull = start + unit * signed(-2, 0.5), size(-1, 1) / horizon
    process = {
        "brownian": lambda: bv.Brownian(sigma, drift),
        "geometric": lambda: bv.GeometricBrownian.from_log_drift(sigma, drift),
        "ou": lambda: bv.OrnsteinUhlenbeck(sigma, size(-4, 2) / horizon, centre),
        "diffusion": lambda: bv.Diffusion(
            sigma, lambda x: unit * pull * np.sin((centre - x) / unit)
        ),
    }[kind]()
    given = {"start": start}
    if rng.random() < 0.6:
        given["end"] = start + unit * signed(-3, far - 0.5) * (rng.random() < 0.8)
    above, below = (unit * size(-4, far) * (rng.random() < 0.8) for _ in range(2))
    top, bottom = max(given.values()) + above, min(given.values()) - below
    if known == "both":
        bottom = min(bottom, top - 0.1 * unit)
    wide = unit * size(-3, 1) if rng.random() < 0.5 else np.inf
    given |= {
        "neither": {},
        "maximum": {"maximum": top},
        "minimum": {"minimum": bottom},
        "both": {"maximum": top, "minimum": bottom},
        "range": {"maximum": (top, top + wide)}
        if number % 3
        else {"minimum": (bottom - wide, bottom)},
    }[known]
    if kind == "geometric":
        given = {k: np.exp(np.clip(np.subtract(v, start), -300, 300)) for k, v in given.items()}
        given = {k: tuple(v) if v.ndim else float(v) for k, v in given.items()}
    inner = np.sort([rng.random(), rng.choice([size(-6, -1), 1 - size(-6, -1)])])
    return process, given | {"horizon": horizon}, np.array([0, *inner, 1]) * horizon


def errors(process, given, times, n=2000, **options):
    """Checks the constraints, and returns each distance from theory."""
    law = bv.condition(process, **given)
    paths = law.sample(n, times=times, seed=1, **options)
    values = paths.values
    assert np.isfinite(values).all()
    assert (values[:, 0] == given["start"]).all()
    assert "end" not in given or (values[:, -1] == given["end"]).all()
    found = {j: distance(values[:, j], law.at(t).cdf) for j, t in enumerate(times)}
    for name, sign in (("maximum", 1), ("minimum", -1)):
        if name in given:
            level, when = getattr(paths, name), getattr(paths, f"time_of_{name}")
            assert (sign * values <= sign * level[:, None]).all()
            assert ((np.min(given[name]) <= level) & (level <= np.max(given[name]))).all()
            assert ((when >= 0) & (when <= given["horizon"])).all()
            found[name] = distance(level, getattr(law, name).cdf)
            found[f"time_of_{name}"] = distance(when, getattr(law, f"time_of_{name}").cdf)
    return found


def outcome(*case, **options):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return errors(*case, **options)
    except bv.AccuracyWarning:
        return None
    except ValueError as error:
        with pytest.raises(ValueError, match=f"{REFUSALS}|chance is 0|low must be below"):
            raise error
        return None


@pytest.mark.parametrize("batch", range(0, CASES, 40))
def test_each_case_is_right_or_refused(batch):
    outcomes = {number: outcome(*scenario(number)) for number in range(batch, batch + 40)}
    served = {number: found for number, found in outcomes.items() if found}
    assert len(served) >= 26  # of 40; ranges for OU and diffusions, 4 a batch, are always refused
    for number, found in served.items():
        assert max(found.values()) < limit(2000), (number, scenario(number), found)


@pytest.mark.parametrize("batch", range(0, CASES, 160))
def test_method_two_is_right_or_says_that_it_is_not(batch):
    served, method = 0, bv.Bayesian(delta=1e-5, levels=20_000)
    for number in range(batch, batch + 160):
        if CONDITIONS[number // 4 % 5] in ("maximum", "minimum") and number % 3 == 0:
            process, given, times = scenario(number)
            times[1:3] = 0.3 * times[-1], 0.9 * times[-1]
            found = outcome(process, given, times, n=500, method=method)
            assert not found or max(found.values()) < limit(500), (number, found)
            served += bool(found)
    assert served >= 10  # of about 21
