"""A user's own live plot, in Chromium."""

import re
import struct

import driver
import hosts
import pytest

pytestmark = pytest.mark.slow

CELL = """
import ipywidgets
import bridgeviz as bv

live = bv.LivePlot(title="<b>Mine</b>")

def draw(M=130):
    law = bv.condition(bv.GeometricBrownian(0.3), start=100, end=110, maximum=M)
    live.figure = law.sample(5, steps=20, seed=0).plot(at=0.5)

ipywidgets.interact(draw, M=(120, 200))
live
"""
LIGHT_INK, DARK_INK = "rgb(28, 39, 51)", "rgb(227, 232, 238)"


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    return hosts.write(tmp_path_factory.mktemp("mine") / "mine.ipynb", CELL)


@pytest.fixture(scope="module")
def page(browser, notebook):
    with hosts.voila(notebook) as server:
        visit = driver.Visit(browser, server.url).ready()
        yield visit.page
        visit.close()


def shown(page, expression):
    return page.locator(".bv-graph").evaluate(f"graph => {expression}")


def wait_for_maximum(page, level):
    page.locator(".bv-graph").get_by_text(f"maximum {float(level):g}").wait_for(state="attached")


def wait_for_ink(page, colour):
    page.wait_for_function(
        "colour => document.querySelector('.xtick text')?.style.fill == colour", arg=colour
    )


def zoom_in(page):
    area = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + 0.25 * area["width"], area["y"] + 0.2 * area["height"])
    page.mouse.down()
    page.mouse.move(area["x"] + 0.75 * area["width"], area["y"] + 0.8 * area["height"], steps=3)
    page.mouse.up()
    page.get_by_role("button", name="Reset zoom").wait_for()
    return shown(page, "graph._fullLayout.xaxis.range")


def zoom_out(page):
    page.get_by_role("button", name="Reset zoom").click()
    page.get_by_role("button", name="Reset zoom").wait_for(state="hidden")
    return shown(page, "graph._fullLayout.xaxis.range")


def test_a_zoom_outlasts_a_new_figure_until_it_is_reset(page):
    whole = shown(page, "graph._fullLayout.xaxis.range")
    assert zoom_in(page) == pytest.approx([0.25, 0.75], abs=0.02)
    assert zoom_out(page) == whole

    zoom = zoom_in(page)
    page.get_by_role("slider").press("ArrowLeft")
    wait_for_maximum(page, 129)
    assert shown(page, "graph._fullLayout.xaxis.range") == zoom
    assert zoom_out(page) == whole


def test_a_figure_that_comes_while_the_plot_is_hidden_is_drawn_when_it_shows(page):
    host, paints = page.locator(".bv-live-host"), page.evaluate("paints")
    host.evaluate("host => host.style.display = 'none'")
    slider = page.get_by_role("slider")
    slider.press("ArrowRight")
    page.wait_for_function(f"paints > {paints}")
    host.evaluate("host => host.style.display = ''")
    wait_for_maximum(page, slider.get_attribute("aria-valuenow"))


def test_the_pointer_picks_out_one_path_on_a_log_axis(page):
    points = page.locator(".bv-graph").evaluate("""graph => {
        const { xaxis, yaxis } = graph._fullLayout;
        const { x, y, customdata } = graph._fullData.find(trace => trace.name == "Paths");
        const rows = [...x.keys()].filter(i => customdata[i] == 3 && isFinite(y[i]));
        return rows.map(i => [xaxis.l2p(x[i]), yaxis.l2p(Math.log10(y[i]))]);
    }""")
    area = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + points[7][0], area["y"] + points[7][1])
    picked = page.locator(".bv-picked .bv-line").get_attribute("points")
    assert list(map(float, re.split("[ ,]", picked))) == pytest.approx(
        [pixel for point in points for pixel in point], abs=0.02
    )
    assert page.locator(".hovertext").text_content().startswith("Path 3: ")
    page.mouse.move(0, 0)
    page.locator(".bv-picked .bv-line").wait_for(state="detached")


def test_it_saves_as_png_and_svg(page):
    saved = {}
    for kind in ("PNG", "SVG"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Save as {kind}").click()
        assert download.value.suggested_filename.endswith(f".{kind.lower()}")
        saved[kind] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert struct.unpack(">I", saved["PNG"][20:24]) == (2 * 360,)  # its height
    assert saved["SVG"].startswith(b"<svg") and b"At t = 0.5" in saved["SVG"]


def test_a_title_is_text(page):
    assert page.locator("figcaption").inner_text() == "<b>Mine</b>"


def test_it_follows_the_browsers_theme(page):
    for theme, ink, paper in [("dark", DARK_INK, 20), ("light", LIGHT_INK, 255)]:
        page.emulate_media(color_scheme=theme)
        wait_for_ink(page, ink)
        background = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert background.startswith(f"rgb({paper},")


def test_it_follows_jupyterlabs_theme_over_the_browsers(browser, notebook):
    with hosts.jupyterlab(notebook.parent) as server:
        visit = hosts.run_in_jupyterlab(browser, server.url, notebook.name, theme="dark")
        page = visit.page
        wait_for_ink(page, LIGHT_INK)
        page.get_by_role("menuitem", name="Settings").click()
        page.locator(".lm-Menu").get_by_text("Theme", exact=True).click()
        page.locator(".lm-Menu").get_by_text("JupyterLab Dark", exact=True).click()
        wait_for_ink(page, DARK_INK)
        visit.close()


# Pairs of figures that differ only in their points, and yet need more than those redrawn.
FOREIGN = """
import ipywidgets
import numpy as np
import plotly.graph_objects as go
import bridgeviz as bv

live = bv.LivePlot()
fixed = {"xaxis_range": [-1, 4], "yaxis_range": [0, 5]}
hiding = fixed | {"uniformtext": {"minsize": 14, "mode": "hide"}}
figures = [
    *(go.Figure(go.Scatter(y=[0, top])) for top in (1, 100)),
    *(go.Figure(go.Bar(y=np.arange(1, n), marker_color="red"), fixed) for n in (3, 4)),
    *(go.Figure(go.Scatter(y=[1, y], error_y={"value": 20}), fixed) for y in (None, 2)),
    *(go.Figure(go.Bar(y=[y], text=[str(y) * 99], textposition="inside"), hiding) for y in (1, 2)),
]

@ipywidgets.interact(k=(0, len(figures) - 1))
def draw(k=0):
    live.figure = figures[k]

live
"""


def test_any_figure_looks_as_if_drawn_afresh(browser, tmp_path):
    with hosts.voila(hosts.write(tmp_path / "foreign.ipynb", FOREIGN)) as server:
        visit = driver.Visit(browser, server.url).ready()
        graph, seen = visit.page.locator(".bv-graph"), set()
        for k in range(1, 8):
            paints = visit.page.evaluate("paints")
            visit.page.get_by_role("slider").press("ArrowRight")
            visit.page.wait_for_function(f"paints > {paints}")
            picture = graph.screenshot()
            graph.evaluate("async graph => void (await Plotly.redraw(graph))")
            assert hash(picture) == hash(graph.screenshot()), (
                f"figure {k}"
            )  # bytes are slow to show
            seen.add(picture)
        assert len(seen) == 7
        visit.close()
