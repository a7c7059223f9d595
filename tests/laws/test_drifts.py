"""Whatever the drift, an answer equals that of finite differences, or is refused.

`BRIDGEVIZ_DRIFTS=600 pytest -s tests/laws/test_drifts.py` runs 600 drifts, and prints the counts.
"""

import os
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pytest
from finite_differences import solve
from scipy.integrate import quad

import bridgeviz as bv

DRIFTS = int(os.environ.get("BRIDGEVIZ_DRIFTS", "10"))
TOLERANCE = 2e-4  # beside the solver's own error
FEATURES = {  # of x, with a place p, a size a and a width w
    "jump": "{a} * np.sign(x - {p})",
    "kink": "{a} * np.abs(x - {p})",
    "bump": "{a} / 3 / {w} * np.exp(-(((x - {p}) / {w}) ** 2))",
    "pole": "{a} / (x - {p})",
    "growth": "{a} * np.exp({k} * (x - {p}))",
}


@dataclass
class Case:
    kind: str
    formula: str
    sigma: float
    start: float
    lower: float
    upper: float
    horizon: float
    place: float
    marks: list
    repels: bool

    @classmethod
    def of(cls, seed):
        """Every second run of the five kinds has round numbers throughout."""
        rng, kind = np.random.default_rng(seed), list(FEATURES)[seed % 5]

        def pick(low, high):
            if seed // 5 % 2:
                return float(rng.choice(np.arange(low, high + 0.1, 0.25)))
            return round(rng.uniform(low, high), 4)

        sigma, start, place, width = pick(0.5, 1.5), pick(-1, 1), 0.0, 10 ** rng.uniform(-3, -0.7)
        while (place := round(start + pick(-1.5, 1.5), 4)) == start and kind == "pole":
            pass
        size = pick(0.5, 3) * rng.choice([-1, 1])
        if kind == "pole":
            size = sigma**2 * rng.choice([-0.5, 0.25, 1, 1.5, 2])
        rate = pick(1, 3) * rng.choice([-1, 1])
        feature = FEATURES[kind].format(a=size, p=place, w=round(width, 4), k=rate)
        formula = f"lambda x: {pick(-1, 1)} - {pick(0, 2)} * x + {feature}"
        levels = round(start - pick(0.25, 2), 4), round(start + pick(0.25, 2), 4)
        marks = place + np.array([-4, 4] if kind == "bump" else [0]) * width
        repels = size >= sigma**2 / 2
        return cls(kind, formula, sigma, start, *levels, pick(0.25, 2), place, marks, repels)

    @cached_property
    def process(self):
        return bv.Diffusion(self.sigma, eval(self.formula))

    def law(self, **given):
        return bv.condition(self.process, start=self.start, horizon=self.horizon, **given)

    @property
    def times(self):
        return self.horizon * np.array([0.1, 0.4, 1])

    @property
    def ends(self):
        return self.lower + (self.upper - self.lower) * np.array([0.2, 0.5, 0.8])

    def solved(self, lower, upper):
        """The solution, and the chances of each side. Its error is NaN if the law is not defined.

        An open side gets a wall from which no path returns in time. A pole is a wall too.
        """
        reach = 4 * self.sigma * self.horizon**0.5
        walls = [max(lower, self.lower - reach), min(upper, self.upper + reach)]
        side = int(self.place > self.start)
        at_pole = self.kind == "pole" and walls[0] < self.place < walls[1]
        if at_pole:
            walls[side] = self.place
        drift, sigma = self.process.drift, lambda x, t: self.sigma
        options = {"marks": self.marks, "steady": True, "cells": 600, "steps": 150}
        found = solve(lambda x, t: drift(x), sigma, self.start, self.horizon, *walls, **options)
        left = np.array([found.at_lower(self.times), found.at_upper(self.times)])
        gaps = [found.fine.by(self.times, k) - found.coarse.by(self.times, k) for k in (0, 1)]
        error = np.abs([*gaps, found.fine.below(self.ends) - found.coarse.below(self.ends)]).max()
        if at_pole:
            error += left[side, -1] if self.repels or left[side, -1] < 1e-3 else np.nan
            left[side] = 0
        return found, left, error

    def questions(self):
        """For each, a call, the right answer and the solver's error."""
        corridor = {"minimum": (self.lower, inf), "maximum": (-inf, self.upper)}
        x = self.ends

        def by_side(out):
            return np.array([out.time_at_lower.cdf(self.times), out.time_at_upper.cdf(self.times)])

        found, left, error = self.solved(self.lower, self.upper)
        both = self.lower, self.upper
        yield "process.exit", lambda: by_side(self.process.exit(self.start, *both)), left, error
        yield "law.exit", lambda: by_side(self.law().exit(*both)), left, error
        yield "probability", lambda: self.law(**corridor).probability, found.survival, error
        if found.survival > 0.05:
            within = found.below(x) / found.survival, 2 * error / found.survival
            yield "corridor's end", lambda: self.law(**corridor).at(self.horizon).cdf(x), *within

        inside, inside_error = found, error
        _, left, error = self.solved(-inf, self.upper)
        one = left[1], error
        yield (
            "hitting_time",
            lambda: self.process.hitting_time(self.start, self.upper).cdf(self.times),
            *one,
        )
        yield "one level", lambda: self.law().exit(upper=self.upper).time.cdf(self.times), *one

        wall = {"maximum": corridor["maximum"]}
        yield "one wall", lambda: self.law(**wall).probability, 1 - left[1, -1], error

        found, left, error = self.solved(-inf, inf)
        free = left[0, -1] + found.below(x), error
        yield "free end", lambda: self.law().at(self.horizon).cdf(x), *free
        end = float(x[1])
        if found.fine.places[0] < end < found.fine.places[-1] and found.density(end) > 0.05:
            # A bridge may keep clear of a pole that free paths reach, so it is always defined.
            error = (
                error + inside_error if error + inside_error >= 0 else found.error + inside.error
            )
            ratio = inside.density(end) / found.density(end), 4 * error
            yield "bridge", lambda: self.law(end=end, **corridor).probability, *ratio


