"""Colours, layout, and the traces that every figure is made of.

A trace is a plain dictionary until `figure` gathers them. Backgrounds are transparent and colours
are mid-tones, so that a figure can be read on a light page and on a dark one. A live plot knows its
page's theme, and swaps these colours for stronger ones: see `_widgets/static/theme.js`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from bridgeviz._conditioning.calendar import Calendar

Trace = dict[str, object]
Settings = Mapping[str, object]  # part of a plotly layout

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, SKY = "#0072B2", "#D55E00", "#009E73", "#56B4E9"
PINK = "#CC79A7"
INK, GREY = "#707A86", "#87919C"
CLEAR = "rgba(0,0,0,0)"
TIME = "Time t"
_HOVER = {"bgcolor": "#1C2733", "font": {"color": "white"}}


class Span(NamedTuple):
    """The values at the two ends of an axis."""

    low: float
    high: float


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.2f})"


_AXIS = {
    "gridcolor": tint(GREY, 0.16),
    "linecolor": tint(GREY, 0.55),
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 6},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 56, "r": 18, "t": 12, "b": 44},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "bgcolor": CLEAR,
            "traceorder": "grouped",  # groups wrap like words, where entries would form columns
            "tracegroupgap": 0,
        },
        "title": {"automargin": True, "yref": "container", "y": 0.98, "pad": {"b": 8}},
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "xaxis": _AXIS,
        "yaxis": _AXIS | {"ticklabeloverflow": "allow"},  # else plotly measures each label
    }
}


def figure(
    traces: Sequence[Trace],
    x_label: str,
    y_label: str,
    *,
    xaxis: Settings | None = None,
    yaxis: Settings | None = None,
    calendar: Calendar | None = None,
    **layout: object,
) -> Figure:
    """A figure in the house style. With a `calendar`, the times along x are shown as its dates.

    plotly's checks take longer than all the rest, so they are left to the tests. They are switched
    on again for the user's own changes, since they also expand shorthands such as title="...".
    """
    if calendar is not None:
        traces, xaxis = on_dates(traces, calendar), dict(xaxis or {})
        if "range" in xaxis:
            xaxis |= date_axis(calendar.milliseconds(xaxis["range"]))
        x_label = "Date" if x_label == TIME else x_label
    layout["xaxis"] = {"title": {"text": x_label}, **(xaxis or {})}
    layout["yaxis"] = {"title": {"text": y_label}, **(yaxis or {})}
    layout["template"] = _TEMPLATE
    try:
        made = Figure({"data": list(traces), "layout": layout}, _validate=False)
        for part in (made, made.layout, *made.data):
            part._validate = True
    except (TypeError, AttributeError, ValueError):  # that switch is private, and may go
        made = Figure({"data": list(traces), "layout": layout})
    return made


def on_dates(traces: Sequence[Trace], calendar: Calendar) -> list[Trace]:
    """The same traces with dates for their times, but for those with an x axis of their own."""

    def moved(trace: Trace) -> Trace:
        t = np.asarray(trace["x"], float)
        if "width" not in trace:
            return trace | {"x": _dates(calendar.milliseconds(t))}
        left, right = calendar.milliseconds(t + np.outer([-0.5, 0.5], np.asarray(trace["width"])))
        return trace | {"x": _dates((left + right) / 2), "width": right - left}

    return [trace if "xaxis" in trace else moved(trace) for trace in traces]


def date_axis(milliseconds: ArrayLike) -> dict[str, object]:
    return {"type": "date", "range": _dates(milliseconds).astype(str).tolist()}


def _dates(milliseconds: ArrayLike) -> np.ndarray:
    """plotly.js would read plain numbers in the browser's zone. NaN gives NaT, which is a gap."""
    return np.rint(milliseconds).astype("M8[ms]")


def padded(*values: ArrayLike, share: float = 0.06, log: bool = False) -> Span:
    """A span that holds all the values, with a share of room at each end."""
    flat = np.concatenate([np.ravel(part) for part in values])
    if log:
        low, high = padded(np.log(flat), share=share)
        return Span(float(np.exp(low)), float(np.exp(high)))
    low, high = float(np.nanmin(flat)), float(np.nanmax(flat))
    room = (high - low) * share or abs(high) * 0.01 or 1.0
    return Span(low - room, high + room)


