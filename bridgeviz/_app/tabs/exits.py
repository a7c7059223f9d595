"""Which of two levels a path reaches first, and when."""

import numpy as np

import bridgeviz as bv
from bridgeviz._app import looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.tabs import paths
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Handle, Plot, View


def controls(s: Scenario) -> dict[str, Look]:
    low, high = looks.level_span(s)
    levels = {
        "lower": Look(span=(low, s.a), limits=looks.limits(s, "lower")),
        "upper": Look(span=(s.a, high), limits=looks.limits(s, "upper")),
    }
    sample = {"N": Look(), "n": Look(), "seed": Look(), "log": looks.log_axis(s)}
    return levels | looks.law(s) | sample


def _sentence(s: Scenario, out: bv.Exit) -> str:
    if not s.lower < s.a < s.upper:
        side = "upper" if s.a >= s.upper else "lower"
        return f"The start is on or beyond the {side} level, so every path has left at once."
    sentence = (
        f"A path reaches {s.upper:g} first with chance {words.percent(out.at_upper)}"
        f", and {s.lower:g} first with chance {words.percent(out.at_lower)}."
    )
    neither = 1 - out.at_upper - out.at_lower
    if neither < 5e-5:  # which is within the theory's own error
        return sentence
    return f"{sentence} With chance {words.percent(neither)} it touches neither."


def _count(s: Scenario) -> int:
    """Of the paths in the histograms."""
    return max(s.n, model.affordable(s, 2000, 200_000))


def _sample(s: Scenario, job: Job) -> bv.Paths:
    return model.paths(s, job, _count(s), "auto")


def view(s: Scenario, job: Job) -> View:
    """A first look, with a few of the paths, keeps up with a dragged level."""
    job.show(_view(s, model.paths(s, job, max(s.n, _count(s) // 6), "auto")))
    return _view(s, _sample(s, job))


def _view(s: Scenario, sample: bv.Paths) -> View:
    figure = bv.plot.exits(sample, s.lower, s.upper, log=s.log and s.geometric, most=s.n)
    levels = [
        Handle("upper", 0.6 * s.T, s.upper, *looks.limits(s, "upper"), "↑", "good", line=True),
        Handle("lower", 0.6 * s.T, s.lower, *looks.limits(s, "lower"), "↓", "bad", line=True),
    ]
    note = (
        f"The chances and curves come from theory, and the histograms from {len(sample):,} paths. "
        "Both count crossings between grid points."
    )
    return View(
        _sentence(s, sample.law.exit(s.lower, s.upper)),
        [Plot(figure, handles=[*paths.handles(s), *levels], pins=paths.pins(s))],
        notes=[note],
        hint=f"These {words.KINDS[s.process]} paths {words.facts(s)}. Drag either level.",
    )


def download(s: Scenario, job: Job) -> Download:
    left = _sample(s, job).exit(s.lower, s.upper)
    columns = {"path": np.arange(len(left.side)), "side": left.side, "time": left.time}
    return Download.table("exits.csv", columns)


def python(s: Scenario, job: Job) -> str:
    levels = f"{s.lower!r}, {s.upper!r}"
    return words.program(
        s,
        _count(s),
        "auto",
        f"out = law.exit({levels})  # at_upper, at_lower and time",
        f"bv.plot.exits(paths, {levels})",
    )


TAB = Tab("Which level first", Scenario, controls, view, download, python)
