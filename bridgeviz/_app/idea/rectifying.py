"""Rectification, as its two stretches."""

import numpy as np

from bridgeviz._app.idea import stage
from bridgeviz._app.idea.increments import epsilon_band, walks
from bridgeviz._app.idea.stage import IdeaSettings, T, label
from bridgeviz._checks import Array
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.story import Play, Scene
from bridgeviz._widgets.view import Plot, View
from bridgeviz.plot._style import BLUE, GREY, ORANGE, Span, Trace, dots, line, lines, steady, tint


def stretches(s: IdeaSettings) -> tuple[Array, Array, Array, Array]:
    """The times, and a path of the ε rule as walked, after one stretch and after both.

    It is the path that Method 2 followed, unless that is highest at an end, or nearly so. Such a
    path cannot be stretched, and `rectified` shifts it instead.
    """
    paths = walks(s.known, s.epsilon)
    k = int(np.argmax(paths.maximum > s.M - 0.85 * (s.M - max(s.a, s.b))))
    walked = paths.values[k]
    once = s.a + (walked - s.a) * (s.M - s.a) / (walked.max() - s.a)
    return paths.times, walked, once, paths[k].rectified().values[0]


def _plot(s: IdeaSettings, t: Array, before: Array, after: Array, colour: str, more: Trace) -> Plot:
    now = before + (after - before) * s.done / 100
    traces = [
        *epsilon_band(s),
        line(t, before, "Before", GREY, 1.4, mode="lines+markers"),
        lines(t[:, None], np.column_stack([before, now]), None, tint(colour, 0.5), 1.4),
        line(t, now, "After", colour, 2.4, mode="lines+markers"),
        dots([t[now.argmax()]], [now.max()], None, colour, 12, "diamond"),
        more,
    ]
    return stage.plot(s, traces, steady(Span(np.min(stretches(s)[1:]) - 0.2, s.M + 0.25)))


def first(s: IdeaSettings) -> View:
    t, walked, once, _ = stretches(s)
    pivot = line([0, T], [s.a, s.a], None, GREY, 1, "dot")
    return View(
        f"The top was {s.M - walked.max():.2f} short of M. Stretched "
        f"{(s.M - s.a) / (walked.max() - s.a):.2f} times, the path ends at {once[-1]:.2f}, where b "
        f"is {s.b:g}.",
        [_plot(s, t, walked, once, ORANGE, pivot)],
    )


def second(s: IdeaSettings) -> View:
    t, walked, once, twice = stretches(s)
    change = stage.roughness(twice) / stage.roughness(walked) - 1
    peak = label(t[twice.argmax()], s.M + 0.02, "the peak stays put", BLUE)
    return View(
        f"The path now meets a, b and M exactly. Its wiggles are {abs(change):.0%} "
        f"{'larger' if change > 0 else 'smaller'} than they were.",
        [_plot(s, t, once, twice, BLUE, peak)],
    )


SCENES = {
    "raise": Scene(
        "Stretch it up to M",
        "The ε rule's path only came near _M_. The paper's *rectification* closes the gap by "
        "stretching. That adds some bias, but the gap is now small, so far less than before.\n"
        "The first of two stretches pulls the whole path away from the level of _a_, until its "
        "top touches _M_. That also moves the end off _b_.",
        first,
        Play("done", 0, 100, 2),
        {"epsilon": Look()},
    ),
    "return": Scene(
        "Then put the end back",
        "The second stretches only what follows the peak, away from _M_, until the end is back "
        "at _b_.\n"
        "The wiggles have changed, the more so the wider the band, and a wrong time of the peak "
        "stays wrong.\n"
        "Method 1 and the exact rule need no repair: their paths do touch _M_, between two "
        "points.",
        second,
        Play("done", 0, 100, 2),
        {"epsilon": Look()},
    ),
}
