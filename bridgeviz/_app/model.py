"""From a scenario to its law and paths, and from a law back to settings."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import bridgeviz as bv
from bridgeviz._app import calendar
from bridgeviz._app.scenario import LAW, OWN, SIDES, Scenario, Side, tidy
from bridgeviz._checks import Array
from bridgeviz._conditioning.methods import Method
from bridgeviz._processes import BY_NAME, Process
from bridgeviz._studies.compare import chunks
from bridgeviz._widgets.form import FieldError, Offer, Points
from bridgeviz._widgets.job import Job

Extremum = float | tuple[float, float]

# The controls behind the arguments of `condition` and of the processes.
_CONTROLS = {"start": "a", "end": "b", "maximum": "M", "minimum": "m", "horizon": "T"}
_FEWEST = 200  # paths in a histogram


@dataclass(frozen=True)
class DoubleWell:
    """The drift κ d (y − y³), with y = (x − μ)/d. Its repr is its code."""

    kappa: float
    mu: float
    d: float

    def __call__(self, x: Array) -> Array:
        return self.kappa * ((x - self.mu) - (x - self.mu) ** 3 / self.d**2)

    def __repr__(self) -> str:
        y = f"(x - {self.mu!r})"
        return f"lambda x: {self.kappa!r} * ({y} - {y} ** 3 / {self.d!r}**2)"


def process(s: Scenario) -> Process:
    if s.process == "own" and s.own is not None:
        return replace(s.own.process, sigma=s.sigma)
    if s.process == "well":
        return bv.Diffusion(s.sigma, DoubleWell(s.kappa, s.mu, s.wells))
    if s.process == "ou":
        return bv.OrnsteinUhlenbeck(s.sigma, s.kappa, s.mu)
    if s.geometric:
        return bv.GeometricBrownian(s.sigma, s.drift)
    return bv.Brownian(s.sigma, s.drift)


def extremum(s: Scenario, side: Side) -> Extremum:
    level, knowledge = getattr(s, side.level), s.knowledge(side)
    if knowledge == "exact":
        return level
    if knowledge == "any":
        return -math.inf, math.inf
    other = {
        "short": -side.out * math.inf,
        "reached": side.out * math.inf,
        "band": getattr(s, side.outer),
    }[knowledge]
    return min(level, other), max(level, other)


def arguments(s: Scenario) -> dict[str, Any]:
    """The keyword arguments of `condition`."""
    found: dict[str, Any] = {"start": s.a}
    if s.through:
        found["through"] = s.through
    if s.ends == "bridge":
        found["end"] = s.b
    found["horizon"] = s.T
    if s.every:
        found["dates"] = calendar.of(s)
    return found | {side.name: extremum(s, side) for side in s.given}


def law(s: Scenario) -> bv.Law:
    names = (*LAW, "every", "first_date", "N") if s.every else LAW
    return _law(Scenario(own=s.own, **{name: getattr(s, name) for name in names}))


@lru_cache(maxsize=3)
def _law(s: Scenario) -> bv.Law:
    """A law keeps what it has solved, so a change of seed, knob or tab need not solve it again."""
    return bv.condition(process(s), **arguments(s))


def history(s: Scenario) -> dict[str, float] | None:
    """The values before the start, by date, for as long as they lead up to it."""
    if not s.every or list(s.history.items())[-1:] != [(s.first_date, s.a)]:
        return None
    return None if s.geometric and min(s.history.values()) <= 0 else dict(s.history)


def methods(s: Scenario) -> list[str]:
    """The methods that apply."""
    found = ["auto"]
    drift = s.drift - s.sigma**2 / 2 if s.geometric else s.drift
    plain = s.brownian and s.ends == "open" and abs(drift) < 1e-14
    if plain and len(s.given) < 2 and not s.through:
        found.append("reflection")
    if s.suits_method_two:
        found += ["exact", "epsilon"]
    return found


def method(s: Scenario, name: str) -> Method:
    if name in ("exact", "epsilon"):
        return bayesian(s, name)
    return None if name == "auto" else name


def bayesian(s: Scenario, rule: str) -> bv.Bayesian:
    epsilon = s.epsilon if rule == "epsilon" else None
    return bv.Bayesian(delta=s.delta, levels=s.L, epsilon=epsilon)


def paths(
    s: Scenario, job: Job, n: int | None = None, rule: str | None = None, **options: int
) -> bv.Paths:
    """The scenario's paths; or n of them, by another method or with other options of `sample`."""
    usual = {"steps": s.N, "seed": s.seed, "method": method(s, rule or s.method)}
    drawn = chunks(law(s), n or s.n, job.tick, **(usual | options))  # type: ignore[arg-type]
    return bv.Paths.concatenate(list(drawn))


