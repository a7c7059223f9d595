"""Which sampler serves which request."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bridgeviz._checks import Array, UnsupportedError, positive, whole
from bridgeviz._conditioning.solution import Solution
from bridgeviz._laws.brownian import BrownianTheory
from bridgeviz._laws.frame import Frame
from bridgeviz._laws.lattice.sweep import Lattice
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._samplers.bayesian import Increments
from bridgeviz._samplers.bridges import Bridges
from bridgeviz._samplers.chain import Chain
from bridgeviz._samplers.futures import Futures, tabulate
from bridgeviz._samplers.gaussian import Gaussian
from bridgeviz._samplers.meander import Meanders
from bridgeviz._samplers.outline import Sampler
from bridgeviz._samplers.reflection import Reflection

_NARROW = 0.09  # in σ√T: a wider corridor takes under 2,000 steps, so the lattice serves it
_PULL, _UNSEEN = 0.03, 5e-5  # of `_too_narrow_to_pull`: its measured factor, and a lattice's error


@dataclass(frozen=True, kw_only=True)
class Bayesian:
    """Method 2, Bayesian increments: each next point is drawn from a set of levels.

    delta: 0 < δ < 1, a bound on the chance that a conditioned path would pass the last level.
    levels: 2 ≤ L ≤ 10⁶, the number of levels.
    epsilon: None attains the extremum by the exact rule. A number above 0 is the paper's biased
        rule: the extremum counts as attained once a point is within ε of it, in the path's units.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> exact = law.sample(200, seed=0, method=bv.Bayesian())
    >>> biased = law.sample(200, seed=0, method=bv.Bayesian(epsilon=0.02))
    >>> bool(exact.attained.all()), bool(biased.attained.all())
    (True, False)
    """

    delta: float = 1e-3
    levels: int = 1000
    epsilon: float | None = None

    def __post_init__(self) -> None:
        if positive("delta", self.delta) >= 1:
            raise ValueError(f"delta={self.delta}: must be below 1")
        epsilon = None if self.epsilon is None else positive("epsilon", self.epsilon)
        levels = whole("levels", self.levels, 2, 10**6)
        vars(self).update(delta=float(self.delta), levels=levels, epsilon=epsilon)


Method = Bayesian | str | None


def on_grid(method: Method) -> bool:
    """Whether a method's paths have no extremum but their grid's."""
    return isinstance(method, Bayesian) and method.epsilon is not None


def check_method(method: Any) -> None:
    rule = f'method={method!r}: must be None, "meander", "reflection" or Bayesian(...)'
    if not isinstance(method, Bayesian | str | None):
        raise TypeError(rule)
    if isinstance(method, str) and method not in ("meander", "reflection"):
        raise ValueError(rule)


class Samplers:
    """The samplers of one law. The last is kept, so that chunks share its tables."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._last: tuple[Method, Array, Sampler] | None = None
        self._tables: tuple[tuple[bytes, float, int], Futures] | None = None

    def check(self, method: Method) -> None:
        """Refuse a method that cannot serve this law. Nothing is solved for that."""
        check_method(method)
        problem = self._solution.problem
        if isinstance(method, Bayesian) and not (problem.simple and problem.exact(NEAR)):
            raise UnsupportedError(
                "method=Bayesian needs exactly one extremum, given as a number, no moving level, "
                "and no known point but the ends; omit method"
            )
        if isinstance(method, str) and not problem.brownian:
            plain = self._solution.given.process._reversion == 0
            raise UnsupportedError(
                f"method={method!r} is for Brownian and GeometricBrownian only"
                f"{', with no moving level and a constant drift/sigma²' * plain}; omit method"
            )
        if method == "reflection" and not (
            problem.simple and problem.open_ended and abs(problem.drift) <= 1e-12
        ):
            raise UnsupportedError(
                "method='reflection' needs an open end, no other known point, at most one "
                "extremum and no drift (of log X, for a geometric process); omit method"
            )

    def get(self, method: Method, times: Array) -> Sampler:
        self.check(method)
        last = self._last
        if last is None or last[0] != method or not np.array_equal(last[1], times):
            last = self._last = method, times, self._choose(method, times)
        return last[2]

    def _choose(self, method: Method, times: Array) -> Sampler:
        solution, problem = self._solution, self._solution.problem
        if isinstance(method, Bayesian):
            return self._bayesian(method, times)
        if method == "reflection":
            return Reflection(problem, times)
        wanted = method or getattr(solution.given, solution.given.names[NEAR]) is not None
        if wanted and problem.brownian and problem.simple:
            return Meanders(problem, times)
        if problem.gaussian:
            return Gaussian(problem, times)
        if _too_narrow_to_pull(problem):
            return Bridges(BrownianTheory(replace(problem, drift=0.0, rate=0.0)), times)
        theory = solution.theory
        return Chain(theory, times) if isinstance(theory, Lattice) else Bridges(theory, times)

    def _bayesian(self, method: Bayesian, times: Array) -> Sampler:
        """The last tables are kept, since both rules and every ε share them."""
        solution, problem = self._solution, self._solution.problem
        key, kept = (times.tobytes(), method.delta, method.levels), self._tables
        if kept is None or kept[0] != key:
            kept = self._tables = key, tabulate(solution.theory, times, method.delta, method.levels)
        epsilon = None if method.epsilon is None else _distance(solution.frame, method.epsilon)
        return Increments(problem, kept[1], epsilon)


def _too_narrow_to_pull(problem: Problem) -> bool:
    """Whether an Ornstein-Uhlenbeck bridge is a Brownian one to within the lattice's own error.

    A path crosses a strip of width w about 1/w² times, so a potential of slope V′ averages out: it
    moves any chance by at most _PULL·V′·w².
    """
    width = problem.sides[FAR].outer - problem.sides[NEAR].outer
    if problem.field or not problem.steady or problem.open_ended or width >= _NARROW:
        return False
    return problem.rate * (abs(problem.drift) + problem.rate * width) * width**2 < _UNSEEN / _PULL


def _distance(frame: Frame, epsilon: float) -> float:
    """ε in the unit coordinate."""
    offset = np.array([np.copysign(epsilon, frame.scale)])
    if frame.geometric:
        return max(float(replace(frame, origin=1.0).inward(1 + offset / frame.origin)[0]), 1e-300)
    if frame.linear:
        return max(float(offset[0]) / frame.scale, 1e-300)
    return max(float(frame.inward(frame.origin + offset)[0]), 1e-300)
