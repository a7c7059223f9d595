"""A visitor's own table, filled with paths."""

import math
import warnings
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridgeviz._app.form import FieldError
from bridgeviz._app.job import Job, Upload
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.view import Download, Plot, View
from bridgeviz._checks import Array
from bridgeviz._data import export
from bridgeviz._data.filler import Filler
from bridgeviz._data.fit import estimate
from bridgeviz._data.intervals import Intervals, intervals
from bridgeviz._data.read import DataWarning, ReadError, read_series
from bridgeviz._data.words import ROLES
from bridgeviz._plots.candles import candles_figure, overview_figure
from bridgeviz._plots.paths import through
from bridgeviz._processes import BY_NAME

MOST_ROWS = 2_000_000  # in a download
_SAMPLES = Path(export.__file__).parent / "samples"
_CREDITS = {
    "ibm": "Data: Quandl WIKI Prices, public domain.",
    "co2": "Data: Keeling and Whorf (2004), CDIAC, Oak Ridge National Laboratory, public domain.",
}


def _options(s: Scenario) -> dict[str, Any]:
    """The arguments of `read_series` that the visitor has set."""
    if s.source != "upload":
        return {}
    names = "column", "series", "sheet", "date_column", "decimal", "encoding"
    options: dict[str, Any] = {name: getattr(s, name) for name in names if getattr(s, name)}
    if s.dayfirst:
        options["dayfirst"] = s.dayfirst == "True"
    return options


def _source(s: Scenario, job: Job) -> Upload | Path:
    if s.source == "upload" and job.upload is None:
        raise FieldError("upload", "Choose a file to upload, or pick a sample.")
    return job.upload if s.source == "upload" else _SAMPLES / f"{s.source}.csv"


@lru_cache(maxsize=2)
def _read(
    source: Upload | Path, options: tuple[tuple[str, Any], ...], roles: tuple[tuple[str, str], ...]
) -> pd.DataFrame:
    file = source if isinstance(source, Path) else bytes(source.content)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return read_series(file, **dict(options), columns=dict(roles) or None)


def _table(s: Scenario, job: Job) -> pd.DataFrame:
    """A role that the visitor sets replaces the guessed one; the others stay as guessed."""
    source, options = _source(s, job), tuple(_options(s).items())
    roles = {role: getattr(s, role) for role in ROLES if getattr(s, role)}
    if s.source != "upload" or s.column or not roles:
        return _read(source, options, ())
    try:
        guessed = _read(source, options, ()).attrs["reading"]["columns"]
    except ReadError:
        guessed = {}
    guessed = {role: name for role, name in guessed.items() if name not in roles.values()}
    return _read(source, options, tuple((guessed | roles).items()))


@lru_cache(maxsize=1)
def _prepared(s: Scenario, upload: Upload | None) -> tuple[Intervals, Any]:
    found = intervals(_table(s, Job(upload=upload)), s.span.strip() or None, "1D")
    if s.model != "auto":
        return found, estimate(found, BY_NAME[s.model])
    try:
        return found, estimate(found, BY_NAME["geometric" if found.positive else "brownian"])
    except ValueError:
        return found, None  # too short or too flat to fit, but it can still be filled


def _filler(s: Scenario, job: Job) -> tuple[Filler, Any]:
    found, fitted = _prepared(replace(s, bar=1, fills=1, fine=1, seed=0), job.upload)
    return Filler(found, None if s.model == "auto" else fitted, s.fine, s.seed), fitted


def _menus(reading: dict[str, Any]) -> dict[str, dict[str, Any]]:
    def menu(first: str, names: Any) -> dict[str, Any]:
        return {"options": {"": first, **{str(name): str(name) for name in names[:1000]}}}

    columns, guessed = reading.get("choices", []), reading.get("columns", {})
    found = {role: menu(f"As found: {guessed.get(role, 'none')}", columns) for role in ROLES}
    found["column"] = menu("No", columns)
    for name, key in (("series", "series_choices"), ("sheet", "sheets")):
        found[name] = menu("As found", reading.get(key) or []) | {
            "hidden": len(reading.get(key) or []) < 2
        }
    return found


