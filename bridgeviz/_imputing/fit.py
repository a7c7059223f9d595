"""Estimate a process from a table."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import exprel

from bridgeviz._checks import Array, UnsupportedError
from bridgeviz._imputing.intervals import Intervals, Moves, intervals_of, stamping_of
from bridgeviz._imputing.options import Duration
from bridgeviz._imputing.zone import Source, ZoneName, read_zoned
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck

Fitted = Brownian | GeometricBrownian | OrnsteinUhlenbeck
_FORGETS = 3  # κ × step, which leaves a correlation of 0.05
_NEIGHBOURS = 10  # on each side, for the local volatility of an interval with no range
_NEARLY_BROWNIAN = 0.5  # κ × step, beyond which a bar's range is too far from a Brownian one
_RANGE_VARIANCE = 0.331  # in σ⁴, of Rogers and Satchell's estimate (1991); that from a move has 2
_SLOWEST, _FASTEST = 1e-3, 8  # the κ sought: times the table's duration, and times a short step


def fit(
    table: Source,
    process: type = GeometricBrownian,
    *,
    span: Duration | None = None,
    unit: Duration = "1D",
    session: str | None = None,
    stamped: str | None = None,
    tz: ZoneName | None = None,
) -> Fitted:
    """The `Brownian`, `GeometricBrownian` or `OrnsteinUhlenbeck` process that suits a table.

    >>> import bridgeviz as bv
    >>> series = b"date,value\\n2024-01-15,1\\n2024-01-16,4\\n2024-01-17,3\\n2024-01-18,4"
    >>> bv.fit(series, bv.Brownian)
    Brownian(sigma=2.0, drift=1.0)

    table: what `read_series` returns, or anything that it reads.
    unit: the duration that counts as time 1 in the parameters, or "B" for a business day.
    span, session, stamped, tz: how long each interval lasts, as in `impute`.
    """
    stamping = stamping_of(span, session, stamped)
    return estimate(intervals_of(*read_zoned(table, tz), stamping, unit), process)


def estimate(intervals: Intervals, process: type) -> Fitted:
    if process is Diffusion:
        raise UnsupportedError("process=Diffusion: a drift function cannot be fitted")
    if not isinstance(process, type) or process not in _ESTIMATORS:
        raise TypeError(
            f"process={process!r}: must be the class Brownian, GeometricBrownian or "
            "OrnsteinUhlenbeck"
        )
    estimator = _ESTIMATORS[process]
    least = estimator.least_bars if intervals.has_extremes else estimator.least_moves
    if len(intervals) < least:
        name = process.__name__
        raise ValueError(f"the table has {len(intervals)} intervals: {name} needs {least}")
    if np.array_equal(intervals.lowest, intervals.highest):
        raise ValueError("the table's values never move, so sigma cannot be estimated")
    return estimator.process(intervals)


def forgetful(intervals: Intervals, process: type = OrnsteinUhlenbeck) -> Fitted:
    """As `estimate`, but values unrelated from row to row get a κ that forgets within a step.

    That κ is no estimate, but any large one fills a gap alike.
    """
    try:
        return estimate(intervals, process)
    except _NoMemoryError:
        kappa, values = _FORGETS / np.median(intervals.length), intervals.end
        return OrnsteinUhlenbeck(_root(2 * kappa * values.var(ddof=1)), kappa, values.mean())


def standard_errors(series: Intervals, fitted: Fitted) -> dict[str, float]:
    """Of each parameter, by Fisher's information in the moves of a single series."""
    return _ESTIMATORS[type(fitted)].errors(series, fitted)


def _brownian(intervals: Intervals, geometric: bool = False) -> Brownian:
    moves, length, freedom = intervals.moves(geometric), intervals.length, len(intervals) - 1
    drift = moves.end.sum() / length.sum()
    variance = np.sum((moves.end - drift * length) ** 2 / length) / max(freedom, 1)
    if variance <= 1e-20 * np.mean(moves.end**2 / length):  # it is only rounding
        variance = 0.0
    return Brownian(sigma=_root(_with_range(variance, freedom, moves, length)), drift=drift)


def _brownian_errors(series: Intervals, fitted: Any) -> dict[str, float]:
    sigma, freedom = fitted.sigma, len(series) - 1
    return {"sigma": sigma / (2 * freedom) ** 0.5, "drift": sigma / math.sqrt(series.length.sum())}


def _geometric(intervals: Intervals) -> GeometricBrownian:
    logs: Any = _brownian(intervals, geometric=True)
    return GeometricBrownian.from_log_drift(sigma=logs.sigma, log_drift=logs.drift)


def _geometric_errors(series: Intervals, fitted: Any) -> dict[str, float]:
    errors = _brownian_errors(series, fitted)
    return errors | {"drift": math.hypot(errors["drift"], fitted.sigma * errors["sigma"])}


def _reverting(intervals: Intervals) -> OrnsteinUhlenbeck:
    _, kappa, mu, variance = _best_reversion(intervals)
    if kappa * np.median(intervals.length) < _NEARLY_BROWNIAN:
        moves = intervals.moves(geometric=False)
        variance = _with_range(variance, len(intervals) - 2, moves, intervals.length)
    return OrnsteinUhlenbeck(sigma=_root(variance), kappa=kappa, mu=mu)


