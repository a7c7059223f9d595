"""What rectification costs."""

from dataclasses import dataclass

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._conditioning.paths import Paths
from bridgeviz._processes import GeometricBrownian
from bridgeviz._studies.compare import Tick, collect, ignore


@dataclass(frozen=True)
class Cost:
    """One value a path."""

    miss: Array  # how far the grid's extremum was from the level
    attained: Array
    before: Array  # realised volatility
    after: Array

    @property
    def change(self) -> Array:
        return self.after / self.before - 1


def cost(law: Law, method: Bayesian, n: int, steps: int, seed: int, tick: Tick = ignore) -> Cost:
    given = law._given
    name = given.names[0]

    def volatility(paths: Paths) -> Array:
        geometric = isinstance(given.process, GeometricBrownian)
        moves = np.diff(np.log(paths.values) if geometric else paths.values)
        return np.sqrt((moves**2).sum(axis=1) / given.horizon)

    def keep(paths: Paths) -> list:
        miss = np.abs(getattr(paths.values, name[:3])(axis=1) - getattr(given, name))
        return [miss, paths.attained, volatility(paths), volatility(paths.rectified())]

    return Cost(*collect(law, n, keep, tick, steps=steps, seed=seed, method=method))
