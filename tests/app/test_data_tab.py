"""The tab "Your data"."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from answers import scenario, trace, view
from tables import BARS, RAIN, RULES, bars_at

import bridgeviz as bv
from bridgeviz._app import model
from bridgeviz._app.dashboard import APP
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job, Upload
from bridgeviz._widgets.worker import answer

PATHS, CANDLES, STRIP = range(3)  # the plots
HOURS = bars_at(pd.date_range("2023", periods=24 * 30, freq="h"), np.tile(np.arange(1, 25), 30))


def uploaded(table, **settings):
    """The settings and the job after a file is uploaded."""
    files = {"upload": Upload("mine.csv", table), "sample": Upload("hours.csv", HOURS)}
    return scenario(view="data", **(APP.controls["upload"].sets | settings)), Job(uploads=files)


def downloaded(settings, job):
    return b"".join(answer(APP, "download", settings, job)["buffers"])


@pytest.mark.slow
def test_a_reading_can_be_corrected():
    text = b"date,x,y,z\n2024-01-01,1,5,9\n2024-01-02,2,6,8\n2024-01-03,3,4,7\n"
    settings, job = uploaded(bytearray(text))
    with pytest.raises(FieldError) as caught:
        view(settings, job)
    assert list(caught.value.controls[caught.value.name].options) == ["", "x", "y", "z"]
    assert set(trace(view(replace(settings, column="y"), job), "Observed")["y"]) == {4, 5, 6}
    assert "high from “z”" in view(replace(settings, close="y", high="z"), job).notes[1]
    assert view(replace(settings, open="x", close="x", high="y", low="z"), job).cautions


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("span", "soon"),
        ("session", "morning"),
        ("bounds", "0-100"),
        ("bounds", "10:"),
        ("tz", "Atlantis"),
        ("date", "soon"),
        ("model", "ou"),
        ("trail", "far"),
    ],
)
def test_a_setting_that_cannot_apply_gets_a_sentence_beside_it(name, value):
    with pytest.raises(FieldError) as caught:
        view(*uploaded(BARS[:3], **{name: value}))
    assert caught.value.name == name
    assert f"{name}=" not in str(caught.value)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"clock": "even", "like": "stock", "session": "09:30-16:00", "stamped": "end"},
        {"model": "brownian", "span": "6h"},
        pytest.param({"model": "ou", "fine": 2, "fills": 1}, marks=pytest.mark.slow),
        {"source": "co2", "bounds": "313:", "like": "stock", "session": "09:30-16:00"},
        {"source": "co2", "model": "geometric"},
    ],
)
def test_copied_python_gives_what_the_page_shows(settings):
    settings, scope = scenario(view="data", **settings), {}
    exec(answer(APP, "python", settings, Job())["python"], scope)
    shown = view(settings)
    assert np.isin(scope["filled"].values[:, 9], trace(shown, "Paths")["y"]).all()
    drawn = np.concatenate([one.y for one in shown.plots[CANDLES].figure.data])
    assert np.isin(scope["filled"].highs[0, 9], drawn).all()
    assert shown.stats[0][1] == f"{100 * scope['chances'].at_upper:.3g}%"


@pytest.mark.parametrize(
    ("table", "settings", "options"),
    [
        (BARS, {"like": "sample"}, {"like": HOURS}),
        (BARS, {"tz": "Asia/Tokyo", "clock": "even"}, {"tz": "Asia/Tokyo", "clock": "even"}),
        (RAIN, {}, {}),
        (RAIN, {"bounds": "-1:7"}, {"bounds": (-1, 7)}),
    ],
)
def test_the_download_is_what_impute_gives_and_has_its_stated_size(table, settings, options):
    settings, job = uploaded(table, fine=200, **settings)
    file, filled = (
        downloaded(settings, job),
        bv.impute(table, steps=200, paths=3, seed=0, **options),
    )
    found = bv.read_series(file, series=2, tz="keep")
    expected = filled.to_bars(2) if filled.bars else filled.to_frame()[[2]]
    assert (found.index == expected.index).all()
    assert (found.to_numpy() == expected.to_numpy()).all()
    size, unit = view(settings, job).download_size.split()
    assert unit == "kB" and float(size) * 1000 == pytest.approx(len(file), rel=0.15)


def test_a_download_that_is_too_large_says_so_beforehand():
    settings = scenario(view="data", fine=500, fills=20)
    assert view(settings).download_size == "too large"
    with pytest.raises(FieldError, match="2,500,000 rows"):
        downloaded(settings, Job())


@pytest.mark.parametrize(
    "table",
    [
        pd.Series([2.2, np.nan, 2.3, 2.1, np.nan, 2.4] * 10, pd.bdate_range("2017-09", periods=60)),
        bars_at(pd.date_range("2017-09", periods=5000)),
        bars_at(pd.date_range("2017-09", periods=40, freq="W-FRI")),
    ],
)
def test_the_marker_is_on_the_picked_date_however_it_is_picked(table):
    for row in 0, 7, 38:
        date = table.dropna().index[row]
        for picking in {"bar": row + 1}, {"date": f"{date:%Y-%m-%d}", "bar": 3}:
            shown = view(*uploaded(table, **picking))
            (marked,) = trace(shown, "Picked", STRIP).x
            assert pd.Timestamp(marked, unit="ms") == date
            assert shown.sentence.endswith(f"{date:%Y-%m-%d}.")
        assert shown.controls["bar"].value == row + 1
        picks = shown.plots[STRIP].picks
        assert picks.values[np.searchsorted(picks.starts, marked - 3.6e6) - 1] == row + 1


@pytest.mark.parametrize("table", [BARS, BARS * 1e-7, BARS - 10, RAIN, RAIN * 0])
def test_the_levels_keep_to_their_sides_of_every_open(table):
    settings, job = uploaded(table)
    for row, start in enumerate(bv.impute(table, paths=1).observed.open):
        shown = view(replace(settings, bar=row + 1), job)
        target, stop = shown.plots[CANDLES].handles
        assert stop.least <= stop.y <= stop.most < start < target.least <= target.y <= target.most
        assert shown.controls["stop"].value == stop.y and not shown.actions


@pytest.mark.parametrize(("text", "distance"), [("2.4", 2.4), ("1,3%", 0.013)])
def test_a_trailing_stop_is_hit_as_often_as_imputed_paths_fall_so_far(text, distance):
    bar = bv.example_table()[9:10]
    falls = bv.impute(bar, paths=2500, seed=0).drawdown(relative="%" in text)
    _, shown = view(*uploaded(bar, trail=text)).stats[-1]
    assert shown == f"{(falls >= distance).mean():.0%}" and shown not in ("0%", "100%")


def test_a_missing_code_and_a_date_format_can_be_given():
    text = b"when,n\n01x02x2024,4\n02x02x2024,7\n03x02x2024,-1\n04x02x2024,5\n"
    settings, job = uploaded(bytearray(text), missing="-1 M", date_format="%dx%mx%Y")
    assert set(trace(view(settings, job), "Observed")["y"]) == {4, 5, 7}
    assert "missing=('-1', 'M'), date_format=" in answer(APP, "python", settings, job)["python"]


@pytest.mark.parametrize(
    ("source", "kind"), [("ibm", "ou"), ("ibm", "geometric"), ("co2", "brownian")]
)
def test_a_fit_starts_the_scenario_that_a_forecast_gives(source, kind):
    before = scenario(view="data", source=source, model=kind)
    s, notes = APP.changed(before, view(before).aside.offers[0].changes)
    fit = bv.Forecast(bv.example_table(source), BY_NAME[kind])
    law, expected = model.law(s), fit.law(s.N)
    assert law.given == expected.given and not notes
    assert vars(law.process) == pytest.approx(vars(fit.process), rel=2e-3)
    for tab in "exits", "paths", "table":
        assert trace(view(replace(s, view=tab)), "History").y[-1] == fit.start
    assert model.history(APP.changed(s, {"a": s.a + 1}).scenario) is None


def test_a_doubt_about_the_stamps_names_its_control():
    sundays = bars_at(pd.date_range("2024", periods=5, freq="W"))
    shown = view(*uploaded(sundays))
    (caution,) = shown.cautions
    assert shown.controls["stamped"].unfolded
    assert "Sundays" in caution and "“Stamps mark”" in caution
    assert not view(*uploaded(sundays, stamped="end")).cautions


@pytest.mark.slow
def test_drag_a_stop_pick_a_date_and_learn_from_finer_bars(visit, tmp_path):
    tab = visit("?v=2&view=data")
    tab.set("date", "15 March 2012")
    assert tab.control("date", "input").input_value() == "15 March 2012"
    assert tab.text().endswith("2012-03-15.")
    before, mouse = tab.text(".bv-stats"), tab.page.mouse
    tab.page.locator(".bv-view:not([hidden]) [data-handle=stop]").hover()
    dot = tab.page.locator(".bv-view:not([hidden]) [data-handle=stop]").bounding_box()
    with tab.repaint():
        mouse.down()
        mouse.move(dot["x"], dot["y"] - 8)
        mouse.up()
    stop, target = (float(tab.control(n, "[type=text]").input_value()) for n in ("stop", "target"))
    chance = bv.impute(bv.example_table(), paths=1).exit(stop, target).at_lower["2012-03-15"]
    assert f"Stop first, in that past bar\n{100 * chance:.3g}%" in tab.text(".bv-stats") != before

    HOURS.between_time("10:00", "15:00").to_csv(tmp_path / "hours.csv")
    tab.set("like", "sample")
    tab.set("sample", tmp_path / "hours.csv")
    assert tab.download().read_text().splitlines()[1].startswith("0,2012-01-03T10:00:00")


@pytest.mark.slow
def test_upload_impute_and_download(visit, tmp_path):
    tab = visit("?v=1&view=data")
    assert "IBM" in tab.text()
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as file:
        file.truncate(101 * 10**6)
    tab.enter("upload", huge)
    tab.control("upload", ".bv-error").get_by_text("the limit is 100 MB").wait_for()

    name = "<img src=x onerror=alert(1)>"
    wide = tmp_path / f"{name}.csv"  # larger than a websocket's usual limit
    table = pd.DataFrame({name: np.arange(400_000) % 7 + 1.5, "other": 1234.5678})
    table.set_index(pd.date_range("2020", periods=len(table), freq="min", name="date")).to_csv(wide)
    assert wide.stat().st_size > 11 * 2**20
    tab.enter("upload", wide)
    tab.control("column", ".bv-error").wait_for()
    tab.set("column", name)
    assert name in tab.text() and name in tab.text(".bv-notes")
    assert tab.page.locator(".bv img").count() == 0

    tab.set("fine", 1)
    tab.set("fills", 1)
    with tab.page.expect_download() as slow:  # it outlives a change of view
        tab.page.get_by_role("button", name="Download CSV").click()
        tab.enter("bar", 10**5)
    assert len(slow.value.path().read_bytes().splitlines()) == len(table) + 1
    tab.set("fills", 2)

    BARS.to_csv(tmp_path / "bars.csv", sep=";", decimal=",")
    tab.set("upload", tmp_path / "bars.csv")
    with tab.repaint():
        tab.page.locator(".bv-view:not([hidden]) .bv-frame").first.click(
            position={"x": 195, "y": 200}
        )
    assert "2024-01-05" in tab.text()
    assert "High before low\n100%" in tab.text(".bv-stats")  # that bar opens on its high
    found = bv.read_series(tab.download().read_bytes(), series=1)
    assert (found.resample("D").agg(RULES).dropna() == BARS.dropna()).all(axis=None)
