"""Time zones: all work is done on true instants, which are shown as the user's table shows them."""

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bridgeviz._reading.read import read_series

Stamps = NDArray[np.datetime64]
ZoneName = str | datetime.tzinfo
Source = object  # a table, or anything that `read_series` reads


@dataclass(frozen=True)
class Zone:
    local: datetime.tzinfo | None  # None if the table does not say; instants are then its stamps
    shown_as: Literal["zoned", "wall", "utc"]

    def wall(self, instants: Stamps) -> pd.DatetimeIndex:
        """What the local clock shows, with no zone."""
        index = pd.DatetimeIndex(instants)
        if self.local is None:
            return index
        return index.tz_localize("UTC").tz_convert(self.local).tz_localize(None)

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
