"""The paper's claims, each put to a test whose outcome decides its verdict."""

import math
import time
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from bridgeviz._checks import AccuracyWarning, Array
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck
from bridgeviz._studies.compare import Distance, from_sample, from_theory, timing
from bridgeviz._studies.rectification import cost

FALSE_ALARM = 1e-3  # of each statistical test
_BRIDGE: dict[str, Any] = {"start": 3, "end": 4, "maximum": 5, "horizon": 2}
_PAPER = Bayesian(delta=1e-3, levels=10_000, epsilon=0.2)
_EXACT = Bayesian(delta=1e-5, levels=4000)


class Claim(NamedTuple):
    section: str
    claim: str
    test: str
    figure: str
    holds: bool


def _ks(found: Distance) -> tuple[str, bool]:
    limit = found.limit(FALSE_ALARM)
    return f"KS {found.value:.3f}; limit {limit:.3f}", found.value < limit


def _seconds(law: Law, n: int, steps: int, method: Any = None) -> float:
    def once() -> float:
        started = time.perf_counter()
        law.sample(n, steps, seed=0, method=method, workers=1)
        return time.perf_counter() - started

    return min(once() for _ in range(3))


def claims(n: int = 10_000, seed: int = 0) -> list[Claim]:
    return [*_brownian(n, seed), *_ornstein_uhlenbeck(n, seed), *_drift(n, seed)]


