"""Write conditioned paths as CSV, a workbook or Parquet."""

import argparse

import bridgeviz as bv
from bridgeviz._checks import whole
from bridgeviz._cli.common import add_output_arguments, chosen, progress_bar, worded
from bridgeviz._conditioning import notation
from bridgeviz._processes import BY_NAME, Process


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number, varying = worded(notation.read_number), worded(notation.read_varying)
    extremum, point = worded(notation.read_extremum), worded(notation.read_point)

    add_output_arguments(parser, paths=100, steps=100)
    add = parser.add_argument_group("the table", "By default, path,t,value.").add_argument
    add("--wide", action="store_true", help="a row for each time, and a column for each path")
    add("--highs-lows", action="store_true", help="add the true extremes of the step up to t")
    add("--first-date", metavar="DATE", help="name the times by dates, from one like 2027-01-04")
    add("--every", metavar="FREQ", help="a step, as in pandas: B (business days; default), D, h")

    about = "Each is a number or a curve: 0:0.2,1:0.3 or, in steps, 0:20%,0.4:60%,steps"
    add = parser.add_argument_group("the process", about).add_argument
    add("--process", choices=BY_NAME, default="brownian", help="default: %(default)s")
    add("--sigma", type=varying, help="the volatility")
    add("--drift", type=varying, help="of brownian and geometric")
    add("--kappa", type=varying, help="the rate at which ou reverts")
    add("--mu", type=varying, help="the mean to which ou reverts")

    add = parser.add_argument_group("what is known, in any mix").add_argument
    add("--start", type=number, required=True, help="the value at time 0")
    add("--end", type=number, help="omit it for an open end")
    add("--horizon", type=number, default=1.0, help="the time of the end (%(default)s)")
    add("--maximum", type=extremum, metavar="X|LOW:HIGH", help="a value, or a range such as :120")
    add("--minimum", type=extremum, metavar="X|LOW:HIGH", help="a value, or a range such as 80:")
    add("--above", type=varying, metavar="X|CURVE", help="a level that paths stay above")
    add("--below", type=varying, metavar="X|CURVE", help="a level that paths stay below")
    add(
        "--through",
        type=point,
        nargs="+",
        action="extend",
        metavar="T:X",
        help="known points, such as 0.25:101 or 2027-03-19:90",
    )

    add = parser.add_argument_group("the method").add_argument
    add("--method", choices=["meander", "reflection", "bayesian"], help="default: fastest unbiased")
    add("--delta", type=float, help="of bayesian: the share of paths that its floor may cut")
    add("--levels", type=int, help="of bayesian: how many values a step picks from")
    add("--epsilon", type=float, help="of bayesian: how near counts as touching the extremum")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._conditioning.calendar import regular
    from bridgeviz._conditioning.export import Export

    known = chosen(args, "start", "end", "maximum", "minimum", "above", "below", "horizon")
    if args.through:
        known["through"] = _by_time(args.through)
    if args.first_date is not None:
        known["dates"] = regular(args.first_date, args.every or "B", args.steps)
    elif args.every is not None:
        raise ValueError("--every needs --first-date")
    else:
        for name, value in vars(args).items():
            times = known.get(name, ()) if name == "through" else getattr(value, "points", ())
            if any(isinstance(t, str) for t in times):
                raise ValueError(f"a date in --{name} needs --first-date")
    method = _method(args)
    law = bv.condition(_process(args), **known)

    n, options = whole("paths", args.paths, 1), chosen(args, "seed", "wide", "highs_lows")
    export = Export(law, args.output, n, args.steps, method=method, **options)
    with progress_bar() as progress:
        export.write(progress)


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


def _by_time(points: list[tuple[float | str, float]]) -> dict[float | str, float]:
    through: dict[float | str, float] = {}
    for t, x in points:
        if through.setdefault(t, x) != x:
            raise ValueError(f"--through gives both {through[t]:g} and {x:g} for time {t}")
    return through
