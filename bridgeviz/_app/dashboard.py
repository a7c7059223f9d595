"""The main page: which tabs it has, and which controls apply to a scenario."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from bridgeviz._app import model
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.scenario import LINK_VERSION, METHODS, Scenario
from bridgeviz._app.tabs import knobs, paths, rectify, timing
from bridgeviz._widgets.job import App, Job, Tab
from bridgeviz._widgets.page import Page

_EQUATIONS = {
    "brownian": "dX = c dt + σ dW",
    "geometric": "dX = c X dt + σ X dW",
    "ou": "dX = κ (μ − X) dt + σ dW",
    "well": "dX = κ (y − y³) dt + σ dW, with y = X − μ",
}
_READING = "column series sheet dayfirst decimal open high low close date_column encoding"


def visible(s: Scenario) -> dict[str, dict[str, Any]]:
    if s.view == "data":
        names = f"source upload bar {_READING * (s.source == 'upload')} model fine fills span seed"
        return {name: {} for name in names.split()}
    rules = {
        "paths": [s.method],
        "time": [
            rule for rule in ("exact", "epsilon") if getattr(s, f"show_{rule}") and s.one_level
        ],
    }.get(s.view, [])
    second = "exact" in rules or "epsilon" in rules
    # The page shows groups of controls in the order in which they first appear here.
    applies = {
        "knob": s.view == "knobs",
        "N delta epsilon L": s.view in ("rectify", "knobs"),
        "show_auto show_exact show_epsilon": s.view == "time" and s.one_level,
        "process sigma T ends given seed": True,
        " ".join(model.levels(s)): True,
        "kappa mu": not s.brownian,
        "drift": s.brownian and s.ends == "open",
        "extent": s.may_range,
        "w": s.range_kind == "band",
        "paths method": s.view == "paths",
        "free": s.view == "paths" and bool(s.names),
        "runs": s.view in ("time", "knobs"),
        "N": s.view == "paths" or second,
        "delta L": second,
        "epsilon": "epsilon" in rules,
    }
    changes = _changes(s)
    names = " ".join(names for names, shown in applies.items() if shown)
    return {
        name: changes.get(name, {}) for name in names.split() if (s.view, s.knob) != ("knobs", name)
    }


def _changes(s: Scenario) -> dict[str, dict[str, Any]]:
    """Slider spans to suit the scenario's scale, and words to suit its process."""
    known = model.levels(s).values()
    low, high = min(known) - 1.5 * s.unit, max(known) + 1.5 * s.unit
    if s.process == "geometric":
        low = max(low, min(known) / 10)
    pace = 3 * s.sigma / s.T**0.5
    found: dict[str, dict[str, Any]] = {
        name: {"span": (low, high)} for name in ("a", "b", "M", "m", "mu")
    }
    found |= {
        "process": {
            "help": _EQUATIONS[s.process]
            + ". A bridge ignores c." * (s.brownian and s.ends == "bridge")
        },
        "sigma": {"span": (s.sigma / 5, s.sigma * 5)},
        "T": {"span": (s.T / 10, s.T * 5)},
        "drift": {"span": (-pace, pace)},
        "kappa": {"span": (0, 20 / s.T)},
        "w": {"span": (s.unit / 100, 3 * s.unit)},
        "epsilon": {"span": (s.unit / 200, s.unit)},
        "method": {"options": {key: METHODS[key] for key in (*model.methods(s), s.method)}},
    }
    if s.brownian:
        found["method"]["options"]["auto"] = (
            "Method 1, meanders" if s.names else "Exact normal steps"
        )
    else:
        found["show_auto"] = {"label": "Default sampler", "help": "Chooses its own numerics."}
    if s.process == "well":
        found["mu"] |= {"label": "Hilltop", "help": "The wells lie 1 below and 1 above it."}
    if s.range_kind != "exact":
        for name in "Mm":
            found[name] |= {"label": "Level", "help": "One end of the extremum's range."}
    return found


def _data(name: str) -> Callable[[Scenario, Job], Any]:
    """That tab needs pandas, which a visitor who never opens it should not wait for."""
    return lambda s, job: getattr(import_module("bridgeviz._app.tabs.data"), name)(s, job)


APP = App(
    "bridgeviz",
    "Random paths that start here, end there and peak exactly at M",
    Scenario,
    {
        "paths": paths.TAB,
        "rectify": rectify.TAB,
        "time": timing.TAB,
        "knobs": knobs.TAB,
        "data": Tab(_data("view"), _data("download"), _data("python")),
    },
    visible,
    PRESETS,
    LINK_VERSION,
)


def dashboard() -> Any:
    """The dashboard as a widget. Make it the last line of a notebook cell to show it."""
    return Page(APP)
