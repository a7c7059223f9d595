"""Method 1: the time of the peak, and a meander on each side of it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

import bridgeviz as bv
from bridgeviz._app.idea import stage
from bridgeviz._app.idea.stage import BARE, FINE, MANY, IdeaSettings, Known, T, label
from bridgeviz._checks import Array
from bridgeviz._widgets.story import Play, Scene
from bridgeviz._widgets.view import Plot, View
from bridgeviz.plot._densities import curve
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Span,
    Trace,
    bars,
    dots,
    line,
    lines,
    tint,
    words,
)

_ABOVE = {"yaxis": "y2"}  # puts a trace in the strip above the paths
_OTHERS = 12  # how many other draws are shown
_EDGES = np.linspace(0, T, 31)
_FULL = 150  # paths at which the histogram has the density's area; until then it only grows


@lru_cache(maxsize=1)
def _density(known: Known) -> tuple[Array, Array]:
    return curve(stage.law(known).time_of_maximum, Span(0, T))


def _plot(s: IdeaSettings, traces: Sequence[Trace], peak: float) -> Plot:
    """The paths under the density of θ, with one draw of it marked in both."""
    t, density = _density(s.known)
    height = np.interp(peak, t, density)
    wash = {"fill": "tozeroy", "fillcolor": tint(SKY, 0.14)}
    far = 0 if t[density.argmax()] > T / 2 else T
    marks = [
        line(t, density, "Density", INK, 2) | wash | _ABOVE,
        label(far, 0.75 * density.max(), "density of θ", INK) | _ABOVE,
        line([peak, peak], [0, height], None, INK, 1.4, "dot") | _ABOVE,
        dots([peak], [s.M], "Peak", INK, 12, "diamond"),
        words(peak, s.M + 0.05, "θ", INK, "top center"),
    ]
    strip = BARE | {"domain": [0.78, 1], "range": [0, 1.3 * density.max()], "showline": False}
    return stage.plot(s, [*traces, *marks], stage.span(s, 1, 0.45), height=0.77, yaxis2=strip)


def when(s: IdeaSettings) -> View:
    """The draws come last to first, so that they end on the path that is then built."""
    draws = stage.exact(s.known).time_of_maximum[_OTHERS::-1][: 1 + _OTHERS * s.done // 100]
    peak = draws[-1]
    traces = [
        dots(draws, np.full(len(draws), s.M), "Draws", tint(GREY, 0.6), 8, "diamond"),
        line([0, peak], [s.a, s.M], None, BLUE, 1.6, "dot"),
        line([peak, T], [s.M, s.b], None, GREEN, 1.6, "dot"),
    ]
    return View(
        f"This draw is θ = {peak:.2f}; the grey ones are other draws. Move a or b towards M, and "
        "the peak tends to fall on that side.",
        [_plot(s, traces, peak)],
    )


def _sides(s: IdeaSettings) -> tuple[Array, Array]:
    """The first path's two meanders, as rows of times and of values, each from the peak out."""
    points = np.array(stage.with_peak(stage.exact(s.known), 0))
    top = points[1].argmax()
    return points[:, top::-1], points[:, top:]


def _grown(s: IdeaSettings, side: Array) -> Array:
    return side[:, : 1 + (side.shape[1] - 1) * s.done // 100]


def _named(side: Array, name: str, colour: str) -> list[Trace]:
    t = side[0].mean()
    low = side[1][np.abs(side[0] - t) < 0.2].min()
    return [
        line(side[0], side[1], name, colour, 2.2),
        words(t, low, "meander", colour, "bottom center"),
    ]


def left(s: IdeaSettings) -> View:
    """Beside the meander is a plain bridge between the same two points, which crosses M."""
    side, _ = _sides(s)
    peak = side[0, 0]
    plain = bv.condition(bv.Brownian(), start=s.M, end=s.a, horizon=peak)
    bridges = plain.sample(50, max(8, round(FINE * peak / T)), seed=s.seed)
    clearest = np.abs(bridges.values.max(axis=1) - s.M - 0.3).argmin()
    t, x = _grown(s, np.array([peak - bridges.times, bridges.values[clearest]]))
    traces = [line(t, x, "Bridge", tint(ORANGE, 0.7), 1.2), *_named(_grown(s, side), "Left", BLUE)]
    if x.max() > s.M:
        traces.append(label(t[x.argmax()], x.max() - 0.04, "not a meander ", ORANGE))
    return View(
        "The blue path is a meander. The orange one is a plain bridge between the same two "
        "points: it comes back to M and passes it.",
        [_plot(s, traces, peak)],
    )


def right(s: IdeaSettings) -> View:
    first, second = _sides(s)
    traces = [*_named(first, "Left", BLUE), *_named(_grown(s, second), "Right", GREEN)]
    peak = first[0, 0]
    return View(
        f"From {s.a:g} to {s.b:g}, with a peak of exactly {s.M:g} at time {peak:.2f}.",
        [_plot(s, traces, peak)],
    )


def many(s: IdeaSettings) -> View:
    paths = stage.exact(s.known)
    peaks = paths.time_of_maximum[: s.drawn]
    heights = np.histogram(peaks, _EDGES)[0] / max(s.drawn, _FULL) / np.diff(_EDGES)
    latest = np.array([stage.with_peak(paths, k) for k in range(s.drawn)[-_OTHERS:]])
    t, x = latest[-1]
    top = x.argmax()
    traces = [
        bars(_EDGES, heights, "Peaks") | _ABOVE,
        lines(latest[:, 0], latest[:, 1], "Paths", tint(SKY, 0.4)),
        line(t[: top + 1], x[: top + 1], "Left", BLUE, 1.8),
        line(t[top:], x[top:], "Right", GREEN, 1.8),
    ]
    return View(
        f"{s.drawn:,} drawn and {s.drawn:,} kept; the latest few are shown.",
        [_plot(s, traces, peaks[-1])],
    )


SCENES = {
    "when": Scene(
        "First, draw when it peaks",
        "The hard part is to touch _M_ once and never pass it. So Method 1 settles that first: "
        "it draws the time of the peak, _θ_.\n"
        "A formula gives the *density* of _θ_: the higher that curve, the likelier the time.\n"
        "With the peak pinned, the path falls into two easy halves, which do not affect each "
        "other. Each has known ends, and need only stay below _M_.",
        when,
        Play("done", 0, 100),
    ),
    "left": Scene(
        "Hang a meander on the left",
        "A *meander* is a random path that leaves a level and never comes back to it. A formula "
        "draws one directly, to any end that we choose.\n"
        "Seen from the peak, each half is just that. This one leaves _M_ at _θ_ and ends at _a_. "
        "It runs back in time, which is fine: random wiggles look alike both ways.",
        left,
        Play("done", 0, 100),
    ),
    "right": Scene(
        "And another on the right",
        "A second meander leaves the peak and runs forward, down to _b_.\n"
        "Neither comes back to _M_, so the peak is exactly _M_, and falls exactly at _θ_. The "
        "path is done.",
        right,
        Play("done", 0, 100, 2),
    ),
    "many": Scene(
        "Now do it many times",
        "Each path gets its own _θ_ and its own two meanders. The bars count when the paths "
        "peak, and fill the density that _θ_ was drawn from.\n"
        "All are true paths, like the rare ones that we kept at first, and none is thrown away. "
        "Method\N{NO-BREAK SPACE}1 has no bias.",
        many,
        Play("drawn", 1, MANY, 4.5),
    ),
}
