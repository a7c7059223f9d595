"""Paths given no extremum, from their exact normal transitions."""

from bridgeviz._checks import Array
from bridgeviz._laws.gaussian import transition
from bridgeviz._laws.problem import Problem
from bridgeviz._numerics.jit import kernel
from bridgeviz._numerics.noise import Keys, fill_normals, normal_buffer, stream
from bridgeviz._samplers.base import Sampler


def gaussian(problem: Problem, times: Array) -> Sampler:
    law = transition(problem, times[1:] - times[:-1], 1 - times[1:])
    return lambda keys, out, marks: _walk(keys, problem.start, *law, out)


@kernel
def _walk(
    keys: Keys, start: float, carry: Array, shift: Array, deviation: Array, out: Array
) -> None:
    noise = normal_buffer(len(carry))
    for i in range(len(keys)):
        fill_normals(stream(keys[i], 0), noise)
        r = out[i, 0] = start
        for j in range(len(carry)):
            r = out[i, j + 1] = carry[j] * r + (shift[j] + deviation[j] * noise[j])
