"""A scenario in English, and in Python."""

import math

import numpy as np

import bridgeviz as bv
from bridgeviz._app import calendar, model
from bridgeviz._app.scenario import MAXIMUM, ExtremumControls, Scenario
from bridgeviz._conditioning.program import keywords, program

KINDS = {
    "brownian": "Brownian",
    "geometric": "geometric Brownian",
    "ou": "Ornstein-Uhlenbeck",
    "well": "double-well",
    "own": "diffusion",
}


def listed(parts: list[str]) -> str:
    """Such as “a, b and c”."""
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def percent(chance: float) -> str:
    """Three digits, and as many more as it takes not to claim certainty."""
    if 0.9995 <= chance < 1 - 1e-9:
        return "over 99.9%"
    return f"{100 * min(max(chance, 0), 1):z.3g}%"


def _fact(s: Scenario, side: ExtremumControls, near: bool) -> str:
    level, outer = getattr(s, side.level), getattr(s, side.outer)
    if side is MAXIMUM:
        turn, move, inside = "peak", "rise", "below"
    else:
        turn, move, inside = "bottom out", "fall", "above"
    return {
        "exact": f"{turn} near {level:g}" if near else f"{turn} at exactly {level:g}",
        "reached": f"{move} at least to {level:g}",
        "short": f"stay {inside} {level:g}",
        "band": f"{turn} between {min(level, outer):g} and {max(level, outer):g}",
        "any": f"{turn} wherever chance takes it",
    }[s.knowledge(side)]


def _at(s: Scenario, t: float) -> str:
    return f" {'on' if s.every else 'at'} {calendar.when(s, t)}"


def facts(s: Scenario, near: bool = False) -> str:
    """Such as “start at 3, end at 4 at time 2 and peak at exactly 5”."""
    found = [f"start at {s.a:g}{_at(s, 0) if s.every else ''}"]
    if len(s.through) > 1:
        found.append(f"pass through {len(s.through)} pins")
    else:
        found += [f"pass through {x:g}{_at(s, t)}" for t, x in s.through.items()]
    if s.ends == "bridge":
        found.append(f"end at {s.b:g}{_at(s, s.T)}")
    else:
        found.append(f"run until {calendar.when(s, s.T)}")
    found += [_fact(s, side, near) for side in s.given]
    return listed(found + [f"stay {side.moving} a moving level" for side in s.moving])


def description(s: Scenario, paths: bv.Paths) -> str:
    """Such as “30 Brownian paths, each made to start at 3 and run until time 2.”"""
    kind = KINDS[s.process]
    subject = f"{len(paths):,} {kind} paths, each" if len(paths) > 1 else f"1 {kind} path,"
    sentences = [f"{subject} made to {facts(s, paths.on_grid)}."]
    if paths.on_grid:
        sentences.append(f"The ε rule is biased: it takes within {s.epsilon:g} for a touch.")
        if missed := np.count_nonzero(~paths.attained):
            sentences.append(f"It never came that near in {missed} of them.")
    return " ".join(sentences)


def quote(s: Scenario) -> str:
    """The end's median and 90% range, and how likely such extrema were in the first place."""
    try:
        median, low, high, chance = model.law(s).summary()
    except (bv.TooExtremeError, bv.UnsupportedError):  # a sampler may reach what no theory does
        return ""
    sentences = []
    if high > low:
        digits = max(2 - math.floor(math.log10(high - low)), 0)
        median, low, high = (f"{x:z,.{digits}f}" for x in (median, low, high))  # type: ignore[assignment]
        sentences.append(f"The median end is {median}, and 90% end between {low} and {high}.")
    sides = [side for side in s.given if s.knowledge(side) != "any"]
    if (sides or s.moving) and chance is not None:
        whole = "paths through those points" if len(s.points) > 1 else "paths"
        feats = [_feat(s, side) for side in sides]
        feats += [f"stay {side.moving} that level" for side in s.moving]
        if all(s.knowledge(side) != "exact" for side in sides):
            feats = ["do so"]
        share = percent(chance) if chance else "almost none"
        sentences.append(f"Left to chance, {share} of {whole} would {listed(feats)}.")
    return " ".join(sentences)


def _feat(s: Scenario, side: ExtremumControls) -> str:
    if s.knowledge(side) != "exact":
        return _fact(s, side, False)
    return "peak that high" if side is MAXIMUM else "fall that far"


def sampling(s: Scenario, n: int, rule: str, *more: str) -> str:
    """A program that draws the same paths, to the bit, and goes on with some more lines."""
    options: dict[str, object] = {"steps": s.N, "seed": s.seed}
    if method := model.method(s, rule):
        options["method"] = method
    return program(model.law(s), f"paths = law.sample({n}, {keywords(options)})", *more)
