"""Step weights times a layer: the sums of sweep.py, for numbers with exponents of their own."""

import math

import numpy as np

from bridgeviz._checks import Array, Indices
from bridgeviz._laws.lattice.mesh import Transitions
from bridgeviz._laws.lattice.step import StepWeights
from bridgeviz._numerics.blocks import Scaled, pack
from bridgeviz._numerics.jit import inline, lean, subroutine
from bridgeviz._numerics.panels import ORDER
from bridgeviz._numerics.special import power_of_two


@inline
def has_weight(weights: Array, panel: int) -> bool:
    """Whether a step has any weight on this panel of its window."""
    return weights[np.uint64(panel * ORDER)] + weights[np.uint64(panel * ORDER + ORDER - 1)] > 0


@inline
def top_exponent(
    weights: Array, width: int, transitions: Transitions, exponents: Array, states: int, state: int
) -> float:
    """The largest exponent among the panels that feed a state. `exponents` begins at the window."""
    top = -math.inf
    for k in range(len(transitions)):
        if transitions[k].target == state:
            for p in range(width):
                exponent = exponents[np.uint64(p * states + transitions[k].source)]
                top = exponent if exponent > top and has_weight(weights[k], p) else top
    return top


@inline
def relative(exponent: float, top: float) -> float:
    return power_of_two(exponent - top) if -900 < exponent - top <= 0 else 0.0


@subroutine
def _log_sum(
    step: StepWeights, i: int, transitions: Transitions, layers: Scaled, first: int,
    states: int, state: int,
) -> float:  # fmt: skip
    """Of point i's step weights times the panels from `first` on, in one state."""
    weights, width = step.weights[i], step.widths[i]
    values, exponents = layers.values[first * states :], layers.exponents[first * states :]
    top, total = top_exponent(weights, width, transitions, exponents, states, state), 0.0
    for k in range(len(transitions)):
        if transitions[k].target == state:
            for p in range(width):
                row, part = np.uint64(p * states + transitions[k].source), 0.0
                for j in range(ORDER):
                    part += weights[k, np.uint64(p * ORDER + j)] * values[row, j]
                total += part * relative(exponents[row], top)
    return step.logs[i] + top * math.log(2) + math.log(total)


@lean
def gather(
    step: StepWeights, transitions: Transitions, layers: Scaled, first: Indices, out: Array
) -> None:
    """The logs at any points, as [state, point]. `first` is where each one's window begins."""
    for i in range(len(first)):
        for state in range(len(out)):
            out[state, i] = _log_sum(step, i, transitions, layers, first[i], len(out), state)


@lean
def extend(
    step: StepWeights, transitions: Transitions, layers: Scaled, first: Indices,
    panel: int, logs: Array,
) -> None:  # fmt: skip
    """The same at the nodes of the next layers, which are stored from this panel on.

    `logs` is room for one panel, as [state, node].
    """
    states = len(logs)
    for p in range(len(first) // ORDER):
        for state in range(states):
            for j in range(ORDER):
                i = p * ORDER + j
                logs[state, j] = _log_sum(step, i, transitions, layers, first[i], states, state)
            held = (panel + p) * states + state
            layers.exponents[held] = pack(logs[state], layers.values[held])
