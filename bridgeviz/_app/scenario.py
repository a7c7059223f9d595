"""Everything that the dashboard shows follows from one `Scenario`.

Field names, options and defaults are the format of links: a link holds `v` and the fields that
differ from their defaults. To change one, raise LINK_VERSION and translate older links.
"""

from dataclasses import dataclass
from typing import Any

from bridgeviz._widgets.form import control

LINK_VERSION = "1"
MOST_UPLOAD = 100 * 10**6  # bytes

_PROCESS, _GIVEN, _DRAW, _KNOBS = "Process", "What is known", "Sample", "Numerical knobs"
_DATA, _READING, _FILL = "Data", "How the file is read", "Fill"
_POSITIVE = 1e-12, 1e12

TABS = {
    "paths": "Paths",
    "rectify": "Rectification",
    "time": "Time of the extremum",
    "knobs": "What the knobs do",
    "data": "Your data",
}
PROCESSES = {
    "brownian": "Brownian motion",
    "geometric": "Geometric Brownian motion",
    "ou": "Ornstein-Uhlenbeck",
    "well": "Double well",
}
METHODS = {
    "auto": "Default: fastest unbiased",
    "reflection": "Reflection",
    "exact": "Method 2, exact rule",
    "epsilon": "Method 2, the paper's ε rule",
}
EXTENTS = {
    "exact": "is exactly the level",
    "reached": "reaches the level or goes beyond",
    "short": "never reaches the level",
    "band": "lies in a band beyond the level",
    "free": "is drawn from its own law",
}


def _choice(
    default: str, kind: str, label: str, text: str, group: str, options: dict[str, str]
) -> Any:
    return control(default, kind, label, "", text, group, options=options)


def _reading(label: str, text: str = "") -> Any:
    return control("", "select", label, "", text, _READING, linked=False)


