"""Fill a file's bars or gaps with paths, or say which of two levels each bar reached first."""

import argparse
import math
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import bridgeviz as bv
from bridgeviz._checks import Array, cautions
from bridgeviz._cli.common import add_output_arguments, chosen, progress_bar
from bridgeviz._processes import BY_NAME

if TYPE_CHECKING:
    import pandas as pd

_READING = ("column", "date_column", "series", "sheet", "dayfirst", "decimal", "encoding", "tz")
_WAYS_OUT = ("missing", "date_format")
_IMPUTING = ("span", "clock", "like", "session", "stamped")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, paths=1, steps=24)
    parser.set_defaults(seed=None)  # made from the table
    parser.add_argument("file", type=Path, help="text, JSON, xlsx, xls, zip, Parquet or Feather")
    parser.add_argument(
        "--format", choices=["bars", "points"], help="default: bars for bars, else points"
    )
    parser.add_argument("--every", metavar="D", help="write points on this calendar: D, B, 15min")

    add = parser.add_argument_group("the paths").add_argument
    add("--process", choices=BY_NAME, help="fit this; default: a volatility for each bar")
    add("--clock", choices=["uneven", "even"], help="default: uneven, or even with --process")
    add("--like", metavar="FILE|stock", help="finer bars that give the profile and the session")
    add("--bounds", metavar="LOW:HIGH", help="such as 0:100, 0: or : for none")

    add = parser.add_argument_group("when a bar opens and closes").add_argument
    add("--span", help="how long a bar lasts, such as 6.5h")
    add("--session", help="the hours of a daily bar, such as 09:30-16:00")
    add("--stamped", choices=["start", "end"], help="what a stamp marks; default: by the dates")
    add("--tz", metavar="keep|ZONE", help="write times with their offsets from UTC")

    about = "With either, write time,at_upper,at_lower: the chance that each level came first."
    add = parser.add_argument_group("exits", about).add_argument
    add("--lower", type=_level, metavar="X|X%", help="a price, or a change from each open: -1%%")
    add("--upper", type=_level, metavar="X|X%", help="likewise, such as 120 or 2%%")

    add = parser.add_argument_group("how the file is read").add_argument
    add("--column", help="the one column to read")
    add("--columns", nargs="+", metavar="ROLE=NAME", help="such as high=TMAX")
    add("--date-column", help="the column of dates")
    add("--date-format", help="such as '%%d.%%m.%%Y %%H:%%M', or a unit of elapsed time: hours")
    add("--missing", action="append", metavar="CODE", help="stands for no value, such as -1")
    add("--series", help="the ticker, station or path to read")
    add("--sheet", help="a workbook's sheet, or a zip's member")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="how to read 01/02/2024")
    add("--decimal", help="the decimal mark")
    add("--encoding", help="of a text file")
    add("--all-notes", action="store_true", help="list every row that was changed or left out")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._imputing import export
    from bridgeviz._imputing.impute import notes_of, whole_batch
    from bridgeviz._imputing.model import model_of
    from bridgeviz._imputing.options import parse_bounds

    for source in filter(None, [args.file, args.like]):
        if args.output.exists() and Path(source).exists() and args.output.samefile(source):
            raise ValueError(f"output={str(args.output)!r} is the input file: choose another name")
    exits = bool(args.lower or args.upper)
    if exits and (args.format or args.every):
        raise ValueError(
            "--format and --every are for paths, but --lower and --upper write chances"
        )
    if args.every and args.format == "bars":
        raise ValueError("--every writes points; --steps sets the length of finer bars")

    bounds = None if args.bounds is None else parse_bounds(args.bounds)
    options = chosen(args, *_IMPUTING)
    model = model_of(_read(args), BY_NAME.get(args.process), bounds=bounds, **options)
    batch = whole_batch(model, args.steps, args.paths, "table" if args.seed is None else args.seed)
    for note in notes_of(model, batch.steps):
        print(note, file=sys.stderr)
    if exits:
        opens = model.intervals.start
        lower = args.lower.at(opens) if args.lower else np.full(len(opens), -math.inf)
        upper = args.upper.at(opens) if args.upper else np.full(len(opens), math.inf)
        lines = export.exits(model, lower, upper)
    elif args.every:
        lines = export.regular(model, batch, args.every)
    else:
        as_bars = args.format == "bars" if args.format else model.intervals.bars
        lines = export.steps(model, batch, as_bars)
    size, folder = lines.size(args.output), args.output.resolve().parent
    if folder.is_dir() and size > 2 * (free := shutil.disk_usage(folder).free):  # it is an estimate
        raise ValueError(
            f"output={str(args.output)!r} needs about {size / 1e9:,.1f} GB, and its disk has "
            f"{free / 1e9:,.1f} GB free: write fewer paths or steps"
        )
    asked = chosen(args, "file", "paths", "steps", "process", "bounds", "every", *_IMPUTING)
    about = {"made by": f"bridgeviz {bv.__version__} impute", **asked, "seed": batch.seed}
    with progress_bar() as progress:
        lines.write(args.output, progress, about)


def _read(args: argparse.Namespace) -> "pd.DataFrame":
    options = chosen(args, *_READING, *_WAYS_OUT)
    if args.columns:
        pairs = (pair.partition("=") for pair in args.columns)
        options["columns"] = {role: name for role, _, name in pairs}
    with cautions():  # they are among the notes
        table = bv.read_series(args.file, **options)
    reading = table.attrs["reading"]
    for note in reading["notes"]:
        print(note, file=sys.stderr)
    if args.all_notes and reading["more_notes"]:
        print(reading["more_notes"], file=sys.stderr)
    return table


class _TypedLevel(NamedTuple):
    number: float
    percent: bool  # of each bar's open, and measured from it

    def at(self, opens: Array) -> Array:
        if self.percent:
            return opens + np.abs(opens) * self.number / 100
        return np.full(len(opens), self.number)


def _level(text: str) -> _TypedLevel:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or a percentage")
    return _TypedLevel(number, text.endswith("%"))
