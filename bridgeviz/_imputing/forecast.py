"""`Forecast`: a process fitted in a table's own steps, to go on from its last row."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._checks import whole
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._imputing.edges import Stamping, calendar_of
from bridgeviz._imputing.fit import estimate, standard_errors
from bridgeviz._imputing.gaps import Z90
from bridgeviz._imputing.intervals import intervals_of
from bridgeviz._imputing.zone import Source, ZoneName, read_zoned
from bridgeviz._laws.distribution import html_table
from bridgeviz._processes import GeometricBrownian

_DICKEY_FULLER = 1.53  # the mean of their t statistic, with a constant, for a random walk


class Forecast:
    """A process fitted to a table's closes, with its uncertainty, ready to go on from the last.

    >>> import bridgeviz as bv
    >>> ahead = bv.Forecast(bv.example_table("ibm"), bv.GeometricBrownian)
    >>> ahead.every, round(ahead.process.sigma, 3), round(ahead.errors["sigma"], 4)
    ('B', 0.01, 0.0005)

    Time 1 is one step of the table's own calendar, such as a business day or a month. Only closes
    are used, so that moves between one bar and the next count too.

    process: the fitted process, which is `fit(history, ..., unit=unit)`.
    errors: the standard error of each of its parameters, by name.
    half_life: the steps in which the mean goes half way to mu; None if it does not revert.
    half_life_range: a 90% confidence interval. It ends at infinity if a random walk fits too.
    history: the closes. `start` is the last, and `date` is its place in the calendar.
    every, unit: a step, as a pandas frequency and as `fit` and `impute` take it.
    """

    def __init__(
        self, table: Source, process: type = GeometricBrownian, *, tz: ZoneName | None = None
    ) -> None:
        read, zone = read_zoned(table, tz)
        if "close" not in read or read["close"].count() < 2:
            raise ValueError("the table needs two closes or more to go on from")
        closes = read[["close"]].dropna()
        self.every, self.unit, date = calendar_of(closes.index)
        intervals = intervals_of(closes, zone, Stamping(), self.unit)
        self.process = estimate(intervals, process)
        self.errors = standard_errors(intervals, self.process)
        stamps = np.append(intervals.opens_at[:1], intervals.closes_at)
        self.history = pd.Series(closes["close"].to_numpy(), zone.index(stamps), name="close")
        self.start = float(self.history.iloc[-1])
        self.date = self.history.index[-1] + (date - closes.index[-1].tz_localize(None))

        self.half_life = self.half_life_range = None
        if kappa := vars(self.process).get("kappa"):
            slow, fast = _kappa_range(kappa, self.errors["kappa"], intervals.length.sum())
            self.half_life = math.log(2) / kappa
            self.half_life_range = math.log(2) / fast, math.log(2) / slow if slow else math.inf

    def dates(self, steps: int) -> pd.DatetimeIndex:
        """The last date and the next `steps`."""
        return pd.date_range(self.date, periods=whole("steps", steps, 1) + 1, freq=self.every)

    def law(self, steps: int, **knowledge: Any) -> Law:
        """The law of the next `steps`, with their dates, given any more keywords of `condition`."""
        dates = self.dates(steps)
        return condition(self.process, start=self.start, horizon=steps, dates=dates, **knowledge)

    def describe(self) -> pd.DataFrame:
        """A row for each parameter, and for the half-life, with its 90% confidence interval."""
        rows = {}
        for name, error in self.errors.items():
            value = getattr(self.process, name)
            rows[name] = value, error, value - Z90 * error, value + Z90 * error
        if self.half_life and self.half_life_range:
            (kappa, error, *_), (short, long) = rows["kappa"], self.half_life_range
            rows["kappa"] = kappa, error, math.log(2) / long, math.log(2) / short
            rows["half-life"] = self.half_life, self.half_life * error / kappa, short, long
        return pd.DataFrame(rows, ["estimate", "standard error", "5%", "95%"]).T

    def __repr__(self) -> str:
        return f"<Forecast: {self.process} from {self.start:g} at {self.date}, every {self.every}>"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"from": f"{self.start:g} at {self.date}", "step": self.every}
        for name, (value, _, low, high) in self.describe().iterrows():
            facts[str(name)] = f"{value:.4g} (90%: {low:.4g} to {high:.4g})"
        return html_table(f"{type(self.process).__name__}, fitted: see .law(steps)", facts)


def _kappa_range(kappa: float, error: float, duration: float) -> tuple[float, float]:
    """The least and greatest κ that a test at 10% does not reject.

    A fitted κ is too large, most of all for a random walk. Its t statistic has Dickey and Fuller's
    mean at κ = 0, and 3/√(2κT) for large κT; `lean` joins the two.
    """
    tried = np.linspace(max(kappa - 5 * error, 0), kappa + 2 * error, 2001)
    lean = 3 / np.sqrt(2 * tried * duration + (3 / _DICKEY_FULLER) ** 2)
    kept = tried[np.abs((kappa - tried) / error - lean) <= Z90]
    return float(kept[0]), float(kept[-1])
