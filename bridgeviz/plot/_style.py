"""Colours, layout and the traces that every figure is made of."""

from typing import Any

import numpy as np

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, SKY = "#0072B2", "#D55E00", "#009E73", "#56B4E9"
INK, GREY, RULE = "#1c2733", "#6b7683", "#e8ecf0"


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:.2f})"


def figure(traces: list[Trace], x: str, y: str, **layout: Any) -> Figure:
    axis = {"gridcolor": RULE, "linecolor": "#c3cad2", "showline": True, "zeroline": False}
    for name, title in (("xaxis", x), ("yaxis", y)):
        layout[name] = (
            axis
            | {"title": {"text": title, "standoff": 8, "font": {"size": 13}}}
            | layout.get(name, {})
        )
    base = {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 62, "r": 22, "t": 12, "b": 48},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
    }
    return {"data": traces, "layout": base | layout}


def _trace(x: Any, y: Any, name: str | None, **more: Any) -> Trace:
    named = {"name": name} if name else {"showlegend": False, "hoverinfo": "skip"}
    return {"type": "scatter", "x": x, "y": y, **named, **more}


def line(
    x: Any,
    y: Any,
    name: str | None,
    colour: str,
    width: float = 2,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return _trace(x, y, name, **({"mode": "lines", "line": style} | more))


def lines(x: Any, y: Any, name: str | None, colour: str, width: float = 1, **more: Any) -> Trace:
    """Many lines, one a row, as a single trace: that paints faster than a trace each."""
    gap = np.full((len(y), 1), np.nan)
    x, y = (np.hstack([part, gap]).ravel() for part in np.broadcast_arrays(x, y))
    return line(x, y, name, colour, width, hoverinfo="skip", **more)


def dots(
    x: Any, y: Any, name: str | None, colour: str, size: float = 6, symbol: str = "circle"
) -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return _trace(x, y, name, mode="markers", marker=marker, cliponaxis=False)


def band(x: Any, low: Any, high: Any, name: str | None, colour: str) -> Trace:
    """A filled band; or several, one a row."""
    x, low, high = np.broadcast_arrays(*map(np.atleast_2d, (x, low, high)))
    outline = np.hstack([x, x[:, ::-1]]), np.hstack([low, high[:, ::-1]])
    return lines(*outline, name, colour, 0, fill="toself", fillcolor=colour)


def padded(*values: Any, share: float = 0.06) -> list[float]:
    low, high = min(map(np.nanmin, values)), max(map(np.nanmax, values))
    room = (high - low) * share or abs(high) * 0.01 or 1.0
    return [float(low - room), float(high + room)]
