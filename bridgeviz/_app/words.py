"""A scenario in English, and in Python."""

import numpy as np

import bridgeviz as bv
from bridgeviz._app import model
from bridgeviz._app.scenario import MAXIMUM, Scenario, Side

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
    return f"{100 * min(chance, 1):.3g}%"


def _fact(s: Scenario, side: Side, near: bool) -> str:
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


def facts(s: Scenario, near: bool = False) -> str:
    """Such as “start at 3, end at 4 at time 2 and peak at exactly 5”."""
    found = [f"start at {s.a:g}"]
    if len(s.through) > 1:
        found.append(f"pass through {len(s.through)} pins")
    else:
        found += [f"pass through {x:g} at time {t:g}" for t, x in s.through.items()]
    if s.ends == "bridge":
        found.append(f"end at {s.b:g} at time {s.T:g}")
    else:
        found.append(f"run until time {s.T:g}")
    return listed(found + [_fact(s, side, near) for side in s.given])


def description(s: Scenario, paths: bv.Paths) -> str:
    """Such as “30 Brownian paths, each made to start at 3 and run until time 2.”"""
    kind = KINDS[s.process]
    subject = f"{len(paths):,} {kind} paths, each" if len(paths) > 1 else f"1 {kind} path,"
    sentences = [f"{subject} made to {facts(s, paths.on_grid)}."]
    knowledge = {s.knowledge(side) for side in s.given}
    if knowledge - {"any"} and "exact" not in knowledge and (chance := paths.law.probability):
        whole = "paths through those points" if len(s.points) > 1 else "paths"
        sentences.append(f"Left to chance, {percent(chance)} of {whole} would do so.")
    if paths.on_grid:
        sentences.append(f"The ε rule is biased: it takes within {s.epsilon:g} for a touch.")
        if missed := np.count_nonzero(~paths.attained):
            sentences.append(f"It never came that near in {missed} of them.")
    return " ".join(sentences)


def program(s: Scenario, n: int, rule: str, *more: str) -> str:
    """A program that draws the same paths, to the bit, and goes on with some more lines."""
    given = ", ".join(f"{key}={value!r}" for key, value in model.arguments(s).items())
    lines = ["from math import inf", ""] if "inf" in given else []
    lines += ["import bridgeviz as bv", ""]
    if s.process == "own":
        lines.append(f"process = bv.Diffusion(sigma={s.sigma!r}, drift=drift)  # your function")
    else:
        lines.append(f"process = bv.{model.process(s)!r}")
    lines.append(f"law = bv.condition(process, {given})")

    options, method = f"steps={s.N}, seed={s.seed}", model.method(s, rule)
    if isinstance(method, bv.Bayesian):
        options += f", method=bv.{method!r}"
    elif method:
        options += f", method={method!r}"
    lines.append(f"paths = law.sample({n}, {options})")
    return "\n".join([*lines, *more, ""])
