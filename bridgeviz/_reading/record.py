"""`attrs["reading"]`: how a table was read, and what of that survives when it is read again.

It holds only what JSON can, so that pandas can copy, compare and save it.
"""

from typing import cast

import numpy as np
import pandas as pd

from bridgeviz._reading.notes import Note
from bridgeviz._reading.series import Name
from bridgeviz._reading.zones import ZoneFacts

_SAME_SPACING = 0.6, 1.6  # ratios that count as no change; resampling changes it twofold or more


class Reading(ZoneFacts):
    """docs/reading.md describes each key for users."""

    encoding: str | None
    separator: str | None
    sheet: str | None
    sheets: list[str]
    columns: dict[str, str]
    date_column: str
    choices: list[str]
    series: Name | None
    series_choices: list[Name]
    decimal: str
    dayfirst: bool | None
    date_format: str | None
    missing: list[str] | None
    period: str | None
    stamped: str | None
    spacing: float | None  # the median step, in seconds
    notes: list[Note]
    more_notes: str  # one string, since pandas deep-copies attrs at nearly every operation


def earlier_reading(attrs: object) -> Reading | None:
    """A frame's attrs["reading"], if they are ours. Those of release 0.1.0 lack the newer keys."""
    if isinstance(attrs, dict) and {"columns", "notes", "more_notes"} <= attrs.keys():
        return cast(Reading, attrs)
    return None


def spacing(index: pd.DatetimeIndex) -> float | None:
    if len(index) < 2:
        return None
    return float(np.median(np.diff(index.asi8)) * pd.Timedelta(1, index.unit).value / 1e9)


def inherit_stamps(reading: Reading, earlier: Reading) -> None:
    """Keep what the times stand for, unless the table was resampled in between."""
    now, then = reading["spacing"], earlier.get("spacing")
    if now is None or then is None or _SAME_SPACING[0] < now / then < _SAME_SPACING[1]:
        reading["period"] = reading["period"] or earlier.get("period")
        reading["stamped"] = reading["stamped"] or earlier.get("stamped")


def merged(reading: Reading, earlier: Reading) -> Reading:
    """For a table that is read as itself: where it first came from, and what is true of it now."""
    # Parquet stores notes as plain text.
    notes = [note if isinstance(note, Note) else Note(note) for note in earlier["notes"]]
    cautions = [note for note in reading["notes"] if note.caution]
    result = cast(Reading, reading | earlier)
    for key in ("tz", "zone", "utc", "offsets", "period", "stamped", "spacing"):
        result[key] = reading[key]
    result["notes"] = notes + cautions
    if cautions:
        result["more_notes"] = f"{earlier['more_notes']}\n{reading['more_notes']}".strip()
    return result
