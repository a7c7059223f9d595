"""The law's quantiles over time, as a table to copy."""

import math
from dataclasses import dataclass

import numpy as np

import bridgeviz as bv
from bridgeviz._app import calendar, download, kept, looks, model, words
from bridgeviz._app.scenario import Scenario
from bridgeviz._app.tabs import paths
from bridgeviz._checks import Array
from bridgeviz._conditioning.program import program
from bridgeviz._widgets.form import Group, Look, control
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import View

_AT_ONCE = 20  # rows between two chances to stop


@dataclass(frozen=True)
class TableSettings(Scenario):
    rows: str = control(
        "few",
        "buttons",
        "Rows",
        help="About a dozen times, or each of the N steps.",
        group=Group("Table", "leading"),
        options={"few": "A few", "all": "Every step"},
    )


def controls(s: TableSettings) -> dict[str, Look]:
    shared = looks.law(s) | {"N": looks.steps(s), "log": looks.log_axis(s)}
    return {"rows": Look()} | shared | download.controls(s)


def _times(s: Scenario, rows: str) -> Array:
    """A few are tenths of the horizon; with dates, the steps that are nearest to its twelfths."""
    if rows == "all":
        return np.linspace(0, s.T, s.N + 1)
    if not s.every:
        return np.linspace(0, s.T, 11)
    return np.linspace(0, s.T, s.N + 1)[np.unique(np.linspace(0, s.N, 13).round().astype(int))]


def _table(s: TableSettings, job: Job) -> list[list[str]]:
    old = kept.scenario(s)
    compared = dict(zip(kept.names(old, s), (old, s), strict=True)) if old else {"": s}
    rows = []
    for name, one in compared.items():
        times, law = _times(one, s.rows), model.law(one)
        for k in range(0, len(times), _AT_ONCE):
            job.tick(k / len(times))
            described = law.describe(times[k : k + _AT_ONCE])
            for t, values in zip(times[k:], described.to_numpy(), strict=False):
                rows.append((t, calendar.when(one, t).removeprefix("time "), name, values))
    widest = max(values[1] for *_, values in rows)
    decimals = max(3 - math.floor(math.log10(widest)), 0) if widest else 6  # 4 digits of the std
    header = ["Date" if s.every else "Time", *["Scenario"] * bool(old), *described.columns]
    return [header] + [
        [when, *[name] * bool(old), *(f"{x:z.{decimals}f}" for x in values)]
        for _, when, name, values in sorted(rows, key=lambda row: round(row[0] / s.T, 9))
    ]


def view(s: TableSettings, job: Job) -> View:
    law = model.law(s)
    if s.kept:
        figure = paths.comparison(s, law, None)
    else:
        figure = bv.plot.law(law, log=s.log and s.geometric, history=model.history(s))
    return View(
        f"The value of {words.KINDS[s.process]} paths that {words.facts(s)}.",
        [paths.with_dots(s, figure, "small", paths.handles(s))],
        table=_table(s, job),
        quote=words.quote(s),
        hint="The table comes from theory, so it has no sampling error.",
        actions=kept.actions(s),
    )


def python(s: TableSettings, job: Job) -> str:
    times = "" if s.rows == "all" and s.every else repr(_times(s, s.rows).round(12).tolist())
    return program(model.law(s), f"table = law.describe({times})")


TAB = Tab("Quantiles", TableSettings, controls, view, download.download, python, download.plan)
