"""Dates as names for evenly spaced times from 0 to the horizon.

There are no day counts: each step from one date to the next takes equally long, so business days
are trading time. Between two dates, time passes evenly. pandas is imported only if there are dates.
"""

import numbers
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, tzinfo
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bridgeviz._checks import Array, Indices, real, reals, whole
from bridgeviz._conditioning.drawing import MOST_STEPS

if TYPE_CHECKING:
    import pandas as pd

_DAY = 86_400_000_000  # microseconds
_ON_A_DATE = 1e-7  # a time within this share of a step from a date's is that, but for rounding


@dataclass(frozen=True, repr=False)
class Calendar:
    """A law's dates: a sequence of Timestamps that compares, hashes and pickles as plain data."""

    stamps: bytes  # little-endian microseconds since 1970, in UTC if there is a zone
    zone: tzinfo | None = field(hash=False)
    horizon: float

    @classmethod
    def of(cls, dates: Any, horizon: float) -> "Calendar":
        import pandas as pd

        if isinstance(dates, Calendar):
            return cls(dates.stamps, dates.zone, horizon)
        if isinstance(dates, str) or not hasattr(dates, "__len__"):
            raise TypeError(f"dates={dates!r}: must list dates, as pd.bdate_range(...) does")
        if not 2 <= len(dates) <= MOST_STEPS + 1:
            raise ValueError(f"dates has {len(dates):,}: must list 2 to {MOST_STEPS + 1:,} dates")
        if isinstance(dates, pd.PeriodIndex):
            dates = dates.to_timestamp()
        if getattr(getattr(dates, "dtype", None), "kind", "") != "M":
            dates = [_timestamp("dates", one) for one in dates]
            if len({one.tz is None for one in dates}) > 1:
                raise ValueError("dates: either all or none must have a time zone")
            dates = [one.tz_convert(dates[0].tz) if one.tz else one for one in dates]
        index = pd.DatetimeIndex(dates).as_unit("us")
        if index.hasnans:
            raise ValueError("dates holds NaT: every one must be a date")
        if len(stalled := np.flatnonzero(np.diff(index.asi8) <= 0)):
            earlier, later = map(written, index[stalled[0] :][:2])
            raise ValueError(f"dates has {later} after {earlier}: must be strictly increasing")
        return cls(index.asi8.astype("<i8").tobytes(), index.tz, horizon)

    def __reduce__(self) -> tuple[type, tuple[bytes, tzinfo | None, float]]:
        return Calendar, (self.stamps, self.zone, self.horizon)

    def __len__(self) -> int:
        return len(self._micros)

    def __getitem__(self, which: Any) -> Any:
        return self.dates[which]

    def __iter__(self) -> Iterator["pd.Timestamp"]:
        return iter(self.dates)

    def __repr__(self) -> str:
        return f"<{len(self):,} dates from {written(self[0])} to {written(self[-1])}>"

    @property
    def dates(self) -> "pd.DatetimeIndex":
        return self._index(self._micros)

    @property
    def _micros(self) -> Indices:
        return np.frombuffer(self.stamps, "<i8")

    @cached_property
    def grid(self) -> Array:
        """The time of each date."""
        return np.linspace(0, self.horizon, len(self))

    @cached_property
    def _wall(self) -> Indices:
        """The microseconds on the local clock."""
        return (
            self._micros if self.zone is None else self.dates.tz_localize(None).as_unit("us").asi8
        )

    def _index(self, micros: Indices) -> "pd.DatetimeIndex":
        import pandas as pd

        index = pd.DatetimeIndex(micros.astype("M8[us]"), name="date")
        if pd.__version__.startswith("2."):  # its own dates are in ns, and `equals` minds the unit
            with suppress(pd.errors.OutOfBoundsDatetime):
                index = index.as_unit("ns")
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)

    # From dates to times

    def times(self, name: str, when: Any) -> Array:
        """An array of the same shape, with times for the dates. Numbers stay as they are."""
        each = np.asarray(when)
        if each.dtype.kind in "iuf":
            return each
        if each.dtype.kind not in "Mm":  # numbers among text would have become text
            each = np.asarray(when, object)
        return np.reshape([self.time(name, one) for one in each.flat], each.shape)

    def time(self, name: str, when: Any) -> float:
        """Of a number, or of a moment that these dates cover."""
        if isinstance(when, numbers.Real):
            return real(name, when, infinite=True)
        stamp, micros = self._local(name, when), self._micros
        t, at = self.time_near(name, stamp), _micros_of(stamp)
        if not micros[0] <= at <= micros[-1]:
            ends = f"{written(self[0])} and {written(self[-1])}"
            raise ValueError(f"{name}={written(stamp)}: must be between the law's dates, {ends}")
        k = int(np.searchsorted(micros, at))
        if micros[k] != at and stamp == stamp.normalize() and self._daily:
            raise ValueError(
                f"{name}={written(stamp)}, a {stamp.day_name()}, is not among the law's dates: "
                f"the nearest are {written(self[k - 1])} and {written(self[k])}"
            )
        return t

    def time_near(self, name: str, when: Any) -> float:
        """Of any moment. Beyond the first and the last date, time passes at its mean pace."""
        micros, at = self._micros, _micros_of(self._local(name, when))
        if not micros[0] <= at <= micros[-1]:
            return float((at - micros[0]) / (micros[-1] - micros[0]) * self.horizon)
        k = int(np.searchsorted(micros, at, "right")) - 1
        if micros[k] == at:
            return float(self.grid[k])
        share = (at - micros[k]) / (micros[k + 1] - micros[k])
        return float((k + share) / (len(self) - 1) * self.horizon)

    @cached_property
    def _daily(self) -> bool:
        """Whether most steps take a day or less, so that a missing day is left out on purpose."""
        return bool(np.median(np.diff(self._wall)) <= _DAY)

    def _local(self, name: str, when: Any) -> "pd.Timestamp":
        stamp = _timestamp(name, when)
        if stamp.tz is None:
            local = stamp.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
            if local != local:
                raise ValueError(
                    f"{name}={written(stamp)}: the clocks change then in {self.zone}; give its "
                    "offset from UTC"
                )
            return local
        if self.zone is None:
            raise ValueError(f"{name}={stamp} has a time zone, but the law's dates have none")
        return stamp.tz_convert(self.zone)

    # From times to dates

    def index(self, times: Array) -> "pd.DatetimeIndex":
        """For a flat array of times within the horizon. One that is not finite gives NaT."""
        micros, finite = self._micros, np.isfinite(times)
        place = np.where(finite, times, 0) / self.horizon * (len(self) - 1)
        place = np.where(np.abs(place - place.round()) < _ON_A_DATE, place.round(), place)
        k = np.minimum(place.astype(int), len(self) - 2)
        gaps = micros[k + 1] - micros[k]
        return self._index(micros[k] + np.rint((place - k) * gaps).astype(np.int64)).where(finite)

    def written(self, t: float) -> str:
        """The date of a time, for people."""
        stamp = self.index(np.array([t]))[0]
        return written(stamp if stamp in self.dates else stamp.floor("s", ambiguous=True))

    def milliseconds(self, times: Any) -> Array:
        """Since 1970 on the local clock, as a plot's axis has them. NaN stays NaN."""
        t, wall = np.asarray(times, float), self._wall / 1000
        beyond = (t - np.clip(t, 0, self.horizon)) / self.horizon * (wall[-1] - wall[0])
        return np.interp(t, self.grid, wall) + beyond

    def from_milliseconds(self, milliseconds: Any, beyond: bool = False) -> Array:
        """The nearest times within the horizon, or with `beyond` the inverse of `milliseconds`."""
        at, wall = np.asarray(milliseconds, float), self._wall / 1000
        outside = (at - np.clip(at, wall[0], wall[-1])) / (wall[-1] - wall[0]) * self.horizon
        return np.interp(at, wall, self.grid) + beyond * outside


