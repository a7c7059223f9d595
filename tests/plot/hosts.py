"""Stock Voilà and JupyterLab, as a user would start them on a notebook of their own."""

import os
import sys

import driver

_JUPYTERLAB = [
    "--allow-root",
    "-y",
    "--IdentityProvider.token=",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def voila(notebook):
    return _running(notebook.parent, "voila", notebook.name, "--Voila.ip=127.0.0.1")


def jupyterlab(folder):
    return _running(folder, "jupyterlab", "--ip=127.0.0.1", *_JUPYTERLAB)


def _running(folder, *arguments):
    port = driver.free_port()
    command = [sys.executable, "-m", *arguments, "--no-browser", f"--port={port}"]
    home = {"JUPYTER_CONFIG_DIR": str(folder), "JUPYTER_DATA_DIR": str(folder)}
    return driver.running(command, port, cwd=folder, env=os.environ | home)
