"""Counter-based noise: draw number c of a path is a pure function of the path's key and c.

That is why a path depends on neither threads nor chunks, and why it bends rather than jumps when a
parameter moves. The bits are SplitMix64's; normals come from the Box-Muller transform.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.special import ONE_BITS, horner, quick_log
from bridgeviz._numerics.vectors import use_widest_vectors

Key = np.uint64
Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(5, -1, -1))  # to 1e-11 on ±π/4
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(6, -1, -1))


@inline
def _bits(key: Key, counter: int) -> Key:
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def stream(key: Key, use: int) -> Key:
    """An independent key, one for each use that a path makes of noise."""
    return _bits(~key, use)


@inline
def uniform(key: Key, counter: int) -> float:
    """Uniform, strictly between 0 and 1."""
    bits = _bits(key, counter) >> np.uint64(12)
    return np.uint64(bits | ONE_BITS).view(np.float64) - (1 - 2.0**-53)


@inline
def exponential(key: Key, counter: int) -> float:
    return -quick_log(uniform(key, counter))


@inline
def _normal_pair(log: float, turn: float) -> tuple[float, float]:
    """From the log of one uniform, and another uniform."""
    half = (abs(turn - 0.5) - 0.25) * math.pi
    sine, cosine = half * horner(_SINE, half * half), horner(_COSINE, half * half)
    diameter = math.sqrt(-8 * log)
    return diameter * sine * cosine, math.copysign(diameter, turn - 0.5) * (0.5 - sine * sine)


@subroutine
def normal(key: Key, counter: int) -> float:
    first, _ = _normal_pair(-exponential(key, 2 * counter), uniform(key, 2 * counter + 1))
    return first


@subroutine
def fill_normals(key: Key, out: Array) -> None:
    """Pair j goes to place j of each half. Three short loops overlap better than one long one."""
    use_widest_vectors()
    first, second = out[: len(out) // 2], out[len(out) // 2 :]
    for j in range(len(first)):
        first[j], second[j] = uniform(key, 2 * j), uniform(key, 2 * j + 1)
    for j in range(len(first)):
        first[j] = quick_log(first[j])
    for j in range(len(first)):
        first[j], second[j] = _normal_pair(first[j], second[j])


@inline
def fill_exponentials(key: Key, out: Array) -> None:
    for j in range(len(out)):
        out[j] = uniform(key, j)
    for j in range(len(out)):
        out[j] = -quick_log(out[j])


def padded(count: int) -> int:
    """Room for `count` normals, in whole vectors."""
    return (count + 15) // 16 * 16


def path_keys(seed: int, numbers: Indices) -> Keys:
    """The keys of a seed's paths with these numbers."""
    keys = np.empty(len(numbers), np.uint64)
    _keys(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0], numbers, keys)
    return keys


@lean
def _keys(root: Key, numbers: Indices, out: Keys) -> None:
    for i in range(len(numbers)):
        out[i] = _bits(root, numbers[i])


def uniforms(keys: Keys, use: int, counter: int = 0) -> Array:
    """One uniform a path."""
    out = np.empty(len(keys))
    _uniforms(keys, use, counter, out)
    return out


@lean
def _uniforms(keys: Keys, use: int, counter: int, out: Array) -> None:
    for i in range(len(keys)):
        out[i] = uniform(stream(keys[i], use), counter)
