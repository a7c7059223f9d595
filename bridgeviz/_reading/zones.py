"""Time zones: from what the clocks in a file showed to the index that the user asked for.

A *wall* time is what a local clock shows. Less its *offset*, in seconds east of UTC, it is an
*instant*. A table with no zone remembers its offsets, so its instants can be had later.
"""

import datetime as dt
import zoneinfo
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self, TypedDict

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._reading.notes import Notes, ReadError

Zone = str | dt.tzinfo

# Many zones share their offsets. These are tried first, for their familiar names.
_FAMILIAR = (
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Europe/London",
    "Europe/Berlin",
    "Europe/Athens",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Sao_Paulo",
)


@dataclass(frozen=True)
class Times:
    """The time of each row, with all that the source says of it."""

    wall: pd.DatetimeIndex  # with no zone; NaT where a row has no time
    offsets: Array | None = None  # None if the source does not give them
    zone: str | None = None  # if the source names it
    moved_to_utc: bool = False  # by an earlier reading, so that `wall` is not the zone's
    period: str | None = None  # "year", "quarter", "month" or "week", if dates name whole ones
    dayfirst: bool | None = None  # the order in which dates were read, if it mattered

    @classmethod
    def of(cls, index: pd.DatetimeIndex) -> Self:
        if index.tz is None:
            return cls(index)
        name = str(index.tz)
        return cls(index.tz_localize(None), _offsets(index), name if _is_zone(name) else None)

    @property
    def instants(self) -> pd.DatetimeIndex:
        """In UTC if the offsets are known, and otherwise as the clock showed them."""
        if self.offsets is None:
            return self.wall
        return self.wall - self.offsets.astype("m8[s]")

    def take(self, rows: np.ndarray) -> Self:
        offsets = None if self.offsets is None else self.offsets[rows]
        return replace(self, wall=self.wall[rows], offsets=offsets)


class ZoneFacts(TypedDict):
    tz: str | None  # the option, as given
    zone: str | None  # the zone of the source's clock, if known
    utc: bool  # whether the index, with no zone, is in UTC because that clock goes back
    offsets: list[list[str | float]]  # of an index with no zone: [from this time on, this offset]


def check(tz: object) -> None:
    if tz is None or tz == "keep" or isinstance(tz, dt.tzinfo):
        return
    rule = f"tz={tz!r:.60}: must be 'keep' or the name of a time zone, such as 'Europe/Paris'."
    if not isinstance(tz, str):
        raise TypeError(rule)
    if not _is_zone(tz):
        raise ReadError(rule, "tz")


def make_index(times: Times, tz: Zone | None, notes: Notes) -> tuple[pd.DatetimeIndex, ZoneFacts]:
    """The rows' times under the option `tz`, and what there is to remember of their zone."""
    facts = ZoneFacts(tz=None if tz is None else str(tz), zone=None, utc=False, offsets=[])
    if tz is not None and tz != "keep":
        if times.offsets is None:
            index = _localized(times.wall, tz, notes)
        else:
            index = times.instants.tz_localize("UTC").tz_convert(tz)
        facts["zone"] = str(tz)
        facts["utc"] = goes_back(index)
        return index, facts
    if times.offsets is None:
        if tz == "keep":
            notes.add("zone", "The source gives no offsets from UTC, so there is no zone to keep.")
        return times.wall, facts

    instants = times.instants
    zone = times.zone or _fitting_zone(instants, times.offsets)
    facts["zone"] = zone
    facts["utc"] = times.moved_to_utc or _out_of_step(times.wall, instants)
    if tz == "keep":
        if times.zone is None:
            notes.add("zone", f"The times have offsets from UTC and are given in {zone}.")
        return instants.tz_localize("UTC").tz_convert(zone), facts
    if facts["utc"]:
        told = "Times are in UTC, because the local clock goes back within the file."
        notes.add("zone", told, caution=not times.moved_to_utc)
        facts["offsets"] = _changes(instants, np.zeros(len(instants)))
        return instants, facts
    if times.offsets.any():
        notes.add("zone", "Times are local wall-clock times; their offsets from UTC are left out.")
    facts["offsets"] = _changes(times.wall, times.offsets)
    return times.wall, facts


