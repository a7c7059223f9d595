"""Python's values as the JSON that a widget sends to the browser."""

import base64
import json
import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any

import numpy as np
from plotly.basedatatypes import BaseFigure
from plotly.utils import PlotlyJSONEncoder

from bridgeviz._checks import fields_of


def wire(value: object) -> Any:
    """Plain JSON, with arrays of numbers in plotly.js's own binary form."""
    if isinstance(value, np.floating | np.integer | np.bool_):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: wire(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [wire(item) for item in value]
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiu":
        return _packed(value)
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "M":
        return _packed_dates(value)
    if isinstance(value, BaseFigure):
        return wire(_contents(value))
    if is_dataclass(value):
        return {name: wire(part) for name, part in fields_of(value).items()}
    return json.loads(json.dumps(value, cls=PlotlyJSONEncoder))  # dates, text, images and the like


def _contents(figure: BaseFigure) -> dict[str, Any]:
    """The public way copies it all, and packs each number in 8 bytes."""
    data, layout = getattr(figure, "_data", None), getattr(figure, "_layout", None)
    if isinstance(data, list) and isinstance(layout, dict):
        return {"data": data, "layout": layout}
    return figure.to_dict()


def _packed_dates(array: np.ndarray) -> dict[str, Any]:
    """Each date is written once. As numbers, plotly.js would read them in the browser's zone."""
    dates, places = np.unique(array.astype("datetime64[us]"), return_inverse=True)
    texts = np.datetime_as_string(dates).tolist()
    written = [None if text == "NaT" else text.removesuffix(".000000") for text in texts]
    return {"dates": written, "places": _packed(places)}


def _packed(array: np.ndarray) -> dict[str, str]:
    kind = _smallest_kind(array[np.isfinite(array)])
    return {"dtype": kind, "bdata": base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()}


def _smallest_kind(finite: np.ndarray) -> str:
    """Single precision serves where its rounding is under a ten-thousandth of the spread, and
    every number is well inside its range."""
    if not finite.size:
        return "f8"
    low, high = float(finite.min()), float(finite.max())
    if finite.dtype.kind != "f":
        return "u2" if low >= 0 and high < 2**16 else "f8"
    largest = max(-low, high)
    smallest = np.abs(finite[finite != 0]).min(initial=largest)
    in_range = smallest > 1e-30 and largest < 1e30
    return "f4" if in_range and high - low > 1e-3 * largest else "f8"
