"""Dates, comparisons, downloads, figures and undo, with no browser."""

import io
import shlex
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from answers import scenario, trace, view

import bridgeviz as bv
from bridgeviz._app import download, kept, model
from bridgeviz._app.dashboard import APP
from bridgeviz._cli import main
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.undo import Undo
from bridgeviz._widgets.worker import answer

CRASH = "Equity crash: 100 falls to 70"
DATED = {"every": "B", "first_date": "2027-01-04"}
DAYS = pd.bdate_range("2027-01-04", periods=253)


def changed(s, **values):
    return APP.changed(s, values).scenario


def reopened(s):
    return APP.linked(APP.scenario(), dict(parse_qsl(APP.query(s))))


def test_the_steps_follow_the_horizon_and_pins_go_by_dates():
    s = scenario(CRASH, through="2027-03-19:90", **DATED)
    assert (model.law(s).dates == DAYS).all() and reopened(s) == (s, [])
    assert model.law(s).at("2027-03-19").mean() == 90
    assert APP.tabs["paths"].controls(s)["through"].value == "2027-03-19:90"
    assert (changed(s, T=0.5).N, changed(s, N=63).T, changed(s, every="1ME").N) == (126, 0.25, 12)
    assert changed(s, first_date="2027-01-05", T_in="any", N=10).T == 1


@pytest.mark.parametrize(
    ("values", "name", "words"),
    [
        ({"first_date": "1/4/2027"}, "first_date", "written as 2027-01-04"),
        ({"first_date": "2027-01-02"}, "first_date", "the next is 2027-01-04"),
        ({"every": "soon"}, "every", "frequencies"),
        ({"through": "2027-03-20:90"}, "through", "Saturday"),
        ({"through": "2027-03-19:90", "every": ""}, "through", "once “Dates” is set"),
        ({"T": 50}, "T", "5,000 business days"),
        ({"T": 2, "N": 100}, "N", "504"),
        ({"kept": "colour=red"}, "kept", "no setting"),
    ],
)
def test_what_cannot_be_dated_or_kept_is_refused(values, name, words):
    with pytest.raises(FieldError, match=words) as caught:
        changed(scenario(CRASH, **DATED), **values)
    assert caught.value.name == name


@pytest.mark.parametrize("dates", [DAYS, DAYS[:40], DAYS.delete(9), DAYS.tz_localize("Asia/Tokyo")])
def test_it_opens_on_a_law_with_any_dates(dates):
    law = bv.condition(bv.Brownian(), start=0, through={dates[5]: 0.1}, maximum=1, dates=dates)
    page = bv.dashboard(law, n=2, view="paths")
    assert page.law.given == law.given and (page.paths.to_frame().index == dates).all()
    assert page.figures[0].layout.xaxis.type == "date"


@pytest.mark.parametrize("tab", ["overview", "paths", "table"])
def test_what_is_kept_is_drawn_as_compare_draws_it_and_is_in_the_link(tab):
    before = scenario(CRASH, view=tab, **DATED)
    s = changed(changed(before, kept="now"), m=80)
    assert reopened(s) == (s, []) and APP.preset(s, "The default bridge").scenario.kept == s.kept
    laws = {"Now (m = 80)": model.law(s), "Kept (m = 70)": model.law(before)}
    assert model.law(kept.scenario(s)).given == model.law(before).given
    for drawn in bv.plot.compare(laws).data:
        if drawn.showlegend:
            assert np.array_equal(trace(view(s), drawn.name).y, drawn.y)


def test_the_exits_of_what_is_kept_are_quoted():
    before = scenario(view="exits", maximum="free", ends="open")
    shown = view(changed(changed(before, kept="now"), upper=4))
    chance = model.law(before).exit(2.4, 4.6).at_upper
    assert f"4.6): it reaches 4.6 first with chance {100 * chance:.3g}%" in shown.quote


def test_the_copied_python_gives_the_table():
    s, scope = scenario(CRASH, view="table", **DATED), {}
    exec(answer(APP, "python", s, Job())["python"], scope)
    shown = np.array(view(s).table[1:])
    assert (pd.DatetimeIndex(shown[:, 0]) == scope["table"].index).all()
    assert np.allclose(shown[:, 1:].astype(float), scope["table"], rtol=0, atol=0.0051)


def test_a_download_past_the_limit_gives_the_command_that_writes_it(monkeypatch, tmp_path):
    s = scenario(CRASH, count=7, format="csv", **DATED)
    sent = b"".join(answer(APP, "download", s, Job())["buffers"])
    assert pd.read_csv(io.BytesIO(sent)).shape == (253, 8)
    monkeypatch.setattr(download, "MOST_POINTS", 1000)
    monkeypatch.chdir(tmp_path)
    plan = download.plan(s)
    main(shlex.split(plan.code)[1:])
    assert not plan.possible and (tmp_path / "paths.csv").read_bytes() == sent
    with pytest.raises(FieldError, match="bridgeviz sample"):
        answer(APP, "download", s, Job())


@pytest.mark.parametrize("choices", [{"count": 10_000, "layout": "long"}, {"count": 20_000}])
def test_what_a_sheet_cannot_hold_offers_what_will_do(choices):
    s = scenario(CRASH, **DATED, **choices)
    plan = download.plan(s)
    assert not plan.possible and "do not fit in a sheet" in plan.sentence
    assert " rows × " in download.plan(changed(s, **plan.offers[0].changes)).sentence


def test_figures_are_those_of_the_current_view():
    page = bv.dashboard(n=3)
    assert len(page.figures) == 3
    page.view = "paths"
    (figure,) = page.figures
    assert np.isin(page.paths.values, next(t.y for t in figure.data if t.name == "Paths")).all()


def test_a_gesture_is_one_step_and_a_change_of_tab_is_none():
    undo, present = Undo(), scenario()
    for values, gesture in ({"M": 6}, 1), ({"M": 7}, 1), ({"view": "time"}, 2), ({"a": 2}, 3):
        before, present = present, changed(present, **values)
        undo.record(before, present, gesture)
    seen = []
    for way in "undo", "undo", "undo", "redo":
        present = undo.step(way, present)
        seen.append((present.M, present.a))
    assert seen == [(7, 3), (5, 3), (5, 3), (7, 3)]
    undo.record(present, changed(present, b=3))
    assert undo.possible == {"undo": True, "redo": False}
