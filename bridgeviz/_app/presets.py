"""Ready scenarios: some applications, and the paper's parameter sets as its text gives them."""

from bridgeviz._widgets.form import Points

_OPEN: dict[str, object] = {"ends": "open"}
_LOW = _OPEN | {"maximum": "free", "minimum": "exact"}
_EXITS = _OPEN | {"view": "exits", "maximum": "free"}
_MEANDERS: dict[str, object] = {"a": 1, "b": 3, "M": 5, "m": 0.5, "T": 1, "at": 0.5}
_METHOD_TWO = _OPEN | {"M": 6, "method": "epsilon", "epsilon": 0.1}
_GEOMETRIC = _METHOD_TWO | {"process": "geometric", "sigma": 0.5}

PRESETS: dict[str, dict[str, object]] = {
    "The default bridge": {"process": "brownian"},
    "Equity crash: 100 falls to 70": _LOW | {
        "process": "geometric", "sigma": 0.25, "drift": 0.05, "T": 1, "at": 0.5,
        "a": 100, "b": 90, "M": 115, "m": 70, "epsilon": 2,
    },
    "Interest rate: 3% dips to 1.5%": _LOW | {
        "process": "ou", "sigma": 0.01, "kappa": 0.8, "mu": 0.04, "T": 5, "at": 2.5,
        "a": 0.03, "b": 0.04, "M": 0.06, "m": 0.015, "epsilon": 0.003,
    },
    "A daily bar: high and low": {
        "process": "geometric", "sigma": 0.02, "T": 1, "at": 0.5, "minimum": "exact",
        "a": 100, "b": 101, "M": 102.5, "m": 98.8,
    },
    "A barrier never reached": _OPEN | {
        "process": "geometric", "sigma": 0.3, "drift": 0.1, "T": 0.5, "at": 0.25,
        "maximum": "range", "a": 100, "b": 105, "M": 120, "m": 80, "epsilon": 2,
    },
    "Double well: over the hill and back": {
        "process": "well", "sigma": 0.7, "kappa": 1, "mu": 0, "T": 4, "at": 2,
        "a": -1, "b": -1, "M": 0.8, "m": -1.6,
    },
    "Pairs trade: target or stop first?": _EXITS | {
        "process": "ou", "sigma": 1.4, "kappa": 1, "mu": 0, "T": 3, "at": 1.5,
        "a": -2, "b": 0, "M": 1, "m": -3, "lower": -3, "upper": 0,
    },
    "Double no-touch: 1.04 to 1.16": _EXITS | {
        "process": "geometric", "sigma": 0.08, "T": 0.5, "at": 0.25,
        "a": 1.1, "b": 1.1, "M": 1.16, "m": 1.04, "lower": 1.04, "upper": 1.16, "epsilon": 0.01,
    },
    "Two-choice decision: drift to a bound": _EXITS | {
        "drift": 0.8, "T": 3, "at": 1.5, "a": 0, "b": 1, "M": 2, "m": -1, "lower": -1, "upper": 1,
    },
    "An earnings day: σ jumps": _LOW | {
        "view": "paths", "process": "geometric", "sigma": 0.015, "T": 40, "at": 21, "N": 160,
        "sigma_curve": Points({0.0: 0.015, 20.0: 0.08, 21.0: 0.015}, steps=True),
        "a": 100, "b": 95, "M": 115, "m": 85, "epsilon": 1,
    },
    "A seasonal mean: a year's temperature": _OPEN | {
        "view": "paths", "process": "ou", "sigma": 3, "kappa": 1, "mu": 12, "T": 12, "at": 7,
        "mu_curve": Points({0.0: 2, 2.0: 5, 6.0: 21, 8.0: 20, 12.0: 2}),
        "a": 2, "b": 2, "M": 27, "m": -3, "epsilon": 1,
    },
    "Collapsing bounds: a decision in time": _EXITS | {
        "drift": 0.5, "T": 2, "a": 0, "b": 1, "M": 2, "m": -1,
        "lower": -1.5, "upper": 1.5, "lower_tilt": 1.2, "upper_tilt": -1.2,
    },
    "Paper, figure 1: meanders, σ = 1": _MEANDERS,
    "Paper, figure 2: meanders, σ = 5": _MEANDERS | {"sigma": 5},
    "Paper, figure 3: meanders, σ = 10": _MEANDERS | {"sigma": 10, "M": 30},
    "Paper, figures 4 and 5: Method 2": {"method": "epsilon", "L": 10_000, "show_epsilon": True},
    "Paper, figure 6: open, with drift": _METHOD_TWO | {"sigma": 2, "drift": 1},
    "Paper, figure 7: M from its own law": _OPEN | {
        "sigma": 2, "drift": 1, "M": 6, "maximum": "range", "max_range": "any",
    },
    "Paper, figure 8: geometric bridge": {"process": "geometric", "sigma": 2, "drift": 3, "M": 6},
    "Paper, figure 9: geometric, log drift 0.2": _GEOMETRIC | {"drift": 0.325},
    "Paper, figure 10: geometric, log drift 0.5": _GEOMETRIC | {"drift": 0.625},
}  # fmt: skip