def affordable(s: Scenario, most: int, steps: int, grid: int | None = None) -> int:
    """How many paths a histogram gets for so many steps in all. A drift adds inner ones."""
    each = grid or s.N
    with suppress(bv.TooExtremeError):  # whatever needs the theory will refuse it, with advice
        each += law(s)._solution.theory.potential_steps - 1
    return min(most, max(_FEWEST, steps // each // 100 * 100))


def settings(law: bv.Law) -> dict[str, object]:
    """The settings of the scenario whose law this is."""
    given = law.given
    found = process_settings(law.process) | calendar.settings(law)
    found["own"] = law if OWN in (found["process"], found.get("every")) else None
    found |= {"a": law.start, "T": law.horizon, "at": law.horizon / 2}
    found["through"] = Points(law.through)
    found |= {"ends": "open"} if law.end is None else {"ends": "bridge", "b": law.end}
    floor = 0 if found["process"] == "geometric" else -math.inf
    for side in SIDES:
        found |= _extremum_settings(side, given.get(side.name), floor)
    unit = Scenario(**found).unit  # type: ignore[arg-type]
    return found | {"epsilon": tidy(unit / 7, unit / 50)}


def process_settings(process: Process) -> dict[str, object]:
    if isinstance(process, bv.Diffusion):
        return {"process": "own", "sigma": process.sigma}
    name = next(name for name, kind in BY_NAME.items() if isinstance(process, kind))
    return {"process": name, **vars(process)}


def _extremum_settings(side: Side, value: Extremum | None, floor: float) -> dict[str, object]:
    if value is None:
        return {side.name: "free"}
    if not isinstance(value, tuple):
        return {side.name: "exact", side.level: value}
    inner, outer = value[:: side.out]
    found: dict[str, object] = {side.name: "range"}
    if floor < inner < math.inf and floor < outer < math.inf:
        return found | {side.range: "band", side.level: inner, side.outer: outer}
    if floor < inner < math.inf:
        return found | {side.range: "reached", side.level: inner}
    if floor < outer < math.inf:
        return found | {side.range: "short", side.level: outer}
    return found | {side.range: "any"}


def explain(s: Scenario, error: ValueError) -> ValueError:
    """The core's error as one about a control, with its suggestion on offer."""
    if isinstance(error, bv.ConflictError):
        return FieldError(_CONTROLS.get(error.facts[0], error.facts[0]), str(error))
    if not isinstance(error, bv.TooExtremeError):
        return error
    name = _CONTROLS.get(error.argument, error.argument)
    offers = []
    if isinstance(error.suggestion, int | float) and hasattr(s, name):
        label = _in_symbols(f"Set {name} to {error.suggestion:g}")
        offers.append(Offer(label, {name: error.suggestion}))
    return FieldError(name, _in_symbols(str(error)), offers=offers)


def _in_symbols(text: str) -> str:
    """The API speaks of its arguments, where the page has symbols."""
    for word, symbol in {"sigma": "σ", "kappa": "κ", "·√horizon": "√T"}.items():
        text = text.replace(word, symbol)
    return text
