"""How well imputed days match the hours that really happened.

    python benchmarks/imputation.py HOURLY.csv

The file holds whole days of hourly bars, stamped at their start. They are aggregated to days and
imputed with the defaults; the 23 hourly closes inside each day are then compared with the paths.
"""

import sys

import numpy as np

import bridgeviz as bv


def main(file: str) -> None:
    hours = bv.read_series(file)
    rules = {"open": "first", "high": "max", "low": "min", "close": "last"}
    days = hours.resample("D").agg(rules).dropna()
    truth = hours["close"].to_numpy().reshape(len(days), 24)[:, :-1]
    opens, high, low, close = days.to_numpy().T[..., None]
    line = opens + (close - opens) * np.arange(1, 24) / 24
    print(f"{len(days)} days. RMSE of the mean path, as a share of linear interpolation's.")
    for label, process in (("sigma for each bar", None), ("one sigma", bv.GeometricBrownian)):
        paths = bv.impute(days, process).values[..., 1:-1]
        lower, upper = np.quantile(paths, [0.05, 0.95], axis=0)
        mean = paths.mean(axis=0)
        scaled = [np.linalg.norm((guess - truth) / (high - low)) for guess in (mean, line)]
        logs = [np.linalg.norm(np.log(guess / truth)) for guess in (mean, line)]
        print(
            f"{label:20} 90% band covers {np.mean((lower <= truth) & (truth <= upper)):.1%}   "
            f"RMSE in ranges {scaled[0] / scaled[1]:.3f}   in log price {logs[0] / logs[1]:.3f}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
