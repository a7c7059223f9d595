"""A live plot in stand-ins for marimo, Colab and an export, and under a changed plotly."""

import json
import re

import driver
import numpy as np
import plotly.graph_objects as go
import pytest

import bridgeviz as bv
from bridgeviz._widgets.sources import plotly_js

pytestmark = pytest.mark.slow

LIGHT_INK, DARK_INK = "rgb(28, 39, 51)", "rgb(227, 232, 238)"
EXPORTED = """<script type="application/vnd.jupyter.widget-state+json">{}</script>
<script>window.define = Object.assign(() => {}, { amd: true })</script>"""

# All that anywidget asks of a host. The kernel is a file, which an exported notebook cannot reach.
SHOW = """async ([state, shadow]) => {
    const place = document.body.appendChild(document.createElement("div"));
    const root = shadow ? place.attachShadow({ mode: "open" }) : place;
    root.innerHTML = `<style>${state._css}</style><div></div>`;
    const heard = {};
    const send = async () => heard["msg:custom"](
        { type: "library" }, [await (await fetch("kernel/plotly.js")).arrayBuffer()]);
    const model = { get: (name) => state[name], on: (name, act) => (heard[name] = act), send };
    const address = URL.createObjectURL(new Blob([state._esm], { type: "text/javascript" }));
    (await import(address)).default().render({ model, el: root.lastChild });
}"""


@pytest.fixture
def show(browser):
    opened = []

    def go_on(figure=None, html="", shadow=False, library=None, online=True, **options):
        figure = figure or bv.condition(bv.Brownian(), start=0).sample(3, 8, seed=0).plot()
        opened.append(visit := driver.Visit(browser, "about:blank", **options))
        page, library = visit.page, library or plotly_js()

        def answer(route):
            asked = route.request.url
            if asked.endswith("/host"):
                return route.fulfill(body=f"<!doctype html>{html}", content_type="text/html")
            source = r"cdn\.plot\.ly/plotly-[\d.]+\.min\.js" if html == EXPORTED else "kernel/"
            if online and re.search(source, asked):
                return route.fulfill(body=library, headers={"Access-Control-Allow-Origin": "*"})
            route.abort()

        page.route(re.compile("^http"), answer)
        page.goto("http://127.0.0.1/host")
        state = bv.LivePlot(figure, title="Mine").get_state()
        page.evaluate(SHOW, [json.loads(json.dumps(state, default=str)), shadow])
        return visit.ready().page if online else page

    yield go_on
    for visit in opened:
        visit.close()


def colour(page, part, name="color"):
    return page.locator(part).first.evaluate(f"node => getComputedStyle(node).{name}")


def wait_for_ink(page, ink):
    page.locator(f".xtick text[style*='fill: {ink}']").first.wait_for()


def test_in_a_shadow_root_it_follows_the_paper_and_not_the_browser(show):
    html = "<style>body.dark { background: oklch(0.2 0 0) }</style>"
    page = show(html=html, shadow=True, theme="dark")
    wait_for_ink(page, LIGHT_INK)
    light = colour(page, ".bv-plot-tools button")
    page.evaluate("document.body.className = 'dark'")
    wait_for_ink(page, DARK_INK)
    assert colour(page, ".bv-plot-tools button") != light
    layers = [layer.bounding_box() for layer in page.locator(".main-svg").all()]
    assert len(layers) > 1 and all(layer == layers[0] for layer in layers)


def test_it_follows_colabs_mark(show):
    page = show(html="<html theme=dark>")
    wait_for_ink(page, DARK_INK)
    page.evaluate("document.documentElement.setAttribute('theme', 'light')")
    wait_for_ink(page, LIGHT_INK)


def test_an_exported_notebook_shows_the_picture_or_says_how_to_get_one(show):
    assert show(html=EXPORTED).locator(".js-line").count() >= 3
    show(html=EXPORTED, online=False).get_by_text("show its `figure`").wait_for()


def picked_and_drawn(page):
    """Points at the first path's third point. Returns where we draw that path, and plotly does."""
    drawn = page.locator(".point").evaluate_all(
        "all => all.map(one => one.getBoundingClientRect())"
        ".map(box => [box.x + box.width / 2, box.y + box.height / 2])"
    )
    page.mouse.move(*drawn[2])
    points = page.locator(".bv-picked .bv-line").get_attribute("points")
    corner = page.locator(".bv-picked").bounding_box()
    picked = np.array([pair.split(",") for pair in points.split()], float)
    return picked + np.array([corner["x"], corner["y"]]), np.array(drawn)


@pytest.mark.parametrize("private", [rb"_nothing", rb"_full(Layout|Data)", rb"_(offset|length)"])
def test_dates_logs_and_zoom_need_no_private_part_of_plotly(show, private):
    days = np.array(["2027-03-13", "2027-03-14T02:30", "2027-03-15", "2027-03-18"], "M8[ms]")
    path = go.Scatter(x=days, y=np.array([1.0, 30, 4, 900]), meta="paths", customdata=[0] * 4)
    library = re.sub(private + rb"\b", rb"\g<0>Renamed", plotly_js())
    page = show(go.Figure(path, {"yaxis_type": "log"}), library=library, zone="America/New_York")
    picked, drawn = picked_and_drawn(page)
    assert picked == pytest.approx(drawn, abs=1)
    hours = (days - days[0]) / np.timedelta64(1, "h")  # 02:30 is no time in New York that day
    assert (drawn[:, 0] - drawn[0, 0]) / np.ptp(drawn[:, 0]) == pytest.approx(hours / 120, abs=1e-3)

    page.get_by_role("button", name="Zoom out").click()
    page.get_by_role("button", name="Reset zoom").wait_for()
    picked, smaller = picked_and_drawn(page)
    assert picked == pytest.approx(smaller, abs=1)
    assert np.ptp(smaller, axis=0) == pytest.approx(np.ptp(drawn, axis=0) / 2, rel=0.03)
