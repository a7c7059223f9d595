"""Random paths that start here, end there and peak exactly at M.

The names in `__all__` are the whole public interface. Modules that begin with an underscore are
private.
"""

import importlib as _importlib
import typing as _typing

from bridgeviz._checks import AccuracyWarning, ConflictError, TooExtremeError, UnsupportedError
from bridgeviz._curve import Curve
from bridgeviz._laws.distribution import Distribution
from bridgeviz._laws.exit import Exit
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck

if _typing.TYPE_CHECKING:
    from bridgeviz import pages, plot
    from bridgeviz._app.dashboard import dashboard
    from bridgeviz._app.samples import example_table
    from bridgeviz._conditioning.export import Export
    from bridgeviz._conditioning.law import Law, condition
    from bridgeviz._conditioning.methods import Bayesian
    from bridgeviz._conditioning.paths import Paths
    from bridgeviz._imputing.fit import fit
    from bridgeviz._imputing.forecast import Forecast
    from bridgeviz._imputing.impute import impute
    from bridgeviz._imputing.imputed import Imputed
    from bridgeviz._reading.read import DataWarning, ReadError, read_series
    from bridgeviz._widgets.live import LivePlot

__version__ = "0.3.0"

__all__ = [
    "AccuracyWarning",
    "Bayesian",
    "Brownian",
    "ConflictError",
    "Curve",
    "DataWarning",
    "Diffusion",
    "Distribution",
    "Exit",
    "Export",
    "Forecast",
    "GeometricBrownian",
    "Imputed",
    "Law",
    "LivePlot",
    "OrnsteinUhlenbeck",
    "Paths",
    "ReadError",
    "TooExtremeError",
    "UnsupportedError",
    "condition",
    "dashboard",
    "example_table",
    "fit",
    "impute",
    "pages",
    "plot",
    "read_series",
]

# These need Numba, pandas or widgets, so they load on first use.
_LAZY = {
    "_app.dashboard": ["dashboard"],
    "_app.samples": ["example_table"],
    "_conditioning.export": ["Export"],
    "_conditioning.law": ["Law", "condition"],
    "_conditioning.methods": ["Bayesian"],
    "_conditioning.paths": ["Paths"],
    "_imputing.fit": ["fit"],
    "_imputing.forecast": ["Forecast"],
    "_imputing.impute": ["impute"],
    "_imputing.imputed": ["Imputed"],
    "_reading.read": ["DataWarning", "ReadError", "read_series"],
    "_widgets.live": ["LivePlot"],
}


def __getattr__(name: str) -> _typing.Any:
    if name in ("pages", "plot"):
        return _importlib.import_module(f"bridgeviz.{name}")
    for module, names in _LAZY.items():
        if name in names:
            return getattr(_importlib.import_module(f"bridgeviz.{module}"), name)
    raise AttributeError(f"module 'bridgeviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
