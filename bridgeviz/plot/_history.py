"""What came before a law's start."""

from typing import Any

import numpy as np

from bridgeviz._conditioning.law import Law
from bridgeviz.plot._style import INK, Trace, line


def history_line(law: Law, history: Any, log: bool) -> list[Trace]:
    """A Series, a dict, or the closes of a table, on the law's times and up to its horizon."""
    if history is None:
        return []
    import pandas as pd

    if isinstance(history, pd.DataFrame) and "close" in history:
        history = history["close"]
    if not isinstance(history, pd.Series | dict):
        raise TypeError(
            f"history must be a Series, or a table with a close, not {type(history).__name__}"
        )
    series = pd.Series(history, dtype=float).dropna().sort_index()
    if pd.api.types.is_numeric_dtype(series.index):
        t = series.index.to_numpy(float)
    elif law._calendar is None:
        raise ValueError(
            "history is by date, so its law needs dates=; or index it by times up to 0"
        )
    else:
        dates = pd.to_datetime(series.index, format="ISO8601")
        if dates.tz and law._calendar.zone:
            dates = dates.tz_convert(law._calendar.zone)
        wall = dates.tz_localize(None).as_unit("us").asi8 / 1000
        t = law._calendar.from_milliseconds(wall, beyond=True)
    t, x = t[t <= law.horizon], series.to_numpy()[t <= law.horizon]
    if not len(t) or t.min() > 0:
        raise ValueError("history has no value at or before the law's start")
    if not np.isfinite([t, x]).all():
        raise ValueError("history must be finite")
    if log and x.min() <= 0:
        raise ValueError(f"history falls to {x.min():g}, which a log axis cannot show: log=False")
    return [line(t, x, "History", INK, 1.4, hovertemplate="%{y:.6~g} at %{x}<extra></extra>")]
