"""The tab "Your data"."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from answers import trace, view
from test_impute import BARS, RULES

import bridgeviz as bv
from bridgeviz._app.dashboard import APP
from bridgeviz._widgets.form import FieldError
from bridgeviz._widgets.job import Job, Upload
from bridgeviz._widgets.worker import answer


def test_a_reading_can_be_corrected():
    text = b"date,x,y,z\n2024-01-01,1,5,9\n2024-01-02,2,6,8\n2024-01-03,3,4,7\n"
    job, scenario = (
        Job(uploads={"upload": Upload("mine.csv", bytearray(text))}),
        APP.scenario(view="data", source="upload"),
    )
    with pytest.raises(FieldError) as caught:
        view(scenario, job)
    assert list(caught.value.controls[caught.value.name].options) == ["", "x", "y", "z"]
    assert set(trace(view(replace(scenario, column="y"), job), "Observed")["y"]) == {4, 5, 6}
    assert "high from “z”" in view(replace(scenario, close="y", high="z"), job).notes[0]
    swapped = view(replace(scenario, open="x", close="x", high="y", low="z"), job)
    assert swapped.cautions
    with pytest.raises(FieldError, match="The length 'soon'") as caught:
        view(replace(scenario, open="x", close="y", span="soon"), job)
    assert caught.value.name == "span"


@pytest.mark.parametrize("source", ["ibm", "co2"])
@pytest.mark.parametrize("model", ["auto", "brownian", "ou"])
def test_copied_python_imputes_the_plotted_paths(source, model):
    scenario, scope = APP.scenario(view="data", source=source, model=model), {}
    exec(answer(APP, "python", scenario, Job())["python"], scope)
    assert np.isin(scope["filled"].values[:, 9], trace(view(scenario), "Paths")["y"]).all()


@pytest.mark.slow
def test_upload_impute_and_download(visit, tmp_path):
    tab = visit("v=1&view=data")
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
        tab.enter("bar", 10**8)
    assert len(slow.value.path().read_bytes().splitlines()) == len(table) + 1
    tab.set("fills", 2)

    BARS.to_csv(tmp_path / "bars.csv", sep=";", decimal=",")
    tab.set("upload", tmp_path / "bars.csv")
    with tab.repaint():
        tab.page.locator(".bv-view:not([hidden]) .bv-frame").first.click(
            position={"x": 380, "y": 200}
        )
    assert "2024-01-05" in tab.text()
    assert "100.0%" in tab.text(".bv-stats")  # that bar opens on its high
    found = bv.read_series(tab.download().read_bytes(), series=1)
    assert (found.resample("D").agg(RULES).dropna() == BARS.dropna()).all(axis=None)
