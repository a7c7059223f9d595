"""Figures of a table and the paths inside it. Dates are milliseconds since 1970."""

from typing import Any

import numpy as np

from bridgeviz._checks import Array
from bridgeviz.plot._style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    Figure,
    band,
    dots,
    figure,
    line,
    lines,
    padded,
    tint,
)


def overview_figure(times: Array, closes: Array, window: tuple[float, float]) -> Figure:
    span = padded(closes)
    traces = [
        band(np.array(window), span[0], span[1], None, tint(ORANGE, 0.25)),
        line([sum(window) / 2] * 2, span, None, ORANGE, 1.5),
        line(times, closes, "Close", INK, 1.2),
    ]
    axes: dict[str, Any] = {"xaxis": {"type": "date"}, "yaxis": {"range": span, "nticks": 3}}
    return figure(
        traces, "Date: click to move there", "Close", showlegend=False, hovermode="x", **axes
    )


def candles_figure(
    times: Array,
    ohlc: Array,
    paths: tuple[Array, Array],
    bands: Array,
    picked: int,
    labels: list[str] | None,
) -> Figure:
    """`times` and each of `bands` have a row an interval; `ohlc` has a column an interval.

    With `labels` the intervals are bars, set side by side with no room for nights and weekends.
    """
    opens, high, low, close = ohlc
    sides, span = times[:, [0, -1]], padded(ohlc, bands, paths[1])
    traces = [band(sides[picked], span[0], span[1], None, tint(ORANGE, 0.08))]
    x: dict[str, Any] = {"type": "date", "range": padded(sides, share=0.01)}
    if labels:
        middles = sides.mean(axis=1, keepdims=True)
        x |= {"type": "linear", "tickvals": middles.ravel(), "ticktext": labels, "showgrid": False}
        wicks = np.column_stack([np.fmin(low, opens), np.fmax(high, opens)])
        traces.append(lines(middles, wicks, None, GREY, 1.5))
        for rows, fill in (
            (close >= opens, "white"),
            (close < opens, "#d5dae0"),
        ):
            body = np.column_stack([opens, opens, close, close, opens])[rows]
            outline = sides[rows][:, [0, 1, 1, 0, 0]]
            traces.append(lines(outline, body, None, GREY, 1.5, fill="toself", fillcolor=fill))
    traces.append(band(times, bands[0], bands[1], "90% of paths", tint(SKY, 0.3)))
    traces.append(lines(*paths, "Paths", tint(BLUE, 0.85)))
    if not np.isnan([high, low]).all():
        extremes = np.concatenate([high, low])[:, None]
        traces.append(lines(np.tile(sides, (2, 1)), extremes, "High and low", ORANGE, 1.6))
    if not labels:
        traces.append(dots(sides.ravel(), np.column_stack([opens, close]).ravel(), "Observed", INK))
    return figure(traces, "Bar" if labels else "Date", "Value", xaxis=x, yaxis={"range": span})
