"""Two dashboards and a stock slider in one notebook, under plain Voilà and in JupyterLab."""

import driver
import hosts
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

CELL = """
import ipywidgets, bridgeviz as bv
well = bv.condition(bv.Diffusion(0.7, lambda x: x - x**3), start=-1, maximum=0.8)
one, other = bv.dashboard(M=6, view="paths"), bv.dashboard(well, view="paths")
slider, label = ipywidgets.FloatSlider(1, min=0.5, max=2, step=0.5), ipywidgets.Label()
ipywidgets.link((slider, "value"), (one, "sigma"))
one.observe(lambda change: setattr(label, "value", f"Top: {one.paths.maximum[0]}"), "M")
ipywidgets.VBox([slider, label, one, other])
"""


@pytest.fixture(params=["voila", "jupyterlab"])
def tab(request, browser, tmp_path):
    notebook, lab = hosts.write(tmp_path / "two.ipynb", CELL), request.param == "jupyterlab"
    with hosts.jupyterlab(tmp_path) if lab else hosts.voila(notebook) as server:
        if lab:
            tab = hosts.run_in_jupyterlab(browser, server.url, notebook.name)
        else:
            tab = driver.Visit(browser, server.url)
        yield tab
        tab.close()


def test_traits_follow_both_ways_and_two_pages_stay_apart(tab):
    expect.set_options(timeout=driver.PATIENCE)
    page = tab.page
    one, other = page.locator(".bv-page").first, page.locator(".bv-page").nth(1)

    def box(dashboard, name):
        return dashboard.locator(f"[data-control={name}] input[type=text]")

    def enter(dashboard, name, value):
        box(dashboard, name).fill(value)
        box(dashboard, name).press("Enter")

    expect(one).to_contain_text("peak at exactly 6")
    expect(other).to_contain_text("30 diffusion paths")

    enter(one, "M", "7")
    page.get_by_text("Top: 7.0").wait_for()
    enter(one, "sigma", "1.5")
    expect(page.locator(".widget-readout")).to_have_text("1.50")
    page.wait_for_selector(".bv-page[aria-busy=false] >> nth=0")
    tab.next_frame()
    with tab.repaint():
        page.locator(".noUi-handle").press("ArrowRight")
    expect(box(one, "sigma")).to_have_value("2")

    expect(box(other, "sigma")).to_have_value("0.7")
    enter(other, "M", "0.9")
    expect(other).to_contain_text("peak at exactly 0.9")
    expect(one).to_contain_text("peak at exactly 7")
    assert "0.9" not in page.url.partition("?")[2]

    other.get_by_role("button", name="Download…").click()
    other.locator("[data-control=format] input[value=csv]").check()
    other.locator("[data-control=layout] input[value=long]").check()
    with page.expect_download() as download:
        other.get_by_role("button", name="Save", exact=True).click()
    assert download.value.path().read_text().startswith("path,t,value\n0,0.0,-1.0\n")
