"""Argument checks. Each error names the argument, its value and the rule."""

import dataclasses
import math
import numbers
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Seed = int | np.random.Generator | np.random.SeedSequence | None


class UnsupportedError(ValueError):
    """The request makes sense, but no method here can meet it without bias.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.OrnsteinUhlenbeck(), start=0, maximum=1)
    >>> try:
    ...     law.sample(method="meander")
    ... except bv.UnsupportedError as error:
    ...     print(error)
    method='meander' is for Brownian and GeometricBrownian only; omit method
    """


class ConflictError(ValueError):
    """Two facts that no path can meet together. `facts` names the two arguments.

    >>> import bridgeviz as bv
    >>> try:
    ...     bv.condition(bv.Brownian(), start=3, maximum=2)
    ... except bv.ConflictError as error:
    ...     print(error.facts)
    ('maximum', 'start')
    """

    def __init__(self, message: str, facts: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.facts = facts


class TooExtremeError(ValueError):
    """A law beyond the numerics. `argument` is what to change, to `suggestion` if one is known.

    >>> import bridgeviz as bv
    >>> try:
    ...     bv.condition(bv.Brownian(sigma=1e-9), start=0, maximum=1)
    ... except bv.TooExtremeError as error:
    ...     print(error.argument, error.suggestion)
    sigma 0.2
    """

    def __init__(self, message: str, argument: str = "", suggestion: float | None = None) -> None:
        super().__init__(message)
        self.argument, self.suggestion = argument, suggestion


class AccuracyWarning(UserWarning):
    """An approximation was asked for outside the range in which it holds.

    >>> import warnings, bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=0, maximum=1)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     paths = law.sample(method=bv.Bayesian(levels=10))
    >>> caught[0].category.__name__
    'AccuracyWarning'
    """


_collected: ContextVar[list[Warning] | None] = ContextVar("cautions", default=None)


def caution(warning: Warning, stacklevel: int = 2) -> None:
    """Warn, unless this thread is collecting `cautions`."""
    if (found := _collected.get()) is None:
        warnings.warn(warning, stacklevel=stacklevel + 1)
    else:
        found.append(warning)


@contextmanager
def cautions() -> Iterator[list[Warning]]:
    """Collect this thread's cautions. `warnings.catch_warnings` would take every thread's."""
    found: list[Warning] = []
    token = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(token)


def real(name: str, value: object, *, infinite: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.timedelta64):  # NumPy counts it as a whole number
        raise TypeError(f"{name}={value!r}: must be a real number, in the time unit of the process")
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={value!r}: must be a real number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf  # type: ignore[operator]
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise ValueError(f"{name}={number}: must be a {'' if infinite else 'finite '}number")
    return number


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name}={value}: must be above 0")
    return number


def whole(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name}={value!r}: must be a whole number")
    number = int(value)
    if number < least:
        raise ValueError(f"{name}={number}: must be at least {least:,}")
    if most is not None and number > most:
        raise ValueError(f"{name}={number}: must be at most {most:,}")
    return number


def reals(name: str, values: object) -> Array:
    """Any array of numbers; infinities pass and NaN does not."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name}={values!r}: must be a number or an array of numbers")
    if np.isnan(array).any():
        raise ValueError(f"{name} holds nan: every value must be a number")
    return array.astype(np.float64)


def evaluated(name: str, function: Callable[..., Any], check: bool = True, **at: Array) -> Array:
    """A user's function of arrays of one shape. Without `check`, a failure gives NaN."""
    first = next(iter(at.values()))
    try:
        with np.errstate(all="ignore"):
            found = np.asarray(function(*(np.array(each).ravel() for each in at.values())))
            found = np.broadcast_to(found.astype(float, casting="same_kind"), (first.size,))
    except Exception as error:
        if not check:
            return np.full(first.shape, math.nan)
        raise ValueError(
            f"{name} failed on values from {first.min():.6g} to {first.max():.6g} ({error!r}): it "
            "must take a NumPy array and return a real array of the same shape"
        ) from error
    if check and not np.isfinite(found).all():
        k = np.isfinite(found).argmin()
        where = ", ".join(f"{letter}={each.flat[k]:.6g}" for letter, each in at.items())
        raise ValueError(f"{name} returned {found[k]:.6g} at {where}: it must be finite")
    return found.reshape(first.shape).copy()


def seed_or_fresh(seed: Seed) -> int:
    """A Generator gives the next seed of its stream, and so moves on."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**53))
    return whole("seed", seed, 0)


def fields_of(instance: Any) -> dict[str, Any]:
    """A dataclass's own, without what it has cached."""
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
