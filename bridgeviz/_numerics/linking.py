"""Spare Numba the work on functions that only kernels call.

Numba optimises each function and turns it into machine code, and then does both again in every
caller. For these functions only the last time counts, and the others take a third of a first run.
This leans on Numba's internals, so a release that was not tried gets Numba's own way.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_NEWEST_TRIED = 0, 68


class _Unfinished(JITCodeLibrary):
    """Code that is kept as it was lowered, for its callers to link in."""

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


ForLinking = _ForLinking if numba.version_info.short <= _NEWEST_TRIED else Compiler
