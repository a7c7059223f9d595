"""What the pages have in common: the strip that joins them, and what a screen reader needs."""

import ipywidgets
import pytest
from axe_playwright_python.sync_playwright import Axe

pytestmark = pytest.mark.slow


def test_the_strip_leads_back_to_each_scenario(visit):
    tab = visit()
    tab.set("M", 6.5)
    tab.page.wait_for_url("**M=6.5*")
    tab.go_to("stress").ready()
    tab.tab("Double barriers")
    before = tab.text("table")
    with tab.repaint():
        tab.page.locator(".bv-view:not([hidden]) [data-handle=up]").press("ArrowUp")
    moved = tab.control("up", "input[type=text]").input_value()
    assert float(moved) > 120
    assert "0.945" in before and "0.945" not in tab.text("table")
    tab.page.wait_for_url("**up=*")

    assert "exactly 6.5" in tab.go_to("dashboard").ready().text()
    assert "Double knock-out" in tab.go_to("stress").ready().text("table")
    assert tab.control("up", "input[type=text]").input_value() == moved


@pytest.mark.parametrize("name", ["explorer", "stress", "backtest"])
def test_axe_finds_nothing_in_either_theme(visit, name):
    tab = visit(name)
    if name != "stress" and ipywidgets.__version__ < "8":
        pytest.skip("the page draws, but the stock sliders of ipywidgets 7 are not given names")
    tab.page.wait_for_selector("[role=main] .noUi-handle[aria-label], .bv-page[aria-busy=false]")
    for theme in "light", "dark":
        tab.page.emulate_media(color_scheme=theme)
        tab.page.wait_for_selector(f"html[data-bv-theme={theme}]")
        tab.page.evaluate("document.getAnimations().forEach(one => one.cancel())")
        found = Axe().run(tab.page).response["violations"]
        assert [(one["id"], [node["html"][:150] for node in one["nodes"]]) for one in found] == []
