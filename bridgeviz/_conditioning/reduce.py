"""The door: σ, the horizon, the logarithm and minima are dealt with here, and nowhere below."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bridgeviz._checks import Array, UnsupportedError, positive, real
from bridgeviz._laws.problem import FAR, NEAR, Frame, Problem
from bridgeviz._processes import Diffusion, GeometricBrownian, OrnsteinUhlenbeck, Process

Extremum = float | tuple[float, float] | None

FARTHEST = 1e6  # in σ√T; beyond it, log-densities lose too many digits
WIDTHS = 1e-4, 1e4  # likewise, for the distance between two extrema


@dataclass(frozen=True)
class Given:
    """The checked arguments of `condition`."""

    process: Process
    start: float
    end: float | None
    maximum: Extremum
    minimum: Extremum
    horizon: float

    @property
    def names(self) -> tuple[str, str]:
        """The extrema at the near and the far wall."""
        flipped = self.maximum is None and self.minimum is not None
        return ("minimum", "maximum") if flipped else ("maximum", "minimum")

    @property
    def ends(self) -> dict[str, float]:
        return {"start": self.start} | ({} if self.end is None else {"end": self.end})

    def span(self, name: str) -> tuple[float, float]:
        """The range in which an extremum lies, given the ends too."""
        value = getattr(self, name)
        bottom = 0.0 if isinstance(self.process, GeometricBrownian) else -math.inf
        low, high = (value, value) if isinstance(value, float) else value or (bottom, math.inf)
        if name == "maximum":
            return max(low, *self.ends.values()), high
        return max(low, bottom), min(high, *self.ends.values())


def check(process: Any, start: Any, end: Any, maximum: Any, minimum: Any, horizon: Any) -> Given:
    if not isinstance(process, Process):
        raise TypeError(
            f"process={process!r}: must be an instance of Brownian, GeometricBrownian, "
            "OrnsteinUhlenbeck or Diffusion"
        )
    given = Given(
        process,
        real("start", start),
        None if end is None else real("end", end),
        _extremum("maximum", maximum),
        _extremum("minimum", minimum),
        positive("horizon", horizon),
    )
    for name in ("start", "end", "maximum", "minimum"):
        value = getattr(given, name)
        if isinstance(process, GeometricBrownian) and isinstance(value, float) and value <= 0:
            raise ValueError(f"{name}={value}: must be above 0 for a geometric process")
    for name, sign, rule in (("maximum", 1, "at least"), ("minimum", -1, "at most")):
        value = getattr(given, name)
        for label, known in given.ends.items():
            if isinstance(value, float) and sign * (value - known) < 0:
                raise ValueError(f"{name}={value}: must be {rule} the {label}, {known}")
        low, high = given.span(name)
        if isinstance(value, tuple) and low >= high:
            ends = " and ".join(f"the {label} {known}" for label, known in given.ends.items())
            raise ValueError(f"{name}={value}: cannot happen with {ends}; its chance is 0")
    if given.maximum is not None and given.minimum is not None:
        if isinstance(given.maximum, tuple) or isinstance(given.minimum, tuple):
            raise UnsupportedError(
                f"maximum={given.maximum} with minimum={given.minimum}: a range is supported for "
                "one extremum alone; give two numbers, or drop one extremum"
            )
        if given.maximum == given.minimum:
            raise ValueError(f"maximum={given.maximum}: must be above the minimum, {given.minimum}")
    return given


def _extremum(name: str, value: Any) -> Extremum:
    if not isinstance(value, tuple | list) and np.ndim(value) == 0:
        return None if value is None else real(name, value)
    if len(value) != 2:
        raise ValueError(f"{name}={value!r}: must be a number or a range (low, high)")
    low, high = (real(name, bound, infinite=True) for bound in value)
    if low >= high:
        raise ValueError(f"{name}=({low}, {high}): low must be below high")
    return low, high


def reduce(given: Given) -> tuple[Problem, Frame]:
    process, (name, far_name) = given.process, given.names
    wall, far = getattr(given, name), getattr(given, far_name)
    unit = process.sigma * math.sqrt(given.horizon)
    if not 1e-150 < unit < 1e150:
        raise ValueError(f"sigma={process.sigma}: sigma·√horizon must lie within 1e-150 and 1e150")
    frame = Frame(
        wall if isinstance(wall, float) else given.start,
        -unit if name == "maximum" else unit,
        isinstance(process, GeometricBrownian),
    )

    def inward(x: float) -> float:
        return float(frame.inward(np.array([x]))[0]) + 0.0

    problem = Problem(inward(given.start), None if given.end is None else inward(given.end))
    problem = _with_drift(problem, given, frame)
    distances = {
        f"the way from {label}={x} to {frame.origin}": inward(x) for label, x in given.ends.items()
    }
    if isinstance(wall, tuple):
        if not problem.brownian:
            raise UnsupportedError(
                f"{name}={wall}: a range is supported for Brownian and GeometricBrownian, "
                f"not {type(process).__name__}; give a number"
            )
        low, high = sorted(-inward(bound) for bound in given.span(name))
        if not high - low > 1e-9 * (1 + low + abs(problem.drift)):
            raise ValueError(f"{name}={wall}: this range is too narrow to resolve; give a number")
        problem = replace(problem, heights=(low + 0.0, high))
        distances[f"{name}={wall}"] = low
    elif far is not None:
        problem = replace(problem, walls=NEAR | FAR, width=inward(far))
        if not WIDTHS[0] <= problem.width <= WIDTHS[1]:
            raise ValueError(
                f"maximum={wall} and minimum={far} lie {problem.width:.3g} sigma·√horizon apart: "
                f"that must be between {WIDTHS[0]:g} and {WIDTHS[1]:g}"
            )
    elif wall is not None:
        problem = replace(problem, walls=NEAR)
    reach = abs(problem.start) + abs(problem.end or 0) + abs(problem.drift) + 10
    if problem.walls == NEAR and problem.rate * reach * reach < 1e-7:
        problem = replace(problem, rate=0.0)  # no chance moves by more than that
    distances[f"the drift of {process}"] = problem.drift
    limit = 1e100 if wall is None and problem.field is None else FARTHEST
    for label, distance in distances.items():
        if not abs(distance) <= limit:
            raise ValueError(
                f"{label} spans {abs(distance):.3g} times sigma·√horizon, and the numerics hold "
                f"{limit:g}: raise sigma, or bring the values closer"
            )
    return problem, frame


def _with_drift(problem: Problem, given: Given, frame: Frame) -> Problem:
    process, pace = given.process, given.horizon / frame.scale
    if isinstance(process, Diffusion):
        return replace(problem, field=_Field(process, frame, pace))
    if isinstance(process, OrnsteinUhlenbeck):
        rate = process.kappa * given.horizon
        if rate > 1e100:
            raise ValueError(f"kappa={process.kappa}: kappa·horizon must be below 1e100")
        return replace(problem, drift=process.kappa * (process.mu - frame.origin) * pace, rate=rate)
    if given.end is not None:
        return problem  # a Brownian bridge does not depend on its drift
    drift = process.log_drift if isinstance(process, GeometricBrownian) else process.drift
    return replace(problem, drift=drift * pace)


@dataclass(frozen=True)
class _Field:
    """The user's drift function, in the unit coordinate."""

    process: Diffusion
    frame: Frame
    pace: float

    def __call__(self, r: Array, check: bool) -> Array:
        x = self.frame.outward(r)
        try:
            with np.errstate(all="ignore"):
                found = np.asarray(self.process.drift(x.copy()))
                drift = (
                    np.broadcast_to(found.astype(float, casting="same_kind"), x.shape) * self.pace
                )
        except Exception as error:
            if not check:
                return np.full_like(x, np.nan)
            raise ValueError(
                f"drift failed on values from {x.min():.6g} to {x.max():.6g} ({error!r}): it must "
                "take a NumPy array and return a real array of the same shape"
            ) from error
        bad = np.flatnonzero(~(np.abs(drift) < 1e50))
        if check and len(bad):
            raise ValueError(
                f"drift returned {drift[bad[0]] / self.pace:.6g} at x={x[bad[0]]:.6g}: it must be "
                "finite and smooth, and must not explode, wherever a path could go"
            )
        return drift
