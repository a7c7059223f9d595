"""How long a new visitor waits for the paper's first figure, against the dashboard's first plot."""

import sys
from pathlib import Path

from common import report
from page import first_plot
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import driver


def main():
    with sync_playwright() as playwright, driver.served() as server:
        browser = driver.launch(playwright)
        dashboard = first_plot(browser, server.url)
        paper = first_plot(browser, f"{server.url}paper")
    report("the paper's first figure / the dashboard's", paper / dashboard, 1, f"{paper:.1f} s")


if __name__ == "__main__":
    main()
