"""What "Your data" gives: its view, its download, and the same as Python."""

import math
from dataclasses import replace
from functools import lru_cache

import bridgeviz as bv
from bridgeviz._app import download as downloads
from bridgeviz._app import words
from bridgeviz._app.samples import EXAMPLES
from bridgeviz._app.tabs.data import ahead, filling, source
from bridgeviz._app.tabs.data.filling import Filling
from bridgeviz._app.tabs.data.levels import Bracket, levels_over
from bridgeviz._app.tabs.data.plots import candles_plot, noun, paths_plot, strip_plot
from bridgeviz._app.tabs.data.settings import DataSettings, is_set
from bridgeviz._checks import Array
from bridgeviz._imputing import export
from bridgeviz._imputing.options import OptionError
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import FieldError, Look, Offer
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.numerals import number
from bridgeviz._widgets.view import Download, View
from bridgeviz.plot._candles import window

MOST_ROWS = 2_000_000  # in a download
_FILE = "imputed.csv"
_BAND_PATHS, _TRAILED_PATHS = 400, 2500  # the second gives a standard error of at most 1%
_PLACE = Offer("Place both levels within reach", {"stop": 0, "target": 0})
# The control that settles each kind of note.
_SETTLED_BY = {"zone": "tz", "process": "model"} | {
    name: name for name in ("stamped", "span", "missing", "date_format")
}


def view(s: DataSettings, job: Job) -> View:
    filled = filling.of(s, job)
    intervals, batch = filled.model.intervals, filled.batch(s)
    row = _picked(s, filled)
    levels = levels_over(s, filled, row)
    if levels.stop >= levels.target:
        rule = f"The stop, {levels.stop:g}, must be below the target: if you are short, swap them."
        raise FieldError("stop", rule, _looks(s, filled, row, levels), [_PLACE])
    picked = filling.part(filled, replace(batch, paths=range(1), rows=range(row, row + 1)))
    shown = window(row, len(intervals), intervals.bars)
    around = filling.part(filled, replace(batch, paths=range(s.fills + _BAND_PATHS), rows=shown))
    at_target, at_stop = picked.exit(levels.stop, levels.target).iloc[0]
    cautions, notes = _remarks(s, filled)
    lines = _lines(s, filled)
    size = downloads.in_words(lines.size(_FILE)) if lines.rows <= MOST_ROWS else "too large"
    return View(
        _sentence(s, job, filled, row),
        [
            paths_plot(s, intervals, around, shown, row),
            candles_plot(picked, levels),
            strip_plot(intervals, shown, row),
        ],
        [*_stats(picked, at_target, at_stop), *_trailing(s, filled, row)],
        notes=[*notes, f"The download has {lines.rows:,} rows: {size}."],
        cautions=cautions,
        controls=_looks(s, filled, row, levels),
        download_size=size,
        hint=_astray(levels, noun(intervals.bars)),
        actions=[_PLACE] if levels.astray else [],
        aside=ahead.aside(s, filled),
    )


def _picked(s: DataSettings, filled: Filling) -> int:
    intervals = filled.model.intervals
    if not s.date.strip():
        if s.bar > len(intervals) and "bar" in s.typed:
            rule = f"The table has only {len(intervals):,} {noun(intervals.bars)}s."
            raise FieldError("bar", rule, filling.looks(filled.table))
        return min(s.bar, len(intervals)) - 1
    try:
        return intervals.locate("date", s.date.strip())
    except OptionError as error:
        looks = filling.looks(filled.table)
        raise FieldError("date", f"“{s.date[:30]}” {error.rule}", looks) from error


def _looks(s: DataSettings, filled: Filling, row: int, levels: Bracket) -> source.Menus:
    intervals, looks = filled.model.intervals, filling.looks(filled.table)
    whole_table = 1, len(intervals)
    looks["bar"] = Look(
        f"Picked {noun(intervals.bars)}",
        unit=intervals.name(row),
        span=whole_table,
        limits=whole_table,
        value=None if s.bar == row + 1 else row + 1,
    )
    looks["date"] = Look(example=intervals.name(row))
    for name, limits in levels.limits.items():
        level = getattr(levels, name)
        move = level - levels.open
        distance = f"{move / levels.open:+.2%}" if filled.model.geometric else f"{move:+.3g}"
        looks[name] = Look(
            unit=f"{distance} from the open".replace("-", "−"),
            span=limits,
            limits=limits,
            value=None if is_set(s, name) else level,
        )
    for note in filling.notes(filled, s.fine):
        if note.caution and note.kind in _SETTLED_BY:
            name = _SETTLED_BY[note.kind]
            looks[name] = replace(looks.get(name, Look()), unfolded=True)
    if s.like == "stock" and "like" not in filled.options:
        looks["like"] = Look(dimmed="that profile is for daily bars")
    return looks


# Words and numbers


def _sentence(s: DataSettings, job: Job, filled: Filling, row: int) -> str:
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
    return (
        f"Looking back at {title}: every {kind} path {held}. "
        f"Picked: {picked} {model.intervals.name(row)}."
    )


