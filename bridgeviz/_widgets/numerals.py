"""Numbers as people type them: 25%, 10,000, 1e4, 0,25 or 1/12."""

import math
import re

_GAPS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")  # between thousands
_GROUPED = (
    r"[+-]?[1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?"  # by one mark, with the other for decimals
)
_ONE_MARK = re.compile(r"([+-]?[1-9]\d{0,2})([.,])(\d{3})")  # which could be either


class AmbiguousError(ValueError):
    """The text has two readings, which the message names."""


def number(value: object, whole: bool = False) -> float:
    """NaN if it is none. `whole` says that a count is expected, which settles some doubts."""
    if isinstance(value, float):
        return float(value)
    text = _GAPS.sub("", str(value).strip().replace("−", "-"))
    above, slash, below = text.partition("/")
    try:
        if slash:
            return float(above) / float(below)
        if text.endswith("%"):  # dividing would make 7% differ from 0.07
            return float(f"{float(_with_point(text[:-1].strip(), whole)) / 100:.15g}")
        return float(_with_point(text, whole))
    except AmbiguousError:
        raise
    except (ValueError, ZeroDivisionError):
        return math.nan


def _with_point(text: str, whole: bool) -> str:
    """With a point for its decimals, and no mark between thousands."""
    if found := _ONE_MARK.fullmatch(text):
        head, mark, tail = found.groups()
        if mark == "," and (whole or tail == "000"):
            return head + tail
        if mark == "." and not whole:
            return text
        decimal = f"{head}.{tail}".rstrip("0").rstrip(".")
        raise AmbiguousError(f"“{text}” could be {head}{tail} or {decimal}: type one of those")
    for thousands, decimals in ",.", ".,":
        if re.fullmatch(_GROUPED.format(thousands, decimals), text):
            return text.replace(thousands, "").replace(decimals, ".")
    return text.replace(",", ".")
