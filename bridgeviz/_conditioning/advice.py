"""Why a law is beyond the numerics, in the user's terms, and a value with which it is not."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from bridgeviz._checks import TooExtremeError
from bridgeviz._conditioning.given import Given
from bridgeviz._conditioning.reduce import check_sizes, reduce
from bridgeviz._conditioning.time_change import time_change
from bridgeviz._laws.lattice.mesh import MOST_CELLS, steps_for
from bridgeviz._laws.lattice.solve import Abrupt, Unresolved, least_steps, solve

_UNIT = "sigma·√horizon"
_NOTABLE = 30  # a cause that is smaller than this is not worth naming
_EASY = 4096  # a suggestion needs at most so many steps of the lattice
_NEAR_ZERO = 0.2  # half a panel of the first mesh; a trouble so near to x = 0 is said to be there


class _Cause(NamedTuple):
    size: float  # about the square root of the lattice steps that it alone would take
    words: str
    argument: str
    factor: float  # by which to change that argument


@contextmanager
def explained(given: Given) -> Iterator[None]:
    try:
        yield
    except Unresolved as error:
        raise _unresolved(given, error) from None
    except Abrupt as error:
        since, until = time_change(given.process._time_sigma, given.horizon).outward(error.times)
        raise TooExtremeError(
            f"the drift is not smooth in time, somewhere from t={since:.3g} to {until:.3g}; "
            "give a parameter that jumps or bends as a Curve of points",
            "drift",
        ) from None
    except TooExtremeError as error:
        if error.argument:
            raise
        raise _advise(given, str(error)) from None


def _unresolved(given: Given, error: Unresolved) -> TooExtremeError:
    problem, (frame, _, _) = reduce(given)
    x = float(frame.outward(np.array([error.place]))[0])
    if abs(error.place - frame.inward(np.zeros(1))[0]) < _NEAR_ZERO:
        x = 0.0
    when = ", or at some time," * problem.varying
    words = (
        "the drift explodes, or is too strong to follow, as paths run off"
        if error.runaway
        else f"paths can reach x≈{x:.3g} or come close to it, and there{when} the drift or sigma "
        "is not finite, or not smooth enough to follow"
    )
    if error.side is None:
        return TooExtremeError(words, "drift")
    name = given.names[error.side]
    wall = "maximum=(-inf, a level)" if name == "maximum" else "minimum=(a level, inf)"
    level = "upper=" if name == "maximum" else "lower="
    return TooExtremeError(f"{words}; keep them away with {wall}, or in an exit with {level}", name)


def _advise(given: Given, reason: str) -> TooExtremeError:
    causes = sorted((cause for cause in _causes(given) if cause.size > _NOTABLE), reverse=True)
    process = given.process
    if process._reversion is None or process._varies or given.above or given.below:
        causes += [_Cause(0, reason, "horizon", 0.5), _Cause(0, reason, "sigma", 2)]
    for cause in causes:
        now = getattr(given if cause.argument == "horizon" else process, cause.argument, None)
        for further in (1, 3, 10, 100, 1e4) if isinstance(now, float) else ():
            value = cast(float, now) * cause.factor * (further if cause.factor > 1 else 1 / further)
            value = float(f"{value:.1g}")
            if _works(given, cause.argument, value):
                message = (
                    f"this law is too extreme: {cause.words}; try {cause.argument} near {value:g}"
                )
                return TooExtremeError(message, cause.argument, value)
    words, argument = causes[0][1:3] if causes else (reason, "sigma")
    return TooExtremeError(f"this law is too extreme: {words}", argument)


def _causes(given: Given) -> Iterator[_Cause]:
    process, horizon = given.process, given.horizon
    unit = time_change(process._time_sigma, horizon).unit

    frame = process._frame(given.start, unit)

    def distance(x: float, y: float) -> float:
        first, second = frame.inward(np.array([x, y])).tolist()
        return abs(second - first)

    def far(size: float, words: str) -> _Cause:
        return _Cause(size, words.format(f"{size:.3g} {_UNIT}"), "sigma", size / 5)

    places = {given.fact(t)[1]: x for t, x in given.points.items()}
    highest, lowest = given.span("maximum"), given.span("minimum")
    for label, x in ("the maximum", highest[0]), ("the minimum", lowest[1]):
        if x not in places.values():
            places[label] = x
            yield far(distance(given.start, x), f"{label} is {{}} from the start")
    for (before, x), (t, y) in pairwise(given.points.items()):
        size = distance(x, y) / math.sqrt((t - before) / horizon)
        later, earlier = given.fact(t)[1], given.fact(before)[1]
        yield _Cause(
            size, f"{later} is {size:.3g} standard deviations from {earlier}", "sigma", size / 5
        )
    top = highest[0] if "the maximum" in places else highest[1]
    bottom = lowest[1] if "the minimum" in places else lowest[0]
    if given.bottom < bottom < top < math.inf:
        width = distance(bottom, top) + 1e-300
        yield _Cause(
            4 / width,
            f"{bottom:g} and {top:g} are only {width:.3g} {_UNIT} apart",
            "sigma",
            2 * width,
        )
    if process._reversion is None or process._varies:
        return
    rate = process._rate * horizon
    pulls = {label: abs(process._drift_at(x)) * horizon / unit for label, x in places.items()}
    if rate == 0 and given.end is None:
        yield far(pulls["the start"], "the drift moves a path by {}")
    if rate > 0:
        size = math.sqrt(steps_for(0, rate * rate))
        yield _Cause(size, f"kappa·horizon is {rate:.3g}", "kappa", 100 / (rate + 1))
        label = max(pulls, key=pulls.__getitem__)
        away = pulls[label] / rate
        deviations = away * math.sqrt(2 * rate)
        slope = rate * rate * away  # of the potential there
        size = max(math.sqrt(steps_for(slope * slope / 2, 0)), rate * away / 4) * (deviations > 5)
        words = f"{label} is {deviations:.3g} stationary standard deviations from mu"
        yield _Cause(size, words, "sigma", deviations / 4)


def _works(given: Given, argument: str, value: float) -> bool:
    try:
        change: dict[str, Any] = {argument: value}
        if argument == "horizon":
            changed = replace(given, horizon=value)
        else:
            changed = replace(given, process=replace(given.process, **change))  # type: ignore[type-var]
        if any(t >= changed.horizon for t, _ in changed.through):
            return False
        problem, _ = reduce(changed)
        check_sizes(problem)
        return problem.brownian or (
            least_steps(problem) <= _EASY and bool(solve(problem, MOST_CELLS / 8))
        )
    except (ValueError, OverflowError):
        return False
