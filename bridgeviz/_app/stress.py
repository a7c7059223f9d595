"""The page of the stress and barriers notebook."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import bridgeviz as bv
from bridgeviz._studies import options
from bridgeviz._studies.black_scholes import Market
from bridgeviz._studies.options import Contract, Estimate
from bridgeviz._widgets.form import FieldError, Look, Looks, Span, control
from bridgeviz._widgets.job import App, Job, Links, Settled, Tab
from bridgeviz._widgets.view import Handle, Plot, View
from bridgeviz.plot._charts import curves_figure, histogram_figure
from bridgeviz.plot._scene import Level
from bridgeviz.plot._style import BLUE, GREEN, ORANGE, padded

_LEVELS, _MARKET, _SAMPLE = "Levels", "Market", "Sample"
_PRICES = 1e-6, 1e9
_DRAWDOWN_STEPS = 100  # so that the time under water is read in whole percent
_LINK_VERSION = "1"
_FIRST_LOOK = 40_000  # steps, over all paths


class Knowledge(NamedTuple):
    fact: str  # with {up} and {down} for the levels
    levels: tuple[str, ...]  # the controls that it reads; the plot varies the first
    extrema: Callable[["Stress"], dict[str, options.Extremum]]


_KNOWLEDGE = {
    "high": Knowledge("the high is exactly {up}", ("up",), lambda s: {"maximum": s.up}),
    "low": Knowledge("the low is exactly {down}", ("down",), lambda s: {"minimum": s.down}),
    "under": Knowledge("{up} is never breached", ("up",), lambda s: {"maximum": (-math.inf, s.up)}),
    "over": Knowledge(
        "{down} is never breached", ("down",), lambda s: {"minimum": (s.down, math.inf)}
    ),
    "between": Knowledge(
        "neither {down} nor {up} is breached",
        ("up", "down"),
        lambda s: {"maximum": (-math.inf, s.up), "minimum": (s.down, math.inf)},
    ),
}
_FACTS = {name: one.fact.capitalize().format(up="U", down="D") for name, one in _KNOWLEDGE.items()}


# fmt: off
@dataclass(frozen=True)
class Stress:
    view: str = control("prices", "buttons", "View")
    known: str = control("under", "select", "What is known", "", "Of the option's whole life.",
                         _LEVELS, options=_FACTS)
    up: float = control(120.0, "slider", "Upper level", "U", "A barrier, or an observed high.",
                        _LEVELS, limits=_PRICES)
    down: float = control(80.0, "slider", "Lower level", "D", "A barrier, or a stated low.",
                          _LEVELS, limits=_PRICES)
    spot: float = control(100.0, "slider", "Spot", "S", "Today's price.",
                          _MARKET, (50, 200), _PRICES)
    strike: float = control(100.0, "slider", "Strike", "K", "Of the calls and puts.",
                            _MARKET, (50, 200), _PRICES)
    sigma: float = control(0.3, "log", "Volatility", "σ", "Per √year.",
                           _MARKET, (0.05, 1.5), (1e-3, 5))
    rate: float = control(0.1, "slider", "Interest", "r", "Also the drift; there is no dividend.",
                          _MARKET, (-0.05, 0.25), (-1, 1))
    expiry: float = control(0.5, "log", "Expiry", "T", "In years.",
                            _MARKET, (0.05, 5), (1e-3, 50))
    steps: int = control(12, "log", "Time steps", "N", "Only the grid's estimate depends on it.",
                         _SAMPLE, (1, 250), (1, 2000))
    runs: int = control(20_000, "log", "Paths", "n", "The error falls as 1/√n.",
                        _SAMPLE, (1000, 200_000), (100, 500_000))
    seed: int = control(0, "number", "Seed", "", "The same seed gives the same noise.",
                        _SAMPLE, limits=(0, 2**32 - 1))

    @property
    def market(self) -> Market:
        return Market(self.spot, self.strike, self.rate, self.sigma, self.expiry)
# fmt: on


def _settle(before: Stress | None, after: Stress, chosen: Collection[str]) -> Settled:
    """A level that the spot passes keeps its ratio to the spot. One that was set so is refused."""
    before, notes = before or Stress(), []
    for name, word, way, side in (("up", "upper", "above", 1), ("down", "lower", "below", -1)):
        if side * (getattr(after, name) - after.spot) > 0:
            continue
        if name in chosen:
            raise FieldError(name, f"The {word} level must be {way} the spot, {after.spot:g}.")
        level = getattr(before, name) * after.spot / before.spot
        after = _with_level(after, name, level)
        notes.append(f"To stay {way} the spot, the {word} level is now {level:g}.")
    return Settled(after, notes)


def _with_level(s: Stress, name: str, level: float) -> Stress:
    return replace(s, up=level) if name == "up" else replace(s, down=level)


def _room(s: Stress, name: str) -> Span:
    """Where a slider or a drag can take a level."""
    low, high = (1.01, 2) if name == "up" else (0.3, 0.99)
    return float(f"{low * s.spot:.3g}"), float(f"{high * s.spot:.3g}")


def _looks(s: Stress, *own: str) -> Looks:
    """A tab's own controls, and those that every tab has."""
    names = [*own, "spot", "sigma", "rate", "expiry", "runs", "seed"]
    return {name: Look(span=_room(s, name)) if name in ("up", "down") else Look() for name in names}


