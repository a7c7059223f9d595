"""Ready-made pages, as the notebooks show them. Each function returns a widget.

The dashboard itself is `bridgeviz.dashboard`.
"""

from ipywidgets import DOMWidget

__all__ = ["stress"]


def stress() -> DOMWidget:
    """Lookbacks, single and double barriers, and drawdowns, from paths with their true extrema.

    >>> import bridgeviz as bv
    >>> page = bv.pages.stress()  # show this
    """
    from bridgeviz._app.stress import page

    return page()
