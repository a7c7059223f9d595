"""Does a page's work in a thread, so that the latest setting always wins.

One asyncio task takes the newest request, computes in the thread, and replies from the event loop:
replying from the thread can lose the last frame of a drag.
"""

import asyncio
import gc
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from bridgeviz._numerics import interrupt, jit
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import App, Job, Upload
from bridgeviz._widgets.view import View, cautioned, sentence

MOST_SECONDS = 60  # for one request, compilation apart
PATIENCE = 0.15  # work younger than this finishes even if outdated, so that a drag keeps painting

Message = dict[str, Any]  # to or from the browser
Want = Literal["view", "download", "python"]

# All pages share one thread, since only one thread at a time can catch warnings.
_THREAD = ThreadPoolExecutor(1, "bridgeviz-page")


@dataclass(frozen=True)
class Request:
    want: Want
    id: object  # the browser's own, sent back with each reply
    scenario: Any
    uploads: Mapping[str, Upload] = field(default_factory=dict)


class _Stopped(BaseException):
    """The work is no longer wanted. No `except Exception` on the way may take it for an error."""


class OutOfTime(BaseException):
    """The work has reached a `time_limit`."""


def answer(app: App, want: Want, scenario: Any, job: Job) -> Message:
    """Do what a tab is asked for."""
    tab = app.tabs[scenario.view]
    try:
        if want == "python" and tab.python:
            return {"python": tab.python(scenario, job)}
        if want == "download" and tab.download:
            download, pieces = tab.download(scenario, job), []
            for text, share in download.pieces:
                job.tick(share)
                pieces.append(text.encode())
            return {"download": download.name, "buffers": pieces}
        view = cautioned(lambda: tab.view(scenario, job))
        return {"view": view, "controls": view.controls}
    except ValueError as error:
        raise app.explain(scenario, error) from None


def view_within(seconds: float, app: App, scenario: Any) -> View | None:
    """None if it fails or takes longer, as when it must compile. A `Worker` can tell of those."""

    def work() -> View:
        with time_limit(Job(), seconds) as job:  # so that it does not go on holding the thread
            return answer(app, "view", scenario, job)["view"]

    try:
        return _THREAD.submit(work).result(seconds)
    except (Exception, OutOfTime):
        return None


def failure(error: Exception) -> Message:
    """An error as the page shows it."""
    if isinstance(error, FieldError):
        shown = {"name": error.name, "text": sentence(error), "offers": error.offers}
        return {"error": shown, "controls": error.controls}
    text = error if isinstance(error, ValueError) else f"Unexpected {error!r}"
    return {"error": {"name": "", "text": sentence(text), "offers": []}}


def clock() -> float:
    """Seconds, which stand still while Numba compiles."""
    return time.monotonic() - jit.compile_seconds()


@contextmanager
def time_limit(job: Job, seconds: float) -> Iterator[Job]:
    """A job that raises `OutOfTime` after so many seconds, as does any long solve meanwhile."""
    started, done = clock(), 0.0

    def tick(share: float) -> None:
        nonlocal done
        done = share
        job.tick(share)
        if clock() - started > seconds:
            raise OutOfTime

    with interrupt.checking(lambda: tick(done)):
        yield replace(job, tick=tick)


class Worker:
    def __init__(self, app: App, reply: Callable[[Request, Message], None]) -> None:
        self._app = app
        self._reply = reply
        self._waiting: dict[Want, Request] = {}  # the newest request for each thing
        self._task: asyncio.Task[None] | None = None
        self._cancelled = False
        self._share = 0.0

    def submit(self, request: Request) -> None:
        self._waiting[request.want] = request
        if self._task is None or self._task.done():
            self._task = asyncio.ensure_future(self._work())

    def cancel(self) -> None:
        self._cancelled = True

    async def _work(self) -> None:
        while self._waiting:
            await self._serve(self._waiting.pop(next(iter(self._waiting))))

    async def _serve(self, request: Request) -> None:
        loop = asyncio.get_running_loop()
        self._cancelled, self._share = False, 0.0
        running = loop.run_in_executor(_THREAD, self._compute, request, loop)
        await asyncio.wait([running], timeout=0.3)
        while not running.done():
            progress = {"type": "progress", "share": self._share, "compiling": jit.compiling()}
            self._reply(request, progress)
            await asyncio.wait([running], timeout=0.2)
        self._reply(request, {"type": "done", **running.result()})

    def _compute(self, request: Request, loop: asyncio.AbstractEventLoop) -> Message:
        # Figures are cycles, and the last view's are free now. A collection that fell while they
        # were in use would leave them to a full one, which comes once in many hundred views.
        gc.collect(1)
        started = clock()

        def tick(share: float) -> None:
            self._share = share
            outdated = request.want == "view" and "view" in self._waiting
            if self._cancelled or (outdated and clock() - started > PATIENCE):
                raise _Stopped

        def show(view: object) -> None:
            loop.call_soon_threadsafe(self._reply, request, {"type": "partial", "view": view})

        try:
            with time_limit(Job(tick, show, request.uploads), MOST_SECONDS) as job:
                return answer(self._app, request.want, request.scenario, job)
        except _Stopped:
            return {"stopped": True}
        except OutOfTime:
            advice = f"This would take over {MOST_SECONDS} seconds: ask for fewer paths or steps"
            return failure(ValueError(advice))
        except Exception as error:  # the page must outlive anything that a view raises
            return failure(error)
