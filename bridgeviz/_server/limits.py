"""Runs inside a visitor's kernel, so that a notebook's stock sliders are limits there too."""

from typing import Any

import ipywidgets

_BOUNDS = {"min", "max", "base"}


def hold_widget_bounds() -> None:
    """ipywidgets lets the browser move a slider's ends, and so ask for any amount of work."""
    set_state = ipywidgets.Widget.set_state

    def set_state_within_bounds(widget: ipywidgets.Widget, state: dict[str, Any]) -> None:
        set_state(widget, {name: value for name, value in state.items() if name not in _BOUNDS})

    ipywidgets.Widget.set_state = set_state_within_bounds
