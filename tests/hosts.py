"""Stock Voilà and JupyterLab, as a user would start them on a notebook of their own."""

import os
import sys

import driver
import nbformat

TOKEN = "for-the-tests"
_JUPYTERLAB = [
    "--allow-root",
    "-y",
    "--ip=127.0.0.1",
    f"--IdentityProvider.token={TOKEN}",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def write(file, source):
    """A notebook of one cell."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, file)
    return file


def voila(notebook):
    return _running(notebook.parent, ["voila", notebook.name, "--Voila.ip=127.0.0.1"])


def jupyterlab(folder, *arguments, **options):
    return _running(folder, ["jupyterlab", *_JUPYTERLAB, *arguments], **options)


def run_in_jupyterlab(browser, base, notebook, **options):
    """A tab in which the notebook's first cell of code has been run."""
    tab = driver.Visit(browser, f"{base}lab/tree/{notebook}?token={TOKEN}", **options)
    tab.page.get_by_text("| Idle").wait_for()
    tab.page.locator(".jp-Notebook .jp-CodeCell .cm-content").first.click()
    tab.page.keyboard.press("Control+Enter")
    return tab


def _running(folder, arguments, launcher=(sys.executable,), environment=os.environ):
    port = driver.free_port()
    command = [*launcher, "-m", *arguments, "--no-browser", f"--port={port}"]
    home = {"JUPYTER_CONFIG_DIR": str(folder), "JUPYTER_DATA_DIR": str(folder)}
    return driver.running(command, port, cwd=folder, env={**environment, **home})
