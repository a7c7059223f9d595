"""An upgrade must run the new code, whatever compiled code an earlier build left behind."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

PACKAGE = Path(__file__).parents[2] / "bridgeviz"
SAMPLE = "import bridgeviz as bv; print(bv.condition(bv.Brownian(), start=0).sample(seed=0).values)"


def sample(folder):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", SAMPLE]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )


def test_a_change_to_the_noise_alone_is_compiled_and_stale_code_is_removed(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "bridgeviz", ignore=shutil.ignore_patterns("__pycache__"))
    before, again = sample(tmp_path), sample(tmp_path)
    stale = set(tmp_path.rglob("*.nb[ic]"))
    noise = tmp_path / "bridgeviz/_numerics/noise.py"
    noise.write_text(noise.read_text().replace("math.sqrt(-8 * log)", "math.sqrt(-2 * log)"))
    assert again.stdout == before.stdout != sample(tmp_path).stdout
    assert stale and not stale & set(tmp_path.rglob("*.nb[ic]"))
    assert (before.stderr.count("compiling"), again.stderr) == (1, "")
