"""Compile every kernel into Numba's cache, by making each kind of public call once."""

import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.resources import files

from numba.core import event

import bridgeviz as bv
from bridgeviz._numerics import jit

_BRIDGE = {"start": 3.0, "end": 4.0, "horizon": 2.0}
_OPEN = {"start": 3.0, "horizon": 2.0}
_OU = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)


def _use(process: bv.Brownian | bv.OrnsteinUhlenbeck, **known: object) -> None:
    """Draw from the bridged and the open law, and ask for their theory."""
    for ends in (_BRIDGE, _OPEN):
        law = bv.condition(process, **ends, **known)
        paths = law.sample(2, steps=4, seed=0)
        paths.plot()
        law.at(1).mean()
        with suppress(bv.UnsupportedError):
            for name in ("maximum", "minimum", "time_of_maximum", "time_of_minimum"):
                getattr(paths, name)
                getattr(law, name).mean()


def _methods() -> None:
    for process in (bv.Brownian(), _OU):
        law = bv.condition(process, **_OPEN, maximum=5)
        for epsilon in (None, 0.2):
            law.sample(2, steps=4, method=bv.Bayesian(epsilon=epsilon)).rectified()
    bv.condition(bv.Brownian(), start=3, maximum=5).sample(2, method="reflection")


def _hitting_times() -> None:
    for method in ("auto", "volterra", "abel"):
        _OU.hitting_time(3, 3.2, method).cdf(0.01)


def _imputing() -> None:
    for name in ("ibm", "co2"):
        table = bv.read_series((files("bridgeviz._app") / "samples" / f"{name}.csv").read_bytes())
        bv.impute(table, steps=4, paths=2).to_frame()


# In the order in which a new visitor is likely to need them.
STEPS: dict[str, Callable[[], None]] = {
    "one extremum": lambda: _use(bv.Brownian(), maximum=5),
    "Method 2 and reflection": _methods,
    "Ornstein-Uhlenbeck and other diffusions": lambda: _use(_OU, maximum=5),
    "both extrema": lambda: _use(bv.Brownian(), maximum=5, minimum=2),
    "ranges": lambda: _use(bv.Brownian(), maximum=(-math.inf, 5)),
    "free paths": lambda: _use(bv.Brownian()),
    "hitting times": _hitting_times,
    "imputing": _imputing,
}


class _Progress(event.Listener):
    """Prints a line for a step when Numba first compiles in it, and none if all is cached."""

    def __init__(self) -> None:
        self.line = ""  # of the current step, until it is printed
        self.kernels = 0

    def on_start(self, _: event.Event) -> None:
        if not self.kernels:
            _say("Compiling the samplers. That happens once, and takes about a minute.")
        if self.line:
            _say(self.line)
        self.line = ""
        self.kernels += 1

    def on_end(self, _: event.Event) -> None:
        pass


def warm() -> bool:
    """Compile what is not cached yet, with progress on stderr. Returns whether there was any."""
    jit.quiet = True
    progress, started = _Progress(), time.monotonic()
    with event.install_listener("numba:compile", progress):
        for number, (name, step) in enumerate(STEPS.items(), start=1):
            seconds = time.monotonic() - started
            progress.line = f"  step {number} of {len(STEPS)}, after {seconds:.0f} s: {name}"
            step()
    if progress.kernels:
        _say(f"Compiled in {time.monotonic() - started:.0f} s.")
    return progress.kernels > 0


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    with suppress(AttributeError, OSError):  # Windows has no nice
        os.nice(5)
    with suppress(KeyboardInterrupt):  # the server's Ctrl-C reaches this process too
        warm()
