"""The stop and the target over the picked bar."""

import math
from typing import NamedTuple

from bridgeviz._app.scenario import tidy
from bridgeviz._app.tabs.data.filling import Filling
from bridgeviz._app.tabs.data.settings import DataSettings, is_set

_WITHIN = 0.6  # of the way from the open to the low or the high, so that both levels are reached


class Bracket(NamedTuple):
    """A stop and a target over one interval, and the span that is within its reach."""

    least: float
    stop: float
    open: float
    target: float
    most: float

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        """How far each level can be dragged: nearly up to the open, but not onto it."""
        gap = (self.most - self.least) / 200
        return {
            "stop": (self.least, tidy(self.open - gap, gap / 2)),
            "target": (tidy(self.open + gap, gap / 2), self.most),
        }

    @property
    def astray(self) -> list[str]:
        """Those that are out of reach, or on the wrong side of the open."""
        near = {
            "stop": self.least <= self.stop < self.open,
            "target": self.open < self.target <= self.most,
        }
        return [name for name in near if not near[name]]


def levels_over(s: DataSettings, filled: Filling, row: int) -> Bracket:
    """Those that the visitor has set, wherever they are. Any other is placed within reach."""
    model, intervals = filled.model, filled.model.intervals
    start, low, high = (float(x[row]) for x in (intervals.start, intervals.low, intervals.high))
    stray = float(model.unit[row]) * (start if model.geometric else 1)
    if math.isnan(low):
        low = float(intervals.lowest[row]) - stray / 2
    if math.isnan(high):
        high = float(intervals.highest[row]) + stray / 2
    width = high - low or abs(start) / 100 or 1.0
    least, most = tidy(low - width / 4, width / 50), tidy(high + width / 4, width / 50)
    stop, target = s.stop, s.target
    if not is_set(s, "stop"):
        gap = _WITHIN * (start - low) or width / 8
        stop = tidy((min(start, target) if is_set(s, "target") else start) - gap, gap / 8)
    if not is_set(s, "target"):
        gap = _WITHIN * (high - start) or width / 8
        target = tidy(max(start, stop) + gap, gap / 8)
    return Bracket(least, stop, start, target, most)