@dataclass(frozen=True)
class Scenario:
    view: str = _choice("paths", "buttons", "View", "", "", TABS)

    knob: str = _choice(
        "epsilon",
        "buttons",
        "Knob to sweep",
        "The others stay as set below.",
        "Sweep",
        {"N": "N", "delta": "δ", "epsilon": "ε", "L": "L"},
    )
    show_auto: bool = control(
        True, "toggle", "Meanders", "", "Method 1: exact on any grid.", "Methods to overlay"
    )
    show_exact: bool = control(
        False,
        "toggle",
        "Method 2, exact rule",
        "",
        "Draws whether each step touched the level.",
        "Methods to overlay",
    )
    show_epsilon: bool = control(
        False,
        "toggle",
        "Method 2, ε rule",
        "",
        "The paper's: within ε counts as touched.",
        "Methods to overlay",
    )

    process: str = _choice("brownian", "select", "Process", "", _PROCESS, PROCESSES)
    sigma: float = control(
        1.0,
        "log",
        "Volatility",
        "σ",
        "How widely paths scatter, per √time.",
        _PROCESS,
        (0.1, 10),
        _POSITIVE,
    )
    kappa: float = control(
        1.5,
        "slider",
        "Mean reversion",
        "κ",
        "How fast paths are pulled back.",
        _PROCESS,
        limits=(0, 1e12),
    )
    mu: float = control(
        3.5, "slider", "Long-run mean", "μ", "The value that paths are pulled to.", _PROCESS
    )
    drift: float = control(0.0, "slider", "Drift", "c", "The trend, per unit of time.", _PROCESS)
    T: float = control(
        2.0, "log", "Horizon", "T", "How long each path runs.", _PROCESS, (0.1, 10), _POSITIVE
    )

    ends: str = _choice(
        "bridge",
        "buttons",
        "Kind of path",
        "A bridge ends at b; an open path ends anywhere.",
        _GIVEN,
        {"bridge": "Bridge", "open": "Open"},
    )
    given: str = _choice(
        "max",
        "buttons",
        "Extremum",
        "Which extremes of the whole path are known.",
        _GIVEN,
        {"max": "Max", "min": "Min", "both": "Both", "none": "Neither"},
    )
    a: float = control(3.0, "slider", "Start", "a", "The value at time 0.", _GIVEN)
    b: float = control(4.0, "slider", "End", "b", "The value at time T.", _GIVEN)
    M: float = control(5.0, "slider", "Maximum", "M", "The highest level of the path.", _GIVEN)
    m: float = control(2.5, "slider", "Minimum", "m", "The lowest level of the path.", _GIVEN)
    extent: str = _choice(
        "exact",
        "select",
        "The extremum…",
        "An exact level, or a range such as a barrier.",
        _GIVEN,
        EXTENTS,
    )
    w: float = control(
        0.5,
        "log",
        "Band width",
        "w",
        "How far beyond the level it may lie.",
        _GIVEN,
        limits=_POSITIVE,
    )

    source: str = _choice(
        "ibm",
        "select",
        "Series",
        "A bundled sample, or a file of yours.",
        _DATA,
        {
            "ibm": "IBM, daily bars of 2012",
            "co2": "Mauna Loa CO₂, with gaps",
            "upload": "Your file",
        },
    )
    upload: str = control(
        "",
        "file",
        "Upload a file",
        "",
        f"CSV, TSV or xlsx, up to {MOST_UPLOAD // 10**6} MB.",
        _DATA,
        limits=(0, MOST_UPLOAD),
        linked=False,
    )
    bar: int = control(
        10, "slider", "Picked bar", "", "Or click on either plot.", _DATA, (1, 250), (1, 1e9)
    )
    model: str = _choice(
        "auto",
        "select",
        "Process",
        "What moves the value between observations.",
        _FILL,
        {
            "auto": "A volatility for each bar",
            **{k: f"{v}, fitted" for k, v in PROCESSES.items() if k != "well"},
        },
    )
    fine: int = control(
        24, "log", "Steps in each bar", "", "24 turns days into hours.", _FILL, (2, 200), (1, 500)
    )
    fills: int = control(
        3, "slider", "Paths", "n", "How many are drawn and downloaded.", _FILL, (1, 20), (1, 50)
    )
    span: str = control(
        "", "number", "Length of a bar", "", "Such as 6.5h. Empty: the rows' spacing.", _FILL
    )
    column: str = _reading("Single column", "Read this column alone, as the close.")
    open: str = _reading("Open")
    high: str = _reading("High")
    low: str = _reading("Low")
    close: str = _reading("Close")
    series: str = _reading("Ticker or station")
    sheet: str = _reading("Sheet")
    date_column: str = control(
        "", "number", "Date column", "", "Its name in the file.", _READING, linked=False
    )
    dayfirst: str = control(
        "",
        "select",
        "01/02/2024 is",
        "",
        "",
        _READING,
        linked=False,
        options={"": "Judged from the file", "True": "1 February", "False": "2 January"},
    )
    decimal: str = control(
        "",
        "select",
        "Decimal mark",
        "",
        "",
        _READING,
        linked=False,
        options={"": "Judged from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    )
    encoding: str = control(
        "",
        "number",
        "Encoding",
        "",
        "Such as cp1250, if names look garbled.",
        _READING,
        linked=False,
    )

    paths: int = control(30, "log", "Paths", "n", "How many are drawn.", _DRAW, (1, 200), (1, 500))
    runs: int = control(
        4000,
        "log",
        "Paths",
        "n",
        "More paths reveal a smaller bias.",
        _DRAW,
        (200, 20_000),
        (50, 100_000),
    )
    seed: int = control(
        0, "number", "Seed", "", "The same seed gives the same noise.", _DRAW, limits=(0, 2**32 - 1)
    )
    method: str = _choice(
        "auto", "select", "Method", "How the paths are constructed.", _DRAW, METHODS
    )
    free: bool = control(
        False,
        "toggle",
        "Unconditioned band",
        "",
        "Where paths would go with no extremum given.",
        _DRAW,
    )

    N: int = control(
        100, "log", "Time steps", "N", "How finely time is cut.", _KNOBS, (4, 1000), (1, 5000)
    )
    delta: float = control(
        1e-3,
        "log",
        "Tail cut-off",
        "δ",
        "The share of paths that the floor may cut.",
        _KNOBS,
        (1e-6, 0.5),
        (1e-12, 0.99),
    )
    epsilon: float = control(
        0.2,
        "log",
        "Tolerance",
        "ε",
        "How near the level counts as touching it.",
        _KNOBS,
        limits=_POSITIVE,
    )
    L: int = control(
        1000,
        "log",
        "Levels",
        "L",
        "How many values each step picks from.",
        _KNOBS,
        (20, 10_000),
        (2, 100_000),
    )

    @property
    def names(self) -> tuple[str, ...]:
        """The extrema that are given."""
        return {"max": ("maximum",), "min": ("minimum",), "both": ("maximum", "minimum")}.get(
            self.given, ()
        )

    @property
    def brownian(self) -> bool:
        return self.process in ("brownian", "geometric")

    @property
    def may_range(self) -> bool:
        return self.brownian and len(self.names) == 1

    @property
    def range_kind(self) -> str:
        return self.extent if self.may_range else "exact"

    @property
    def one_level(self) -> bool:
        """Whether Method 2 applies."""
        return len(self.names) == 1 and self.range_kind == "exact"

    @property
    def unit(self) -> float:
        """About how far a free path strays, in the units of its values."""
        return self.sigma * self.T**0.5 * (abs(self.a) if self.process == "geometric" else 1)
