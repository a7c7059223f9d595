"""Plain charts of the numbers that a study finds."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from bridgeviz._checks import Array
from bridgeviz.plot._style import BLUE, Settings, Trace, bars, dots, figure, line, tint

Style = tuple[str, str]  # a colour and a dash


def histogram_figure(draws: Array, label: str, bins: int | Array = 30) -> Figure:
    counts, edges = np.histogram(draws, bins)
    return figure([bars(edges, 100 * counts / len(draws), "Paths")], label, "Share of paths, %")


def scatter_figure(x: Array, y: Array, x_label: str, y_label: str) -> Figure:
    return figure([dots(x, y, "Paths", tint(BLUE, 0.45), 5)], x_label, y_label, showlegend=False)


def curves_figure(
    x: ArrayLike,
    curves: Mapping[str, tuple[ArrayLike, Style]],
    x_label: str,
    y_label: str,
    *,
    under: Sequence[Trace] = (),
    markers: bool = True,
    xaxis: Settings | None = None,
    yaxis: Settings | None = None,
) -> Figure:
    """Named curves over the traces `under` them. A curve that is shorter than x stops early."""
    mode = "lines+markers" if markers else "lines"
    traces = list(under)
    for name, (y, (colour, dash)) in curves.items():
        traces.append(line(np.asarray(x)[: np.size(y)], y, name, colour, 2.2, dash, mode=mode))
    return figure(traces, x_label, y_label, xaxis=xaxis, yaxis=yaxis, showlegend=True)
