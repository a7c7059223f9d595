"""What the commands that write paths have in common."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any


def add_output_arguments(parser: argparse.ArgumentParser, paths: int, steps: int) -> None:
    """Where to write, and how many paths of how many steps by default."""
    parser.add_argument("-o", "--output", type=Path, required=True, help="the CSV file to write")
    parser.add_argument("-n", "--paths", type=int, default=paths, help="how many (%(default)s)")
    parser.add_argument("--steps", type=int, default=steps, help="per interval (%(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="of the noise (%(default)s)")


def chosen(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the named arguments that the user gave."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def with_progress(pieces: Iterable[tuple[str, float]]) -> Iterator[str]:
    """The text of each (text, share done) pair, with a bar once a second has passed.

    The bar starts after the first piece, whose time may be mostly that of compiling.
    """
    from tqdm import tqdm

    rest = iter(pieces)
    text, done = next(rest, ("", 1.0))
    yield text
    shape = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, initial=done, delay=1, bar_format=shape) as bar:
        for text, done in rest:
            yield text
            bar.update(done - bar.n)
