"""The `bridgeviz` command. Each file here is one command: its arguments, then what it does."""

import argparse
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

import bridgeviz as bv
from bridgeviz._cli import compile, impute, sample, serve

_NEGATIVE = re.compile(r"-(\.?\d|inf)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    args = _parser().parse_args(_attach_negatives(sys.argv[1:] if argv is None else argv))
    _treat_termination_as_ctrl_c()
    try:
        with warnings.catch_warnings(), _compiling_reported(args):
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


def _compiling_reported(args: argparse.Namespace) -> AbstractContextManager[object]:
    """For the commands that write paths. The others compile everything, and report it by steps."""
    if args.run not in (sample.run, impute.run):
        return nullcontext()
    from bridgeviz._app.compiling import reported

    return reported("Compiling code for its first use. `bridgeviz compile` does it all at once.")


def _parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="bridgeviz", description=serve.__doc__, allow_abbrev=False)
    top.add_argument("--version", action="version", version=bv.__version__)
    serve.add_arguments(top)
    top.set_defaults(run=serve.run)
    commands = top.add_subparsers(title="commands")
    for name, command in {"sample": sample, "impute": impute, "compile": compile}.items():
        parser = commands.add_parser(
            name, help=command.__doc__, description=command.__doc__, allow_abbrev=False
        )
        command.add_arguments(parser)
        parser.set_defaults(run=command.run)
    return top


def _attach_negatives(words: Sequence[str]) -> list[str]:
    """Turn `--start -1e-3` into `--start=-1e-3`: argparse takes -1e-3 or -2:-1 for a flag."""
    attached: list[str] = []
    for word in words:
        if attached and _NEGATIVE.match(word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def _treat_termination_as_ctrl_c() -> None:
    """So that half-written files and running kernels are cleared up."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
