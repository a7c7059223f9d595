"""The table behind "Your data": reading it as the visitor asks, and saying how that went."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import pandas as pd

import bridgeviz as bv
from bridgeviz._app.tabs.data.settings import READING, DataSettings
from bridgeviz._checks import cautions
from bridgeviz._reading.words import ROLES
from bridgeviz._widgets.form import FieldError, Look, controls
from bridgeviz._widgets.job import Job, Upload

Menus = dict[str, Look]
Pairs = tuple[tuple[str, Any], ...]

_OPTIONS = (
    *("column", "series", "sheet", "date_column", "decimal", "encoding", "dayfirst", "tz"),
    *("missing", "date_format"),
)
# Where a reading lists the choices for each option.
_LISTS = {"series": "series_choices", "sheet": "sheets", "column": "choices", "columns": "choices"}
_MOST_CHOICES = 1000


def label(name: str) -> str:
    return controls(DataSettings)[name].label


def options(s: DataSettings) -> dict[str, Any]:
    """The arguments of `read_series` that the visitor has set, but for `columns`."""
    if s.source != "upload":
        return {}
    found = {name: getattr(s, name) for name in _OPTIONS if getattr(s, name)}
    if s.dayfirst:
        found["dayfirst"] = s.dayfirst == "True"
    if s.missing:
        found["missing"] = tuple(s.missing.split())
    return found


def roles(s: DataSettings) -> dict[str, str]:
    if s.source != "upload" or s.column:
        return {}
    return {role: getattr(s, role) for role in ROLES if getattr(s, role)}


@lru_cache(maxsize=3)
def read(source: Upload | str, options: Pairs = (), roles: Pairs = ()) -> pd.DataFrame:
    """An upload, or a bundled table by its name. What a warning would say is in its notes."""
    with cautions():
        if isinstance(source, str):
            return bv.example_table(source)
        file = bytes(source.content) if isinstance(source.content, bytearray) else source.content
        return bv.read_series(file, **dict(options), columns=dict(roles) or None)


def table(s: DataSettings, job: Job) -> pd.DataFrame:
    """A role that the visitor sets replaces the guessed one; the others stay as guessed."""
    source = job.uploads.get("upload") if s.source == "upload" else s.source
    if source is None:
        raise FieldError("upload", "Choose a file to upload, or pick a sample.")
    given, chosen = tuple(options(s).items()), roles(s)
    try:
        if not chosen:
            return read(source, given)
        guessed = _guessed_roles(source, given)
        kept = {role: name for role, name in guessed.items() if name not in chosen.values()}
        return read(source, given, tuple((kept | chosen).items()))
    except bv.ReadError as error:
        raise _beside_its_control(error) from error


def _guessed_roles(source: Upload | str, given: Pairs) -> dict[str, str]:
    try:
        return read(source, given).attrs["reading"]["columns"]
    except bv.ReadError:
        return {}


def _beside_its_control(error: bv.ReadError) -> FieldError:
    """The reader's errors speak of keywords; the page has controls, which need their choices."""
    if error.option is None:
        return FieldError("upload", error.cause, menus({}))
    name = "close" if error.option == "columns" else error.option
    cause = error.cause.removeprefix(f"{error.option}=")
    text = f"{cause} Set “{label(name)}” under “{READING}”."
    return FieldError(name, text, menus({_LISTS.get(error.option, ""): error.choices}))


def menus(reading: Mapping[str, Any]) -> Menus:
    """The choices that a reading leaves to the visitor."""

    def choices(first: str, key: str) -> dict[str, str]:
        names = reading.get(key, [])[:_MOST_CHOICES]
        return {"": first} | {str(name): str(name) for name in names}

    guessed, found = reading.get("columns", {}), {}
    for role in ROLES:
        found[role] = Look(options=choices(f"As found: {guessed.get(role, 'none')}", "choices"))
    first = "None: as below" if guessed else "Choose…"
    found["column"] = Look(options=choices(first, "choices"))
    for name in "series", "sheet":
        listed = choices("As found", _LISTS[name])
        found[name] = Look(options=listed, hidden=len(listed) < 3)
    return found


def account(table: pd.DataFrame) -> str:
    """How a table was read, in a sentence."""
    reading = table.attrs["reading"]
    found = ", ".join(f"{role} from “{name}”" for role, name in reading["columns"].items())
    keys = "encoding", "separator", "decimal", "sheet", "series"
    form = [f"{key} {reading[key]!r}" for key in keys if reading[key] is not None]
    if reading["dayfirst"] is not None:
        form.append("day first" if reading["dayfirst"] else "month first")
    days = f"{table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}"
    rows = "1 row" if len(table) == 1 else f"{len(table):,} rows"
    dates = f"dates from “{reading['date_column']}”"
    return f"Read {rows}, {days}: {dates}, {found} ({', '.join(form)})."
