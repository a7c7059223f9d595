"""The answer to "which level comes first, and when?"."""

import math
from typing import Any, Self

import numpy as np

from bridgeviz._checks import real
from bridgeviz._laws.distribution import ABOVE, BELOW, Atom, Distribution, html_table
from bridgeviz._laws.hitting.passage import Truncated
from bridgeviz._laws.mixture import Chance, Mixture, log_of, rest_of

Arrival = tuple[float, Distribution]  # one side's chance, and the law of the time given that side
NO_ARRIVAL: Arrival = 0.0, Mixture([])


class Exit:
    """Where and when a path first leaves an interval. Made by `law.exit` and `process.exit`.

    >>> import bridgeviz as bv
    >>> out = bv.Brownian(drift=0.5).exit(0.75, lower=0, upper=1)
    >>> round(out.at_upper, 6), round(out.time.mean(), 6)
    (0.834704, 0.169408)

    at_upper, at_lower: the chance of each side. What is left of 1 never leaves.
    time: the law of the time of leaving, which is infinite for a path that never does.
    time_at_upper, time_at_lower: the same for one side; each `cdf` rises to that side's chance.
    time_given_upper, time_given_lower: the law of the time among the paths that leave there.
    """

    def __init__(self, lower: Arrival, upper: Arrival, never: float | None = None) -> None:
        """`never` is what is left of 1, if that is known to more digits than the difference has."""
        self.at_lower, self.at_upper = float(lower[0]), float(upper[0])
        self._arrivals = {"lower": lower, "upper": upper}
        self._never = rest_of([lower[0], upper[0]]) if never is None else never
        but_lower, but_upper = (
            Chance(np.logaddexp(log_of(self._never), log_of(other))) for other, _ in (upper, lower)
        )
        self.time: Distribution = Mixture([lower, upper], self._never)
        self.time_at_lower: Distribution = Mixture([lower], but_lower)
        self.time_at_upper: Distribution = Mixture([upper], but_upper)
        self.time.label = "Time of leaving"
        self.time_at_lower.label = "Time at the lower level"
        self.time_at_upper.label = "Time at the upper level"

    def _dated(self, calendar: Any) -> Self:
        """Let dates stand for times."""
        given = [law for chance, law in self._arrivals.values() if chance > 0]
        for law in self.time, self.time_at_lower, self.time_at_upper, *given:
            law._calendar = calendar
        return self

    @classmethod
    def _at_once(cls, start: float, lower: float, upper: float) -> Self | None:
        """For a start on or beyond a level."""
        if lower < start < upper:
            return None
        arrival = 1.0, Atom(0.0)
        return cls(arrival, NO_ARRIVAL) if start <= lower else cls(NO_ARRIVAL, arrival)

    @property
    def time_given_upper(self) -> Distribution:
        return self._given("upper")

    @property
    def time_given_lower(self) -> Distribution:
        return self._given("lower")

    def _given(self, side: str) -> Distribution:
        chance, law = self._arrivals[side]
        if log_of(chance) == -math.inf:
            raise ValueError(f"no path leaves at the {side} level, so its time has no law")
        return law._named(f"Time of leaving, given the {side} level")

    def __repr__(self) -> str:
        return f"<Exit: at_upper {self.at_upper:.6g}, at_lower {self.at_lower:.6g}>"

    def _repr_html_(self) -> str:
        never = max(0.0, round(1 - self.at_upper - self.at_lower, 12))
        facts = {"at_upper": self.at_upper, "at_lower": self.at_lower, "neither": never}
        return html_table("Which level comes first", {**facts, "median time": self.time.median()})


def cut_off(ever: Exit, horizon: float) -> Exit:
    """The exit within a horizon, of a path with an open end, from the exit with no horizon."""
    arrivals, staying = [], [log_of(ever._never)]
    for chance, law in ever._arrivals.values():
        if log_of(chance) == -math.inf:
            arrivals.append((chance, law))
            continue
        logs = np.fmax(law._log_tails(np.array([horizon], float))[:, 0], -np.inf)
        early = Chance(log_of(chance) + logs[BELOW]), Truncated(law, horizon, logs)
        arrivals.append(early if logs[BELOW] > -math.inf else NO_ARRIVAL)
        staying.append(log_of(chance) + logs[ABOVE])
    return Exit(arrivals[0], arrivals[1], Chance(np.logaddexp.reduce(staying)))


def check_levels(lower: object, upper: object) -> tuple[float, float]:
    """None stands for no level."""
    low = -math.inf if lower is None else real("lower", lower, infinite=True)
    high = math.inf if upper is None else real("upper", upper, infinite=True)
    if low >= high:
        raise ValueError(f"lower={low}: must be below upper, {high}")
    return low, high
