"""Method 2: the chances of each next point, the ε rule, and why that is biased."""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

import bridgeviz as bv
from bridgeviz._app.idea import stage
from bridgeviz._app.idea.stage import BARE, COARSE, FINE, STILL, IdeaSettings, Known, T, label
from bridgeviz._checks import Array, Mask, cautions
from bridgeviz._widgets.form import Look
from bridgeviz._widgets.story import Play, Scene
from bridgeviz._widgets.view import Plot, View
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Span,
    Trace,
    band,
    bars,
    dots,
    figure,
    line,
    lines,
    steady,
    tint,
    words,
)

LEVELS = 50  # so few that each can be seen; the histograms of the bias use the usual 1,000
_DT = T / COARSE
_MOVE = math.sqrt(_DT)  # of a typical step, σ√(T/N)
_RULES = {
    "Too narrow, ε = 0.1": 0.1,
    "Too wide, ε = 0.8": 0.8,
    f"A typical move, ε = {_MOVE:.2f}": _MOVE,
    "The exact rule": None,
}
_PANELS = "Free<br>density", "×<br>weight", "=<br>chance"
_COUNTED = 3000  # paths in each histogram of the bias


@lru_cache(maxsize=1)
def walks(known: Known, epsilon: float) -> bv.Paths:
    """Paths of the ε rule. The page follows the first, and reads the levels off them all."""
    method = bv.Bayesian(levels=LEVELS, epsilon=epsilon)
    with cautions():  # that the levels are few
        return stage.law(known).sample(200, COARSE, seed=known.seed, method=method)


def levels_of(paths: bv.Paths) -> Array:
    """From the top down. They lie evenly, each in the middle of its slice from M to the floor."""
    spacing = np.diff(np.unique(paths.values[:, 1:-1].round(9))).min()
    return paths.law.given["maximum"] - spacing * (np.arange(LEVELS) + 0.5)


class Pick(NamedTuple):
    """Bayes' rule: the next point's density without M, and with it. The weight is their ratio."""

    free: Array
    given: Array


def pick(s: IdeaSettings, values: Array, point: int, last: float, peaked: bool) -> Pick:
    """Of the point after one at the value `last`."""
    rest = partial(bv.condition, bv.Brownian(), start=last, end=s.b, horizon=T - (point - 1) * _DT)
    free = rest().at(_DT).pdf(values)
    given = rest(maximum=(-math.inf, s.M) if peaked else s.M).at(_DT).pdf(values)
    return Pick(free, given)


def epsilon_band(s: IdeaSettings) -> list[Trace]:
    return [band([0, T], s.M - s.epsilon, s.M, None, tint(ORANGE, 0.16))]


def _profile(values: Array, heights: Array, name: str, colour: str, panel: int) -> Trace:
    wash = {"fill": "tozerox", "fillcolor": tint(colour, 0.2), "xaxis": f"x{panel}"}
    return line(heights / heights.max(), values, name, colour, 2) | wash


def walk(s: IdeaSettings, panels: int, with_band: bool = False) -> View:
    """The path up to the point that is being picked, beside the first `panels` of the three."""
    paths, k = walks(s.known, s.epsilon), s.point
    t, x, levels = paths.times, paths.values[0], levels_of(paths)
    within = np.flatnonzero(x[:k] > s.M - s.epsilon)
    floor = s.M - LEVELS * (levels[0] - levels[1])
    shown = steady(Span(floor - 0.1, s.M + 0.35))
    values = np.append(levels, np.linspace(s.M, shown.high, 8))  # the curves go on above M
    values.sort()
    found = pick(s, values, k, x[k - 1], bool(within.size))

    traces = epsilon_band(s) if with_band or within.size else []
    traces += [
        line([t[k], t[k]], [floor, s.M], None, GREY, 1, "dot"),
        line(t[:k], x[:k], "So far", INK, 2, mode="lines+markers"),
        _profile(values, found.free, "Free", GREY, 2),
    ]
    if panels > 1:
        weight = found.given / np.maximum(found.free, 1e-300)
        traces.append(_profile(values, weight, "Weight", GREEN, 3))
    if panels > 2:
        traces += _picked(found, values[:LEVELS], t[k - 1 : k + 1], x[k - 1 : k + 1], floor)
    else:
        traces.append(words(t[k], x[k - 1], " next?", INK, "middle right"))
    if panels > 2 and k == COARSE - 1:
        traces.append(line(t[k:], x[k:], None, INK, 2))
    if within.size:
        first = within[0]
        traces.append(dots([t[first]], [x[first]], "Counted", ORANGE, 13, "circle-open"))
        traces.append(words(t[first], s.M, "counted", ORANGE, "top center"))
    elif with_band:
        traces.append(label(T, s.M, "ε band", ORANGE))

    axes: dict[str, Any] = {}
    for i, title in enumerate(_PANELS):
        place = {"domain": [0.57 + 0.145 * i, 0.7 + 0.145 * i], "range": [0, 1.08], "side": "top"}
        title = title if panels > 2 else title.removeprefix("×")
        heading = {"title": {"text": title, "font": {"size": 11}}, "visible": i < panels}
        axes[f"xaxis{i + 2}"] = BARE | place | heading | {"anchor": "y", "showline": False}
    plot = stage.plot(s, traces, shown, width=0.54, margin={"t": 40}, **axes)
    sentence = f"Picking point {k} of {COARSE}."
    if panels > 1:
        to_come = "stay below M" if within.size else "touch M, and never pass it"
        sentence += f" Still to happen: {to_come}."
    if panels > 2:
        sentence += " The bold bar is the pick; dotted, the free density."
    return View(sentence, [plot])


