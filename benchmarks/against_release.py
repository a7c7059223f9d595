"""Samplers and laws against those of release 0.2.0 in the same run, on one thread."""

import subprocess
import sys
from contextlib import contextmanager

from common import ROOT, best, release, report

JOBS = {
    "exact": "sampling(10_000, workers=1)",
    "Method 2": "sampling(1000, workers=1, method=bv.Bayesian(levels=10_000, epsilon=0.2))",
    "Ornstein-Uhlenbeck": (
        "sampling(10_000, workers=1, process=bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5))"
    ),
    "a cubic drift": "sampling(30, workers=1, process=bv.Diffusion(1, lambda x: -(x - 4) ** 3))",
    "Ornstein-Uhlenbeck exit": (
        "(lambda: bv.condition(bv.OrnsteinUhlenbeck(1, 1.5, 3.5), start=3, end=4).exit(2.5, 4.5))"
    ),
}
# It runs the job each time that it is asked. With -c, its own folder's package comes first.
PROGRAM = """
import sys
import bridgeviz as bv
sys.path.append({benchmarks!r})
from common import sampling
for _ in sys.stdin:
    {job}()
    print(flush=True)
"""


@contextmanager
def waiting(job, folder):
    """A job that runs in a process of its own, with the copy of the package in a folder."""
    command = [sys.executable, "-c", PROGRAM.format(job=job, benchmarks=str(ROOT / "benchmarks"))]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as it:

        def run():
            it.stdin.write(b"\n")
            it.stdin.flush()
            if not it.stdout.readline():
                sys.exit(f"The job in {folder} failed")

        yield run


def main():
    with release("b40519b") as folder:
        for name, job in JOBS.items():
            with waiting(job, folder) as released, waiting(job, ROOT) as current:
                then, now = best(released, current, rounds=60)
            detail = f"{1e3 * now:.1f} ms, from {1e3 * then:.1f} ms"
            report(f"{name} / 0.2.0's", now / then, 1.1, detail)


if __name__ == "__main__":
    main()
