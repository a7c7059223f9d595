"""How kernels are compiled: on first use, cached on disk, without the GIL.

kernel   Python calls it, and it may make arrays
lean     Python calls it, and passes in all its arrays. It then counts no references, for which
         threads would queue
inner    like `lean`, but only kernels call it, which makes it much quicker to compile
inline   like `inner`, and merged into its caller, so that the caller's loop can vectorise

Unpack a tuple rather than index it by constants: each such index is compiled as a function.
"""

import gc
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba.core import config, event, registry, types
from numba.core.compiler import Compiler

from bridgeviz._numerics.cache import KernelCache
from bridgeviz._numerics.linking import ForLinking

F = TypeVar("F", bound=Callable[..., Any])

cacheable = True  # whether there is a folder to keep compiled code in
quiet = False  # set by callers that report compilation in their own way

_NOTICE = (
    "bridgeviz is compiling code for its first use, which takes some seconds. "
    "`bridgeviz compile` does it all at once."
)


class _Kernel(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once for integers, and not once more for each constant that is passed."""
        return super().get_call_template(tuple(types.unliteral(arg) for arg in args), kws)


class _Inner(_Kernel):
    def __call__(self, *args: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} can only be called from a kernel")


def _make(kind: type[_Kernel], function: F, **options: bool) -> F:
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function  # which serves for the simpler samplers alone
    common = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    # Unless each option is stated, a function inherits that of its first caller.
    flags = {"fastmath": {"contract"}, "_nrt": False, "forceinline": False, "no_rewrites": True}
    pipeline = ForLinking if kind is _Inner else Compiler
    return cast(F, kind(function, targetoptions=common | flags | options, pipeline_class=pipeline))


def kernel(function: F, *, allocates: bool = True) -> F:
    global cacheable
    made: Any = _make(_Kernel, function, _nrt=allocates, no_cpython_wrapper=False)
    try:
        made._cache = KernelCache(function)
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


def inner(function: F) -> F:
    return _make(_Inner, function, no_cpython_wrapper=True)


def inline(function: F) -> F:
    return _make(_Inner, function, no_cpython_wrapper=True, forceinline=True)


class _Watcher(event.Listener):
    """Follows the compilation of our own kernels. Numba compiles one thing at a time."""

    depth = 0
    finished = 0
    seconds = 0.0
    since = 0.0
    collecting = True

    def on_start(self, started: event.Event) -> None:
        if not isinstance(started.data["dispatcher"], _Kernel):
            return
        if self.depth == 0:
            if not quiet and self.since == 0:
                with suppress(OSError):
                    print(_NOTICE, file=sys.stderr, flush=True)
            self.since, self.collecting = time.monotonic(), gc.isenabled()
            gc.disable()  # collecting garbage meanwhile would take a tenth of the time
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        if not isinstance(ended.data["dispatcher"], _Kernel):
            return
        self.finished += 1
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
            if self.collecting:
                gc.enable()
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
