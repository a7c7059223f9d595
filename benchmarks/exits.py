"""Exit laws against the unit B, and against PyDDM's solvers at equal accuracy."""

import itertools
import logging
import sys
from functools import partial
from math import inf

import numpy as np
import pyddm
from common import GIVEN, ROOT, best, numpy_bridge, report

import bridgeviz as bv

sys.path.append(str(ROOT / "tests"))
import finite_differences

TIMES = np.array([0.2, 0.5, 1.0])  # at which the chance of each side is asked for
CHECKED = np.arange(1, 51) / 50  # an error is the largest at these, for PyDDM as for us
OU = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)


def chances(out, times=TIMES):
    return np.array([out.time_at_upper.cdf(times), out.time_at_lower.cdf(times)])


def solved(drift, start, lower, upper):
    """The same at the checked times, by finite differences."""
    equation = (lambda x, t: drift(x)), (lambda x, t: 1.0)
    found = finite_differences.solve(*equation, start, 1, lower, upper, cells=800, steps=800)
    return np.array([found.at_upper(CHECKED), found.at_lower(CHECKED)])


def within(process, levels=(2.5, 4.5), times=TIMES, **given):
    return lambda: chances(bv.condition(process, **given).exit(*levels), times)


def collapsing(t):
    return 0.8 * np.exp(-0.8 * t)


def by_pyddm(drift, bound, start, solver, dx, dt):
    """From `start` in (−bound, bound). Its densities are summed by the trapezoid rule."""
    options = {"mixture_coef": 0, "T_dur": 1, "dx": dx, "dt": dt}
    solution = getattr(pyddm.gddm(drift, 1, bound, starting_position=start, **options), solver)()
    rows = np.array([solution.pdf("correct"), solution.pdf("error")])
    sums = (rows.cumsum(axis=1) - rows / 2) * dt
    plain = rows.cumsum(axis=1) * dt  # which suits its implicit scheme better
    return [found[:, np.round(CHECKED / dt).astype(int)] for found in (sums, plain)]


def quickest_pyddm(drift, bound, start, truth, solvers, accuracy):
    """The quickest of its solvers and grids that is accurate enough."""
    jobs = []
    for solver, dx in itertools.product(solvers, (0.05, 0.02, 0.01, 0.005)):
        for dt in 0.02, 0.01, 0.005, 0.002, 0.001, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5:
            job = partial(by_pyddm, drift, bound, start, solver, dx, dt)
            if min(np.abs(found - truth).max() for found in job()) <= accuracy:
                jobs.append(job)
                break
    return jobs[best(*jobs, rounds=2).argmin()]


def main():
    corridor = {"maximum": (-inf, 5), "minimum": (2, inf)}
    for label, job, target in (
        ("Brownian, open", within(bv.Brownian(drift=0.3), start=3, horizon=2), 0.25),
        ("Brownian, in a bar", within(bv.Brownian(), **GIVEN, minimum=2), 0.25),
        (
            "Brownian, open in a corridor",
            within(bv.Brownian(), start=3, horizon=2, **corridor),
            0.25,
        ),
        ("Brownian, no horizon", lambda: chances(bv.Brownian(drift=0.3).exit(3, 2.5, 4.5)), 0.25),
        ("Ornstein-Uhlenbeck, open", within(OU, start=3, horizon=2), 3),
        ("Ornstein-Uhlenbeck, in a bar", within(OU, **GIVEN, minimum=2), 3),
        ("Ornstein-Uhlenbeck, no horizon", lambda: chances(OU.exit(3, 2.5, 4.5)), 3),
    ):
        ours, unit = best(job, numpy_bridge, rounds=30)
        report(f"{label} / B", ours / unit, target, f"{1e3 * ours:.1f} ms")

    logging.disable(logging.WARNING)  # PyDDM warns of each coarse grid
    grids, series = ["solve_numerical_c", "solve_numerical_cn"], ["solve_analytical"]
    steady, pulled = bv.Brownian(drift=0.8), bv.OrnsteinUhlenbeck(kappa=2, mu=0.4)
    for label, process, drift, solvers, accuracy in (
        ("Ornstein-Uhlenbeck / PyDDM", pulled, lambda x: 0.8 - 2 * x, grids, 1e-4),
        ("Brownian / PyDDM", steady, 0.8, grids, 1e-4),
        ("Brownian / PyDDM's series", steady, 0.8, series, 1e-4),
        ("Brownian / PyDDM's series", steady, 0.8, series, 1e-8),
    ):
        # By another route than the one that is timed.
        truth = chances(process.exit(-0.2, -1, 1), CHECKED)
        truth = solved(drift, -0.2, -1, 1) if callable(drift) else truth
        peer = quickest_pyddm(drift, 1, -0.2, truth, solvers, accuracy)
        job = within(process, (-1, 1), CHECKED, start=-0.2)
        ours, theirs = best(job, peer)
        error, (solver, dx, dt) = np.abs(job() - truth).max(), peer.args[3:]
        detail = f"our error {error:.0e}; {solver}, dx {dx}, dt {dt}: {1e3 * theirs:.1f} ms"
        report(f"{label}, at an error of {accuracy:g}", ours / theirs, 1, detail)

    levels = bv.Curve(lambda t: -collapsing(t)), bv.Curve(collapsing)
    job = within(bv.OrnsteinUhlenbeck(1, 10, 0.12), levels, CHECKED, start=0)
    truth = solved(lambda x: 1.2 - 10 * x, 0, *levels)
    peer = quickest_pyddm(lambda x: 1.2 - 10 * x, collapsing, 0, truth, grids[:1], 1e-4)
    ours, theirs, unit = best(job, peer, numpy_bridge, rounds=5)
    report("collapsing bounds / B", ours / unit, 10, f"{1e3 * ours:.1f} ms")
    detail = f"our error {np.abs(job() - truth).max():.0e}; {peer.args[3:]}: {1e3 * theirs:.1f} ms"
    report("collapsing bounds / PyDDM, at an error of 0.0001", ours / theirs, 1, detail)


if __name__ == "__main__":
    main()
