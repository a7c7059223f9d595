"""How fast bars are imputed, and how well imputed days match the finer bars that really happened.

    python benchmarks/imputation.py                  the speed
    python benchmarks/imputation.py FINE.csv ...     the accuracy
    python benchmarks/imputation.py SERIES.csv ...   the same for gaps cut from a single series

Each file holds whole days of finer bars, the same number in each, stamped at their start. Its first
third is the sample for `like=`. The rest is aggregated to days, imputed from those alone, and
scored at the finer closes inside each day. Errors are in log price, over each day's range.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import best, numpy_bridge, report

import bridgeviz as bv

PATHS = 100
RULES = {"open": "first", "high": "max", "low": "min", "close": "last"}


def speed():
    def daily_bars(count):
        law = bv.condition(bv.GeometricBrownian(0.02), start=100)
        paths = law.sample(count, 1, seed=0)
        columns = paths.values[:, 0], paths.maximum, paths.minimum, paths.values[:, 1]
        index = pd.date_range("1800", periods=count, unit="s")
        return pd.DataFrame(dict(zip(RULES, columns, strict=True)), index)

    table = daily_bars(2000)
    ours, unit = best(lambda: bv.impute(table, paths=21, workers=1), numpy_bridge)
    detail = f"{1e3 * ours:.0f} ms; B is {1e3 * unit:.1f} ms"
    report("impute, 2,000 bars × 21 paths × 24 steps / B", ours / unit, 20, detail)

    filled = bv.impute(daily_bars(100_000), steps=1, paths=1)
    ours, unit = best(lambda: filled.exit(99.9, 100.1), numpy_bridge, rounds=2)
    few_seconds = 250  # in B
    report("exit, 100,000 bars that touch both / B", ours / unit, few_seconds, f"{ours:.2f} s")


class Days(NamedTuple):
    """Finer bars in log price, with a row for each day."""

    open: np.ndarray
    high: np.ndarray
    low: np.ndarray
    close: np.ndarray

    @classmethod
    def of(cls, bars, count):
        return cls(*(np.log(bars[name].to_numpy()).reshape(count, -1) for name in RULES))


def zigzag(days, steps):
    """The backtesters' path: to the nearer extreme, the other and the close, a third each."""
    opens, high, low, close = (column[:, 0] for column in days)
    high_first = high - opens < opens - low
    first, second = np.where(high_first, [high, low], [low, high])
    corners = np.column_stack([opens, first, second, close])
    return np.array([np.interp(np.linspace(0, 3, steps + 1), range(4), row) for row in corners])


def crps_and_band(paths, truth):
    """The CRPS at each point, and the share of points inside the 90% band."""
    x, n = np.sort(paths, axis=0), len(paths)
    spread = np.tensordot(2 * np.arange(n) - n + 1.0, x, 1) / max(n * (n - 1), 1)
    rank = ((x < truth).sum(axis=0) + np.random.default_rng(0).random(truth.shape)) / (n + 1)
    return np.abs(x - truth).mean(axis=0) - spread, np.mean(np.abs(rank - 0.5) < 0.45)


def path_scores(paths, fine, days):
    """`paths` are log prices of shape (paths, days, steps + 1)."""
    x, truth, n = paths[..., 1:-1], fine.close[:, :-1], len(paths)
    error, band = crps_and_band(x, truth)
    scores = {"CRPS": np.mean(error / (days.high - days.low))}
    own_noise = x.var(axis=0, ddof=1) / n if n > 1 else 0
    scores["RMSE"] = np.sqrt(np.mean((x.mean(axis=0) - truth) ** 2 - own_noise))
    if n > 1:
        scores["90% band"] = band
    returns = np.diff(paths[:5], axis=2) / (days.high - days.low)
    scores["kurtosis"] = np.mean(returns**4) / np.mean(returns**2) ** 2
    return scores


def race(fine, days):
    """A stop and a target a fifth of the last day's range from the open; the days on which both
    were reached, in different finer bars; and whether the target came first on those."""
    ranges = (days.high - days.low)[:, 0]
    reach = 0.2 * np.append(ranges[0], ranges[:-1])
    lower, upper = days.open[:, 0] - reach, days.open[:, 0] + reach
    up, down = fine.high >= upper[:, None], fine.low <= lower[:, None]
    decided = up.any(axis=1) & down.any(axis=1) & (up.argmax(axis=1) != down.argmax(axis=1))
    return np.exp(lower), np.exp(upper), decided, (up.argmax(axis=1) < down.argmax(axis=1))[decided]


