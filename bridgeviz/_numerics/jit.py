"""How kernels are compiled: on first use, cached on disk, without the GIL."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])

cacheable = True  # whether Numba found a folder that it can write to


def kernel(function: F, **options: Any) -> F:
    """Numba keys its cache on one file: after editing a callee, run `make clean`."""
    global cacheable
    options = {"_nrt": True, "forceinline": False} | options  # or the first caller's would apply
    options |= {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        cacheable = False
        warnings.warn(
            "bridgeviz found no writable folder for compiled code, so each process compiles "
            "anew; set NUMBA_CACHE_DIR to a writable folder",
            stacklevel=1,
        )
        return numba.njit(**options)(function)


def lean(function: F) -> F:
    """A kernel that makes no array. It then counts no references, for which threads would queue."""
    return kernel(function, _nrt=False)


def inline(function: F) -> F:
    """A lean kernel that is merged into its caller, so that the caller's loop can vectorise."""
    return kernel(function, _nrt=False, forceinline=True)
