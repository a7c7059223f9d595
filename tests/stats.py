"""The one statistical test used throughout, and its false-alarm rate.

By the Dvoretzky-Kiefer-Wolfowitz inequality, a right sampler exceeds `limit(n)` with a chance of at
most 1e-8 in one comparison. The suite makes fewer than 10,000, so a fresh set of seeds would raise
a false alarm less than once in 10,000 runs.
"""

import numpy as np

FALSE_ALARM = 1e-8


def limit(n, other=np.inf):
    """The allowed distance of n draws from their law, or from `other` draws of the same law."""
    return np.sqrt(np.log(2 / FALSE_ALARM) / 2 * (1 / n + 1 / other))


def distance(draws, cdf):
    """The Kolmogorov distance. Draws may be tied, and may be off by their last few bits."""
    x = np.sort(draws)
    slack = 4 * np.spacing(np.abs(x))
    above, below = np.arange(1, len(x) + 1) / len(x), np.arange(len(x)) / len(x)
    return max(np.max(above - cdf(x + slack)), np.max(cdf(x - slack) - below))


def follows(draws, cdf):
    return distance(draws, cdf) < limit(len(draws))


def gap(draws, others):
    """The two-sample Kolmogorov distance."""
    others = np.sort(others)
    return distance(draws, lambda x: np.searchsorted(others, x, side="right") / len(others))


def alike(draws, others):
    return gap(draws, others) < limit(len(draws), len(others))


def brute_force(n, steps, drift=0.0, end=None, seed=0):
    """Unit Brownian paths by NumPy alone, with each step's exact maximum and minimum.

    The two are drawn apart, so they are jointly right only over many steps.
    """
    rng = np.random.default_rng(seed)
    moves = rng.normal(drift / steps, steps**-0.5, (n, steps))
    if end is not None:
        moves += (end - moves.sum(axis=1, keepdims=True)) / steps
    x = np.hstack([np.zeros((n, 1)), moves.cumsum(axis=1)])
    middle = (x[:, 1:] + x[:, :-1]) / 2
    up, down = np.sqrt(moves**2 + 2 * rng.exponential(size=(2, n, steps)) / steps) / 2
    return x, middle + up, middle - down
