import os

import driver
import pytest


@pytest.fixture(scope="module")
def browser():
    if not driver.chromium():
        reason = "no Chromium on PATH or in $CHROMIUM, so the pages were not driven in a browser"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield driver.launch(playwright)
