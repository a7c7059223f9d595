"""The same paths come out with no compiler, and with a Numba whose private parts have changed."""

import json
import os
import subprocess
import sys

import pytest

import bridgeviz as bv

pytestmark = pytest.mark.slow

LAWS = [
    "bv.condition(bv.Brownian(), start=3)",
    "bv.condition(bv.Brownian(), start=3, end=4, maximum=5)",
    "bv.condition(bv.Brownian(), start=3, through={0.5: 4}, maximum=(4.5, 5), minimum=2)",
]
# Each is what a later release might do. Numba itself goes on working.
LATER = "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))\n"
BREAKS = {
    "a class has moved": """
import numba.core.codegen as codegen, types
sys.modules[codegen.__name__] = types.ModuleType("codegen")
""",
    "an option is gone": f"""{LATER}
from numba.core.cpu import CPUTargetOptions
del CPUTargetOptions.__mro__[1].no_rewrites
""",
    "attributes are refused": """
from llvmlite.ir.values import FunctionAttributes
FunctionAttributes.update = None
""",
    "only the version is new": LATER,
}


def highs(laws):
    return [eval(law, {"bv": bv}).sample(2, steps=4, seed=0).highs.ravel().tolist() for law in laws]


def elsewhere(expression, before="", **environment):
    program = f"""import json, sys\n{before}\nimport bridgeviz as bv
from bridgeviz._numerics import jit
print(json.dumps({expression}))"""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", program]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def test_the_samplers_run_as_plain_python():
    calls = (f"{law}.sample(2, steps=4, seed=0).highs.ravel().tolist()" for law in LAWS)
    found = elsewhere(f"[{', '.join(calls)}]", NUMBA_DISABLE_JIT="1")
    for plain, compiled in zip(found, highs(LAWS), strict=True):
        assert plain == pytest.approx(compiled, rel=1e-7)


# Runs a kernel of each kind, and the request for wide vectors, with little to compile.
NOISE = """
import numba, numpy as np
from bridgeviz._numerics.noise import fill_normals, path_keys
normals, keys = np.empty(4), path_keys(0, np.arange(1))
numba.njit(lambda keys, out: fill_normals(keys[0], out))(keys, normals)
"""


@pytest.fixture(scope="module")
def normals():
    exec(NOISE, scope := {})
    return scope["normals"]


@pytest.mark.parametrize("name", BREAKS)
def test_a_changed_numba_still_compiles_and_caches(name, normals, tmp_path):
    asked = "[normals.tolist(), jit.shortcuts is None]"
    found, plainly = elsewhere(asked, BREAKS[name] + NOISE, NUMBA_CACHE_DIR=str(tmp_path))
    assert found == pytest.approx(normals, rel=1e-12)
    assert plainly == (name in ("a class has moved", "an option is gone"))
    assert list(tmp_path.rglob("*.nbc"))
