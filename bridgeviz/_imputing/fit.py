"""Estimate a process from a table."""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import exprel

from bridgeviz._checks import Array, UnsupportedError
from bridgeviz._imputing.intervals import Intervals, intervals
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck

Fitted = Brownian | GeometricBrownian | OrnsteinUhlenbeck
_NEIGHBOURS = 10  # on each side, for the local volatility of an interval with no range


def fit(
    table: Any, process: type = GeometricBrownian, *, span: Any = None, unit: Any = "1D"
) -> Fitted:
    """The `Brownian`, `GeometricBrownian` or `OrnsteinUhlenbeck` process that suits a table.

    table: what `read_series` returns, or anything that it reads.
    span: how long a bar lasts; by default the commonest spacing of the rows.
    unit: the duration that counts as time 1 in the parameters.
    """
    return estimate(intervals(table, span, unit), process)


def estimate(found: Intervals, process: type) -> Fitted:
    if process is Diffusion:
        raise UnsupportedError("process=Diffusion: a drift function cannot be fitted")
    if not any(process is kind for kind in Fitted.__args__):
        raise TypeError(
            f"process={process!r}: must be the class Brownian, GeometricBrownian or "
            "OrnsteinUhlenbeck"
        )
    least = 4 if process is OrnsteinUhlenbeck else 1 if found.has_extremes else 2
    if len(found) < least:
        raise ValueError(f"the table has {len(found)} intervals: {process.__name__} needs {least}")
    move, high, low = found.moves(process is GeometricBrownian)
    length, count = found.length, len(found)
    if not np.nan_to_num([move, high, low]).any():
        raise ValueError("the table's values never move, so sigma cannot be estimated")
    if process is OrnsteinUhlenbeck:
        kappa, mu, variance = _reverting(found)
        if kappa * np.median(length) < 0.5:  # else a bar's inside is too far from Brownian
            variance = _with_range(variance, count - 2, move, high, low, length)
        return OrnsteinUhlenbeck(sigma=_root(variance), kappa=kappa, mu=mu)
    drift = move.sum() / length.sum()
    variance = np.sum((move - drift * length) ** 2 / length) / max(count - 1, 1)
    variance *= variance > 1e-20 * np.mean(move**2 / length)  # else it is only rounding
    sigma = _root(_with_range(variance, count - 1, move, high, low, length))
    if process is Brownian:
        return Brownian(sigma=sigma, drift=drift)
    return GeometricBrownian.from_log_drift(sigma=sigma, log_drift=drift)


def _root(variance: float) -> float:
    if not variance > 0:
        raise ValueError("the table's values lie on a smooth curve, so sigma cannot be estimated")
    return math.sqrt(variance)


def _with_range(
    variance: float, freedom: int, move: Array, high: Array, low: Array, length: Array
) -> float:
    """Pool an estimate from the ends with one from the extremes, each by its precision.

    Whatever the drift, 2x(x − move) is exponential with mean σ²·length for either extreme x. Both
    together make Rogers and Satchell's estimate, with variance 0.331σ⁴ against 2σ⁴ for a move.
    """
    terms = 2 * np.array([high * (high - move), low * (low - move)]) / length
    known = (~np.isnan(terms)).sum(axis=0)
    precision = np.array([0, 1, 1 / 0.331])[known]
    ranged = precision @ (np.nansum(terms, axis=0) / np.maximum(known, 1))
    return float((variance * freedom / 2 + ranged) / (freedom / 2 + precision.sum()))


def _reverting(found: Intervals) -> tuple[float, float, float]:
    """κ, μ and σ² by the exact likelihood, in which the last two have closed forms given κ."""
    centre, length = found.start.mean(), found.length
    start, end = found.start - centre, found.end - centre

    def profile(log_kappa: float) -> tuple[float, float, float]:
        decay = -math.exp(log_kappa) * length
        pull, spread = -np.expm1(decay), length * exprel(2 * decay)
        rest = end - start + pull * start
        mu = np.sum(pull * rest / spread) / np.sum(pull * pull / spread)
        variance = np.sum((rest - pull * mu) ** 2 / spread) / (len(found) - 2)
        return np.log(max(variance, 1e-300) * spread).sum(), centre + mu, variance

    grid = np.linspace(math.log(1e-3 / length.sum()), math.log(8 / np.quantile(length, 0.1)), 25)
    best = int(np.argmin([profile(point)[0] for point in grid]))
    if best == 0:
        raise ValueError("the table shows no mean reversion: fit Brownian or GeometricBrownian")
    if best == len(grid) - 1:
        raise ValueError(
            "the table's values are unrelated from row to row, so kappa has no finite estimate"
        )
    bounds = grid[best - 1], grid[best + 1]
    log_kappa = minimize_scalar(lambda point: profile(point)[0], bounds=bounds, method="bounded").x
    return math.exp(log_kappa), *profile(log_kappa)[1:]


def local_sigma(found: Intervals, geometric: bool) -> Array:
    """σ for each interval: Garman and Klass's from its own range, or else from its neighbours."""
    move, high, low = found.moves(geometric)
    own = ((high - low) ** 2 / 2 - (2 * math.log(2) - 1) * move**2) / found.length
    one = np.where(np.isnan(high), low, high)
    rough = np.where(np.isnan(one), move**2, (4 * one * (one - move) + move**2) / 3) / found.length
    rough = np.where(np.isnan(own), rough, own)
    window, inside = np.ones(2 * _NEIGHBOURS + 1), slice(_NEIGHBOURS, -_NEIGHBOURS)
    nearby = np.convolve(rough, window)[inside] / np.convolve(np.ones(len(rough)), window)[inside]
    return np.sqrt(np.where(np.isnan(own), np.where(nearby > 0, nearby, rough.mean()), own))
