"""Compile the samplers now, so that no later run waits for them."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The code is kept beside the package, or in NUMBA_CACHE_DIR if that is set."


def run(args: argparse.Namespace) -> None:
    from bridgeviz._app.warm import warm
    from bridgeviz._numerics import jit, special  # noqa: F401  (any kernel tells if it can cache)

    if not jit.cacheable:
        raise ValueError("there is nowhere to keep compiled code: set NUMBA_CACHE_DIR")
    if not warm():
        print("The samplers are already compiled.", file=sys.stderr)
