"""The notebooks in JupyterLab and under its Voilà, as on Binder; and a clean install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import driver
import hosts
import pytest
from watching import eventually, fetch, kernels

from bridgeviz._server.notebooks import NAMES

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PREFIX = "user/someone/"
# What BinderHub tells a container of the link that launched it.
BINDER = {
    "BINDER_LAUNCH_HOST": "https://binder.example/",
    "BINDER_PERSISTENT_REQUEST": "v2/gh/owner/bridgeviz/0123abc",
    "BINDER_REQUEST": "v2/gh/owner/bridgeviz/main",
}


def jupyter(root, environment, **options):
    """JupyterLab as Binder starts it: in the repository, behind a prefix and a token."""
    prefix = f"--ServerApp.base_url=/{PREFIX}"
    return hosts.jupyterlab(root, prefix, environment=environment | BINDER, **options)


def open_dashboard(browser, server, **options):
    address = f"{server.url}{PREFIX}voila/render/notebooks/dashboard.ipynb?token={hosts.TOKEN}"
    return driver.Visit(browser, address, **options)


def go_to(tab, name):
    tab.go_to(name).page.wait_for_selector(".bv-graph .main-svg")


@pytest.fixture(scope="module")
def binder(tmp_path_factory):
    root = tmp_path_factory.mktemp("repository")
    shutil.copytree(ROOT / "notebooks", root / "notebooks")
    shutil.copy(ROOT / "voila.json", root)
    # `binder/start` sets this too, but would have every kernel compiled anew.
    environment = os.environ | {"JUPYTER_CONFIG_PATH": str(ROOT / "binder")}
    with jupyter(root, environment) as server:
        yield server


def test_the_binder_link_reaches_every_page_and_leaves_no_kernel(browser, binder):
    tab, asked = open_dashboard(browser, binder, script=driver.OVERSLEEP), []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.ready()
    for name in ("backtest", "stress", "idea", "explorer", "paper"):
        go_to(tab, name)
    tab.page.locator("mjx-container").first.wait_for()
    tab.page.get_by_role("link", name="Open in the dashboard").first.click()
    tab.page.locator(".bv-page").get_by_text("peak at exactly 1.").wait_for()
    go_to(tab, "dashboard")
    tab.page.reload()
    tab.ready()
    assert eventually(lambda: len(kernels(binder)) == 1)
    assert [url for url in asked if "jupyterlab-plotly" in url] == []  # 4.8 MB, and never used

    tab.set("M", 6)
    tab.page.get_by_role("button", name="Copy link").click()
    tab.page.get_by_text("copied").wait_for()
    link = urlsplit(tab.page.evaluate("navigator.clipboard.readText()"))
    assert (link.netloc, link.path) == ("binder.example", "/v2/gh/owner/bridgeviz/0123abc")
    (route,) = parse_qs(link.query)["urlpath"]
    assert hosts.TOKEN not in route
    tab.page.goto(f"{binder.url}{PREFIX}{route}")
    assert "exactly 6" in tab.ready().text()
    tab.page.goto("about:blank")
    assert eventually(lambda: not kernels(binder))
    tab.close()


def test_the_dashboard_works_in_jupyterlab(browser, binder):
    lab = hosts.run_in_jupyterlab(browser, binder.url + PREFIX, "notebooks/dashboard.ipynb")
    lab.ready().set("M", 6)
    assert "exactly 6" in lab.text()
    with lab.repaint():
        lab.control("M", "input[type=range]").press("ArrowUp")  # JupyterLab wants that key
    assert lab.page.locator("#bv-nav").count() == 0
    lab.close()


@pytest.mark.skipif(not os.environ.get("CI"), reason="the clean install takes minutes: set CI=true")
def test_binder_and_the_command_from_a_clean_install(browser, tmp_path):
    clone, python = tmp_path / "clone", tmp_path / "env/bin/python"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    clean["PATH"] = f"{python.parent}{os.pathsep}{clean['PATH']}"
    clean["PIP_COMPILE"] = "0"  # most of what pip installs is never imported
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "jupyterlab"], env=clean, check=True)
    subprocess.run(["binder/postBuild"], cwd=clone, env=clean, check=True)

    def compiled():
        return sorted(tmp_path.rglob("*.nbc"))

    built = compiled()
    assert built and all(file.is_relative_to(tmp_path / "env") for file in built)
    with jupyter(clone, clean, launcher=[clone / "binder/start", python]) as server:
        tab = open_dashboard(browser, server).ready()
        tab.set("process", "ou")
        tab.tab("Your data")
        assert "IBM" in tab.text()
        for name in ("explorer", "stress", "backtest", "paper"):
            go_to(tab, name)
        tab.page.get_by_text("claims hold.").wait_for()
        assert tab.page.locator("mjx-container").count() > 10
        tab.close()
    assert compiled() == built

    # The installed command, started in the clone, neither runs nor compiles the clone's copy.
    (clone / "bridgeviz/__init__.py").write_text("raise SystemExit('the wrong copy')")
    shutil.rmtree(clone / "notebooks")
    port, log = driver.free_port(), tmp_path / "stderr"
    command = [
        clone / "binder/start",
        python.with_name("bridgeviz"),
        "--no-browser",
        "--port",
        port,
    ]
    with (
        log.open("w") as stderr,
        driver.running(command, port, cwd=clone, env=clean, stderr=stderr) as server,
    ):
        assert "exactly 5" in driver.Visit(browser, server.url).ready().text()
        assert [fetch(server.url + name)[0] for name in NAMES] == [200] * len(NAMES)
    assert "the wrong copy" not in log.read_text()