def remembered(times: Times, facts: ZoneFacts) -> Times:
    """`times` with the offsets that the reading which made them left out of its index."""
    if times.offsets is not None or not facts.get("offsets"):
        return times
    starts, offsets = zip(*facts["offsets"], strict=True)
    starts_at = np.array(starts, "M8[us]")
    latest = np.searchsorted(starts_at, times.wall.to_numpy().astype("M8[us]"), "right") - 1
    known = np.array(offsets, float)[np.maximum(latest, 0)]
    return replace(times, offsets=known, zone=facts["zone"], moved_to_utc=facts["utc"])


def goes_back(index: pd.DatetimeIndex) -> bool:
    """Whether these times would repeat or change their order if their zone were left out."""
    return index.tz is not None and _out_of_step(index.tz_localize(None), index.tz_convert(None))


def _out_of_step(wall: pd.DatetimeIndex, instants: pd.DatetimeIndex) -> bool:
    order = instants.argsort(kind="stable")
    wall_steps = np.sign(np.diff(wall.asi8[order]))
    true_steps = np.sign(np.diff(instants.asi8[order]))
    return not np.array_equal(wall_steps, true_steps)


def _is_zone(name: str) -> bool:
    try:
        return bool(name) and pd.Timestamp(0, tz=name).tz is not None
    except (LookupError, ValueError, TypeError, OSError):
        return False


def _offsets(index: pd.DatetimeIndex) -> Array:
    ahead = index.tz_localize(None) - index.tz_convert(None)
    return np.nan_to_num(ahead.total_seconds().to_numpy())


def _changes(index: pd.DatetimeIndex, offsets: Array) -> list[list[str | float]]:
    order = index.argsort(kind="stable")
    changes = order[np.diff(offsets[order], prepend=np.inf) != 0]
    return [[index[row].floor("us").isoformat(), float(offsets[row])] for row in changes]


def _fitting_zone(instants: pd.DatetimeIndex, offsets: Array) -> str:
    """A zone that has these offsets at these instants: fixed if they are, UTC if there is none."""
    if offsets.min() == offsets.max():
        return str(dt.timezone(dt.timedelta(seconds=float(offsets[0]))))
    in_utc = instants.tz_localize("UTC")
    before_changes = np.flatnonzero(np.diff(offsets))[:10]
    telling = np.concatenate([before_changes, before_changes + 1])  # they rule out most zones
    for zone in _zone_names():
        if all(
            np.array_equal(_offsets(in_utc[rows].tz_convert(zone)), offsets[rows])
            for rows in (telling, slice(None))
        ):
            return zone
    return "UTC"


def _zone_names() -> Iterator[str]:
    yield from _FAMILIAR
    yield from sorted(name for name in zoneinfo.available_timezones() if "/" in name)


def _localized(wall: pd.DatetimeIndex, zone: Zone, notes: Notes) -> pd.DatetimeIndex:
    """Wall times as times in `zone`. The order of the rows tells a repeated hour's two passes."""
    # Where clocks change at midnight, a day starts at its first moment.
    skipped = "shift_forward" if wall.is_normalized else "NaT"
    first = wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent=skipped)
    if first.hasnans:
        cause = f"The time {wall[first.isna()][0]} never existed in {zone}: the clocks skipped it."
        raise ReadError(cause, "tz", advice="Pass the zone of the file's own clock as tz=.")
    second = wall.tz_localize(zone, ambiguous=np.zeros(len(wall), bool), nonexistent=skipped)
    twofold = np.flatnonzero(first != second)
    if not len(twofold):
        return first
    if wall[0] > wall[-1]:
        twofold = twofold[::-1]
    is_second = np.zeros(len(wall), bool)
    days = wall[twofold].normalize()
    for day in days.unique():
        rows = twofold[days == day]
        stepped_back = np.diff(wall.asi8[rows]) <= 0
        is_second[rows[1:]] = np.logical_or.accumulate(stepped_back)
        if not stepped_back.any():
            told = f"{wall[rows[0]]} came twice in {zone}, and is read as the first of the two."
            notes.add("zone", told, caution=True)
    return first.where(~is_second, second)