def _reverting_errors(series: Intervals, fitted: Any) -> dict[str, float]:
    """A normal move of mean m and variance v informs by ∇m ∇mᵀ/v + ½ ∇log v ∇log vᵀ.

    The gradients are in log σ, log κ and μ/σ, so that the table's units do not matter.
    """
    decay, away = fitted.kappa * series.length, (series.start - fitted.mu) / fitted.sigma
    zero, spread = np.zeros(len(series)), np.sqrt(series.length * exprel(-2 * decay))
    mean = np.array([zero, -away * decay * np.exp(-decay), -np.expm1(-decay)]) / spread
    variance = np.array([zero + 2, 1 / exprel(2 * decay) - 1, zero])
    errors = np.sqrt(np.diag(np.linalg.inv(mean @ mean.T + variance @ variance.T / 2)))
    errors *= fitted.sigma, fitted.kappa, fitted.sigma
    return dict(zip(("sigma", "kappa", "mu"), errors.tolist(), strict=True))


class _Estimator(NamedTuple):
    process: Callable[[Intervals], Fitted]
    errors: Callable[[Intervals, Any], dict[str, float]]
    least_moves: int
    least_bars: int


_ESTIMATORS = {
    Brownian: _Estimator(_brownian, _brownian_errors, 2, 1),
    GeometricBrownian: _Estimator(_geometric, _geometric_errors, 2, 1),
    OrnsteinUhlenbeck: _Estimator(_reverting, _reverting_errors, 4, 4),
}


def _root(variance: float) -> float:
    if not variance > 0:
        raise ValueError("the table's values lie on a smooth curve, so sigma cannot be estimated")
    return math.sqrt(variance)


def _with_range(variance: float, freedom: int, moves: Moves, length: Array) -> float:
    """Pool an estimate from the ends with one from the extremes, each by its precision.

    Whatever the drift, 2x(x − move) is exponential with mean σ²·length for either extreme x. Both
    together make Rogers and Satchell's estimate.
    """
    extremes = np.array([moves.high, moves.low])
    terms = 2 * extremes * (extremes - moves.end) / length
    known = (~np.isnan(terms)).sum(axis=0)
    precision = np.array([0, 1, 1 / _RANGE_VARIANCE])[known]
    ranged = precision @ (np.nansum(terms, axis=0) / np.maximum(known, 1))
    return float((variance * freedom / 2 + ranged) / (freedom / 2 + precision.sum()))


class _NoMemoryError(ValueError):
    """The likelihood rises with κ for ever."""


class _Reversion(NamedTuple):
    misfit: float  # −2 × the log-likelihood, but for a constant
    kappa: float
    mu: float
    variance: float


def _best_reversion(intervals: Intervals) -> _Reversion:
    """By the exact likelihood, in which μ and σ² have closed forms given κ."""
    centre, length = intervals.start.mean(), intervals.length
    start, end = intervals.start - centre, intervals.end - centre

    def given(log_kappa: float) -> _Reversion:
        kappa = math.exp(log_kappa)
        pull, spread = -np.expm1(-kappa * length), length * exprel(-2 * kappa * length)
        rest = end - start + pull * start
        mu = np.sum(pull * rest / spread) / np.sum(pull * pull / spread)
        variance = np.sum((rest - pull * mu) ** 2 / spread) / (len(intervals) - 2)
        misfit = np.log(max(variance, 1e-300) * spread).sum()
        return _Reversion(misfit, kappa, centre + mu, variance)

    grid = np.linspace(
        math.log(_SLOWEST / length.sum()), math.log(_FASTEST / np.quantile(length, 0.1)), 25
    )
    best = int(np.argmin([given(point).misfit for point in grid]))
    if best == 0:
        raise ValueError("the table shows no mean reversion: fit Brownian or GeometricBrownian")
    if best == len(grid) - 1:
        raise _NoMemoryError(
            "the table's values are unrelated from row to row, so kappa has no finite estimate"
        )
    around = grid[best - 1], grid[best + 1]
    return given(minimize_scalar(lambda x: given(x).misfit, bounds=around, method="bounded").x)


def local_sigma(intervals: Intervals, geometric: bool) -> Array:
    """σ for each interval: Garman and Klass's from its own range, or else from its neighbours."""
    move, high, low = intervals.moves(geometric)
    from_range = ((high - low) ** 2 / 2 - (2 * math.log(2) - 1) * move**2) / intervals.length
    extreme = np.where(np.isnan(high), low, high)
    from_extreme = (4 * extreme * (extreme - move) + move**2) / 3
    rough = np.where(np.isnan(extreme), move**2, from_extreme) / intervals.length
    rough = np.where(np.isnan(from_range), rough, from_range)
    window, inside = np.ones(2 * _NEIGHBOURS + 1), slice(_NEIGHBOURS, -_NEIGHBOURS)
    nearby = np.convolve(rough, window)[inside] / np.convolve(np.ones(len(rough)), window)[inside]
    nearby[nearby == 0] = rough.mean()
    return np.sqrt(np.where(np.isnan(from_range), nearby, from_range))
