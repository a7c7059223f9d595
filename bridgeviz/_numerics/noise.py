"""Counter-based noise: draw number c of a path is a pure function of the path's key and c.

That is why a path depends on neither threads nor chunks, and why it bends rather than jumps when a
parameter moves. The bits are SplitMix64's; normals come from the Box-Muller transform.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import inline, kernel, lean
from bridgeviz._numerics.special import horner, quick_log

Key = np.uint64
Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.float64(1).view(np.uint64)
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(5, -1, -1))  # to 1e-11 on ±π/4
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(6, -1, -1))


@inline
def _bits(key: Key, counter: int) -> Key:
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _unit(bits: Key) -> float:
    return np.uint64((bits >> np.uint64(12)) | _ONE).view(np.float64) - (1 - 2.0**-53)


@inline
def stream(key: Key, number: int) -> Key:
    """An independent key, one for each use that a path makes of noise."""
    return _bits(~key, number)


@inline
def uniform(key: Key, counter: int) -> float:
    """Uniform, strictly between 0 and 1."""
    return _unit(_bits(key, counter))


@inline
def exponential(key: Key, counter: int) -> float:
    return -quick_log(uniform(key, counter))


@inline
def _normal_pair(key: Key, counter: int) -> tuple[float, float]:
    bits = _bits(key, 2 * counter)
    half = math.pi / 2 * (_unit(bits) - 0.5)
    sine, cosine = half * horner(_SINE, half * half), horner(_COSINE, half * half)
    diameter = math.sqrt(8 * exponential(key, 2 * counter + 1))
    signed = diameter if bits & np.uint64(1) else -diameter
    return diameter * sine * cosine, signed * (0.5 - sine * sine)


@kernel
def normal(key: Key, counter: int) -> float:
    return _normal_pair(key, counter)[0]


@lean
def fill_normals(key: Key, out: Array) -> None:
    """Fill a flat array of even length."""
    for j in range(len(out) // 2):
        out[2 * j], out[2 * j + 1] = _normal_pair(key, j)


@kernel
def normal_buffer(count: int) -> Array:
    """Room for `count` normals, padded to whole vectors."""
    return np.empty((count + 15) // 16 * 16)


@kernel
def _keys(root: Key, numbers: NDArray[np.int64]) -> Keys:
    keys = np.empty(len(numbers), np.uint64)
    for i in range(len(numbers)):
        keys[i] = _bits(root, numbers[i])
    return keys


def path_keys(seed: int, numbers: NDArray[np.int64]) -> Keys:
    """The keys of a seed's paths with these numbers."""
    return _keys(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0], numbers)


@kernel
def uniforms(keys: Keys, number: int) -> Array:
    """One uniform a path, from the stream with this number."""
    out = np.empty(len(keys))
    for i in range(len(keys)):
        out[i] = uniform(stream(keys[i], number), 0)
    return out
