"""Ten times the rows take about ten times the time, to read and to impute."""

import numpy as np
import pandas as pd
from common import best, report

import bridgeviz as bv


def bars(rows):
    rng = np.random.default_rng(0)
    ends = 100 * np.exp(np.cumsum(rng.normal(0, 1e-3, rows + 1)))
    opens, closes, wicks = ends[:-1], ends[1:], rng.exponential(0.05, (2, rows))
    high, low = np.maximum(opens, closes) + wicks[0], np.minimum(opens, closes) - wicks[1]
    index = pd.date_range("2020", periods=rows, freq="min", name="Date")
    return pd.DataFrame({"Open": opens, "High": high, "Low": low, "Close": closes}, index).round(4)


def main():
    small, large = (bars(rows).to_csv().encode() for rows in (10**5, 10**6))
    short, long = best(lambda: bv.read_series(small), lambda: bv.read_series(large), rounds=2)
    report("read 1,000,000 / 100,000 rows", long / short, 13, f"{long:.1f} s")
    few, many = bars(10**4), bars(10**5)
    short, long = best(lambda: bv.impute(few, paths=2), lambda: bv.impute(many, paths=2), rounds=2)
    report("impute 100,000 / 10,000 bars, 2 paths", long / short, 13, f"{long:.1f} s")


if __name__ == "__main__":
    main()