def _milliseconds(stamps: Any) -> Array:
    return (stamps - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")


def _plots(s: Scenario, filler: Filler, picked: int) -> list[Plot]:
    found = filler.intervals
    count = 8 if found.bars else 24
    first = min(max(picked - count // 2, 0), max(len(found) - count, 0))
    rows = range(first, min(first + count, len(found)))
    shown, grid = slice(rows.start, rows.stop), np.linspace(0, 1, s.fine + 1)
    opens, closes = _milliseconds(found.opens_at), _milliseconds(found.closes_at)
    left, width = opens[shown, None], (closes - opens)[shown, None]
    if found.bars:
        left, width = np.ones_like(left).cumsum(axis=0), np.full_like(width, 0.84)
    ohlc = np.array([found.start[shown], found.high[shown], found.low[shown], found.end[shown]])
    values, shares = filler.draw(range(s.fills + 400), rows)
    extremes = np.tile(np.where(np.isnan(ohlc[1:3]), ohlc[0], ohlc[1:3]), s.fills)
    touches = zip(np.nan_to_num(shares[: s.fills]).reshape(-1, 2).T, extremes, strict=True)
    t, x = through(grid, values[: s.fills].reshape(-1, s.fine + 1), list(touches))
    lines = np.tile(left, (s.fills, 1)) + t * np.tile(width, (s.fills, 1)), x
    bands = np.quantile(values[s.fills :], [0.05, 0.95], axis=0)
    labels = [found.name(row).removesuffix(":00")[5:] for row in rows] if found.bars else None
    detail = candles_figure(left + grid * width, ohlc, lines, bands, picked - first, labels)
    some = np.unique(np.linspace(0, len(found) - 1, 1500).astype(int))
    overview = overview_figure(closes[some], found.end[some], (opens[rows[0]], closes[rows[-1]]))
    return [
        Plot(detail, size="wide", picks=("bar", left.ravel().tolist(), [row + 1 for row in rows])),
        Plot(overview, size="strip", picks=("bar", opens[some].tolist(), (some + 1).tolist())),
    ]


def _how_read(table: pd.DataFrame) -> list[str]:
    reading = table.attrs["reading"]
    roles = ", ".join(f"{role} from “{name}”" for role, name in reading["columns"].items())
    form = [
        f"{key} {reading[key]!r}"
        for key in ("encoding", "separator", "decimal", "sheet", "series")
        if reading[key] is not None
    ]
    form += {True: ["day first"], False: ["month first"]}.get(reading["dayfirst"], [])
    more = reading["more_notes"].count("\n") + bool(reading["more_notes"])
    return [
        f"Read {len(table):,} rows, {table.index[0]:%Y-%m-%d} to "
        f"{table.index[-1]:%Y-%m-%d}: dates from "
        f"“{reading['date_column']}”, {roles} ({', '.join(form)}).",
        *reading["notes"],
        *[f"{more:,} more rows like these; `bridgeviz impute` lists them all."] * (more > 0),
    ]


def view(s: Scenario, job: Job) -> View:
    table = None
    try:
        table = _table(s, job)
        filler, fitted = _filler(s, job)
    except ValueError as error:
        # The controls that can mend the reading need their choices all the more now.
        option, choices = getattr(error, "option", None), getattr(error, "choices", [])
        key = {
            "series": "series_choices",
            "sheet": "sheets",
            "column": "choices",
            "columns": "choices",
        }.get(option or "", "")
        field = {"columns": "close", None: "upload" if table is None else "model"}.get(
            option, option
        )
        menus = _menus({key: list(choices or [])} if table is None else table.attrs["reading"])
        raise FieldError(str(getattr(error, "name", field)), str(error), menus) from error
    found = filler.intervals
    picked, kind = min(s.bar, len(found)) - 1, "bar" if found.bars else "interval"
    stats = [(f"σ of the picked {kind}, per √day", f"{filler.sigma[picked]:.3g}")]
    if not math.isnan(chance := filler.high_first(picked)):
        stats.insert(0, ("Its high came before its low", f"{chance:.1%}"))
    labels = {"sigma": "σ, per √day", "drift": "drift, per day", "kappa": "κ, per day", "mu": "μ"}
    stats += [
        (f"Fitted {labels[name]}", f"{value:.4g}")
        for name, value in (vars(fitted) if fitted else {}).items()
    ]
    held = (
        "holds each bar's open, high, low and close exactly"
        if found.bars
        else "passes through every observation and bridges the gaps"
    )
    title = (
        job.upload.name
        if s.source == "upload"
        else {"ibm": "IBM", "co2": "CO₂ at Mauna Loa"}[s.source]
    )
    model = (
        "geometric Brownian"
        if filler.geometric
        else "Brownian"
        if filler.brownian
        else "Ornstein-Uhlenbeck"
    )
    return View(
        f"{title}: every {model} path {held}. Picked: the {kind} from {found.name(picked)}.",
        _plots(s, filler, picked),
        stats,
        notes=[*_how_read(table), *found.notes, *filter(None, [_CREDITS.get(s.source)])],
        controls=_menus(table.attrs["reading"])
        | {"bar": {"span": (1, len(found)), "label": f"Picked {kind}", "fixed": True}},
    )


def download(s: Scenario, job: Job) -> Download:
    filler, _ = _filler(s, job)
    rows = len(filler.intervals) * s.fine * s.fills
    if rows > MOST_ROWS:
        raise FieldError(
            "fills",
            f"That is {rows:,} rows, and a download holds {MOST_ROWS:,}: use fewer paths "
            "or steps, or `bridgeviz impute`.",
        )
    return Download("imputed.csv", export.imputed(filler, s.fills, filler.intervals.bars))


def python(s: Scenario, job: Job) -> str:
    table, options = _table(s, job), _options(s)
    if s.source == "upload" and not s.column and any(getattr(s, role) for role in ROLES):
        options["columns"] = table.attrs["reading"]["columns"]
    file, imports = repr(job.upload.name if s.source == "upload" else ""), ""
    if s.source != "upload":
        file, imports = (
            f'files("bridgeviz") / "_data/samples/{s.source}.csv"',
            "from importlib.resources import files\n\n",
        )
    process = "None" if s.model == "auto" else f"bv.{BY_NAME[s.model].__name__}"
    reading = "".join(f", {key}={value!r}" for key, value in options.items())
    span = f", span={s.span.strip()!r}" if s.span.strip() else ""
    return (
        f"{imports}import bridgeviz as bv\n\ntable = bv.read_series({file}{reading})\n"
        f"filled = bv.impute(table, {process}, steps={s.fine}, paths={s.fills}, "
        f"seed={s.seed}{span})\n"
    )
