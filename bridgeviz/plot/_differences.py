"""Bias as a difference of CDFs, whose largest size is the Kolmogorov-Smirnov distance."""

import itertools
import math
from collections.abc import Iterable, Mapping

import numpy as np
from plotly.graph_objects import Figure

from bridgeviz._checks import Array
from bridgeviz._conditioning.calendar import Calendar
from bridgeviz._laws.distribution import Distribution
from bridgeviz._studies.compare import NOISE, Distance
from bridgeviz.plot._style import GREY, Span, axis, band, figure, line, lines, steady, tint

_POINTS = 400


def differences(
    distribution: Distribution,
    draws: Mapping[str, Array],
    references: Mapping[str, Array],
    span: Span,
    label: str,
    colours: Iterable[str],
    calendar: Calendar | None,
) -> Figure:
    """Each sample's CDF less its reference's, or else the theory's, within its limit of noise.

    The limit is that of Dvoretzky, Kiefer and Wolfowitz, and holds for the whole curve at once. The
    band is the first sample's. A sample with another limit has it dotted in its own colour.
    """
    x, ends = np.linspace(*span, _POINTS), np.array(span)
    theory, dashes = distribution.cdf(x), itertools.cycle(("solid", "dash", "solid", "dashdot"))
    traces, top = [], 0.0
    limits: list[float] = []
    for (name, one), colour in zip(draws.items(), colours, strict=False):
        reference = references.get(name)
        gap = _cdf(one, x) - (theory if reference is None else _cdf(reference, x))
        others = math.inf if reference is None else len(reference)
        limit = Distance.between(0, len(one), others).limit(NOISE)
        if not limits:
            traces.append(band(ends, -limit, limit, f"{1 - NOISE:.0%} noise band", tint(GREY, 0.2)))
        elif limit != limits[0]:
            own = lines(ends, [[-limit], [limit]], name, colour, 1.2, "dot")
            traces.append(own | {"name": f"Noise limit of {name}", "showlegend": False})
        traces.append(line(x, gap, name, colour, 2, next(dashes)))
        limits.append(limit)
        top = max(top, 1.3 * limit, 1.1 * np.abs(gap).max())
    yaxis = axis(steady(Span(-top, top))) | {"zeroline": True, "zerolinecolor": tint(GREY, 0.55)}
    return figure(
        traces, label, "CDF less the true one", xaxis=axis(span), yaxis=yaxis, calendar=calendar
    )


def _cdf(draws: Array, x: Array) -> Array:
    return np.searchsorted(np.sort(draws), x, "right") / len(draws)
