"""Which sampler serves which request."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bridgeviz._checks import Array, UnsupportedError, positive, whole
from bridgeviz._conditioning.solution import Solution
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._numerics.noise import Keys, uniforms
from bridgeviz._samplers.base import Sampler
from bridgeviz._samplers.bayesian import bayesian
from bridgeviz._samplers.both import both
from bridgeviz._samplers.chain import chain
from bridgeviz._samplers.gaussian import gaussian
from bridgeviz._samplers.meander import meander
from bridgeviz._samplers.reflection import reflection


@dataclass(frozen=True, kw_only=True)
class Bayesian:
    """Method 2, Bayesian increments: each next point is drawn from a set of levels.

    delta: 0 < δ < 1, a bound on the chance that a conditioned path would pass the last level.
    levels: 2 ≤ L ≤ 10⁶, the number of levels.
    epsilon: None attains the extremum by the exact rule. A number above 0 is the paper's biased
        rule: the extremum counts as attained once a point is within ε of it, in the path's units.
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


def check_method(method: Any) -> None:
    rule = f'method={method!r}: must be None, "meander", "reflection" or Bayesian(...)'
    if not isinstance(method, Bayesian | str | None):
        raise TypeError(rule)
    if isinstance(method, str) and method not in ("meander", "reflection"):
        raise ValueError(rule)


def choose(solution: Solution, method: Method, times: Array) -> Sampler:
    problem = solution.problem
    if isinstance(method, Bayesian):
        if problem.walls != NEAR:
            raise UnsupportedError(
                "method=Bayesian needs exactly one extremum, given as a number; omit method"
            )
        tables = solution.tables(times.tobytes(), method.delta, method.levels)
        return bayesian(problem, tables, _band(solution, method))
    if method and not problem.brownian:
        raise UnsupportedError(
            f"method={method!r} is for Brownian and GeometricBrownian only; omit method"
        )
    if method == "reflection":
        if problem.end is not None or abs(problem.drift) > 1e-12 or problem.walls & FAR:
            raise UnsupportedError(
                "method='reflection' needs an open end, at most one extremum and no drift "
                "(for a geometric process, no drift of log X); omit method"
            )
        return reflection(solution.with_wall, times)
    if problem.walls & FAR and (problem.brownian or _too_narrow_to_pull(problem)):
        return both(problem, times, _ends(solution))
    if problem.brownian and (problem.walls or problem.heights or method):
        return meander(solution.with_wall, times)
    if solution.gaussian:
        return gaussian(problem, times)
    return chain(solution.lattice, times, _ends(solution))


def _too_narrow_to_pull(problem: Problem) -> bool:
    """Whether an Ornstein-Uhlenbeck bridge is a Brownian one to within the lattice's own error.

    A path crosses a strip of width w about 1/w² times, so a potential of slope V′ averages out: it
    moves any chance by at most 0.03·V′·w², here below 5e-5.
    """
    slope = problem.rate * (abs(problem.drift) + problem.rate * problem.width)
    linear_bridge = problem.field is None and problem.end is not None
    return linear_bridge and problem.width < 0.09 and slope * problem.width**2 < 1.6e-3


def _ends(solution: Solution) -> Callable[[Keys], Array]:
    """An open path is a bridge to an end drawn from its law."""
    end = solution.problem.end
    if end is not None:
        return lambda keys: np.full(len(keys), end)
    density = solution.value(1.0, 0.0)
    return lambda keys: density.ppf(uniforms(keys, 2))


def _band(solution: Solution, method: Bayesian) -> float | None:
    """ε in the unit coordinate."""
    frame = solution.frame
    if method.epsilon is None:
        return None
    offset = np.array([np.copysign(method.epsilon, frame.scale)])
    if frame.geometric:
        return max(float(replace(frame, origin=1.0).inward(1 + offset / frame.origin)[0]), 1e-300)
    return max(float(offset[0]) / frame.scale, 1e-300)
