"""Every process and every mix of knowledge, over many orders of magnitude: right, or refused.

BRIDGEVIZ_SWEEP=5000 runs a wider sweep than the default.
"""

import itertools
import os
import warnings
from math import inf

import numpy as np
import pytest
from stats import distance, limit

import bridgeviz as bv

pytestmark = pytest.mark.slow

PROCESSES = ["brownian", "geometric", "ou", "diffusion"]
KNOWLEDGE = ["exact", "range", "free"]
COMBINATIONS = list(itertools.product([0, 2], [True, False], KNOWLEDGE, KNOWLEDGE, PROCESSES))
CASES = int(os.environ.get("BRIDGEVIZ_SWEEP", len(COMBINATIONS)))
REFUSALS = "too extreme|floating point|needs tables|chance is 0|low must be below|above the minimum"


def scenario(number):
    """A process, what is given, a grid, and two levels to leave by."""
    rng = np.random.default_rng([7, number])
    pins, bridged, top_known, bottom_known, kind = COMBINATIONS[number % len(COMBINATIONS)]

    def size(low, high):
        return 10 ** rng.uniform(low, high)

    def signed(low, high):
        return rng.choice([-1, 1]) * size(low, high)

    horizon = size(-4, 4)
    unit = size(-5, 0.5) if kind == "geometric" else size(-6, 6)  # σ√T
    far = 3 if kind in ("brownian", "geometric") else 0.8
    sigma, start = unit / np.sqrt(horizon), unit * signed(-2, 3)
    drift = signed(-3, far + 1) * unit / horizon * (rng.random() < 0.8)
    centre, pull = start + unit * signed(-2, 0.5), size(-1, 0.7) / horizon
    process = {
        "brownian": lambda: bv.Brownian(sigma, drift),
        "geometric": lambda: bv.GeometricBrownian.from_log_drift(sigma, drift),
        "ou": lambda: bv.OrnsteinUhlenbeck(sigma, size(-4, 1.5) / horizon, centre),
        "diffusion": lambda: bv.Diffusion(
            sigma, lambda x: unit * pull * np.sin((centre - x) / unit)
        ),
    }[kind]()

    def place(y):
        """A value at y σ√T from the start."""
        if kind == "geometric":
            return float(np.exp(np.clip(y * unit, -300, 300))) if abs(y) < inf else max(y, 0)
        return start + y * unit

    times = [*np.sort(rng.uniform(0.02, 0.98, rng.integers(1, pins + 1) if pins else 0)), 1.0]
    known = {
        t: signed(-2, far - 1) * (rng.random() < 0.85) for t in times[: len(times) - 1 + bridged]
    }
    given = {"start": place(0), "through": {t * horizon: place(y) for t, y in known.items()}}
    edges = {"maximum": max([0, *known.values()]), "minimum": min([0, *known.values()])}
    for name, sign, knowledge in ("maximum", 1, top_known), ("minimum", -1, bottom_known):
        inner = edges[name] + sign * size(-3 if far > 1 else -1.5, far) * (rng.random() < 0.8)
        outer = inner + sign * (size(-3, 1) if rng.random() < 0.6 else inf)
        if knowledge == "exact":
            given[name], edges[name] = place(inner), inner
        elif knowledge == "range":
            given[name], edges[name] = tuple(sorted([place(inner), place(outer)])), inner
    levels = [
        place(
            edges[name] * rng.choice([1, rng.random()]) + sign * size(-2, 0) * (rng.random() < 0.5)
        )
        for name, sign in (("minimum", -1), ("maximum", 1))
    ]
    inner = np.sort([rng.random(), rng.choice([size(-6, -1), 1 - size(-6, -1)])])
    return process, given | {"horizon": horizon}, np.array([0, *inner, 1]) * horizon, levels


def errors(process, given, times, levels, n=2000, **options):
    """Checks the constraints, and returns each distance from theory."""
    law = bv.condition(process, **given)
    paths = law.sample(n, times=times, seed=1, **options)
    values = paths.values
    assert np.isfinite(values).all()
    assert (values[:, 0] == law.start).all()
    assert law.end is None or (values[:, -1] == law.end).all()
    assert 0 <= law.probability <= 1
    found = {j: distance(values[:, j], law.at(t).cdf) for j, t in enumerate(times)}
    for name, sign, steps in ("maximum", 1, paths.highs), ("minimum", -1, paths.lows):
        level, when = getattr(paths, name), getattr(paths, f"time_of_{name}")
        assert (sign * values[:, 1:] <= sign * steps).all()
        assert (sign * values <= sign * level[:, None]).all()
        step = np.clip(np.searchsorted(times, when) - 1, 0, None)
        assert ((sign * steps).max(axis=1) == sign * level).all()
        assert (steps[np.arange(n), step] == level).all()
        bounds = given.get(name, (-inf, inf))
        assert ((np.min(bounds) <= level) & (level <= np.max(bounds))).all()
        found[name] = distance(level, getattr(law, name).cdf)
        found[f"time_of_{name}"] = distance(when, getattr(law, f"time_of_{name}").cdf)
    if levels[0] < levels[1]:
        theory, drawn = law.exit(*levels), paths.exit(*levels)
        assert (
            (drawn.side == 0) == ((paths.minimum > levels[0]) & (paths.maximum < levels[1]))
        ).all()
        for side, time in (1, theory.time_at_upper), (-1, theory.time_at_lower):
            cut = np.where(drawn.side == side, drawn.time, 2 * law.horizon)
            found[side, "exit"] = distance(
                cut, lambda t, time=time: np.where(t > 2 * law.horizon, 1, time.cdf(t))
            )
    return found


def outcome(*case, **options):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return errors(*case, **options)
    except bv.AccuracyWarning:
        return None
    except ValueError as error:
        with pytest.raises(ValueError, match=REFUSALS):
            raise error
        return None


@pytest.mark.parametrize("batch", range(0, CASES, 36))
def test_each_case_is_right_or_refused(batch):
    outcomes = {number: outcome(*scenario(number)) for number in range(batch, batch + 36)}
    served = {number: found for number, found in outcomes.items() if found}
    assert len(served) >= 28
    for number, found in served.items():
        assert max(found.values()) < limit(2000), (number, scenario(number), found)


def test_method_two_is_right_or_says_that_it_is_not():
    served, method = 0, bv.Bayesian(delta=1e-5, levels=20_000)
    for number in range(max(CASES, 2 * len(COMBINATIONS))):
        pins, _, *knowledge, _ = COMBINATIONS[number % len(COMBINATIONS)]
        if not pins and sorted(knowledge) == ["exact", "free"] and number % 3:
            process, given, times, levels = scenario(number)
            times[1:3] = 0.3 * times[-1], 0.9 * times[-1]
            found = outcome(process, given, times, levels, n=500, method=method)
            assert not found or max(found.values()) < limit(500), (number, found)
            served += bool(found)
    assert served >= 10  # of about 21
