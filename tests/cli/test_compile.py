"""`bridgeviz compile` leaves nothing to compile, and no command compiles in silence."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import bridgeviz as bv

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "bridgeviz"]

# Prints each kernel that warming up never ran, then each that other uses needed for new types.
AFTER_WARMING = """
import importlib, pkgutil, warnings
from numba.extending import is_jitted
import bridgeviz as bv
from bridgeviz._app.dashboard import APP
from bridgeviz._app.warm import warm
from bridgeviz._widgets.job import Job

warm()
kernels = set()
for module in pkgutil.walk_packages(bv.__path__, "bridgeviz."):
    if not module.name.endswith("__main__"):
        values = vars(importlib.import_module(module.name)).values()
        kernels |= {one for one in values if is_jitted(one) and one.stats.cache_path}
assert len(kernels) > 10
before = {one: len(one.overloads) for one in kernels}
print([one for one in kernels if not before[one]])

warnings.simplefilter("ignore")
for preset in APP.presets:
    scenario = APP.preset(APP.scenario(), preset).scenario
    APP.tabs[scenario.view].view(scenario, Job())
for name, tab in APP.tabs.items():
    tab.view(APP.scenario(view=name, runs=50), Job())
bv.impute(bv.example_table("co2"), bv.OrnsteinUhlenbeck, steps=3, paths=1).to_bars()
bv.impute(bv.example_table()[:9], bv.GeometricBrownian, steps=1, paths=1).to_bars()
print([(one, one.signatures) for one in kernels if len(one.overloads) > before[one]])
"""


def run(*words, **options):
    return subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, **options)


def test_warming_up_reaches_every_kernel_with_every_type():
    printed = subprocess.check_output([sys.executable, "-c", AFTER_WARMING], text=True)
    assert printed == "[]\n[]\n"


def test_a_first_sample_reports_its_compiling_and_a_second_is_silent(tmp_path):
    words = "sample", "--start", 0, "-n", 1, "-o", tmp_path / "out.csv"
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    opening, *_, closing = run(*words, env=empty_cache, check=True).stderr.splitlines()
    assert "Compiling" in opening and "bridgeviz compile" in opening
    assert re.fullmatch(r"Compiled [1-9]\d* functions in \d+ s\.", closing)
    assert run(*words, env=empty_cache, check=True).stderr == ""


def test_compiling_names_its_step_and_stops_quietly(tmp_path):
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    options = {"env": empty_cache, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "compile"], **options) as compiler:
        opening, step = compiler.stderr.readline(), compiler.stderr.readline()
        compiler.send_signal(signal.SIGINT)
        rest = compiler.stderr.read()
    assert opening.startswith("Compiling") and step.startswith("Step 1 of")
    assert compiler.returncode != 0 and "Traceback" not in rest


def test_a_read_only_install_keeps_its_code_in_the_users_cache(tmp_path):
    """A file where a folder is needed stops root too, as rights would not."""
    package = tmp_path / "bridgeviz"
    shutil.copytree(Path(bv.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for source in list(package.rglob("__init__.py")):
        source.with_name("__pycache__").touch()
    cache = tmp_path / "cache"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    options = {"cwd": tmp_path, "env": environment | {"XDG_CACHE_HOME": str(cache)}}

    cache.touch()
    refused = run("compile", **options)
    assert refused.returncode == 2
    assert refused.stderr.count("NUMBA_CACHE_DIR") == 1

    cache.unlink()
    run("sample", "--start", 0, "-n", 1, "-o", "out.csv", check=True, **options)
    assert list(cache.rglob("*.nbc")) and not list(package.rglob("*.nbc"))