def trailing_stop(high, low, days, share):
    """The results of a long and a short position from the open, summed, in daily ranges.

    The stop trails by a share of the last day's range, and moves after each finer bar.
    """
    ranges, total = (days.high - days.low)[:, 0], 0
    trail = share * np.append(ranges[0], ranges[:-1])[:, None]
    for side, good, bad in (1, high, low), (-1, low, high):
        gain, loss = side * (good - days.open), side * (bad - days.open)
        stop = np.maximum.accumulate(gain, axis=-1) - trail
        stop = np.concatenate([np.broadcast_to(-trail, stop[..., :1].shape), stop[..., :-1]], -1)
        first_hit = np.where(loss <= stop, stop, np.inf).min(axis=-1)  # a stop only rises
        total += np.where(np.isinf(first_hit), side * (days.close - days.open)[:, 0], first_hit)
    return total / ranges


def gaps(name, series):
    """Gaps are cut at even distances, with the rows taken for days, and filled by default."""
    values, scores = series.to_numpy(), {}
    series = pd.Series(values, pd.date_range("2000", periods=len(values)))
    for rows in 7, 30, 90:
        firsts = np.arange(30, len(values) - rows - 30, 2 * rows + 40)
        cut = firsts[:, None] + np.arange(1, rows)
        kept = np.delete(np.arange(len(values)), cut.ravel())
        filled = bv.impute(series.iloc[kept], steps=rows, paths=PATHS, seed=0)
        error, band = crps_and_band(filled.values[:, kept.searchsorted(firsts), 1:-1], values[cut])
        line = np.abs(np.interp(cut, kept, values[kept]) - values[cut]).mean()
        reverts = any(note.kind == "model" for note in filled.notes)
        scores[rows] = {"CRPS / line": error.mean() / line, "90% band": band, "reverts": reverts}
    print(f"\n{name}\n{pd.DataFrame.from_dict(scores, orient='index').round(2)}")


def accuracy(file):
    bars = bv.read_series(file)
    if "open" not in bars:
        return gaps(Path(file).name, bars.close.dropna())
    count = bars.index.normalize().nunique()
    steps = len(bars) // count
    sample, bars = bars.iloc[: count // 3 * steps], bars.iloc[count // 3 * steps :]
    daily = bars.groupby(bars.index.normalize()).agg(RULES)
    fine, days = Days.of(bars, len(daily)), Days.of(daily, len(daily))
    lower, upper, decided, target_first = race(fine, days)

    def ranges(high, low):
        width = days.high - days.low
        return np.mean((high - low) / width) / np.mean((fine.high - fine.low) / width)

    def brier(chance):
        return {"Brier": np.mean((np.ravel(chance)[decided] - 1.0 * target_first) ** 2)}

    def fixed(path):
        scores = path_scores(path[None], fine, days)
        return scores | {"range": ranges(np.abs(np.diff(path, axis=1)), 0)}

    def imputed(**options):
        filled = bv.impute(daily, steps=steps, paths=PATHS, seed=0, **options)
        scores = path_scores(np.log(filled.values), fine, days)
        scores["range"] = ranges(np.log(filled.highs), np.log(filled.lows))
        for share in 0.25, 0.5:
            drawn = trailing_stop(np.log(filled.highs), np.log(filled.lows), days, share)
            miss = trailing_stop(fine.high, fine.low, days, share).sum() - drawn.mean(axis=0).sum()
            scores[f"trail {share}"] = miss / np.sqrt(drawn.var(axis=0, ddof=1).sum())
        return scores | brier(filled.exit(lower, upper)["at_upper"])

    line = days.open + (days.close - days.open) * np.linspace(0, 1, steps + 1)
    high_is_nearer = days.high - days.open < days.open - days.low
    real = np.column_stack([days.open, fine.close])
    table = pd.DataFrame(
        {
            "straight line": fixed(line),
            "zigzag": fixed(zigzag(days, steps)) | brier(high_is_nearer),
            "even clock": imputed(clock="even"),
            "default": imputed(),
            "like='stock'": imputed(like="stock"),
            "like=sample": imputed(like=sample),
            "high first if it falls": brier(days.close < days.open),
            "real bars": {"kurtosis": path_scores(real[None], fine, days)["kurtosis"]},
        }
    ).T
    table["RMSE"] /= table.loc["straight line", "RMSE"]
    print(f"\n{Path(file).name}: {len(daily)} days of {steps} bars; {decided.sum()} races")
    print(table.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        accuracy(name)
    if not sys.argv[1:]:
        speed()
