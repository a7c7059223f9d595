"""The server as a public demo, on loopback."""

import asyncio
import json
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import driver
import psutil
import pytest
from tornado.websocket import websocket_connect


def kernels(server):
    found = psutil.Process(server.pid).children()
    return [one for one in found if "ipykernel_launcher" in " ".join(command(one))]


def command(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def eventually(check):
    for _ in range(600):
        if check():
            return True
        time.sleep(0.2)
    return False


def fetch(url, **options):
    try:
        with urllib.request.urlopen(urllib.request.Request(url, **options)) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def talk(base, html, **requests):
    """Send requests to a page's kernel, wait until it has seen them, and hang up."""
    kernel = re.search(r'"kernelId": "([\w-]+)"', html)[1]

    async def call():
        line = await websocket_connect(f"ws{base[4:]}api/kernels/{kernel}/channels")
        for kind, content in (requests | {"comm_info_request": {}}).items():
            header = {"msg_id": kind, "msg_type": kind, "session": "s", "version": "5.3"}
            empty = {"parent_header": {}, "metadata": {}, "channel": "shell"}
            line.write_message(json.dumps({"header": header, "content": content, **empty}))
        while "comm_info_reply" not in await line.read_message():
            pass
        line.close()
        while await line.read_message() is not None:
            pass

    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(asyncio.run, asyncio.wait_for(call(), 120)).result()


def test_visitors_are_kept_apart_capped_and_cleared_up(browser):
    with driver.served("--max-visitors", "2") as server:
        tabs = [driver.Visit(browser, f"{server.url}?v=1&M={m}").ready() for m in (6, 7)]
        tabs[0].set("a", 1)
        assert "start at 1" in tabs[0].text() and "exactly 6" in tabs[0].text()
        assert "start at 3" in tabs[1].text() and "exactly 7" in tabs[1].text()
        status, text = fetch(server.url)
        assert status == 503 and "This demo is full" in text
        assert eventually(lambda: len(kernels(server)) == 3)  # one waits for the next visitor
        tabs.pop().close()
        assert eventually(lambda: len(kernels(server)) == 2)
        tabs.append(driver.Visit(browser, server.url).ready())
        for kernel in kernels(server):
            kernel.kill()
        tabs[0].page.get_by_text("The server is not answering").wait_for()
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


def test_a_page_whose_kernel_dies_before_it_is_shown_says_so(browser):
    notice = """() => {
        const { content, visibility } = getComputedStyle(document.body, "::before");
        return visibility === "visible" && content.includes("reload");
    }"""
    with driver.served() as server:
        tab = driver.Visit(browser, server.url).ready()
        tab.page.wait_for_function("getComputedStyle(document.body, '::before').content == 'none'")
        html = fetch(server.url)[1]
        for kernel in kernels(server):
            kernel.kill()
        tab.page.route(server.url, lambda route: route.fulfill(body=html, content_type="text/html"))
        tab.page.goto(server.url)
        tab.page.wait_for_function(notice)
        tab.close()


def test_the_page_does_not_depend_on_when_its_state_comes(browser):
    with driver.served() as server:
        tab = driver.Visit(browser, server.url, script=driver.OVERSLEEP).ready()
        tab.set("M", 6)
        assert "exactly 6" in tab.text() and not tab.errors
        tab.close()


def test_an_idle_tab_keeps_its_connection(browser):
    with driver.served() as server:
        tab, lines = driver.Visit(browser, server.url).ready(), []
        tab.page.on("websocket", lambda line: lines.append(line.url))
        tab.page.wait_for_timeout(36_000)  # the server checks on it every 30 seconds
        tab.set("M", 6)
        assert not lines
        tab.close()


def test_the_briefest_visit_frees_its_place():
    with driver.served("--max-visitors", "1") as server:
        html = fetch(server.url)[1]
        assert fetch(server.url)[0] == 503
        talk(server.url, html)
        assert fetch(server.url)[0] == 200


def test_visitors_cannot_run_code_or_read_files(tmp_path):
    (tmp_path / "private.png").write_text("private")
    with driver.served("--base-url", "/demo", cwd=tmp_path) as server:
        base = f"{server.url}demo/"
        status, html = fetch(base)
        assert status == 200
        for path in (
            "private.png",
            "voila/files/private.png",
            "voila/files/bridgeviz.ipynb",
            "api/contents",
        ):
            assert fetch(base + path)[0] == 404
        assert fetch(f"{base}api/kernels", data=b"{}")[0] in (403, 405)
        code = {"code": f"open({str(tmp_path / 'ran')!r}, 'w')", "silent": False}
        talk(base, html, execute_request=code)
        assert not (tmp_path / "ran").exists()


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
