"""The main page: its tabs, and the widget that a notebook gets."""

from dataclasses import replace
from difflib import get_close_matches
from io import IOBase
from typing import Any

import bridgeviz as bv
from bridgeviz._app import model
from bridgeviz._app.introduction import INTRODUCTION
from bridgeviz._app.links import LINKS
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.settle import settle
from bridgeviz._app.tabs import data_tab, exits, knobs, overview, paths, rectify, table, times
from bridgeviz._checks import cautions
from bridgeviz._widgets import page
from bridgeviz._widgets.job import App, Job, Settled, Upload
from bridgeviz._widgets.traits import refuse_text

APP = App(
    title="bridgeviz",
    tagline="Random paths that start here, end there and peak exactly at M",
    tabs={
        "overview": overview.TAB,
        "paths": paths.TAB,
        "table": table.TAB,
        "rectify": rectify.TAB,
        "time": times.TAB,
        "exits": exits.TAB,
        "knobs": knobs.TAB,
        "data": data_tab.TAB,
    },
    presets=PRESETS,
    introduction=INTRODUCTION,
    links=LINKS,
    settle=settle,
    outlast_presets=("kept", "count", "format", "layout", *data_tab.NAMES),
    explain=model.explain,
)


class Dashboard(page.Page):
    """The widget that `dashboard` returns."""

    @property
    def law(self) -> bv.Law:
        """The law of the current settings."""
        return model.law(self._scenario)

    @property
    def paths(self) -> bv.Paths:
        """The n paths that the overview and the Paths tab show for the current settings."""
        return model.paths(self._scenario, Job())

    def _accept(self, scenario: Scenario) -> None:
        _check_law(scenario)


def dashboard(law: bv.Law | None = None, *, data: object = None, **settings: object) -> Dashboard:
    """The dashboard, as a widget. Make it the last line of a notebook's cell to show it.

    >>> import bridgeviz as bv
    >>> page = bv.dashboard(sigma=2, M=6)
    >>> page.n = 10
    >>> page.paths.maximum.tolist() == [6] * 10
    True
    >>> page.a = 7  # the maximum makes way
    >>> page.M > 7 and page.law.start == 7
    True

    law: open on this law, of any process.
    data: open "Your data" on this table: anything that `read_series` takes.
    settings: values for any of the traits.

    Each control is a trait, which can be set, observed and linked, and which follows the browser:
    a, b, M, m, T, sigma, kappa, mu, drift, N, delta, epsilon, L, n, seed, process, view, and the
    others that docs/dashboard.md lists. A value that cannot hold raises an error that is both a
    ValueError and a TraitError. `page.law` and `page.paths` give back what is shown.
    """
    uploads = {}
    if data is not None:
        data = data.read() if isinstance(data, IOBase) else data  # it is read more than once
        _check_table(data)
        uploads["upload"] = Upload("Your table", data)
        settings = {"view": "data", **APP.controls["upload"].sets, **settings}
    settled = start(law, settings)
    _check_law(settled.scenario)
    return Dashboard(APP, settled, uploads)


def _check_law(scenario: Scenario) -> None:
    try:
        model.law(scenario)
    except ValueError as error:
        raise model.explain(scenario, error) from None


def _check_table(data: Any) -> None:
    """Raise what the page's own controls cannot mend. The page shows the warnings."""
    try:
        with cautions():
            bv.read_series(data)
    except bv.ReadError as error:
        if not error.option:
            raise


def start(law: bv.Law | None, settings: dict[str, object]) -> Settled:
    """The scenario of a law and of some settings, as a program gives them."""
    for name in settings:
        if name not in APP.controls:
            guesses = get_close_matches(name, APP.controls, 1)
            hint = f": did you mean {guesses[0]}?" if guesses else ""
            raise TypeError(f"dashboard() has no setting {name!r}{hint}")
    refuse_text(APP, settings)
    scenario = APP.scenario()
    if isinstance(law, bv.Law):
        scenario = replace(scenario, **model.settings(law))
    elif law is not None:
        raise TypeError(
            f"law must be made by condition(), not a {type(law).__name__}; a table goes in data="
        )
    return APP.changed(scenario, settings)
