"""The time-of-day profile: how a day's variance is spread over its session."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bridgeviz._checks import Array
from bridgeviz._imputing.edges import Stamping, commonest
from bridgeviz._imputing.intervals import Intervals, intervals_of
from bridgeviz._imputing.options import DAY, OptionError, Session
from bridgeviz._imputing.zone import Source, Zone, read_zoned
from bridgeviz._reading.notes import Note

_PRIOR_DAYS = 3  # a learned profile starts from this many days of a flat one
_FEW_DAYS = 20  # a profile from under a month of trading days gets a note
_CLOSED = 1e-6  # a step's least weight, as a share of the mean, so that no clock stands still


@dataclass(frozen=True)
class Profile:
    weights: Array  # of equal parts of the session
    session: Session | None  # None: whenever a daily bar lasts
    notes: tuple[Note, ...] = ()

    @property
    def trading_hours(self) -> Session | None:
        """The session, if the market ever closes."""
        return self.session if self.session and self.session.length < DAY else None

    def step_weights(self, intervals: Intervals, rows: np.ndarray, steps: int) -> Array:
        """A row for each interval. A session is stretched over a daily bar; any other interval
        takes the weights of the hours that it covers."""
        grid = np.linspace(0, 1, steps + 1)
        if self.session is None or (intervals.daily and self.trading_hours):
            passed = np.tile(self._passed(grid), (len(rows), 1))
        else:
            opens_at = intervals.opens_at[rows]
            wall = intervals.zone.wall(opens_at)
            begins = np.asarray((wall - wall.normalize() - self.session.opens) / DAY)
            lasts = (intervals.closes_at[rows] - opens_at) / DAY.to_timedelta64()
            days, time_of_day = np.divmod(begins[:, None] + lasts[:, None] * grid, 1)
            passed = days + self._passed(time_of_day * (DAY / self.session.length))
        weights = np.diff(passed, axis=1)
        mean = weights.mean(axis=1, keepdims=True)
        return np.where(mean > 1e-12, np.maximum(weights, _CLOSED * mean), 1.0)

    def _passed(self, share: Array) -> Array:
        """The share of the variance that has passed at a share of the session."""
        passed = np.append(0, np.cumsum(self.weights))
        return np.interp(share, np.linspace(0, 1, len(passed)), passed / passed[-1])


def profile_of(like: Source, zone: Zone, session: Session | None) -> Profile:
    """By name, or from a sample of finer bars. `zone` and `session` are those of the table."""
    if isinstance(like, str) and like == "stock":
        t = (np.arange(1000) + 0.5) / 1000
        return Profile(1 + 6 * np.exp(-t / 0.1) + 2 * np.exp(-(1 - t) / 0.03), None)
    try:
        table, own_zone = read_zoned(like, None)
        sample = intervals_of(table, own_zone, Stamping(), "1D")
    except (ValueError, OSError) as error:
        rule = f"must be 'stock' or a sample of finer bars. {error}"
        raise OptionError("like", like, rule) from error
    slot = pd.Timedelta(commonest(sample.closes_at - sample.opens_at))
    if not pd.Timedelta(seconds=1) <= slot <= DAY / 2:
        raise OptionError("like", like, f"its bars last {slot}, and must last 1 s to 12 h")
    both_zoned = zone.local is not None and own_zone.local is not None
    wall = (zone if both_zoned else own_zone).wall(sample.opens_at)
    seen = _usual_session(wall, slot)
    return _learn(sample, wall, slot, session if session and seen.holds(session) else seen)


def _usual_session(wall: pd.DatetimeIndex, slot: pd.Timedelta) -> Session:
    """All of the day but the longest pause. A time counts if bars open at it on most days."""
    times, days = np.unique((wall - wall.normalize()).to_numpy(), return_counts=True)
    usual = pd.TimedeltaIndex(times[days > days.max() / 2])
    pauses = usual[1:].append(usual[:1] + DAY) - usual - slot
    if pauses.max() < slot / 2 or pauses.max() < DAY / 100:
        return Session(usual[0], DAY)
    return Session(usual[(pauses.argmax() + 1) % len(usual)], DAY - pauses.max())


def _learn(
    sample: Intervals, wall: pd.DatetimeIndex, slot: pd.Timedelta, session: Session
) -> Profile:
    """A slot weighs its share of each day's squared ranges, summed over the days."""
    since_open = wall - session.opens
    days = since_open.normalize()
    middles = np.asarray((since_open - days + slot / 2) / session.length)
    ranges = sample.highest - sample.lowest
    whole_length = sample.closes_at - sample.opens_at <= 1.5 * slot  # not a night, in a series
    used = (middles <= 1) & (ranges > 0) & whole_length
    squares = (ranges[used] / ranges.max()) ** 2
    dates, day = np.unique(days.to_numpy()[used], return_inverse=True)
    slots = max(1, round(session.length / slot))
    place = np.minimum(middles[used] * slots, slots - 1).astype(int)
    shares = np.bincount(place, squares / np.bincount(day, squares)[day], slots)
    notes = []
    if len(dates) < _FEW_DAYS:
        text = (
            f"The sample of finer bars moves on only {len(dates)} days. A profile from so few "
            "may do harm: 60 are enough."
        )
        notes.append(Note(text, kind="like", caution=True))
    return Profile(np.add(shares, _PRIOR_DAYS / slots), session, tuple(notes))
