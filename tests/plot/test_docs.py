"""The examples in docs/plotting.md and in the stress notebook's introduction."""

import re
from pathlib import Path

import nbformat
import pytest
from figures import labels

from bridgeviz._studies.black_scholes import Market

ROOT = Path(__file__).parents[2]


def run(markdown):
    scope = {}
    for block in re.findall(r"```python\n(.*?)```", markdown, re.S):
        exec(block, scope)
    return scope


def test_the_examples_of_plotting_run():
    scope = run((ROOT / "docs/plotting.md").read_text("utf-8"))
    scope["draw"]()  # ipywidgets 7 calls it only in a browser
    assert labels(scope["live"].figure) == ["maximum 5"]


def test_the_stress_notebooks_example_prices_a_double_knock_out():
    """Five standard errors: a false alarm less than once in a million."""
    cells = nbformat.read(ROOT / "notebooks/stress.ipynb", as_version=4).cells
    scope = run("\n".join(cell.source for cell in cells))
    error = scope["payoffs"].std() / len(scope["payoffs"]) ** 0.5
    formula = Market(spot=100, strike=100, rate=0.1, sigma=0.3, expiry=0.5).call(80, 120)
    assert scope["price"] == pytest.approx(formula, abs=5 * error)
