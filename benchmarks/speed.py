"""The samplers against a plain NumPy bridge and against other libraries; and the import."""

import compileall
import subprocess
import sys
from functools import partial
from math import inf

import numpy as np
from aleatory.processes import BrownianMeander
from common import best, numpy_bridge, report, sampling
from diffusionx.simulation import BrownianBridge

import bridgeviz as bv


def diffusionx(n, steps):
    bridge = BrownianBridge()
    return lambda: [bridge.simulate(2.0, 2.0 / steps) for _ in range(n)]


def aleatory(n, steps):
    return lambda: BrownianMeander(T=2, fixed_end=True, end=1).simulate(n=steps + 1, N=n)


def double_well(kappa, mu):
    return bv.Diffusion(1, lambda x: kappa * ((x - mu) - (x - mu) ** 3))


def importing(what):
    return lambda: subprocess.run([sys.executable, "-c", f"import {what}"], check=True)


def main():
    paper = bv.Bayesian(levels=10_000, epsilon=0.2)
    ou = bv.OrnsteinUhlenbeck(sigma=1, kappa=1.5, mu=3.5)
    corridor = {"maximum": (-inf, 5), "minimum": (2.5, inf)}
    rare = {"end": 3, "maximum": (-inf, 3.19), "minimum": (2.81, inf)}  # its chance is about 1e-29
    middling = {"end": 3, "maximum": (-inf, 3.3), "minimum": (2.7, inf)}  # the slowest width
    stiff = bv.OrnsteinUhlenbeck(sigma=0.2, kappa=10, mu=3.5)
    term = bv.Brownian(bv.Curve({0: 0.6, 2: 1.4}))
    seasonal = bv.OrnsteinUhlenbeck(1, 1.5, bv.Curve(lambda t: 3.5 + np.sin(2 * np.pi * t)))
    long = bv.OrnsteinUhlenbeck(kappa=1000)
    alone = partial(sampling, workers=1)
    for label, job, target in (
        ("exact, one thread / B", alone(10_000), 0.6),
        ("exact, two threads / B", sampling(10_000, workers=2), 0.35),
        ("Method 2, 1,000 paths / B", alone(1000, method=paper), 5),
        ("Ornstein-Uhlenbeck / B", alone(10_000, process=ou), 5),
        ("Brownian, with a varying sigma / B", alone(10_000, process=term), 2),
        ("Ornstein-Uhlenbeck, with a seasonal mean / B", alone(10_000, process=seasonal), 20),
        ("its free maximum at κT = 1,000 / B", lambda: bv.condition(long, start=0).maximum, 100),
        ("both extrema / B", alone(10_000, given={"minimum": 2.5}), 5),
        ("Brownian corridor / B", alone(10_000, given=corridor), 5),
        ("the same, with a chance of 1e-29 / B", alone(10_000, given=rare), 5),
        ("the same, with a chance of 1e-11 / B", alone(10_000, given=middling), 5),
        (
            "Ornstein-Uhlenbeck with a range / B",
            alone(10_000, process=ou, given={"maximum": (4.5, 5)}),
            8,
        ),
        ("Ornstein-Uhlenbeck corridor / B", alone(10_000, process=ou, given=corridor), 8),
        ("the same, with a chance of 1e-29 / B", alone(10_000, process=ou, given=rare), 8),
        ("the same, with a chance of 1e-11 / B", alone(10_000, process=ou, given=middling), 8),
        ("30 stiff Ornstein-Uhlenbeck paths / B", alone(30, process=stiff), 25),
        ("30 paths far up a double well / B", alone(30, process=double_well(1.5, 0.87)), 25),
        (
            "30 long paths in a deep one / B",
            alone(30, process=double_well(10, 3.5), given={"horizon": 10}),
            25,
        ),
    ):
        ours, unit = best(job, numpy_bridge, rounds=20)
        report(label, ours / unit, target, f"{1e3 * ours:.1f} ms; B is {1e3 * unit:.1f} ms")
    for n, steps in (10_000, 100), (1000, 1000):
        for peer in diffusionx, aleatory:
            ours, theirs = best(sampling(n, steps, workers=1), peer(n, steps), rounds=5)
            label = f"exact, one thread / {peer.__name__}, {n:,} × {steps:,}"
            report(label, ours / theirs, 1, f"theirs {1e3 * theirs:.0f} ms")
    compileall.compile_dir(bv.__path__[0], quiet=1)  # as pip has done for Numba and SciPy
    names = "bridgeviz", "bridgeviz; bridgeviz.condition", "numba, scipy.special"
    *ours, floor = best(*map(importing, names), rounds=10)
    for label, seconds in zip(("import", "import, samplers loaded"), ours, strict=True):
        report(f"{label} / numba, scipy.special", seconds / floor, 1.3, f"{seconds:.2f} s")


if __name__ == "__main__":
    main()
