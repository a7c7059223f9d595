"""The whole idea at once: the paths, their rectification, and the time of their extremum."""

from dataclasses import replace

import bridgeviz as bv
from bridgeviz._app import download, looks, model, words
from bridgeviz._app.scenario import MAXIMUM, Scenario
from bridgeviz._app.tabs import paths, rectify
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Blank, Plot, View

_TIMED, _ROUGH = 1000, 500  # the most paths in the histograms: exact, and by the slower ε rule
_TIMED_STEPS, _ROUGH_STEPS = 300_000, 100_000  # paths × steps; benchmarks/sliders.py times them
_RECTIFICATION = "Rectification of Method 2's paths"


def controls(s: Scenario) -> dict[str, Look]:
    return looks.law(s) | looks.knobs(s, ["epsilon"]) | paths.drawing_controls(s)


def view(s: Scenario, job: Job) -> View:
    """The paths are shown first, so that they keep up with a drag even if the rest cannot."""
    first, name = paths.first_look(s, job, "lead"), (s.given or [MAXIMUM])[0].name
    argmax_title = f"Arg{name[:3]}: when the {name} falls"
    (lead,) = first.plots
    to_come = [
        Blank(title, "", size="small", pending=True) for title in (_RECTIFICATION, argmax_title)
    ]
    job.show(replace(first, plots=[lead, *to_come]))

    timed = [
        model.paths(s, job, model.affordable(s, _TIMED, _TIMED_STEPS, grid=1), "auto", steps=1)
    ]
    rectification: Plot | Blank
    if found := rectify.obstacle(s):
        rectification = Blank(_RECTIFICATION, *found, "small")
    else:
        # On one thread, since the browser is painting meanwhile and may share our cores.
        rough = model.paths(s, job, model.affordable(s, _ROUGH, _ROUGH_STEPS), "epsilon", workers=1)
        timed.append(rough)
        rectification = Plot(rectify.figure(s, rough), _RECTIFICATION, "small")
    argmax = Plot(bv.plot.argmax(*timed, of=name), argmax_title, "small")
    return replace(first, plots=[lead, rectification, argmax], quote=words.quote(s))


TAB = Tab("Overview", Scenario, controls, view, download.download, paths.python, download.plan)
