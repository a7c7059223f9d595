"""Time zones: all work is done on true instants, which are shown as the user's table shows them."""

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._imputing.options import OptionError
from bridgeviz._reading.read import read_series

Stamps = NDArray[np.datetime64]
ZoneName = str | datetime.tzinfo
Source = object  # a table, or anything that `read_series` reads


@dataclass(frozen=True)
class Zone:
    local: datetime.tzinfo | None  # None if the table does not say; instants are then its stamps
    shown_as: Literal["zoned", "wall", "utc"]

    def local_index(self, instants: Stamps) -> pd.DatetimeIndex:
        """In the local zone, if that is known."""
        index = pd.DatetimeIndex(instants)
        return index if self.local is None else index.tz_localize("UTC").tz_convert(self.local)

    def instants(self, option: str, times: object) -> Stamps:
        """From a user's dates, which are read as results show them. Durations count from 1970."""
        rule = "must be a date, such as '2024-01-15'"
        try:
            index = pd.Index(times if pd.api.types.is_list_like(times) else [times])
            if index.dtype.kind == "m":
                index += pd.Timestamp(0)
            if index.inferred_type in ("integer", "floating", "boolean"):
                raise ValueError
            index = pd.DatetimeIndex(index)
        except (ValueError, TypeError, OverflowError):
            raise OptionError(option, times, rule) from None
        if index.hasnans:
            raise OptionError(option, times, rule)
        if self.local is None:
            return index.tz_localize(None).to_numpy()
        on_our_wall = index.tz is None and self.shown_as != "utc"
        return instants_of(on_the_wall(index, self.local) if on_our_wall else index)

    def wall(self, instants: Stamps) -> pd.DatetimeIndex:
        """What the local clock shows, with no zone."""
        return self.local_index(instants).tz_localize(None)

    def index(self, instants: Stamps) -> pd.DatetimeIndex:
        """The instants as an index of results."""
        index = self.wall(instants) if self.shown_as == "wall" else pd.DatetimeIndex(instants)
        if self.shown_as == "zoned":
            index = index.tz_localize("UTC").tz_convert(self.local)
        return index.rename("time")

    def shown(self, instants: Stamps) -> pd.DatetimeIndex:
        """The dates and times that such an index shows, with no zone."""
        return self.index(instants).tz_localize(None)

    def array(self, instants: Stamps) -> Stamps:
        """The same in any shape. NumPy has no zones, so zoned times are in UTC."""
        return instants_of(self.index(instants.ravel())).reshape(instants.shape)


def instants_of(index: pd.DatetimeIndex) -> Stamps:
    return (index if index.tz is None else index.tz_convert(None)).to_numpy()


def on_the_wall(wall: pd.DatetimeIndex, local: datetime.tzinfo | None) -> pd.DatetimeIndex:
    """The first instant at which the local clock has reached each time."""
    return wall.tz_localize(local, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward")


def read_zoned(source: Source, tz: ZoneName | None) -> tuple[pd.DataFrame, Zone]:
    """A table in its local zone if that is known, and how to show times that line up with it."""
    table = read_series(source, tz=tz or "keep")
    table.index = table.index.as_unit("ns" if table.index.unit == "ns" else "us")
    local = table.index.tz
    read_with = getattr(source, "attrs", {}).get("reading", {}).get("tz")
    if local is not None and (tz or read_with):
        return table, Zone(local, "zoned")
    return table, Zone(local, "utc" if table.attrs["reading"]["utc"] else "wall")
