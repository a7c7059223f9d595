"""The controls of "Your data"."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace

from bridgeviz._app.scenario import PROCESSES, Scenario
from bridgeviz._widgets.form import Group, Look, control

MOST_UPLOAD = 100 * 10**6  # bytes
READING = Group("How the file is read", "folded")
_DATA, _LEVELS = Group("Data", "leading"), "Looking back"
_PATHS, _TIMES = Group("Paths inside a bar", "folded"), Group("When a bar trades", "folded")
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
    *("date_column", "dayfirst", "decimal", "encoding", "tz", "missing", "date_format"),
)
_EXAMPLES = {
    "trail": "1.5 or 1.5%",
    "bounds": "0:100",
    "session": "09:30-16:00",
    "span": "6.5h",
    "missing": "-999",
    "date_format": "%d/%m/%Y %H:%M",
}
# A new file starts afresh.
_NEW_FILE = {"source": "upload", "bar": 1, "stop": 0, "target": 0} | dict.fromkeys(
    (*_HOW_TO_READ, "date", "trail", "like", "bounds", "session", "span", "stamped"), ""
)
_ANY = -1e101, 1e101  # as wide as a table's values


def _menu(label: str, help: str = "", options: dict[str, str] | None = None) -> str:
    return control("", "select", label, "", help, READING, options=options, linked=False)


def _text(label: str, help: str) -> str:
    return control("", "number", label, "", help, READING, linked=False)


# fmt: off
@dataclass(frozen=True)
class DataSettings(Scenario):
    source: str = control("ibm", "select", "Series", "", "A bundled sample, or a file of yours.",
                          _DATA, options=_SOURCES)
    upload: str = control("", "file", "Upload a file", "",
                          f"Text, JSON, Excel, Parquet or zip, up to {MOST_UPLOAD // 10**6} MB.",
                          _DATA, limits=(0, MOST_UPLOAD), linked=False, sets=_NEW_FILE)
    model: str = control("auto", "select", "Process", "",
                         "What is fitted, and moves the value between observations.", _DATA,
                         options=_MODELS)

    bar: int = control(10, "slider", "Picked bar", "", "Or click on a plot.", _LEVELS,
                       (1, 250), (1, 1e9))
    date: str = control("", "number", "Go to date", "", "Such as 2012-03-15.", _LEVELS)
    target: float = control(0.0, "slider", "Target", "", "A level above the open.", _LEVELS,
                            limits=_ANY)
    stop: float = control(0.0, "slider", "Stop", "", "A level below the open.", _LEVELS,
                          limits=_ANY)
    trail: str = control("", "number", "Trailing stop", "",
                         "A fall from the running high: 1.5, or 1.5% of it.", _LEVELS)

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
    missing: str = _text("Missing values", "Codes that stand for no value, with spaces between.")
    date_format: str = _text("Date format", "As strftime writes it; or a unit, such as hours.")
# fmt: on


NAMES = [field.name for field in fields(DataSettings)[len(fields(Scenario)) :]]


def controls(s: DataSettings) -> dict[str, Look]:
    shown = [name for name in NAMES if s.source == "upload" or name not in _HOW_TO_READ]
    looks = dict.fromkeys([*shown, "seed"], Look())
    looks |= {name: Look(example=text) for name, text in _EXAMPLES.items() if name in looks}
    if s.model != "auto":
        looks["clock"] = Look(dimmed="a fitted process runs on the even clock")
    if s.like != "sample":
        del looks["sample"]
    return looks


def is_set(s: DataSettings, level: str) -> bool:
    """Whether the visitor has set the "stop" or the "target". If not, the view places it."""
    return getattr(s, level) != 0 or level in s.typed


def settled(before: Scenario | None, after: Scenario, chosen: Collection[str]) -> Scenario:
    """A bar that is picked takes the place of a date, and a level that is set to 0 alone is set.
    A fit that is used takes the stop and the target along."""
    if before is None or not isinstance(after, DataSettings):
        return after
    if "bar" in chosen and "date" not in chosen:
        after = replace(after, date="")
    if "history" in chosen:
        for level in (getattr(after, name) for name in ("stop", "target") if is_set(after, name)):
            if level != after.a:
                after = replace(after, **{"lower" if level < after.a else "upper": level})
    levels = {"stop", "target"} & set(chosen)
    if len(levels) == 1 or after.stop != after.target:
        zeros = {name: "0" for name in levels if getattr(after, name) == 0}
        after = replace(after, typed={**zeros, **after.typed})
    return after
