"""The backtest notebook."""

import json
from pathlib import Path

import numpy as np
import pytest

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "backtest.ipynb"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scope():
    found = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), found)
    return found


def test_the_paths_scatter_around_the_result_that_theory_gives(scope):
    opens = scope["daily"].open
    rules, outcomes, mean = scope["backtest"](0.997 * opens, 1.003 * opens)
    assert rules["stop first"] < min(outcomes) < max(outcomes) < rules["target first"]
    error = np.std(outcomes) / np.sqrt(len(outcomes))  # five of these are passed once in a million
    assert np.mean(outcomes) == pytest.approx(mean, abs=5 * error)


def test_the_sliders_move_the_stop_and_the_target(scope):
    daily = scope["daily"]
    for stop, target in (0.1, 0.1), (0.1, 2), (2, 2):
        scope["stop_slider"].value, scope["target_slider"].value = stop, target
        falls, rises = 100 * (1 - daily.low / daily.open), 100 * (daily.high / daily.open - 1)
        assert scope["summary"].value.startswith(f"{sum((falls >= stop) & (rises >= target))} of")
