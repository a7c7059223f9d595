"""Choose the mesh: solve, see where the conditioned paths go, refine or widen, and repeat."""

import math
from typing import Any

import numpy as np

from bridgeviz._checks import Array
from bridgeviz._laws.brownian import TIE
from bridgeviz._laws.lattice.mesh import PANEL, V, curve_at, lay, misfit, panel_count
from bridgeviz._laws.lattice.sweep import sweep, weigh
from bridgeviz._laws.problem import FAR, NEAR, Problem
from bridgeviz._laws.theory import Passage
from bridgeviz._numerics.panels import ORDER

MOST_STEPS = 2**15
MOST_CELLS = 4 * 10**7
_SLOPE = 0.05  # the most that |V′|·Δ^1.5 may be where the paths go
_BEND = 0.01  # likewise |V″|·Δ², which is (κΔ)² for Ornstein-Uhlenbeck
_PACE = 2.0  # likewise speed·√Δ
_MISFIT = 4e-5  # likewise the drift's misfit·√Δ, summed over steps
_LEAK = 1e-8  # the chance to be in the outermost panel of a side without a wall, summed over steps


class Lattice(Passage):
    tolerance = 1e-6

    def __init__(self, problem: Problem, low: float, high: float, steps: int) -> None:
        self.problem, self.bounds = problem, (low, high)
        per_node = steps * (problem.walls + 1) + 400  # the kernel takes as much room as 400 weights
        cells = panel_count(high - low, steps) * ORDER * per_node
        if steps > MOST_STEPS or cells > MOST_CELLS:
            raise _too_large(f"{steps:,} inner steps and {cells:,} cells")
        self.mesh = lay(problem, low, high - low, steps)
        end = math.nan if problem.end is None else float(self.inside(problem.end))
        self.forward = sweep(self.mesh, float(self.inside(problem.start)))
        self.backward = sweep(self.mesh, end)
        start = np.array([self.forward.origin])
        self.log_total = float(weigh(self.mesh, self.backward, np.ones(1), start)[-1, 0])

    def inside(self, r: Any) -> Any:
        """r as a position on the mesh. A tie with a wall is the limit of being just off it."""
        return np.clip(r - self.bounds[0], TIE, self.mesh.width * (1 - 1e-13))

    def past(self, t: Array, r: Array) -> Array:
        return weigh(self.mesh, self.forward, t, r - self.bounds[0])

    def future(self, left: Array, r: Array) -> Array:
        return weigh(self.mesh, self.backward, left, r - self.bounds[0])

    def potential(self, r: Array) -> Array:
        return curve_at(self.mesh, V, np.clip(r - self.bounds[0], 0, self.mesh.width))

    def occupation(self) -> Array:
        """The chance to be at each node, for each node time."""
        scales = self.forward.scales + self.backward.scales[::-1, ::-1]
        scales = np.exp(scales - np.maximum(scales.max(axis=(1, 2), keepdims=True), -1e300))
        shape = (*scales.shape, ORDER)
        past, future = self.forward.values.reshape(shape), self.backward.values.reshape(shape)
        chances = np.einsum("ksp,kspi,kspi->kpi", scales, past, future[::-1, ::-1])
        chances = chances.reshape(self.mesh.steps, -1) * self.mesh.weights
        return chances / np.maximum(chances.sum(axis=1, keepdims=True), 1e-300)