def _picked(found: Pick, levels: Array, t: Array, x: Array, floor: float) -> list[Trace]:
    """The levels, a bar for the chance of each, and the step to the one that the sampler took."""
    free, chance = found.free[:LEVELS], found.given[:LEVELS]
    scale, beside = max(chance.max(), free.max()), {"xaxis": "x4"}
    lengths = np.outer(chance / scale, [0, 1])
    taken = np.abs(levels - x[1]).argmin()
    return [
        lines([0, T], np.outer(levels, [1, 1]), "Levels", tint(GREY, 0.16)),
        line([0, T], [floor, floor], "Floor", GREY, 2),
        label(0, floor, "floor", INK),
        lines(lengths, levels[:, None], "Chances", tint(BLUE, 0.55), 3.5) | beside,
        line(free / scale, levels, None, GREY, 1.4, "dot") | beside,
        line(lengths[taken], [x[1], x[1]], None, BLUE, 5) | beside,
        line(t, x, "Step", BLUE, 2.6),
        dots(t[1:], x[1:], None, BLUE, 11),
    ]


def mistakes(s: IdeaSettings) -> View:
    """Two exact paths that the rule misjudges from their points, and how common each kind is."""
    paths = stage.exact(s.known)
    t, points = paths.times[:: FINE // COARSE], paths.values[:, :: FINE // COARSE]
    within = points > s.M - s.epsilon
    missed, first = within.sum(axis=1) == 0, within.argmax(axis=1)
    early = np.where(missed, 0, paths.time_of_maximum - t[first])
    false = early > _DT

    def example(kind: Mask, clarity: Array, title: str) -> Plot:
        traces = epsilon_band(s)
        if kind.any():
            k = max(np.flatnonzero(kind)[:10], key=lambda k: clarity[k])
            peak = paths.time_of_maximum[k]
            traces += [
                line(*stage.with_peak(paths, k), "True path", tint(BLUE, 0.7), 1.3),
                dots(t, points[k], "Points", INK, 6),
                dots([peak], [s.M], "Peak", BLUE, 11, "diamond"),
                label(peak, s.M + 0.03, "true peak", BLUE),
            ]
            if not missed[k]:
                at, value = t[first[k]], points[k, first[k]]
                traces.append(dots([at], [value], "Counted", ORANGE, 15, "circle-open"))
                traces.append(words(at, s.M + 0.03, "counted", ORANGE, "top center"))
        title = f"{title}: {kind.mean():.0%} of true paths"
        return stage.plot(s, traces, stage.span(s, 0.5, 0.4), title, "half")

    return View(
        "The lines are true paths, and the rule sees only their dots. Move ε: as one mistake gets "
        "rarer, the other gets commoner.",
        [
            example(false, early, "Counted too soon"),
            example(missed, -points.max(axis=1), "Peak missed"),
        ],
    )


def bias(s: IdeaSettings) -> View:
    """The highest point by the ε rule, against that of exact paths read at the same points."""
    law = stage.law(s.known)
    true = law.sample(10 * _COUNTED, COARSE, seed=s.seed, first=_COUNTED)
    times = np.clip((np.arange(COARSE + 2) - 0.5) * _DT, 0, T)
    heights = s.M - np.linspace(1, 0, 16)

    def shares(paths: bv.Paths) -> list[Array]:
        tops = paths.times[paths.values.argmax(axis=1)], paths.values.max(axis=1)
        counts = np.histogram(tops[0], times)[0], np.histogram(tops[1], heights)[0]
        return [100 * count / len(paths) for count in counts]

    corner = {"y": 1, "xref": "paper", "yref": "paper", "xanchor": "left", "showarrow": False}
    headings = [
        corner | {"x": 0, "text": "when it peaks"},
        corner | {"x": 0.64, "text": "top point"},
    ]
    right, plots = shares(true), []
    for name, epsilon in _RULES.items():
        found = shares(
            law.sample(_COUNTED, COARSE, seed=s.seed, method=bv.Bayesian(epsilon=epsilon))
        )
        traces = []
        for k, (edges, axes) in enumerate([(times, {}), (heights, {"xaxis": "x2", "yaxis": "y2"})]):
            traces.append(bars(edges, found[k], "Rule", ORANGE if epsilon else GREEN) | axes)
            traces.append(line(edges.repeat(2)[1:-1], right[k].repeat(2), "True", INK, 1.8) | axes)
        made = figure(
            traces,
            "",
            "Paths",
            xaxis=STILL | {"range": [0, T], "domain": [0, 0.58]},
            yaxis=BARE,
            xaxis2=STILL | {"range": [s.M - 1, s.M], "domain": [0.64, 1], "anchor": "y2"},
            yaxis2=BARE | {"anchor": "x2"},
            annotations=headings,
            margin={"t": 2, "l": 24, "b": 20},
            showlegend=False,
            hovermode=False,
        )
        plots.append(Plot(made, name, "strip"))
    return View(
        f"Bars: Method 2, {_COUNTED:,} paths a row. Outline: true paths, seen at the same points, "
        "which miss the touch itself. Bias is a gap between the two.",
        plots,
    )


_POINT = 12  # at which the first path has yet to peak, and is plainly being pulled up
_WITH_BAND = {"epsilon": Look()}

SCENES = {
    "free": Scene(
        "Or walk forward, point by point",
        "Method 1 suits only plain random wiggles like these. Method 2 also serves others, such "
        f"as a price that is pulled to an average. It cuts time into steps, {COARSE} here, and "
        "picks one point after another.\n"
        "Where might the next point be? Forget _M_ for now. For a bridge the answer is this "
        "bell, on its side: the *free density*.",
        partial(walk, panels=1),
        Play("point", _POINT, _POINT, 4),
    ),
    "weight": Scene(
        "Weigh what must still happen",
        "Now remember _M_. A path that has not peaked must still touch it, and never pass it.\n"
        "So a formula gives each possible next value a *weight*: how likely the path is to do "
        "both, if it goes there.\n"
        "Low values weigh little, as _M_ would be hard to reach in time. Above _M_ the weight is "
        "zero.",
        partial(walk, panels=2),
        Play("point", _POINT, _POINT, 4),
    ),
    "pick": Scene(
        "Multiply, pick, repeat",
        "A value is likely if the bridge would go there and it suits what must happen. So its "
        "chance is in proportion to free density × weight. That is *Bayes' rule*, and it pulls "
        "the path towards _M_.\n"
        f"To keep the choice finite, the pick is among _L_ = {LEVELS} *levels*. They end at a "
        "*floor*, so low that about 1 true path in 1,000 passes it.",
        partial(walk, panels=3),
        Play("point", 1, _POINT, 4.5),
    ),
    "band": Scene(
        "Has it peaked yet?",
        "After the peak the weight must change: the path need only stay below _M_, so the pull "
        "stops.\n"
        "But a random point never lands exactly on _M_. So the paper lays a *band* of width *ε* "
        "(epsilon) under _M_, and counts the first point in it as the peak. That is the "
        "*ε\N{NO-BREAK SPACE}rule*.",
        partial(walk, panels=3, with_band=True),
        Play("point", _POINT, COARSE - 1, 4),
        _WITH_BAND,
    ),
    "near": Scene(
        "But near is not touching",
        "The points are only snapshots. A true path wiggles between them, and touches _M_ there. "
        "So the rule makes two mistakes.\n"
        "A point can fall in the band though the path has not touched _M_. The pull then stops "
        "too soon.\n"
        "Or the path touches _M_ with no point in the band. The pull then goes on too long.",
        mistakes,
        looks=_WITH_BAND,
    ),
    "bias": Scene(
        "So ε biases Method 2",
        "A narrow band misses touches, so paths peak late. A wide one stops the pull too soon, "
        "so they peak early, and low.\n"
        "The mistakes nearly cancel when ε is as wide as a typical move between points. Even "
        "then, too many paths top out just inside the band.\n"
        "This package adds an *exact rule*, with no band: after each step it works out the "
        "chance that the path touched _M_ on the way, and tosses a coin with those odds.",
        bias,
    ),
}
