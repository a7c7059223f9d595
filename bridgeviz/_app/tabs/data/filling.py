"""From the settings of "Your data" to paths.

An upload may hold a million rows, so the page draws only the intervals that it shows. They are the
very paths that `impute` gives for the whole table.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

import bridgeviz as bv
from bridgeviz._app.tabs.data import source
from bridgeviz._app.tabs.data.settings import NAMES, DataSettings
from bridgeviz._imputing.drawing import Batch
from bridgeviz._imputing.impute import notes_of, whole_batch
from bridgeviz._imputing.model import Model, model_of
from bridgeviz._imputing.options import OptionError, parse_bounds
from bridgeviz._processes import BY_NAME
from bridgeviz._reading.notes import Note
from bridgeviz._widgets.form import FieldError, Look
from bridgeviz._widgets.job import Job, Upload

_CONTROLS = {"steps": "fine"}  # where a control's name is not that of its option
_ELSEWHERE = "bar", "date", "stop", "target", "trail", "fine", "fills"  # than in the model


@dataclass(frozen=True, eq=False)
class Filling:
    table: pd.DataFrame
    options: dict[str, Any]  # the keywords of `impute`, as the visitor has set them
    model: Model

    def batch(self, s: DataSettings) -> Batch:
        """All that a download holds."""
        with errors_beside_controls(self.table):
            return whole_batch(self.model, s.fine, s.fills, s.seed)


def of(s: DataSettings, job: Job) -> Filling:
    """The same object for as long as the table and its model stay the same."""
    modelled = DataSettings(**{name: getattr(s, name) for name in NAMES if name not in _ELSEWHERE})
    return _of(modelled, tuple(job.uploads.items()))


@lru_cache(maxsize=1)
def _of(s: DataSettings, uploads: tuple[tuple[str, Upload], ...]) -> Filling:
    job = Job(uploads=dict(uploads))
    table = source.table(s, job)
    with errors_beside_controls(table):
        options = _options(s, job, table)
        try:
            model = model_of(table, BY_NAME.get(s.model), **options)
        except OptionError:
            raise
        except ValueError as error:
            name = "upload" if s.model == "auto" else "model"
            raise FieldError(name, str(error), looks(table)) from error
    return Filling(table, options, model)


def _options(s: DataSettings, job: Job, table: pd.DataFrame) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if s.model == "auto" and s.clock == "even":
        options["clock"] = "even"
    if _has_bars(table):
        stamping = {"session": s.session.strip(), "span": s.span.strip(), "stamped": s.stamped}
        options |= {name: value for name, value in stamping.items() if value}
    if s.like == "stock" and _has_bars(table):
        options["like"] = "stock"
    if s.like == "sample" and "sample" in job.uploads:
        try:
            options["like"] = source.read(job.uploads["sample"])
        except bv.ReadError as error:
            raise FieldError("sample", error.cause, looks(table)) from error
    if s.bounds.strip():
        options["bounds"] = parse_bounds(s.bounds)
    return options


def _has_bars(table: pd.DataFrame) -> bool:
    return {"open", "close"} <= set(table) and bool(table["open"].notna().any())


def looks(table: pd.DataFrame) -> source.Menus:
    """What the table itself tells about the controls."""
    stamping = dict.fromkeys(["session", "span", "stamped"], Look(hidden=not _has_bars(table)))
    return source.menus(table.attrs["reading"]) | stamping


@contextmanager
def errors_beside_controls(table: pd.DataFrame) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        name = _CONTROLS.get(error.option, error.option)
        raise FieldError(name, f"{source.label(name)}: {error.rule}", looks(table)) from error


@lru_cache(maxsize=3)
def part(filling: Filling, batch: Batch) -> bv.Imputed:
    """Some paths of some intervals; kept, since a dragged level leaves them as they are."""
    return bv.Imputed(filling.model, batch)


@lru_cache(maxsize=1)
def notes(filling: Filling, steps: int) -> list[Note]:
    """What was changed, left out or assumed, from the file to the paths."""
    return [*filling.table.attrs["reading"]["notes"], *notes_of(filling.model, steps)]
