"""The controls of "Your data". Its work is in `data.py`, which is loaded when the tab is opened:
it needs pandas, which other visitors should not wait for."""

from dataclasses import dataclass

from bridgeviz._app.scenario import PROCESSES, Scenario
from bridgeviz._widgets.form import Look, control
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, View

MOST_UPLOAD = 100 * 10**6  # bytes
_DATA, _READING, _FILL = "Data", "How the file is read", "Fill"
_SOURCES = {
    "ibm": "IBM, daily bars of 2012",
    "co2": "Mauna Loa CO₂, with gaps",
    "upload": "Your file",
}
_MODELS = {
    "auto": "A volatility for each bar",
    **{name: f"{PROCESSES[name]}, fitted" for name in ("brownian", "geometric", "ou")},
}
_RESET = (
    *("span", "column", "open", "high", "low", "close", "series", "sheet"),
    *("date_column", "dayfirst", "decimal", "encoding"),
)


def _menu(label: str, help: str = "", options: dict[str, str] | None = None) -> str:
    return control("", "select", label, "", help, _READING, options=options, linked=False)


def _text(label: str, help: str) -> str:
    return control("", "number", label, "", help, _READING, linked=False)


# fmt: off
@dataclass(frozen=True)
class Settings(Scenario):
    source: str = control("ibm", "select", "Series", "", "A bundled sample, or a file of yours.",
                          _DATA, options=_SOURCES)
    upload: str = control("", "file", "Upload a file", "",
                          f"CSV, TSV or xlsx, up to {MOST_UPLOAD // 10**6} MB.", _DATA,
                          limits=(0, MOST_UPLOAD), linked=False,
                          sets={"source": "upload", "bar": 1, **dict.fromkeys(_RESET, "")})
    bar: int = control(10, "slider", "Picked bar", "", "Or click on either plot.", _DATA,
                       (1, 250), (1, 1e9))
    model: str = control("auto", "select", "Process", "",
                         "What moves the value between observations.", _FILL, options=_MODELS)
    fine: int = control(24, "log", "Steps in a bar", "", "24 turns days into hours.", _FILL,
                        (2, 200), (1, 500))
    fills: int = control(3, "slider", "Paths", "n", "How many are drawn and downloaded.", _FILL,
                         (1, 20), (1, 50))
    span: str = control("", "number", "Length of a bar", "",
                        "Such as 6.5h. Empty: the rows' spacing.", _FILL)
    column: str = _menu("Single column", "Read this column alone, as the close.")
    open: str = _menu("Open")
    high: str = _menu("High")
    low: str = _menu("Low")
    close: str = _menu("Close")
    series: str = _menu("Ticker or station")
    sheet: str = _menu("Sheet")
    date_column: str = _text("Date column", "Its name in the file.")
    dayfirst: str = _menu("01/02/2024 is", "",
                          {"": "Judged from the file", "True": "1 February", "False": "2 January"})
    decimal: str = _menu("Decimal mark", "",
                         {"": "Judged from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"})
    encoding: str = _text("Encoding", "Such as cp1250, if names look garbled.")
# fmt: on


def controls(s: Settings) -> dict[str, Look]:
    names = ["source", "upload", "bar"]
    if s.source == "upload":
        names += ["column", "open", "high", "low", "close", "series", "sheet"]
        names += ["date_column", "dayfirst", "decimal", "encoding"]
    names += ["model", "fine", "fills", "span", "seed"]
    return dict.fromkeys(names, Look())


def view(s: Settings, job: Job) -> View:
    from bridgeviz._app.tabs import data

    return data.view(s, job)


def download(s: Settings, job: Job) -> Download:
    from bridgeviz._app.tabs import data

    return data.download(s, job)


def python(s: Settings, job: Job) -> str:
    from bridgeviz._app.tabs import data

    return data.python(s, job)


TAB = Tab("Your data", Settings, controls, view, download, python)