def _text(estimate: Estimate) -> str:
    return f"{estimate.value:.3f} ±\N{NO-BREAK SPACE}{estimate.error:.3f}"


def _price_controls(s: Stress) -> Looks:
    return _looks(s, "up", "down", "strike", "steps")


def _after_first_look(s: Stress, steps: int, view: Callable[[Stress], View], job: Job) -> View:
    """A large sample is preceded by a look at part of it."""
    few = max(100, _FIRST_LOOK // steps)
    if s.runs > 2 * few:
        job.show(view(replace(s, runs=few)))
    return view(s)


def _priced(s: Stress, contracts: Mapping[str, Contract], plot: Plot, job: Job) -> View:
    """A table of prices under a plot."""
    return _after_first_look(s, s.steps, lambda s: _price_view(s, contracts, plot, job), job)


def _price_view(s: Stress, contracts: Mapping[str, Contract], plot: Plot, job: Job) -> View:
    table = [["Contract", "Closed form", "True extrema", "Grid alone", "Grid's error"]]
    prices = options.prices(s.market, contracts, s.runs, s.steps, s.seed, job.tick)
    for name, price in prices.items():
        worthless = price.formula < 5e-4
        error = "–" if worthless else f"{price.on_grid.value / price.formula - 1:+.1%}"
        formula = "0.000" if worthless else f"{price.formula:.3f}"
        table.append([name, formula, _text(price.true), _text(price.on_grid), error])
    steps = "1 step" if s.steps == 1 else f"{s.steps} steps"
    return View(
        "Each step of a path carries its true high and low, so prices have no monitoring bias "
        f"even at one step. The grid alone reads the same paths at {steps}.",
        [plot],
        table=table,
        notes=[
            f"From {s.runs:,} paths. ± is one standard error: by chance, 1 estimate in 20 is off "
            "by two or more. Barriers are monitored continuously, with no rebate."
        ],
    )


def _single(s: Stress, job: Job) -> View:
    contracts = options.lookbacks(s.market) | options.single_barriers(s.market, s.down, s.up)
    anywhere = -math.inf, math.inf  # tells nothing, but has the plot mark each extremum
    law = options.stock_law(s.market, maximum=anywhere, minimum=anywhere)
    paths = law.sample(5, s.steps, seed=s.seed)
    figure = paths.plot(bands=False, log=False)
    span = padded(paths.minimum, paths.maximum, s.down, s.up, share=0.12)
    for name, level, side, colour in ("Upper", s.up, 1, GREEN), ("Lower", s.down, -1, ORANGE):
        barrier = Level(level, f"{name} barrier {level:g}", side, colour=colour)
        figure.add_traces(barrier.traces(s.expiry, span))
    figure.update_yaxes(range=span)
    return _priced(s, contracts, Plot(figure, size="wide", handles=_barriers(s)), job)


def _barriers(s: Stress) -> list[Handle]:
    return [
        Handle("up", s.expiry / 2, s.up, *_room(s, "up"), "U", "good", line=True),
        Handle("down", s.expiry / 2, s.down, *_room(s, "down"), "D", "bad", line=True),
    ]


def _double(s: Stress, job: Job) -> View:
    contracts = options.double_barriers(s.market, s.down, s.up)
    paths = options.stock_law(s.market).sample(min(s.runs, 2000), min(s.steps, 250), seed=s.seed)
    figure = bv.plot.exits(paths, s.down, s.up, most=30)
    return _priced(s, contracts, Plot(figure, size="wide", handles=_barriers(s)), job)


def _given_controls(s: Stress) -> Looks:
    return _looks(s, "known", *_KNOWLEDGE[s.known].levels, "strike")


def _given(s: Stress, job: Job) -> View:
    known = _KNOWLEDGE[s.known]
    law = options.stock_law(s.market, **known.extrema(s))
    call, put = options.values_given(s.market, law, s.runs, s.seed)
    stats = [("Call, given that", _text(call)), ("Put, given that", _text(put))]
    if chance := law.probability:
        knock_out = Estimate(call.value * chance, call.error * chance)
        stats.append(("Its chance", f"{chance:.1%}"))
        stats.append(("Knock-out call: value × chance", _text(knock_out)))

    varied = known.levels[0]
    levels = s.spot * (getattr(s, varied) / s.spot) ** np.linspace(0.1, 1.9, 7)
    calls, puts = [], []
    for k, level in enumerate(levels):
        job.tick(k / len(levels))
        law = options.stock_law(s.market, **known.extrema(_with_level(s, varied, level)))
        call, put = options.values_given(s.market, law, s.runs, s.seed)
        calls.append(call.value)
        puts.append(put.value)
    curves = {"Call": (calls, (BLUE, "solid")), "Put": (puts, (ORANGE, "dash"))}
    label = "Upper level U" if varied == "up" else "Lower level D"

    fact = known.fact.format(up=f"{s.up:g}", down=f"{s.down:g}")
    return View(
        f"What a European option struck at {s.strike:g} is worth to someone who knows that {fact}.",
        [Plot(curves_figure(levels, curves, label, "Discounted payoff"), size="wide")],
        stats,
        notes=["± is one standard error."],
    )


def _drawdown(s: Stress, job: Job) -> View:
    return _after_first_look(s, _DRAWDOWN_STEPS, lambda s: _drawdown_view(s, job), job)


def _drawdown_view(s: Stress, job: Job) -> View:
    law, n = options.stock_law(s.market, minimum=s.down), min(s.runs, 50_000)
    found = options.drawdowns(law, n, _DRAWDOWN_STEPS, s.seed, job.tick)
    low = Handle("down", s.expiry / 2, s.down, *_room(s, "down"), "D", "level", line=True)
    percents = np.maximum(100 * found.under_water, 1)  # each path is under water at its low
    edges = np.arange(0.5, 101, 4)  # so that each bar has four whole percents
    under_water = histogram_figure(percents, "Time below today's price, %", edges)
    return View(
        f"If the low is {s.down:g}, the fall from today is {1 - s.down / s.spot:.0%}. The fall "
        "from an earlier peak is deeper, and the price spends much of the time under water.",
        [
            Plot(law.sample(15, _DRAWDOWN_STEPS, seed=s.seed).plot(), size="lead", handles=[low]),
            Plot(histogram_figure(100 * found.deepest, "Deepest drawdown, %"), size="small"),
            Plot(under_water, size="small"),
        ],
        [
            ("Median drawdown", f"{np.median(found.deepest):.1%}"),
            ("Drawdown, worst 1 in 20", f"{np.quantile(found.deepest, 0.95):.1%}"),
            ("Median time under water", f"{np.median(found.under_water):.0%}"),
            ("Median time of the low", f"{np.median(found.time_of_low):.2f} years"),
        ],
        notes=[
            f"From {n:,} paths. Drawdowns and the low are those of the continuous paths; time "
            f"under water is read at {_DRAWDOWN_STEPS} steps."
        ],
    )


def _read_link(query: Mapping[str, str]) -> Mapping[str, str]:
    """The page has had one format of links. A query with no version is somebody else's."""
    values = dict(query)
    version = values.pop("v", None)
    if version not in (None, _LINK_VERSION):
        raise ValueError(f"This link has version “{version[:20]}”, which this page cannot read.")
    return values if version else {}


APP = App(
    "Stress and barriers",
    "Black-Scholes paths with their true extrema",
    {
        "prices": Tab("Lookbacks and barriers", Stress, _price_controls, _single),
        "double": Tab("Double barriers", Stress, _price_controls, _double),
        "given": Tab("Given an extremum", Stress, _given_controls, _given),
        "low": Tab("Drawdown", Stress, lambda s: _looks(s, "down"), _drawdown),
    },
    links=Links(_LINK_VERSION, _read_link, notebook="stress"),
    settle=_settle,
)
