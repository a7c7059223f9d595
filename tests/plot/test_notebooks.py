"""The explorer notebook, and what all notebooks may use."""

import ast
import random
import shutil
from pathlib import Path

import driver
import hosts
import nbformat
import pytest
from figures import trace

import bridgeviz as bv

ROOT = Path(__file__).parents[2]
EXPLORER = ROOT / "notebooks/explorer.ipynb"


def code(file):
    cells = nbformat.read(file, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "code")


def private_names(source):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            names.append(node.attr)
        elif isinstance(node, ast.alias):
            names += node.name.split(".")
        elif isinstance(node, ast.ImportFrom):
            names += node.module.split(".")
    return {name for name in names if name.startswith("_")}


def test_no_notebook_uses_a_private_name():
    assert private_names("import a._b; from c._d import _e; f._g") == {"_b", "_d", "_e", "_g"}
    notebooks = sorted(ROOT.glob("notebooks/*.ipynb"))
    assert EXPLORER in notebooks
    for file in notebooks:
        assert private_names(code(file)) == set(), file.name


@pytest.fixture
def explorer():
    scope = {}
    exec(code(EXPLORER), scope)
    return scope


def test_the_explorer_pushes_the_maximum_ahead_of_the_ends(explorer):
    controls = explorer["controls"]
    controls["M"].value = 4.2
    controls["a"].value = 4.9
    assert controls["M"].value == pytest.approx(5)
    assert list(trace(explorer["rectified_plot"].figure, "On the level").y) == pytest.approx([5, 5])


@pytest.mark.slow
def test_random_moves_of_the_explorers_sliders_all_give_a_picture(explorer):
    controls, dice = explorer["controls"], random.Random(0)
    for _ in range(40):
        control = dice.choice(list(controls.values()))
        if isinstance(control.value, bool):
            control.value = not control.value
        else:
            value = dice.choice([control.min, control.max, dice.uniform(control.min, control.max)])
            control.value = control.base**value if hasattr(control, "base") else value
        assert "Cannot" not in explorer["note"].value, {k: one.value for k, one in controls.items()}
        assert trace(explorer["paths_plot"].figure, "Paths").y[0] == controls["a"].value


def test_the_explorer_says_why_it_cannot_draw(explorer, monkeypatch):
    def refuse(*process, **known):
        raise ValueError("M < a")

    monkeypatch.setattr(bv, "condition", refuse)
    explorer["controls"]["sigma"].value = 2
    assert explorer["note"].value == "Cannot draw this: M &lt; a."


@pytest.mark.slow
def test_each_slider_of_the_explorer_redraws_the_three_plots_under_voila(browser, tmp_path):
    plots = "[...document.querySelectorAll('.bv-graph')].map(graph => JSON.stringify(graph.data))"
    shutil.copy(ROOT / "voila.json", tmp_path)
    with hosts.voila(Path(shutil.copy(EXPLORER, tmp_path))) as server:
        visit = driver.Visit(browser, server.url)
        page = visit.page
        page.wait_for_function("window.paints >= 3")
        sliders = page.locator(".widget-slider").all()
        assert len(sliders) == 10
        for slider in sliders:
            before = page.evaluate(plots)
            slider.get_by_role("slider").press("ArrowRight")
            page.wait_for_function(f"old => {plots}.every((now, k) => now != old[k])", arg=before)
        voilas_own = "fontawesome", "ERR_NAME_NOT_RESOLVED"  # its template asks a CDN for icons
        assert [text for text in visit.errors if not any(word in text for word in voilas_own)] == []
        visit.close()
