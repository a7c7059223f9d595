"""Sample paths over the theory's bands, with dots that drag what is known."""

import numpy as np

import bridgeviz as bv
from bridgeviz._app import looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._widgets.form import Look, Offer
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Handle, Pins, Plot, Size, View

HOW_TO = "Drag a lettered dot, or click on the plot to pin a point that every path meets."
# Where along the horizon each level's dot sits.
_PLACES = {"a": 0.0, "b": 1.0, "M": 0.06, "M2": 0.12, "m": 0.94, "m2": 0.88}


def drawing_controls(s: Scenario) -> dict[str, Look]:
    found = {"n": Look(), "seed": Look(), "method": looks.method(s), "density": Look()}
    if s.density:
        found["at"] = Look(span=(0, s.T), limits=(0, s.T))
    found["log"] = looks.log_axis(s)
    if s.given:
        found["free"] = Look()
    return found


def controls(s: Scenario) -> dict[str, Look]:
    remedy = Offer("the paper's Method 2", {"method": "epsilon"})
    return looks.law(s) | looks.knobs(s, [s.method], remedy) | drawing_controls(s)


def handles(s: Scenario) -> list[Handle]:
    """A dot for each end and each level of an extremum."""
    return [
        Handle(
            name,
            _PLACES[name] * s.T,
            value,
            *looks.limits(s, name),
            label=name.replace("2", "₂"),
            tone="ink" if name in s.ends_known else "level",
        )
        for name, value in s.levels.items()
    ]


def pins(s: Scenario) -> Pins:
    return Pins("through", str(s.through), 0, s.T)


def plot(s: Scenario, paths: bv.Paths, size: Size) -> Plot:
    at, free = s.at if s.density else None, s.free and bool(s.given)
    figure = bv.plot.paths(paths, at=at, log=s.log and s.geometric, free=free, most=s.n)
    dots = handles(s)
    if s.density:
        dots.append(Handle("at", s.at, None, 0, s.T, label="t"))
    return Plot(figure, size=size, handles=dots, pins=pins(s))


def view(s: Scenario, job: Job) -> View:
    paths = model.paths(s, job)
    note = "The bands, median and density come from theory, not from these paths."
    return View(words.description(s, paths), [plot(s, paths, "large")], notes=[note], hint=HOW_TO)


def long_columns(paths: bv.Paths) -> dict[str, np.ndarray]:
    """A row for each point of each path."""
    count, points = paths.values.shape
    return {
        "path": np.arange(count).repeat(points),
        "t": np.tile(paths.times, count),
        "value": paths.values.ravel(),
    }


def download(s: Scenario, job: Job) -> Download:
    return Download.table("paths.csv", long_columns(model.paths(s, job)))


def python(s: Scenario, job: Job) -> str:
    return words.program(s, s.n, s.method, "paths.plot()  # in a script, add .show()")


TAB = Tab("Paths", Scenario, controls, view, download, python)
