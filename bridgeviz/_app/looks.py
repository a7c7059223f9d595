"""How the shared controls look in a scenario: their spans and words, and which ones apply.

A slider spans only values that give a picture. Its box takes any value.
"""

import math

from bridgeviz._app import model
from bridgeviz._app.scenario import MAXIMUM, METHODS, PROCESSES, SIDES, Scenario, Side, tidy
from bridgeviz._widgets.form import Look, Offer, Points, Span

_EQUATIONS = {
    "brownian": "dX = c dt + σ dW",
    "geometric": "dX = c X dt + σ X dW",
    "ou": "dX = κ (μ − X) dt + σ dW",
    "well": "dX = κ d (y − y³) dt + σ dW, y = (X − μ)/d",
    "own": "dX = drift(X) dt + σ dW",
}
_REACH = 2  # times the wells' distance; there the walls are 9 times as high as the hill
METHOD_TWO_NEEDS = "one exact extremum and no pins"


def law(s: Scenario) -> dict[str, Look]:
    """The controls of the process and of what is known."""
    return _process(s) | _known(s)


def level_span(s: Scenario) -> Span:
    low, high = s.extent
    low, high = s.beyond(low, -1.5), s.beyond(high, 1.5)
    if s.process == "well":
        low, high = max(low, s.mu - _REACH * s.wells), min(high, s.mu + _REACH * s.wells)
    return min(low, s.extent[0]), max(high, s.extent[1])


def limits(s: Scenario, name: str) -> Span:
    """How far a level may be dragged. An end has no limit, since it pushes the extrema along."""
    least, most = (s.extent[0] / 100 if s.geometric else -math.inf), math.inf
    for side in SIDES:
        inside = list(s.points) if name == s.wall(side) else []
        if name == side.outer:
            inside.append(getattr(s, side.level))
        if inside and side is MAXIMUM:
            least = s.beyond(max(inside), 0.03)
        elif inside:
            most = s.beyond(min(inside), -0.03)
    return least, most


def level(s: Scenario, name: str) -> Look:
    return Look(span=level_span(s), limits=limits(s, name))


def _process(s: Scenario) -> dict[str, Look]:
    low, high = s.extent
    spread = math.log(high / low) if s.geometric else high - low
    spread = max(spread, s.stray / 4) if spread else s.stray
    even_sigma = spread / math.sqrt(s.T)  # at which a free path would cover the spread
    even_horizon = min((spread / s.sigma) ** 2, 4 * s.T)
    most_sigma, longest = 5 * even_sigma, 5 * even_horizon
    if s.geometric:
        most_sigma, longest = min(most_sigma, 3 / math.sqrt(s.T)), min(longest, 9 / s.sigma**2)
    if s.process == "well":
        most_sigma = min(most_sigma, 3 * s.wells / math.sqrt(min(s.T, 1 / (s.kappa or 1e-9))))
    if s.reverts and s.kappa:
        longest = min(longest, 20 / s.kappa)

    offered = dict(PROCESSES)
    if s.own is None:
        del offered["own"]
    units = "a share of the value, per √time" if s.geometric else "in units of the value, per √time"
    found = {
        "process": Look(options=offered, unit=_EQUATIONS[s.process]),
        "sigma": Look(span=(min(even_sigma / 7, most_sigma / 10), most_sigma), unit=units),
        "kappa": _kappa(s),
        "drift": _drift(s),
        "T": Look(span=(min(even_horizon / 40, longest / 20), longest)),
    }
    if s.process == "ou":
        found["mu"] = Look(span=level_span(s))
    if s.process == "well":
        reach, room = _REACH * s.wells, s.wells / 4
        hilltop = min(high - reach, s.mu - room), max(low + reach, s.mu + room)
        found["mu"] = Look(label="Hilltop", help="It lies between the wells.", span=hilltop)
        farthest = max(high - s.mu, s.mu - low, s.stray / 2)
        found["wells"] = Look(span=(farthest / _REACH, farthest * 3))
    return found


def _kappa(s: Scenario) -> Look:
    span = 0, 20 / s.T
    if s.reverts:
        return Look(span=span)
    return Look(span=span, dimmed="Needs", offer=Offer("Ornstein-Uhlenbeck", {"process": "ou"}))


