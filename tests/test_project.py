"""The package's layers, its docs, its notebooks, and the ways to install it."""

import ast
import doctest
import importlib
import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import nbclient
import nbformat
import pytest
import yaml

import bridgeviz as bv

ROOT = Path(__file__).parent.parent
LAYERS = [
    *("_checks", "_curve", "_writing", "_numerics", "_laws", "_samplers", "_processes"),
    *("_conditioning", "_reading", "_imputing", "_studies", "plot", "_widgets", "_app"),
    *("pages", "_server", "_cli"),
]
MODULES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted((ROOT / "bridgeviz").rglob("*.py"))
    if ">>>" in file.read_text()
]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    """But for a `.plot()`, which imports the public `plot` when it is called."""
    room = ROOT / "bridgeviz" / layer
    for source in room.rglob("*.py") if room.is_dir() else [room.with_suffix(".py")]:
        text = source.read_text()
        used = re.findall(r"(?:from|import) bridgeviz\.(\w+)", text)
        if re.search(r"^(import bridgeviz as|from bridgeviz import)", text, re.M):
            used.append("_imputing")  # the last of those that the public names come from
        assert all(LAYERS.index(name) <= LAYERS.index(layer) for name in used), source


@pytest.mark.parametrize("module", MODULES)
def test_the_docstrings_examples_run(module):
    results = doctest.testmod(importlib.import_module(module))
    assert results.attempted and not results.failed


def test_every_public_name_has_an_example():
    public = {name: getattr(bv, name) for name in bv.__all__}
    for module in bv.plot, bv.pages:
        del public[module.__name__.removeprefix("bridgeviz.")]
        public |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    assert [name for name, thing in public.items() if ">>>" not in (thing.__doc__ or "")] == []


def test_the_import_is_light():
    heavy = "plotly pandas ipywidgets anywidget scipy.stats scipy.optimize tqdm"
    code = f"import sys, bridgeviz; bridgeviz.Law; print({set(heavy.split())} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/api.md").read_text()
    assert [name for name in bv.__all__ if not getattr(bv, name) or name not in manual] == []


def test_the_readme_example_runs():
    scope = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1], scope)
    assert scope["paths"].values.max() < 5


def test_the_map_of_the_paper_names_real_code():
    found = re.findall(r"`([\w/]+\.py)::(\w+)`", (ROOT / "docs/paper.md").read_text())
    assert len(found) > 30
    for file, name in found:
        sources = ROOT.glob(f"tests/*/{file}" if file.startswith("test_") else f"bridgeviz/{file}")
        text = "".join(source.read_text() for source in sources)
        assert re.search(rf"(def|class) {name}\b", text), (file, name)


@pytest.mark.parametrize("file", ["environment.yml", "binder/environment.yml"])
def test_dependency_lists_agree(file):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {
        *(one for one in project["dependencies"] if ";" not in one),  # conda has every platform
        *project["optional-dependencies"]["lab"],
        "python=3.11",
        "pip",
    }
    assert set(yaml.safe_load((ROOT / file).read_text())["dependencies"]) == wanted
    assert project["version"] == bv.__version__


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dashboard", "idea", "paper", "stress"])
def test_notebooks_run_and_hold_no_logic(name):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=600)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs
    assert all("application/vnd.jupyter.widget-view+json" in one.get("data", {}) for one in outputs)
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    assert not any(
        isinstance(node, ast.FunctionDef | ast.For | ast.If | ast.While) for node in nodes
    )


def test_no_two_classes_share_a_name():
    texts = (source.read_text() for source in (ROOT / "bridgeviz").rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"^class _?(\w+)", text, re.M))
    assert [name for name, count in names.items() if count > 1] == []
