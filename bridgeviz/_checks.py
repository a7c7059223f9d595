"""Argument checks. Each error names the argument, its value and the rule."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class UnsupportedError(ValueError):
    """The request makes sense, but no method here can meet it without bias."""


class AccuracyWarning(UserWarning):
    """An approximation was asked for outside the range in which it holds."""


def real(name: str, value: Any, *, infinite: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={value!r}: must be a real number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf  # type: ignore[operator]
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise ValueError(f"{name}={number}: must be a {'' if infinite else 'finite '}number")
    return number


def positive(name: str, value: Any) -> float:
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name}={value}: must be above 0")
    return number


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name}={value!r}: must be a whole number")
    number = int(value)
    if number < least:
        raise ValueError(f"{name}={number}: must be at least {least:,}")
    if most is not None and number > most:
        raise ValueError(f"{name}={number}: must be at most {most:,}")
    return number


def reals(name: str, values: Any) -> Array:
    """Any array of numbers; infinities pass and NaN does not."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name}={values!r}: must be a number or an array of numbers")
    if np.isnan(array).any():
        raise ValueError(f"{name} holds nan: every value must be a number")
    return array.astype(np.float64)


def seed_or_fresh(seed: Any) -> int:
    return int(np.random.default_rng().integers(2**53)) if seed is None else whole("seed", seed, 0)
