"""The whole idea at once: the paths, their rectification, and the time of their extremum."""

import bridgeviz as bv
from bridgeviz._app import looks, model, words
from bridgeviz._app.scenario import MAXIMUM, Scenario
from bridgeviz._app.tabs import paths, rectify, timing
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Blank, Plot, View

_TIMED = 1000  # paths in each histogram
_MOST_STEPS = 100_000  # of the ε rule in all, so that a fine grid stays quick
_RECTIFICATION = "Rectification: the paper's Method 2, stretched to touch"


def controls(s: Scenario) -> dict[str, Look]:
    return looks.law(s) | looks.knobs(s, ["epsilon"]) | paths.drawing_controls(s)


def view(s: Scenario, job: Job) -> View:
    drawn = model.paths(s, job)
    timed = [drawn.law.sample(_TIMED, steps=1, seed=s.seed)]
    rectification: Plot | Blank
    if s.suits_method_two:
        rough = model.paths(s, job, min(_TIMED, max(200, _MOST_STEPS // s.N)), "epsilon")
        timed.append(rough)
        rectification = Plot(rectify.figure(s, rough), _RECTIFICATION, "small")
    else:
        offers = looks.method_two_offers(s)
        rectification = Blank(_RECTIFICATION, rectify.DOES_NOT_APPLY, offers, "small")
    name = (s.given or [MAXIMUM])[0].name
    argmax = Plot(bv.plot.argmax(*timed, of=name), f"Arg{name[:3]}: when the {name} falls", "small")
    plots = [paths.plot(s, drawn, "lead"), rectification, argmax]
    sentence = f"{words.description(s, drawn)}\n{timing.fact(drawn.law, name)}"
    return View(sentence, plots, notes=[paths.HOW_TO])


TAB = Tab("Overview", Scenario, controls, view, paths.download, paths.python)