def _astray(levels: Bracket, interval: str) -> str:
    """Why a level's chance is all or nothing."""
    found = []
    for name in levels.astray:
        level = getattr(levels, name)
        passed = level >= levels.open if name == "stop" else level <= levels.open
        why = (
            f"is met at once: the {interval} opens at {levels.open:g}"
            if passed
            else f"is beyond this {interval}'s reach"
        )
        found.append(f"The {name}, {level:g}, {why}.")
    return " ".join(found)


def _stats(picked: bv.Imputed, at_target: float, at_stop: float) -> list[tuple[str, str]]:
    past = f"in that past {noun(picked.bars)}"
    stats = [
        (f"Target first, {past}", words.percent(at_target)),
        (f"Stop first, {past}", words.percent(at_stop)),
        ("Neither", words.percent(round(1 - at_target - at_stop, 6))),
    ]
    if (chance := _high_first(picked)) is not None:
        stats.append(("High before low", words.percent(chance)))
    return [*stats, (f"σ of this {noun(picked.bars)}, per √day", f"{picked.sigma[0]:.3g}")]


def _trail(s: DataSettings) -> tuple[float, bool]:
    """The trailing stop's distance, and whether that is a share of the running high."""
    distance = number(s.trail)
    if not 0 < distance < math.inf:
        raise ValueError(f"A trailing stop must be above 0, as 1.5 or 1.5%, not “{s.trail[:30]}”.")
    return distance, s.trail.strip().endswith("%")


def _trailing(s: DataSettings, filled: Filling, row: int) -> list[tuple[str, str]]:
    if not s.trail.strip():
        return []
    batch = replace(filled.batch(s), paths=range(_TRAILED_PATHS), rows=range(row, row + 1))
    try:
        distance, relative = _trail(s)
        falls = _drawdowns(filling.part(filled, batch), relative)
    except ValueError as error:
        raise FieldError("trail", str(error), filling.looks(filled.table)) from error
    return [(f"Trailing stop hit, of {len(falls):,} paths", f"{(falls >= distance).mean():.0%}")]


@lru_cache(maxsize=1)
def _drawdowns(paths: bv.Imputed, relative: bool) -> Array:
    return paths.drawdown(relative)[:, 0]


@lru_cache(maxsize=1)
def _high_first(picked: bv.Imputed) -> float | None:
    bar = picked.observed.iloc[0]
    return picked.exit(bar.low, bar.high).at_upper.iloc[0] if bar.low < bar.high else None


def _remarks(s: DataSettings, filled: Filling) -> tuple[list[str], list[str]]:
    """The cautions, for the top of the page, and the notes, for its foot."""
    cautions = []
    notes = [
        "Looking back, each path knows how its bar ends. The chances of levels come from theory.",
        source.account(filled.table),
    ]
    for note in filling.notes(filled, s.fine):
        if not note.caution:
            notes.append(note)
        elif note.kind in _SETTLED_BY:
            cautions.append(f"{note.summary} See “{source.label(_SETTLED_BY[note.kind])}”.")
            notes += [note] * bool(note.rows)
        elif note.rows:
            cautions.append(f"{note.summary} See the notes below.")
            notes.append(note)
        else:
            cautions.append(note)
    if s.like == "sample" and "like" not in filled.options:
        cautions.append(f"All hours are alike until you use “{source.label('sample')}”.")
    if s.source != "upload":
        notes.append(f"Data: {EXAMPLES[s.source].credit}; public domain.")
    return cautions, notes


# What a visitor takes away


def _lines(s: DataSettings, filled: Filling) -> export.Lines:
    return export.steps(filled.model, filled.batch(s), filled.model.intervals.bars)


def download(s: DataSettings, job: Job) -> Download:
    lines = _lines(s, filling.of(s, job))
    if lines.rows > MOST_ROWS:
        raise FieldError(
            "fills",
            f"That is {lines.rows:,} rows, and a download holds {MOST_ROWS:,}: use fewer paths "
            "or steps, or `bridgeviz impute`.",
        )
    return Download(_FILE, lines.to_bytes(_FILE, job.tick))


def python(s: DataSettings, job: Job) -> str:
    filled = filling.of(s, job)
    row = _picked(s, filled)
    levels = levels_over(s, filled, row)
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
    trailing = ""
    if s.trail.strip():
        distance, relative = _trail(s)
        trailing = f"stopped = filled.drawdown({relative=})[:, {row}] >= {distance!r}  # by path\n"
    return (
        "import bridgeviz as bv\n\n"
        f"table = {table}\n"
        f"filled = bv.impute(table, {process}, {keywords})\n"
        f"chances = filled.exit({levels.stop!r}, {levels.target!r}).iloc[{row}]\n{trailing}"
        f"bv.plot.candles(filled, {row}, lower={levels.stop!r}, upper={levels.target!r})\n"
    )
