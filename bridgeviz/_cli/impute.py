"""Fill a file's bars or gaps with paths."""

import argparse
import sys
import warnings
from pathlib import Path

import bridgeviz as bv
from bridgeviz._checks import whole
from bridgeviz._cli.common import add_output_arguments, chosen, with_progress
from bridgeviz._processes import BY_NAME

_READING = ("column", "date_column", "series", "sheet", "dayfirst", "decimal", "encoding")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, paths=1, steps=24)
    add = parser.add_argument
    add("file", type=Path, help="CSV, TSV or xlsx")
    add("--process", choices=BY_NAME, help="fit this; default: a volatility for each bar")
    add("--span", help="how long a bar lasts, such as 6.5h")
    add("--format", choices=["bars", "points"], help="default: bars for bars, else points")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="how to read 01/02/2024")
    add("--columns", nargs="+", metavar="ROLE=NAME", help="such as high=TMAX")
    for name in sorted(set(_READING) - {"dayfirst"}):
        add(f"--{name.replace('_', '-')}", help="by name; see read_series")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._imputing import export
    from bridgeviz._imputing.impute import prepare

    if args.output.exists() and args.output.samefile(args.file):
        raise ValueError(f"output={str(args.output)!r} is the input file: choose another name")
    paths, options = whole("paths", args.paths, 1), chosen(args, *_READING)
    if args.columns:
        options["columns"] = dict(pair.partition("=")[::2] for pair in args.columns)
    with warnings.catch_warnings(action="ignore", category=bv.DataWarning):
        table = bv.read_series(args.file, **options)
    reading = table.attrs["reading"]
    for note in filter(None, [*reading["notes"], reading["more_notes"]]):
        print(note, file=sys.stderr)
    filler = prepare(table, BY_NAME.get(args.process), args.steps, args.seed, args.span, "1D")
    bars = args.format == "bars" if args.format else filler.intervals.bars
    export.write_atomically(args.output, with_progress(export.imputed(filler, paths, bars)))