def verdict(call, right, error):
    try:
        found = call()
    except ValueError:
        return "refused" if error >= 0 else "rightly refused"
    if not np.abs(found - right).max() <= TOLERANCE + error:
        return "wrong"
    return "right" if error < 1e-3 else "roughly right"


EXITS = "process.exit", "law.exit", "hitting_time", "one level"


def answered(count):
    """The share of the laws that are defined."""
    return count["right"] / (count.total() - count["rightly refused"])


def test_each_answer_is_right_or_refused():
    counts, wrong = {}, []
    for seed in range(DRIFTS):
        case = Case.of(seed)
        for name, call, right, error in case.questions():
            found = verdict(call, right, error)
            counts.setdefault(name, Counter())[found] += 1
            if found == "wrong":
                wrong.append((seed, name, case, right))
    print(*counts.items(), sep="\n")
    assert wrong == []
    assert min(answered(counts.pop(name)) for name in EXITS) >= 0.9
    assert answered(sum(counts.values(), Counter())) >= 0.3  # the lattice refuses rough drifts


def test_paths_that_are_lost_at_a_jump_short_of_a_wall_are_counted():
    """Three in 10,000 get to the jump, and none to the wall."""
    process = bv.Diffusion(0.75, lambda x: 0.75 + 1.25 * np.sign(x - 0.25))
    for wall in 1, bv.Curve({0: 1, 0.25: 1.1}):
        law = bv.condition(process, start=-1, below=wall, horizon=0.25)
        assert verdict(lambda law=law: law.probability, 1, 0) in ("right", "refused")


def test_a_pole_on_a_level_against_the_scale_function():
    """Finite differences converge too slowly there to judge it."""
    process = bv.Diffusion(1.5, lambda x: -0.75 - 0.75 * x + 0.5625 / (x + 0.75))
    slope = {"func": lambda x: np.exp(x * (2 + x) / 3), "weight": "alg", "wvar": (-0.5, 0)}
    below, whole = (quad(a=-0.75, b=to, **slope)[0] for to in (-0.5, 0))
    assert process.exit(-0.5, -0.75, 0).at_upper == pytest.approx(below / whole, rel=1e-6)


def test_a_missed_bump_would_be_caught():
    case = Case.of(2)
    _, _, right, error = next(case.questions())
    blind = bv.Diffusion(case.sigma, eval(case.formula.rsplit(" + ", 1)[0]))
    out = blind.exit(case.start, case.lower, case.upper)
    found = np.array([out.time_at_lower.cdf(case.times), out.time_at_upper.cdf(case.times)])
    assert verdict(lambda: found, right, error) == "wrong"


