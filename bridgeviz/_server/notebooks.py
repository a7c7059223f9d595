"""The notebooks that the server offers, one for each page."""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

import bridgeviz

DASHBOARD, PAPER = "dashboard", "paper"
NAMES = (DASHBOARD, "idea", "explorer", PAPER, "stress", "backtest")  # as in `static/site.js`

_PACKAGE = Path(bridgeviz.__file__).parent
CLONE = None if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent  # None in a wheel

# Every kernel runs this before its visitor comes. The page is not the cell's output:
# `static/mount.js` shows it, and says why.
_OPEN_DASHBOARD = """\
import bridgeviz
from bridgeviz._server.limits import hold_widget_bounds

hold_widget_bounds()
page = bridgeviz.dashboard()"""
_CLOSE_DASHBOARD = """\
from bridgeviz._widgets.page import Page

page.close()
Page._address_taken = False
del page, Page"""
_EARLY_CARD = "from bridgeviz._widgets.card import Card\n\nCard.next_is_early = True"


def write_pages(folder: Path) -> list[str]:
    """Write NAME.ipynb for each page as it is served, and return the names."""
    pages = {}
    for source in ((CLONE or _PACKAGE) / "notebooks").glob("*.ipynb"):
        if source.stem in NAMES:
            pages[source.stem] = nbformat.read(source, as_version=4)
    for name, page in pages.items():
        if name == DASHBOARD:
            cells = [new_code_cell(_OPEN_DASHBOARD)]
            page.metadata.title = "bridgeviz"
        else:
            cells = [new_code_cell(_CLOSE_DASHBOARD), *page.cells]
        if name == PAPER:
            cells.insert(1, new_code_cell(_EARLY_CARD))
        served = new_notebook(cells=cells, metadata=page.metadata)
        nbformat.write(served, folder / f"{name}.ipynb")
    return list(pages)
