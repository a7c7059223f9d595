"""Figures of a density, over the histograms of samples that should follow it."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure
from scipy.special import bdtrik

from bridgeviz._checks import Array, positive, reals
from bridgeviz._conditioning.law import Law
from bridgeviz._conditioning.methods import Bayesian, Method, on_grid
from bridgeviz._conditioning.paths import Paths
from bridgeviz._laws.distribution import Distribution
from bridgeviz.plot._differences import differences
from bridgeviz.plot._paths import check_kind, extremum_points
from bridgeviz.plot._scene import EXTREMA, given_extrema
from bridgeviz.plot._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Span,
    Trace,
    axis,
    band,
    bars,
    dots,
    figure,
    line,
    lines,
    padded,
    steady,
    tint,
    words,
)

_BINS = 34
_READ_OUT = "%{customdata:.1%} at or below %{x}<extra></extra>"
_COLOURS = (BLUE, GREEN, ORANGE, SKY)
_DASHES = ("dash", "solid", "dashdot")  # of the samples after the first, which is drawn as bars


def distribution(
    distribution: Distribution,
    samples: Mapping[str, ArrayLike] | None = None,
    *,
    label: str | None = None,
    step: float | None = None,
    reference: ArrayLike | Mapping[str, ArrayLike] | None = None,
    colours: Sequence[str] | None = None,
    difference: bool = False,
) -> Figure:
    """A density, over a histogram of each named sample.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, maximum=5, horizon=2)
    >>> ends = law.sample(1000, steps=1, seed=0).values[:, -1]
    >>> [trace.name for trace in bv.plot.distribution(law.at(2), {"Ends": ends}).data]
    ['95% sampling band', 'Ends', 'Theory']

    Each bar of the first sample falls in the grey band 95 times in 100, if it has this law.

    label: the title of the axis, in place of the distribution's own label.
    step: the spacing of a grid that the draws lie on. Bins then end half-way between its points.
    reference: draws to hold the samples against, in place of the theory; or such draws by the names
        of only those samples that need them.
    colours: one for each sample, as "#rrggbb".
    difference: draw each sample's CDF less the true one instead, which shows a bias more plainly.
        With no bias, the whole curve stays within its band 99 times in 100.
    """
    check_kind("distribution", distribution, Distribution)
    draws = {str(name): _checked_draws(name, one) for name, one in (samples or {}).items()}
    atoms = np.asarray(distribution.atoms, float)
    masses = distribution.cdf(atoms) - distribution.cdf(np.nextafter(atoms, -math.inf))
    discrete = masses.sum() >= distribution.cdf(math.inf) - 1e-9
    span = _discrete_span(atoms, list(draws.values())) if discrete else bulk(distribution)
    references = _checked_references(reference, list(draws))
    label = label or distribution.label
    label = label[:1].upper() + label[1:]
    calendar = getattr(distribution, "_calendar", None)  # a law of times may have dates
    palette, dashes = itertools.cycle(colours or _COLOURS), itertools.cycle(_DASHES)
    if difference:
        if not draws:
            raise ValueError("difference=True: needs one or more samples")
        return differences(distribution, draws, references, span, label, palette, calendar)

    fewest = min(map(len, draws.values()), default=math.inf)
    bins = _BINS if discrete else bin_count(fewest)
    edges = np.linspace(*span, bins + 1)
    if step is not None:
        edges = _grid_edges(span, step, bins)
        edges = edges if discrete else np.unique(edges.clip(*distribution.support()))
    widths = np.ones(len(edges) - 1) if discrete else np.diff(edges)

    traces: list[Trace] = []
    chances = np.diff(distribution.cdf(edges))
    tops = [chances / widths]
    first = next(iter(draws), "")
    if draws and not discrete and (step is None or references):
        count, against = len(draws[first]), references.get(first)
        if against is None:
            low, high = _sampling_band(chances, count) / widths
        else:  # the reference has noise too
            chances, wider = shares(against, edges), math.sqrt(1 + count / len(against))
            spread = _sampling_band(chances, count) - chances
            low, high = (chances + wider * spread).clip(0) / widths
        grey = tint(GREY, 0.25)
        traces.append(
            band(_stairs(edges), low.repeat(2), high.repeat(2), "95% sampling band", grey)
        )
        tops.append(high)

    for k, (name, one) in enumerate(draws.items()):
        heights = shares(one, edges) / widths
        tops.append(heights)
        if k == 0:
            traces.append(bars(edges, heights, name, next(palette)))
        else:
            steps = heights.repeat(2)
            traces.append(line(_stairs(edges), steps, name, next(palette), 2, next(dashes)))
    for against in {id(one): one for one in references.values()}.values():
        tops.append(shares(against, edges) / widths)
        steps = tops[-1].repeat(2)
        traces.append(line(_stairs(edges), steps, "Exact, on the grid", GREY, 2, "dot"))

    top = float(np.max(tops)) or 1.0
    if not discrete:
        x, density = curve(distribution, span)
        fill = {} if draws else {"fill": "tozeroy", "fillcolor": tint(SKY, 0.3)}
        below = {"customdata": distribution.cdf(x), "hovertemplate": _READ_OUT}
        traces.append(line(x, density, "Theory", INK, 2.4) | fill | below)
        top = max(top, min(density.max(), 2 * top))  # a density may be infinite at an end
    if len(atoms):
        traces += _stems(atoms, masses, masses if discrete else np.full(len(atoms), top))
    elif discrete:
        traces.append(words(float(np.mean(span)), top / 2, "This never happens", INK, "top center"))
    return figure(
        traces,
        label,
        "Chance" if discrete else "Density",
        xaxis={"range": list(padded(edges, share=0.01))},
        yaxis=axis(steady(Span(0, 1.1 * top))),
        showlegend=bool(draws),
        hovermode="x",
        calendar=calendar,
    )


def argmax(
    paths: Paths,
    *others: Paths,
    of: str | None = None,
    names: Sequence[str] | None = None,
    reference: Paths | None = None,
    difference: bool = False,
) -> Figure:
    """When paths reach their extremum: a histogram of each sample, under the theory's density.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=3, end=4, maximum=5, horizon=2)
    >>> exact, paper = law.sample(500, seed=0), law.sample(500, seed=0, method=bv.Bayesian())
    >>> [trace.name for trace in bv.plot.argmax(exact, paper).data]
    ['95% sampling band', 'Meanders', 'Method 2, exact rule', 'Theory']

    of: "maximum" or "minimum". By default the maximum, unless only the minimum was given.
    names: one for each sample. By default, those of their methods.
    reference: exact paths on the same steps. Paths of the ε rule have no extremum between grid
        points, so it is fairer to hold them against these, read on the grid, than against theory.
    difference: as for `distribution`.
    """
    samples = [paths, *others]
    for one in samples if reference is None else [*samples, reference]:
        check_kind("each sample", one, Paths)
        if (one.law.process, one.law.given) != (paths.law.process, paths.law.given):
            raise ValueError(f"the samples must share one law, but got {paths.law} and {one.law}")
    if of is None:
        of = "minimum" if given_extrema(paths.law) == ["minimum"] else "maximum"
    if of not in EXTREMA:
        raise ValueError(f'of={of!r}: must be "maximum" or "minimum"')
    if names is None:
        names = _numbered([method_name(one.law, one.method) for one in samples])
    if isinstance(names, str) or not len(names) == len(set(names)) == len(samples):
        raise ValueError(f"names={names!r}: must hold a different name for each sample")

    references = None
    if reference is not None:
        gridded = [name for name, one in zip(names, samples, strict=True) if one.on_grid]
        references = dict.fromkeys(gridded, reference._grid_extremum(of)[0])
    steps = [np.diff(one.times).max() for one in samples if one.on_grid]
    colours = [ORANGE if one.on_grid else method_colour(one.method) for one in samples]
    return distribution(
        paths.law.time_of_maximum if of == "maximum" else paths.law.time_of_minimum,
        {name: extremum_points(one, of)[0] for name, one in zip(names, samples, strict=True)},
        label=f"Time of the {of} θ",
        step=max(steps, default=None),
        reference=references,
        colours=colours if len(set(colours)) == len(colours) else None,
        difference=difference,
    )


def bulk(distribution: Distribution) -> Span:
    """Where a law is worth drawing: a heavy tail is cut, and a bound that is near is shown."""
    total = distribution.cdf(math.inf)  # below 1 if the event may never come
    low, lower, upper, high = distribution.ppf(total * np.array([1e-4, 0.25, 0.75, 1 - 1e-4]))
    reach = 6 * (upper - lower) or math.inf
    low, high = max(low, lower - reach), min(high, upper + reach)
    first, last = distribution.support()
    room = (high - low) / 2
    return Span(first if low - first < room else low, last if last - high < room else high)


def curve(distribution: Distribution, span: Span) -> tuple[Array, Array]:
    """Points on a density, closest where it is highest. They stop just short of the span's ends."""
    even = np.linspace(*span, 161)
    below = distribution.cdf(even)
    by_mass = np.interp(np.linspace(below[0], below[-1], 81), below, even)
    margin = 2e-4 * (span.high - span.low)
    x = np.unique(np.clip(np.concatenate([even, by_mass]), span.low + margin, span.high - margin))
    x = np.setdiff1d(x, distribution.atoms)
    return x, distribution.pdf(x)


