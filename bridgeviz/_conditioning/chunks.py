"""A large sample in pieces, drawn here or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from bridgeviz._checks import caution, cautions, seed_or_fresh, whole
from bridgeviz._conditioning.paths import Paths

if TYPE_CHECKING:
    from bridgeviz._conditioning.law import Law

T = TypeVar("T")
Job = dict[str, Any]  # the arguments of `Law.sample`

_VALUES = 2**22  # in a chunk, by default: 32 MB


def jobs(law: "Law", n: int, size: int | None, options: Job) -> Iterator[Job]:
    n, first = whole("n", n, 1), whole("first", options.get("first", 0), 0)
    points = len(law._grid(options.get("steps"), options.get("times")))
    size = max(1, _VALUES // points) if size is None else whole("size", size, 1)
    options = options | {"seed": seed_or_fresh(options.get("seed"))}
    return (options | {"n": min(size, n - k), "first": first + k} for k in range(0, n, size))


def with_progress(jobs: Iterable[Job], n: int, show: bool) -> Iterator[Job]:
    from tqdm import tqdm

    with tqdm(total=n, unit=" paths", unit_scale=True, disable=not show) as bar:
        for job in jobs:
            yield job
            bar.update(job["n"])


def on_cluster(
    client: Any, law: "Law", function: Callable[[Paths], T], jobs: list[Job], progress: bool
) -> list[T]:
    """The workers' cautions are given here, each once. An error or Ctrl-C stops all the work."""
    futures = client.map(_reduce, jobs, law=law, function=function, pure=False)
    results, heard = [], set()
    try:
        waiting = with_progress(jobs, sum(job["n"] for job in jobs), progress)
        for _, future in zip(waiting, futures, strict=True):
            result, warnings = future.result()
            results.append(result)
            for warning in warnings:
                if str(warning) not in heard:
                    heard.add(str(warning))
                    caution(warning, stacklevel=3)
    except BaseException:
        client.cancel(futures)  # or the traceback, which a notebook keeps, would keep them running
        raise
    return results


def _reduce(job: Job, law: "Law", function: Callable[[Paths], T]) -> tuple[T, list[Warning]]:
    with cautions() as found:
        return function(law.sample(**job)), found
