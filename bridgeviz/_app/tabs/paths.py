"""Sample paths over the theory's bands, with dots that drag what is known."""

from dataclasses import replace

import numpy as np
from plotly.graph_objects import Figure

import bridgeviz as bv
from bridgeviz._app import calendar, download, kept, looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._widgets.form import Look, Offer
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Handle, Pins, Plot, Size, View

HOW_TO = "Drag a lettered dot, or click on the plot to pin a point that every path meets."
# Where along the horizon each level's dot sits.
_PLACES = {"a": 0.0, "b": 1.0, "M": 0.06, "M2": 0.12, "m": 0.94, "m2": 0.88}


def drawing_controls(s: Scenario) -> dict[str, Look]:
    found = {"n": Look(), "seed": Look(), "method": looks.method(s), "density": Look()}
    if s.density:
        found["at"] = Look(
            span=(0, s.T), limits=(0, s.T), unit=calendar.when(s, s.at) if s.every else None
        )
    found["log"] = looks.log_axis(s)
    if s.given:
        found["free"] = Look(hidden=bool(s.kept))
    return found | download.controls(s)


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


def with_dots(s: Scenario, figure: Figure, size: Size, dots: list[Handle]) -> Plot:
    """A figure of values over time, on which a click pins a point."""
    pins, dates = Pins("through", str(s.through), 0, s.T), calendar.of(s)
    on_axis = dates.milliseconds(dates.grid).tolist() if dates else []
    return Plot(figure, size=size, handles=dots, pins=pins, dates=on_axis, horizon=s.T)


def comparison(s: Scenario, present: bv.Law | bv.Paths, at: float | None) -> Figure:
    """The scenario that was kept, beside the present law or its paths."""
    old = kept.scenario(s) or s
    try:
        law = model.law(old)
    except ValueError as error:
        raise kept.refusal(error) from None
    was, now = kept.names(old, s)
    log = s.log and s.geometric and old.geometric
    laws = {now: present, was: law}
    return bv.plot.compare(laws, at=at, log=log, history=model.history(s), most=s.n)


def plot(s: Scenario, paths: bv.Paths, size: Size) -> Plot:
    at, free, log = s.at if s.density else None, s.free and bool(s.given), s.log and s.geometric
    if s.kept:
        figure = comparison(s, paths, at)
    else:
        figure = bv.plot.paths(paths, at=at, log=log, free=free, most=s.n, history=model.history(s))
    dots = handles(s)
    if s.density:
        dots.append(Handle("at", s.at, None, 0, s.T, label="t"))
    return with_dots(s, figure, size, dots)


def first_look(s: Scenario, job: Job, size: Size) -> View:
    """The paths, without the figures to quote, which may take another solve."""
    paths = model.paths(s, job)
    plots = [plot(s, paths, size)]
    return View(
        words.description(s, paths), plots, hint=HOW_TO, quote=None, actions=kept.actions(s)
    )


def view(s: Scenario, job: Job) -> View:
    note = "The bands, median and density come from theory, not from these paths."
    first = replace(first_look(s, job, "large"), notes=[note])
    if not model.applies(s, "meander"):  # which have their figures in closed form
        job.show(first)
        job.tick(0.5)
    return replace(first, quote=words.quote(s))


def long_columns(paths: bv.Paths) -> dict[str, np.ndarray]:
    """A row for each point of each path."""
    count, points = paths.values.shape
    return {
        "path": np.arange(count).repeat(points),
        "t": np.tile(paths.times, count),
        "value": paths.values.ravel(),
    }


def python(s: Scenario, job: Job) -> str:
    return words.sampling(s, s.n, s.method, "paths.plot()  # in a script, add .show()")


TAB = Tab("Paths", Scenario, controls, view, download.download, python, download.plan)
