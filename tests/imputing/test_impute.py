"""Fitting and imputing, on tables made from known processes."""

import io

import numpy as np
import pandas as pd
import pytest
from stats import follows

import bridgeviz as bv
from bridgeviz._cli import main
from bridgeviz._imputing import export
from bridgeviz._imputing.impute import prepare

RULES = {"open": "first", "high": "max", "low": "min", "close": "last"}
BARS = pd.DataFrame(
    [
        [10.0, 12.0, 9.0, 11.0],
        [11.5, 11.5, 10.1, 10.1],  # opens on the high and closes on the low
        [10.0, 10.0, 10.0, 10.0],  # flat
        [10.2, 10.2, 9.7, 10.2],  # opens and closes on the high
        [np.nan] * 4,
        [9.9, 10.7, 9.9, 10.3],
    ],
    pd.bdate_range("2024-01-04", periods=6, name="time"),
    list(RULES),
)


def simulated_bars(process, start, count=4000):
    paths = bv.condition(process, start=start).sample(count, 1, seed=0)
    columns = [paths.values[:, 0], paths.maximum, paths.minimum, paths.values[:, 1]]
    return pd.DataFrame(
        dict(zip(RULES, columns, strict=True)), pd.bdate_range("2000", periods=count)
    )


@pytest.mark.parametrize("process", [bv.Brownian(2, -1.5), bv.GeometricBrownian(0.02, 0.01)])
def test_fit_uses_the_range_whatever_the_drift(process):
    """From 4,000 bars σ has a standard error of 0.65% at most: 2.6% is 4 of those."""
    table = simulated_bars(process, 100)
    for columns in list(RULES), ["open", "high", "close"]:
        found = bv.fit(table[columns], type(process))
        assert found.sigma == pytest.approx(process.sigma, rel=0.026)
        assert found.drift == pytest.approx(process.drift, abs=5 * process.sigma / 4000**0.5)
    assert bv.fit(table, type(process), span="6h").sigma == pytest.approx(
        2 * bv.fit(table, type(process)).sigma
    )
    assert bv.fit(table, type(process), unit="4D").sigma == pytest.approx(
        2 * bv.fit(table, type(process)).sigma
    )


def test_fit_on_uneven_times():
    hours = np.concatenate([[0], np.random.default_rng(0).integers(1, 72, 20_000).cumsum()])
    law = bv.condition(bv.OrnsteinUhlenbeck(2, 0.4, -3), start=0, horizon=hours[-1] / 24)
    values = law.sample(1, times=hours / 24, seed=0).values[0]
    series = pd.Series(values, pd.Timestamp("1950") + pd.to_timedelta(hours, "h"))
    found = bv.fit(series, bv.OrnsteinUhlenbeck)
    # Five standard errors each.
    assert found.sigma == pytest.approx(2, rel=0.03)
    assert found.kappa == pytest.approx(0.4, rel=0.09)
    assert found.mu == pytest.approx(-3, abs=0.15)


def test_fit_refuses_what_it_cannot_estimate():
    index = pd.date_range("2024", periods=30)
    with pytest.raises(ValueError, match="no mean reversion"):
        bv.fit(pd.Series(1.2 ** np.arange(30), index), bv.OrnsteinUhlenbeck)
    with pytest.raises(ValueError, match="never move"):
        bv.fit(pd.Series(1.0, index), bv.Brownian)
    with pytest.raises(ValueError, match="at or below 0 at 2024-01-01"):
        bv.fit(pd.Series(np.arange(30.0), index), bv.GeometricBrownian)
    with pytest.raises(TypeError, match="the class"):
        bv.fit(BARS, bv.Brownian())


@pytest.mark.parametrize("shift", [0, -10.25])
@pytest.mark.parametrize("process", [None, bv.Brownian, bv.OrnsteinUhlenbeck(1, 0.3, 5)])
def test_bars_are_held_exactly(process, shift):
    table = (BARS + shift).dropna()
    filled = bv.impute(BARS + shift, process, steps=6, paths=40)
    values = filled.values
    assert values.shape == (40, 5, 7)
    assert (values[..., 0] == table.open.to_numpy()).all()
    assert (values[..., -1] == table.close.to_numpy()).all()
    assert (values.max(axis=2) <= table.high.to_numpy()).all()
    assert (values.min(axis=2) >= table.low.to_numpy()).all()
    assert (filled.time_of_high[:, 1] == table.index[1]).all()
    for path in range(40):
        assert (filled.to_bars(path).resample("D").agg(RULES).dropna() == table).all(axis=None)
    frame = filled.to_frame()
    assert frame.index.is_unique and frame.index.day_of_week.max() == 4
    assert (frame[3].resample("D").last().dropna() == table.close).all()


@pytest.mark.parametrize("known", [["high", "low"], ["high"], ["low"], []])
def test_each_bar_has_its_conditioned_law(known):
    process = bv.GeometricBrownian(0.3)
    table = BARS[["open", *known, "close"]]
    values = bv.impute(table, process, steps=4, paths=20_000, span="12h").values
    given = {{"high": "maximum", "low": "minimum"}[name]: BARS[name].iloc[0] for name in known}
    right, wrong = (bv.condition(process, start=10, end=11, horizon=t, **given) for t in (0.5, 1))
    assert follows(values[:, 0, 1], right.at(0.125).cdf)
    assert not follows(values[:, 0, 1], wrong.at(0.25).cdf)


