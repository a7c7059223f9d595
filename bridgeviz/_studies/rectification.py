"""What rectification costs."""

from dataclasses import dataclass

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._conditioning.paths import Paths
from bridgeviz._studies.compare import Tick, collect, ignore


@dataclass(frozen=True)
class Cost:
    """One value a path."""

    miss: Array  # how far the grid's extremum was from the level
    attained: Array  # 1 if it came within ε, else 0
    before: Array  # realised volatility
    after: Array  # the same, once rectified

    @property
    def change(self) -> Array:
        return self.after / self.before - 1


def cost(law: Law, method: Bayesian, n: int, steps: int, seed: int, tick: Tick = ignore) -> Cost:
    """Of n paths of a law with one exact extremum."""

    def keep(paths: Paths) -> list[Array]:
        attained = paths.attained.astype(float)
        return [_miss(paths), attained, _volatility(paths), _volatility(paths.rectified())]

    return Cost(*collect(law, n, keep, tick, steps=steps, seed=seed, method=method))


def _miss(paths: Paths) -> Array:
    given = paths.law.given
    if "maximum" in given:
        return np.abs(paths.values.max(axis=1) - given["maximum"])
    return np.abs(paths.values.min(axis=1) - given["minimum"])


def _volatility(paths: Paths) -> Array:
    geometric = paths.law.process._frame(paths.law.start, 1.0).geometric
    moves = np.diff(np.log(paths.values) if geometric else paths.values)
    return np.sqrt((moves**2).sum(axis=1) / paths.law.horizon)
