"""Time is linear in paths and steps up to 10⁸ points, and memory stays near the output's size."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from common import GIVEN, best, report, sampling

import bridgeviz as bv


def growth(n, steps, chunked):
    """How many bytes a job adds to the peak memory of a fresh process, on Linux."""
    law = bv.condition(bv.Brownian(), **GIVEN)
    law.sample(1000)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if chunked:
        law.map_chunks(len, n, steps=steps)
    else:
        law.sample(n, steps)
    return 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)


def main():
    # Memory comes first: a child process inherits its parent's peak.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for n, steps in (10**6, 100), (10, 10**7):
            ratio = pool.submit(growth, n, steps, False).result() / (8 * n * (steps + 1))
            report(f"peak memory / output, {n:,} × {steps:,}", ratio, 1.3)
        few, many = (pool.submit(growth, n, 100, True).result() for n in (10**6, 10**7))
        report("peak memory in chunks, 10⁹ / 10⁸ points", many / few, 1.3, f"{many / 1e6:.0f} MB")
    for label, small, large in (
        ("paths", sampling(10**5, 100), sampling(10**6, 100)),
        ("steps", sampling(1000, 10**4), sampling(1000, 10**5)),
    ):
        short, long = best(small, large, rounds=3)
        report(f"time for 10 times the {label}, to 10⁸ points", long / short, 13, f"{long:.2f} s")


if __name__ == "__main__":
    main()
