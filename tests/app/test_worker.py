"""The latest setting wins. benchmarks/sliders.py says how soon."""

import asyncio
import gc
import threading
import weakref
from dataclasses import dataclass

import pytest

from bridgeviz._numerics import interrupt
from bridgeviz._widgets import worker
from bridgeviz._widgets.form import control
from bridgeviz._widgets.job import App, Tab
from bridgeviz._widgets.view import Plot, View

SOLVING = threading.Event()


@dataclass(frozen=True)
class Settings:
    view: str = control("only", "buttons", "View")
    work: str = control("", "number", "Work")


def view(s, job):
    """Like a long solve, "endless" work never sees its job."""
    while s.work == "endless":
        SOLVING.set()
        interrupt.check()
    if s.work == "broken":
        raise KeyError("x")
    return View(s.work)


APP = App("", "", {"only": Tab("Only", Settings, lambda s: {}, view)})


def outcomes(first, *later):
    """The last message about each piece of work, when the later ones come during the first."""

    async def run():
        found, last, finished = {}, (first, *later)[-1], asyncio.Event()

        def reply(request, message):
            found[request.id] = message
            if request.id == last and message["type"] == "done":
                finished.set()

        SOLVING.clear()
        one = worker.Worker(APP, reply)
        one.submit(worker.Request("view", first, APP.scenario(work=first)))
        if first == "endless":
            await asyncio.to_thread(SOLVING.wait)
        for work in later:
            one.submit(worker.Request("view", work, APP.scenario(work=work)))
        await finished.wait()
        return found

    return asyncio.run(run())


def test_a_new_setting_stops_a_solve_and_those_between_are_skipped():
    found = outcomes("endless", "between", "latest")
    assert list(found) == ["endless", "latest"]
    assert found["endless"]["stopped"] and found["latest"]["view"].sentence == "latest"


@pytest.mark.parametrize(
    ("work", "words"), [("endless", "would take over"), ("broken", "KeyError")]
)
def test_work_that_fails_gets_a_sentence(work, words, monkeypatch):
    monkeypatch.setattr(worker, "MOST_SECONDS", 0.05)
    assert words in outcomes(work)[work]["error"]["text"]


def test_a_views_cycles_are_freed_before_the_next_is_made():
    made, alive = weakref.WeakSet(), []

    class Cycle:
        pass

    def cyclic(s, job):
        alive.append(len(made))
        figure = Cycle()
        figure.parent = figure
        made.add(figure)
        return View("", [Plot(figure)])

    async def run():
        app = App("", "", {"only": Tab("Only", Settings, lambda s: {}, cyclic)})
        replies = asyncio.Queue()
        one = worker.Worker(app, lambda request, message: replies.put_nowait(message["type"]))
        for number in range(3):
            one.submit(worker.Request("view", number, app.scenario()))
            while await replies.get() != "done":
                pass

    gc.disable()
    try:
        asyncio.run(run())
    finally:
        gc.enable()
    assert alive == [0, 0, 0]


@pytest.mark.parametrize("work", ["endless", "broken"])
def test_an_early_view_that_fails_leaves_the_thread_free(work):
    assert worker.view_within(0.05, APP, Settings(work=work)) is None
    assert worker.view_within(30, APP, Settings(work="next")).sentence == "next"
