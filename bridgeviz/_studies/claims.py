"""The paper's claims and, apart from them, our own: each put to a test that decides its verdict.

A claim is the paper's only if it makes it, and is judged only by a test of the paper's own method.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

import bridgeviz as bv
from bridgeviz._checks import Array, cautions
from bridgeviz._conditioning.methods import Method
from bridgeviz._processes import Process
from bridgeviz._studies.compare import (
    Distance,
    ExtremumTimes,
    Tick,
    collect,
    extremum_times,
    from_sample,
    from_theory,
    ignore,
)
from bridgeviz._studies.rectification import cost

FALSE_ALARM = 1e-3  # of each statistical test
_STEPS = 100
_PAPER_RULE = bv.Bayesian(delta=1e-3, levels=10_000, epsilon=0.2)
_EXACT_RULE = bv.Bayesian(delta=1e-5, levels=4000)
_OU = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)
_DRIFTING = bv.Brownian(sigma=2, drift=1)


@dataclass(frozen=True)
class Trial:
    """How the claims are tested."""

    seed: int = 0
    n: int = 10_000  # paths, in most tests
    tick: Tick = field(default=ignore, compare=False)


class Finding(NamedTuple):
    measured: str
    holds: bool | None  # None if it was not tested


class Claim(NamedTuple):
    section: str  # of the paper
    statement: str
    test: str
    run: Callable[[Trial], Finding]

    def row(self, finding: Finding) -> list[str]:
        """Its cells under `HEADER`."""
        verdict = {True: "✓ Holds", False: "✗ Fails", None: "Not tested"}[finding.holds]
        return [self.section, self.statement, self.test, finding.measured, verdict]


HEADER = ["§", "Claim", "Test", "Measured", "Verdict"]
CLAIMS: list[Claim] = []  # the paper's, in its order
OURS: list[Claim] = []  # about what we changed or found, by the section that each concerns


def _claim(
    section: str, statement: str, test: str, among: list[Claim] = CLAIMS
) -> Callable[[Callable[[Trial], Finding]], None]:
    return lambda run: among.append(Claim(section, statement, test, run))


def _bridge(process: Process | None = None) -> bv.Law:
    """The paper's main example."""
    return bv.condition(process or bv.Brownian(), start=3, end=4, maximum=5, horizon=2)


def _within_noise(distance: Distance) -> Finding:
    limit = distance.limit(FALSE_ALARM)
    return Finding(f"KS {distance.value:.3f}; limit {limit:.3f}", distance.value < limit)


def _value_fits(law: bv.Law, t: float, method: Method, steps: int, trial: Trial) -> Finding:
    """Whether a method's values at a time on its grid follow their law."""
    column = round(steps * t / law.horizon)
    options = {"steps": steps, "seed": trial.seed, "method": method}
    (values,) = collect(law, trial.n, lambda one: [one.values[:, column]], trial.tick, **options)
    return _within_noise(from_theory(values, law.at(t)))


def _argmax_fits(law: bv.Law, method: Method, n: int, trial: Trial) -> Finding:
    return _within_noise(
        extremum_times(law, "maximum", method, n, _STEPS, trial.seed, trial.tick).distance
    )


