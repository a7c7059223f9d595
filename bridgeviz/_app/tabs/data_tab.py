"""The controls of "Your data". Its work is in `data/`, which is loaded when the tab is opened:
it needs pandas, which other visitors should not wait for."""

from dataclasses import dataclass, fields

from bridgeviz._app.scenario import PROCESSES, Scenario
from bridgeviz._widgets.form import Look, control
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, View

MOST_UPLOAD = 100 * 10**6  # bytes
READING = "How the file is read"
_DATA, _LEVELS, _PATHS, _TIMES = "Data", "Stop and target", "Paths inside", "When a bar trades"
_SOURCES = {
    "ibm": "IBM, daily bars of 2012",
    "co2": "Mauna Loa CO₂, with gaps",
    "upload": "Your file",
}
_MODELS = {
    "auto": "A volatility for each bar",
    **{name: f"{PROCESSES[name]}, fitted" for name in ("brownian", "geometric", "ou")},
}
_PROFILES = {"": "All hours alike", "stock": "As in a stock's session", "sample": "From finer bars"}
_STAMPS = {"": "Judged from the dates", "start": "The start of a bar", "end": "The end of a bar"}
_HOW_TO_READ = (
    *("column", "open", "high", "low", "close", "series", "sheet"),
    *("date_column", "dayfirst", "decimal", "encoding", "tz"),
)
# A new file starts afresh.
_NEW_FILE = {"source": "upload", "bar": 1, "stop": 0, "target": 0} | dict.fromkeys(
    (*_HOW_TO_READ, "date", "like", "bounds", "session", "span", "stamped"), ""
)
_ANY = -1e101, 1e101  # as wide as a table's values


def _menu(label: str, help: str = "", options: dict[str, str] | None = None) -> str:
    return control("", "select", label, "", help, READING, options=options, linked=False)


def _text(label: str, help: str) -> str:
    return control("", "number", label, "", help, READING, linked=False)


# fmt: off
@dataclass(frozen=True)
class Settings(Scenario):
    source: str = control("ibm", "select", "Series", "", "A bundled sample, or a file of yours.",
                          _DATA, options=_SOURCES)
    upload: str = control("", "file", "Upload a file", "",
                          f"Text, xlsx, Parquet, zip or gzip, up to {MOST_UPLOAD // 10**6} MB.",
                          _DATA, limits=(0, MOST_UPLOAD), linked=False, sets=_NEW_FILE)
    bar: int = control(10, "slider", "Picked bar", "", "Or click on a plot.", _DATA,
                       (1, 250), (1, 1e9))
    date: str = control("", "number", "Go to date", "", "Such as 2012-03-15.", _DATA)

    # While the stop is not below the target, the view places both.
    target: float = control(0.0, "slider", "Target", "", "A level above the open.", _LEVELS,
                            limits=_ANY)
    stop: float = control(0.0, "slider", "Stop", "", "A level below the open.", _LEVELS,
                          limits=_ANY)

    model: str = control("auto", "select", "Process", "",
                         "What moves the value between observations.", _PATHS, options=_MODELS)
    clock: str = control("uneven", "buttons", "Clock", "",
                         "On the uneven clock variance comes in bursts, as in real bars.", _PATHS,
                         options={"uneven": "Uneven", "even": "Even"})
    like: str = control("", "select", "Time of day", "", "Which hours of the day are the wildest.",
                        _PATHS, options=_PROFILES)
    sample: str = control("", "file", "Upload finer bars", "",
                          "A sample of any dates, from which the hours are learned.", _PATHS,
                          limits=(0, MOST_UPLOAD), linked=False, sets={"like": "sample"})
    fine: int = control(24, "log", "Steps in a bar", "", "24 turns days into hours.", _PATHS,
                        (2, 200), (1, 500))
    fills: int = control(3, "slider", "Paths", "n", "How many are drawn and downloaded.", _PATHS,
                         (1, 20), (1, 50))
    bounds: str = control("", "number", "Bounds", "",
                          "Paths stay within these: 0:100, or 0: for a floor, or : for none.",
                          _PATHS)

    session: str = control("", "number", "Session", "",
                           "The hours of a daily bar, such as 09:30-16:00.", _TIMES)
    span: str = control("", "number", "Bar length", "",
                        "Such as 6.5h. Empty: the rows' spacing.", _TIMES)
    stamped: str = control("", "select", "Stamps mark", "",
                           "Whether a row's date is when its bar opens or when it closes.", _TIMES,
                           options=_STAMPS)

    column: str = _menu("Single column", "Read this column alone, as the close.")
    open: str = _menu("Open")
    high: str = _menu("High")
    low: str = _menu("Low")
    close: str = _menu("Close")
    series: str = _menu("Ticker or station")
    sheet: str = _menu("Sheet", "Of a workbook; or the member of a zip.")
    date_column: str = _text("Date column", "Its name in the file.")
    dayfirst: str = _menu("01/02/2024 is", "",
                          {"": "Judged from the file", "True": "1 February", "False": "2 January"})
    decimal: str = _menu("Decimal mark", "",
                         {"": "Judged from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"})
    encoding: str = _text("Encoding", "Such as cp1250, if names look garbled.")
    tz: str = _text("Time zone", "“keep” for the file's own, or a name such as America/New_York.")
# fmt: on


def controls(s: Settings) -> dict[str, Look]:
    own = [field.name for field in fields(Settings)[len(fields(Scenario)) :]]
    shown = [name for name in own if s.source == "upload" or name not in _HOW_TO_READ]
    looks = dict.fromkeys([*shown, "seed"], Look())
    looks["bounds"], looks["session"] = Look(unit="such as 0:100"), Look(unit="such as 09:30-16:00")
    if s.model != "auto":
        looks["clock"] = Look(dimmed="a fitted process runs on the even clock")
    if s.like != "sample":
        del looks["sample"]
    return looks


def view(s: Settings, job: Job) -> View:
    from bridgeviz._app.tabs.data import answers

    return answers.view(s, job)


def download(s: Settings, job: Job) -> Download:
    from bridgeviz._app.tabs.data import answers

    return answers.download(s, job)


def python(s: Settings, job: Job) -> str:
    from bridgeviz._app.tabs.data import answers

    return answers.python(s, job)


TAB = Tab("Your data", Settings, controls, view, download, python)
