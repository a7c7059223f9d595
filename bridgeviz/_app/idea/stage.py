"""What every scene has: the settings, their exact paths, and a plot with a, b and M to drag."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import bridgeviz as bv
from bridgeviz._checks import Array
from bridgeviz._widgets.form import Look, control
from bridgeviz._widgets.job import Settled
from bridgeviz._widgets.view import Handle, Plot, Size
from bridgeviz.plot._style import INK, Span, Trace, axis, figure, line, steady, words

T = 2.0  # with σ = 1 and the defaults below, this is the paper's main example
FINE, COARSE = 200, 20  # steps: of a path that looks continuous, and of one whose steps show
MANY = 2000  # paths
_GAP = 0.2  # the least that M lies above a and b
_ENDS, _PEAKS = (2, 5.8), (2.2, 6)
_FIRST_SEED = 53  # its first path by the ε rule peaks late and well short of M, which shows best


# fmt: off
@dataclass(frozen=True)
class IdeaSettings:
    view: str = control("filter", "buttons", "Step")
    M: float = control(5.0, "slider", "Peak", "M", "The highest value.", "", _PEAKS, _PEAKS)
    a: float = control(3.0, "slider", "Start", "a", "The first value.", "", _ENDS, _ENDS)
    b: float = control(4.0, "slider", "End", "b", "The last value.", "", _ENDS, _ENDS)
    epsilon: float = control(0.3, "slider", "Band", "ε", "How near M counts as touching it.", "",
                             (0.05, 0.9), (0.05, 0.9))
    seed: int = control(_FIRST_SEED, "number", "Seed", limits=(0, 2**32 - 1))
    drawn: int = control(MANY, "log", "Paths", "", "How many are drawn.", "", (1, MANY), (1, MANY))
    done: int = control(100, "slider", "Progress, %", "", "How far this step has got.", "",
                        (0, 100), (0, 100))
    point: int = control(1, "slider", "Point", "", "Which point is being picked.", "",
                         (1, COARSE - 1), (1, COARSE - 1))

    @property
    def known(self) -> "Known":
        return Known(self.a, self.b, self.M, self.seed)
# fmt: on


class Known(NamedTuple):
    """All that the exact paths depend on, so that they can be kept from frame to frame."""

    a: float
    b: float
    M: float
    seed: int


SHARED = {"M": Look(), "a": Look(), "b": Look()}


def settle(before: IdeaSettings, after: IdeaSettings, chosen: Collection[str]) -> Settled:
    """Whichever of the peak and the ends is moved pushes the other along."""
    if "M" in chosen:
        most = round(after.M - _GAP, 9)
        return Settled(replace(after, a=min(after.a, most), b=min(after.b, most)))
    return Settled(replace(after, M=max(after.M, round(max(after.a, after.b) + _GAP, 9))))


@lru_cache(maxsize=1)
def law(known: Known) -> bv.Law:
    return bv.condition(bv.Brownian(), start=known.a, end=known.b, maximum=known.M, horizon=T)


@lru_cache(maxsize=1)
def exact(known: Known) -> bv.Paths:
    return law(known).sample(MANY, FINE, seed=known.seed, method="meander")


def with_peak(paths: bv.Paths, k: int) -> tuple[Array, Array]:
    """The times and values of one path, with its true peak among them."""
    peak = paths.time_of_maximum[k]
    at = np.searchsorted(paths.times, peak)
    return np.insert(paths.times, at, peak), np.insert(paths.values[k], at, paths.maximum[k])


def roughness(values: ArrayLike) -> float:
    """Realised volatility, which is near 1 for a path of this page's process."""
    return float(np.sqrt(np.sum(np.diff(values) ** 2) / T))


def label(t: float, x: float, text: str, colour: str, side: str = "top") -> Trace:
    """Words above or below a point, on whichever hand of it has more room."""
    return words(t, x, text, colour, f"{side} {'left' if t > T / 2 else 'right'}")


def span(s: IdeaSettings, below: float = 1.2, above: float = 0.5) -> Span:
    return steady(Span(min(s.a, s.b) - below, s.M + above))


def plot(
    s: IdeaSettings,
    traces: Sequence[Trace],
    shown: Span,
    title: str = "",
    size: Size = "large",
    *,
    width: float = 1,
    height: float = 1,
    **axes: Any,
) -> Plot:
    """`width` and `height` are the shares of the figure that further `axes` leave to the paths."""
    made = figure(
        [line([0, T], [s.M, s.M], None, INK, 1.4, "dash"), *traces],
        "Time",
        "Value",
        xaxis={"range": [-0.04 * T, 1.04 * T], "domain": [0, width]} | STILL,
        yaxis=axis(shown) | {"domain": [0, height]} | STILL,
        showlegend=False,
        hovermode=False,
        font={"size": 13},
        **axes,
    )
    handles = [
        Handle("a", 0, s.a, *_ENDS),
        Handle("b", T, s.b, *_ENDS),
        Handle("M", 0, s.M, *_PEAKS, line=True),
    ]
    return Plot(made, title, size, handles)


STILL = {"fixedrange": True, "showgrid": False}  # an axis that a finger cannot zoom
BARE = STILL | {"showticklabels": False}
