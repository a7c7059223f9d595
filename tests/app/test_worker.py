"""The latest setting wins. benchmarks/sliders.py says how soon."""

import asyncio
import gc
import importlib
import sys
import threading
import weakref
from dataclasses import dataclass
from types import SimpleNamespace

import nbclient
import pytest
from nbformat.v4 import new_code_cell, new_notebook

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


def test_a_view_outlasts_an_import_in_the_users_thread(tmp_path, monkeypatch):
    """plotly looks into whichever of pandas, polars and others it finds in `sys.modules`."""
    gate = SimpleNamespace(begun=threading.Event(), tripped=threading.Event())
    (tmp_path / "frames.py").write_text(
        "import gate\ngate.begun.set()\ngate.tripped.wait(60)\nSeries = 'whole'"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "gate", gate)

    def peeking(s, job):
        try:
            return View(sys.modules["frames"].Series)
        finally:
            gate.tripped.set()

    threading.Thread(target=importlib.import_module, args=["frames"]).start()
    gate.begun.wait()
    app = App("", "", {"only": Tab("Only", Settings, lambda s: {}, peeking)})
    assert worker.view_within(60, app, Settings()).sentence == "whole"
    del sys.modules["frames"]


# Each is a cell that follows one with a dashboard, whose first view is then being made.
NEXT_CELLS = {
    "pandas": """
import sys, plotly.graph_objects as go
assert hasattr(sys.modules.get("pandas"), "Series")  # no thread can find it half imported
import pandas
for _ in range(200):
    go.Figure(go.Scatter(y=[1, 2]))
""",
    "fork": """
import multiprocessing
from numba.core.compiler_lock import global_compiler_lock

def peak(level):
    return bv.condition(bv.Brownian(), start=3, maximum=level).sample(seed=0).maximum[0]

while global_compiler_lock._lock.acquire(False):  # until the page's thread has it
    global_compiler_lock._lock.release()
    time.sleep(0.001)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map_async(peak, [5, 6]).get(150) == [5, 6]
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", NEXT_CELLS)
def test_a_dashboard_does_no_harm_to_the_next_cell(name):
    first = "import asyncio, time, bridgeviz as bv\nbv.dashboard()\nawait asyncio.sleep(0.06)"
    notebook = new_notebook(cells=[new_code_cell(first + NEXT_CELLS[name])])
    nbclient.execute(notebook, timeout=400)
    assert [output for output in notebook.cells[0].outputs if "Traceback" in str(output)] == []
