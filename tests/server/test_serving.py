"""The server as a public demo, on loopback."""

import asyncio
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import driver
import ipywidgets
import psutil
import pytest
from tornado.ioloop import IOLoop
from watching import command, eventually, fetch, kernels, talk

from bridgeviz._server.application import Server
from bridgeviz._server.limits import hold_widget_bounds

pytestmark = pytest.mark.slow

SLOW_NOTICE = "getComputedStyle(document.body, '::before').content"


def test_visitors_are_kept_apart_capped_and_cleared_up(browser):
    with driver.served("--max-visitors", "2") as server:
        tabs = [driver.Visit(browser, f"{server.url}?v=1&M={m}").ready() for m in (6, 7)]
        tabs[0].set("a", 1)
        assert "start at 1" in tabs[0].text() and "exactly 6" in tabs[0].text()
        assert "start at 3" in tabs[1].text() and "exactly 7" in tabs[1].text()
        for page in ("", "paper", "stress"):
            status, text = fetch(server.url + page)
            assert status == 503 and "This demo is full" in text
        assert eventually(lambda: len(kernels(server)) == 3)  # one waits for the next visitor
        tabs.pop().close()
        assert eventually(lambda: len(kernels(server)) == 2)
        tabs.append(driver.Visit(browser, server.url).ready())
        for kernel in kernels(server):
            kernel.kill()
        tabs[0].enter("M", 8)
        tabs[0].page.get_by_text("not answering").wait_for()
        tabs.pop().close()
        tabs[0].page.reload()
        assert "start at 1" in tabs[0].ready().text()
        left = psutil.Process(server.pid).children(recursive=True)
    assert server.returncode == 0
    assert eventually(lambda: not any(command(one) for one in left))


@pytest.mark.parametrize("when", ["while it starts", "while it waits", "with its page half sent"])
def test_a_visitor_gets_another_kernel_if_the_spare_one_dies(browser, when):
    with driver.served("--max-visitors", "1") as server:
        assert eventually(lambda: kernels(server))
        (spare,) = kernels(server)
        if when == "while it waits":
            assert eventually(lambda: spare.cpu_percent(2) < 2)
        if when == "with its page half sent":
            spare.suspend()
        else:
            spare.kill()
        tab = driver.Visit(browser, f"{server.url}?v=1&M=6")
        if when == "with its page half sent":
            spare.kill()
        assert "exactly 6" in tab.ready().text()
        assert eventually(lambda: len(kernels(server)) == 2)  # the visitor's, and a new spare
        tab.close()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """One place, behind a prefix, started beside a file that visitors must not get."""
    folder = tmp_path_factory.mktemp("demo")
    (folder / "private.png").write_text("private")
    with driver.served("--base-url", "/demo", "--max-visitors", "1", cwd=folder) as server:
        server.url += "demo/"
        yield server


def test_one_place_is_enough_to_go_through_every_page(browser, demo):
    tab = driver.Visit(browser, demo.url).ready()
    for name in ("idea", "explorer", "paper", "stress", "backtest", "dashboard"):
        tab.go_to(name)
        live = ":is(.bv-page, .bv-story, .bv-connected, .bv-live)"
        tab.page.wait_for_selector(f"{live} .bv-graph .main-svg")
        assert tab.page.locator(".bv-page").count() == (name in ("stress", "dashboard"))
        assert tab.page.evaluate(SLOW_NOTICE) == "none", name
        assert "There was an error" not in tab.page.inner_text("body")
    assert tab.page.url.startswith(demo.url) and not tab.errors
    tab.close()


def test_a_late_state_and_an_idle_tab_do_no_harm(browser, demo):
    tab, lines = driver.Visit(browser, demo.url, script=driver.OVERSLEEP).ready(), []
    tab.page.on("websocket", lambda line: lines.append(line.url))
    tab.page.wait_for_timeout(36_000)  # the server checks on it every 30 seconds
    assert tab.page.evaluate(SLOW_NOTICE) == "none"
    tab.set("M", 6)
    assert "exactly 6" in tab.text() and not lines and not tab.errors
    tab.close()


@pytest.mark.parametrize("page", ["", "paper"])
def test_visitors_cannot_run_code_and_the_briefest_visit_frees_its_place(demo, page, tmp_path):
    status, html = fetch(demo.url + page)
    assert status == 200
    assert fetch(demo.url)[0] == 503
    code = {"code": f"open({str(tmp_path / 'ran')!r}, 'w')", "silent": False}
    talk(demo.url, html, execute_request=code)
    assert not (tmp_path / "ran").exists()


def test_only_the_pages_are_on_offer(demo):
    for path in (
        "private.png",
        "paper.ipynb",
        "voila/files/private.png",
        "voila/files/paper.ipynb",
        "voila/render/paper.ipynb",
        "voila/tree",
        "voila/api/contents",
        "api/contents",
        "login",
    ):
        assert fetch(demo.url + path)[0] == 404, path
    assert fetch(f"{demo.url}api/kernels", data=b"{}")[0] in (403, 405)


def test_a_page_whose_kernel_dies_before_it_is_shown_says_so(browser, demo):
    notice = """() => {
        const { content, visibility } = getComputedStyle(document.body, "::before");
        return visibility === "visible" && content.includes("reload");
    }"""
    html = fetch(demo.url)[1]
    talk(demo.url, html)
    for kernel in kernels(demo):
        kernel.kill()
    tab = driver.Visit(browser, "about:blank")
    tab.page.route(demo.url, lambda route: route.fulfill(body=html, content_type="text/html"))
    tab.page.goto(demo.url)
    assert not tab.page.evaluate(notice)
    tab.page.evaluate(
        "document.getAnimations().find(one => one.animationName == 'bv-wait').finish()"
    )
    assert tab.page.evaluate(notice)
    tab.close()


def test_a_visitor_cannot_widen_a_slider(monkeypatch):
    monkeypatch.setattr(ipywidgets.Widget, "set_state", ipywidgets.Widget.set_state)  # to undo it
    hold_widget_bounds()
    steps = ipywidgets.IntSlider(10, max=100)
    steps.set_state({"max": 10**9, "value": 10**9})
    assert (steps.value, steps.max) == (100, 100)


def test_ctrl_c_while_a_kernel_starts_leaves_nothing_behind(tmp_path):
    with driver.served(env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        assert eventually(lambda: kernels(server))
        started = psutil.Process(server.pid).children(recursive=True)
    assert server.returncode == 0
    assert not any(command(one) for one in started)
    assert list(tmp_path.iterdir()) == []


def test_stopping_waits_for_a_starting_kernel_on_its_own_loop(tmp_path, monkeypatch):
    monkeypatch.setattr("logging.disable", lambda: None)
    loop = IOLoop(make_current=False)
    starting = loop.asyncio_loop.create_task(asyncio.sleep(0))

    async def stop():
        await starting

    server = SimpleNamespace(
        ioloop=loop, _kernels=SimpleNamespace(stop=stop), connection_dir=tmp_path
    )
    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(Server.stop, server).result()
    loop.close()
    assert starting.done()


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = str(busy.getsockname()[1])
        arguments = [sys.executable, "-m", "bridgeviz", "--no-browser", "--port", port]
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert f"port {port}" in done.stderr and "Traceback" not in done.stderr


def test_with_nowhere_to_cache_the_package_warns_and_works(monkeypatch):
    from numba.core import caching

    from bridgeviz._numerics import jit

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    monkeypatch.setattr(jit, "cacheable", True)
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR"):
        assert jit.kernel(lambda x: x + 1)(1) == 2
    assert not jit.cacheable
