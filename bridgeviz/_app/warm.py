"""Compile every kernel into Numba's cache, by making each kind of public call once."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress

import bridgeviz as bv
from bridgeviz._app.compiling import note_all_compiled, reported
from bridgeviz._conditioning.given import Extremum
from bridgeviz._processes import Process

_BROWNIAN = bv.Brownian()
_OU = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)


def _laws(process: Process, maximum: Extremum = None, minimum: Extremum = None) -> list[bv.Law]:
    """A bridge and an open path."""
    return [
        bv.condition(process, start=3, end=end, maximum=maximum, minimum=minimum, horizon=2)
        for end in (4, None)
    ]


def _draw(laws: list[bv.Law]) -> None:
    """Paths over their bands, beside a density, and the time of their maximum."""
    for law in laws:
        paths = law.sample(2, steps=4, seed=0)
        bv.plot.paths(paths, at=1)
        bv.plot.argmax(paths)


def _other_methods() -> None:
    for law in _laws(_BROWNIAN, maximum=5):
        for epsilon in (0.2, None):
            law.sample(2, steps=4, method=bv.Bayesian(epsilon=epsilon)).rectified()
    bv.condition(_BROWNIAN, start=3, maximum=5).sample(2, method="reflection")


def _diffusions() -> None:
    for law in _laws(_OU, maximum=5):
        _draw([law])
        law.sample(2, steps=4, method=bv.Bayesian())


def _ranges() -> None:
    _draw(_laws(_BROWNIAN) + _laws(_BROWNIAN, 5, 2) + _laws(_BROWNIAN, (4.5, 5), (1, 2)))
    bv.condition(_OU, start=3, through={0.5: 4}, maximum=(4.5, 5)).sample(2, steps=4).plot()


def _exits() -> None:
    for law in _laws(_BROWNIAN, maximum=5) + _laws(_OU):
        paths = law.sample(2, steps=4, seed=0)
        paths.highs.max()
        paths.drawdown()
        paths.at([0.123])
        paths.exit(2.5, 4.5)
        law.exit(2.5, 4.5).time.cdf(1)
    _OU.exit(3, 2.5, 4.5).time.pdf(1)
    slanted = bv.condition(_BROWNIAN, start=3, below=bv.Curve({0: 5, 1: 4}))
    slanted.sample(2, steps=4, seed=0).highs.max()


def _imputing() -> None:
    bars = bv.example_table("ibm")[:2]
    for process in (None, bv.OrnsteinUhlenbeck(sigma=2, kappa=0.1, mu=bars["close"].mean())):
        filled = bv.impute(bars, process, steps=4, paths=2)
        filled.to_bars()
        filled.exit(bars["open"] - 0.01, bars["open"] + 0.01)


# In the order in which a new visitor is likely to need them.
STEPS: dict[str, Callable[[], None]] = {
    "one extremum": lambda: _draw(_laws(_BROWNIAN, maximum=5)),
    "Method 2 and reflection": _other_methods,
    "Ornstein-Uhlenbeck and other diffusions": _diffusions,
    "free paths, both extrema and ranges": _ranges,
    "highs, lows and exits": _exits,
    "imputing": _imputing,
}


def warm() -> bool:
    """Compile what is not cached yet, with progress on stderr. Returns whether there was any."""
    with reported("Compiling the samplers. That happens once, and takes about a minute.") as report:
        for number, (name, step) in enumerate(STEPS.items(), start=1):
            report.step = f"Step {number} of {len(STEPS)}: {name}"
            step()
    note_all_compiled()
    return report.began


def die_on_signals() -> None:
    """LLVM garbles an exception raised inside it, and a cached file is whole or absent anyway."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)


if __name__ == "__main__":
    die_on_signals()  # the server's Ctrl-C reaches this process too
    with suppress(AttributeError, OSError):  # Windows has no nice
        os.nice(5)
    warm()
