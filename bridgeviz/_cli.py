"""The `bridgeviz` command."""

import argparse
import re
import signal
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import bridgeviz as bv
from bridgeviz._checks import whole
from bridgeviz._processes import BY_NAME

_READING = ("column", "date_column", "series", "sheet", "dayfirst", "decimal", "encoding")


def main(argv: Sequence[str] | None = None) -> int:
    words: list[str] = []
    for word in sys.argv[1:] if argv is None else argv:
        if words and re.match(r"-(\.?\d|inf)", word):  # argparse takes -1e-3 or -2:-1 for a flag
            word = f"{words.pop()}={word}"
        words.append(word)
    args = _parser().parse_args(words)
    for name in {"SIGTERM", "SIGHUP"} & vars(signal).keys():
        if signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)  # so that we clean up
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
            args.run(args)
    except (ValueError, OSError) as error:
        option = getattr(error, "option", None)
        hint = f" (here: --{option.replace('_', '-')})" if option else ""
        print(f"bridgeviz: error: {error}{hint}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="bridgeviz", description="With no command, serve the dashboard.", allow_abbrev=False
    )
    top.set_defaults(run=_serve)
    top.add_argument("--version", action="version", version=bv.__version__)
    top.add_argument("--port", type=int, help="default: 8866, or the next free one")
    top.add_argument("--host", default="127.0.0.1", help="the address to listen on (%(default)s)")
    top.add_argument("--no-browser", action="store_true", help="do not open a browser")
    top.add_argument(
        "--max-visitors", type=int, default=12, metavar="N", help="open tabs at once (%(default)s)"
    )
    top.add_argument(
        "--base-url", default="/", metavar="PATH", help="the path prefix behind a proxy"
    )
    commands = top.add_subparsers(title="commands")

    def command(name: str, run: Any, text: str, steps: int, paths: int) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        parser.set_defaults(run=run)
        parser.add_argument(
            "-o", "--output", type=Path, required=True, help="the CSV file to write"
        )
        parser.add_argument("-n", "--paths", type=int, default=paths, help="how many (%(default)s)")
        parser.add_argument("--steps", type=int, default=steps, help="per interval (%(default)s)")
        parser.add_argument("--seed", type=int, default=0, help="of the noise (%(default)s)")
        return parser

    sample = command("sample", _sample, "write conditioned paths as path,t,value", 100, 100)
    sample.add_argument("--process", choices=BY_NAME, default="brownian")
    for name in ("sigma", "drift", "kappa", "mu"):
        sample.add_argument(f"--{name}", type=float, help="of the process")
    sample.add_argument("--start", type=float, required=True)
    sample.add_argument("--end", type=float, help="omit it for an open end")
    for name in ("maximum", "minimum"):
        sample.add_argument(
            f"--{name}",
            type=_extremum,
            metavar="X|LOW:HIGH",
            help="a value, or a range such as :120",
        )
    sample.add_argument("--horizon", type=float, default=1.0)
    sample.add_argument("--method", choices=["meander", "reflection", "bayesian"])
    for name, kind in (("delta", float), ("levels", int), ("epsilon", float)):
        sample.add_argument(f"--{name}", type=kind, help="of --method bayesian")

    impute = command("impute", _impute, "fill a file's bars or gaps with paths", 24, 1)
    impute.add_argument("file", type=Path, help="CSV, TSV or xlsx")
    impute.add_argument(
        "--process", choices=BY_NAME, help="fit this; default: a volatility for each bar"
    )
    impute.add_argument("--span", help="how long a bar lasts, such as 6.5h")
    impute.add_argument(
        "--format", choices=["bars", "points"], help="default: bars for bars, else points"
    )
    impute.add_argument(
        "--dayfirst", action=argparse.BooleanOptionalAction, help="how to read 01/02/2024"
    )
    impute.add_argument("--columns", nargs="+", metavar="ROLE=NAME", help="such as high=TMAX")
    for name in sorted(set(_READING) - {"dayfirst"}):
        impute.add_argument(f"--{name.replace('_', '-')}", help="by name; see read_series")
    return top


def _extremum(text: str) -> float | tuple[float, float]:
    low, colon, high = text.partition(":")
    try:
        return (float(low or "-inf"), float(high or "inf")) if colon else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or a range LOW:HIGH") from None


def _chosen(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _serve(args: argparse.Namespace) -> None:
    from bridgeviz._server.serve import serve

    serve(args.host, args.port, args.base_url, args.max_visitors, browser=not args.no_browser)


def _sample(args: argparse.Namespace) -> None:
    from bridgeviz._imputing import export

    kind, parameters = BY_NAME[args.process], _chosen(args, "sigma", "drift", "kappa", "mu")
    for name in parameters.keys() - kind.__annotations__.keys():
        raise ValueError(f"--{name} does not apply to --process {args.process}")
    method, knobs = args.method, _chosen(args, "delta", "levels", "epsilon")
    if method == "bayesian":
        method = bv.Bayesian(**knobs)
    elif knobs:
        raise ValueError(f"--{min(knobs)} needs --method bayesian")
    law = bv.condition(
        kind(**parameters), **_chosen(args, "start", "end", "maximum", "minimum", "horizon")
    )
    n, size = whole("paths", args.paths, 1), max(1, export.ROWS // whole("steps", args.steps, 1))
    chunks = law.chunks(n, size=size, steps=args.steps, seed=args.seed, method=method)
    pieces = (
        (export.sampled(paths.times, paths.values, k * size), (k * size + len(paths)) / n)
        for k, paths in enumerate(chunks)
    )
    export.write_atomically(args.output, _with_progress(pieces))


def _impute(args: argparse.Namespace) -> None:
    from bridgeviz._imputing import export
    from bridgeviz._imputing.impute import prepare

    if args.output.exists() and args.output.samefile(args.file):
        raise ValueError(f"output={str(args.output)!r} is the input file: choose another name")
    paths, options = whole("paths", args.paths, 1), _chosen(args, *_READING)
    if args.columns:
        options["columns"] = dict(pair.partition("=")[::2] for pair in args.columns)
    with warnings.catch_warnings(action="ignore", category=bv.DataWarning):
        table = bv.read_series(args.file, **options)
    reading = table.attrs["reading"]
    for note in filter(None, [*reading["notes"], reading["more_notes"]]):
        print(note, file=sys.stderr)
    filler = prepare(table, BY_NAME.get(args.process), args.steps, args.seed, args.span, "1D")
    bars = args.format == "bars" if args.format else filler.intervals.bars
    export.write_atomically(args.output, _with_progress(export.imputed(filler, paths, bars)))


def _with_progress(pieces: Iterable[tuple[str, float]]) -> Iterator[str]:
    from tqdm import tqdm

    with tqdm(total=1.0, delay=1, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        for text, done in pieces:
            yield text
            bar.update(done - bar.n)
