"""The dashboard's links: `v`, and the settings that differ from their defaults.

A link of version 1 says `v=1`, or has no `v` but names a setting. It is translated here.
"""

from collections.abc import Mapping

from bridgeviz._app.scenario import MAXIMUM, MINIMUM, Scenario
from bridgeviz._widgets.job import Links

VERSION = "2"

# Where a link of version 1 is silent and today's default would show something else.
VERSION_1_DEFAULTS = {"view": "paths", "density": "false", "log": "false"}
_VERSION_1_NAMES = {
    *("view", "knob", "show_auto", "show_exact", "show_epsilon", "process", "sigma", "kappa"),
    *("mu", "drift", "T", "ends", "given", "a", "b", "M", "m", "extent", "w", "source", "bar"),
    *("model", "fine", "fills", "span", "paths", "runs", "seed", "method", "free", "N", "delta"),
    *("epsilon", "L"),
}
_VERSION_1_GIVEN = {"max": [MAXIMUM], "min": [MINIMUM], "both": [MAXIMUM, MINIMUM], "none": []}


def upgrade(query: Mapping[str, str]) -> dict[str, object]:
    """The settings that a query stands for; none if it is no link of ours."""
    values = dict(query)
    version = values.pop("v", None)
    if version is None and not values.keys() & _VERSION_1_NAMES:
        return {}
    if version in (None, "1"):
        return _from_version_1(values)
    if version != VERSION:
        raise ValueError(f"This link has version “{version[:20]}”, which this page cannot read.")
    return {"view": Scenario.view, **values}


def _from_version_1(old: dict[str, str]) -> dict[str, object]:
    """It had one choice of extrema, `given`, and one of range, `extent`, with a band's width w."""
    given, extent = old.pop("given", "max"), old.pop("extent", "exact")
    width = _number(old.pop("w", ""), 0.5)
    values: dict[str, object] = {**VERSION_1_DEFAULTS, **old}
    if "paths" in values:
        values["n"] = values.pop("paths")
    values["at"] = abs(_number(old.get("T", ""), Scenario.T)) / 2
    if given not in _VERSION_1_GIVEN:
        return values | {"maximum": given}  # which gets its sentence

    sides = _VERSION_1_GIVEN[given]
    for side in MAXIMUM, MINIMUM:
        values[side.name] = "exact" if side in sides else "free"
    # Ranges were for one extremum of a Brownian process: elsewhere `extent` had no effect.
    if extent != "exact" and len(sides) == 1 and old.get("process") not in ("ou", "well"):
        (side,) = sides
        values[side.name] = "range"
        values[side.range] = "any" if extent == "free" else extent
        if extent == "band":
            level = _number(old.get(side.level, ""), getattr(Scenario, side.level))
            values[side.outer] = level + side.out * width
    return values


def _number(text: str, default: float) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return default


LINKS = Links(VERSION, upgrade)
