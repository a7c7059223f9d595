"""Several laws in one figure."""

from collections.abc import Mapping
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from bridgeviz._conditioning.law import Law, When
from bridgeviz._conditioning.paths import Paths
from bridgeviz.plot._beside import densities, density_axis, time_at, usual_time
from bridgeviz.plot._history import history_line
from bridgeviz.plot._paths import POINTER_REACH, first_paths, path_lines
from bridgeviz.plot._scene import (
    Level,
    bands_of,
    course,
    figures,
    known_dots,
    levels_of,
    moments,
    span_of,
    use_log,
)
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    SKY,
    TIME,
    Span,
    Trace,
    axis,
    date_axis,
    figure,
    line,
    on_dates,
    padded,
)

_COLOURS = BLUE, ORANGE, GREEN, PINK, SKY, GREY
_DASHES = "solid", "dash", "dot", "dashdot", "longdash", "longdashdot"  # for those without colour


class _Compared(NamedTuple):
    """One of the laws, with its traces on its own times."""

    law: Law
    name: str  # escaped, as plotly would render links
    colour: str
    traces: list[Trace]


def compare(
    laws: Mapping[str, Law | Paths],
    *,
    at: When = None,
    log: bool | None = None,
    history: Any = None,
    most: int = 200,
) -> Figure:
    """The bands, medians and densities of some named laws, with each one's `summary` in the legend.

    >>> import bridgeviz as bv
    >>> stock = bv.GeometricBrownian(sigma=0.25)
    >>> laws = {f"to {low}": bv.condition(stock, start=100, minimum=low) for low in (70, 80)}
    >>> for trace in bv.plot.compare(laws).data:
    ...     if trace.showlegend is not False:
    ...         print(trace.name)
    to 70: ends near 77.4 (90% in 70.6 to 98.2), chance 18.3%
    to 80: ends near 91.8 (90% in 81.0 to 120.8), chance 41.4%

    laws: up to six. Give `Paths` in place of a law to draw those too. The axis shows dates if every
        law has them.
    at: the time or date of the densities. By default the ends, if the last law's is open.
    log, history, most: as for `paths`.
    """
    if not isinstance(laws, Mapping) or not all(isinstance(x, Law | Paths) for x in laws.values()):
        raise TypeError('laws must map names to laws or to paths, as {"to 70": law}')
    if not 1 <= len(laws) <= len(_COLOURS):
        raise ValueError(f"laws has {len(laws)}: must name 1 to {len(_COLOURS)}, to be told apart")
    parts = [
        _Compared(one.law if isinstance(one, Paths) else one, escape(str(name), False), colour, [])
        for (name, one), colour in zip(laws.items(), _COLOURS, strict=False)
    ]
    last = parts[-1]
    log = all(use_log(part.law, log) for part in parts)
    dated = all(part.law._calendar for part in parts)
    times = _density_times(parts, at)

    for part, one, dash in zip(parts, laws.values(), _DASHES, strict=False):
        part.traces.extend(_own_traces(part, one, dash, most))
    last.traces.extend(history_line(last.law, history, log))
    values: list[Any] = [t["y"] for part in parts for t in part.traces if t["type"] == "scatter"]
    levels = [level for part in parts for level in levels_of(part.law)]
    span = span_of(values, levels, max(part.law.horizon for part in parts), log)

    traces: list[Trace] = []
    ends, drawn = [], list[Level]()
    for law, name, colour, own in parts:
        for level in levels_of(law):
            if level not in drawn:
                crowded = any(_close(level, other, span) for other in drawn)
                drawn.append(level)
                level = replace(level, colour=colour, mirrored=crowded)
                own += _of(name, level.traces(law.horizon, span))
        if name in times:
            own.append(line([times[name]] * 2, list(span), None, GREY, 1.2, "dot"))
        since = min(np.nanmin(np.asarray(trace["x"])) for trace in own)
        calendar = law._calendar if dated else None
        ends.append(
            calendar.milliseconds([since, law.horizon]) if calendar else [since, law.horizon]
        )
        traces += on_dates(own, calendar) if calendar else own

    shown = [part for part in parts if part.name in times]
    values_at = {part.name: part.law.at(times[part.name]) for part in shown}
    traces += densities(values_at, span, log, [part.colour for part in shown])
    titles = {moments(part.law, np.array([times[part.name]]))[0] for part in shown}
    title = f"{'' if dated else 'At '}{titles.pop()}" if len(titles) == 1 else "At each one's time"
    across = padded(*ends, share=0.015)
    layout = density_axis(date_axis(across) if dated else axis(across), title)
    layout |= {"yaxis": axis(span, log), "hoverdistance": POINTER_REACH, "showlegend": True}
    return figure(traces, "Date" if dated else TIME, "Value X", **layout)


def _close(level: Level, other: Level, span: Span) -> bool:
    """Whether their labels could overlap."""
    one, two = (float(np.clip(course(x.value, 1)[1][0], *span)) for x in (level, other))
    return level.side == other.side and abs(one - two) < 0.08 * (span.high - span.low)


def _density_times(parts: list[_Compared], at: When) -> dict[str, float]:
    """By name, for the laws that last until then."""
    if at is None and parts[-1].law.end is None:
        return {part.name: part.law.horizon for part in parts}
    at, times = usual_time(parts[-1].law) if at is None else at, {}
    for part in parts:
        try:
            times[part.name] = time_at(part.law, at)
        except ValueError:
            if part is parts[-1] and not times:
                raise
    return times


def _own_traces(part: _Compared, given: Law | Paths, dash: str, most: int) -> list[Trace]:
    law, name, colour, _ = part
    bands = bands_of(law)
    traces = bands.fills(colour, 0.12) if bands else []
    if isinstance(given, Paths):
        traces.append(path_lines(first_paths(given, most), colour))
    if bands:
        traces += bands.median(colour, dash, f"<b>{name}</b>, ")
    traces = _of(name, [*traces, known_dots(law)])
    if bands:
        traces[-2] |= {"name": f"{name}: {_in_words(law)}", "showlegend": True}
    return traces


def _of(name: str, traces: list[Trace]) -> list[Trace]:
    """A law has one entry in the legend, which hides all of it."""
    named = (t | {"name": f"{name}: {t['name']}"} if "name" in t else t for t in traces)
    return [trace | {"legendgroup": name, "showlegend": False} for trace in named]


def _in_words(law: Law) -> str:
    *values, chance = law.summary()
    median, low, high = figures(values, values[2] - values[1])
    end = f"ends at {median}" if law.end is not None else f"ends near {median}"
    end += f" (90% in {low} to {high})" * (law.end is None)
    return end if chance is None else f"{end}, chance {100 * chance:.3g}%"