def test_the_chance_that_the_high_came_first():
    filled = bv.impute(BARS, paths=100_000, steps=1)
    seen = (filled.time_of_high < filled.time_of_low).mean(axis=0)
    filler = prepare(BARS, None, 1, 0, None, "1D")
    assert filler.high_first(0) == pytest.approx(seen[0], abs=5 * (0.25 / 100_000) ** 0.5)
    assert [filler.high_first(i) for i in (1, 3, 4)] == pytest.approx([1, 0.5, 0], abs=1e-6)


def test_a_series_is_bridged_across_its_gaps():
    series = pd.Series([1, np.nan, np.nan, -2, 0.5], pd.date_range("2024", periods=5))
    filled = bv.impute(series, bv.Brownian(sigma=2), steps=3, paths=20_000)
    frame = filled.to_frame()
    assert len(frame) == 7
    assert (frame.loc[series.dropna().index, 0] == series.dropna()).all()
    law = bv.condition(bv.Brownian(sigma=2), start=1, end=-2, horizon=3)
    assert follows(frame.loc[pd.Timestamp("2024-01-02")].to_numpy(), law.at(1).cdf)


def test_what_is_missing_is_said():
    with pytest.raises(ValueError, match=r"only high and low.*lacks a close"):
        bv.impute(BARS[["high", "low"]])
    table = BARS.copy()
    table.iloc[1, 3] = table.iloc[3, 0] = np.nan
    with pytest.warns(bv.DataWarning, match=r"(?s)no open.*2024-01-09.*left out.*2024-01-05"):
        assert bv.impute(table, paths=1).values.shape[1] == 4
    with pytest.raises(ValueError, match="span='soon'"):
        bv.impute(BARS, span="soon")
    with pytest.raises(ValueError, match="one call holds"):
        bv.impute(BARS, paths=10**8)


@pytest.mark.parametrize("table", [BARS, BARS[["close"]]])
@pytest.mark.parametrize("rows", [7, 60, 10_000])
def test_an_export_is_the_same_in_pieces_of_any_size(table, rows, monkeypatch):
    monkeypatch.setattr(export, "ROWS", rows)
    bars = "open" in table
    text = "".join(
        text for text, _ in export.imputed(prepare(table, None, 5, 0, None, "1D"), 3, bars)
    )
    filled = bv.impute(table, steps=5, paths=3)
    expected = filled.to_bars(2) if bars else filled.to_frame()[[2]]
    found = bv.read_series(io.StringIO(text), series=2)
    assert (found.index == expected.index).all()
    assert (found.to_numpy() == expected.to_numpy()).all()


def test_the_impute_command(tmp_path, capsys):
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    BARS.to_csv(source)
    before = source.read_bytes()
    assert main(["impute", str(source), "-o", str(target)]) == 0
    assert (bv.read_series(target).resample("D").agg(RULES).dropna() == BARS.dropna()).all(
        axis=None
    )
    (tmp_path / "link.csv").symlink_to(source)
    assert main(["impute", str(source), "-o", str(tmp_path / "link.csv")]) == 2
    assert "is the input file" in capsys.readouterr().err
    assert source.read_bytes() == before


def test_the_sample_command(tmp_path, capsys):
    target = tmp_path / "out.csv"
    command = ["sample", "--start", "3", "--maximum", "5:", "-n", "1200", "-o", str(target)]
    assert main(command) == 0
    paths = bv.condition(bv.Brownian(), start=3, maximum=(5, np.inf)).sample(1200, seed=0)
    assert (bv.read_series(target, series=1100).close == paths.values[1100]).all()
    assert main(["sample", "--start", "-1e-3", "--minimum", "-2:-1", "-o", str(target)]) == 0
    assert bv.read_series(target, series=0).close.iloc[0] == -1e-3
    assert main([*command, "--kappa", "1"]) == 2
    assert "--kappa does not apply" in capsys.readouterr().err


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")

    def pieces():
        yield "new"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export.write_atomically(target, pieces())
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


@pytest.mark.parametrize("count", [3, 14])
@pytest.mark.parametrize("rule", ["MS", "ME", "QS", "YS", "h", "7D"])
def test_calendar_bars_aggregate_back(rule, count):
    table = simulated_bars(bv.Brownian(), 10, count)
    table.index = pd.date_range("2024-01-01", periods=count, freq=rule)
    found = bv.impute(table, steps=50, paths=1).to_bars().resample(rule).agg(RULES)
    assert (found == table).all(axis=None)


def test_the_span_of_uneven_bars():
    def hours(stamps):
        table = BARS.dropna()[: len(stamps)].set_axis(pd.DatetimeIndex(stamps))
        times = bv.impute(table, paths=1).times
        return np.round((times[:, -1] - times[:, 0]) / np.timedelta64(1, "h"), 2).tolist()

    assert hours(["2024-01-05", "2024-01-08"]) == [24, 24]
    with pytest.warns(bv.DataWarning, match="unevenly spaced"):
        assert hours([f"2024-01-05 {t}" for t in ("00:00", "00:06", "03:06", "09:00")]) == [
            0.1,
            3,
            3,
            3,
        ]


@pytest.mark.parametrize("process", [bv.OrnsteinUhlenbeck(1.3, 0.1, 9), bv.GeometricBrownian(0.1)])
@pytest.mark.parametrize("width", [0.03, 1e-5, 1e-12])
def test_a_very_quiet_bar_is_filled(process, width):
    """Inside so narrow a strip, any path has the density 2 sin² πx."""
    table = BARS.copy()
    table.iloc[2] = [10, 10 + width, 10, 10 + width]
    x = (bv.impute(table, process, steps=2, paths=5000).values[:, 2, 1] - 10) / width
    assert follows(x, lambda x: x - np.sin(2 * np.pi * x) / (2 * np.pi))
