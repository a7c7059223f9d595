"""The page in Chromium, against one slider and a five-point plot; then ten visitors."""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil
from common import report
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import driver

TRIVIAL = """
import ipywidgets, plotly.graph_objects as go
figure = go.FigureWidget([go.Scatter(y=[1, 2, 3, 4, 5])])
slider = ipywidgets.FloatSlider(5, max=50)
slider.observe(lambda change: figure.data[0].update(y=[1, 2, 3, 4, change.new]), "value")
ipywidgets.VBox([slider, figure])
"""

# From a key on a slider to the frame after the last plot that follows from it, in milliseconds.
WATCH = """selector => {
  const graph = [...document.querySelectorAll(selector)].at(-1);
  window.took = new Promise(done => {
    let pressed;
    addEventListener("keydown", () => (pressed = performance.now()), {once: true, capture: true});
    const drawn = () =>
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - pressed)));
    const ours = graph.closest(".bv-frame");
    if (ours) ours.addEventListener("bv-drawn", drawn, {once: true});
    else graph.once("plotly_afterplot", drawn);
  });
}"""
OURS, THEIRS = ".bv-view:not([hidden]) .bv-graph", ".js-plotly-plot"
TARGETS = {
    "Overview": 4,
    "Paths": 3,
    "Rectification": 5,
    "Time of the extremum": 5,
    "Which level first": 5,
    "What the knobs do": 5,
}


def repaint(page, slider, graph):
    """The slider goes one way, since the page keeps the laws that it has solved."""
    times = []
    for _ in range(12):
        page.evaluate(WATCH, graph)
        slider.press("ArrowRight")
        times.append(page.evaluate("took"))
        if graph == OURS:
            page.wait_for_selector(".bv-page[aria-busy=false]")
        time.sleep(0.15)
    return statistics.median(times[2:])


def first_plot(browser, url):
    """The median wait of a new visitor, for whom a kernel stands ready."""
    times = []
    for _ in range(5):
        time.sleep(9)
        started = time.perf_counter()
        tab = driver.Visit(browser, url)
        tab.page.wait_for_selector(".scatterlayer .js-line", state="attached")
        times.append(time.perf_counter() - started)
        tab.close()
    return statistics.median(times)


def trivial(browser):
    with tempfile.TemporaryDirectory() as folder:
        notebook, port = Path(folder, "trivial.ipynb"), driver.free_port()
        nbformat.write(
            nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(TRIVIAL)]), notebook
        )
        options = [
            "--no-browser",
            f"--port={port}",
            "--Voila.ip=127.0.0.1",
            "--preheat_kernel=True",
        ]
        command = [sys.executable, "-m", "voila", notebook, *options]
        with driver.running(command, port, stderr=subprocess.DEVNULL) as server:
            wait = first_plot(browser, server.url)
            page = driver.Visit(browser, server.url).page
            page.wait_for_selector(".scatterlayer .js-line", state="attached")
            time.sleep(9)
            return wait, repaint(page, page.locator(".noUi-handle"), THEIRS)


def from_the_command(browser):
    """The median wait from typing `bridgeviz` to the first plot."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        with driver.served() as server:
            tab = driver.Visit(browser, server.url)
            tab.page.wait_for_selector(".scatterlayer .js-line", state="attached")
            times.append(time.perf_counter() - started)
            tab.close()
    return statistics.median(times)


def latency(browser, wait, unit):
    subprocess.run([sys.executable, "-m", "bridgeviz", "compile"], check=True)
    start = from_the_command(browser)
    with driver.served() as server:
        ours = first_plot(browser, server.url)
        report("the command to its first plot / a later visit", start / ours, 3, f"{start:.1f} s")
        report("first plot / the trivial page's", ours / wait, 1, f"{ours:.1f} s")
        tab = driver.Visit(browser, server.url).ready()
        time.sleep(9)
        fresh = itertools.count(1)
        for title, target in TARGETS.items():
            tab.tab(title)
            for process in "geometric", "ou", "brownian":
                tab.set("process", process)
                tab.set("M", 4.6)
                tab.set("a", 3 - next(fresh) / 1000)  # laws that no earlier tab has solved
                ours = repaint(tab.page, tab.control("M", "input[type=range]"), OURS)
                report(f"{title}, {process}", ours / unit, target, f"{ours:.0f} ms")
        tab.tab("Your data")
        ours = repaint(tab.page, tab.control("bar", "input[type=range]"), OURS)
        report("Your data", ours / unit, 5, f"{ours:.0f} ms")


def memory(server):
    """Each kernel's own memory and its resident total, in MB, oldest first."""
    kernels = [
        p for p in psutil.Process(server.pid).children() if "ipykernel_launcher" in p.cmdline()
    ]
    found = [p.memory_full_info() for p in sorted(kernels, key=psutil.Process.create_time)]
    return [(one.uss / 1e6, one.rss / 1e6) for one in found]


def crowd(browser):
    with driver.served() as server:
        # In turn: ten tabs that load at once on the server's own cores can take longer than it
        # waits for a browser to connect.
        tabs = [
            driver.Visit(browser, f"{server.url}?v=2&process=ou&M={5 + k / 10}").ready()
            for k in range(10)
        ]
        for k, tab in enumerate(tabs):
            assert f"exactly {5 + k / 10:g}." in tab.text()
        own, resident = max(memory(server))
        print(f"     ten visitors: each {own:.0f} MB of its own, {resident:.0f} MB resident")
        sizes = []
        for moves in 50, 500:
            for k in range(moves):
                with tabs[0].repaint():
                    tabs[0].control("M", "input[type=range]").press(
                        "ArrowLeft" if k % 50 > 24 else "ArrowRight"
                    )
            sizes.append([own for own, _ in memory(server)])
        growth = max(after / before for before, after in zip(*sizes, strict=True))
        report("a kernel's memory after / before 500 moves", growth, 1.02)


def main():
    with sync_playwright() as playwright:
        browser = driver.launch(playwright)
        wait, unit = trivial(browser)
        print(f"     the trivial page: first plot {wait:.1f} s, slider to repaint {unit:.0f} ms")
        browser.close()
        for part in lambda b: latency(b, wait, unit), crowd:
            browser = driver.launch(playwright)
            part(browser)
            browser.close()


if __name__ == "__main__":
    main()
