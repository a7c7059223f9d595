"""A request that the memory cannot hold is refused in words, and one that it can is met."""

import subprocess
import sys

import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._conditioning import memory

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's accounts of memory")

LIMITED = """
import resource, bridgeviz as bv
law = bv.condition(bv.Brownian(), start=0)
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
print(len(law.sample(100_000, workers=1)))
law.sample(120_000_000, steps=1)
"""


@linux
def test_a_limit_on_the_process_is_kept():
    ended = subprocess.run([sys.executable, "-c", LIMITED], capture_output=True, text=True)
    assert ended.stdout == "100000\n"
    assert "ValueError: a sample of n=120,000,000" in ended.stderr and "law.chunks" in ended.stderr


@linux
def test_a_containers_limit_is_kept(tmp_path):
    group = tmp_path / "sys/fs/cgroup"
    group.mkdir(parents=True)
    (group / "memory.stat").write_text("anon 500\nfile 1200\n")
    (group / "memory.max").write_text("2000\n")
    assert memory.free_bytes(tmp_path) == 1500
    (group / "memory.max").write_text("max\n")
    assert memory.free_bytes(tmp_path) > 2000


@pytest.mark.parametrize(
    "ask",
    [
        lambda paths: paths.highs,
        lambda paths: paths.at(np.linspace(0, 1, 50)),
        lambda paths: paths.drawdown(),
        lambda paths: paths.exit(upper=0.5),
        lambda paths: paths.minimum,
        lambda paths: paths.rectified(),
        lambda paths: paths.to_frame(),
        lambda paths: paths[1:],
        lambda paths: bv.Paths.concatenate([paths, paths]),
    ],
)
def test_each_question_counts_what_it_needs(ask, monkeypatch):
    paths = bv.condition(bv.Brownian(), start=0, maximum=1).sample(1000, 4, seed=0)
    monkeypatch.setattr(memory, "_SMALL", 0)
    monkeypatch.setattr(memory, "free_bytes", lambda: memory._WORKING + 4000)
    with pytest.raises(ValueError, match="GB of memory"):
        ask(paths)
