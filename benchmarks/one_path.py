"""What it costs to look between the grid's points: 10,000 paths of 100 steps, on one thread."""

import numpy as np
from common import GIVEN, best, numpy_bridge, report

import bridgeviz as bv

QUESTIONS = {  # and the target, in B
    "highs and lows": (lambda paths: paths.highs, 30),
    "exit": (lambda paths: paths.exit(2.5, 4.5), 60),
    "drawdown": (lambda paths: paths.drawdown(), 60),
    "values at 10 times": (lambda paths: paths.at(np.arange(0.111, 2, 0.2)), 60),
}


def main():
    for label, given in ("given a maximum", GIVEN), ("open", {"start": 3, "horizon": 2}):
        paths = bv.condition(bv.Brownian(), **given).sample(10_000, 100, seed=0, workers=1)
        for name, (ask, target) in QUESTIONS.items():
            # A copy, as highs are kept once they are drawn.
            unit, taken = best(numpy_bridge, lambda: ask(paths[:]), rounds=3)  # noqa: B023
            report(f"{name}, {label}, in B", taken / unit, target, f"{1000 * taken:.0f} ms")


if __name__ == "__main__":
    main()
