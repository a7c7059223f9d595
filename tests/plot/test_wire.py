"""What a live plot sends to the browser."""

import base64
import json

import numpy as np
import pandas as pd
import plotly.express as px
import plotly.graph_objects as go
import pytest
import traitlets

import bridgeviz as bv
from bridgeviz._widgets.wire import wire


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def sent(live):
    return json.loads(json.dumps(live.get_state()["_figure"], allow_nan=False))


def test_packing_loses_nothing_that_a_linear_or_a_log_axis_could_show():
    random = np.random.default_rng(0)
    for _ in range(300):
        noise = random.normal(size=20) * 10 ** random.uniform(-12, 1.5)
        values = np.exp(random.uniform(-100, 100) + noise)
        back = unpacked(wire(values)).astype(float)
        assert np.abs(back - values).max() <= 1e-4 * np.ptp(values)
        assert np.abs(np.log(back / values)).max() <= 1e-4 * np.ptp(np.log(values))


@pytest.mark.parametrize("values", [[0, 65535], [-1, 3], [0, 2**40 + 1], [np.nan, 0.5, np.inf], []])
def test_whole_numbers_and_gaps_arrive_as_they_are(values):
    assert np.array_equal(unpacked(wire(np.array(values))), values, equal_nan=True)


def test_a_live_plot_sends_less_than_the_figures_own_json():
    figure = bv.condition(bv.Brownian(), start=0).sample(50, seed=0).plot()
    assert len(json.dumps(sent(bv.LivePlot(figure)))) < 0.7 * len(figure.to_json())


def test_any_plotly_figure_can_be_sent():
    table = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=2), "name": ["a", "b"]})
    (points,) = sent(bv.LivePlot(px.scatter(table, "day", "name")))["data"]
    assert (points["x"]["dates"][1][:10], points["y"]) == ("2020-01-02", ["a", "b"])
    (cells,) = sent(bv.LivePlot(go.Figure(go.Heatmap(z=np.array([[1, np.nan]])))))["data"]
    assert cells["z"] == [[1, None]]


def test_a_figure_changed_in_place_is_sent_when_it_is_assigned_again():
    live = bv.LivePlot(go.Figure())
    live.figure = live.figure.update_layout(title="New")
    assert sent(live)["layout"]["title"]["text"] == "New"


def test_what_is_no_figure_is_refused_and_the_last_one_stays():
    live = bv.LivePlot(go.Figure(layout={"title": "Old"}))
    with pytest.raises(traitlets.TraitError, match="figure"):
        live.figure = bv.condition(bv.Brownian(), start=0).sample()
    assert sent(live)["layout"]["title"]["text"] == "Old"


def test_each_date_is_sent_once():
    days = np.array(["2027-01-05", "NaT", "2027-01-04T09:30:00.5", "2027-01-05"], "M8[ms]")
    packed = wire(days)
    assert packed["dates"] == ["2027-01-04T09:30:00.500000", "2027-01-05T00:00:00", None]
    assert unpacked(packed["places"]).tolist() == [1, 2, 0, 1]


def test_a_figure_that_keeps_its_parts_elsewhere_is_asked_in_public(monkeypatch):
    figure = go.Figure(go.Scatter(y=[1, 2]), {"title": "Mine"})
    expected = wire(figure)
    whole = figure.to_dict()
    monkeypatch.setattr(go.Figure, "to_dict", lambda self: whole)
    del figure._data, figure._layout
    assert wire(figure) == expected
