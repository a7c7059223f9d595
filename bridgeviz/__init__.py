"""Random paths that start here, end there and peak exactly at M.

The names below are the whole public interface; modules that begin with an underscore are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from bridgeviz._checks import AccuracyWarning, UnsupportedError
from bridgeviz._conditioning.law import Law, condition
from bridgeviz._conditioning.methods import Bayesian
from bridgeviz._conditioning.paths import Paths
from bridgeviz._laws.distribution import Distribution
from bridgeviz._processes import Brownian, Diffusion, GeometricBrownian, OrnsteinUhlenbeck

if _TYPE_CHECKING:
    from bridgeviz._app.dashboard import dashboard
    from bridgeviz._data.fit import fit
    from bridgeviz._data.impute import Imputed, impute
    from bridgeviz._data.read import DataWarning, ReadError, read_series

__version__ = "0.1.0"

# These need pandas or widgets, so they load on first use.
_LAZY = {
    "DataWarning": "_data.read",
    "Imputed": "_data.impute",
    "ReadError": "_data.read",
    "dashboard": "_app.dashboard",
    "fit": "_data.fit",
    "impute": "_data.impute",
    "read_series": "_data.read",
}

__all__ = [
    "AccuracyWarning",
    "Bayesian",
    "Brownian",
    "DataWarning",
    "Diffusion",
    "Distribution",
    "GeometricBrownian",
    "Imputed",
    "Law",
    "OrnsteinUhlenbeck",
    "Paths",
    "ReadError",
    "UnsupportedError",
    "condition",
    "dashboard",
    "fit",
    "impute",
    "read_series",
]


def __getattr__(name: str) -> _Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'bridgeviz' has no attribute {name!r}")
    return getattr(_import_module(f"bridgeviz.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
