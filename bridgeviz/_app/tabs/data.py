"""A visitor's own table, filled with paths; and a stop and a target over one of its bars."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import bridgeviz as bv
from bridgeviz._app import words
from bridgeviz._app.samples import EXAMPLES
from bridgeviz._app.scenario import tidy
from bridgeviz._app.tabs import filling, source
from bridgeviz._app.tabs.data_tab import Settings
from bridgeviz._app.tabs.filling import Filling
from bridgeviz._imputing import export
from bridgeviz._imputing.drawing import Batch
from bridgeviz._imputing.intervals import Intervals
from bridgeviz._imputing.options import OptionError
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import FieldError, Look
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.view import Download, Handle, Picks, Plot, View
from bridgeviz.plot._candles import milliseconds, strip_figure, window

MOST_ROWS = 2_000_000  # in a download
_BAND_PATHS = 400
_STRIP_POINTS = 1500
_PARAMETERS = {"sigma": "σ per √day", "drift": "drift per day", "kappa": "κ per day", "mu": "μ"}
_SETTLED_BY = {"stamped": "stamped", "span": "span", "zone": "tz"}  # a kind of note: its control


class Levels(NamedTuple):
    """A stop and a target over one interval. In order, from the bottom."""

    least: float  # that the stop may be
    stop: float
    open: float
    target: float
    most: float


def view(s: Settings, job: Job) -> View:
    filled = filling.of(s, job)
    intervals, batch = filled.model.intervals, filled.batch(s)
    row = _picked(s, filled)
    levels = _levels(s, filled, row)
    picked = filling.part(filled, replace(batch, paths=range(1), rows=range(row, row + 1)))
    shown = window(row, len(intervals), intervals.bars)
    around = filling.part(filled, replace(batch, paths=range(s.fills + _BAND_PATHS), rows=shown))
    at_target, at_stop = picked.exit(levels.stop, levels.target).iloc[0]
    cautions, notes = _remarks(s, filled)
    size = _size(batch, picked)
    return View(
        _sentence(s, job, filled, row),
        [
            _paths_plot(s, intervals, around, shown, row),
            _candles_plot(picked, levels, at_target),
            _strip_plot(intervals, shown, row),
        ],
        _stats(picked, at_target, at_stop),
        notes=[*notes, f"The download has {_rows(batch):,} steps: {size}."],
        cautions=cautions,
        controls=_looks(s, filled, row, levels),
        download_size=size,
    )


def _picked(s: Settings, filled: Filling) -> int:
    intervals = filled.model.intervals
    if not s.date.strip():
        return min(s.bar, len(intervals)) - 1
    try:
        return intervals.locate("date", s.date.strip())
    except OptionError as error:
        looks = filling.looks(filled.table) | {"date": Look(value="")}
        raise FieldError("date", f"“{s.date[:30]}” {error.rule}", looks) from error


def _levels(s: Settings, filled: Filling, row: int) -> Levels:
    """Those that the visitor has set, where they are within this interval's reach."""
    model, intervals = filled.model, filled.model.intervals
    start, low, high = (float(x[row]) for x in (intervals.start, intervals.low, intervals.high))
    stray = float(model.unit[row]) * (start if model.geometric else 1)
    if math.isnan(low):
        low = float(intervals.lowest[row]) - stray / 2
    if math.isnan(high):
        high = float(intervals.highest[row]) + stray / 2
    width = high - low or abs(start) / 100 or 1.0
    least, most = tidy(low - width / 4, width / 50), tidy(high + width / 4, width / 50)
    placed, stop, target = s.stop < s.target, s.stop, s.target
    if not (placed and least <= stop < start):
        gap = 0.6 * (start - low) or width / 8
        stop = tidy(start - gap, gap / 8)
    if not (placed and start < target <= most):
        gap = 0.6 * (high - start) or width / 8
        target = tidy(start + gap, gap / 8)
    return Levels(least, stop, start, target, most)


def _limits(levels: Levels) -> dict[str, tuple[float, float]]:
    """How far each level can be moved: nearly up to the open, but not onto it."""
    gap = (levels.most - levels.least) / 200
    return {
        "stop": (levels.least, tidy(levels.open - gap, gap / 2)),
        "target": (tidy(levels.open + gap, gap / 2), levels.most),
    }


