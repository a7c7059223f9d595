"""The main page: its tabs, and the widget that a notebook gets."""

from dataclasses import replace
from difflib import get_close_matches

import bridgeviz as bv
from bridgeviz._app import model
from bridgeviz._app.introduction import INTRODUCTION
from bridgeviz._app.links import LINKS
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.settle import settle
from bridgeviz._app.tabs import data_tab, exits, knobs, overview, paths, rectify, timing
from bridgeviz._widgets import page
from bridgeviz._widgets.job import App, Job, Settled, Upload

APP = App(
    title="bridgeviz",
    tagline="Random paths that start here, end there and peak exactly at M",
    tabs={
        "overview": overview.TAB,
        "paths": paths.TAB,
        "rectify": rectify.TAB,
        "time": timing.TAB,
        "exits": exits.TAB,
        "knobs": knobs.TAB,
        "data": data_tab.TAB,
    },
    presets=PRESETS,
    introduction=INTRODUCTION,
    links=LINKS,
    settle=settle,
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
        uploads["upload"] = Upload("Your table", data)
        settings = {"view": "data", **APP.controls["upload"].sets, **settings}
    return Dashboard(APP, _start(law, settings), uploads)


def query(law: bv.Law | None = None, **settings: object) -> str:
    """The query of a link that opens the dashboard on a law and some settings."""
    return page.query(APP, _start(law, settings).scenario)


def _start(law: bv.Law | None, settings: dict[str, object]) -> Settled:
    for name in settings:
        if name not in APP.controls:
            guesses = get_close_matches(name, APP.controls, 1)
            hint = f": did you mean {guesses[0]}?" if guesses else ""
            raise TypeError(f"dashboard() has no setting {name!r}{hint}")
    scenario = APP.scenario()
    if isinstance(law, bv.Law):
        scenario = replace(scenario, **model.settings(law))
    elif law is not None:
        raise TypeError(
            f"law must be made by condition(), not a {type(law).__name__}; a table goes in data="
        )
    return APP.changed(scenario, settings)
