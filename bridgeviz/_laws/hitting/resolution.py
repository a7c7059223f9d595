"""Split a span into cells that resolve a drift.

A cell is split until the drift is nearly constant on it, and until the polynomial through its nodes
foretells the drift at its two ends and at thousands of probes that owe nothing to the cells. So a
jump, a kink or a bump is found wherever it lies. Distances run outwards from the start.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from bridgeviz._checks import Array, Indices, Mask

Drift = Callable[[Array], Array]

ROOTS, WEIGHTS = legendre.leggauss(8)
NODES = (1 + ROOTS) / 2
_SAMPLES = np.concatenate([[1e-9], NODES, [1 - 1e-9]])  # a jump on an edge does no harm
_TO_POWERS = np.linalg.inv(np.vander(ROOTS)).T
_TO_ENDS = _TO_POWERS @ np.vander(2 * _SAMPLES[[0, -1]] - 1, 8).T
_PROBES = (np.arange(2**14) + 0.381966) / 2**14  # the golden section keeps them off round numbers

BEND = 0.02  # the drift's range on a cell, times its width; the error goes with its square
_MISFIT = 1e-8  # of a polynomial, times its cell's width: an error in the drift's integral
_NARROWEST = 1e-12  # of a cell, as a share of its distance
_SLIGHT = 1e-5  # the integral over such a cell may be this uncertain; a true pole's is not

# Why cells end early; {x} stands for the place.
ROUGH = "the drift is too rough to follow beyond x={x}"
NOT_FINITE = "drift returned nan or an infinite value just beyond x={x}"
POLE = "the drift has a pole at x={x}"
# Set by trial, with the sweep of test_drifts.py.
_BLURRED = 1e-7  # in a cell so narrow, the rounding of the place itself shows in the drift
_NOISE, _BLURRED_NOISE = 1e-4, 0.02  # the misfit allowed, as a share of the drift's range
_SPARE, _MOST_PIECES = 1.1, 16  # a few pieces more than a cell seems to need save another round


def sample(drift: Drift, lows: Array, widths: Array, shares: Array) -> Array:
    """With a row for each cell. What is not a usable number becomes NaN."""
    y = lows[:, None] + widths[:, None] * shares
    values = drift(y.ravel()).reshape(y.shape) if y.size else y
    return np.where(np.abs(values) < 1e50, values, np.nan)


def resolve(
    drift: Drift, low: float, high: float, level: float, room: int
) -> tuple[Array, Array, str]:
    """The edges and mean drifts of at most `room` cells, up to `high` or to the first fault."""

    def spaced(shares: Array) -> Array:
        return low * (high / low) ** shares if low else high * shares

    probes, edges = spaced(_PROBES), np.array([low, *spaced(np.arange(1, 4) / 4), high])
    at_probes = sample(drift, probes, probes, np.zeros(1))[:, 0]
    values, fault = sample(drift, edges[:-1], np.diff(edges), _SAMPLES), ""
    while True:
        widths = np.diff(edges)
        pieces, allowed, faulty = _judge(edges, values, level, 0.0 if low else high / 1e3)
        crowded = np.cumsum(pieces) > room
        if faulty.any() or crowded.any():
            k = int(np.argmax(faulty | crowded))
            fault = ROUGH if crowded[k] else NOT_FINITE if np.isnan(values[k]).any() else POLE
            edges, values = edges[: k + 1], values[:k]
            continue
        cell = np.repeat(np.arange(len(pieces)), pieces)
        part = (np.arange(len(cell)) - (np.cumsum(pieces) - pieces)[cell]) / pieces[cell]
        cuts = (edges[cell] + widths[cell] * part)[part > 0]
        if not len(cuts):
            cuts = _surprises(edges, values[:, 1:-1], allowed, probes, at_probes)
        if not len(cuts):
            return edges, values[:, 1:-1] @ WEIGHTS / 2, fault
        finer = np.union1d(edges, cuts)
        parent = np.searchsorted(edges, finer[:-1], "right") - 1
        new, values, edges = np.diff(finer) < widths[parent], values[parent], finer
        values[new] = sample(drift, edges[:-1][new], np.diff(edges)[new], _SAMPLES)


def _judge(edges: Array, values: Array, level: float, least: float) -> tuple[Indices, Array, Mask]:
    """For each cell: the pieces to make of it, the misfit allowed, and whether it is past help."""
    widths, distance = np.diff(edges), np.maximum(edges[1:], least)
    size, spread = np.abs(values).max(axis=1), np.ptp(values, axis=1)
    noise = spread * np.where(widths > _BLURRED * distance, _NOISE, _BLURRED_NOISE)
    allowed = _MISFIT * (1 / widths + size) + noise
    fits = np.abs(values[:, 1:-1] @ _TO_ENDS - values[:, [0, -1]]).max(axis=1) <= allowed
    # A strong drift is judged by its relative change. It has layers at the start and the level.
    bend = spread * widths / (BEND * np.maximum(1, np.abs(values).min(axis=1) * widths))
    clear = np.maximum(np.minimum(edges[:-1], level - edges[1:]), 100 * _NARROWEST * distance)
    layers = np.minimum(widths * size, widths / clear / 3) * (spread > 0)
    excess, narrow = np.maximum(np.sqrt(bend), layers), widths < _NARROWEST * distance
    failing = ~(fits & (excess <= 1)) & ~(narrow & (spread * widths < _SLIGHT))
    pieces = np.clip(np.ceil(_SPARE * np.fmax(excess, 0)), np.where(fits, 2, 6), _MOST_PIECES)
    faulty = failing & (narrow | np.isnan(values).all(axis=1))
    return np.where(failing, pieces, 1).astype(int), allowed, faulty


def _surprises(edges: Array, values: Array, allowed: Array, probes: Array, found: Array) -> Array:
    """For each cell whose polynomial misses the drift at some probe, the worst of those."""
    count = np.searchsorted(probes, edges[-1])
    probes, found = probes[:count], found[:count]
    cell = np.searchsorted(edges, probes, "right") - 1
    place = 2 * (probes - edges[cell]) / np.diff(edges)[cell] - 1
    foretold = np.zeros(count)
    for powers in (values @ _TO_POWERS).T:
        foretold = foretold * place + powers[cell]
    misses = np.fmin(np.abs(foretold - found) / allowed[cell], np.inf)
    missed = np.flatnonzero((misses > 1) & (place > -1))
    missed = missed[np.argsort(-misses[missed])]
    return probes[missed[np.unique(cell[missed], return_index=True)[1]]]
