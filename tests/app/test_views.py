"""The tabs as pure functions, with no browser."""

from dataclasses import replace

import numpy as np
import pytest
from answers import scenario, trace, view

from bridgeviz._app import stress
from bridgeviz._app.dashboard import APP
from bridgeviz._app.presets import PRESETS
from bridgeviz._app.scenario import MINIMUM
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.view import Blank
from bridgeviz._widgets.worker import answer

TEN = {"a", "b", "M", "sigma", "kappa", "drift", "N", "delta", "epsilon", "L"}
PROCESSES = ["brownian", "geometric", "ou", "well"]


def program(s):
    """The variables of the copied Python, once it has run."""
    scope = {}
    exec(answer(APP, "python", s, Job())["python"], scope)
    return scope


@pytest.mark.parametrize("name", PRESETS)
def test_copied_python_draws_the_plotted_paths(name):
    s = scenario(name, view="paths")
    assert np.isin(program(s)["paths"].values, trace(view(s), "Paths")["y"]).all()
    assert view(replace(s, view="time", runs=1000)).table[1][1] != "✗ Biased"  # 1 in 10,000 is


@pytest.mark.parametrize("tab", [name for name in APP.tabs if name != "data"])
@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(
    "more", [{}, {"ends": "open", "maximum": "free", "minimum": "exact"}, {"M": 4}]
)
def test_every_view_serves_every_process(tab, process, more):
    few = {"runs": 50, "N": 20, "count": 10, "format": "csv"}
    s = scenario(view=tab, process=process, show_epsilon=True, **few, **more)
    assert view(s).plots
    if APP.tabs[tab].download:
        lines = b"".join(answer(APP, "download", s, Job())["buffers"]).splitlines()
        assert len(lines) > 5
        assert len({line.count(b",") for line in lines}) == 1


@pytest.mark.parametrize("name", PRESETS)
def test_the_overview_keeps_its_ten_controls_in_place(name):
    s = scenario(name, view="overview")
    assert APP.tabs["overview"].controls(s).keys() >= TEN


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("tab", ["overview", "paths", "time"])
def test_a_dimmed_control_offers_what_makes_it_apply(name, tab):
    s = scenario(name, view=tab)
    for control, look in APP.tabs[tab].controls(s).items():
        if look.dimmed:
            after = s
            for _ in range(2):  # the knobs may need a scenario first, and then a method
                if offer := APP.tabs[tab].controls(after)[control].offer:
                    after = APP.changed(after, offer.changes).scenario
            assert APP.tabs[tab].controls(after)[control].dimmed is None


@pytest.mark.parametrize("tab", ["overview", "rectify", "knobs"])
@pytest.mark.parametrize("known", [{"minimum": "exact"}, {"maximum": "free"}, {"maximum": "range"}])
def test_a_view_that_does_not_apply_offers_one_click(tab, known):
    s = scenario(view=tab, runs=50, **known)
    found = view(s)
    offers = found.plots[1].offers if tab == "overview" else found.offers
    assert offers
    for offer in offers:
        plots = view(APP.changed(s, offer.changes).scenario).plots
        assert plots and not any(isinstance(plot, Blank) for plot in plots)


@pytest.mark.parametrize("tab", ["overview", "rectify"])
def test_a_second_extremum_that_may_lie_anywhere_is_no_error(tab):
    s = scenario(view=tab, minimum="range", min_range="any")
    assert s.knowledge(MINIMUM) == "any"
    found = view(s)
    assert (found.plots[1] if tab == "overview" else found).offers


def test_the_theory_curve_does_not_depend_on_the_samples():
    one, other = (view(scenario(view="time", seed=seed, runs=50)) for seed in (0, 1))
    assert (trace(one, "Theory")["y"] == trace(other, "Theory")["y"]).all()
    assert (trace(one, "Meanders")["y"] != trace(other, "Meanders")["y"]).any()


def test_a_stiff_law_or_a_fine_grid_gets_fewer_paths_in_its_histograms():
    def count(**settings):
        s = scenario(view="exits", **settings)
        (note,) = view(s).notes
        drawn = len(program(s)["paths"])
        assert f"from {drawn:,} paths" in note
        return drawn

    assert 1000 <= count(process="ou") < count() == 2000
    assert count(process="well", kappa=10) == count(N=5000) == 200


def test_a_caution_stays_when_the_same_law_is_sampled_again():
    for seed in 0, 1:
        (caution,) = view(scenario(view="paths", method="exact", L=10, seed=seed)).cautions
        assert "the levels lie too far apart" in caution


def test_verdicts_compare_like_with_like():
    """On ten steps the grid's argmax is far from the true one, which is not bias."""
    s = scenario(view="time", N=10, runs=20_000, show_exact=True, show_epsilon=True, epsilon=0.05)
    assert [(row[-1], row[1][0]) for row in view(s).table[1:]] == [
        ("theory", "✓"),
        ("theory", "✓"),
        ("the same grid", "✗"),
    ]


def test_the_sweep_shows_bias_at_both_ends():
    shown = []
    found = view(scenario(view="knobs", seconds=50), Job(show=shown.append))
    noise, errors = np.nanmax(trace(found, "Sampling noise")["y"]), trace(found, "ε rule")["y"]
    assert min(errors[0], errors[-1]) > 2 * noise > 2 * max(trace(found, "Exact rule")["y"])
    assert len(shown) > len(errors)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"view": "low"},
        *({"view": "given", "known": k} for k in ("high", "low", "under", "over")),
    ],
)
def test_the_stress_page(values):
    found = view(stress.Stress(runs=500, **values), app=stress.APP)
    assert found.table or (found.plots and found.stats)


@pytest.mark.parametrize("tab", ["overview", "exits"])
def test_a_law_that_only_its_sampler_reaches_is_refused_with_advice(tab):
    s = scenario(view=tab, process="ou", kappa=1e6, maximum="free", minimum="free")
    with pytest.raises(ValueError, match=r"try \S+ near"):
        view(s)


@pytest.mark.parametrize("tab", ["overview", "paths", "table", "rectify", "time", "exits"])
def test_one_step_is_no_error(tab):
    found = view(scenario(view=tab, N=1, runs=200))
    assert found.plots or found.offers
