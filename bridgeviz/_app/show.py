"""Fixed figures for the notebook on the paper. Each function returns a widget."""

import warnings
from collections.abc import Mapping

import numpy as np

from bridgeviz._app.tabs.rectify import rectification as _rectification
from bridgeviz._app.tabs.timing import timings
from bridgeviz._checks import AccuracyWarning
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian, Method
from bridgeviz._processes import OrnsteinUhlenbeck
from bridgeviz._studies import claims as _claims
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.view import Plot, View, cautioned
from bridgeviz._widgets.widget import Card
from bridgeviz.plot._charts import curves_figure
from bridgeviz.plot._style import GREEN, INK, ORANGE


def paths(laws: Mapping[str, Law], method: Method = None, n: int = 4, seed: int = 0) -> Card:
    """A few paths of each law, side by side under their captions."""

    def plot(caption: str, law: Law) -> Plot:
        drawn = law.sample(n, 100, seed=seed, method=method)
        return Plot(drawn.plot(), caption, "half")

    return Card(cautioned(lambda: View("", [plot(*pair) for pair in laws.items()])))


def rectification(law: Law, method: Bayesian, seed: int = 0) -> Card:
    return Card(_rectification(law, method, 100, seed, Job()))


def argmax(law: Law, n: int, *methods: Method, seed: int = 0) -> Card:
    return Card(timings(law, list(methods) or [None], n, 100, seed, Job()))


def hitting(process: OrnsteinUhlenbeck, start: float, level: float, until: float) -> Card:
    """The hitting time by each method, also beyond the reach of the approximate ones."""
    t = np.linspace(0, until, 81)[1:]
    names = {"auto": "Laplace inversion", "volterra": "Volterra", "abel": "Abel"}
    styles = {"auto": (INK, "solid"), "volterra": (GREEN, "dash"), "abel": (ORANGE, "dot")}
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        laws = {method: process.hitting_time(start, level, method) for method in styles}
        plots = [
            Plot(curves_figure(t, curves, "Time t", label, markers=False), size="half")
            for label, part in (("Density", "pdf"), ("Chance to have hit", "cdf"))
            for curves in [
                {names[m]: (getattr(law, part)(t), styles[m]) for m, law in laws.items()}
            ]
        ]
    return Card(View("", plots))


def claims() -> Card:
    found = _claims.claims()
    rows = [[*claim[:4], "✓ Holds" if claim.holds else "✗ Fails"] for claim in found]
    return Card(
        View(
            "Rows marked * test our exact rule in place of the paper's ε rule.",
            table=[["§", "Claim", "Test", "Measured", "Verdict"], *rows],
            notes=[
                "A true claim fails its statistical test with a chance of at most "
                f"{_claims.FALSE_ALARM:.1%}."
            ],
        )
    )
