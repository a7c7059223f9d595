"""What a command prints while Numba compiles. With everything cached, it prints nothing.

How much is left cannot be known ahead, so these are counts of what is done, and no estimates.
"""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

import numba
from llvmlite import binding
from numba.core import event

from bridgeviz._numerics import cache, jit

_EVERY = 4.0  # seconds between two lines, unless a new step begins


def can_cache() -> bool:
    """Whether there is a folder to keep compiled code in. Any file of kernels finds that out."""
    with warnings.catch_warnings(action="ignore"):  # the caller says what to do about it
        import_module("bridgeviz._numerics.noise")
    return jit.cacheable


def all_compiled() -> bool:
    """Whether `note_all_compiled` was called for this code, with these tools, on this processor."""
    try:
        return jit.INTERPRETED or _note().read_text() == _build()
    except OSError:
        return False


def note_all_compiled() -> None:
    if not jit.INTERPRETED:
        with suppress(OSError):
            _note().write_text(_build())


def _note() -> Path:
    """It lies among the compiled code, so that the two are deleted together."""
    if not can_cache():
        raise FileNotFoundError
    kernel = import_module("bridgeviz._numerics.noise")._keys
    return Path(kernel.stats.cache_path, "all-compiled.txt")


def _build() -> str:
    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    return f"{cache.whole_digest()} {numba.__version__} {processor} {sys.version}"


class Report(event.Listener):
    def __init__(self, opening: str) -> None:
        self.step = ""  # the caller's name for what is being compiled
        self.began = False
        self._opening = opening
        self._said_step, self._said_at = "", 0.0
        self._count_before, self._seconds_before = jit.compiled(), jit.compile_seconds()

    def so_far(self) -> str:
        count, seconds = jit.compiled(), jit.compile_seconds()
        return f"{count - self._count_before} functions in {seconds - self._seconds_before:.0f} s"

    def on_start(self, _: event.Event) -> None:
        if not jit.compiling():  # it is another library's function
            return
        if not self.began:
            self.began = True
            self.say(self._opening)
        if self.step != self._said_step:
            self._said_step = self.step
            self.say(self.step)
        elif time.monotonic() - self._said_at > _EVERY:
            self.say(f"  compiled {self.so_far()} so far")

    def on_end(self, _: event.Event) -> None:
        pass

    def say(self, text: str) -> None:
        self._said_at = time.monotonic()
        print(text, file=sys.stderr, flush=True)


@contextmanager
def reported(opening: str) -> Iterator[Report]:
    """Report the compiling in this block, in place of the one line that a script gets."""
    report, was_quiet = Report(opening), jit.quiet
    jit.quiet = True
    try:
        with event.install_listener("numba:compile", report):
            yield report
    finally:
        jit.quiet = was_quiet
    if report.began:
        report.say(f"Compiled {report.so_far()}.")
