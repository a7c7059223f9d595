"""Figures of a table and the paths inside it. Times are milliseconds since 1970."""

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._plots.style import (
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
        band(np.array(window), *span, None, tint(ORANGE, 0.25)),
        line(times, closes, "Close", INK, 1.2),
    ]
    axes = {"xaxis": {"type": "date"}, "yaxis": {"range": span, "nticks": 3}}
    return figure(
        traces, "Date: click to move there", "Close", showlegend=False, hovermode="x", **axes
    )


def candles_figure(
    times: Array, ohlc: Array, paths: tuple[Array, Array], bands: Array, picked: int, candles: bool
) -> Figure:
    """`times` and each of `bands` have a row an interval; `ohlc` has a column an interval."""
    opens, high, low, close = ohlc
    sides, middle = times[:, [0, -1]], times[:, [0, -1]].mean(axis=1)
    span = padded(ohlc, bands, paths[1])
    traces = [
        band(sides[picked], *span, None, tint(ORANGE, 0.09)),
        band(times, bands[0], bands[1], "90% of 400 other paths", tint(SKY, 0.35)),
        lines(*paths, "Paths", tint(BLUE, 0.8)),
    ]
    if candles:
        style = {
            name: {"line": {"color": INK, "width": 1}, "fillcolor": fill}
            for name, fill in (
                ("increasing", tint("#ffffff", 0.3)),
                ("decreasing", tint(GREY, 0.35)),
            )
        }
        high, low = np.fmax(high, np.maximum(opens, close)), np.fmin(low, np.minimum(opens, close))
        prices = {"open": opens, "high": high, "low": low, "close": close}
        traces.insert(2, {"type": "candlestick", "x": middle, "name": "Bars", **prices, **style})
    else:
        traces.append(dots(sides.ravel(), np.column_stack([opens, close]).ravel(), "Observed", INK))
    x = {"type": "date", "rangeslider": {"visible": False}, "range": [sides.min(), sides.max()]}
    return figure(traces, "Date", "Value", xaxis=x, yaxis={"range": span}, hovermode="x")
