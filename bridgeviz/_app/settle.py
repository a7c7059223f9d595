"""Make a scenario possible after a change: move what depends on it, and say so.

What the user has just chosen is never moved: if it cannot hold, the change is refused with a
sentence. What they typed earlier moves only if the new choice would be impossible otherwise.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from bridgeviz._app import calendar, carry, kept, looks, model
from bridgeviz._app.scenario import (
    CONTROLS,
    CURVES,
    EXIT_LEVELS,
    LEVEL_AWAY,
    MAXIMUM,
    METHODS,
    OWN,
    SIDES,
    ExtremumControls,
    Scenario,
    symbol,
)
from bridgeviz._app.tabs.data import settings as data
from bridgeviz._app.words import listed
from bridgeviz._widgets.form import FieldError, Points
from bridgeviz._widgets.job import Settled

MOST_POINTS = 250_000  # that are drawn
_FAR = 3  # strays; a level that comes into play further out than this is brought in
# Likewise in strays, and set by eye, so that what has moved shows as a line of its own.
_NEW, _PUSHED = 0.5, 0.1  # from the known points to an extremum that is new, or that they push
_RANGE, _APART = 0.3, 0.2  # between the ends of a range, and between exit levels


def settle(before: Scenario | None, after: Scenario, chosen: Collection[str]) -> Settled:
    """`before` is None for a link, a preset or a law, which stand for themselves."""
    draft = _Draft(before, data.settled(before, after, chosen), chosen)
    draft.fit_dates(fresh=before is None)
    if before is not None:
        draft.bring_into_play()
        draft.carry_over(before)
        draft.choose_curves()
    else:
        draft.s = replace(draft.s, functions="")
    draft.check_chosen()
    draft.place_end()
    for side in SIDES:
        draft.place_extremum(side)
    draft.place_exits()
    draft.fit_tilts()
    draft.fit_sample()
    draft.keep()
    moves = [f"{reason}, {listed(told)}." for reason, told in draft.moves.items()]
    return Settled(draft.s, [*draft.notes, *moves])


def _in_play(s: Scenario) -> list[str]:
    """The numbers that shape the picture, so that a change to them is worth a word."""
    names = [*s.in_play, "n", "N", *EXIT_LEVELS * (s.view == "exits")]
    return [name for name in names if CONTROLS[name].kind in ("slider", "log")]


class _Draft:
    def __init__(self, before: Scenario | None, after: Scenario, chosen: Collection[str]) -> None:
        self.s = after
        self.chosen = chosen
        self.was_in_play = _in_play(before) if before else []
        self.notes: list[str] = []
        self.moves: dict[str, list[str]] = {}  # what was moved, by the reason for it

    def _set(self, **values: Any) -> None:
        self.s = replace(self.s, **values)

    def move(self, changes: carry.Changes, reason: str) -> None:
        """Make those of the changes that touch nothing chosen, and tell of those that show."""
        s = self.s
        made = {
            name: value
            for name, value in changes.items()
            if name not in self.chosen and value != getattr(s, name)
        }
        self.s = replace(s, **made)  # type: ignore[arg-type]
        told = [f"{symbol(name)} is now {made[name]:g}" for name in _in_play(s) if name in made]
        if "first_date" in made and s.first_date:
            told.append(f"the first date is now {made['first_date']}")
        if "through" in made:
            told.append("the pins have moved")
        if told:
            self.moves.setdefault(reason, []).extend(told)

    def is_astray(self, name: str, near: float) -> bool:
        """Whether a level that was out of play has been left where it makes no sense."""
        s, value = self.s, getattr(self.s, name)
        if s.geometric and value <= 0:
            return True
        nearby = s.beyond(near, -_FAR) <= value <= s.beyond(near, _FAR)
        return name not in self.was_in_play and name not in s.typed and not nearby

    def fit_dates(self, fresh: bool) -> None:
        """Each step has a date, so N follows T; or T follows an N that was chosen alone."""
        if "first_date" in self.chosen and self.s.first_date and "every" not in self.chosen:
            self.s = replace(self.s, every=self.s.every or "B")
        s, reason = self.s, "To fit the dates"
        if s.every == OWN:
            if s.own is None or s.own.dates is None:
                raise FieldError("every", "Dates of your own must be given in Python.")
            if "N" in self.chosen and len(s.own.dates) - 1 != s.N:
                raise FieldError("N", f"Your dates make {len(s.own.dates) - 1:,} steps.")
            self.s = replace(s, N=len(s.own.dates) - 1, T_in="any")
        elif s.every:
            first = calendar.next_date(s.first_date, s.every)
            self.s = replace(s, first_date=s.first_date or first)
            self.move({"first_date": first}, reason)
            if s.T_in == "years" and calendar.step(s.every).in_a_year is None:
                self.s = replace(self.s, T_in="steps")
        if pace := calendar.pace(self.s):
            self._fit_steps(pace, fresh, reason)
        calendar.of(self.s)  # which may refuse
        for name in "through", *CURVES.values():
            self._set(**{name: calendar.timed(self.s, name, getattr(self.s, name))})

    def _fit_steps(self, pace: int, fresh: bool, reason: str) -> None:
        s, most = self.s, int(CONTROLS["N"].limits[1])
        steps, noun = round(s.T * pace), calendar.step(s.every).noun
        if steps == s.N:
            return
        if "N" in self.chosen and not fresh:
            if "T" in self.chosen:
                raise FieldError("N", f"T = {s.T:g} is {steps:,} {noun}s, so N must be that.")
            self.move({"T": s.N / pace}, reason)
        elif not 1 <= steps <= most:
            if "T" in self.chosen:
                raise FieldError("T", f"With dates, T must make 1 to {most:,} {noun}s.")
            steps = min(max(steps, 1), most)
            self.move({"T": steps / pace, "N": steps}, reason)
        else:
            self.s = replace(s, N=steps)  # its own control says why

    def keep(self) -> None:
        if self.s.kept == kept.NOW:
            self.s = replace(self.s, kept=kept.as_kept(self.s))
        kept.scenario(self.s)  # which may refuse

    def bring_into_play(self) -> None:
        """Who sets a level means it to apply."""
        if "b" in self.chosen and self.s.ends == "open" and "ends" not in self.chosen:
            self.s = replace(self.s, ends="bridge")
            self.notes.append("The end is now fixed at b.")
        for side in SIDES:
            unused = side.level in self.chosen and side.level not in self.s.levels
            if unused and side.name not in self.chosen and side.range not in self.chosen:
                self.s = replace(self.s, **{side.name: "exact"})  # type: ignore[arg-type]
                self.notes.append(f"The {side.name} is now exactly {side.level}.")

    def choose_curves(self) -> None:
        """Of a number and a curve, or an extremum and a moving level, the one just set applies."""
        rivals = {name: name for name in CURVES} | {side.moving: side.name for side in SIDES}
        for name, rival in rivals.items():
            s, drawn = self.s, CURVES[name] in self.chosen
            stated = rival in self.chosen or name in (side.moving for side in s.given)
            if drawn or (stated and getattr(s, rival) != "free"):
                self._set(functions=" ".join(x for x in s.functions.split() if x != name))
                if not drawn and s.varies(name):
                    self._set(**{CURVES[name]: Points()})
                    self.notes.append(f"“{CONTROLS[CURVES[name]].label}” no longer varies.")
                elif drawn and rival != name and getattr(s, name) and rival not in self.chosen:
                    self._set(**{rival: "free"})

    def carry_over(self, before: Scenario) -> None:
        if self.s.a != before.a:
            self.move(carry.to_start(before, self.s.a), "To go along with the start")
        if self.s.T != before.T:
            self.move(carry.to_horizon(before, self.s.T), "To go along with the horizon")
        if self.s.process != before.process:
            old = replace(self.s, process=before.process)
            if old.geometric and old.a <= 0:
                old = before
            self.move(carry.to_process(old, self.s), "So that the paths look alike")
            if "sigma" in self.s.typed and self.s.geometric != before.geometric:
                unit = "a share" if self.s.geometric else "in units"
                self.notes.append(f"σ stays as you typed it, and is now {unit} of the value.")

    def check_chosen(self) -> None:
        s = self.s
        if s.process == "own" and s.own is None:
            raise FieldError("process", "A diffusion of your own must be given in Python.")
        if s.through.steps:
            raise FieldError("through", "Pins are single points, and have no steps.")
        if not all(0 < x < math.inf for x in s.sigma_curve.values()):
            raise FieldError("sigma_curve", "σ must be above 0 at every point.")
        if not all(0 < t < s.T for t in s.through):
            raise FieldError("through", f"A pin's time must lie between 0 and T = {s.T:g}.")
        if not 0 <= s.at <= s.T:
            if "at" in self.chosen:
                raise FieldError("at", f"The density's time must be at most T = {s.T:g}.")
            self.s = replace(s, at=s.T / 2)
        if not s.geometric:
            return
        if min(s.through.values(), default=1) <= 0:
            raise FieldError("through", "A geometric path stays above 0, and so must its pins.")
        for name in "a", "b", "M", "m":
            value = s.levels.get(name, 1)
            if value <= 0 and (name in self.chosen or name == "a"):
                rule = f"A geometric path stays above 0, so {name} cannot be {value:g}."
                raise FieldError(name, rule)

    def place_end(self) -> None:
        """An end that has just been fixed yields to the extrema that were there."""
        s = self.s
        if s.ends == "open" or "b" in self.was_in_play:
            return
        walls = [(side, s.wall(side)) for side in SIDES]
        outside = any(side.out * (s.b - getattr(s, wall)) >= 0 for side, wall in walls if wall)
        if outside or self.is_astray("b", s.a):
            self.move({"b": s.a}, "To be within reach")

    def place_extremum(self, side: ExtremumControls) -> None:
        s = self.s
        if side.level not in s.levels:
            return
        edge = max(s.points) if side is MAXIMUM else min(s.points)
        if self.is_astray(side.level, edge):
            self.move({side.level: s.beyond(edge, _NEW * side.out)}, "To be within reach")
        if s.knowledge(side) == "band":
            self._place_band(side)
        wall = s.wall(side)
        if wall is None:
            return
        room = side.out * (getattr(self.s, wall) - edge)
        if room > 0 or (room == 0 and s.knowledge(side) == "exact"):
            return
        if wall in self.chosen:
            raise FieldError(wall, self._why_impossible(side, wall, edge))
        strays = _PUSHED if wall in self.was_in_play else _NEW
        self.move({wall: s.beyond(edge, strays * side.out)}, "To stay clear of the known points")

    def _place_band(self, side: ExtremumControls) -> None:
        s = self.s
        inner, outer = getattr(s, side.level), getattr(s, side.outer)
        in_order = side.out * (outer - inner) > 0
        if not in_order and side.outer in self.chosen:
            way = "above" if side is MAXIMUM else "below"
            rule = f"{symbol(side.outer)} must be {way} {side.level} = {inner:g}."
            raise FieldError(side.outer, rule)
        if not in_order or self.is_astray(side.outer, inner):
            self.move({side.outer: s.beyond(inner, _RANGE * side.out)}, "To leave a range")

    def _why_impossible(self, side: ExtremumControls, wall: str, edge: float) -> str:
        s, level = self.s, getattr(self.s, wall)
        point = f"the pin at {edge:g}"
        if edge == s.a:
            point = f"the start a = {edge:g}"
        elif edge == s.ends_known.get("b"):
            point = f"the end b = {edge:g}"
        if level == edge:
            return f"Every path reaches {symbol(wall)} = {level:g}, which is {point}."
        way = "below" if side is MAXIMUM else "above"
        return f"The {side.name} {symbol(wall)} = {level:g} is {way} {point}, which no path can do."

    def place_exits(self) -> None:
        if self.s.view != "exits":
            return
        for name, out in ("lower", -1), ("upper", 1):
            s = self.s
            new = name not in self.was_in_play and name not in s.typed
            if (new and out * (getattr(s, name) - s.a) <= 0) or self.is_astray(name, s.a):
                self.move({name: s.beyond(s.a, LEVEL_AWAY * out)}, "To be within reach")
        s = self.s
        if s.lower < s.upper:
            return
        if "lower" in self.chosen and "upper" in self.chosen:
            raise FieldError("lower", f"The lower level must be below the upper, {s.upper:g}.")
        if "upper" in self.chosen:
            self.move({"lower": s.beyond(s.upper, -_APART)}, "To keep the levels in order")
        else:
            self.move({"upper": s.beyond(s.lower, _APART)}, "To keep the levels in order")

    def fit_tilts(self) -> None:
        """The exit levels stay apart up to the horizon, and a geometric path's stay above 0."""
        s = self.s
        lower, upper = s.lower + s.lower_tilt, s.upper + s.upper_tilt
        sunk = s.geometric and s.lower_tilt and min(lower, s.lower) <= 0
        if s.view != "exits" or (lower < upper and not sunk):
            return
        for name in "lower_tilt", "upper_tilt":
            if name in self.chosen and getattr(s, name):
                rule = "A tilted level must stay above 0." if sunk else "The levels must not meet."
                raise FieldError(name, rule)
        self.move({"lower_tilt": 0.0, "upper_tilt": 0.0}, "To keep the levels in order")

    def fit_sample(self) -> None:
        s = self.s
        drawn = s.view in ("overview", "paths")
        if s.method != "auto" and not model.applies(s, model.method(s, s.method)):
            need = looks.METHOD_TWO_NEEDS
            if s.method == "reflection":
                need = "an open Brownian path with no drift, no pins and at most one extremum"
            reason = f"“{METHODS[s.method]}” needs {need}"
            if "method" in self.chosen and drawn:
                raise FieldError("method", f"{reason}.")
            self.s = replace(s, method="auto")
            self.notes.append(f"{reason}, so the default method is used.")
        if s.n * s.N > MOST_POINTS and (drawn or s.view == "exits"):
            if "n" in self.chosen and "N" in self.chosen:
                raise FieldError("n", f"Paths × steps must be at most {MOST_POINTS:,}.")
            if "n" in self.chosen and s.every:
                raise FieldError(
                    "n", f"At most {MOST_POINTS // s.N} paths are drawn on these dates."
                )
            fewer = {"N": MOST_POINTS // s.n} if "n" in self.chosen else {"n": MOST_POINTS // s.N}
            self.move(dict(fewer), f"To draw at most {MOST_POINTS:,} points")
