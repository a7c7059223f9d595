"""Method 2's tables: the weights u and v of all that follows a step, at each of its levels.

u is that of missing the wall from then on, and v that of touching it. They are kept as logs, at
every m-th level. The logs are smooth in the log of the time that is left, so over a long run of
steps they are polynomials through a few times at which the theory is asked.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bridgeviz._checks import Array, Indices, Mask
from bridgeviz._laws.theory import Theory
from bridgeviz._numerics import panels
from bridgeviz._numerics.integral import interpolation
from bridgeviz._samplers.floor import by_state, floor
from bridgeviz._samplers.outline import subdivided

MOST_ENTRIES = 5 * 10**6  # in each of two tables, which then take 80 MB together
_RIPPLE = 500  # in the theory's tolerance: a lattice's weights wobble so much from layer to layer
# Set by trial: test_bayesian.py holds levels that are so close to the exact law.
_OF_SPREAD, _OF_LAYER = 0.4, 0.05  # their widest spacing: in a step's deviation, and in 1/speed
_FEWEST = 32  # tabulated levels of a step
_LENIENCE = 20  # in logs: each such depth below the peak allows the tolerance once more


class Futures(NamedTuple):
    times: Array  # the user's, and inner ones where the potential needs shorter steps
    shown: Mask  # whether each time is the user's
    levels: int
    enough: int  # the fewest levels that leave the law undistorted
    spacing: float  # level i lies at (i + ½)·spacing
    speed: float
    strides: Indices  # m, for each step
    offsets: Indices  # where each step starts in `logs`
    logs: Array  # log u and log v


def tabulate(theory: Theory, grid: Array, delta: float, levels: int) -> Futures:
    spacing = floor(theory, delta) / levels
    breaks = theory.problem.breaks
    times, _ = subdivided(
        np.union1d(theory.problem.moment(0, grid[1:]), [0, *breaks]), theory.potential_steps
    )
    shown = np.isin(times, [0, *theory.problem.moment(0, grid[1:])])
    drawn = len(times) - 1 - (not theory.problem.open_ended)
    gap, left = np.diff(times)[:drawn], 1 - times[1 : drawn + 1]
    spread = np.sqrt(np.where(left > 0, gap * left / (gap + left), gap))
    widest = min(_OF_SPREAD * spread.min(initial=math.inf), _OF_LAYER / theory.speed)
    enough = math.ceil(levels * spacing / widest) if drawn else 0
    finest = np.minimum(spread, 2 / theory.speed)
    strides = np.clip(finest / (4 * spacing), 1, max(levels // _FEWEST, 1)).astype(np.int64)
    counts = 2 * -(-levels // (2 * strides)) + 1
    offsets = np.concatenate([[0], np.cumsum(counts)])
    if offsets[-1] > MOST_ENTRIES:
        raise ValueError(
            f"levels={levels} with {drawn:,} steps needs tables of {offsets[-1]:,} "
            f"entries, and the limit is {MOST_ENTRIES:,}: use fewer levels or steps, or the "
            "default method"
        )
    logs = np.empty((2, offsets[-1]))
    runs = np.flatnonzero(np.diff(strides, prepend=0, append=0))  # of steps with the same levels
    runs = np.union1d(runs, np.searchsorted(times, breaks))  # and with no corner among them
    for first, stop in pairwise(runs):
        r = (np.arange(counts[first]) * strides[first] + 0.5) * spacing
        run = logs[:, offsets[first] : offsets[stop]].reshape(2, stop - first, len(r))
        _future(theory, left[first:stop], r, run)
        ends = times[first + 1 : first + 2 if theory.problem.steady else stop + 1]
        run -= gap[first:stop, None] / 2 * theory.potential(r, ends[:, None])
    speed = float(theory.speed)
    return Futures(times, shown, levels, enough, spacing, speed, strides, offsets, logs)


def _future(theory: Theory, left: Array, r: Array, out: Array) -> None:
    """Write log u and log v into `out`, as [u or v, time, level]. `left` falls."""
    if len(left) <= 3 * panels.ORDER:
        out[:] = by_state(theory.to_end(0, left[:, None], r))
        return
    if left[0] < 4 * left[-1]:
        edges = np.log(left[[-1, 0]])
        logs = by_state(theory.to_end(0, np.exp(panels.nodes(edges)).T, r))
        if _smooth(logs, _RIPPLE * theory.tolerance):
            places = (np.log(left) - edges[0]) / (edges[1] - edges[0])
            out[:] = interpolation(places) @ logs
            return
    half = len(left) // 2
    _future(theory, left[:half], r, out[:, :half])
    _future(theory, left[half:], r, out[:, half:])


def _smooth(logs: Array, tolerance: float) -> bool:
    """Whether the last terms of each polynomial are small, beside 1 or beside a log's own depth."""
    if not np.isfinite(logs).all():
        return False
    errors = np.abs(panels.TO_LEGENDRE[-2:] @ logs).sum(axis=1)
    depths = (logs.max(axis=2, keepdims=True) - logs).min(axis=1)
    return bool(np.all(errors < tolerance * (1 + depths / _LENIENCE)))
