"""Sample paths over the theory's bands."""

import math

import numpy as np

from bridgeviz import plot
from bridgeviz._app import model
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.paths import Paths, joined
from bridgeviz._studies.compare import chunks
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, Handle, Plot, View

MOST_POINTS = 250_000


def draw(s: Scenario, job: Job) -> tuple[Law, Paths]:
    if s.paths * s.N > MOST_POINTS:
        raise FieldError(
            "paths", f"Paths × time steps must be at most {MOST_POINTS:,} to be drawn."
        )
    law, method = model.law(s), model.method(s, s.method)
    return law, joined(list(chunks(law, s.paths, job.tick, steps=s.N, seed=s.seed, method=method)))


def handles(s: Scenario) -> list[Handle]:
    known = model.levels(s)
    ends = [known[name] for name in "ab" if name in known]
    bounded = s.range_kind in ("exact", "short")
    least = max(
        known.get("m", -math.inf) if bounded else -math.inf,
        s.a / 1000 if s.process == "geometric" else -math.inf,
    )
    most = known.get("M", math.inf) if bounded else math.inf
    places = {
        "a": (0, least, most),
        "b": (s.T, least, most),
        "M": (0.06 * s.T, max(ends), math.inf),
        "m": (0.94 * s.T, s.a / 1000 if s.process == "geometric" else -math.inf, min(ends)),
    }
    return [Handle(name, places[name][0], y, *places[name][1:]) for name, y in known.items()]


def view(s: Scenario, job: Job) -> View:
    law, paths = draw(s, job)
    sentence = f"{model.words(s, s.paths)}."
    if s.range_kind not in ("exact", "free"):
        chance = law.probability
        sentence += f" Left to chance, {100 * chance:.3g}% of paths would do so." if chance else ""
    if s.method == "epsilon":
        missed = np.count_nonzero(~paths.attained)
        sentence += f" The ε rule is biased: it takes within {s.epsilon:g} for a touch"
        sentence += f", and {missed} of these never come that near." if missed else "."
    figure = plot.paths(paths, free=bool(s.free and s.names), most=s.paths)
    note = (
        "Bands and median come from theory, not from these paths. Drag a lettered dot to move it."
    )
    return View(sentence, [Plot(figure, handles=handles(s))], notes=[note])


def download(s: Scenario, job: Job) -> Download:
    from bridgeviz._imputing.export import sampled

    _, paths = draw(s, job)
    return Download("paths.csv", [(sampled(paths.times, paths.values, 0), 1.0)])


TAB = Tab(
    view,
    download,
    lambda s, job: (
        model.python(s, s.paths, s.method) + "paths.plot()  # in a script, add .show()\n"
    ),
)
