"""Where the ε rule's two errors cancel, and what is left there, as docs/paper.md has it."""

import math

import numpy as np

import bridgeviz as bv
from bridgeviz._studies.compare import from_sample

PATHS, EXACT = 20_000, 80_000
SHARES = 0.5, 0.7, 0.85, 1, 1.2, 1.4, 2  # of σ√(T/N)
CASES = (25, 1, 5), (100, 1, 5), (400, 1, 5), (100, 2, 5), (100, 1, 4.3)  # N, σ and M


def tops(law, n, **options):
    """The place and the height of each path's highest point."""
    found = law.map_chunks(lambda p: [p.values.argmax(axis=1), p.values.max(axis=1)], n, **options)
    return np.hstack(found)


def main():
    errors = "error in time at ½, 1 and 2 times it | error in height at it"
    print(f"| N | σ | M | σ√(T/N) | best share of it | {errors} |")
    print("|---" * 7 + "|")
    for steps, sigma, peak in CASES:
        law = bv.condition(bv.Brownian(sigma), start=3, end=4, maximum=peak, horizon=2)
        exact, move = tops(law, EXACT, steps=steps, seed=1), sigma * math.sqrt(2 / steps)
        time, height = {}, {}
        for share in SHARES:
            method = bv.Bayesian(levels=10_000, epsilon=share * move)
            found = tops(law, PATHS, steps=steps, seed=0, method=method)
            time[share], height[share] = (from_sample(found[k], exact[k]).value for k in (0, 1))
        times = ", ".join(f"{time[share]:.3f}" for share in (0.5, 1, 2))
        best = min(time, key=time.get)
        print(f"| {steps} | {sigma} | {peak} | {move:.2g} | {best} | {times} | {height[1]:.2f} |")


if __name__ == "__main__":
    main()
