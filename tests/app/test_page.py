"""The served dashboard, driven in Chromium."""

import numpy as np
import pytest

pytestmark = pytest.mark.slow


def top(tab):
    return np.nanmax(np.array(tab.trace("Paths"), float))


def test_controls_move_the_paths(visit):
    tab = visit()
    assert top(tab) == 5
    with tab.repaint():
        tab.control("M", "input[type=range]").press("PageUp")
    assert top(tab) > 5
    tab.set("M", 40)  # beyond the slider, which widens
    assert top(tab) == 40
    assert float(tab.control("M", "input[type=range]").get_attribute("max")) >= 40
    assert not tab.control("kappa").is_visible()
    tab.set("M", 5)
    tab.set("process", "ou")
    assert tab.control("kappa").is_visible()
    assert "Ornstein-Uhlenbeck" in tab.text()


def test_a_dot_drags_and_the_last_position_wins(visit):
    tab = visit()
    dot, mouse = tab.page.locator("[data-handle=M]"), tab.page.mouse
    dot.hover()
    box = dot.bounding_box()
    with tab.repaint():
        mouse.down()
        mouse.move(box["x"], box["y"] + 90, steps=30)
        mouse.up()
    typed = float(tab.control("M", "input[type=text]").input_value())
    assert 4 <= typed < 4.9
    assert top(tab) == pytest.approx(typed)


def test_every_view_follows_its_controls(visit):
    tab = visit("v=1&runs=200")
    for title, name in (
        ("Rectification", "After"),
        ("Time of the", "Theory"),
        ("What the", "ε rule"),
    ):
        tab.tab(title)
        for process in "geometric", "ou", "brownian":
            before = tab.trace(name)
            tab.set("process", process)
            assert not np.array_equal(
                np.array(tab.trace(name), float), np.array(before, float), True
            )


def test_an_impossible_setting_keeps_the_last_plot(visit):
    tab = visit()
    for text, words in ("3.5", "below the end b = 4"), ("<b>x", "“<b>x”"):
        tab.enter("M", text)
        tab.control("M", ".bv-error").get_by_text(words).wait_for()
        assert top(tab) == 5
    tab.set("M", 6)
    assert not tab.control("M", ".bv-error").is_visible()


def test_link_python_and_csv_give_the_plotted_paths(visit):
    tab = visit()
    with tab.repaint():
        tab.page.get_by_label("Presets").select_option("Equity crash: 100 falls to 70")
    with tab.repaint():
        tab.page.get_by_role("button", name="Resample").click()
    tab.page.wait_for_url("**seed=1*")
    plotted = np.array(tab.trace("Paths"), np.float32)
    other = visit(tab.page.url.partition("?")[2])
    assert np.array_equal(np.array(other.trace("Paths"), np.float32), plotted, equal_nan=True)
    other.page.get_by_role("button", name="Copy as Python").click()
    other.page.get_by_text("Python copied").wait_for()
    scope = {}
    exec(other.page.evaluate("navigator.clipboard.readText()"), scope)
    assert np.isin(scope["paths"].values.astype(np.float32), plotted).all()
    saved = np.loadtxt(tab.download(), delimiter=",", skiprows=1)
    assert (saved[:, 2] == scope["paths"].values.ravel()).all()


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("v=9&M=7", "version “9”"),
        ("v=1&M=1", "below the start"),
        ("v=1&view=<img src=x>&colour=red", "no setting called “colour”"),
        ("v=1&paths=1e9", "between 1 and 500"),
    ],
)
def test_a_bad_link_gets_a_sentence_and_a_plot(visit, query, words):
    tab = visit(query)
    tab.page.locator(".bv-banner").get_by_text(words).wait_for()
    assert top(tab) == 5


def test_slow_work_shows_progress_and_gives_way(visit):
    tab = visit("v=1&view=knobs&runs=100")
    tab.enter("runs", 100_000)
    tab.page.get_by_role("button", name="Cancel").click()
    tab.page.get_by_role("button", name="Run again").click()
    tab.page.get_by_role("button", name="Cancel").wait_for()
    tab.set("runs", 60)
    assert "60 paths" in tab.text("figcaption >> nth=1")


def test_nothing_overflows_on_a_phone(visit):
    tab = visit("v=1&runs=200", width=390, height=844)
    for title in "Rectification", "Time of the", "What the", "Your data", "Paths":
        tab.tab(title)
        assert tab.page.evaluate("document.querySelector('.bv-page').scrollWidth") <= 390
        controls = tab.page.locator(".bv-side").bounding_box()
        plot = tab.page.locator(".bv-view:not([hidden]) .bv-frame").first.bounding_box()
        assert plot["y"] + plot["height"] / 2 < controls["y"] < 700  # both are in sight
