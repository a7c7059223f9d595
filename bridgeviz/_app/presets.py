"""Ready scenarios: the paper's parameter sets, as its text gives them, and some applications."""

from typing import Any

_MEANDERS = {"a": 1, "b": 3, "M": 5, "m": 0.5, "T": 1}
_OPEN = {"ends": "open", "M": 6, "method": "epsilon", "epsilon": 0.1}
_GEOMETRIC = _OPEN | {"process": "geometric", "sigma": 0.5}

PRESETS: dict[str, dict[str, Any]] = {
    "The default bridge": {},
    "Equity crash: 100 falls to 70": {
        "process": "geometric", "sigma": 0.25, "drift": 0.05, "T": 1, "ends": "open",
        "given": "min", "a": 100, "b": 90, "M": 115, "m": 70, "mu": 100, "w": 5, "epsilon": 2,
    },
    "Interest rate: 3% dips to 1.5%": {
        "process": "ou", "sigma": 0.01, "kappa": 0.8, "mu": 0.04, "T": 5, "ends": "open",
        "given": "min", "a": 0.03, "b": 0.04, "M": 0.06, "m": 0.015, "w": 0.005, "epsilon": 0.003,
    },
    "A daily bar: high and low": {
        "process": "geometric", "sigma": 0.02, "T": 1, "given": "both",
        "a": 100, "b": 101, "M": 102.5, "m": 98.8, "mu": 100,
    },
    "A barrier never reached": {
        "process": "geometric", "sigma": 0.3, "drift": 0.1, "T": 0.5, "ends": "open",
        "extent": "short", "a": 100, "b": 105, "M": 120, "m": 80, "mu": 100, "w": 5, "epsilon": 2,
    },
    "Double well: over the hill and back": {
        "process": "well", "sigma": 0.7, "kappa": 1, "mu": 0, "T": 4,
        "a": -1, "b": -1, "M": 0.8, "m": -1.6,
    },
    "Paper, figure 1: meanders, σ = 1": _MEANDERS,
    "Paper, figure 2: meanders, σ = 5": _MEANDERS | {"sigma": 5},
    "Paper, figure 3: meanders, σ = 10": _MEANDERS | {"sigma": 10, "M": 30},
    "Paper, figures 4 and 5: Method 2": {"method": "epsilon", "L": 10_000, "show_epsilon": True},
    "Paper, figure 6: open, with drift": _OPEN | {"sigma": 2, "drift": 1},
    "Paper, figure 7: M from its own law": {
        "ends": "open", "sigma": 2, "drift": 1, "M": 6, "extent": "free",
    },
    "Paper, figure 8: geometric bridge": {"process": "geometric", "sigma": 2, "drift": 3, "M": 6},
    "Paper, figure 9: geometric, log drift 0.2": _GEOMETRIC | {"drift": 0.325},
    "Paper, figure 10: geometric, log drift 0.5": _GEOMETRIC | {"drift": 0.625},
}  # fmt: skip
