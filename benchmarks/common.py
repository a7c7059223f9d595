"""Timing and reporting. Every target is a ratio of two times taken in the same run."""

import io
import subprocess
import tempfile
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import bridgeviz as bv

ROOT = Path(__file__).resolve().parent.parent
GIVEN = {"start": 3, "end": 4, "maximum": 5, "horizon": 2}


def numpy_bridge():
    """The unit B: 10,000 unconditioned bridges of 100 steps."""
    walk = np.cumsum(np.random.default_rng(0).standard_normal((10_000, 100)), axis=1) * 0.02**0.5
    return 3 + walk - np.linspace(0.01, 1, 100) * (walk[:, -1:] - 1)


def best(*jobs, rounds=15):
    """The least time of each job, in seconds. They take turns, so they meet the same machine."""
    times = np.empty((rounds + 1, len(jobs)))
    for row in times:
        for k, job in enumerate(jobs):
            started = time.perf_counter()
            job()
            row[k] = time.perf_counter() - started
    return times[1:].min(axis=0)  # the first round compiles


def report(label, ratio, target, detail=""):
    verdict = "ok  " if ratio <= target else "MISS"
    print(f"{verdict} {label:52} {ratio:7.2f}  at most {target:<5} {detail}", flush=True)


def sampling(n, steps=100, process=None, given=None, **options):
    """A job that makes its law anew, so that no table is cached."""
    process, given = process or bv.Brownian(), GIVEN | (given or {})
    return lambda: bv.condition(process, **given).sample(n, steps, seed=0, **options)


@contextmanager
def release(commit="8a1c0ac"):
    """A folder with the package of a release, by default 0.1.0. It needs git's whole history."""
    archive = ["git", "archive", "--format=zip", commit, "bridgeviz"]
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(subprocess.check_output(archive, cwd=ROOT))).extractall(folder)
        yield folder
