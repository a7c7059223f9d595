"""Carry a scenario to another process, place or horizon, so that it looks as it did.

Each function returns the values that it would change. What was typed stays, if it possibly can.
"""

import math

from bridgeviz._app.scenario import LEVELS, Scenario, tidy
from bridgeviz._widgets.form import Points

Changes = dict[str, object]


def _untyped(s: Scenario, changes: Changes) -> Changes:
    return {name: value for name, value in changes.items() if name not in s.typed}


def _mapped(s: Scenario, scale: float, shift: float) -> Changes:
    """Every value of the path x, at scale·x + shift."""

    def moved(x: float) -> float:
        return tidy(scale * x + shift, 1e-3 * scale * s.unit)

    found: Changes = {name: moved(getattr(s, name)) for name in LEVELS}
    found["through"] = Points({t: moved(x) for t, x in s.through.items()})
    return found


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
        return tidy(share * horizon, 1e-3 * min(share, 1 - share) * horizon)

    through = Points({moved(t): x for t, x in before.through.items()})
    found: Changes = {"through": through, "at": moved(before.at)}
    return found if max(before.through, default=0) >= horizon else _untyped(before, found)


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
            lifted = _mapped(before, 1, shift)
            start = before.a + shift
        if start > 0:
            found = {"sigma": tidy(before.sigma / start), "drift": tidy(before.drift / start)}
    elif before.geometric:
        found = {"sigma": tidy(before.sigma * before.a), "drift": tidy(before.drift * before.a)}
    if "sigma" in before.typed and not lifted:  # so the paths' scale changes
        found["epsilon"] = tidy(before.epsilon * after.unit / before.unit)
    if after.reverts:
        found |= _pull(before, after)
    return lifted | _untyped(before, found)


def _pull(before: Scenario, after: Scenario) -> Changes:
    """κ, μ and the wells stay as they are, unless they would overwhelm the picture or not show."""
    found: Changes = {}
    low, high = before.extent
    width = max(high - low, before.unit)
    if not 0.3 <= after.kappa * after.T <= 10:
        found["kappa"] = tidy(2 / after.T, 0.3 / after.T)
    mu = after.mu
    if not low - width / 2 <= mu <= high + width / 2:
        mu = found["mu"] = tidy((low + high) / 2, width / 10)
    farthest = max(high - mu, mu - low, width / 2)
    if after.process == "well" and not 0.5 <= farthest / after.wells <= 2:
        found["wells"] = tidy(farthest, farthest / 5)
    return found
