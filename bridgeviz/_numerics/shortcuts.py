"""Quicker compiling and quicker kernels, by way of Numba's private parts.

Nothing needs this file: if it fails to load, `jit.py` makes every kernel with plain `numba.njit`.
On a release of Numba that was not tried, it first proves itself on a small kernel.
"""

from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import registry, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TRIED = numba.version_info.short <= (0, 68)


class _Kernel(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once for integers, and not once more for each constant that is passed."""
        return super().get_call_template(tuple(types.unliteral(arg) for arg in args), kws)

    def enable_caching(self) -> None:
        super().enable_caching()
        cache = vars(self)["_cache"]  # a full disk costs only another compilation
        cache.save_overload = _ignoring_full_disk(cache.save_overload)


def _ignoring_full_disk(save: Callable[..., None]) -> Callable[..., None]:
    def save_if_possible(*args: Any) -> None:
        with suppress(OSError):
            save(*args)

    return save_if_possible


class _Subroutine(_Kernel):
    def __call__(self, *args: Any) -> None:
        raise TypeError(f"{self.py_func.__name__} can only be called from a kernel")


class _Unfinished(JITCodeLibrary):
    """Code that is kept as it was lowered, for its callers to link in.

    Numba optimises each function and turns it into machine code, and then does both again in every
    caller. For a subroutine only the last time counts; the others take a third of a first run.
    """

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _ForLinking(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def dispatcher(
    function: Callable[..., Any], options: dict[str, Any], *, allocates: bool, subroutine: bool
) -> Any:
    """As `numba.njit(**options)` would make it."""
    private = {
        "nopython": True,
        "_nrt": allocates,
        "no_cpython_wrapper": subroutine,
        "no_cfunc_wrapper": True,
        "no_rewrites": True,
    }
    # A fault in the linking would crash rather than raise, so no trial can vouch for it.
    pipeline = _ForLinking if subroutine and _TRIED else Compiler
    kind = _Subroutine if subroutine else _Kernel
    return kind(function, targetoptions=options | private, pipeline_class=pipeline)


def _prove() -> None:
    double = dispatcher(lambda x: 2 * x, {}, allocates=False, subroutine=True)
    if dispatcher(lambda x: double(x) + double(1), {}, allocates=False, subroutine=False)(3) != 8:
        raise RuntimeError("a trial kernel gave a wrong result")
    with suppress(RuntimeError):  # there is no folder to write to
        dispatcher(_prove, {}, allocates=True, subroutine=False).enable_caching()


if not _TRIED:
    _prove()
