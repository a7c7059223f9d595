"""The package's layers, its docs, its notebooks, and the ways to install it."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import driver
import nbclient
import nbformat
import pytest
import yaml

import bridgeviz as bv

ROOT = Path(__file__).parent.parent
LAYERS = (
    "_checks _numerics _laws _samplers _processes _conditioning _reading _imputing _studies "
    "plot _widgets _app _server _cli"
)


def test_imports_point_down():
    layers = LAYERS.split()
    for file in (ROOT / "bridgeviz").glob("_[a-z]*"):
        for source in file.rglob("*.py") if file.is_dir() else [file]:
            used = re.findall(r"bridgeviz\.(_[a-z]+)\b", source.read_text())
            assert all(layers.index(name) <= layers.index(file.stem) for name in used), source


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
        source = ROOT / ("tests" if file.startswith("test_") else "bridgeviz") / file
        assert re.search(rf"(def|class) {name}\b", source.read_text()), (file, name)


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


@pytest.mark.parametrize("name", ["dashboard", "paper", "stress"])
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


def jupyter(root, home, prefix=(), python=sys.executable):
    """JupyterLab with Voilà as a server extension, as on Binder."""
    port, folders = driver.free_port(), ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--IdentityProvider.token=",
        "--LabApp.news_url=None",
    ]
    quiet = "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    arguments = [
        *prefix,
        python,
        "-m",
        "jupyterlab",
        *options,
        quiet,
        "--LabApp.extension_manager=readonly",
        f"--port={port}",
        "-y",
    ]
    environment = os.environ | dict.fromkeys(folders, str(home))
    return driver.running(arguments, port, cwd=root, env=environment)


def test_the_pages_work_in_jupyterlab_and_under_its_voila(browser, tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    with jupyter(tmp_path, tmp_path) as server:
        lab = driver.Visit(browser, f"{server.url}lab/tree/notebooks/dashboard.ipynb")
        lab.page.get_by_text("| Idle").wait_for()
        lab.page.locator(".jp-Notebook .jp-Cell .cm-content").first.click()
        lab.page.keyboard.press("Control+Enter")
        lab.ready().set("M", 6)
        assert "exactly 6" in lab.text()
        with lab.repaint():
            lab.control("M", "input[type=range]").press("ArrowUp")  # JupyterLab wants that key
        address = f"{server.url}voila/render/notebooks/stress.ipynb"
        stress = driver.Visit(browser, address, script=driver.OVERSLEEP).ready()
        stress.set("steps", 1)
        assert "at 1 step." in stress.text()
        paper = driver.Visit(browser, f"{server.url}voila/render/notebooks/paper.ipynb")
        paper.page.get_by_text("Rows marked *").wait_for()
        paper.page.wait_for_function(
            "document.querySelectorAll('.bv-graph .main-svg:first-child').length == 23"
        )


@pytest.mark.skipif(not os.environ.get("CI"), reason="the clean install takes minutes: set CI=true")
def test_binder_and_the_command_from_a_clean_install(browser, tmp_path):
    clone, python = tmp_path / "clone", tmp_path / "env/bin/python"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "jupyterlab"], check=True)
    path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["binder/postBuild"], cwd=clone, env=os.environ | {"PATH": path}, check=True)

    def compiled():
        return sorted((tmp_path / "env").rglob("*.nbc"))

    before, start = compiled(), ["env", f"PATH={path}", clone / "binder/start"]
    with jupyter(clone, tmp_path, start, python) as server:
        tab = driver.Visit(browser, f"{server.url}voila/render/notebooks/dashboard.ipynb").ready()
        tab.set("process", "ou")
        tab.tab("Your data")
        assert "IBM" in tab.text()
        paper = driver.Visit(browser, f"{server.url}voila/render/notebooks/paper.ipynb")
        paper.page.get_by_text("Rows marked *").wait_for()
    assert before and compiled() == before
    shutil.rmtree(clone)
    port = driver.free_port()
    command = [python.with_name("bridgeviz"), "--no-browser", "--port", port]
    with driver.running(command, port, cwd=tmp_path) as server:
        assert "exactly 5" in driver.Visit(browser, server.url).ready().text()
