"""What is known of a path, in the user's units: checked, and free of contradictions."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from bridgeviz._checks import ConflictError, positive, real
from bridgeviz._conditioning.calendar import Calendar, time_of
from bridgeviz._conditioning.levels import timed_process, with_levels
from bridgeviz._curve import Curve
from bridgeviz._processes import Process

Extremum = float | tuple[float, float] | None
SAME_TIME = 1e-12  # times that differ by less than this share of the horizon are one


@dataclass(frozen=True)
class Given:
    """The checked arguments of `condition`. Stored laws hold one: a new field needs a default."""

    process: Process
    start: float
    end: float | None
    maximum: Extremum
    minimum: Extremum
    horizon: float
    through: tuple[tuple[float, float], ...] = ()  # in order, strictly between 0 and the horizon
    calendar: Calendar | None = None
    above: Curve | None = None  # only with no minimum; a number is kept as the minimum's range
    below: Curve | None = None  # likewise, for the maximum

    @property
    def names(self) -> tuple[str, str]:
        """The extrema of the NEAR and the FAR side."""
        flipped = self.minimum is not None and self.maximum in (None, (-math.inf, math.inf))
        return ("minimum", "maximum") if flipped else ("maximum", "minimum")

    @property
    def points(self) -> dict[float, float]:
        """The known points, by time."""
        last = {} if self.end is None else {self.horizon: self.end}
        return {0.0: self.start, **dict(self.through), **last}

    @property
    def bottom(self) -> float:
        return self.process._bottom

    def fact(self, t: float) -> tuple[str, str]:
        """The argument that gave the known point at t, and how to speak of that point."""
        if t in (0, self.horizon):
            name = "start" if t == 0 else "end"
            return name, f"the {name}"
        return "through", f"the point at {self.when(t)}"

    def when(self, t: float) -> str:
        """How to speak of a time."""
        if self.calendar and 0 <= t <= self.horizon:
            return self.calendar.written(t)
        return f"time {t:g}"

    def span(self, name: str) -> tuple[float, float]:
        """The range in which an extremum lies, given the known points too."""
        value = getattr(self, name)
        low, high = (value, value) if isinstance(value, float) else value or (-math.inf, math.inf)
        if name == "maximum":
            return max(low, *self.points.values()), high
        return max(low, self.bottom), min(high, *self.points.values())


def check(
    process: Any, start: Any, end: Any, through: Any, maximum: Any, minimum: Any, horizon: Any,
    dates: Any = None, above: Any = None, below: Any = None,
) -> Given:  # fmt: skip
    if not isinstance(process, Process):
        raise TypeError(
            f"process={process!r}: must be an instance of Brownian, GeometricBrownian, "
            "OrnsteinUhlenbeck or Diffusion"
        )
    horizon = positive("horizon", horizon)
    calendar = None if dates is None else Calendar.of(dates, horizon)
    given = Given(
        timed_process(process, calendar),
        real("start", start),
        None if end is None else real("end", end),
        _extremum("maximum", maximum),
        _extremum("minimum", minimum),
        horizon,
        calendar=calendar,
    )
    given = _with_points(given, _points(through, calendar))
    values = [(given.fact(t)[0], x) for t, x in given.points.items()]
    for name, value in [*values, ("maximum", given.maximum), ("minimum", given.minimum)]:
        if isinstance(value, float) and value <= given.bottom:
            raise ValueError(f"{name}={value}: must be above 0 for a geometric process")
    _check_extremum(given, "maximum")
    _check_extremum(given, "minimum")
    if isinstance(given.maximum, float) and given.maximum == given.minimum:
        message = f"maximum={given.maximum}: must be above the minimum, {given.minimum}"
        raise ConflictError(message, ("maximum", "minimum"))
    return with_levels(given, above, below)


def _extremum(name: str, value: Any) -> Extremum:
    if not isinstance(value, tuple | list) and np.ndim(value) == 0:
        return None if value is None else real(name, value)
    if len(value) != 2:
        raise ValueError(f"{name}={value!r}: must be a number or a range (low, high)")
    low, high = (real(name, bound, infinite=True) for bound in value)
    if low >= high:
        raise ValueError(f"{name}=({low}, {high}): low must be below high")
    return low, high


def _points(through: Any, calendar: Calendar | None) -> list[tuple[float, float]]:
    """From a dict, a Series or pairs."""
    if through is None:
        return []
    try:
        pairs = [(t, x) for t, x in (through.items() if hasattr(through, "items") else through)]
    except (TypeError, ValueError):
        raise TypeError(f"through={through!r}: must map times to values, as {{0.5: 2}}") from None
    return sorted(
        (time_of(calendar, "a time in through", t), real(f"through[{t}]", x)) for t, x in pairs
    )


def _with_points(given: Given, points: list[tuple[float, float]]) -> Given:
    """A point at time 0 or at the horizon is the start or the end."""
    horizon, slack = given.horizon, SAME_TIME * given.horizon
    for (earlier, x), (t, y) in pairwise(points):
        if t - earlier <= slack and x != y:
            raise ConflictError(
                f"through gives both {x} and {y} at {given.when(t)}", ("through", "through")
            )
    inner: list[tuple[float, float]] = []
    for t, x in points:
        if not -slack <= t <= horizon + slack:
            message = f"through has time {t}: must be between 0 and the horizon, {horizon}"
            raise ConflictError(message, ("through", "horizon"))
        if slack < t < horizon - slack:
            if not inner or t - inner[-1][0] > slack:
                inner.append((t, x))
            continue
        name = "start" if t <= slack else "end"
        if getattr(given, name) is None:
            given = replace(given, end=x)
        if getattr(given, name) != x:
            message = f"through gives {x} at {given.when(t)}, but {name}={getattr(given, name)}"
            raise ConflictError(message, ("through", name))
    return replace(given, through=tuple(inner))


def _check_extremum(given: Given, name: str) -> None:
    value, sign = getattr(given, name), 1 if name == "maximum" else -1
    if value is None:
        return
    t, known = max(given.points.items(), key=lambda point: sign * point[1])
    argument, label = given.fact(t)
    if isinstance(value, float):
        if sign * (value - known) < 0:
            rule = "at least" if name == "maximum" else "at most"
            raise ConflictError(
                f"{name}={value}: must be {rule} {label}, {known}", (name, argument)
            )
        return
    if value[1] <= given.bottom:
        message = f"{name}={value}: cannot happen, as a geometric process stays above 0"
        raise ConflictError(message, (name, "process"))
    low, high = given.span(name)
    if low >= high:
        message = f"{name}={value}: cannot happen with {label} at {known}; its chance is 0"
        if known in value:
            message += f". For paths that only just keep to that bound, give {name}={known}"
        raise ConflictError(message, (name, argument))
