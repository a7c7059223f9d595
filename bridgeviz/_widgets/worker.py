"""Does a page's work in a thread, so that the latest setting always wins.

One asyncio task takes the newest request, computes in the thread, and replies from the event loop:
replying from the thread can lose the last frame of a drag.
"""

import asyncio
import gc
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, TypeVar

from bridgeviz._numerics import interrupt, jit
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import App, Job, Upload
from bridgeviz._widgets.view import View, cautioned, sentence

MOST_SECONDS = 60  # for one request, compilation apart
MOST_DOWNLOAD_SECONDS = 180  # a workbook of millions of cells is slow to write
PATIENCE = 0.15  # work younger than this finishes even if outdated, so that a drag keeps painting

Message = dict[str, Any]  # to or from the browser
Want = Literal["view", "download", "python"]
T = TypeVar("T")

# A fork waits for the work in hand. Its child would otherwise inherit locks that nobody will
# release: Numba's compiler lock, an import's, or a cached property's.
_AT_WORK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_AT_WORK.acquire, after_in_parent=_AT_WORK.release, after_in_child=_AT_WORK.release
    )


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


@cache
def _thread(process: int) -> ThreadPoolExecutor:
    """All pages share one, and a forked process needs its own."""
    return ThreadPoolExecutor(1, "bridgeviz-page")


def _in_thread(work: Callable[[], T]) -> Future[T]:
    def locked() -> T:
        with _AT_WORK:
            return work()

    # plotly takes pandas from `sys.modules` even when it is half imported. If our thread were to
    # import it, the user's own figures would fail meanwhile.
    import_module("pandas")
    return _thread(os.getpid()).submit(locked)


def _after_imports(work: Callable[[], T]) -> T:
    """Work that trips on a module which the user is importing waits for it, and starts again."""
    try:
        return work()
    except AttributeError as error:
        if not isinstance(error.obj, ModuleType):
            raise
        import_module(error.obj.__name__)
    return work()


def answer(app: App, want: Want, scenario: Any, job: Job) -> Message:
    """Do what a tab is asked for."""
    tab = app.tabs[scenario.view]
    try:
        if want == "python" and tab.python:
            return {"python": tab.python(scenario, job)}
        if want == "download" and tab.download:
            download = tab.download(scenario, job)
            return {"download": download.name, "buffers": [download.content]}
        view = _after_imports(lambda: cautioned(lambda: tab.view(scenario, job)))
        return {"view": view, "controls": view.controls}
    except ValueError as error:
        raise app.explain(scenario, error) from None


def view_within(seconds: float, app: App, scenario: Any) -> View | None:
    """None if it fails or takes longer, as when it must compile. A `Worker` can tell of those."""

    def work() -> View:
        with time_limit(Job(), seconds) as job:  # so that it does not go on holding the thread
            return answer(app, "view", scenario, job)["view"]

    try:
        return _in_thread(work).result(seconds)
    except (Exception, OutOfTime):
        return None


def warm_up(app: App) -> None:
    """In a kernel, load the compiled code of the first view while the browser loads the page."""
    with suppress(RuntimeError):  # no event loop, so no kernel
        first_view = partial(answer, app, "view", app.scenario(), Job())
        asyncio.get_running_loop().call_later(0.05, _in_thread, first_view)  # the cell ends first


def failure(error: Exception) -> Message:
    """An error as the page shows it."""
    if isinstance(error, FieldError):
        shown = {"name": error.name, "text": sentence(error), "offers": error.offers}
        return {"error": shown, "controls": error.controls}
    text = error if isinstance(error, ValueError) else f"Unexpected {error!r}"
    return {"error": {"name": "", "text": sentence(text), "offers": []}}


def seconds_at_work() -> float:
    """They stand still while Numba compiles."""
    return time.monotonic() - jit.compile_seconds()


@contextmanager
def time_limit(job: Job, seconds: float) -> Iterator[Job]:
    """A job that raises `OutOfTime` after so many seconds, as does any long solve meanwhile."""
    started, done = seconds_at_work(), 0.0

    def tick(share: float) -> None:
        nonlocal done
        done = share
        job.tick(share)
        if seconds_at_work() - started > seconds:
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
        running = asyncio.wrap_future(_in_thread(lambda: self._compute(request, loop)))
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
        started = seconds_at_work()

        def tick(share: float) -> None:
            self._share = share
            outdated = request.want == "view" and "view" in self._waiting
            if self._cancelled or (outdated and seconds_at_work() - started > PATIENCE):
                raise _Stopped

        def show(view: object) -> None:
            loop.call_soon_threadsafe(self._reply, request, {"type": "partial", "view": view})

        seconds = MOST_DOWNLOAD_SECONDS if request.want == "download" else MOST_SECONDS
        try:
            with time_limit(Job(tick, show, request.uploads), seconds) as job:
                return answer(self._app, request.want, request.scenario, job)
        except _Stopped:
            return {"stopped": True}
        except OutOfTime:
            advice = f"This would take over {seconds} seconds: ask for fewer paths or steps"
            return failure(ValueError(advice))
        except Exception as error:  # the page must outlive anything that a view raises
            return failure(error)