def times_of(calendar: Calendar | None, name: str, when: Any) -> Array:
    """Numbers, or with a calendar also dates, as an array of times."""
    if calendar is not None:
        return reals(name, calendar.times(name, when))
    first = next(iter(np.asarray(when).flat), None)
    if isinstance(first, str | date | np.datetime64):
        raise TypeError(f"{name}={first}: must be a number, unless the law is given dates=")
    return reals(name, when)


def time_of(calendar: Calendar | None, name: str, when: Any) -> float:
    """Likewise, for one."""
    if isinstance(when, numbers.Real) or np.ndim(when):
        return real(name, when)
    return float(times_of(calendar, name, when))


def regular(first: Any, every: str, steps: int) -> "pd.DatetimeIndex":
    """The first date and `steps` more, at one of pandas' frequencies."""
    import pandas as pd

    start, steps = _timestamp("the first date", first), whole("steps", steps, 1, MOST_STEPS)
    try:
        offset = pd.tseries.frequencies.to_offset(every)
    except (ValueError, OverflowError):
        offset = None
    if offset is None or offset.n <= 0:
        raise ValueError(
            f"every={every!r}: must be one of pandas' frequencies, such as B (business days), D, "
            "W-FRI, ME or h"
        )
    try:
        last = start + steps * offset
    except (ValueError, OverflowError):
        last = None
    if last is None or last.year > date.max.year:
        raise ValueError(f"steps={steps:,} of every={every!r} run past the last date that there is")
    dates = pd.date_range(start, periods=steps + 1, freq=offset)
    if dates[0] != start:
        raise ValueError(
            f"the first date, {written(start)}, is a {start.day_name()} on which every={every!r} "
            f"does not fall: the next is {written(dates[0])}"
        )
    return dates


def written(stamp: "pd.Timestamp") -> str:
    """ISO 8601, without a time of day that says nothing."""
    wall = stamp.tz_localize(None)
    return str(wall.date() if wall == wall.normalize() else wall).removesuffix(":00")


def _timestamp(name: str, when: Any) -> "pd.Timestamp":
    """Text must be ISO 8601, as 01/02/2027 has two meanings."""
    import pandas as pd

    if isinstance(when, pd.Period):
        return when.start_time
    if not isinstance(when, str | date | np.datetime64):
        raise TypeError(f"{name} has {when!r}: must be a date, such as '2027-01-04'")
    stamp = when
    if isinstance(when, str):
        iso = when[:4].isdigit() and "." not in when[:10]
        stamp = pd.to_datetime(str(when), format="ISO8601", errors="coerce") if iso else pd.NaT
    if pd.isna(stamp):
        raise ValueError(f"{name} has '{when}': must be a date, written as 2027-01-04")
    return pd.Timestamp(stamp)


def _micros_of(stamp: "pd.Timestamp") -> int:
    return int(stamp.to_datetime64().astype("M8[us]").astype(np.int64))
