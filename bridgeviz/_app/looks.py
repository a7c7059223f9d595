"""How the shared controls look in a scenario: their spans and words, and which ones apply.

A slider spans only values that give a picture. Its box takes any value.
"""

import math

from bridgeviz._app import calendar, model
from bridgeviz._app.scenario import (
    CONTROLS,
    CURVES,
    MAXIMUM,
    METHODS,
    OWN,
    PROCESSES,
    SIDES,
    ExtremumControls,
    Scenario,
    process_name,
    tidy,
)
from bridgeviz._widgets.form import Look, Offer, Points, Span

_EQUATIONS = {
    "brownian": "dX = c dt + σ dW",
    "geometric": "dX = c X dt + σ X dW",
    "ou": "dX = κ (μ − X) dt + σ dW",
    "well": "dX = κ d (y − y³) dt + σ dW, y = (X − μ)/d",
    "own": "dX = drift(X) dt + σ dW",
}
_REACH = 2  # times the wells' distance; there the walls are 9 times as high as the hill
_LEAST_BIAS = (
    f"{CONTROLS['epsilon'].help} The mark, at σ√(T/N), is near the least bias in its time."
)
METHOD_TWO_NEEDS = "one exact extremum and no pins"
# Sliders end where every law is still quick to solve; test_settling.py moves them to their ends.
_MOST_LOG_SPREAD = 3  # σ√T of a geometric process
_MOST_PULL = 20  # κT
_CLEARANCE = 0.03  # in strays, between a dragged level and a known point


def law(s: Scenario) -> dict[str, Look]:
    """The controls of the process and of what is known."""
    return _process(s) | _dates(s) | _known(s) | _curves(s)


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
            least = s.beyond(max(inside), _CLEARANCE)
        elif inside:
            most = s.beyond(min(inside), -_CLEARANCE)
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
        most_sigma = min(most_sigma, _MOST_LOG_SPREAD / math.sqrt(s.T))
        longest = min(longest, _MOST_LOG_SPREAD**2 / s.sigma**2)
    if s.process == "well":
        most_sigma = min(most_sigma, 3 * s.wells / math.sqrt(min(s.T, 1 / (s.kappa or 1e-9))))
    if s.reverts and s.kappa:
        longest = min(longest, _MOST_PULL / s.kappa)

    offered = dict(PROCESSES)
    if s.own is None or process_name(s.own.process) != OWN:
        del offered["own"]
    units = f"{'a share' if s.geometric else 'in units'} of the value, per √{_time_unit(s)}"
    share = None
    if s.process == "brownian" and s.typed.get("sigma", "").endswith("%"):
        units, share = "For a share of the value, use", Offer("geometric", {"process": "geometric"})
    shortest = min(even_horizon / 40, longest / 20)
    if pace := calendar.pace(s):
        allowed = 1 / pace, CONTROLS["N"].limits[1] / pace
    else:
        allowed = CONTROLS["T"].limits
    found = {
        "process": Look(options=offered, unit=_EQUATIONS[s.process]),
        "sigma": Look(
            span=(min(even_sigma / 7, most_sigma / 10), most_sigma), unit=units, offer=share
        ),
        "kappa": _kappa(s),
        "drift": _drift(s),
        "T": Look(span=(shortest, longest), limits=allowed),
    }
    if s.process == "ou":
        found["mu"] = Look(span=level_span(s))
    if s.process == "well":
        reach, room = _REACH * s.wells, s.wells / 4
        hilltop = min(high - reach, s.mu - room), max(low + reach, s.mu + room)
        found["mu"] = Look(label="Hilltop", help="It lies between the wells.", span=hilltop)
        farthest = max(high - s.mu, s.mu - low, s.stray / 2)
        found["wells"] = Look(span=(farthest / _REACH, farthest * 3))
    for name in _parameters(s):
        if s.varies(name):
            constant = Offer("make it constant", {name: getattr(s, name)})
            found[name] = Look(span=found[name].span, dimmed="It varies:", offer=constant)
    return found


def _parameters(s: Scenario) -> list[str]:
    """Those of the process that a curve can stand for."""
    return ["sigma", *["drift"] * s.brownian, *["kappa", "mu"] * (s.process == "ou")]


def _curves(s: Scenario) -> dict[str, Look]:
    """σ and μ are on offer. Any other is shown once a link or a program has set it."""
    found = {}
    for name in *_parameters(s), *(side.moving for side in SIDES):
        curve = CURVES[name]
        if s.function(name) is not None:
            found[curve] = points(s, curve, "your function", Offer("Clear", {curve: ""}))
        elif getattr(s, curve):
            found[curve] = points(s, curve, "", Offer("Clear", {curve: ""}))
        elif name in ("sigma", "mu"):
            first = getattr(s, name)
            last = tidy(2 * first) if name == "sigma" else s.beyond(first, 0.5)
            some = str(Points({0.0: first, s.T: last}))
            found[curve] = points(s, curve, "time:value, …", Offer("Add", {curve: some}))
    return found


def _time_unit(s: Scenario) -> str:
    units = {"years": "year", "steps": calendar.step(s.every).noun}
    return units.get(s.T_in, "time") if s.every else "time"


