"""What the commands that write paths have in common."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from bridgeviz._writing import Progress


def add_output_arguments(parser: argparse.ArgumentParser, paths: int, steps: int) -> None:
    """Where to write, and how many paths of how many steps by default."""
    parser.add_argument(
        "-o", "--output", type=Path, required=True, help="a .csv, .xlsx or .parquet"
    )
    parser.add_argument("-n", "--paths", type=count, default=paths, help="how many (%(default)s)")
    parser.add_argument("--steps", type=count, default=steps, help="per interval (%(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="give another for other paths")


def count(text: str) -> int:
    """A whole number, such as 10000 or 10,000."""
    return int(text.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else text)


def worded(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """As an argument's type, whose own words argparse then shows."""

    def convert(text: str) -> Any:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def chosen(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the named arguments that the user gave."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """It shows a second after the first report, whose time may be mostly that of compiling."""
    from tqdm import tqdm

    bar, shape = None, "{l_bar}{bar}| {elapsed}<{remaining}"

    def report(done: float) -> None:
        nonlocal bar
        if bar is None:
            bar = stack.enter_context(tqdm(total=1.0, initial=done, delay=1, bar_format=shape))
        bar.update(done - bar.n)

    with ExitStack() as stack:
        yield report