def _looks(s: Settings, filled: Filling, row: int, levels: Levels) -> source.Menus:
    intervals, looks = filled.model.intervals, filling.looks(filled.table)
    whole_table = 1, len(intervals)
    looks["bar"] = Look(
        f"Picked {_noun(intervals.bars)}",
        unit=intervals.name(row),
        span=whole_table,
        limits=whole_table,
        value=None if s.bar == row + 1 else row + 1,
    )
    looks["date"] = Look(help=f"Such as {intervals.name(row)}.", value="" if s.date else None)
    for name, limits in _limits(levels).items():
        level = getattr(levels, name)
        move = level - levels.open
        distance = f"{move / levels.open:+.2%}" if filled.model.geometric else f"{move:+.3g}"
        looks[name] = Look(
            unit=f"{distance} from the open".replace("-", "−"),
            span=limits,
            limits=limits,
            value=None if level == getattr(s, name) else level,
        )
    if s.like == "stock" and "like" not in filled.options:
        looks["like"] = Look(dimmed="that profile is for daily bars")
    return looks


def _noun(bars: bool) -> str:
    return "bar" if bars else "gap"


# Plots


def _paths_plot(
    s: Settings, intervals: Intervals, around: bv.Imputed, shown: range, row: int
) -> Plot:
    figure = bv.plot.imputed(around, shown.index(row), most=s.fills)
    starts = np.arange(len(shown)) if intervals.bars else _dates(intervals, np.array(shown))
    picks = Picks("bar", starts.tolist(), [number + 1 for number in shown])
    return Plot(figure, f"Paths inside each {_noun(intervals.bars)}", "half", picks=picks)


def _candles_plot(picked: bv.Imputed, levels: Levels, at_target: float) -> Plot:
    figure = bv.plot.candles(picked, lower=levels.stop, upper=levels.target)
    low, high = figure.layout.yaxis.range
    figure.layout.yaxis.range = min(low, levels.least), max(high, levels.most)
    limits = _limits(levels)
    handles = [
        Handle("target", 1.02, levels.target, *limits["target"], "↑", "good", line=True),
        Handle("stop", 1.02, levels.stop, *limits["stop"], "↓", "bad", line=True),
    ]
    title = f"Finer candles: drag a level. Target first: {words.percent(at_target)}"
    return Plot(figure, title, "half", handles)


def _strip_plot(intervals: Intervals, shown: range, row: int) -> Plot:
    some = np.linspace(0, len(intervals) - 1, _STRIP_POINTS).astype(int)
    rows = np.union1d(some, shown)
    dates = _dates(intervals, rows)
    values = (intervals.end if intervals.bars else intervals.start)[rows]
    picks = Picks("bar", [-1e18, *((dates[:-1] + dates[1:]) / 2).tolist()], (rows + 1).tolist())
    first, last, picked = np.searchsorted(rows, [shown[0], shown[-1], row])
    if not intervals.bars:  # the last observation starts no gap
        dates = np.append(dates, milliseconds(intervals.zone.shown(intervals.closes_at[-1:])))
        values, last = np.append(values, intervals.end[-1]), last + 1
    return Plot(strip_figure(dates, values, first, last, picked), size="strip", picks=picks)


def _dates(intervals: Intervals, rows: np.ndarray) -> np.ndarray:
    return milliseconds(intervals.dates(rows))


# Words and numbers


def _sentence(s: Settings, job: Job, filled: Filling, row: int) -> str:
    model, columns = filled.model, list(filled.table)
    title = job.uploads["upload"].name if s.source == "upload" else EXAMPLES[s.source].title
    kind = "geometric Brownian" if model.geometric else "Brownian"
    if s.model == "ou":
        kind = "Ornstein-Uhlenbeck"
    held = "passes through every observation and bridges the gaps"
    if len(columns) > 1:
        held = f"holds each row's {', '.join(columns[:-1])} and {columns[-1]} as read"
    if model.floor > -math.inf:
        held += f", never below {model.floor:g}"
    if model.ceiling < math.inf:
        held += f", never above {model.ceiling:g}"
    picked = "the bar of" if model.intervals.bars else "the gap from"
    return f"{title}: every {kind} path {held}. Picked: {picked} {model.intervals.name(row)}."


