import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a process of tests already

import driver
import pytest


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since a test of a page often waits."""
    return os.cpu_count() + 1


def pytest_collection_modifyitems(items):
    """Files with browsers and servers go first, so that no core ends on a long one alone."""
    long = {item.path for item in items if "browser" in getattr(item, "fixturenames", ())}
    items.sort(key=lambda item: item.path not in long)


@pytest.fixture(scope="module")
def browser():
    """One for each file: while Playwright runs, no other test could start an event loop."""
    if not driver.chromium():
        reason = "no Chromium on PATH or in $CHROMIUM, so the pages were not driven in a browser"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="session")
def server():
    """The plain command, for all tests of one process that only visit it."""
    with driver.served("--max-visitors", "50") as process:
        yield process


@pytest.fixture(scope="module")
def spare_tabs():
    return []


@pytest.fixture
def visit(browser, server, spare_tabs):
    """Opens a page of that server, in a kernel of its own. No page may log an error."""
    opened = []

    def go(address="", **options):
        url = server.url + address
        tab = spare_tabs.pop() if spare_tabs else None
        opened.append(tab.open(url, **options) if tab else driver.Visit(browser, url, **options))
        return opened[-1].ready()

    yield go
    errors = [error for tab in opened for error in tab.errors]
    for tab in opened:
        tab.leave()
        spare_tabs.append(tab)
    assert not errors
