"""A visitor's own table, filled with paths."""

import math
import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bridgeviz._app.tabs import source
from bridgeviz._app.tabs.data_tab import Settings
from bridgeviz._checks import Array
from bridgeviz._imputing import export
from bridgeviz._imputing.filler import Filler
from bridgeviz._imputing.fit import estimate
from bridgeviz._imputing.intervals import Intervals, intervals
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import FieldError, Look
from bridgeviz._widgets.job import Job, Upload
from bridgeviz._widgets.view import Download, Picks, Plot, View
from bridgeviz.plot._candles import candles_figure, overview_figure
from bridgeviz.plot._scene import spliced

MOST_ROWS = 2_000_000  # in a download
_SAMPLES = {
    "ibm": ("IBM", "Quandl WIKI Prices"),
    "co2": ("CO₂ at Mauna Loa", "Keeling and Whorf (2004), CDIAC, Oak Ridge National Laboratory"),
}
_PARAMETERS = {"sigma": "σ, per √day", "drift": "drift, per day", "kappa": "κ, per day", "mu": "μ"}


@lru_cache(maxsize=1)
def _prepared(s: Settings, upload: Upload | None) -> tuple[Intervals, Any]:
    """A table's intervals, and the process fitted to them."""
    table = source.table(s, upload)
    menus = source.menus(table.attrs["reading"])
    span = s.span.strip() if "open" in table else ""
    try:
        found = intervals(table, span or None, "1D")
    except ValueError as error:
        text = re.sub("^span=", "The length ", str(error))
        raise FieldError("close" if text == str(error) else "span", text, menus) from error
    kind = s.model if s.model != "auto" else "geometric" if found.positive else "brownian"
    try:
        return found, estimate(found, BY_NAME[kind])
    except ValueError as error:
        if s.model != "auto":
            raise FieldError("model", str(error), menus) from error
        return found, None  # too short or too flat to fit, but it can still be filled


def _filler(s: Settings, job: Job) -> tuple[Filler, Any]:
    found, fitted = _prepared(replace(s, bar=1, fills=1, fine=1, seed=0), job.uploads.get("upload"))
    return Filler(found, None if s.model == "auto" else fitted, s.fine, s.seed), fitted


def _milliseconds(stamps: Any) -> Array:
    return (stamps - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")


def _plots(s: Settings, filler: Filler, picked: int) -> list[Plot]:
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
    t, x = spliced(grid, values[: s.fills].reshape(-1, s.fine + 1), list(touches))
    lines = np.tile(left, (s.fills, 1)) + t * np.tile(width, (s.fills, 1)), x
    bands = np.quantile(values[s.fills :], [0.05, 0.95], axis=0)
    labels = [found.name(row).removesuffix(":00")[5:] for row in rows] if found.bars else None
    detail = candles_figure(left + grid * width, ohlc, lines, bands, picked - first, labels)
    some = np.unique(np.linspace(0, len(found) - 1, 1500).astype(int))
    overview = overview_figure(closes[some], found.end[some], (opens[rows[0]], closes[rows[-1]]))
    return [
        Plot(
            detail,
            size="wide",
            picks=Picks("bar", left.ravel().tolist(), [row + 1 for row in rows]),
        ),
        Plot(overview, size="strip", picks=Picks("bar", opens[some].tolist(), (some + 1).tolist())),
    ]


def _sentence(title: str, filler: Filler, columns: list[str]) -> str:
    kind = "Brownian" if filler.brownian else "Ornstein-Uhlenbeck"
    held = "passes through every observation and bridges the gaps"
    if len(columns) > 1:
        held = f"holds each row's {', '.join(columns[:-1])} and {columns[-1]} as read"
    return f"{title}: every {'geometric ' * filler.geometric}{kind} path {held}."


def view(s: Settings, job: Job) -> View:
    table, (filler, fitted) = source.table(s, job.uploads.get("upload")), _filler(s, job)
    found = filler.intervals
    picked, kind = min(s.bar, len(found)) - 1, "bar" if found.bars else "interval"
    stats = [(f"σ of the picked {kind}, per √day", f"{filler.sigma[picked]:.3g}")]
    if not math.isnan(chance := filler.high_first(picked)):
        stats.insert(0, ("Chance its high came first", f"{chance:.1%}"))
    for name, value in (vars(fitted) if fitted else {}).items():
        stats.append((f"Fitted {_PARAMETERS[name]}", f"{value:.4g}"))
    cautions, notes = source.account(table)
    title, credit = _SAMPLES.get(s.source) or (
        job.uploads["upload"].name if job.uploads else "",
        None,
    )
    if credit:
        notes.insert(0, f"Data: {credit}; public domain.")
    changes: source.Menus = {
        "bar": Look(f"Picked {kind}", span=(1, len(found)), value=picked + 1),
        "span": Look(hidden=not found.bars),
    }
    return View(
        f"{_sentence(title, filler, list(table))} Picked: the {kind} from {found.name(picked)}.",
        _plots(s, filler, picked),
        stats,
        notes=notes,
        cautions=[*cautions, *found.notes],
        controls=source.menus(table.attrs["reading"]) | changes,
    )


def download(s: Settings, job: Job) -> Download:
    filler, _ = _filler(s, job)
    rows = len(filler.intervals) * s.fine * s.fills
    if rows > MOST_ROWS:
        raise FieldError(
            "fills",
            f"That is {rows:,} rows, and a download holds {MOST_ROWS:,}: use fewer paths "
            "or steps, or `bridgeviz impute`.",
        )
    return Download("imputed.csv", export.imputed(filler, s.fills, filler.intervals.bars))


def python(s: Settings, job: Job) -> str:
    options = source.options(s)
    if source.roles(s):
        options["columns"] = source.table(s, job.uploads.get("upload")).attrs["reading"]["columns"]
    file, imports = repr(job.uploads["upload"].name if job.uploads else ""), ""
    if s.source != "upload":
        file, imports = (
            f'files("bridgeviz") / "_app/samples/{s.source}.csv"',
            "from importlib.resources import files\n\n",
        )
    process = "None" if s.model == "auto" else f"bv.{BY_NAME[s.model].__name__}"
    reading = "".join(f", {key}={value!r}" for key, value in options.items())
    bars = _filler(s, job)[0].intervals.bars
    span = f", span={s.span.strip()!r}" if s.span.strip() and bars else ""
    return (
        f"{imports}import bridgeviz as bv\n\ntable = bv.read_series({file}{reading})\n"
        f"filled = bv.impute(table, {process}, steps={s.fine}, paths={s.fills}, "
        f"seed={s.seed}{span})\n"
    )
