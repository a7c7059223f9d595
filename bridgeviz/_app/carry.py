"""Carry a scenario to another process, place or horizon, so that it looks as it did.

Each function returns the values that it would change. What was typed stays, if it possibly can.
"""

import math

from bridgeviz._app.scenario import CURVES, LEVELS, Scenario, tidy

Changes = dict[str, object]
_OF_VALUES = "through", "mu_curve", "below", "above"  # points whose heights are values of the path
_PULLS = 0.3, 10  # κT: less does not show, and more hides all else


def _untyped(s: Scenario, changes: Changes) -> Changes:
    return {name: value for name, value in changes.items() if name not in s.typed}


def _mapped(s: Scenario, scale: float, shift: float) -> Changes:
    """Every value of the path x, at scale·x + shift."""

    def moved(x: float) -> float:
        return tidy(scale * x + shift, 1e-3 * scale * s.unit)

    found: Changes = {name: moved(getattr(s, name)) for name in LEVELS}
    found |= {name: getattr(s, name).moved(y=moved) for name in _OF_VALUES}
    return found | {name: tidy(scale * getattr(s, name)) for name in ("lower_tilt", "upper_tilt")}


def to_start(before: Scenario, start: float) -> Changes:
    """Everything goes along with a start that has jumped far from the rest."""
    low, high = before.extent
    if before.process == "own" or (before.geometric and start <= 0):
        return {}
    if before.geometric:
        gap = max(math.log(low / start), math.log(start / high))
        if gap < max(4 * min(before.stray, 0.5), 3 * math.log(high / low)):
            return {}
        scale = start / before.a
        return _untyped(
            before, _mapped(before, scale, 0) | {"epsilon": tidy(before.epsilon * scale)}
        )
    if max(low - start, start - high) < max(4 * before.stray, 3 * (high - low)):
        return {}
    return _untyped(before, _mapped(before, 1, start - before.a))


def to_horizon(before: Scenario, horizon: float) -> Changes:
    """Times keep their share of the horizon."""

    def moved(t: float) -> float:
        share = t / before.T
        return tidy(share * horizon, 1e-3 * abs(min(share, 1 - share)) * horizon)

    timed = "through", *CURVES.values()
    found: Changes = {name: getattr(before, name).moved(x=moved) for name in timed}
    stranded = {"through": found["through"]} if max(before.through, default=0) >= horizon else {}
    return _untyped(before, found | {"at": moved(before.at)}) | stranded


def to_process(before: Scenario, after: Scenario) -> Changes:
    """A geometric σ and drift are shares of the value, where the others' are in its units."""
    found: Changes = {}
    lifted: Changes = {}
    low, high = before.extent
    if after.geometric:
        start = after.a
        nearest = 0 if before.typed.keys() & before.levels.keys() else before.unit / 2
        if low <= nearest:  # a geometric path cannot go near 0
            room = 3 * max(before.unit, high - low)
            shift = tidy(room + abs(before.a - low), room / 2) - before.a
            idle = (before.typed.keys() & LEVELS) - before.levels.keys()
            lifted = {k: x for k, x in _mapped(before, 1, shift).items() if k not in idle}
            start = before.a + shift
        if start > 0:
            found = _in_units(before, 1 / start)
    elif before.geometric:
        found = _in_units(before, before.a)
    if "sigma" in before.typed and not lifted:  # so the paths' scale changes
        found["epsilon"] = tidy(before.epsilon * after.unit / before.unit)
    if after.reverts:
        found |= _pull(before, after)
    return lifted | _untyped(before, found)


def _in_units(s: Scenario, factor: float) -> Changes:
    found: Changes = {}
    for name in "sigma", "drift":
        found[name] = tidy(factor * getattr(s, name))
        found[CURVES[name]] = getattr(s, CURVES[name]).moved(y=lambda x: tidy(factor * x))
    return found


def _pull(before: Scenario, after: Scenario) -> Changes:
    """κ, μ and the wells stay as they are, unless they would overwhelm the picture or not show."""
    found: Changes = {}
    low, high = before.extent
    width = max(high - low, before.unit)
    if not _PULLS[0] <= after.kappa * after.T <= _PULLS[1]:
        found["kappa"] = tidy(2 / after.T, 0.3 / after.T)
    mu = after.mu
    if not low - width / 2 <= mu <= high + width / 2:
        mu = found["mu"] = tidy((low + high) / 2, width / 10)
    farthest = max(high - mu, mu - low, width / 2)
    if after.process == "well" and not 0.5 <= farthest / after.wells <= 2:
        found["wells"] = tidy(farthest, farthest / 5)
    return found
