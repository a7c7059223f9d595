"""A thin widget around plotly.js, which reaches the browser once a page and needs no network.

plotly's own FigureWidget would send the library with each figure and echo every update back.
"""

from pathlib import Path
from typing import Any

import anywidget

from bridgeviz._widgets import PLOTLY

_STATIC = Path(__file__).parent / "static"
_SHARED = ("site", "mount", "theme", "plot", "handles", "view")


def _joined(*files: str) -> str:
    return "\n".join((_STATIC / file).read_text("utf-8") for file in files)


def script(*names: str) -> str:
    """The shared scripts and then the named ones, joined, as anywidget takes a single module."""
    return _joined(*(f"{name}.js" for name in (*_SHARED, *names)))


class PlotWidget(anywidget.AnyWidget):
    """A widget that sends plotly.js to a page that asks for it."""

    _css = _joined("plot.css", "style.css")

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.on_msg(lambda _, message, buffers: self._receive(message, buffers))

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("type") == "library":
            self.send({"type": "library"}, [PLOTLY.read_bytes()])
