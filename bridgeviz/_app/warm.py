"""Compile every kernel into Numba's cache, by computing each kind of view once."""

import os
from contextlib import suppress
from dataclasses import replace

from bridgeviz._app.dashboard import APP
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.law import condition
from bridgeviz._processes import Brownian
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.page import answer

_KINDS = [
    {"process": "ou"},
    {"view": "rectify"},
    {"view": "time", "show_exact": True, "show_epsilon": True},
    {"view": "time", "process": "ou", "ends": "open", "show_exact": True},
    {"ends": "open", "method": "reflection", "free": True},
    {"ends": "open", "extent": "short"},
    {"view": "time", "extent": "free"},
    {"given": "both", "ends": "open"},
    {"given": "none"},
    {"view": "data"},
    {"view": "data", "source": "co2"},
    {},
]


def warm() -> None:
    for kind in _KINDS:
        answer(APP, "view", replace(Scenario(runs=50), **kind), Job())  # type: ignore[arg-type]
    condition(Brownian(), start=0).sample(1).minimum  # noqa: B018


if __name__ == "__main__":
    with suppress(AttributeError, OSError):
        os.nice(5)
    warm()
