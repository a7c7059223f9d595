"""The backtest notebook."""

import json
from pathlib import Path

import numpy as np
import pytest

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "backtest.ipynb"


@pytest.mark.slow
def test_the_paths_scatter_around_the_result_that_theory_gives():
    scope = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), scope)
    outcomes, rules, chances = np.array(scope["outcomes"]), scope["rules"], scope["chances"]
    assert rules["stop first"] < outcomes.min() < outcomes.max() < rules["target first"]
    error = outcomes.std() / np.sqrt(len(outcomes))  # five of these are passed once in a million
    mean = scope["result"](chances.at_upper, chances.at_lower)
    assert outcomes.mean() == pytest.approx(mean, abs=5 * error)
