"""`impute`: paths inside a table's bars or gaps that hold every observed value."""

import hashlib
from typing import Literal

import numpy as np

from bridgeviz._checks import caution, seed_or_fresh, whole
from bridgeviz._conditioning.drawing import MOST_STEPS, MOST_VALUES
from bridgeviz._imputing.drawing import MOST_PATHS, Batch
from bridgeviz._imputing.imputed import Imputed, step_instants
from bridgeviz._imputing.model import Model, model_of
from bridgeviz._imputing.options import Bounds, Duration, OptionError
from bridgeviz._imputing.zone import Source, ZoneName
from bridgeviz._processes import Process
from bridgeviz._reading.notes import DataWarning, Note, assumption


def impute(
    table: Source,
    process: Process | type | None = None,
    steps: int = 24,
    paths: int = 200,
    seed: int | np.random.Generator | Literal["table"] | None = "table",
    *,
    span: Duration | None = None,
    unit: Duration = "1D",
    workers: int | None = None,
    clock: str | None = None,
    like: Source = None,
    session: str | None = None,
    stamped: str | None = None,
    tz: ZoneName | None = None,
    bounds: Bounds | None = None,
) -> Imputed:
    """Paths inside each bar of a table, or between the observations of a single series.

    >>> import bridgeviz as bv
    >>> daily = b"date,open,high,low,close\\n2024-01-15,50,51.5,49.25,51"
    >>> filled = bv.impute(daily, steps=13, session="09:30-16:00", like="stock")
    >>> filled
    <Imputed: 200 paths × 1 intervals × 13 steps>
    >>> finer = filled.to_bars(0)
    >>> print(finer.index[1], finer.high.max(), finer.low.min())
    2024-01-15 10:00:00 51.5 49.25

    Every path looks ahead: it knows its bar's high, low and close, and with no process its
    volatility depends on the ten bars on either side.

    table: what `read_series` returns, or anything that it reads.
    process: a process, or its class to fit it first. None takes a geometric process if all values
        are positive and a Brownian one if not, with a volatility for each interval.
        If a series shows that it reverts, its long gaps follow a fitted OrnsteinUhlenbeck.
    seed: by default it is made from the table's values, so that results repeat and different
        tables are independent. None takes a fresh one.
    span: how long a bar lasts; by default the commonest spacing of the rows.
    unit: the duration that counts as time 1 for the process.
    clock: "uneven" lets variance come in bursts, as in real bars; it is the default with no
        process. "even" spreads it evenly, as a process does.
    like: a sample of finer bars, of any dates, from which the time-of-day profile and the session
        are learned; or "stock", the usual profile of a stock's session.
    session: the hours of a daily bar, such as "09:30-16:00".
    stamped: whether a bar's stamp marks its "start" or its "end"; by default the dates decide.
    tz: "keep", or a zone's name, for results with a time zone.
    bounds: two values, or None, that paths are conditioned to stay between. Unless a process is
        given with its parameters, a table whose least value is 0 has (0, None).
    """
    paths = whole("paths", paths, 1)
    model = model_of(
        table,
        process,
        span=span,
        unit=unit,
        clock=clock,
        like=like,
        session=session,
        stamped=stamped,
        tz=tz,
        bounds=bounds,
    )
    batch = whole_batch(model, steps, paths, seed)
    count, points = len(batch.rows), batch.steps + 1
    if paths * count * points > MOST_VALUES:
        raise ValueError(
            f"paths={paths:,} × {count:,} intervals × {points:,} points is more than the "
            f"{MOST_VALUES:,} values that one call holds: ask for fewer, or use `bridgeviz impute`"
        )
    if notes := [note for note in notes_of(model, batch.steps) if note.caution]:
        caution(DataWarning("\n".join(notes), notes), stacklevel=2)
    return Imputed(model, batch, workers)


def whole_batch(
    model: Model, steps: int, paths: int, seed: int | np.random.Generator | str | None
) -> Batch:
    """So many paths of every interval, if each step can have a timestamp of its own."""
    intervals, steps = model.intervals, whole("steps", steps, 1, MOST_STEPS)
    ticks = (intervals.closes_at - intervals.opens_at).astype(np.int64)
    if ticks.min() < 2 * steps:
        rule = f"too many for the timestamps at {intervals.name(ticks.argmin())}"
        raise OptionError("steps", steps, rule)
    numbers = range(whole("paths", paths, 1, MOST_PATHS))
    return Batch(steps, _seed_of(model, seed), numbers, range(len(intervals)))


def _seed_of(model: Model, seed: int | np.random.Generator | str | None) -> int:
    if not isinstance(seed, str):
        return seed_or_fresh(seed)
    if seed != "table":
        raise TypeError(f"seed={seed!r}: must be a whole number, a Generator, None or 'table'")
    intervals = model.intervals
    values = np.array([intervals.start, intervals.end, intervals.lowest, intervals.highest], "<f8")
    return int.from_bytes(hashlib.blake2b(values.tobytes(), digest_size=6).digest())


def notes_of(model: Model, steps: int) -> list[Note]:
    """What was chosen, left out or assumed, and whether times with no zone will repeat."""
    intervals, zone = model.intervals, model.intervals.zone
    if zone.local is None or zone.shown_as != "wall":
        return model.notes
    on_the_wall = zone.wall(intervals.closes_at) - zone.wall(intervals.opens_at)
    for row in np.flatnonzero(on_the_wall < intervals.closes_at - intervals.opens_at):
        times = zone.wall(step_instants(intervals, slice(row, row + 1), steps)[0])
        if not (times.is_monotonic_increasing and times.is_unique):
            fact = f"The clock goes back during {intervals.name(row)}, so some times come twice."
            return [*model.notes, assumption("zone", fact, "Set tz='keep' to tell them apart.")]
    return model.notes
