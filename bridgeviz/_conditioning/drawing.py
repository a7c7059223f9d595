"""Run a sampler over a grid, in blocks that fit the cache, on threads."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bridgeviz._checks import Array, reals, whole
from bridgeviz._conditioning.memory import check_memory
from bridgeviz._numerics import interrupt

MOST_VALUES = 250_000_000  # 2 GB of float64
MOST_STEPS = 10_000_000  # the grid's own arrays then take over 1 GB
_BLOCK = 2**17  # values: 1 MB, which stays in a core's cache
_PER_PATH = 9  # floats besides its values: its record, and its number and key once more
_PER_POINT = 16  # of the grid: the times, and a sampler's coefficients and noise
_PER_PIECE = 20  # of a path that is drawn again: its outline, knots, pieces and their extremes
_WORTH_A_THREAD = 8192  # values, which take longer to draw than a thread does to wake


def grid(steps: Any, times: Any, horizon: float) -> Array:
    if times is None:
        return np.linspace(
            0, horizon, whole("steps", 100 if steps is None else steps, 1, MOST_STEPS) + 1
        )
    if steps is not None:
        raise ValueError(f"steps={steps!r} and times are both given: give one")
    times = reals("times", times)
    if times.ndim != 1 or not 2 <= len(times) <= MOST_STEPS + 1:
        raise ValueError(f"times has shape {times.shape}: must list 2 to {MOST_STEPS + 1:,} times")
    if times[0] != 0 or not abs(times[-1] - horizon) <= 1e-12 * horizon:
        raise ValueError(
            f"times runs from {times[0]} to {times[-1]}: must run from 0 to the horizon, {horizon}"
        )
    times[-1] = horizon
    stalled = np.flatnonzero(~(np.diff(times / horizon) > 1e-100))
    if len(stalled):
        j = stalled[0]
        raise ValueError(f"times has {times[j + 1]} after {times[j]}: must be strictly increasing")
    return times


def check_size(n: int, points: int) -> None:
    if n * points > MOST_VALUES:
        raise ValueError(
            f"n={n:,} paths of {points:,} points is {n * points:,} values, and one call holds at "
            f"most {MOST_VALUES:,}: use law.chunks(...) for more"
        )
    floats = n * (points + _PER_PATH) + _PER_POINT * points
    check_memory(f"a sample of n={n:,} paths of {points:,} points", floats, "use law.chunks(...)")


def check_detail(n: int, points: int, workers: Any) -> None:
    """Each thread holds at least one path, with all that it takes to look into it."""
    threads = min(n, _threads(workers))
    floats = threads * points * _PER_PIECE
    check_memory(f"looking into paths of {points:,} points", floats, "use fewer steps or workers")


def _threads(workers: Any) -> int:
    return min(_cores() if workers is None else whole("workers", workers, 1), 4 * _cores())


def in_blocks(work: Callable[[slice], None], rows: int, points: int, workers: Any) -> None:
    """Call `work` on slices that cover the rows."""
    threads = _threads(workers)
    if rows == 0:
        return
    threads = min(threads, rows, 1 + rows * points // _WORTH_A_THREAD)
    count = min(rows, -(-rows * points // (_BLOCK * threads)) * threads)
    blocks = [slice(rows * k // count, rows * (k + 1) // count) for k in range(count)]
    if threads == 1:
        for block in blocks:
            interrupt.check()
            work(block)
        return
    queue = iter(blocks)

    def drain() -> None:
        try:
            for block in queue:
                interrupt.check()
                work(block)
        finally:
            blocks.clear()  # an error or Ctrl-C stops the other threads too

    others = [_pool(os.getpid()).submit(drain) for _ in range(threads - 1)]
    drain()
    for other in others:
        if not other.cancel():  # one that has not started has nothing left to do
            other.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Kept, as starting a thread costs a tenth of a small job. A forked process needs its own."""
    return ThreadPoolExecutor(4 * _cores(), "bridgeviz")


def _cores() -> int:
    """Those that this process may use: a container's quota can be far below the host's count."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(count or 1, cpu_quota())))


@cache
def cpu_quota(root: Path = Path("/sys/fs/cgroup")) -> float:
    """In cores, from either version of Linux's control groups."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = " ".join((root / name).read_text() for name in names).split()
            if int(quota) > 0:
                return int(quota) / int(period)
    return math.inf
