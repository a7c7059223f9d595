"""Where compiled kernels are kept between runs.

Numba stamps a kernel's cache with its own file alone, so it misses a change to a kernel that this
one calls. Here the files' names carry a digest of all the sources that kernels are made from.
Whatever another build left behind is then never read, and is deleted when this one first saves.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_PACKAGE = Path(__file__).parent.parent
_ROOMS = ("_numerics", "_laws", "_samplers")  # and any other file that makes kernels


@cache
def digest() -> str:
    found = hashlib.sha256()
    for file in sorted(_PACKAGE.rglob("*.py")):
        source = file.read_bytes()
        if file.relative_to(_PACKAGE).parts[0] in _ROOMS or b"_numerics.jit import" in source:
            found.update(hashlib.sha256(source).digest())
    return found.hexdigest()[:12]


class _Naming(caching.CompileResultCacheImpl):
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{digest()}-{super().get_filename_base(fullname, abiflags)}"


class KernelCache(caching.FunctionCache):
    """Raises RuntimeError if there is no folder to write to."""

    _impl_class = _Naming

    def save_overload(self, sig: Any, data: Any) -> None:
        _remove_stale(Path(self.cache_path))
        with suppress(OSError):  # a full disk costs only another compilation
            super().save_overload(sig, data)


@cache
def _remove_stale(folder: Path) -> None:
    """Numba gives each folder of sources a folder of its own, so these files are all ours."""
    for file in [*folder.glob("*.nb[ic]"), *_PACKAGE.rglob("*.nb[ic]")]:
        if not file.name.startswith(digest()):
            with suppress(OSError):
                file.unlink()
