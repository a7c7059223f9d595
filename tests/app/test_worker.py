"""The latest setting wins. benchmarks/sliders.py says how soon."""

import asyncio
import threading
from dataclasses import dataclass

import pytest

from bridgeviz._numerics import interrupt
from bridgeviz._widgets import worker
from bridgeviz._widgets.form import control
from bridgeviz._widgets.job import App, Tab
from bridgeviz._widgets.view import View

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
