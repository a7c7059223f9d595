"""The samplers' own error, where they are not exact: the largest gap from the theory's CDFs.

With so many paths, an exact sampler stays under the printed noise 99 times in 100.
"""

import sys
from math import inf

import numpy as np
from common import GIVEN, report

import bridgeviz as bv

PATHS = int(sys.argv[1]) if len(sys.argv) > 1 else 4_000_000
SHARES = np.arange(1, 100) / 100

OU = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)
SEASONAL = bv.OrnsteinUhlenbeck(kappa=3, mu=bv.Curve(lambda t: np.sin(2 * np.pi * t)))
CIR = bv.Diffusion(lambda x: 1.2 * np.sqrt(x), lambda x: 3 - x)
FUNNEL = {"below": bv.Curve({0: 1.5, 1: 0.6, 2: 1.2}), "above": bv.Curve({0: -1, 2: -0.2})}
LAWS = {  # and what is compared, besides the value at a third of the horizon
    "Ornstein-Uhlenbeck": (bv.condition(OU, **GIVEN), "time_of_maximum"),
    "its corridor": (
        bv.condition(OU, start=3, maximum=(-inf, 4.5), minimum=(2.5, inf), horizon=2),
        "maximum",
    ),
    "a double well": (
        bv.condition(bv.Diffusion(0.7, lambda x: x - x**3), start=-1, maximum=0.8, horizon=4),
        "time_of_maximum",
    ),
    "a seasonal mean": (
        bv.condition(SEASONAL, start=0, end=0.2, maximum=1.3, horizon=1.5),
        "time_of_maximum",
    ),
    "CIR": (bv.condition(CIR, start=1.7, end=0.5, maximum=2.6), "time_of_maximum"),
    "a funnel": (bv.condition(bv.Brownian(), start=0, end=0.5, horizon=2, **FUNNEL), "maximum"),
}


def errors(law, other):
    marks = law.at(law.horizon / 3).ppf(SHARES), getattr(law, other).ppf(SHARES)

    def counts(paths):
        draws = paths.values[:, 1], getattr(paths, other)
        return [np.searchsorted(np.sort(x), at) for x, at in zip(draws, marks, strict=True)]

    below = np.sum(law.map_chunks(counts, PATHS, steps=3, seed=0), axis=0) / PATHS
    return np.abs(below - SHARES).max(axis=1)


def main():
    noise = f"noise {1e3 * 1.63 / PATHS**0.5:.2f}"
    for name, (law, other) in LAWS.items():
        for what, error in zip(("a value", other), errors(law, other), strict=True):
            report(f"{name}, {what}, in thousandths", 1e3 * error, 1, noise)


if __name__ == "__main__":
    main()
