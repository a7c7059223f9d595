"""The figures that one would quote of a law."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from bridgeviz._checks import AccuracyWarning, TooExtremeError, caution
from bridgeviz._conditioning.given import Given

if TYPE_CHECKING:
    from bridgeviz._conditioning.law import Law

_LEAST_DIFFERENCE = 1e-3  # ten times what the lattice may miss a chance by


class Summary(NamedTuple):
    median: float  # of the end
    low: float  # the end lies between these two 9 times in 10
    high: float
    chance: float | None  # beforehand, of extrema so far out


def summarise(law: "Law") -> Summary:
    def probability(**changes: Any) -> float:
        return (type(law)(replace(given, **changes)) if changes else law).probability

    given, chance = law._given, None
    median, low, high = law.at(law.horizon).ppf([0.5, 0.05, 0.95]).tolist()
    if law.given.keys() & {"maximum", "minimum", "above", "below"}:
        try:
            chance = _chance(given, probability)
        except TooExtremeError as error:
            caution(AccuracyWarning(f"the chance beforehand is not known, as {error}"), 5)
    return Summary(median, low, high, chance)


def _chance(given: Given, probability: Callable[..., float]) -> float:
    """With each exact extremum taken as "that far or further"."""
    further, short = {}, {}
    if isinstance(x := given.maximum, float):
        further["maximum"], short["maximum"] = (x, math.inf), (-math.inf, x)
    if isinstance(x := given.minimum, float):
        further["minimum"], short["minimum"] = (-math.inf, x), (x, math.inf)
    try:
        return probability(**further)
    except TooExtremeError:  # further paths may meet an edge or explode, where the others do not
        if len(short) != 1:
            raise
        chance = probability(**dict.fromkeys(short)) - probability(**short)
        if chance < _LEAST_DIFFERENCE:
            raise
        return chance
