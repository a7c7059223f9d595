"""Levels that may move, as `above`, `below` and the two of an exit: read and checked."""

import dataclasses
import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bridgeviz._checks import Array, ConflictError, UnsupportedError, fields_of, real
from bridgeviz._conditioning.calendar import Calendar
from bridgeviz._curve import Curve, Varying, at
from bridgeviz._laws.exit import check_levels
from bridgeviz._processes import Process

if TYPE_CHECKING:
    from bridgeviz._conditioning.given import Given

# The extremum on each level's side, and the sign of a path's distance from that level.
_SIDES = {"above": ("minimum", 1), "below": ("maximum", -1)}
_PROBES = 1025  # of a function. This only names what is plainly wrong: the lattice checks the rest


def timed(name: str, curve: Curve, calendar: Calendar | None) -> Curve:
    """With times for its dates, which need not be among the law's."""
    if not curve._dated:
        return curve
    if calendar is None:
        raise ValueError(f"{name} is given by dates, so its law needs dates=")
    return curve._timed(partial(calendar.time_near, name))


def timed_process(process: Any, calendar: Calendar | None) -> Process:
    values = fields_of(process)
    dated = {name: x for name, x in values.items() if isinstance(x, Curve) and x._dated}
    changes = {name: timed(name, curve, calendar) for name, curve in dated.items()}
    return dataclasses.replace(process, **changes) if changes else process


def level(name: str, value: Any, calendar: Calendar | None) -> Varying:
    """A number, a Curve, or the points of one."""
    if isinstance(value, Curve) or hasattr(value, "items"):
        return timed(name, value if isinstance(value, Curve) else Curve(value), calendar)
    if callable(value):
        raise TypeError(f"{name}={value!r}: a function of time must be given as bv.Curve(function)")
    return real(name, value, infinite=True)


def exit_levels(given: "Given", lower: Any, upper: Any) -> tuple[Varying, Varying]:
    """None stands for no level. The two may meet at the horizon, as collapsing bounds do."""
    low = level("lower", -math.inf if lower is None else lower, given.calendar)
    high = level("upper", math.inf if upper is None else upper, given.calendar)
    if isinstance(low, float) and isinstance(high, float):
        return check_levels(low, high)
    t = _probes(given.horizon, low, high)
    lows, highs = _both_limits("lower", low, t), _both_limits("upper", high, t)
    crossed = lows >= highs
    crossed[:, -1] = lows[0, -1] > highs[0, -1]
    if crossed.any():
        k = crossed.any(axis=0).argmax()
        limit = crossed[:, k].argmax()
        raise ConflictError(
            f"the levels cross: by {given.when(t[k])}, lower is {lows[limit, k]:g} and upper is "
            f"{highs[limit, k]:g}",
            ("lower", "upper"),
        )
    return low, high


def with_levels(given: "Given", above: Any, below: Any) -> "Given":
    """A level that is a number becomes the range of its extremum, which says the same."""
    levels = {
        name: level(name, value, given.calendar)
        for name, value in {"above": above, "below": below}.items()
        if value is not None
    }
    changes: dict[str, Any] = {}
    for name, value in levels.items():
        extremum, sign = _SIDES[name]
        if getattr(given, extremum) is not None:
            advice = "give one" if isinstance(value, Curve) else f"give {extremum} as a range"
            raise UnsupportedError(f"{name} and {extremum} bound the same side: {advice}")
        _check_points(given, name, value)
        if isinstance(value, Curve):
            changes[name] = value
        else:
            changes[extremum] = (value, math.inf) if sign > 0 else (-math.inf, value)
    if levels:
        _check_room(given, levels)
    return dataclasses.replace(given, **changes)


def _check_points(given: "Given", name: str, value: Varying) -> None:
    sign, t = _SIDES[name][1], np.array(list(given.points))
    tightest = sign * (sign * _both_limits(name, value, t)).max(axis=0)
    for (when, x), bound in zip(given.points.items(), tightest.tolist(), strict=True):
        if not sign * (x - bound) > 0:
            argument, label = given.fact(when)
            message = f"{label}, {x}, must be {name} {bound:g}, the level that {name}= has there"
            raise ConflictError(message, (name, argument))


def _check_room(given: "Given", levels: dict[str, Varying]) -> None:
    """At all times. With no level on a side, the extremum there bounds the path."""
    floor = "above" if "above" in levels else "minimum" if given.minimum is not None else "process"
    ceiling = "below" if "below" in levels else "maximum"
    low = levels.get("above", given.span("minimum")[0])
    high = levels.get("below", given.span("maximum")[1])
    t = _probes(given.horizon, low, high)
    lows = np.maximum(_both_limits("above", low, t).max(axis=0), given.bottom)
    highs = _both_limits("below", high, t).min(axis=0)
    if (crossed := lows >= highs).any():
        k = crossed.argmax()
        raise ConflictError(
            f"the levels cross: by {given.when(t[k])}, a path would have to be above {lows[k]:g} "
            f"({floor}) and below {highs[k]:g} ({ceiling})",
            (floor, ceiling),
        )


def _probes(horizon: float, *levels: Varying) -> Array:
    corners = [value._corners() for value in levels if isinstance(value, Curve)]
    t = np.unique(np.concatenate([np.linspace(0, horizon, _PROBES), *corners]))
    return t[(t >= 0) & (t <= horizon)]


def _both_limits(name: str, value: Varying, t: Array) -> Array:
    """From before and from after each time. A continuous path must keep to both."""
    after = at(value, t, name)
    return np.array([np.where(t > 0, at(value, t, name, before=True), after), after])