def _stats(picked: bv.Imputed, at_target: float, at_stop: float) -> list[tuple[str, str]]:
    stats = [
        ("Target first", words.percent(at_target)),
        ("Stop first", words.percent(at_stop)),
        ("Neither", words.percent(max(round(1 - at_target - at_stop, 6), 0))),
    ]
    if (chance := _high_first(picked)) is not None:
        stats.append(("High before low", words.percent(chance)))
    return [*stats, (f"σ of this {_noun(picked.bars)}, per √day", f"{picked.sigma[0]:.3g}")]


@lru_cache(maxsize=1)
def _high_first(picked: bv.Imputed) -> float | None:
    bar = picked.observed.iloc[0]
    return picked.exit(bar.low, bar.high).at_upper.iloc[0] if bar.low < bar.high else None


def _remarks(s: Settings, filled: Filling) -> tuple[list[str], list[str]]:
    """The cautions, for the top of the page, and the notes, for its foot."""
    cautions = []
    notes = [
        "The chances come from theory. A level that is out of the picked bar's reach is moved "
        "into it. Every path looks ahead: it knows how its bar ends.",
        source.account(filled.table),
    ]
    for note in filling.notes(filled, s.fine):
        if not note.caution:
            notes.append(note)
        elif note.rows:
            cautions.append(f"{note.summary} See the notes below.")
            notes.append(note)
        elif note.kind in _SETTLED_BY:
            cautions.append(f"{note.summary} See “{source.label(_SETTLED_BY[note.kind])}”.")
        else:
            cautions.append(note)
    if s.like == "sample" and "like" not in filled.options:
        cautions.append(f"All hours are alike until you use “{source.label('sample')}”.")
    if filled.fitted:
        values = [f"{_PARAMETERS[name]} {x:.4g}" for name, x in vars(filled.fitted).items()]
        notes.append(f"Fitted to the whole table: {', '.join(values)}.")
    if s.source != "upload":
        notes.append(f"Data: {EXAMPLES[s.source].credit}; public domain.")
    return cautions, notes


# What a visitor takes away


def _rows(batch: Batch) -> int:
    return len(batch.paths) * len(batch.rows) * batch.steps


def _size(batch: Batch, picked: bv.Imputed) -> str:
    if _rows(batch) > MOST_ROWS:
        return "too large"
    size = export.size_in_bytes(batch, picked)
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{math.ceil(size / 1e3)} kB"


def download(s: Settings, job: Job) -> Download:
    filled = filling.of(s, job)
    model, batch = filled.model, filled.batch(s)
    if _rows(batch) > MOST_ROWS:
        raise FieldError(
            "fills",
            f"That is {_rows(batch):,} rows, and a download holds {MOST_ROWS:,}: use fewer paths "
            "or steps, or `bridgeviz impute`.",
        )
    return Download("imputed.csv", export.imputed(model, batch, model.intervals.bars))


def python(s: Settings, job: Job) -> str:
    filled = filling.of(s, job)
    row = _picked(s, filled)
    levels = _levels(s, filled, row)
    table = f"bv.example_table({s.source!r})"
    if s.source == "upload":
        reading = source.options(s)
        if source.roles(s):
            reading["columns"] = filled.table.attrs["reading"]["columns"]
        keywords = "".join(f", {name}={value!r}" for name, value in reading.items())
        table = f"bv.read_series({job.uploads['upload'].name!r}{keywords})"
    options = {"steps": s.fine, "paths": s.fills, "seed": s.seed} | filled.options
    if s.like == "sample" and "like" in options:
        options["like"] = job.uploads["sample"].name
    process = "None" if s.model == "auto" else f"bv.{BY_NAME[s.model].__name__}"
    keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return (
        "import bridgeviz as bv\n\n"
        f"table = {table}\n"
        f"filled = bv.impute(table, {process}, {keywords})\n"
        f"chances = filled.exit({levels.stop!r}, {levels.target!r}).iloc[{row}]\n"
        f"bv.plot.candles(filled, {row}, lower={levels.stop!r}, upper={levels.target!r})\n"
    )
