"""No stalls: each end of each slider, from every preset and for every process; and how soon slow
work gives way to a newer setting. These are the page's Python side alone, in seconds.

    python benchmarks/sliders.py [VIEW ...]
"""

import asyncio
import json
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from common import report

from bridgeviz._app.dashboard import APP
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.warm import warm
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.wire import wire
from bridgeviz._widgets.worker import Request, Worker, answer, seconds_at_work

sys.path.append(str(Path(__file__).parent.parent / "tests/app"))
from answers import scenario
from moves import slid, sliders

PROCESSES = "brownian", "geometric", "ou", "well"
STIFF = {"process": "well", "kappa": 10, "T": 10, "mu": 3.5, "wells": 1}
SLOW = {
    "the knobs view of a double well": {"view": "knobs", "process": "well", "seconds": 50},
    "the knobs view, 100,000 paths": {"view": "knobs", "runs": 100_000, "seconds": 50},
    "a stiff double well": STIFF,
    "its exits": STIFF | {"view": "exits"},
    "Method 2 at its finest": {"process": "ou", "N": 5000, "L": 100_000},
    "100,000 times of both extrema": {"view": "time", "minimum": "exact", "runs": 100_000},
}


def slider_ends(views: list[str]) -> Iterator[object]:
    """In these views, or else in the one that each preset opens."""
    for preset in PRESETS:
        for process in PROCESSES:
            for chosen in [{"view": view} for view in views] or [{}]:
                start = scenario(preset, process=process, **chosen)
                for name in sliders(start):
                    for end in 0, 1:
                        yield APP.changed(start, {name: slid(start, name, end)}).scenario


def painting(s: object) -> tuple[float, float]:
    """Seconds until a view's first plot is ready to be sent, and until all are."""
    started, times = seconds_at_work(), []

    def send(view: object) -> None:
        json.dumps(wire(view))
        times.append(seconds_at_work() - started)

    send(answer(APP, "view", s, Job(show=send)))
    return times[0], times[-1]


def sweep(views: list[str]) -> None:
    firsts, wholes, refused = [], [], 0
    for s in dict.fromkeys(slider_ends(views)):
        try:
            first, whole = painting(s)
        except ValueError as error:
            refused += 1
            print(f"     ?{APP.query(s)}: {error}", flush=True)
            continue
        firsts.append(first)
        wholes.append(whole)
        if whole > 1:
            print(f"     {first:.1f} s, all in {whole:.1f} s: ?{APP.query(s)}", flush=True)
    for what, times in ("the first plot", firsts), ("all the plots", wholes):
        detail = f"median {statistics.median(times):.2f} s; {sum(t > 1 for t in times)} over"
        report(f"seconds to {what}, worst of {len(times):,} ends", max(times), 1, detail)
    report("slider ends that are refused", refused, 0)


async def giving_way(slow: dict[str, object], head_start: float) -> float:
    """Seconds from a new setting, in the middle of slow work, to its view."""
    shown = asyncio.Event()

    def reply(request: Request, message: dict[str, object]) -> None:
        if request.id == "new" and message["type"] == "done":
            shown.set()

    worker = Worker(APP, reply)
    worker.submit(Request("view", "old", scenario(**slow, M=5 + head_start / 10)))
    await asyncio.sleep(head_start)
    started = seconds_at_work()
    worker.submit(Request("view", "new", scenario(view="paths")))
    await shown.wait()
    return seconds_at_work() - started


def main() -> None:
    warm()
    for name, slow in SLOW.items():
        waits = [asyncio.run(giving_way(slow, lead)) for lead in (0.02, 0.1, 0.2, 0.4, 0.8, 1.6)]
        report(f"seconds to leave {name}", max(waits), 0.33)
    sweep(sys.argv[1:])


if __name__ == "__main__":
    main()
