"""Why not filter or stretch free bridges."""

from functools import lru_cache

import numpy as np

import bridgeviz as bv
from bridgeviz._app.idea import stage
from bridgeviz._app.idea.stage import FINE, MANY, IdeaSettings, Known, T, label
from bridgeviz._checks import Array
from bridgeviz._widgets.story import Play, Scene
from bridgeviz._widgets.view import View
from bridgeviz.plot._style import BLUE, GREY, ORANGE, line, lines, tint

NEAR = 0.01  # how near M a bridge must peak to be kept
_REJECTS, _KEPT = 20, 3  # how many of the latest of each are shown


@lru_cache(maxsize=1)
def _free(known: Known) -> bv.Paths:
    law = bv.condition(bv.Brownian(), start=known.a, end=known.b, horizon=T)
    return law.sample(MANY, FINE, seed=known.seed)


def filtered(s: IdeaSettings) -> View:
    paths = _free(s.known)
    near = np.abs(paths.maximum[: s.drawn] - s.M) < NEAR
    rejects = paths.values[: s.drawn][~near][-_REJECTS:]
    traces = [lines(paths.times, rejects, "Thrown away", tint(GREY, 0.4))]
    for k in np.flatnonzero(near)[-_KEPT:]:
        traces.append(line(*stage.with_peak(paths, k), "Kept", BLUE, 1.6))
    chance = np.diff(paths.law.maximum.cdf([s.M - NEAR, s.M + NEAR]))[0]
    return View(
        f"{near.sum()} kept (blue) of {s.drawn:,} drawn; the latest few are shown. About 1 bridge "
        f"in {float(f'{1 / chance:.2g}'):,.0f} peaks within {NEAR} of M.",
        [stage.plot(s, traces, stage.span(s, above=0.9))],
    )


def _factors(values: Array, chord: Array, peak: float) -> Array:
    """By how much each bridge's distance from its chord must grow for it to touch the peak."""
    reached = ((values - chord) / (peak - chord)).max(axis=1)
    return 1 / np.maximum(reached, 1e-9)


def stretched(s: IdeaSettings) -> View:
    """The bridge shown is the worst of the middling half that stays on the plot."""
    paths, shown = _free(s.known), stage.span(s, above=0.9)
    t, chord = paths.times, np.linspace(s.a, s.b, FINE + 1)
    factors = _factors(paths.values, chord, s.M)
    lower, upper = np.quantile(factors, [0.25, 0.75])
    fits = (chord + factors[:, None] * (paths.values - chord)).min(axis=1) > shown.low
    k = np.argmax(((lower <= factors) & (factors <= upper)) * (9 * fits + np.abs(np.log(factors))))
    free = paths.values[k]
    moved = chord + (1 + (factors[k] - 1) * s.done / 100) * (free - chord)
    top = moved.argmax()
    traces = [
        line(t, free, "Free", GREY, 1.6),
        line(t, moved, "Stretched", ORANGE, 1.8),
        label(t[top], moved[top], "stretched", ORANGE),
    ]
    ratio = stage.roughness(moved) / stage.roughness(free)
    spoilt = np.mean(np.abs(factors - 1) > 0.25)
    return View(
        f"The orange wiggles are {ratio:.1f} times the size of the grey bridge's. For {spoilt:.0%} "
        "of bridges, reaching M changes them by more than a quarter.",
        [stage.plot(s, traces, shown)],
    )


SCENES = {
    "filter": Scene(
        "What happened in between?",
        "A price started at _a_, ended at _b_ and peaked at exactly _M_. We want to *draw* such "
        "paths: to generate them at random.\n"
        "A random path with both ends fixed is a *bridge*. Bridges are easy to draw, but ignore "
        "_M_. Those that happen to peak there are the *true* paths. Why not keep just them?\n"
        "Few come near, and none is exact. Drag _M_ up, and they run out.",
        filtered,
        Play("drawn", 1, MANY, 4),
    ),
    "stretch": Scene(
        "Why not stretch one to fit?",
        "Then nothing is thrown away. But every wiggle is stretched too, so the path comes out "
        "too rough, or too calm.\n"
        "That is *bias*: the paths meet _a_, _b_ and _M_, yet on the whole they are unlike true "
        "ones.\n"
        "A paper by Schaug and Chandra gives two better ways.",
        stretched,
        Play("done", 0, 100, 2),
    ),
}
