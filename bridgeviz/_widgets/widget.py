"""A thin widget around plotly.js, which reaches the browser once a page and needs no network.

plotly's own FigureWidget would send the library with each figure and echo every update back.
"""

from typing import Any

import anywidget

from bridgeviz._widgets.sources import plotly_js, style


class PlotWidget(anywidget.AnyWidget):
    """A widget that sends plotly.js to a page that asks for it."""

    _css = style()

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.on_msg(lambda _, message, buffers: self._receive(message, buffers))

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("type") == "library":
            self.send({"type": "library"}, [plotly_js()])
