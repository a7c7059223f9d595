"""The page of the stress and barriers notebook."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bridgeviz import plot
from bridgeviz._studies.options import Estimate, Market, drawdowns, prices, values_given
from bridgeviz._widgets.form import FieldError, Look, control
from bridgeviz._widgets.job import App, Job, Tab
from bridgeviz._widgets.page import Page
from bridgeviz._widgets.view import Plot, View
from bridgeviz.plot._charts import curves_figure, histogram_figure
from bridgeviz.plot._style import BLUE, ORANGE

_PRICE, _PRICES = (50, 200), (1e-6, 1e9)
_MARKET, _KNOWN, _SAMPLE = "Market", "Levels", "Sample"
_TABS = {"prices": "Lookbacks and barriers", "given": "Given an extremum", "low": "Drawdown"}
_KNOWLEDGE = {
    "high": "The high is exactly U",
    "low": "The low is exactly D",
    "under": "U is never breached",
    "over": "D is never breached",
}


@dataclass(frozen=True)
class Stress:
    view: str = control("prices", "buttons", "View", options=_TABS)
    known: str = control(
        "under",
        "select",
        "What is known",
        "",
        "Of the whole life of the option.",
        _KNOWN,
        options=_KNOWLEDGE,
    )
    up: float = control(
        120.0,
        "slider",
        "Upper level",
        "U",
        "A barrier, or an observed high.",
        _KNOWN,
        (100, 200),
        _PRICES,
    )
    down: float = control(
        80.0,
        "slider",
        "Lower level",
        "D",
        "A barrier, or a stated low.",
        _KNOWN,
        (30, 100),
        _PRICES,
    )
    spot: float = control(100.0, "slider", "Spot", "S", "Today's price.", _MARKET, _PRICE, _PRICES)
    strike: float = control(
        100.0, "slider", "Strike", "K", "Of the calls and puts.", _MARKET, _PRICE, _PRICES
    )
    sigma: float = control(
        0.3, "log", "Volatility", "σ", "Per √year.", _MARKET, (0.05, 1.5), (1e-3, 5)
    )
    rate: float = control(
        0.1,
        "slider",
        "Interest rate",
        "r",
        "Also the drift; there is no dividend.",
        _MARKET,
        (-0.05, 0.25),
        (-1, 1),
    )
    expiry: float = control(0.5, "log", "Expiry", "T", "In years.", _MARKET, (0.05, 5), (1e-3, 50))
    steps: int = control(
        12,
        "log",
        "Time steps",
        "N",
        "Only the grid estimate depends on it.",
        _SAMPLE,
        (1, 250),
        (1, 2000),
    )
    runs: int = control(
        20_000,
        "log",
        "Paths",
        "n",
        "The error falls as 1/√n.",
        _SAMPLE,
        (1000, 200_000),
        (100, 500_000),
    )
    seed: int = control(
        0,
        "number",
        "Seed",
        "",
        "The same seed gives the same noise.",
        _SAMPLE,
        limits=(0, 2**32 - 1),
    )

    @property
    def market(self) -> Market:
        if self.up <= self.spot and "up" in visible(self):
            raise FieldError("up", f"The upper level must be above the spot, {self.spot:g}.")
        if self.down >= self.spot and "down" in visible(self):
            raise FieldError("down", f"The lower level must be below the spot, {self.spot:g}.")
        return Market(self.spot, self.strike, self.rate, self.sigma, self.expiry)


def visible(s: Stress) -> dict[str, Look]:
    level = "up" if s.known in ("high", "under") else "down"
    own = {"prices": "up down strike steps", "given": f"known {level} strike", "low": "down"}
    return {name: Look() for name in f"{own[s.view]} spot sigma rate expiry runs seed".split()}


def _text(estimate: Estimate) -> str:
    return "{:.3f} ± {:.3f}".format(*estimate)


def _prices(s: Stress, job: Job) -> View:
    found = prices(s.market, s.up, s.down, s.runs, s.steps, s.seed, job.tick)
    table = [["Contract", "From the true extremum", "From the grid alone", "The grid's error"]]
    for name, (true, naive) in found.items():
        error = f"{naive[0] / true[0] - 1:+.1%}" if true[0] else "–"
        table.append([name, _text(true), _text(naive), error])
    return View(
        "Each path carries the extremum that it reaches between grid points, so the left column is "
        "free of monitoring bias even at one step. The right one reads the same paths at "
        f"{s.steps} step{'s' * (s.steps > 1)}.",
        table=table,
        notes=[
            "± is one standard error. Barriers are at U and D, monitored continuously, "
            "with no rebate."
        ],
    )


def _given(s: Stress, job: Job) -> View:
    def values(level: float) -> tuple[Estimate, Estimate, float]:
        extremum: dict[str, Any] = {
            "high": {"maximum": level},
            "low": {"minimum": level},
            "under": {"maximum": (-math.inf, level)},
            "over": {"minimum": (level, math.inf)},
        }
        job.tick(0)
        return values_given(s.market, s.runs, s.seed, **extremum[s.known])

    level = s.up if s.known in ("high", "under") else s.down
    call, put, chance = values(level)
    levels = s.spot * (level / s.spot) ** np.linspace(0.1, 1.9, 7)
    calls, puts = np.array([[one[0] for one in values(x)[:2]] for x in levels]).T
    curves = {"Call": (calls, (BLUE, "solid")), "Put": (puts, (ORANGE, "dash"))}
    stats = [("Call, given that", _text(call)), ("Put, given that", _text(put))]
    if s.known in ("under", "over"):
        stats.append(("Its chance", f"{chance:.1%}"))
        stats.append(
            ("Knock-out call: value × chance", _text((call[0] * chance, call[1] * chance)))
        )
    fact = (
        _KNOWLEDGE[s.known]
        .replace("The", "the")
        .replace("U", f"{level:g}")
        .replace("D", f"{level:g}")
    )
    return View(
        f"What a European option struck at {s.strike:g} is worth to someone who knows that {fact}.",
        [Plot(curves_figure(levels, curves, "Level", "Discounted payoff"), size="wide")],
        stats,
        notes=["± is one standard error."],
    )


def _low(s: Stress, job: Job) -> View:
    law, n = s.market.law(minimum=s.down), min(s.runs, 50_000)
    deepest, under, when = drawdowns(law, n, 250, s.seed, job.tick)
    return View(
        f"If the low is {s.down:g}, the fall from today is {1 - s.down / s.spot:.0%}. The "
        "fall from "
        "an earlier peak is deeper, and the price spends much of the time under water.",
        [
            Plot(plot.paths(law.sample(15, 250, seed=s.seed)), size="wide"),
            Plot(histogram_figure(100 * deepest, "Deepest drawdown, %"), size="half"),
            Plot(histogram_figure(100 * under, "Time below today's price, %"), size="half"),
        ],
        [
            ("Median drawdown", f"{np.median(deepest):.1%}"),
            ("Drawdown, worst 1 in 20", f"{np.quantile(deepest, 0.95):.1%}"),
            ("Median time under water", f"{np.median(under):.0%}"),
            ("Median time of the low", f"{np.median(when):.2f} years"),
        ],
        notes=[
            f"From {n:,} paths. The low is the true one; peaks and time under water are "
            "read at 250 steps."
        ],
    )


APP = App(
    "Stress and barriers",
    "Black-Scholes paths with their true extrema",
    {
        name: Tab(_TABS[name], Stress, visible, view)
        for name, view in {"prices": _prices, "given": _given, "low": _low}.items()
    },
)


def page() -> Page:
    return Page(APP)
