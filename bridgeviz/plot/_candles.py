"""Figures of a table and the paths inside it. Dates are milliseconds since 1970, in local time."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bridgeviz._checks import Array, real, whole
from bridgeviz.plot._scene import spliced
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Figure,
    Trace,
    axis,
    band,
    dots,
    figure,
    line,
    lines,
    padded,
    tint,
)

if TYPE_CHECKING:
    import pandas as pd

    from bridgeviz._imputing.imputed import Imputed, When

BAR_WIDTH = 0.84  # bar k of those shown runs from k to k + BAR_WIDTH
_LEAST_FOR_A_BAND = 40  # paths


class _Prices(NamedTuple):
    open: Array
    high: Array  # NaN where unknown
    low: Array
    close: Array


def window(picked: int, count: int, bars: bool) -> range:
    """The intervals that are shown around one of `count`."""
    shown = 6 if bars else 24
    first = max(min(picked - shown // 2, count - shown), 0)
    return range(first, min(first + shown, count))


def milliseconds(stamps: "pd.DatetimeIndex") -> Array:
    return (stamps.to_numpy() - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")


def imputed(filled: "Imputed", at: "When | None" = None, *, most: int = 3) -> Figure:
    """A few bars or gaps of an imputed table, with `most` paths inside each.

    >>> import bridgeviz as bv
    >>> filled = bv.impute(b"date,value\\n2024-01-15,1\\n2024-01-17,2\\n2024-01-18,1.5")
    >>> [trace.name for trace in bv.plot.imputed(filled, "2024-01-16").data if trace.name]
    ['90% of other paths', 'Paths', 'Observed']

    at: a date or a bar's number, which is picked out; by default the first bars are shown.
    """
    picked = 0 if at is None else filled.locate(at)
    shown = window(picked, len(filled.times), filled.bars)
    rows, most = slice(shown.start, shown.stop), whole("most", most, 1)
    prices = _Prices(*filled.observed.iloc[rows].to_numpy().T)
    values, grid = filled.values[:, rows], np.linspace(0, 1, filled.times.shape[1])
    if filled.bars:  # side by side, with no room for nights and weekends
        left, width = np.arange(len(shown), dtype=float), np.full(len(shown), BAR_WIDTH)
    else:
        left, right = (milliseconds(_local(filled, end)) for end in _ends(filled, rows))
        width = right - left
    sides = np.column_stack([left, left + width])

    shares, x = _through_extremes(filled, rows, prices, most)
    t = np.tile(left, len(x) // len(left))[:, None] + shares * np.resize(width, len(x))[:, None]
    bands = _band(left[:, None] + grid * width[:, None], values[most:])
    span = padded(x, prices, *(np.asarray(trace["y"]) for trace in bands))
    traces = [*bands, lines(t, x, "Paths", tint(BLUE, 0.85))]
    if not np.isnan([prices.high, prices.low]).all():
        extremes = np.concatenate([prices.high, prices.low])[:, None]
        traces.append(lines(np.tile(sides, (2, 1)), extremes, "High and low", INK, 1.2))
    across = axis(padded(sides, share=0.01)) | {"type": "date"}
    if filled.bars:
        traces = [*_candles(sides, prices, GREY, 0.2), *traces]
        labels = _labels(filled.observed.index[rows])
        ticks = {"tickvals": sides.mean(axis=1), "ticktext": labels}
        across |= {"type": "linear", "showgrid": False, **ticks}
    else:
        observed = np.column_stack([prices.open, prices.close])
        traces.append(dots(sides.ravel(), observed.ravel(), "Observed", INK))
    if at is not None:
        picked_sides = sides[picked - shown.start]
        traces.insert(0, band(picked_sides, span[0], span[1], None, tint(SKY, 0.12)))
    return figure(traces, "Bar" if filled.bars else "Date", "Value", xaxis=across, yaxis=axis(span))


def candles(
    filled: "Imputed",
    at: "When" = 0,
    *,
    path: int = 0,
    lower: float = -math.inf,
    upper: float = math.inf,
) -> Figure:
    """One bar as a candle, beside the finer candles that one path cuts it into.

    >>> import bridgeviz as bv
    >>> filled = bv.impute(b"date,open,high,low,close\\n2024-01-15,50,51.5,49.25,51")
    >>> figure = bv.plot.candles(filled, "2024-01-15", lower=49.5, upper=51)
    >>> [trace.name for trace in figure.data if trace.name]
    ['Stop', 'Target', 'First reached']

    at: a date or a bar's number.
    lower, upper: a stop and a target. The finer candle that first reaches either is marked.
    """
    row, steps = filled.locate(at), filled.times.shape[1] - 1
    lower, upper = real("lower", lower, infinite=True), real("upper", upper, infinite=True)
    finer = filled.to_bars(path).iloc[row * steps : (row + 1) * steps]
    prices = _Prices(*finer.to_numpy().T)
    bar = _Prices(*filled.observed.iloc[[row]].to_numpy().T)

    # The finer candles share 0 to 1, and the whole bar stands to their left.
    edges = np.linspace(0, 1, steps + 1)
    margin = 0.16 / steps
    sides = np.column_stack([edges[:-1] + margin, edges[1:] - margin])
    traces = _candles(np.array([[-0.15, -0.07]]), bar, INK, 0.35) + _candles(sides, prices, BLUE, 1)
    reach = [-0.19, 1.05]
    for name, level, colour in ("Stop", lower, ORANGE), ("Target", upper, GREEN):
        if math.isfinite(level):
            traces.append(line(reach, [level, level], name, colour, 1.5, "dash"))
    touches = np.column_stack([prices.low <= lower, prices.high >= upper])
    if touches.any():
        step = touches.any(axis=1).argmax()
        touched = np.clip([lower, upper], prices.low[step], prices.high[step])[touches[step]]
        middles = np.full(len(touched), sides[step].mean())
        traces.append(dots(middles, touched, "First reached", INK, 18, "circle-open"))

    ticks = np.unique(np.arange(1, 4) * steps // 4)
    across = {
        "range": reach,
        "showgrid": False,
        "tickangle": 0,
        "tickvals": [-0.11, *edges[ticks].tolist()],
        "ticktext": ["Whole", *_labels(finer.index[ticks])],
    }
    levels = [level for level in (lower, upper) if math.isfinite(level)]
    span = padded(prices, *levels, share=0.1)
    begins = f"{finer.index[0]:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    title = f"Path {path} from {begins}"
    return figure(traces, title, "Value", xaxis=across, yaxis=axis(span))


def strip_figure(dates: Array, values: Array, first: int, last: int, picked: int) -> Figure:
    """A whole table as one line, shaded from one point to another, with a third picked out."""
    span = padded(values, share=0.12)
    traces = [
        band(dates[[first, last]], span.low, span.high, None, tint(SKY, 0.3)),
        line(dates, values, "Value", INK, 1.2),
        line(dates[[picked, picked]], span, None, BLUE, 1.5),
        dots(dates[[picked]], values[[picked]], "Picked", BLUE, 8) | {"hoverinfo": "skip"},
    ]
    return figure(
        traces,
        "The whole table: click to move there",
        "Value",
        xaxis=axis(padded(dates, share=0.005)) | {"type": "date"},
        yaxis=axis(span) | {"nticks": 3},
        showlegend=False,
        hovermode="x",
    )


def _ends(filled: "Imputed", rows: slice) -> tuple[np.ndarray, np.ndarray]:
    return filled.times[rows, 0], filled.times[rows, -1]


def _local(filled: "Imputed", times: np.ndarray) -> "pd.DatetimeIndex":
    import pandas as pd

    index = pd.DatetimeIndex(times)
    return index.tz_localize("UTC").tz_convert(filled.tz).tz_localize(None) if filled.tz else index


def _labels(times: "pd.DatetimeIndex") -> list[str]:
    """The shortest dates or times that tell these apart."""
    if len(times) > 1 and times[-1] - times[0] < np.timedelta64(1, "D"):
        return list(times.strftime("%H:%M" if times.floor("min").is_unique else "%H:%M:%S"))
    days = times.tz_localize(None).normalize()
    if len(times) > 1 and np.diff(days).min() > np.timedelta64(25, "D"):
        return list(times.strftime("%b %Y"))
    return list(times.strftime("%d %b" if days.is_unique else "%d %b<br>%H:%M"))


def _through_extremes(
    filled: "Imputed", rows: slice, prices: _Prices, most: int
) -> tuple[Array, Array]:
    """A line for each path in each interval: its shares of the interval, and its values."""
    values, (first, last) = filled.values[:most, rows], _ends(filled, rows)
    touches = []
    for times, level in (filled.time_of_high, prices.high), (filled.time_of_low, prices.low):
        shares = np.nan_to_num((times[:most, rows] - first) / (last - first))
        level = np.where(np.isnan(level), prices.open, level)
        touches.append((shares.ravel(), np.tile(level, len(values))))
    points = values.shape[2]
    return spliced(np.linspace(0, 1, points), values.reshape(-1, points), touches)


def _band(times: Array, others: Array) -> list[Trace]:
    if len(others) < _LEAST_FOR_A_BAND:
        return []
    low, high = np.quantile(others, [0.05, 0.95], axis=0)
    return [band(times, low, high, "90% of other paths", tint(SKY, 0.3))]


def _candles(sides: Array, prices: _Prices, colour: str, opacity: float) -> list[Trace]:
    """Hollow if they rise, and filled if they fall."""
    middles = sides.mean(axis=1, keepdims=True)
    top, bottom = np.maximum(prices.open, prices.close), np.minimum(prices.open, prices.close)
    wicks = np.column_stack([np.append(top, bottom), np.append(prices.high, prices.low)])
    outline = sides[:, [0, 1, 1, 0, 0]]
    body = np.column_stack([top, top, bottom, bottom, top])
    falls = prices.close < prices.open
    solid = {"fill": "toself", "fillcolor": tint(colour, opacity)}
    return [
        lines(np.tile(middles, (2, 1)), wicks, None, colour, 1.2),
        lines(outline[~falls], body[~falls], None, colour, 1.2),
        lines(outline[falls], body[falls], None, colour, 1.2, **solid),
    ]
