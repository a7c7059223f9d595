"""A passage time from its Laplace transform F, by a Fourier series.

For times from T/2 to T, with s = γ + ikπ/2T and γ = 5/T,

    density(t) = (1/2T)·Re Σ F(s)·e^(st),    over k ≥ 0, the first term halved,

to within e^−20. The same sum of F(s)/s is the distribution function. A smooth cut-off makes it
converge quickly. It needs F only right of the imaginary axis, so it holds for any drift.
"""

from collections.abc import Callable

import numpy as np

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.hitting.passage import PassageTime

_FEWEST, _MOST = 128, 2**14  # terms
_PROBES = np.linspace(0.5, 1, 9)


class Inverted(PassageTime):
    """`log_transform` is that of a time that is finite for certain."""

    def __init__(self, log_transform: Callable[[Array], Array], mean: float, std: float) -> None:
        self._log_transform, self._mean, self._std = log_transform, mean, std
        self._terms: dict[int, Array] = {}  # F(s), for each T = 2^octave that was asked for

    def mean(self) -> float:
        return self._mean

    def std(self) -> float:
        return self._std

    def _density(self, t: Array) -> Array:
        return np.maximum(self._sum(t, integrated=False), 0)

    def _arrived(self, t: Array) -> Array:
        return self._sum(t, integrated=True)

    def _sum(self, t: Array, *, integrated: bool) -> Array:
        shares, octaves = np.frexp(np.clip(t, 1e-280, 1e280))
        self._prepare(
            [octave for octave in np.unique(octaves).tolist() if octave not in self._terms]
        )
        found = np.empty(len(t))
        for octave in np.unique(octaves).tolist():
            terms, some = self._terms[octave], octaves == octave
            found[some] = _series(terms, shares[some], integrated) / (
                1 if integrated else 2.0**octave
            )
        return found

    def _prepare(self, octaves: list[int]) -> None:
        count = _FEWEST
        while octaves:
            if count > _MOST:
                raise TooExtremeError("the drift is so strong that the time is all but certain")
            s = _points(count) / 2.0 ** np.array(octaves)[:, None]
            rows = np.exp(self._log_transform(s.ravel())).reshape(s.shape)
            for octave, terms in zip(octaves, rows, strict=True):
                fewer = _series(terms[: count * 3 // 4], _PROBES, True)
                if np.abs(_series(terms, _PROBES, True) - fewer).max() < 1e-6:
                    self._terms[octave] = terms
            octaves, count = [octave for octave in octaves if octave not in self._terms], 4 * count


def _points(count: int) -> Array:
    """s·T."""
    return 5 + 0.5j * np.pi * np.arange(count)


def _series(terms: Array, shares: Array, integrated: bool) -> Array:
    """At these shares of T."""
    s = _points(len(terms))
    weights = terms * np.exp(-36 * (np.arange(len(s)) / len(s)) ** 8) / (s if integrated else 1)
    weights[0] /= 2
    if len(shares) < 50:
        return (np.exp(np.outer(shares, s)) * weights).sum(axis=1).real / 2
    return np.exp(5 * shares) * np.polyval(weights[::-1], np.exp(0.5j * np.pi * shares)).real / 2
