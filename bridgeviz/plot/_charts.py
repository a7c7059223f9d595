"""Figures of distributions and errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import bdtrik

from bridgeviz._checks import Array
from bridgeviz.plot._style import BLUE, GREY, INK, Figure, Trace, band, dots, figure, line, tint

Style = tuple[str, str]  # a colour and a dash


def bars(edges: Array, heights: Array, name: str, colour: str = BLUE) -> Trace:
    marker = {"color": tint(colour, 0.55), "line": {"color": "white", "width": 1}}
    centres, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    return {
        "type": "bar",
        "x": centres,
        "y": heights,
        "width": width,
        "name": name,
        "marker": marker,
    }


def density_figure(
    edges: Array,
    chances: Array,
    curve: tuple[Array, Array],
    samples: Mapping[str, tuple[Array, Style]],
    label: str,
) -> Figure:
    """Histograms under a density. The band holds 95% of the bars of a sample from that density."""
    width, stairs = np.diff(edges), np.repeat(edges, 2)[1:-1]
    n = len(next(iter(samples.values()))[0])
    chances = np.clip(chances, 1e-12, 1 - 1e-12)
    low, high = (np.ceil(np.nan_to_num(bdtrik(q, n, chances))) / n / width for q in (0.025, 0.975))
    traces = [band(stairs, low.repeat(2), high.repeat(2), "95% sampling band", tint(GREY, 0.25))]
    top = high.max()
    for k, (name, (draws, (colour, dash))) in enumerate(samples.items()):
        heights = np.histogram(draws, edges)[0] / len(draws) / width
        top = max(top, heights.max())
        if k == 0:
            traces.append(bars(edges, heights, name, colour))
        else:
            traces.append(line(stairs, heights.repeat(2), name, colour, 2, dash))
    traces.append(line(*curve, "Theory", INK, 2.4))
    return figure(traces, label, "Density", yaxis={"range": [0, 1.12 * top]})


def histogram_figure(draws: Array, label: str, bins: Any = 30) -> Figure:
    counts, edges = np.histogram(draws, bins)
    return figure([bars(edges, 100 * counts / len(draws), "Paths")], label, "Share of paths, %")


def scatter_figure(x: Array, y: Array, x_label: str, y_label: str) -> Figure:
    return figure([dots(x, y, "Paths", tint(BLUE, 0.45), 5)], x_label, y_label, showlegend=False)


def curves_figure(
    x: Any,
    curves: Mapping[str, tuple[Any, Style]],
    x_label: str,
    y_label: str,
    *,
    under: list[Trace] | None = None,
    markers: bool = True,
    **layout: Any,
) -> Figure:
    mode = "lines+markers" if markers else "lines"
    traces = [
        line(x[: len(y)], y, name, c, 2.2, dash, mode=mode)
        for name, (y, (c, dash)) in curves.items()
    ]
    return figure([*(under or []), *traces], x_label, y_label, showlegend=True, **layout)