def _seconds(law: bv.Law, method: Method, steps: int = _STEPS) -> float:
    """The best of three times for 500 paths, on one thread."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        law.sample(500, steps, seed=0, method=method, workers=1)
        times.append(time.perf_counter() - started)
    return min(times)


# Brownian motion


@_claim(
    "1",
    "Reflecting a bridge gives an unbiased open path with maximum M.",
    "The last value against its law",
)
def _reflection(trial: Trial) -> Finding:
    law = bv.condition(bv.Brownian(), start=0, maximum=1)
    return _value_fits(law, 1, "reflection", 10, trial)


@_claim("2.1", "Method 1 is unbiased.", "The value at T/2 against its law")
def _meanders(trial: Trial) -> Finding:
    return _value_fits(_bridge(), 1, "meander", _STEPS, trial)


@_claim(
    "2.2",
    "Method 2, attaining M within ε = 0.2, is unbiased.",
    "The grid's argmax against that of exact paths on the same grid",
)
def _epsilon_rule(trial: Trial) -> Finding:
    return _argmax_fits(_bridge(), _PAPER_RULE, trial.n, trial)


@_claim(
    "2.2", "With our exact rule, Method 2 is unbiased.", "The true argmax against its law", OURS
)
def _exact_rule(trial: Trial) -> Finding:
    return _argmax_fits(_bridge(), _EXACT_RULE, trial.n, trial)


def _epsilon_times(share: float, trial: Trial) -> ExtremumTimes:
    """With ε at this share of σ√(T/N)."""
    method = replace(_PAPER_RULE, epsilon=share * math.sqrt(2 / _STEPS))
    return extremum_times(
        _bridge(), "maximum", method, trial.n // 2, _STEPS, trial.seed, trial.tick
    )


@_claim(
    "2.2",
    "ε = σ√(T/N) cures most of the ε rule's bias in the argmax.",
    "KS at that ε, against half of it and twice it; most means over half",
    OURS,
)
def _one_step(trial: Trial) -> Finding:
    best, *others = (_epsilon_times(share, trial).distance.value for share in (1, 0.5, 2))
    return Finding(f"{best:.3f}; {others[0]:.3f} and {others[1]:.3f}", best < min(others) / 2)


@_claim(
    "2.2",
    "That ε leaves a bias in the grid's highest value.",
    "That value against that of exact paths on the same grid",
    OURS,
)
def _what_one_step_leaves(trial: Trial) -> Finding:
    height = _epsilon_times(1, trial).height
    assert height
    measured, unbiased = _within_noise(height)
    return Finding(measured, not unbiased)


@_claim(
    "2.2.2",
    "Rectification has only a slight effect on σ.",
    "The mean change in realised volatility; slight means under 10%",
)
def _rectification(trial: Trial) -> Finding:
    found = cost(_bridge(), _PAPER_RULE, trial.n // 10, _STEPS, trial.seed, trial.tick)
    change = float(np.abs(found.change).mean())
    return Finding(f"{change:.1%}", change < 0.1)


@_claim(
    "2.2.3",
    "The floor must allow for M: the paper's can cut off far more than δ.",
    "Exact paths that cross it, for a = b = 0, M = 0.1, δ = 0.1%",
    OURS,
)
def _floor(trial: Trial) -> Finding:
    delta, n = 1e-3, 5 * trial.n
    floor = -math.sqrt(-math.log(delta) / 2)
    law = bv.condition(bv.Brownian(), start=0, end=0, maximum=0.1)
    crossed = float(np.mean(law.sample(n, 1, seed=trial.seed).minimum < floor))
    noise = ndtri(1 - FALSE_ALARM) * math.sqrt(delta / n)
    return Finding(f"{crossed:.2%}", crossed > delta + noise)


@_claim(
    "2.2.3",
    "Method 1 is much faster than Method 2.",
    "Time for 500 paths in our code; much means over 5 times",
)
def _faster(trial: Trial) -> Finding:
    law = _bridge()
    ratio = _seconds(law, _PAPER_RULE) / _seconds(law, "meander")
    return Finding(f"{ratio:.0f} times", ratio > 5)


@_claim(
    "2.2.3",
    "Both methods are linear in the number of steps.",
    "Time for 4 times the steps in our code; linear means under 8 times",
)
def _linear(trial: Trial) -> Finding:
    law = _bridge()
    first = _seconds(law, "meander", 4 * _STEPS) / _seconds(law, "meander")
    second = _seconds(law, _PAPER_RULE, 4 * _STEPS) / _seconds(law, _PAPER_RULE)
    return Finding(f"{first:.1f} and {second:.1f} times", max(first, second) < 8)


@_claim(
    "2.2.3",
    "On our lattice, the exact rule serves other diffusions.",
    "Its argmax in a double well, against its law",
    OURS,
)
def _other_diffusions(trial: Trial) -> Finding:
    wells = bv.Diffusion(0.7, lambda x: x - x**3)
    law = bv.condition(wells, start=-1, end=-1, maximum=0.8, horizon=4)
    return _argmax_fits(law, _EXACT_RULE, trial.n // 2, trial)


# Ornstein-Uhlenbeck


def _hitting_error(method: str, until: float = 2) -> float:
    """The largest error of a method's CDF, from 2 down to 1, for dX = −X dt + dW."""
    unit, t = bv.OrnsteinUhlenbeck(), np.linspace(until / 20, until, 20)
    with cautions():  # that Abel is beyond its reach
        found = unit.hitting_time(2, 1, method).cdf(t)
    return float(np.abs(found - unit.hitting_time(2, 1).cdf(t)).max())


@_claim(
    "3",
    "The block-by-block Volterra solution gives the hitting time (formulas corrected).",
    "Its CDF from 2 to 1, up to t = 2, against Laplace inversion; within 1e-4",
)
def _volterra(trial: Trial) -> Finding:
    error = _hitting_error("volterra")
    return Finding(f"{error:.0e}", error < 1e-4)


@_claim(
    "3",
    "The Abel approximation holds for short times.",
    "The same for Abel, up to t = 0.1; within 0.001",
)
def _abel_briefly(trial: Trial) -> Finding:
    error = _hitting_error("abel", 0.1)
    return Finding(f"{error:.0e}", error < 1e-3)


@_claim(
    "3",
    "Short times are all that Method 2 needs, so Abel will do.",
    "The same up to t = 2, since the weights span all remaining time; within 0.01",
)
def _abel(trial: Trial) -> Finding:
    error = _hitting_error("abel")
    return Finding(f"{error:.2f}", error < 0.01)


