"""First-passage times. `brownian` and `ornstein_uhlenbeck` pick the law for plain numbers."""

import math

from bridgeviz._checks import UnsupportedError
from bridgeviz._laws.distribution import Atom, Distribution
from bridgeviz._laws.hitting.closed_form import InverseGaussian
from bridgeviz._laws.hitting.lipton_kaushansky import LiptonKaushansky
from bridgeviz._laws.hitting.ou_inversion import invert
from bridgeviz._laws.mixture import Chance, Mixture

_SIZES = 1e-150, 1e150  # within these, a square is a float
_REVERTING = 1e-200, 1e7  # the range over which docs/hitting-times.md gives the inversion's error


def check_method(method: str, *, mean_reverting: bool) -> None:
    if not isinstance(method, str) or method not in ("auto", "volterra", "abel"):
        error = ValueError if isinstance(method, str) else TypeError
        raise error(f"method={method!r}: must be 'auto', 'volterra' or 'abel'")
    if method != "auto" and not mean_reverting:
        raise UnsupportedError(f"method={method!r}: is for OrnsteinUhlenbeck only; use 'auto'")


def brownian(rise: float, sigma: float, drift: float) -> Distribution:
    """The time that dX = drift dt + sigma dW takes to move by `rise`, of either sign."""
    chance, law = brownian_arrival(rise, sigma, drift)
    return law if chance.log == 0 else Mixture([(chance, law)])


def brownian_arrival(rise: float, sigma: float, drift: float) -> tuple[Chance, Distribution]:
    """The chance of ever moving by `rise`. The paths that do so have the drift towards it."""
    if rise == 0:
        return Chance(0.0), Atom(0.0)
    distance, speed = abs(rise) / sigma, math.copysign(1, rise) * drift / sigma
    _check_size("distance from start to level over sigma", distance, *_SIZES)
    _check_size("size of the drift over sigma", abs(speed), 0, _SIZES[1])
    return Chance(2 * distance * min(speed, 0)), InverseGaussian(distance, abs(speed))


def ornstein_uhlenbeck(
    rise: float, sigma: float, kappa: float, mu: float, method: str
) -> Distribution:
    """From 0. It is dX = −X dt + dW falling by `distance` to b, in units of time 1/kappa."""
    if rise == 0:
        return Atom(0.0)
    scale = math.copysign(math.sqrt(kappa) / sigma, -rise)
    b, distance = (rise - mu) * scale, -rise * scale
    _check_size("value of |start − level|·√kappa/sigma", distance, *_REVERTING)
    _check_size("value of |level − mu|·√kappa/sigma", abs(b), 0, _REVERTING[1])
    exact = invert(b, distance, kappa)
    return exact if method == "auto" else LiptonKaushansky(b, distance, kappa, method, exact)


def _check_size(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise UnsupportedError(f"the {name} is {value:g}: must be between {least:g} and {most:g}")