def bin_count(draws: float) -> int:
    """A small sample gets wider bins, so that its bars show more than noise."""
    return round(np.clip(1.1 * math.sqrt(draws), 10, _BINS))


def shares(draws: Array, edges: Array) -> Array:
    """The share of all the draws that falls in each bin."""
    return np.histogram(draws, edges)[0] / len(draws)


def _checked_draws(name: str, draws: ArrayLike) -> Array:
    checked = reals(name, draws)
    if checked.ndim != 1 or not checked.size:
        raise ValueError(f"{name} has shape {checked.shape}: must be a list of one or more draws")
    return checked


def _checked_references(
    reference: ArrayLike | Mapping[str, ArrayLike] | None, names: list[str]
) -> dict[str, Array]:
    """By the names of the samples that have one."""
    if reference is None:
        return {}
    if not isinstance(reference, Mapping):
        return dict.fromkeys(names or [""], _checked_draws("reference", reference))
    if strangers := [name for name in reference if str(name) not in names]:
        raise ValueError(f"reference has {strangers[0]!r}, which names no sample")
    checked = {id(one): _checked_draws("reference", one) for one in reference.values()}
    return {str(name): checked[id(one)] for name, one in reference.items()}  # shared ones stay so


def _discrete_span(atoms: Array, samples: list[Array]) -> Span:
    """A span whose first and last bins are centred on the least and the greatest value."""
    values = np.concatenate([atoms, *samples])
    values = values[np.isfinite(values)]
    if not values.size:
        return Span(0.0, 1.0)
    if np.ptp(values) == 0:
        width = (abs(values[0]) or 1.0) / _BINS
        return Span(values[0] - (_BINS - 1) / 2 * width, values[0] + (_BINS + 1) / 2 * width)
    return padded(values, share=0.5 / (_BINS - 1))


