"""Write conditioned paths as path,t,value."""

import argparse

import bridgeviz as bv
from bridgeviz._checks import whole
from bridgeviz._cli.common import add_output_arguments, chosen, with_progress
from bridgeviz._processes import BY_NAME


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, paths=100, steps=100)
    add = parser.add_argument
    add("--process", choices=BY_NAME, default="brownian")
    for name in ("sigma", "drift", "kappa", "mu"):
        add(f"--{name}", type=float, help="of the process")
    add("--start", type=float, required=True)
    add("--end", type=float, help="omit it for an open end")
    for name in ("maximum", "minimum"):
        add(f"--{name}", type=_extremum, metavar="X|LOW:HIGH", help="a value, or a range: :120")
    add("--horizon", type=float, default=1.0)
    add("--method", choices=["meander", "reflection", "bayesian"])
    for name, kind in (("delta", float), ("levels", int), ("epsilon", float)):
        add(f"--{name}", type=kind, help="of --method bayesian")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._imputing import export

    kind, parameters = BY_NAME[args.process], chosen(args, "sigma", "drift", "kappa", "mu")
    for name in parameters.keys() - kind.__annotations__.keys():
        raise ValueError(f"--{name} does not apply to --process {args.process}")
    method, knobs = args.method, chosen(args, "delta", "levels", "epsilon")
    if method == "bayesian":
        method = bv.Bayesian(**knobs)
    elif knobs:
        raise ValueError(f"--{min(knobs)} needs --method bayesian")
    law = bv.condition(
        kind(**parameters), **chosen(args, "start", "end", "maximum", "minimum", "horizon")
    )
    n, size = whole("paths", args.paths, 1), max(1, export.ROWS // whole("steps", args.steps, 1))
    chunks = law.chunks(n, size=size, steps=args.steps, seed=args.seed, method=method)
    pieces = (
        (export.sampled(paths.times, paths.values, k * size), (k * size + len(paths)) / n)
        for k, paths in enumerate(chunks)
    )
    export.write_atomically(args.output, with_progress(pieces))


def _extremum(text: str) -> float | tuple[float, float]:
    low, colon, high = text.partition(":")
    try:
        return (float(low or "-inf"), float(high or "inf")) if colon else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or a range LOW:HIGH") from None
