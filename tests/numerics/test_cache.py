"""An upgrade must run the new code, whatever compiled code an earlier build left behind."""

import ast
import importlib
import os
import shutil
import subprocess
import sys
from functools import cache as remembered
from pathlib import Path

import pytest

from bridgeviz._numerics import cache

PACKAGE = Path(__file__).parents[2] / "bridgeviz"
SAMPLE = "import bridgeviz as bv; print(bv.condition(bv.Brownian(), start=0).sample(seed=0).values)"


def sample(folder):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", SAMPLE]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


@pytest.mark.slow
def test_a_change_to_the_noise_alone_is_compiled_and_stale_code_is_removed(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "bridgeviz", ignore=shutil.ignore_patterns("__pycache__"))
    before, again = sample(tmp_path), sample(tmp_path)
    stale = set(tmp_path.rglob("*.nb[ic]"))
    noise = tmp_path / "bridgeviz/_numerics/noise.py"
    noise.write_text(noise.read_text().replace("math.sqrt(-8 * log)", "math.sqrt(-2 * log)"))
    assert again.stdout == before.stdout != sample(tmp_path).stdout
    assert stale and not stale & set(tmp_path.rglob("*.nb[ic]"))
    assert (before.stderr.count("compiling"), again.stderr) == (1, "")


@remembered
def definitions(module):
    """The statements that bind each global name of a module."""
    found = {}
    for statement in ast.parse(Path(importlib.import_module(module).__file__).read_text()).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names = [statement.name]
        elif isinstance(statement, ast.Import | ast.ImportFrom):
            names = [alias.asname or alias.name for alias in statement.names]
        else:
            stores = (one for one in ast.walk(statement) if isinstance(one, ast.Name))
            names = [one.id for one in stores if isinstance(one.ctx, ast.Store)]
        found |= dict.fromkeys(names, statement)
    return found


def trace(module, name, seen):
    """Add to `seen` a global, and all the globals of ours that its value is worked out from."""
    statement = definitions(module).get(name)
    value = getattr(sys.modules[module], name, None)
    if statement is None or (module, name) in seen or hasattr(value, "__origin__"):
        return  # a local, or an alias such as `Array`, which Numba never reads
    seen.add((module, name))
    if isinstance(statement, ast.ImportFrom):
        origin = "." * statement.level + (statement.module or "")
        if getattr(value, "__file__", "").startswith(str(PACKAGE)):
            seen.add((value.__name__, "*"))
        elif origin.startswith(("bridgeviz", ".")):
            [alias] = (one for one in statement.names if name == (one.asname or one.name))
            trace(origin, alias.name, seen)
    elif module != "bridgeviz._numerics.jit":
        parts = [statement]
        if isinstance(statement, ast.ClassDef):  # a kernel sees a tuple's fields, not its methods
            parts = [one for one in statement.body if isinstance(one, ast.AnnAssign)]
        for node in (node for part in parts for node in ast.walk(part)):
            if isinstance(node, ast.Name):
                trace(module, node.id, seen)


def outside_the_digest():
    missed = set()
    for file in PACKAGE.rglob("[!_]*.py"):
        if "jit" not in file.read_text():
            continue
        module = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
        seen = set()
        for name, value in vars(importlib.import_module(module)).items():
            if getattr(getattr(value, "py_func", None), "__module__", None) == module:
                trace(module, name, seen)
        covered = cache.made_from(module)
        missed |= {f"{origin}.{name}" for origin, name in seen if origin not in covered}
    return missed


def test_every_global_of_a_kernel_comes_from_a_file_in_its_digest():
    assert outside_the_digest() == set(), "list their files in cache._INGREDIENTS"


def test_a_file_left_out_of_the_digest_is_noticed(monkeypatch):
    fewer = dict(cache._sources())
    del fewer["bridgeviz._laws.problem"], fewer["bridgeviz._samplers.uses"]
    monkeypatch.setattr(cache, "_sources", lambda: fewer)
    assert {"bridgeviz._laws.problem.TIE", "bridgeviz._samplers.uses.*"} <= outside_the_digest()
