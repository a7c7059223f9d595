"""Copy the pictures in this folder, and the tables of claims in ../paper.md, from the live page."""

import re
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent.parent / "tests"))
import driver  # noqa: E402

# Each picture, and the title of a figure in it. Figures that share a row are drawn together.
PICTURES = {
    "paths": "Figure 1",
    "rectification": "Figure 4",
    "argmax": "Figure 5, with more runs",
    "ornstein-uhlenbeck": "A bridge",
    "hitting": "Hitting times",
    "geometric": "Figure 9a",
}
WITHOUT_CONTROLS = """.bv-card-controls, .bv-open, .bv-plot-tools { display: none !important }
.bv-card-stage { min-height: 0 !important }"""
CELLS = "rows => rows.map(row => Array.from(row.cells, cell => cell.textContent))"
TABLE = re.compile(r"^\| § \|.*?\n(?!\|)", re.MULTILINE | re.DOTALL)


def as_markdown(rows):
    header, *body = ["| " + " | ".join(row) + " |\n" for row in rows]
    return "".join([header, "|---" * len(rows[0]) + "|\n", *body])


def main():
    if not driver.chromium():
        sys.exit("The figures are drawn by Chromium: put it on PATH, or its path in $CHROMIUM.")
    with sync_playwright() as playwright, driver.served() as server:
        page = driver.Visit(driver.launch(playwright), f"{server.url}paper").page
        page.get_by_text(re.compile(r"\d+ claims hold")).wait_for(timeout=0)
        page.get_by_text("claims pass").wait_for(timeout=0)
        page.add_style_tag(content=WITHOUT_CONTROLS)
        for name, title in PICTURES.items():
            row = page.locator(".jp-OutputArea-output", has=page.get_by_text(title, exact=True))
            row.screenshot(path=HERE / f"{name}.png")
        cards = page.locator("[data-view=claims]").all()
        tables = iter([as_markdown(card.locator("tr").evaluate_all(CELLS)) for card in cards])
    manual = HERE.parent / "paper.md"
    text = TABLE.sub(lambda _: next(tables), manual.read_text("utf-8"))
    manual.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
