"""Kernels as plain Python, under NUMBA_DISABLE_JIT=1, behaving as they do when compiled."""

import math
from collections.abc import Callable
from functools import wraps
from types import SimpleNamespace
from typing import Any

import numpy as np

# These give infinities and NaNs, where Python's own would raise.
_LENIENT = {name: getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "sqrt")}
_MATH = SimpleNamespace(**vars(math) | _LENIENT)


def interpreted(function: Callable[..., Any], subroutine: bool) -> Callable[..., Any]:
    """Integers wrap round in silence, and a record's fields are attributes."""
    if "math" in function.__globals__:
        function.__globals__["math"] = _MATH

    @wraps(function)
    def run(*args: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*_with_records(args))

    return function if subroutine else run


def _with_records(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_with_records, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(np.recarray)
    return value
