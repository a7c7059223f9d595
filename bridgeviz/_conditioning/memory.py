"""Refuse a request that the memory cannot hold, before any work is done on it."""

import math
import re
import sys
from contextlib import suppress
from pathlib import Path

_SMALL = 2**26  # bytes that are not worth asking about
_WORKING = 2**28  # bytes kept free for the blocks in progress, their threads and the compiler


def check_memory(what: str, floats: int, advice: str) -> None:
    """`floats` counts all that the request holds at once, in numbers of eight bytes."""
    needed = 8 * int(floats)
    if needed > _SMALL and needed + _WORKING > (free := free_bytes()):
        raise ValueError(
            f"{what} needs {(needed + _WORKING) / 10**9:,.2f} GB of memory, and "
            f"{max(free, 0) / 1e9:,.2f} GB are free: {advice}"
        )


def free_bytes(root: Path = Path("/")) -> float:
    """The least that the machine, a container and the process's own limits leave, on Linux.

    Other systems grow their swap as it is needed.
    """
    if sys.platform != "linux":
        return math.inf
    import resource

    free = [math.inf]
    with suppress(OSError, KeyError):
        machine = _fields(root / "proc/meminfo")
        free.append(1024 * (machine["MemAvailable"] + machine["SwapFree"]))
    for kind, used in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError, KeyError):
                free.append(limit - 1024 * _fields(root / "proc/self/status")[used])
    for name, used in ("memory.max", "anon"), ("memory/memory.limit_in_bytes", "total_rss"):
        file = root / "sys/fs/cgroup" / name  # in each version of control groups
        with suppress(OSError, KeyError, ValueError):  # no such file, or "max"
            free.append(int(file.read_text()) - _fields(file.with_name("memory.stat"))[used])
    return min(free)


def _fields(file: Path) -> dict[str, int]:
    lines = re.findall(r"^(\w+):?\s+(\d+)", file.read_text(), re.MULTILINE)
    return {name: int(number) for name, number in lines}
