"""Where compiled kernels are kept between runs.

Numba stamps a kernel's cache with its own file alone, so it misses a change to a kernel that this
one calls. Here the files' names carry a digest of all the sources that the kernel is made from.
Whatever another build left behind is then never read, and is deleted when this one first compiles.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (bridgeviz[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
# Files with no kernels, from which kernels take code, constants or types. A test keeps it complete.
_INGREDIENTS = {
    "bridgeviz._numerics.jit",
    "bridgeviz._numerics.shortcuts",
    "bridgeviz._numerics.vectors",
    "bridgeviz._laws.barrier",
    "bridgeviz._laws.lattice.mesh",
    "bridgeviz._laws.problem",
    "bridgeviz._samplers.futures",
    "bridgeviz._samplers.uses",
}


@cache
def _sources() -> dict[str, str]:
    """The text of each module that any kernel is made from."""
    found = {}
    for file in _PACKAGE.rglob("*.py"):
        module = ".".join(file.relative_to(_PACKAGE.parent).with_suffix("").parts)
        text = file.read_text("utf-8")
        if module in _INGREDIENTS or "\nfrom bridgeviz._numerics.jit import" in text:
            found[module] = text
    return found


def made_from(module: str) -> set[str]:
    """A module of kernels, and those among the sources that it imports, directly or not."""
    found: set[str] = set()
    waiting = {module, "bridgeviz._numerics.shortcuts"}
    while waiting := waiting & _sources().keys() - found:
        found.add(current := waiting.pop())
        for origin, names in _IMPORT.findall(_sources()[current]):
            waiting |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
    return found


@cache
def digest(module: str) -> str:
    return _hashed(made_from(module))


def whole_digest() -> str:
    return _hashed(_sources().keys())


def _hashed(modules: Iterable[str]) -> str:
    texts = (_sources()[name] for name in sorted(modules))
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]


def stamped(function: F) -> F:
    """Numba names a function's cache after the function."""
    function.__qualname__ += f"_{digest(function.__module__)}"
    return function


@cache
def remove_stale(folder: str | None) -> None:
    """Numba gives each folder of sources a folder of its own, so these files are all ours."""
    current = {digest(module) for module in _sources()}
    for file in [*Path(folder or _PACKAGE).glob("*.nb[ic]"), *_PACKAGE.rglob("*.nb[ic]")]:
        if not any(f"_{one}-" in file.name for one in current):
            with suppress(OSError):
                file.unlink()
