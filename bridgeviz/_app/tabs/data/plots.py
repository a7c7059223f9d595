"""The three plots of "Your data", and what a click or a drag on each sets."""

import numpy as np

import bridgeviz as bv
from bridgeviz._app.tabs.data.levels import Bracket
from bridgeviz._app.tabs.data.settings import DataSettings
from bridgeviz._imputing.intervals import Intervals
from bridgeviz._widgets.view import Handle, Picks, Plot
from bridgeviz.plot._candles import milliseconds, strip_figure

_STRIP_POINTS = 1500


def noun(bars: bool) -> str:
    return "bar" if bars else "gap"


def paths_plot(
    s: DataSettings, intervals: Intervals, around: bv.Imputed, shown: range, row: int
) -> Plot:
    figure = bv.plot.imputed(around, shown.index(row), most=s.fills)
    starts = np.arange(len(shown)) if intervals.bars else _dates(intervals, np.array(shown))
    picks = Picks("bar", starts.tolist(), [number + 1 for number in shown])
    return Plot(figure, f"Paths inside each {noun(intervals.bars)}", "half", picks=picks)


def candles_plot(picked: bv.Imputed, levels: Bracket) -> Plot:
    figure = bv.plot.candles(picked, lower=levels.stop, upper=levels.target)
    low, high = figure.layout.yaxis.range
    if levels.astray:  # which would squash the candles
        low, high = levels.least, levels.most
    figure.layout.yaxis.range = min(low, levels.least), max(high, levels.most)
    limits = levels.limits
    handles = [
        Handle("target", 1.02, levels.target, *limits["target"], "↑", "good", line=True),
        Handle("stop", 1.02, levels.stop, *limits["stop"], "↓", "bad", line=True),
    ]
    return Plot(
        figure, f"Finer candles of the picked {noun(picked.bars)}: drag a level", "half", handles
    )


def strip_plot(intervals: Intervals, shown: range, row: int) -> Plot:
    some = np.linspace(0, len(intervals) - 1, _STRIP_POINTS).astype(int)
    rows = np.union1d(some, shown)
    dates = _dates(intervals, rows)
    values = (intervals.end if intervals.bars else intervals.start)[rows]
    picks = Picks("bar", [-1e18, *((dates[:-1] + dates[1:]) / 2).tolist()], (rows + 1).tolist())
    first, last, picked = np.searchsorted(rows, [shown[0], shown[-1], row])
    if not intervals.bars:  # the last observation starts no gap
        dates = np.append(dates, milliseconds(intervals.zone.shown(intervals.closes_at[-1:])))
        values, last = np.append(values, intervals.end[-1]), last + 1
    return Plot(strip_figure(dates, values, first, last, picked), size="strip", picks=picks)


def _dates(intervals: Intervals, rows: np.ndarray) -> np.ndarray:
    return milliseconds(intervals.dates(rows))
