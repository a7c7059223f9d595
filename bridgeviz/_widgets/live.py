"""The public live plot."""

from typing import Any

import traitlets
from plotly.basedatatypes import BaseFigure
from plotly.offline import get_plotlyjs_version

from bridgeviz._widgets.sources import script
from bridgeviz._widgets.widget import PlotWidget
from bridgeviz._widgets.wire import wire


class LivePlot(PlotWidget):
    """A widget that shows a plotly figure, and redraws quickly when it is given another.

    >>> import bridgeviz as bv
    >>> import ipywidgets
    >>> live, slider = bv.LivePlot(), ipywidgets.FloatSlider(5, min=4, max=8)
    >>> def draw(change):
    ...     law = bv.condition(bv.Brownian(), start=3, end=4, maximum=slider.value)
    ...     live.figure = law.sample(20, seed=0).plot()
    >>> slider.observe(draw, "value")
    >>> slider.value = 6
    >>> page = ipywidgets.VBox([slider, live])  # show this

    It works in Jupyter and under Voilà, with no network. It follows the page's theme, keeps its
    zoom from one figure to the next, and saves as PNG or SVG.

    The arguments are also traits:

    figure: any plotly figure, or None for a blank. Assign it again after changing it in place.
    height: in pixels. The width is that of the widget's box.
    title: a caption, shown as plain text.
    """

    _esm = script("live")
    figure = traitlets.Instance(BaseFigure, allow_none=True)
    height = traitlets.Int(360, min=80).tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    _figure = traitlets.Dict(None, allow_none=True).tag(sync=True, echo_update=False)
    _plotly_version = traitlets.Unicode(get_plotlyjs_version()).tag(sync=True)  # for an export

    def __init__(
        self, figure: BaseFigure | None = None, height: int = 360, title: str = "", **traits: Any
    ) -> None:
        super().__init__(figure=figure, height=height, title=title, **traits)

    @traitlets.validate("figure")
    def _pack(self, proposal: traitlets.Bunch) -> BaseFigure | None:
        """An observer would not hear of a figure that was changed in place and assigned again."""
        self._figure = wire(proposal.value)
        return proposal.value

    def __repr__(self) -> str:
        return "<LivePlot: show this widget in Jupyter or Voilà>"
