"""From a scenario to a law, to the Python that makes it, and to the words that describe it."""

import math
from typing import Any

from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.methods import Bayesian, Method
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck, Process
from bridgeviz._widgets.form import FieldError


def process(s: Scenario) -> Process:
    if s.process == "well":
        return Diffusion(s.sigma, lambda x: s.kappa * ((x - s.mu) - (x - s.mu) ** 3))
    if s.process == "ou":
        return OrnsteinUhlenbeck(s.sigma, s.kappa, s.mu)
    return (Brownian if s.process == "brownian" else GeometricBrownian)(s.sigma, s.drift)


def ends(s: Scenario) -> dict[str, float]:
    return {"start": s.a, **({"end": s.b} if s.ends == "bridge" else {}), "horizon": s.T}


def extrema(s: Scenario) -> dict[str, Any]:
    found = {}
    for name in s.names:
        level, out = (s.M, 1) if name == "maximum" else (s.m, -1)
        other = {"reached": out * math.inf, "short": -out * math.inf, "band": level + out * s.w}
        found[name] = (
            tuple(sorted((level, other[s.range_kind]))) if s.range_kind in other else level
        )
        if s.range_kind == "free":
            found[name] = -math.inf, math.inf
    return found


def levels(s: Scenario) -> dict[str, float]:
    """The values in play, by their controls' names."""
    names = ["a", *["b"] * (s.ends == "bridge")]
    if s.range_kind != "free":
        names += ["M" if name == "maximum" else "m" for name in s.names]
    return {name: getattr(s, name) for name in names}


def law(s: Scenario) -> Law:
    known = levels(s)
    for name, value in known.items():
        if s.process == "geometric" and value <= 0:
            raise FieldError(
                name, f"A geometric path stays above 0, so {name} cannot be {value:g}."
            )
    if s.range_kind in ("exact", "short"):
        _check_bounds(known, strict=s.range_kind == "short")
    return condition(process(s), **ends(s), **extrema(s))


def _check_bounds(known: dict[str, float], strict: bool) -> None:
    """The ends must lie within the levels; if `strict`, not even on them."""
    points = [(end, label) for end, label in (("a", "start"), ("b", "end")) if end in known]
    for name, out, word, side in ("M", 1, "maximum", "below"), ("m", -1, "minimum", "above"):
        if name not in known:
            continue
        for end, label in points:
            if out * (known[name] - known[end]) < 0:
                raise FieldError(
                    name,
                    f"The {word} {name} = {known[name]:g} is {side} the {label} {end} = "
                    f"{known[end]:g}, which no path can do.",
                )
        if strict and any(known[name] == known[end] for end, _ in points):
            raise FieldError(name, "An end lies on this level, so every path reaches it.")


def method_two_law(s: Scenario) -> Law:
    if not s.one_level:
        name = "extent" if len(s.names) == 1 else "given"
        raise FieldError(name, "This view is about Method 2, which needs one exact extremum.")
    return law(s)


def methods(s: Scenario) -> list[str]:
    """The methods that apply."""
    drift = s.drift - s.sigma**2 / 2 * (s.process == "geometric")
    reflects = s.brownian and s.ends == "open" and s.given != "both" and abs(drift) < 1e-14
    return ["auto", *["reflection"] * reflects, *["exact", "epsilon"] * s.one_level]


def method(s: Scenario, name: str) -> Method:
    if name not in methods(s):
        need = "an open end and no drift" if name == "reflection" else "one exact extremum"
        raise FieldError(
            "method", f"This method needs {need}: choose another method, or change that."
        )
    if name in ("exact", "epsilon"):
        return bayesian(s, name)
    return None if name == "auto" else name


def bayesian(s: Scenario, rule: str) -> Bayesian:
    return Bayesian(delta=s.delta, levels=s.L, epsilon=s.epsilon if rule == "epsilon" else None)


def python(s: Scenario, n: int, name: str) -> str:
    """A program that draws the same paths, to the bit."""
    made = f"bv.{process(s)!r}"
    if s.process == "well":
        drift = f"lambda x: {s.kappa!r} * ((x - {s.mu!r}) - (x - {s.mu!r}) ** 3)"
        made = f"bv.Diffusion(sigma={s.sigma!r}, drift={drift})"
    given = ", ".join(f"{key}={value!r}" for key, value in (ends(s) | extrema(s)).items())
    chosen = method(s, name)
    how = "" if chosen is None else f", method={'bv.' * isinstance(chosen, Bayesian)}{chosen!r}"
    return (
        "from math import inf\n\n" * ("inf" in given)
        + f"import bridgeviz as bv\n\nprocess = {made}\nlaw = bv.condition(process, {given})\n"
        + f"paths = law.sample({n}, steps={s.N}, seed={s.seed}{how})\n"
    )


def words(s: Scenario, n: int) -> str:
    """Such as “30 Brownian paths, each made to start at 3, end at 4 at time 2 and peak at 5”."""
    kind = {"geometric": "geometric Brownian", "ou": "Ornstein-Uhlenbeck", "well": "double-well"}
    facts = [
        f"start at {s.a:g}",
        f"end at {s.b:g} at time {s.T:g}" if s.ends == "bridge" else f"run until time {s.T:g}",
    ]
    for name, value in extrema(s).items():
        level, turn, move = (
            (s.M, "peak", "rise") if name == "maximum" else (s.m, "bottom out", "fall")
        )
        if s.range_kind == "band":
            facts.append(f"{turn} between {value[0]:g} and {value[1]:g}")
        else:
            phrases = {
                "exact": f"{turn} {'near' if s.method == 'epsilon' else 'at exactly'} {level:g}",
                "reached": f"{move} at least to {level:g}",
                "short": f"stay {'below' if name == 'maximum' else 'above'} {level:g}",
                "free": f"{turn} wherever chance takes it",
            }
            facts.append(phrases[s.range_kind])
    subject = f"{n:,} {kind.get(s.process, 'Brownian')} path{'s' * (n > 1)}"
    return f"{subject}, {'each ' * (n > 1)}made to {', '.join(facts[:-1])} and {facts[-1]}"
