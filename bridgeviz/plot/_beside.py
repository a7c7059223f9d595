"""The density of the value at one time, on its side, to the right of a plot over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bridgeviz._conditioning.calendar import time_of
from bridgeviz._conditioning.law import Law, When
from bridgeviz._laws.distribution import Distribution
from bridgeviz.plot._style import INK, SKY, Span, Trace, line, lines, readout, tint

_BESIDE = {"xaxis": "x2", "showlegend": False}
_READINGS = 32  # about a line of text apart


def time_at(law: Law, at: When) -> float:
    return float(law._times(time_of(law._calendar, "at", at), "at"))


def usual_time(law: Law) -> float:
    """An open end, or else the middle of the longest gap between known points."""
    if law.end is None:
        return law.horizon
    times = np.array(list(law._given.points))
    since, until = times[np.diff(times).argmax() :][:2]
    middle = (since + until) / 2
    dates = law._calendar.grid if law._calendar else times
    dates = dates[(since < dates) & (dates < until)]
    return float(dates[np.abs(dates - middle).argmin()] if len(dates) else middle)


def density_axis(xaxis: Mapping[str, object], title: str) -> dict[str, Any]:
    """The settings of both x axes."""
    beside = {
        "domain": [0.86, 1],
        "title": {"text": title},
        "range": [0, 1.05],
        "fixedrange": True,
        "showgrid": False,
        "tickvals": [0],
        "ticktext": [" "],  # keeps the title level with that of the time axis
    }
    return {"xaxis": {**xaxis, "domain": [0, 0.85]}, "xaxis2": beside}


def densities(
    values: Mapping[str, Distribution], span: Span, log: bool, colours: Sequence[str] = ()
) -> list[Trace]:
    """On one scale, with a peak of 1. On a log axis, they are the densities of the log."""
    spaced: Any = np.geomspace if log else np.linspace
    curves = {}
    for name, value in values.items():
        if not len(value.atoms):
            x = spaced(*np.clip(value.ppf([1e-5, 1 - 1e-5]), *span), 121)
            curves[name] = x, value.pdf(x) * (x if log else 1)
    peak = max((density.max() for _, density in curves.values()), default=1) or 1

    traces = []
    for name, colour in zip(values, colours or [INK], strict=True):
        if name not in curves:
            traces.append(lines([0, 1], np.reshape(values[name].atoms, (-1, 1)), name, colour, 2))
            continue
        x, density = curves[name]
        shade = tint(colour, 0.2) if colours else tint(SKY, 0.36)
        fill = {"fill": "tozerox", "fillcolor": shade, "hoverinfo": "skip"}
        traces.append(line(density / peak, x, name, colour, 1.6) | fill)
    return [trace | _BESIDE for trace in [*traces, _chances(values, spaced(*span, _READINGS + 1))]]


def _chances(values: Mapping[str, Distribution], edges: np.ndarray) -> Trace:
    """For the pointer: the chance of lying below a round value that is close to it."""
    middles, decimals = (edges[1:] + edges[:-1]) / 2, -np.floor(np.log10(np.diff(edges)))
    x = [round(m, int(d)) + 0.0 for m, d in zip(middles.tolist(), decimals, strict=True)]
    texts = [f"At or below {level:.12g}".replace("-", "−") for level in x]
    for name, value in values.items():
        who = f"<br>{name}" if len(values) > 1 else ""
        texts = [f"{text}{who}: {p:.1%}" for text, p in zip(texts, value.cdf(x), strict=True)]
    return readout(0, 1, edges[:-1], edges[1:], texts)
