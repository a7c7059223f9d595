"""A scenario's dates: one for each of its N steps, from the first date on."""

import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from bridgeviz._app.scenario import OWN, Scenario
from bridgeviz._conditioning.calendar import Calendar, regular, written
from bridgeviz._conditioning.law import Law
from bridgeviz._widgets.form import FieldError, Points, as_text


class Step(NamedTuple):
    noun: str
    in_a_year: int | None = None


# By pandas' names, of which a link or a table may bring any other.
STEPS = {
    "B": Step("business day", 252),
    "D": Step("calendar day", 365),
    "7D": Step("week", 52),
    "1ME": Step("month", 12),
    "h": Step("hour"),
}


def step(every: str) -> Step:
    known = STEPS | {"1MS": STEPS["1ME"], "min": Step("minute"), OWN: Step("step")}
    return known.get(every, Step(f"{every} step"))


def pace(s: Scenario) -> int | None:
    """The steps in a unit of time, if the dates fix that; N then follows T."""
    return {"years": step(s.every).in_a_year, "steps": 1}.get(s.T_in) if s.every else None


def of(s: Scenario) -> Calendar | None:
    if s.every == OWN and s.own is not None and s.own.dates is not None:
        return Calendar.of(s.own.dates, s.T)
    return _regular(s.first_date, s.every, s.N, s.T) if s.every else None


@lru_cache(maxsize=4)
def _regular(first: str, every: str, steps: int, horizon: float) -> Calendar:
    try:
        return Calendar.of(regular(first, every, steps), horizon)
    except ValueError as error:
        name = "every" if str(error).startswith("every=") else "first_date"
        text = str(error).replace(f"on which every={every!r} does not fall", "and has no step")
        raise FieldError(name, text) from None


def next_date(first: str, every: str) -> str:
    """The first date of that frequency, from this one or from today on."""
    import pandas as pd

    try:
        return written(pd.date_range(first or datetime.date.today(), periods=1, freq=every)[0])
    except ValueError:
        return first  # for `of` to refuse in words


def settings(law: Law) -> dict[str, object]:
    """Those that give a law's dates."""
    dates = law.dates
    if dates is None:
        return {}
    steps, first = len(dates) - 1, written(dates[0])
    for every in [*STEPS, "1MS", "min"]:
        try:
            if dates.tz is None and (regular(first, every, steps) == dates).all():
                units = {step(every).in_a_year: "years", 1: "steps"}
                unit = units.get(steps / law.horizon, "any")  # type: ignore[call-overload]
                return {"N": steps, "every": every, "first_date": first, "T_in": unit}
        except ValueError:
            continue
    return {"N": steps, "every": OWN, "T_in": "any"}


def timed(s: Scenario, name: str, points: Points) -> Points:
    """The points, with times for their dates."""
    if not any(isinstance(t, str) for t in points):
        return points
    calendar = of(s)
    if calendar is None:
        raise FieldError(name, "A date can stand for a time once “Dates” is set.")
    try:
        found = points.moved(x=lambda t: calendar.time("the date", t))
    except ValueError as error:
        raise FieldError(name, str(error).replace("date=", "date ", 1)) from None
    if len(found) < len(points):
        raise FieldError(name, "Two of the points are at the same time.")
    return found


def when(s: Scenario, t: float) -> str:
    """Such as “time 0.5”, or a date."""
    calendar = of(s)
    return calendar.written(t) if calendar else f"time {t:g}"


def as_dated_text(s: Scenario, points: Points) -> str:
    """With its date for each time that has one."""
    calendar = of(s)

    def name(t: Any) -> str:
        place = t / s.T * s.N
        on_a_date = 0 <= place <= s.N + 1e-9 and abs(place - round(place)) < 1e-9
        return calendar.written(t) if calendar and on_a_date else as_text(t)

    return points.written(name)
