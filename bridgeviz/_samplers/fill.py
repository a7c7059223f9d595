"""Fill in a path between knots that are so close that it is nearly Brownian between them."""

import math

from bridgeviz._checks import Array
from bridgeviz._numerics.jit import lean
from bridgeviz._numerics.noise import Key, normal
from bridgeviz._samplers.peak import peak_share


@lean
def add_touches(
    key: Key, times: Array, values: Array, steps: tuple[int, int], width: float,
    knots: Array, touches: Array,
) -> int:  # fmt: skip
    """Copy points to `knots`, with one more on each wall within the step that touches it.

    Writes the times of these to `touches`, and returns the number of knots.
    """
    count = 0
    for k in range(len(times)):
        knots[0, count], knots[1, count] = times[k], values[k]
        count += 1
        for side in range(2):
            if steps[side] == k:
                wall, t = side * width, knots[0, count - 1]
                r, s = abs(knots[1, count - 1] - wall), abs(values[k + 1] - wall)
                gap = times[k + 1] - t
                touches[side] = t + gap * peak_share(r, s, gap, normal(key, side))
                knots[0, count], knots[1, count] = touches[side], wall
                count += 1
    return count


@lean
def fill(
    knots: Array, count: int, width: float, slopes: Array, times: Array, noise: Array, out: Array
) -> None:
    """Between knots, the distance from the nearer wall is the length of a bridge in space.

    `noise` holds five normals a time. `slopes` is V′ at even spacing: it bends the bridge, whose
    mean moves by −V′·(t − t₀)(t₁ − t)/2.
    """
    k, t = -1, 0.0
    x = y = z = goal_x = goal_y = since = until = 0.0
    far, per_width = False, (len(slopes) - 1) / width
    for j in range(1, len(times) - 1):
        draws = noise[5 * j : 5 * j + 5]
        if k < 0 or times[j] > until:
            k += 1
            while k < count - 2 and knots[0, k + 1] < times[j]:
                k += 1
            since, until, r, s = knots[0, k], knots[0, k + 1], knots[1, k], knots[1, k + 1]
            far = r + s > width
            r, s = (width - r, width - s) if far else (r, s)
            # The goal's direction: 1 − cos is exponential with rate rs/Δ, cut off at 2.
            turn = (
                (draws[3] ** 2 + draws[4] ** 2)
                * (until - since)
                / (2 * r * s + 1e-9 * (until - since))
            )
            turn -= 2 * math.floor(turn / 2)
            t, x, y, z = since, r, 0.0, 0.0
            goal_x, goal_y = s * (1 - turn), s * math.sqrt(turn * (2 - turn))
        part = (times[j] - t) / (until - t)
        spread = math.sqrt(part * (until - times[j]))
        x += part * (goal_x - x) + spread * draws[0]
        y += part * (goal_y - y) + spread * draws[1]
        z += spread * draws[2] - part * z
        t, square = times[j], x * x + y * y + z * z
        r = min(math.sqrt(square), width)
        slope = slopes[int((width - r if far else r) * per_width + 0.5)]
        bow = (t - since) * (until - t) / 2
        lean = (slope if far else -slope) * bow / math.sqrt(square + bow / (until - since) + 1e-300)
        r = min(r * (1 + max(lean, -0.5)), width)
        out[j] = width - r if far else r
