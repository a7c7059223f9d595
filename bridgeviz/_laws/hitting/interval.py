"""Leaving an interval with no horizon, for dY = A(Y) dt + dW from 0, with any drift A.

With S′ = exp(−2∫A), and S(a, b) its integral from a to b, a path leaves (low, high) at the top with
the chance u₀(0), where u₀(y) = S(low, y)/S(low, high). The moments uₙ = E[Tⁿ; top] follow from
Green's function:

    uₙ(y) = 2n ∫ S(low, min(x, y))·S(max(x, y), high) / S(low, high) · uₙ₋₁(x)/S′(x) dx.

The time's Laplace transform is u(0)/u(high), where ½u″ + Au′ = su and u(low) = 0. That has a closed
form on cells of constant drift. Two sizes of cell together cancel the error of second order.
The lower side is the upper one of −Y. An infinite side ends where it no longer matters.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import logsumexp

from bridgeviz._checks import Array, TooExtremeError
from bridgeviz._laws.exit import NO_WAY, Exit, Way
from bridgeviz._laws.hitting.fourier import Inverted

Drift = Callable[[Array], Array]

_ROOTS, _WEIGHTS = legendre.leggauss(8)
_PRIMITIVE = legendre.legint(np.linalg.inv(legendre.legvander(_ROOTS, 7)), lbnd=-1)
_PARTIAL = legendre.legvander(_ROOTS, 8) @ _PRIMITIVE  # from values to integrals up to each node
_HALF = legendre.legval(0.0, _PRIMITIVE)  # and up to the middle
_BATCH, _MOST_CELLS = 8, 20_000
_HOPELESS = 1400.0  # a hill or a fall of this height, in log S′, is beyond floating point


class Cells(NamedTuple):
    widths: Array
    drifts: Array  # at the eight nodes of each

    def mirrored(self) -> "Cells":
        return Cells(self.widths[::-1], -self.drifts[::-1, ::-1])

    def heights(self) -> Array:
        """log S′ at the end of each."""
        return -np.cumsum(self.drifts @ _WEIGHTS * self.widths)


def leave(drift: Drift, low: float, high: float) -> Exit:
    if math.isinf(low) and math.isinf(high):
        return Exit(NO_WAY, NO_WAY)
    outward, lengths = (lambda y: -drift(-y), drift), (-low, high)
    sides, reached, ceiling = {}, {}, _HOPELESS
    for side in np.argsort(lengths):
        top = ceiling if math.isinf(lengths[side]) else _HOPELESS
        sides[side], reached[side] = _march(outward[side], lengths[side], min(lengths), top)
        ceiling = max(sides[side].heights().max(), 0) + 70 + max(0, -math.log(min(lengths)))
    ways = [
        _way(sides[1 - side].mirrored(), sides[side], math.isinf(lengths[1 - side]))
        if reached[side]
        else NO_WAY
        for side in (0, 1)
    ]
    if not any(reached.values()):
        raise TooExtremeError("the levels lie so far against the drift that no path leaves in time")
    return Exit(*ways)


def _march(drift: Drift, length: float, scale: float, ceiling: float) -> tuple[Cells, bool]:
    """Cells from 0 outwards, on which the drift is nearly constant; and whether they got there."""
    batches: list[Cells] = []
    at, height, width = 0.0, 0.0, (scale if math.isinf(length) else length) / _BATCH
    for turn in range(_MOST_CELLS // _BATCH):
        if turn == _MOST_CELLS // _BATCH - 100 and math.isinf(length) and _averages_out(batches):
            drift = np.zeros_like  # so far out, only the chance to come back matters
        last = at + width * _BATCH >= length * (1 - 1e-12)
        width = (length - at) / _BATCH if last else width
        nodes = at + width * (np.arange(_BATCH)[:, None] + (_ROOTS + 1) / 2)
        drifts = drift(nodes.ravel()).reshape(nodes.shape)
        strain = width * max(
            np.abs(drifts).max(), math.sqrt(np.ptp(drifts, axis=1).max() / width / 0.02)
        )
        if strain <= 1:
            batches.append(Cells(np.full(_BATCH, width), drifts))
            at, height = at + width * _BATCH, height + batches[-1].heights()[-1]
            gone = math.isinf(length) and (height < -_HOPELESS / 2 or at > 1e13 * max(scale, 1e-6))
            if last or gone or height > ceiling:
                return Cells(*map(np.concatenate, zip(*batches, strict=True))), last
        width *= min(max(0.85 / (strain + 1e-9), 0.1), 2)
    raise TooExtremeError("the drift is too strong or too rough on the way to the levels")


def _averages_out(batches: list[Cells]) -> bool:
    """Whether the drift only ripples about 0, as sin x does."""
    widths, drifts = map(np.concatenate, zip(*batches, strict=True))
    window = np.sin(np.pi * (np.cumsum(widths) - widths / 2) / widths.sum()) ** 4 * widths
    return abs(window @ (drifts @ _WEIGHTS) / window.sum()) < 1e-3 / widths.sum()


def _way(behind: Cells, ahead: Cells, endless: bool) -> Way:
    """Leaving at the end of `ahead`. The start lies between the two."""
    start = len(behind.widths)  # a cell of no width stands for it
    widths = np.concatenate([behind.widths, [0], ahead.widths])
    cells = Cells(widths, np.vstack([behind.drifts, np.zeros(8), ahead.drifts]))
    steepness = (
        np.append(0, cells.heights()[:-1])[:, None] - cells.drifts @ _PARTIAL.T * widths[:, None]
    )
    below, above = _integrals(steepness, widths)
    whole = np.logaddexp(below[start, 0], above[start, 0])
    moments = [below - whole]
    for order in (1, 2):
        source = moments[-1] - steepness
        lower, upper = _integrals(source + below, widths)[0], _integrals(source + above, widths)[1]
        moments.append(np.logaddexp(above + lower, below + upper) + math.log(2 * order) - whole)
        if endless and lower[_BATCH, 0] > lower[start, 0] - 7:  # the integral has not converged
            moments[-1] = np.full_like(source, 1e9)
    log_chance, log_mean, log_square = (moment[start, 0] for moment in moments)
    if 600 < log_mean - log_chance < 1e8:
        raise TooExtremeError("the levels lie so far against the drift that no path leaves in time")
    mean = math.exp(log_mean - log_chance) if log_mean < 1e8 else math.inf
    spread = log_square + log_chance - 2 * log_mean
    std = mean * math.sqrt(max(math.expm1(min(spread, 700)), 0)) if log_square < 1e8 else math.inf
    at_zero = _log_transform(behind, ahead, 0.0, np.array([1e-300 + 0j]))[0].real
    return math.exp(log_chance), Inverted(
        partial(_log_transform, behind, ahead, at_zero), mean, std
    )


def _integrals(logs: Array, widths: Array) -> tuple[Array, Array]:
    """The logs of the integrals from the first edge to each node, and from each to the last."""

    def onward(logs: Array, widths: Array) -> Array:
        top = logs.max(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            scale = top + np.log(widths[:, None] / 2)
            totals = logsumexp(logs - top, b=_WEIGHTS, axis=1) + scale[:, 0]
            parts = np.log(np.maximum(np.exp(logs - top) @ _PARTIAL.T, 1e-30)) + scale
        return np.logaddexp(
            np.append(-np.inf, np.logaddexp.accumulate(totals)[:-1])[:, None], parts
        )

    return onward(logs, widths), onward(logs[::-1, ::-1], widths[::-1])[::-1, ::-1]


def _log_transform(behind: Cells, ahead: Cells, at_zero: float, s: Array) -> Array:
    """Given that the path leaves at the end of `ahead`."""
    # No path goes further back than this, and returns within the times that these s tell of.
    near = np.cumsum(behind.widths[::-1])[::-1] - behind.widths < 30 / math.sqrt(s.real.min())
    behind = Cells(behind.widths[near], behind.drifts[near])
    widths, drifts = (
        np.append(behind.widths, ahead.widths),
        np.vstack([behind.drifts, ahead.drifts]),
    )
    start = len(behind.widths)
    means, first_halves = drifts @ _WEIGHTS / 2, drifts @ _HALF
    halves = np.column_stack([first_halves, 2 * means - first_halves]).ravel()
    coarse = _log_growth(widths, means, start, s)
    fine = _log_growth(np.repeat(widths / 2, 2), halves, 2 * start, s)
    return (coarse - 4 * fine) / 3 - at_zero


def _log_growth(widths: Array, drifts: Array, start: int, s: Array) -> Array:
    """log u(high) − log u(0). On a cell, u is a sum of exp(rise·y) and exp(−fall·y)."""
    value, slope, total = 0.0, np.ones_like(s), np.zeros_like(s)
    for k, (width, drift) in enumerate(zip(widths.tolist(), drifts.tolist(), strict=True)):
        root = np.sqrt(drift * drift + 2 * s)
        large = root + abs(drift)
        rise, fall = (2 * s / large, large) if drift > 0 else (large, 2 * s / large)
        lost = np.expm1(-2 * width * root)
        spread = lost / (-2 * root)
        grown = value * (1 + lost + fall * spread) + slope * spread
        slope = (slope * (1 + lost + rise * spread) + value * 2 * s * spread) / grown
        value = 1.0
        if k >= start:
            total += rise * width + np.log(grown)
    return total
