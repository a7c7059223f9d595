"""Ready-made pages, as the notebooks show them. Each function returns a widget.

The dashboard itself is `bridgeviz.dashboard`.
"""

from collections.abc import Sequence

from ipywidgets import DOMWidget

import bridgeviz as bv

__all__ = ["claims", "figure", "hitting_times", "idea", "stress"]


def figure(
    law: bv.Law, title: str = "", *, vary: Sequence[str] = (), **settings: object
) -> DOMWidget:
    """One view of the dashboard, small enough to stand between two paragraphs.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> bv.pages.figure(law, "When it peaks", vary=["sigma", "M"], view="time", runs=1000)
    <When it peaks: show this widget in Jupyter or Voilà>

    It is computed when it is shown. The figures of a page come one at a time, the nearest to the
    screen first. Beside the served dashboard, each has a link that opens it there.

    title: shown as plain text.
    vary: the settings that get a control.
    settings: as for `bridgeviz.dashboard`. By default, the view is of four paths.
    """
    from bridgeviz._app.dashboard import APP, start
    from bridgeviz._widgets.card import Card

    settled = start(law, {"view": "paths", "n": 4, "density": False, **settings})
    return Card(APP, settled.scenario, title, vary)


def hitting_times() -> DOMWidget:
    """An Ornstein-Uhlenbeck hitting time by Laplace inversion, and by the paper's two methods.

    >>> import bridgeviz as bv
    >>> bv.pages.hitting_times()
    <Hitting times: show this widget in Jupyter or Voilà>
    """
    from bridgeviz._app.paper import APP
    from bridgeviz._widgets.card import Card

    return Card(APP, APP.scenario(view="hitting"), "Hitting times", ["start", "level", "until"])


def claims(*, ours: bool = False) -> DOMWidget:
    """The paper's claims, each with a test that runs when the table is shown, and its verdict.

    >>> import bridgeviz as bv
    >>> bv.pages.claims()
    <The claims: show this widget in Jupyter or Voilà>

    ours: list our own claims instead, about what we changed in its method.
    """
    from bridgeviz._app.paper import APP
    from bridgeviz._widgets.card import Card

    title = "Our claims" if ours else "The claims"
    return Card(APP, APP.scenario(view="claims", ours=ours), title, ["seed"])


def idea() -> DOMWidget:
    """One path, built a step at a time: by meanders, by Method 2, and rectified.

    >>> import bridgeviz as bv
    >>> page = bv.pages.idea()  # show this
    """
    from bridgeviz._app.idea import story

    return story()


def stress() -> DOMWidget:
    """Lookbacks, single and double barriers, and drawdowns, from paths with their true extrema.

    >>> import bridgeviz as bv
    >>> page = bv.pages.stress()  # show this
    """
    from bridgeviz._app.stress import APP
    from bridgeviz._widgets.page import Page

    return Page(APP)