def _brownian(n: int, seed: int) -> Iterator[Claim]:
    law = condition(Brownian(), start=0, maximum=1)
    ends = law.sample(n, 10, seed=seed, method="reflection").values[:, -1]
    yield Claim(
        "1",
        "Reflecting a bridge gives an unbiased open path with maximum M.",
        "The last value against its law",
        *_ks(from_theory(ends, law.at(1))),
    )
    law = condition(Brownian(), **_BRIDGE)
    middles = law.sample(n, 100, seed=seed, method="meander").values[:, 50]
    yield Claim(
        "2.1",
        "Method 1 is unbiased.",
        "The value at T/2 against its law",
        *_ks(from_theory(middles, law.at(1))),
    )
    yield Claim(
        "2.2",
        "Method 2, attaining M within ε = 0.2, is unbiased.",
        "The grid's argmax against that of exact paths on the same grid",
        *_ks(timing(law, "maximum", _PAPER, n, 100, seed).distance),
    )
    yield Claim(
        "2.2",
        "Bayesian increments are unbiased.*",
        "The true argmax against its law",
        *_ks(timing(law, "maximum", _EXACT, n, 100, seed).distance),
    )
    change = float(np.mean(np.abs(cost(law, _PAPER, n // 10, 100, seed).change)))
    yield Claim(
        "2.2.2",
        "Rectification has only a slight effect on σ.",
        "The mean change in realised volatility; slight means under 10%",
        f"{change:.1%}",
        change < 0.1,
    )
    lows = condition(Brownian(), start=0, end=0, maximum=0.1).sample(5 * n, 1, seed=seed).minimum
    crossed = float(np.mean(lows < -math.sqrt(-math.log(1e-3) / 2)))
    yield Claim(
        "2.2.3",
        "A floor set without the maximum cuts off a share δ of paths at most.",
        "Exact paths that cross it, for a = b = 0, M = 0.1, δ = 0.1%",
        f"{crossed:.2%}",
        crossed < 1e-3 + 3.1 * math.sqrt(1e-3 / len(lows)),
    )
    first, second = ([_seconds(law, 500, steps, m) for steps in (100, 400)] for m in (None, _PAPER))
    yield Claim(
        "2.2.3",
        "Method 1 is much faster than Method 2.",
        "Time for 500 paths; much means over 5 times",
        f"{second[0] / first[0]:.0f} times",
        second[0] > 5 * first[0],
    )
    growth = first[1] / first[0], second[1] / second[0]
    yield Claim(
        "2.2.3",
        "Both methods are linear in the number of steps.",
        "Time for 4 times the steps; linear means under 8 times",
        f"{growth[0]:.1f} and {growth[1]:.1f} times",
        max(growth) < 8,
    )
    law = condition(Diffusion(0.7, lambda x: x - x**3), start=-1, end=-1, maximum=0.8, horizon=4)
    yield Claim(
        "2.2.3",
        "Method 2 generalises to other diffusions.*",
        "The exact rule's argmax in a double well, against its law",
        *_ks(timing(law, "maximum", _EXACT, n // 2, 100, seed).distance),
    )


def _ornstein_uhlenbeck(n: int, seed: int) -> Iterator[Claim]:
    unit, t = OrnsteinUhlenbeck(), np.linspace(0.1, 2, 20)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        exact, volterra, abel = (
            unit.hitting_time(2, 1, m).cdf(t) for m in ("auto", "volterra", "abel")
        )
    error = float(np.abs(volterra - exact).max())
    yield Claim(
        "3",
        "The block-by-block Volterra solution gives the hitting time (formulas corrected).",
        "Its CDF from 2 to 1, up to t = 2, against Laplace inversion; within 1e-4",
        f"{error:.0e}",
        error < 1e-4,
    )
    error = float(np.abs(abel - exact).max())
    yield Claim(
        "3",
        "The Abel approximation will do.",
        "The same for Abel, since the weights span all remaining time; within 0.01",
        f"{error:.2f}",
        error < 0.01,
    )
    process = OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)
    law, t = condition(process, **_BRIDGE), (np.arange(400) + 0.5) / 200
    product = process.hitting_time(3, 5).pdf(t) * process.hitting_time(4, 5).pdf(2 - t)
    error = float(
        np.abs(np.cumsum(product) / product.sum() - law.time_of_maximum.cdf(t + 1 / 400)).max()
    )
    yield Claim(
        "3",
        "An OU bridge's argmax density is a product of two hitting densities.",
        "That product's CDF against the lattice's; within 2e-4",
        f"{error:.0e}",
        error < 2e-4,
    )
    found = timing(law, "maximum", _EXACT, n, 100, seed)
    yield Claim(
        "3",
        "Method 2 is impractically slow for OU (a lattice cures that).*",
        "Time for a path of 100 steps; impractical means over a second",
        f"{1e6 * found.seconds / n:.0f} µs",
        found.seconds > n,
    )
    law = condition(process, start=3, maximum=5, horizon=2)
    ends = law.sample(n, 50, seed=seed, method=_EXACT).values[:, -1]
    yield Claim(
        "4",
        "The same algorithm serves an open-ended OU process.*",
        "The exact rule's last value against its law",
        *_ks(from_theory(ends, law.at(2))),
    )


def _drift(n: int, seed: int) -> Iterator[Claim]:
    process = Brownian(sigma=2, drift=1)
    paths = condition(process, start=3, maximum=6, horizon=2).sample(30 * n, 2, seed=seed)
    middles = paths.values[np.abs(paths.values[:, -1] - 4) < 0.05, 1]
    bridge = condition(Brownian(sigma=2), start=3, end=4, maximum=6, horizon=2)
    yield Claim(
        "5",
        "A bridge does not depend on its drift.",
        "Drifting paths that happen to end near b, against a driftless bridge's law at T/2",
        *_ks(from_theory(middles, bridge.at(1))),
    )
    edges = 2 * np.sin(np.linspace(0, np.pi / 2, 2001)) ** 2
    cdf = np.cumsum(printed_argmax_density((edges[1:] + edges[:-1]) / 2, 0.5, 2) * np.diff(edges))
    quantiles = np.interp((np.arange(100 * n) + 0.5) / (100 * n), cdf, edges[1:])
    for maximum, words in (
        ((-math.inf, math.inf), "drawn from its law"),
        (6, "6, as the caption says"),
    ):
        drawn = condition(process, start=3, maximum=maximum, horizon=2).sample(n, 1, seed=seed)
        yield Claim(
            "5",
            f"The printed argmax density fits paths whose maximum is {words}.",
            "Their argmax against the printed formula",
            *_ks(from_sample(drawn.time_of_maximum, quantiles)),
        )
    law = condition(GeometricBrownian.from_log_drift(0.5, 0.2), start=3, maximum=6, horizon=2)
    yield Claim(
        "5",
        "Geometric paths with ε = 0.1 behave as expected.",
        "Figure 9's grid argmax at σ = 0.5, against that of exact paths on the same grid",
        *_ks(timing(law, "maximum", Bayesian(epsilon=0.1), n // 2, 100, seed).distance),
    )
    geometric = GeometricBrownian.from_log_drift(sigma=2, log_drift=1)
    free = condition(geometric, start=3, end=4, horizon=2).sample(20 * n, 2, seed=seed)
    middles = np.log(free.values[np.abs(free.maximum - 6) < 0.1, 1])
    logs = condition(
        Brownian(sigma=2), start=math.log(3), end=math.log(4), maximum=math.log(6), horizon=2
    )
    yield Claim(
        "5",
        "A geometric bridge with maximum M is the exponential of a Brownian one with log M.",
        "Free geometric bridges that happen to peak near 6, against that law at T/2",
        *_ks(from_theory(middles, logs.at(1))),
    )


def printed_argmax_density(t: Array, c: float, horizon: float) -> Array:
    """The last density of the paper's section 5, for a drift of c per unit σ."""

    def side(t: Array, c: float) -> Array:
        return np.exp(-c * c * t / 2) / np.sqrt(2 * np.pi * t) + c * ndtr(c * np.sqrt(t))

    return 2 * side(t, c) * side(horizon - t, -c)
