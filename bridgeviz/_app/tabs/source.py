"""The table behind "Your data": reading it as the visitor asks, and saying how that went."""

import re
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from bridgeviz._app.tabs.data_tab import Settings
from bridgeviz._reading import read
from bridgeviz._reading.words import ROLES
from bridgeviz._widgets.form import FieldError, Look, controls
from bridgeviz._widgets.job import Upload

Menus = dict[str, Look]
Pairs = tuple[tuple[str, Any], ...]

_SAMPLES = Path(__file__).parent.parent / "samples"
_LISTS = {"series": "series_choices", "sheet": "sheets", "column": "choices", "columns": "choices"}


def options(s: Settings) -> dict[str, Any]:
    """The arguments of `read_series` that the visitor has set, but for `columns`."""
    names = "column", "series", "sheet", "date_column", "decimal", "encoding", "dayfirst"
    found = {name: getattr(s, name) for name in names if getattr(s, name) and s.source == "upload"}
    return found | ({"dayfirst": s.dayfirst == "True"} if "dayfirst" in found else {})


def roles(s: Settings) -> dict[str, str]:
    applies = s.source == "upload" and not s.column
    return {role: getattr(s, role) for role in ROLES if getattr(s, role) and applies}


@lru_cache(maxsize=2)
def _read(source: Upload | Path, options: Pairs, roles: Pairs) -> pd.DataFrame:
    file: Any = source if isinstance(source, Path) else source.content
    if isinstance(file, bytearray):
        file = bytes(file)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = read.read_series(file, **dict(options), columns=dict(roles) or None)
    changes = [str(one.message) for one in caught or [] if one.category is read.DataWarning]
    found.attrs["changes"] = [line for text in changes for line in text.split("\n")[:-1]]
    return found


def table(s: Settings, upload: Upload | None) -> pd.DataFrame:
    """A role that the visitor sets replaces the guessed one; the others stay as guessed."""
    source = upload if s.source == "upload" else _SAMPLES / f"{s.source}.csv"
    if source is None:
        raise FieldError("upload", "Choose a file to upload, or pick a sample.")
    given, chosen, guessed = tuple(options(s).items()), roles(s), {}
    try:
        try:
            first = _read(source, given, ())
            if not chosen:
                return first
            guessed = first.attrs["reading"]["columns"]
        except read.ReadError:
            if not chosen:
                raise
        guessed = {role: name for role, name in guessed.items() if name not in chosen.values()}
        return _read(source, given, tuple((guessed | chosen).items()))
    except read.ReadError as error:
        raise _beside_its_control(error) from error


def _beside_its_control(error: read.ReadError) -> FieldError:
    """The reader's errors speak of keywords; the page has controls, which need their choices."""
    name = "close" if error.option == "columns" else error.option or ""
    text = re.sub(r" Pass \w+=.*", "", str(error), flags=re.S)
    if name:
        text += f" Set “{controls(Settings)[name].label}” under “How the file is read”."
    return FieldError(name, text, menus({_LISTS.get(error.option or "", ""): error.choices}))


def menus(reading: dict[str, Any]) -> Menus:
    def menu(first: str, key: str) -> Look:
        names = reading.get(key, [])[:1000]
        return Look(options={"": first, **{str(name): str(name) for name in names}})

    guessed = reading.get("columns", {})
    found = {role: menu(f"As found: {guessed.get(role, 'none')}", "choices") for role in ROLES}
    found["column"] = menu("Choose…" if not guessed else "None: read them as below", "choices")
    for name in "series", "sheet":
        choices = menu("As found", _LISTS[name]).options or {}
        found[name] = Look(options=choices, hidden=len(choices) < 3)
    return found


def account(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """A caution for each kind of change to a table, and notes on how it was read."""
    reading, changes = table.attrs["reading"], table.attrs["changes"]
    found = ", ".join(f"{role} from “{name}”" for role, name in reading["columns"].items())
    keys = "encoding", "separator", "decimal", "sheet", "series"
    form = [f"{key} {reading[key]!r}" for key in keys if reading[key] is not None]
    form += {True: ["day first"], False: ["month first"]}.get(reading["dayfirst"], [])
    days = f"{table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}"
    rows = f"{len(table):,} row{'s' * (len(table) > 1)}"
    elsewhere = "are listed in more_notes", "are left to `bridgeviz impute`, which lists them all"
    cautions = [re.sub(r"(?<=[0-9][)]):.*", ", listed below the plots.", one) for one in changes]
    return cautions, [
        f"Read {rows}, {days}: dates from “{reading['date_column']}”, {found} ({', '.join(form)}).",
        *(note.replace(*elsewhere) for note in reading["notes"] if note not in changes),
    ]