def bump(place, width):
    return lambda x: np.exp(-(((x - place) / width) ** 2)) / width / np.pi**0.5


@pytest.mark.parametrize("width", [0.02, 1e-3, 1e-4])
@pytest.mark.parametrize("place", [0.31, 0.5, 1, 2.71828])
def test_a_narrow_bump_counts_wherever_it_lies(place, width):
    """It multiplies the slope of the scale function by exp(−2)."""
    chance = bv.Diffusion(1, bump(place, width)).exit(0, -5, 5).at_upper
    assert chance == pytest.approx(5 / (5 + place + (5 - place) * np.exp(-2)), abs=width / 20)


@pytest.mark.parametrize(
    ("strength", "arguments", "at_lower", "mean"),
    [
        (0.5, (2, 1), 1, inf),
        (0.6, (2, 1), 2**-0.2, inf),
        (-0.4, (2, 1), 1, inf),
        (-3, (2, 1), 1, 0.6),
        (1, (1, -inf, 2), 0, 1),
        (0.5, (1, 0, 2), 0, 1.5),
        (0.25, (1, 0, 2), 1 - 0.5**0.5, (4 * 0.5**0.5 - 1) / 1.5),
        (0.5, (1, 1e-9, 2), np.log(2) / np.log(2e9), 1.5 - 2 * np.log(2) / np.log(2e9)),
    ],
)
def test_bessel_processes(strength, arguments, at_lower, mean):
    """With the drift c/x, the scale function is x^(1 − 2c), and X² − (2c + 1)t is a martingale."""
    out = bv.Diffusion(1, lambda x: strength / x).exit(*arguments)
    assert (out.at_lower, out.time.mean()) == pytest.approx((at_lower, mean), rel=1e-6)
    assert out.time.cdf(inf) == 1 or strength == 0.6


def test_a_volatility_that_reaches_zero():
    """Wright and Fisher's gene is fixed or lost; Cox, Ingersoll and Ross's rate never reaches 0."""
    out = bv.Diffusion(lambda x: np.sqrt(x * (1 - x)), np.zeros_like).exit(0.3, 0, 1)
    mean = -2 * (0.3 * np.log(0.3) + 0.7 * np.log(0.7))
    assert (out.at_upper, out.time.mean()) == pytest.approx((0.3, mean), rel=1e-5)
    out = bv.Diffusion(np.sqrt, lambda x: 0.5 + 0 * x).exit(0.5, 0, 1)
    assert (out.at_upper, out.time.mean()) == pytest.approx((1, 1), rel=1e-5)


def neuron(u):
    return (10 - (u + 65) + 3 * np.exp((u + 50) / 3)) / 10


@pytest.mark.parametrize(
    ("drift", "start", "level", "horizon"),
    [
        (np.exp, 0, 1, 1),
        (neuron, -65, -45, 100),
        (neuron, -65, -30, 100),
        (lambda x: x * x - 1, -1, 2, 5),
        (lambda x: 1 - x * x, 0, 1.5, 2),  # it explodes on the open side
        (lambda x: np.sqrt(x + 9) - 3, 0, 1, 1),  # no path gets to where it fails in time
    ],
)
def test_a_drift_matters_only_where_paths_go(drift, start, level, horizon):
    low = start - min(8 * horizon**0.5, 20)
    truth = solve(lambda x, t: drift(x), lambda x, t: 1, start, horizon, low, level, steady=True)
    out = bv.Diffusion(1, drift)._exit_within(start, -inf, level, horizon)
    assert out.at_upper == pytest.approx(truth.at_upper(), abs=2e-5)


@pytest.mark.parametrize(
    ("drift", "start", "levels", "message", "argument"),
    [
        (lambda x: 0.25 / x, 1, {"upper": 2}, "pole at x=0,", "lower"),
        (lambda x: -1 / (x - 3), 1, {"lower": 0}, "pole at x=3,", "upper"),
        (np.sqrt, 1, {"upper": 2}, "returned nan .* x=0,", "lower"),
    ],
)
def test_a_refusal_names_the_level_that_would_help(drift, start, levels, message, argument):
    process = bv.Diffusion(1, drift)
    with pytest.raises(bv.TooExtremeError, match=f"{message}.*{argument}=") as caught:
        process.exit(start, **levels)
    assert caught.value.argument == argument
    out = process.exit(start, **{"lower": 0.1, "upper": 2.9} | levels)
    assert out.at_lower + out.at_upper == pytest.approx(1)