def _drift(s: Scenario) -> Look:
    pace = 3 * s.sigma / math.sqrt(s.T)
    span = -pace, pace
    if not s.brownian:
        offer = Offer("an open Brownian path", {"process": "brownian", "ends": "open"})
        return Look(span=span, dimmed="Needs", offer=offer)
    if s.ends == "bridge":
        offer = Offer("an open end", {"ends": "open"})
        return Look(span=span, dimmed="A bridge ignores it: needs", offer=offer)
    return Look(span=span, unit="a share of the value, per time" if s.geometric else None)


def _known(s: Scenario) -> dict[str, Look]:
    found = {"a": level(s, "a"), "ends": Look(), "b": level(s, "b")}
    if s.ends == "open":
        offer = Offer("a fixed end", {"ends": "bridge"})
        found["b"] = Look(span=level_span(s), dimmed="Needs", offer=offer)
    for side in SIDES:
        found |= _extremum(s, side)
    found["through"] = Look(offer=Offer("Add", {"through": str(_with_another_pin(s))}))
    return found


def _extremum(s: Scenario, side: Side) -> dict[str, Look]:
    found = {side.name: Look()}
    if getattr(s, side.name) == "range":
        found[side.range] = Look()
    if side.level in s.levels:
        label = None if s.knowledge(side) == "exact" else "Level"
        found[side.level] = Look(label, span=level_span(s), limits=limits(s, side.level))
    elif side is MAXIMUM:
        found["M"] = Look(
            span=level_span(s),
            limits=(s.beyond(max(s.points), 0.03), math.inf),
            dimmed="Needs",
            offer=Offer("an exact maximum", {"maximum": "exact"}),
        )
    if side.outer in s.levels:
        found[side.outer] = level(s, side.outer)
    return found


def _with_another_pin(s: Scenario) -> Points:
    """The pins, and one more in the middle of the longest stretch between known points."""
    known = [(0.0, s.a), *s.through.items()]
    known.append((s.T, s.b if s.ends == "bridge" else known[-1][1]))
    k = max(range(len(known) - 1), key=lambda k: known[k + 1][0] - known[k][0])
    (left, first), (right, second) = known[k : k + 2]
    t = tidy((left + right) / 2, (right - left) / 20)
    return Points({**s.through, t: tidy((first + second) / 2, abs(second - first) / 10)})


def method_two_offers(s: Scenario) -> list[Offer]:
    """Each of the ways to make Method 2 apply, in one click."""
    offers = []
    for side in s.given or [MAXIMUM]:
        changes = {other.name: "free" for other in SIDES} | {side.name: "exact", "through": ""}
        offers.append(Offer(f"Keep just an exact {side.name}", changes))
    return offers if s.given else [Offer("Give an exact maximum", offers[0].changes)]


def knobs(s: Scenario, rules: list[str], remedy: Offer | None = None) -> dict[str, Look]:
    """N, δ, ε and L, where these rules of Method 2 are used. The remedy would use the ε rule."""
    span = s.unit / 200, s.unit
    found = {"N": Look(), "delta": Look(), "epsilon": Look(span=span), "L": Look()}
    if not s.suits_method_two:
        idle = ["delta", "epsilon", "L"]
        remedy = Offer(METHOD_TWO_NEEDS, method_two_offers(s)[0].changes)
    elif "epsilon" in rules:
        idle = []
    else:
        idle = ["epsilon"] if "exact" in rules else ["delta", "epsilon", "L"]
    for name in idle:  # one reason serves them all, under the last
        found[name] = Look(span=found[name].span, dimmed="")
    if idle:
        who = "These need" if len(idle) > 1 else "Needs"
        found[idle[-1]] = Look(span=found[idle[-1]].span, dimmed=who, offer=remedy)
    return found


def method(s: Scenario) -> Look:
    options = {name: METHODS[name] for name in model.methods(s)}
    if s.brownian and len(s.given) == 1 and not s.through:
        options["auto"] = "Method 1, meanders"
    return Look(options=options)


def log_axis(s: Scenario) -> Look:
    if s.geometric:
        return Look()
    return Look(dimmed="Needs", offer=Offer("a geometric process", {"process": "geometric"}))
