"""Which of two levels a path reaches first, and when."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

import bridgeviz as bv
from bridgeviz._app import calendar, kept, looks, model, words
from bridgeviz._app.scenario import EXIT_LEVELS, Scenario
from bridgeviz._app.tabs import paths
from bridgeviz._conditioning.program import as_code
from bridgeviz._widgets.form import Look, Span
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Handle, Tone, View

_PLACE = 0.6  # of each level's dot, along the horizon
_DOTS: tuple[tuple[str, str, Tone], ...] = ("upper", "↑", "good"), ("lower", "↓", "bad")
_UNSEEN = 5e-5  # a chance that is within the theory's own error
_PATHS, _STEPS = 2000, 200_000  # the most for the histograms; benchmarks/sliders.py times them


def _end_limits(s: Scenario) -> dict[str, Span]:
    """How far each level's end, at the horizon, may be dragged: not quite up to the other's."""
    lower, upper = s.lower + s.lower_tilt, s.upper + s.upper_tilt
    gap = min((s.upper - s.lower) / 20, upper - lower)
    least, _ = looks.limits(s, "lower")
    return {"lower": (min(least, lower), upper - gap), "upper": (lower + gap, math.inf)}


def controls(s: Scenario) -> dict[str, Look]:
    low, high = looks.level_span(s)
    roles = {"lower": "stop", "upper": "target"} if model.history(s) else {}
    levels, tilts = {}, {}
    for name, span in ("lower", (low, s.a)), ("upper", (s.a, high)):
        role = f"your {roles[name]}, if you are long" if roles else None
        levels[name] = Look(span=span, limits=looks.limits(s, name), unit=role)
        least, most = (end - getattr(s, name) for end in _end_limits(s)[name])
        tilts[f"{name}_tilt"] = Look(
            span=(s.lower - s.upper, s.upper - s.lower), limits=(least, most)
        )
    sample = {"N": looks.steps(s), "n": Look(), "seed": Look(), "log": looks.log_axis(s)}
    return levels | looks.law(s) | tilts | sample


def _named(s: Scenario) -> tuple[str, str]:
    """The lower and the upper level, in a sentence."""
    lower, upper = (
        f"the {name} level" if getattr(s, f"{name}_tilt") else f"{getattr(s, name):g}"
        for name in ("lower", "upper")
    )
    return lower, upper


def _chances(s: Scenario, out: bv.Exit) -> str:
    lower, upper = _named(s)
    return (
        f"reaches {upper} first with chance {words.percent(out.at_upper)}"
        f", and {lower} first with chance {words.percent(out.at_lower)}."
    )


@lru_cache(maxsize=2)
def _theory(s: Scenario) -> bv.Exit:
    return model.law(s).exit(*model.exit_levels(s))


def _sentence(s: Scenario) -> str:
    if not s.lower < s.a < s.upper:
        side = "upper" if s.a >= s.upper else "lower"
        return f"The start is on or beyond the {side} level, so every path has left at once."
    subject, out = "A path", _theory(s)
    if s.every:
        first, last = calendar.when(s, 0), calendar.when(s, s.T)
        subject = f"Looking ahead from {s.a:g} on {first} to {last}, a path"
    neither = 1 - out.at_upper - out.at_lower
    rest = f" With chance {words.percent(neither)} it touches neither." * (neither >= _UNSEEN)
    return f"{subject} {_chances(s, out)}{rest}"


def _quote(s: Scenario) -> str:
    """The chances if paths ran until they left, and those of the scenario that was kept."""
    quote = ""
    if len(s.points) == 1 and not (s.given or s.moving or s.lower_tilt or s.upper_tilt):
        with suppress(ValueError):  # as for a process that varies; the first answer stands alone
            ever = model.process(s).exit(s.a, s.lower, s.upper)
            if _chances(s, ever) != _chances(s, _theory(s)):
                quote = f"With no time limit, it {_chances(s, ever)}"
    if old := kept.scenario(s):
        try:
            chances = _chances(old, _theory(old))
        except ValueError as error:
            raise kept.refusal(error) from None
        quote += f"\n{kept.names(old, s, EXIT_LEVELS)[0]}: it {chances}"
    return quote


def _tiles(s: Scenario) -> list[tuple[str, str]]:
    """For someone who came from their own data, with this one question."""
    out, (lower, upper), by = _theory(s), _named(s), f"by {calendar.when(s, s.T)}"
    return [
        (f"Reaches {upper} first, {by}", words.percent(out.at_upper)),
        (f"Reaches {lower} first, {by}", words.percent(out.at_lower)),
        ("Neither", words.percent(round(1 - out.at_upper - out.at_lower, 4))),
    ]


def _count(s: Scenario) -> int:
    """Of the paths in the histograms."""
    return max(s.n, model.affordable(s, _PATHS, _STEPS))


def _sample(s: Scenario, job: Job) -> bv.Paths:
    return model.paths(s, job, _count(s), "auto")


def view(s: Scenario, job: Job) -> View:
    """A first look, with a few of the paths, keeps up with a dragged level."""
    job.show(_view(s, model.paths(s, job, max(s.n, _count(s) // 6), "auto")))
    return replace(_view(s, _sample(s, job)), quote=_quote(s))


def _handles(s: Scenario) -> list[Handle]:
    """A dot moves each level, and a second, at the horizon, tilts it."""
    found = []
    for name, arrow, tone in _DOTS:
        level, tilt = getattr(s, name), getattr(s, f"{name}_tilt")
        rise = _PLACE * tilt
        least, most = (limit + rise for limit in looks.limits(s, name))
        found += [
            Handle(name, _PLACE * s.T, level + rise, least, most, arrow, tone, not tilt, rise),
            Handle(
                f"{name}_tilt", s.T, level + tilt, *_end_limits(s)[name], " ", tone, origin=level
            ),
        ]
    return found


def _view(s: Scenario, sample: bv.Paths) -> View:
    figure = bv.plot.exits(
        sample, *model.exit_levels(s), log=s.log and s.geometric, most=s.n, history=model.history(s)
    )
    note = (
        f"The chances and curves come from theory, and the histograms from {len(sample):,} paths. "
        "Both count crossings between grid points."
    )
    return View(
        _sentence(s),
        [paths.with_dots(s, figure, "large", [*paths.handles(s), *_handles(s)])],
        stats=_tiles(s) if model.history(s) else [],
        notes=[note],
        hint=f"These {words.KINDS[s.process]} paths {words.facts(s)}. Drag a level, or its end.",
        quote=None,
        actions=kept.actions(s),
    )


def download(s: Scenario, job: Job) -> Download:
    left = _sample(s, job).exit(*model.exit_levels(s))
    columns: dict[str, ArrayLike] = {
        "path": np.arange(len(left.side)),
        "side": left.side,
        "time": left.time,
    }
    if s.every:
        columns["date"] = [calendar.when(s, t) if t <= s.T else "" for t in left.time]
    return Download.table("exits.csv", columns)


def python(s: Scenario, job: Job) -> str:
    levels = ", ".join(map(as_code, model.exit_levels(s)))
    return words.sampling(
        s,
        _count(s),
        "auto",
        f"out = law.exit({levels})  # at_upper, at_lower and time",
        f"bv.plot.exits(paths, {levels})",
    )


TAB = Tab("Which level first", Scenario, controls, view, download, python)