def _grid_edges(span: Span, step: float, bins: int) -> Array:
    """Edges half-way between the points of a grid. The last bin takes what is left over."""
    step = positive("step", step)
    first, last = round(span.low / step), round(span.high / step)
    stride = max(1, math.ceil((last - first) / bins))
    starts = first + stride * np.arange(max(1, round((last + 1 - first) / stride)))
    return (np.append(starts, last + 1) - 0.5) * step


def _stairs(edges: Array) -> Array:
    return np.repeat(edges, 2)[1:-1]


def _sampling_band(chances: Array, count: int) -> Array:
    """The 2.5% and 97.5% quantiles of each bin's share of `count` draws, which is binomial."""
    chances = np.clip(chances, 1e-12, 1 - 1e-12)
    counts = bdtrik([[0.025], [0.975]], count, chances)
    return np.ceil(np.nan_to_num(counts)) / count


def _stems(atoms: Array, masses: Array, heights: Array) -> list[Trace]:
    """The points that carry mass, each marked with its chance."""
    stems = lines(atoms[:, None], np.outer(heights, [0, 1]), None, INK, 2.4)
    chances = [f"{100 * mass:.3g}%" for mass in masses]
    labels = {"mode": "markers+text", "text": chances, "textposition": "top center"}
    return [stems, dots(atoms, heights, "Chance, by theory", INK, 9) | labels]


def method_name(law: Law, method: Method) -> str:
    if isinstance(method, Bayesian):
        return "Method 2, exact rule" if method.epsilon is None else "Method 2, ε rule"
    if method == "reflection":
        return "Reflection"
    facts = law.given.keys() - {"start", "end", "horizon", "dates"}
    brownian = law.process._reversion == 0 and not law.process._varies
    return "Meanders" if brownian and facts in ({"maximum"}, {"minimum"}) else "Default sampler"


def method_colour(method: Method) -> str:
    if on_grid(method):
        return ORANGE
    return GREEN if isinstance(method, Bayesian) else BLUE


def _numbered(names: list[str]) -> list[str]:
    """The names, with a number after each that comes more than once."""
    return [f"{name} ({k})" if names.count(name) > 1 else name for k, name in enumerate(names, 1)]