def _dates(s: Scenario) -> dict[str, Look]:
    offered = [*calendar.STEPS, *[s.every] * (s.every not in ("", OWN))]
    options = {"": "None"} | {name: f"Each {calendar.step(name).noun}" for name in offered}
    if s.own is not None and s.own.dates is not None:
        options[OWN] = "Your own"
    if s.every in ("", OWN):
        return {"every": Look(options=options)}
    noun, in_a_year = calendar.step(s.every)
    units = {"years": f"years of {in_a_year} steps"} if in_a_year else {}
    units |= {"steps": f"{noun}s", "any": "any unit: N is free"}
    last = f"{s.N:,} {noun}{'s' * (s.N > 1)}, to {calendar.when(s, s.T)}"
    return {
        "every": Look(options=options, unit="weekdays, holidays too" if s.every == "B" else None),
        "first_date": Look(unit=last, example="2027-01-04"),
        "T_in": Look(options=units),
    }


def steps(s: Scenario) -> Look:
    if s.every == OWN:
        return Look(unit="one for each of your dates", limits=(s.N, s.N))
    if calendar.pace(s):
        return Look(unit="one for each date, so T follows", span=(s.N / 3, s.N * 3))
    return Look()


def points(s: Scenario, name: str, example: str, offer: Offer | None = None) -> Look:
    shown = calendar.as_dated_text(s, getattr(s, name)) if s.every else None
    return Look(example=example, offer=offer, value=shown)


def _kappa(s: Scenario) -> Look:
    span = 0, _MOST_PULL / s.T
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
    return Look(
        span=span, unit=f"a share of the value, per {_time_unit(s)}" if s.geometric else None
    )


def _known(s: Scenario) -> dict[str, Look]:
    found = {"a": level(s, "a"), "ends": Look(), "b": level(s, "b")}
    if s.ends == "open":
        offer = Offer("a fixed end", {"ends": "bridge"})
        found["b"] = Look(span=level_span(s), dimmed="Needs", offer=offer)
    for side in SIDES:
        found |= _extremum(s, side)
    add = Offer("Add", {"through": str(_with_another_pin(s))})
    found["through"] = points(s, "through", "click on the plot", add)
    return found


def _extremum(s: Scenario, side: ExtremumControls) -> dict[str, Look]:
    found = {side.name: Look()}
    if getattr(s, side.name) == "range":
        found[side.range] = Look()
    if side.level in s.levels:
        label = None if s.knowledge(side) == "exact" else "Level"
        found[side.level] = Look(label, span=level_span(s), limits=limits(s, side.level))
    elif side is MAXIMUM:
        found["M"] = Look(
            span=level_span(s),
            limits=(s.beyond(max(s.points), _CLEARANCE), math.inf),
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
    if s.every and left < (on_a_date := round(t / s.T * s.N) / s.N * s.T) < right:
        t = on_a_date
    return Points({**s.through, t: tidy((first + second) / 2, abs(second - first) / 10)})


def method_two_offers(s: Scenario) -> list[Offer]:
    """Each of the ways to make Method 2 apply, in one click."""
    offers = []
    for side in s.given or [MAXIMUM]:
        changes = {other.name: "free" for other in SIDES} | {side.name: "exact", "through": ""}
        changes |= {other.moving: "" for other in s.moving}
        offers.append(Offer(f"Keep just an exact {side.name}", changes))
    return offers if s.given else [Offer("Give an exact maximum", offers[0].changes)]


def typical_step(s: Scenario) -> float:
    """σ√(T/N) at the extremum, in the path's units: near this ε, the ε rule's two errors cancel."""
    step = s.sigma * math.sqrt(s.T / s.N) * (getattr(s, s.given[0].level) if s.geometric else 1)
    return tidy(step, step / 15)


def knobs(s: Scenario, rules: list[str], remedy: Offer | None = None) -> dict[str, Look]:
    """N, δ, ε and L, where these rules of Method 2 are used. The remedy would use the ε rule."""
    span = s.unit / 200, s.unit
    found = {"N": steps(s), "delta": Look(), "epsilon": Look(span=span), "L": Look()}
    if not model.suits_method_two(s):
        idle = ["delta", "epsilon", "L"]
        remedy = Offer(METHOD_TWO_NEEDS, method_two_offers(s)[0].changes)
    elif "epsilon" in rules:
        idle = []
        found["epsilon"] = Look(span=span, mark=typical_step(s), help=_LEAST_BIAS)
    else:
        idle = ["epsilon"] if "exact" in rules else ["delta", "epsilon", "L"]
    for name in idle:  # one reason serves them all, under the last
        found[name] = Look(span=found[name].span, dimmed="")
    if idle:
        who = "These need" if len(idle) > 1 else "Needs"
        found[idle[-1]] = Look(span=found[idle[-1]].span, dimmed=who, offer=remedy)
    return found


def method(s: Scenario) -> Look:
    options = {name: METHODS[name] for name in METHODS if model.applies(s, model.method(s, name))}
    if len(s.given) == 1 and not s.through and model.applies(s, "meander"):
        options["auto"] = "Method 1, meanders"
    return Look(options=options)


def log_axis(s: Scenario) -> Look:
    """Other paths can fall below 0."""
    return Look(hidden=not s.geometric)
