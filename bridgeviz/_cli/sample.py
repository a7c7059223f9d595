"""Write conditioned paths as path,t,value."""

import argparse
from collections.abc import Iterable, Iterator

import numpy as np

import bridgeviz as bv
from bridgeviz._checks import whole
from bridgeviz._cli.common import add_output_arguments, chosen, with_progress
from bridgeviz._processes import BY_NAME, Process

_ROWS = 100_000  # about how many lines are made at once


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser, paths=100, steps=100)
    parser.add_argument(
        "--highs-lows",
        action="store_true",
        help="add the columns high,low: the true extremes of the step that ends at t",
    )

    add = parser.add_argument_group("the process").add_argument
    add("--process", choices=BY_NAME, default="brownian", help="default: %(default)s")
    add("--sigma", type=float, help="the volatility")
    add("--drift", type=float, help="of brownian and geometric")
    add("--kappa", type=float, help="the rate at which ou reverts")
    add("--mu", type=float, help="the mean to which ou reverts")

    add = parser.add_argument_group("what is known, in any mix").add_argument
    add("--start", type=float, required=True, help="the value at time 0")
    add("--end", type=float, help="omit it for an open end")
    add("--horizon", type=float, default=1.0, help="the time of the end (%(default)s)")
    add("--maximum", type=_extremum, metavar="X|LOW:HIGH", help="a value, or a range such as :120")
    add("--minimum", type=_extremum, metavar="X|LOW:HIGH", help="a value, or a range such as 80:")
    add(
        "--through",
        type=_point,
        nargs="+",
        action="extend",
        metavar="T:X",
        help="known points, such as 0.25:101 0.5:98",
    )

    add = parser.add_argument_group("the method").add_argument
    add("--method", choices=["meander", "reflection", "bayesian"], help="default: fastest unbiased")
    add("--delta", type=float, help="of bayesian: the share of paths that its floor may cut")
    add("--levels", type=int, help="of bayesian: how many values a step picks from")
    add("--epsilon", type=float, help="of bayesian: how near counts as touching the extremum")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._imputing.export import write_atomically

    known = chosen(args, "start", "end", "maximum", "minimum", "horizon")
    if args.through:
        known["through"] = _by_time(args.through)
    method = _method(args)
    law = bv.condition(_process(args), **known)

    n, steps = whole("paths", args.paths, 1), whole("steps", args.steps, 1)
    chunks = law.chunks(n, size=max(1, _ROWS // steps), steps=steps, seed=args.seed, method=method)
    write_atomically(args.output, with_progress(_pieces(chunks, n, args.highs_lows)))


def _process(args: argparse.Namespace) -> Process:
    kind, parameters = BY_NAME[args.process], chosen(args, "sigma", "drift", "kappa", "mu")
    foreign = parameters.keys() - kind.__dataclass_fields__.keys()
    if foreign:
        raise ValueError(f"--{min(foreign)} does not apply to --process {args.process}")
    return kind(**parameters)


def _method(args: argparse.Namespace) -> "bv.Bayesian | str | None":
    knobs = chosen(args, "delta", "levels", "epsilon")
    if args.method == "bayesian":
        return bv.Bayesian(**knobs)
    if knobs:
        raise ValueError(f"--{min(knobs)} needs --method bayesian")
    return args.method


def _by_time(points: list[tuple[float, float]]) -> dict[float, float]:
    through: dict[float, float] = {}
    for t, x in points:
        if through.setdefault(t, x) != x:
            raise ValueError(f"--through gives both {through[t]:g} and {x:g} for time {t:g}")
    return through


def _pieces(chunks: Iterable["bv.Paths"], n: int, highs_lows: bool) -> Iterator[tuple[str, float]]:
    """CSV text that reads back to the last bit, and the share of the n paths done with it."""
    header = "path,t,value,high,low" if highs_lows else "path,t,value"
    done = 0
    for paths in chunks:
        columns = [paths.values]
        if highs_lows:
            start = paths.values[:, :1]  # no step ends at time 0
            columns += [np.hstack([start, paths.highs]), np.hstack([start, paths.lows])]
        times = [repr(t) for t in paths.times.tolist()]
        keys = [f"{done + k},{t}" for k in range(len(paths)) for t in times]
        cells = [map(repr, column.ravel().tolist()) for column in columns]
        lines = [header] if done == 0 else []
        lines += map(",".join, zip(keys, *cells, strict=True))
        done += len(paths)
        yield "\n".join(lines) + "\n", done / n


def _extremum(text: str) -> float | tuple[float, float]:
    low, colon, high = text.partition(":")
    try:
        return (float(low or "-inf"), float(high or "inf")) if colon else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or a range LOW:HIGH") from None


def _point(text: str) -> tuple[float, float]:
    t, _, x = text.partition(":")
    try:
        return float(t), float(x)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time and a value, T:X") from None