def steady(span: Span, log: bool = False) -> Span:
    """The span, with each end moved out to a multiple of a 16th to a 32nd of its height.

    An axis then holds still through small changes. That is calmer, and quicker too: plotly measures
    a label again whenever it has moved.
    """
    low, high = np.log(span) if log else span
    unit = 2 ** np.floor(np.log2((high - low) / 16))
    ends = unit * np.array([np.floor(low / unit), np.ceil(high / unit)])
    return Span(*(np.exp(ends) if log else ends).tolist())


def axis(span: Span, log: bool = False) -> dict[str, object]:
    """The settings of an axis that shows this span."""
    if log:
        return {"type": "log", "range": np.log10(span).tolist(), "minorloglabels": "complete"}
    return {"range": list(span)}


def _scatter(x: ArrayLike, y: ArrayLike, name: str | None) -> Trace:
    """A trace with no name is scenery: it has no entry in the legend, and ignores the pointer."""
    trace: Trace = {"type": "scatter", "x": x, "y": y}
    if name:
        return trace | {"name": name, "legendgroup": name}
    return trace | {"showlegend": False, "hoverinfo": "skip"}


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str | None,
    colour: str,
    width: float = 2,
    dash: str = "solid",
    **more: object,
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return _scatter(x, y, name) | {"mode": "lines", "line": style} | more


def lines(
    x: ArrayLike,
    y: ArrayLike,
    name: str | None,
    colour: str,
    width: float = 1,
    dash: str = "solid",
    *,
    numbers: ArrayLike | None = None,
    **more: object,
) -> Trace:
    """Many lines, one a row, as a single trace with gaps: that paints faster than a trace each.

    With `numbers`, one a row, the lines are paths, which the pointer names and picks out.
    """
    x, y = np.broadcast_arrays(x, y)
    gap = np.full((len(y), 1), np.nan)
    hover: Trace = {"hoverinfo": "skip"}
    if numbers is not None:
        hover = {
            "customdata": np.repeat(numbers, y.shape[1] + 1),
            "hovertemplate": "Path %{customdata}: %{y:.5~g} at %{x}<extra></extra>",
            "hoverlabel": _HOVER,
            "meta": "paths",
        }
    x, y = np.hstack([x, gap]).ravel(), np.hstack([y, gap]).ravel()
    return line(x, y, name, colour, width, dash) | hover | more


def dots(
    x: ArrayLike,
    y: ArrayLike,
    name: str | None,
    colour: str,
    size: float = 6,
    symbol: str = "circle",
) -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return _scatter(x, y, name) | {"mode": "markers", "marker": marker, "cliponaxis": False}


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str | None, colour: str) -> Trace:
    """A filled band; or several, one a row."""
    x, low, high = np.broadcast_arrays(np.atleast_2d(x), np.atleast_2d(low), np.atleast_2d(high))
    there_and_back = np.hstack([x, x[:, ::-1]])
    outline = np.hstack([low, high[:, ::-1]])
    return lines(there_and_back, outline, name, colour, 0, fill="toself", fillcolor=colour)


def bars(edges: ArrayLike, heights: ArrayLike, name: str | None, colour: str = BLUE) -> Trace:
    edges = np.asarray(edges)
    centres = (edges[1:] + edges[:-1]) / 2
    style = {"width": 0.92 * np.diff(edges), "marker": {"color": tint(colour, 0.55)}}
    return _scatter(centres, heights, name) | {"type": "bar"} | style


def says(texts: Sequence[str]) -> Trace:
    """The settings by which each point of a trace has a text for the pointer."""
    template = "%{customdata}<extra></extra>"
    return {"customdata": np.array(texts), "hovertemplate": template, "hoverlabel": _HOVER}


def readout(
    left: ArrayLike, right: ArrayLike, low: ArrayLike, high: ArrayLike, texts: Sequence[str]
) -> Trace:
    """Unseen boxes, each with a text for the pointer. A line that is close to it comes first."""
    left, right, low, high = np.broadcast_arrays(left, right, low, high)
    boxes = {"x": (left + right) / 2, "width": right - left, "base": low + 0.0, "y": high - low}
    unseen = {"marker": {"color": CLEAR, "line": {"width": 0}}, "showlegend": False}
    return {"type": "bar"} | boxes | unseen | says(texts)


def words(x: float, y: float, text: str, colour: str, position: str) -> Trace:
    """A few words beside a point. `position` is plotly's, such as "top left"."""
    style = {"textposition": position, "textfont": {"color": colour}}
    spacer = dots([x], [y], None, CLEAR, 5)  # plotly keeps text clear of its marker
    return spacer | {"mode": "markers+text", "text": [text]} | style
