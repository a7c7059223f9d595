"""Compile the samplers now, so that no later run waits for them."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The code is kept beside the package, or in NUMBA_CACHE_DIR if that is set."


def run(args: argparse.Namespace) -> None:
    from bridgeviz._app.compiling import can_cache

    if not can_cache():
        raise ValueError("there is nowhere to keep compiled code: set NUMBA_CACHE_DIR")
    from bridgeviz._app.warm import die_on_signals, warm

    die_on_signals()
    if not warm():
        print("The samplers are already compiled.", file=sys.stderr)
