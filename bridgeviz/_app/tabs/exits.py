"""Which of two levels a path reaches first, and when."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

import bridgeviz as bv
from bridgeviz._app import calendar, kept, looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.tabs import paths
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Handle, View

_UNSEEN = 5e-5  # a chance that is within the theory's own error


def controls(s: Scenario) -> dict[str, Look]:
    low, high = looks.level_span(s)
    stop, target = (
        ("your stop, if you are long", "your target, if you are long")
        if model.history(s)
        else ("", "")
    )
    levels = {
        "lower": Look(span=(low, s.a), limits=looks.limits(s, "lower"), unit=stop),
        "upper": Look(span=(s.a, high), limits=looks.limits(s, "upper"), unit=target),
    }
    sample = {"N": looks.steps(s), "n": Look(), "seed": Look(), "log": looks.log_axis(s)}
    return levels | looks.law(s) | sample


def _sentence(s: Scenario, out: bv.Exit) -> str:
    if not s.lower < s.a < s.upper:
        side = "upper" if s.a >= s.upper else "lower"
        return f"The start is on or beyond the {side} level, so every path has left at once."
    subject = "A path"
    if s.every:
        first, last = calendar.when(s, 0), calendar.when(s, s.T)
        subject = f"Looking ahead from {s.a:g} on {first} to {last}, a path"
    sentence = (
        f"{subject} reaches {s.upper:g} first with chance {words.percent(out.at_upper)}"
        f", and {s.lower:g} first with chance {words.percent(out.at_lower)}."
    )
    neither = 1 - out.at_upper - out.at_lower
    if neither < _UNSEEN:
        return sentence
    return f"{sentence} With chance {words.percent(neither)} it touches neither."


def _quote(s: Scenario) -> str:
    """The chances if paths ran until they left, and those of the scenario that was kept."""
    found = []
    out, plain = model.law(s).exit(s.lower, s.upper), len(s.points) == 1 and not s.given
    if plain and out.at_upper + out.at_lower < 1 - _UNSEEN:
        with suppress(ValueError):  # the answer within the horizon stands without it
            ever = model.process(s).exit(s.a, s.lower, s.upper)
            upper, lower = words.percent(ever.at_upper), words.percent(ever.at_lower)
            found.append(
                f"With no time limit, {s.upper:g} comes first with chance {upper}, "
                f"and {s.lower:g} with {lower}."
            )
    if old := kept.scenario(s):
        try:
            out = model.law(old).exit(old.lower, old.upper)
        except ValueError as error:
            raise kept.refusal(error) from None
        name, _ = kept.names(old, s, ("lower", "upper"))
        upper, lower = words.percent(out.at_upper), words.percent(out.at_lower)
        found.append(f"\n{name}: {old.upper:g} first {upper}, and {old.lower:g} first {lower}.")
    return " ".join(found)


def _count(s: Scenario) -> int:
    """Of the paths in the histograms."""
    return max(s.n, model.affordable(s, 2000, 200_000))


def _sample(s: Scenario, job: Job) -> bv.Paths:
    return model.paths(s, job, _count(s), "auto")


def view(s: Scenario, job: Job) -> View:
    """A first look, with a few of the paths, keeps up with a dragged level."""
    job.show(_view(s, model.paths(s, job, max(s.n, _count(s) // 6), "auto")))
    return replace(_view(s, _sample(s, job)), quote=_quote(s))


def _view(s: Scenario, sample: bv.Paths) -> View:
    figure = bv.plot.exits(
        sample, s.lower, s.upper, log=s.log and s.geometric, most=s.n, history=model.history(s)
    )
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
        [paths.with_dots(s, figure, "large", [*paths.handles(s), *levels])],
        notes=[note],
        hint=f"These {words.KINDS[s.process]} paths {words.facts(s)}. Drag either level.",
        quote=None,
        actions=kept.actions(s),
    )


def download(s: Scenario, job: Job) -> Download:
    left = _sample(s, job).exit(s.lower, s.upper)
    columns = {"path": np.arange(len(left.side)), "side": left.side, "time": left.time}
    if s.every:
        columns["date"] = [calendar.when(s, t) if t <= s.T else "" for t in left.time]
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