@_claim(
    "3",
    "An OU bridge's argmax density is a product of two hitting densities.",
    "That product's CDF against the lattice's; within 2e-4",
)
def _product_of_hitting_densities(trial: Trial) -> Finding:
    edges = np.linspace(0, 2, 401)
    t = (edges[1:] + edges[:-1]) / 2
    product = _OU.hitting_time(3, 5).pdf(t) * _OU.hitting_time(4, 5).pdf(2 - t)
    cdf = np.cumsum(product) / product.sum()
    error = float(np.abs(cdf - _bridge(_OU).time_of_maximum.cdf(edges[1:])).max())
    return Finding(f"{error:.0e}", error < 2e-4)


@_claim(
    "3",
    "Their implementations of Method 2 for OU are impractically slow.",
    "We do not have their code, and ours takes another route",
)
def _too_slow(trial: Trial) -> Finding:
    return Finding("–", None)


@_claim(
    "3",
    "On our lattice, Method 2 is quick for OU.",
    "Time for a path of 100 steps; quick means under 10 ms",
    OURS,
)
def _quick(trial: Trial) -> Finding:
    each = _seconds(_bridge(_OU), _EXACT_RULE) / 500
    return Finding(f"{1e6 * each:.0f} µs", each < 0.01)


@_claim(
    "4",
    "The exact rule serves an open-ended OU process.",
    "Its last value against its law",
    OURS,
)
def _open_ended(trial: Trial) -> Finding:
    return _value_fits(bv.condition(_OU, start=3, maximum=5, horizon=2), 2, _EXACT_RULE, 50, trial)


# Drift and geometric motion


@_claim(
    "5",
    "A bridge does not depend on its drift.",
    "Drifting paths that happen to end near b, against a driftless bridge's law at T/2",
)
def _bridges_forget_drift(trial: Trial) -> Finding:
    law = bv.condition(_DRIFTING, start=3, maximum=6, horizon=2)
    _, middles, ends = law.sample(30 * trial.n, 2, seed=trial.seed).values.T
    bridge = bv.condition(bv.Brownian(sigma=2), start=3, end=4, maximum=6, horizon=2)
    return _within_noise(from_theory(middles[np.abs(ends - 4) < 0.05], bridge.at(1)))


def printed_argmax_density(t: Array, c: float, horizon: float) -> Array:
    """The last density of the paper's section 5, for a drift of c per unit σ."""

    def side(t: Array, c: float) -> Array:
        return np.exp(-c * c * t / 2) / np.sqrt(2 * np.pi * t) + c * ndtr(c * np.sqrt(t))

    return 2 * side(t, c) * side(horizon - t, -c)


def _printed_density_fits(maximum: float | tuple[float, float], trial: Trial) -> Finding:
    edges = 2 * np.sin(np.linspace(0, np.pi / 2, 2001)) ** 2  # close where the density is infinite
    density = printed_argmax_density((edges[1:] + edges[:-1]) / 2, 0.5, 2)
    count = 100 * trial.n
    shares = (np.arange(count) + 0.5) / count
    quantiles = np.interp(shares, np.cumsum(density * np.diff(edges)), edges[1:])
    law = bv.condition(_DRIFTING, start=3, maximum=maximum, horizon=2)
    draws = law.sample(trial.n, 1, seed=trial.seed).time_of_maximum
    return _within_noise(from_sample(draws, quantiles))


@_claim(
    "5",
    "The printed argmax density fits paths whose maximum is drawn from its law.",
    "Their argmax against the printed formula",
)
def _as_the_text_says(trial: Trial) -> Finding:
    return _printed_density_fits((-math.inf, math.inf), trial)


@_claim(
    "5",
    "The printed argmax density fits paths whose maximum is 6, as the caption says.",
    "Their argmax against the printed formula",
)
def _as_the_caption_says(trial: Trial) -> Finding:
    return _printed_density_fits(6, trial)


@_claim(
    "5",
    "Method 2, with ε = 0.1, is unbiased for geometric paths.",
    "Figure 9's grid argmax at σ = 0.5, against that of exact paths on the same grid",
)
def _geometric_epsilon_rule(trial: Trial) -> Finding:
    stock = bv.GeometricBrownian.from_log_drift(sigma=0.5, log_drift=0.2)
    law = bv.condition(stock, start=3, maximum=6, horizon=2)
    return _argmax_fits(law, bv.Bayesian(epsilon=0.1), trial.n // 2, trial)


@_claim(
    "5",
    "A geometric bridge with maximum M is the exponential of a Brownian one with log M.",
    "Free geometric bridges that happen to peak near 6, against that law at T/2",
)
def _geometric_bridges(trial: Trial) -> Finding:
    stock = bv.GeometricBrownian.from_log_drift(sigma=2, log_drift=1)
    free = bv.condition(stock, start=3, end=4, horizon=2).sample(20 * trial.n, 2, seed=trial.seed)
    middles = np.log(free.values[np.abs(free.maximum - 6) < 0.1, 1])
    start, end, maximum = np.log([3, 4, 6])
    logs = bv.condition(bv.Brownian(sigma=2), start=start, end=end, maximum=maximum, horizon=2)
    return _within_noise(from_theory(middles, logs.at(1)))
