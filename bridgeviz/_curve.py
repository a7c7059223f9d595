"""A number that varies with time."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bridgeviz._checks import Array, evaluated, real


@dataclass(frozen=True, init=False, repr=False)
class Curve:
    """A function of time, as a process's parameter or as a level.

    >>> import bridgeviz as bv
    >>> bv.Curve({0: 1.5, 2: 0.5})([1, 3]).tolist()
    [1.0, 0.5]
    >>> bv.Curve({0: 0.2, 0.4: 0.6}, steps=True)(0.4)
    0.6
    >>> bv.Curve(lambda t: t * t)(3)
    9.0

    points: a dict, a Series or pairs, by time or by date. The curve is straight between them, and
        level beyond them. Or a smooth NumPy function of time.
    steps: each value holds from its time on. It may then be infinite, which lifts a level.
    """

    steps: bool
    function: Callable[[Array], Any] | None
    _pairs: tuple[tuple[Any, float], ...]

    def __init__(self, points: Any, steps: bool = False) -> None:
        function = points if callable(points) else None
        if function is not None and steps:
            raise ValueError("steps=True is for a curve of points; a function must be smooth")
        pairs = _checked(points, bool(steps)) if function is None else ()
        vars(self).update(steps=bool(steps), function=function, _pairs=pairs)

    @property
    def points(self) -> dict[Any, float]:
        """Empty for a function."""
        return dict(self._pairs)

    def __repr__(self) -> str:
        shown = self.points if self.function is None else self.function
        return f"Curve({shown}{', steps=True' * self.steps})"

    def __call__(self, t: ArrayLike) -> Any:
        found = self._at(np.asarray(t, float))
        return found if found.ndim else float(found)

    def _at(self, t: Array, name: str = "a Curve's function", before: bool = False) -> Array:
        """With `before`, a jump at t has not happened yet."""
        if self.function is not None:
            return evaluated(name, self.function, t=t)
        times, values = self._corners(), np.array([value for _, value in self._pairs])
        if not self.steps:
            return np.asarray(np.interp(t, times, values))
        return np.asarray(values[np.searchsorted(times[1:], t, "left" if before else "right")])

    def _corners(self) -> Array:
        """The times at which it bends or jumps."""
        if self._dated:
            raise ValueError(f"{self} is given by dates, so its law needs dates=")
        return np.array([t for t, _ in self._pairs])

    @property
    def _dated(self) -> bool:
        return any(not isinstance(t, float) for t, _ in self._pairs)

    def _timed(self, time_of: Callable[[Any], float]) -> "Curve":
        """The same curve, with times for its dates."""
        if not self._dated:
            return self
        pairs = [(t if isinstance(t, float) else time_of(t), x) for t, x in self._pairs]
        return Curve(pairs, self.steps)


def _checked(points: Any, steps: bool) -> tuple[tuple[Any, float], ...]:
    try:
        given = [(t, x) for t, x in (points.items() if hasattr(points, "items") else points)]
    except (TypeError, ValueError):
        raise TypeError(
            f"Curve({points!r}): give points, as {{0: 1.5, 2: 0.4}}, or a function of time"
        ) from None
    if not given:
        raise ValueError("a Curve needs at least one point")
    pairs = [
        (
            real("a Curve's time", t) if isinstance(t, numbers.Real) else t,
            real(f"a Curve's value at {t}", x, infinite=True),
        )
        for t, x in given
    ]
    if not steps and any(np.isinf(x) for _, x in pairs):
        raise ValueError("a Curve can be infinite only with steps=True")
    if all(isinstance(t, float) for t, _ in pairs):
        pairs = sorted(set(pairs))
        for (earlier, x), (t, y) in pairwise(pairs):
            if t == earlier:
                raise ValueError(f"a Curve has both {x} and {y} at time {t}")
    return tuple(pairs)


Varying = float | Curve


def at(value: Varying, t: Array, name: str = "a Curve's function", before: bool = False) -> Array:
    """A number or a curve, at these times."""
    return value._at(t, name, before) if isinstance(value, Curve) else np.full(np.shape(t), value)
