"""The first sample with no compiled code, against release 0.1.0 in the same run.

Each job is a new process with an empty cache, and the least of three counts.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, release, report

# Each job's process, and what it knows besides the ends and the maximum.
JOBS = {
    "Brownian": "bv.Brownian()",
    "both extrema": "bv.Brownian(), minimum=2.5",
    "Ornstein-Uhlenbeck": "bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)",
}
PROGRAM = """
import time
import bridgeviz as bv
bv.condition({job}, start=3, end=4, maximum=5, horizon=2).sample(30, 100, seed=0, workers=1)
print(time.process_time())
"""


def seconds(job, folder):
    """Processor time, imports included, for the copy of the package in a folder."""
    with tempfile.TemporaryDirectory() as cache:
        settings = {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM.format(job=job)],  # -c imports from its folder first
            cwd=folder,
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
        if done.returncode or not any(Path(cache).rglob("*.nbc")):
            sys.exit(f"The job in {folder} failed, or compiled nothing:\n{done.stderr}")
    return float(done.stdout)


def main():
    with release() as folder:
        for name, job in JOBS.items():
            runs = [(seconds(job, folder), seconds(job, ROOT)) for _ in range(3)]
            then, now = map(min, zip(*runs, strict=True))
            detail = f"{now:.1f} s, from {then:.1f} s"
            report(f"first sample, {name} / 0.1.0's", now / then, 0.75, detail)


if __name__ == "__main__":
    main()
