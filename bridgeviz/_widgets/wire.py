"""Python's values as the JSON that a widget sends to the browser."""

import base64
import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from plotly.basedatatypes import BaseFigure
from plotly.utils import PlotlyJSONEncoder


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
    if isinstance(value, BaseFigure):  # its `to_dict` would copy it all, and pack in 8 bytes
        return wire({"data": value._data, "layout": value._layout})
    if is_dataclass(value):
        return {field.name: wire(getattr(value, field.name)) for field in fields(value)}
    return json.loads(json.dumps(value, cls=PlotlyJSONEncoder))  # dates, text, images and the like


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
