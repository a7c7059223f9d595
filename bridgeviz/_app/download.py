"""The download of a scenario's paths: as many as are asked for, in a table of either shape."""

import math
from contextlib import suppress
from dataclasses import replace

from bridgeviz._app import kept, model
from bridgeviz._app.scenario import Scenario
from bridgeviz._conditioning.export import Export
from bridgeviz._widgets.form import FieldError, Look, Offer
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.view import Download, Plan

# A file is held in memory, by Python and by the browser. These admit 10,000 paths of a year's days.
MOST_POINTS, MOST_BYTES = 4_000_000, 100 * 10**6
_OTHER_SHAPES = (
    Offer("Use a column for each path", {"layout": "wide"}),
    Offer("Use a row for each point", {"layout": "long"}),
    Offer("Use CSV", {"format": "csv"}),
    Offer("Use CSV, with a row for each point", {"format": "csv", "layout": "long"}),
)


def controls(s: Scenario) -> dict[str, Look]:
    return {"count": Look(), "format": Look(), "layout": Look()}


def in_words(size: float) -> str:
    """Of a number of bytes."""
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{math.ceil(size / 1e3)} kB"


def _export(s: Scenario) -> Export:
    name, method = f"paths.{s.format}", model.method(s, s.method)
    return Export(
        model.law(s), name, s.count, s.N, seed=s.seed, method=method, wide=s.layout == "wide"
    )


def plan(s: Scenario) -> Plan:
    model.law(s)  # whose own refusal comes first
    try:
        export = _export(s)
    except ValueError as error:
        for offer in _OTHER_SHAPES:
            with suppress(ValueError):
                _export(replace(s, **offer.changes))  # type: ignore[arg-type]
                holder = "a sheet" if s.format == "xlsx" else "memory"
                text = f"{s.count:,} paths of {s.N + 1:,} points do not fit in {holder} that way."
                return Plan(text, False, offers=[offer])
        raise error
    text = f"{export.rows:,} rows × {export.columns:,} columns, about {in_words(export.size)}."
    offers = []
    if old := kept.scenario(s):
        before, now = kept.names(old, s)
        text = f"Of “{now}”: {text}"
        if kept.as_kept(old) != kept.as_kept(s):
            offers.append(Offer(f"Take “{before}” instead", kept.swapped(s, old)))
    if s.count * (s.N + 1) > MOST_POINTS or export.size > MOST_BYTES:
        text += " That is more than the page can send. This writes it:"
        return Plan(text, False, export.command or export.python)
    if not s.every:
        text += " It has times, not dates."
        offers.append(Offer("Add dates: a step for each business day", {"every": "B"}))
    for side in s.given:
        if s.knowledge(side) == "exact":
            text += f" A path's {side.name} falls between two steps, so no cell quite reaches it."
    return Plan(text, offers=offers)


def download(s: Scenario, job: Job) -> Download:
    planned = plan(s)
    if not planned.possible:
        raise FieldError("", f"{planned.sentence} {planned.code}".strip(), offers=planned.offers)
    export = _export(s)
    return Download(str(export.name), export.to_bytes(job.tick))