def solve(problem: Problem) -> Lattice:
    given = [problem.start, problem.start if problem.end is None else problem.end]
    low = 0.0 if problem.walls & NEAR else min(given) - 5
    high = problem.width if problem.walls & FAR else max(given) + 5
    if problem.walls & FAR:
        travel = 2 * problem.width
    else:
        travel = sum(given[: 1 + (problem.end is not None)]) if problem.walls else np.ptp(given)
    if problem.field is not None:
        _refuse_explosion(problem, min(given) - 5, max(given) + 5)
    needed = max(32, (travel / _PACE) ** 2, 40 / problem.width**2)
    steps = _power_of_two(needed)
    for _ in range(40):
        if not problem.walls & FAR:  # whole panels, so that nodes stay put as the problem changes
            high = low + panel_count(high - low, steps) * PANEL / math.sqrt(steps)
        lattice = Lattice(problem, low, high, steps)
        chances = lattice.occupation()
        if not (math.isfinite(lattice.log_total) and chances.sum(axis=1).min() > 0.5):
            steps *= 4
            continue
        lattice.speed, needed = _pace_and_steps(lattice, chances, travel)
        visits, width = chances.sum(axis=0), high - low
        if problem.field is not None:
            weights = visits.reshape(-1, ORDER).sum(axis=1)
            if misfit(problem, low, lattice.mesh) @ weights > _MISFIT * math.sqrt(steps):
                needed = max(needed, 2 * steps)
        if needed > 100 * MOST_STEPS:
            raise _too_large(f"about {needed:.0e} inner steps")
        under = not problem.walls & NEAR and visits[:ORDER].sum() > _LEAK
        over = not problem.walls & FAR and visits[-ORDER:].sum() > _LEAK
        if under or over:
            low, high = low - under * width / 2, high + over * width / 2
        elif needed <= steps:
            lattice.steps = max(math.ceil(2 * needed), steps if problem.field else 1)
            return lattice
        else:
            visited = low + lattice.mesh.nodes[visits > 1e-6 * _LEAK]
            margin = PANEL / math.sqrt(steps)
            if not problem.walls & NEAR:
                low = max(low, min(visited[0], *given) - margin)
            if not problem.walls & FAR:
                high = min(high, max(visited[-1], *given) + margin)
            steps = _power_of_two(min(needed, 4 * steps))
    raise _too_large("more than 40 refinements")


def _pace_and_steps(lattice: Lattice, chances: Array, travel: float) -> tuple[float, float]:
    mesh = lattice.mesh
    potential, slope, bend = mesh.potential
    energy, steep, bent = np.einsum("kn,qn->qk", chances, [potential, slope**2, abs(bend)])
    pace = travel**2 + 2 * np.ptp(energy)
    if lattice.problem.end is None:
        pace += chances[-1] @ lattice.problem.drift_at(lattice.bounds[0] + mesh.nodes) ** 2
    steepest, most_bent = steep.max(), bent.max()
    for wall, panel in (NEAR, slice(ORDER)), (FAR, slice(None, -ORDER - 1, -1)):
        if mesh.walls & wall:  # every path goes there, and the kernel there takes V″ as constant
            steepest = max(steepest, slope[panel][0] ** 2 / 2)
            most_bent = max(most_bent, abs(bend[panel][0]) + 2 * np.ptp(bend[panel]))
    needed = pace / _PACE**2, (steepest / _SLOPE**2) ** (1 / 3), (most_bent / _BEND) ** 0.5
    return math.sqrt(pace), max(needed)


def _refuse_explosion(problem: Problem, low: float, high: float) -> None:
    """Refuse a drift that carries a path to infinity within the horizon, from within its reach."""
    for edge, sign in ((low, -1), (high, 1)):
        way, step = np.linspace(problem.start, edge, 200, retstep=True)
        with np.errstate(invalid="ignore"):
            hill = -2 * np.cumsum(problem.drift_at(way[:-1], check=False) * step).min()
        if hill > 18:  # a path climbs it with a chance of about exp(−hill)
            continue
        distance = (high - low) * np.geomspace(1, 1e4, 41)
        outward = sign * problem.drift_at(edge + sign * (distance - distance[0]), check=False)
        if np.all(outward > 0):
            legs = np.diff(distance) / outward[1:]
            if legs.sum() < 1 and legs[-1] < legs[-11] / 2:
                raise ValueError("drift explodes: it carries a path to infinity within the horizon")


def _power_of_two(steps: float) -> int:
    return 2 ** math.ceil(math.log2(steps))


def _too_large(need: str) -> ValueError:
    return ValueError(
        "this law is too extreme: try a larger sigma, a shorter horizon, a weaker or smoother "
        "drift, values nearer to the mean, or two extrema 0.04 to 30 sigma·√horizon apart. It is "
        f"beyond the lattice, needing {need} where the limits are {MOST_STEPS:,} and {MOST_CELLS:,}"
    )
