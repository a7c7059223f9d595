"""How kernels are compiled: on first use, cached on disk, without the GIL.

kernel      Python calls it, and it may make arrays
lean        Python calls it, and passes in all its arrays. It then counts no references, for which
            threads would queue
subroutine  like `lean`, but only kernels call it, which makes it much quicker to compile
inline      like `subroutine`, and merged into its caller, so that the caller's loop can vectorise

Unpack a tuple rather than index it by constants: each such index is compiled as a function.
With NUMBA_DISABLE_JIT=1 kernels run as plain Python, so that a debugger can step through them.
"""

import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from bridgeviz._numerics import cache
from bridgeviz._numerics.interpreted import interpreted

shortcuts: Any
try:
    shortcuts = import_module("bridgeviz._numerics.shortcuts")
except Exception:  # Numba's private parts have changed, in whatever way
    shortcuts = None

F = TypeVar("F", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
cacheable = True  # whether there is a folder to keep compiled code in
quiet = False  # set by callers that report compilation in their own way

_NOTICE = (
    "bridgeviz is compiling code for its first use, which takes some seconds. "
    "`bridgeviz compile` does it all at once."
)


def _make(
    function: F, *, allocates: bool = False, subroutine: bool = False, inline: bool = False
) -> Any:
    # Unless each option is stated, a function inherits that of its first caller.
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract"},
        "forceinline": inline,
    }
    if INTERPRETED:
        return interpreted(function, subroutine)
    if shortcuts is None:
        return numba.njit(**options)(function)
    return shortcuts.dispatcher(function, options, allocates=allocates, subroutine=subroutine)


def kernel(function: F, *, allocates: bool = True) -> F:
    global cacheable
    made = _make(cache.stamped(function), allocates=allocates)
    try:
        if not INTERPRETED:
            made.enable_caching()
    except RuntimeError:
        cacheable = False
        warnings.warn(
            "bridgeviz found no writable folder for compiled code, so each process compiles "
            "anew; set NUMBA_CACHE_DIR to a writable folder",
            stacklevel=1,
        )
    return cast(F, made)


def lean(function: F) -> F:
    return kernel(function, allocates=False)


def subroutine(function: F) -> F:
    return _make(function, subroutine=True)


def inline(function: F) -> F:
    return _make(function, subroutine=True, inline=True)


def _is_ours(compilation: event.Event) -> bool:
    return str(compilation.data["dispatcher"].__module__).startswith("bridgeviz.")


class _Watcher(event.Listener):
    """Follows the compilation of our own kernels. Numba compiles one thing at a time."""

    depth = 0
    finished = 0
    seconds = 0.0
    since = 0.0

    def on_start(self, started: event.Event) -> None:
        if not _is_ours(started):
            return
        if self.depth == 0:
            cache.remove_stale(started.data["dispatcher"].stats.cache_path)
            if not quiet and self.since == 0:
                with suppress(OSError):
                    print(_NOTICE, file=sys.stderr, flush=True)
            self.since = time.monotonic()
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        if not _is_ours(ended):
            return
        self.finished += 1
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
        self.depth -= 1


_WATCHER = _Watcher()
event.register("numba:compile", _WATCHER)


def compiling() -> bool:
    return _WATCHER.depth > 0


def compiled() -> int:
    """How many functions this process has compiled."""
    return _WATCHER.finished


def compile_seconds() -> float:
    """How long this process has spent compiling."""
    return _WATCHER.seconds + (time.monotonic() - _WATCHER.since if compiling() else 0.0)
