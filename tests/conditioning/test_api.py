"""Seeds, shapes, chunks and refusals."""

import os
import pickle
import signal
import time
from math import inf, nan

import numpy as np
import pytest

import bridgeviz as bv

W, OU, GEOMETRIC = bv.Brownian(), bv.OrnsteinUhlenbeck(1, 1.5, 3.5), bv.GeometricBrownian()
OPEN = {"start": 3, "maximum": 5, "horizon": 2}
BRIDGE = OPEN | {"end": 4}
SAMPLERS = {
    "normal": (OU, {"start": 3, "end": 4}, None),
    "meander": (W, BRIDGE, None),
    "open meander": (GEOMETRIC, OPEN, None),
    "range": (W, OPEN | {"maximum": (5, inf)}, None),
    "reflection": (W, OPEN, "reflection"),
    "bayesian": (W, BRIDGE, bv.Bayesian()),
    "epsilon": (OU, OPEN, bv.Bayesian(epsilon=0.2)),
    "lattice": (OU, BRIDGE, None),
    "open lattice": (OU, OPEN | {"minimum": 2.5}, None),
    "both": (W, BRIDGE | {"minimum": 2.5}, None),
}


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_path_depends_only_on_the_seed_and_its_number(name):
    process, given, method = SAMPLERS[name]
    law = bv.condition(process, **given)
    whole = law.sample(3001, 37, seed=5, method=method, workers=3)
    assert (whole.times.shape, whole.values.shape) == ((38,), (3001, 38))
    for first, n in (0, 1), (7, 50), (2990, 11):
        copy = pickle.loads(pickle.dumps(law))
        part = copy.sample(n, 37, seed=5, method=method, workers=1, first=first)
        assert (part.values == whole.values[first : first + n]).all()
        if "maximum" in given:
            assert (part.time_of_maximum == whole.time_of_maximum[first : first + n]).all()
    other = law.sample(3001, 37, seed=6, method=method)
    assert (other.values != whole.values).any(axis=1).all()
    assert law.sample(1, 1, method=method).values.shape == (1, 2)


@pytest.mark.parametrize("name", SAMPLERS)
def test_paths_bend_when_a_parameter_moves(name):
    process, given, method = SAMPLERS[name]
    before, after, other = (
        bv.condition(process, **given | {"start": start})
        .sample(200, seed=seed, method=method)
        .values
        for start, seed in ((3, 0), (3.01, 0), (3, 1))
    )
    assert np.abs(after - before).mean() < 0.1 * np.abs(other - before).mean()


def test_no_seed_draws_a_fresh_one_and_keeps_it():
    law = bv.condition(W, **BRIDGE)
    paths = law.sample(2)
    assert paths.seed != law.sample(2).seed
    assert (law.sample(2, seed=paths.seed).values == paths.values).all()


def test_frames_and_plots():
    paths = bv.condition(W, **BRIDGE).sample(3, times=[0, 0.1, 2], seed=0)
    frame = paths.to_frame()
    assert frame.index.tolist() == [0, 0.1, 2]
    assert (frame[2] == paths.values[2]).all()
    drawn = {trace.name: trace for trace in paths.plot().data}
    assert np.nanmax(drawn["Paths"].y) == 5
    assert list(drawn["True maximum"].x) == list(paths.time_of_maximum)
    median = drawn["Median"]
    assert median.y[9] == pytest.approx(
        bv.condition(W, **BRIDGE).at(median.x[9]).ppf(0.5), abs=1e-4
    )


def test_chunks_are_the_same_paths(capsys):
    law = bv.condition(OU, **BRIDGE)
    chunks = list(law.chunks(25, size=10, steps=5, seed=1, first=3, progress=True))
    assert [len(chunk) for chunk in chunks] == [10, 10, 5]
    assert (
        np.vstack([c.values for c in chunks]) == law.sample(25, 5, seed=1, first=3).values
    ).all()
    assert "100%" in capsys.readouterr().err


def test_dask_gets_the_same_bits_when_a_worker_is_killed(tmp_path):
    from distributed import Client

    law = bv.condition(bv.Diffusion(1, lambda x: 3.5 - x), **BRIDGE)
    expected = law.sample(1200, 20, seed=3).values

    def values(paths):
        time.sleep(0.05)
        if paths.values[0, 1] == expected[600, 1] and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return paths.values

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **options) as client:
        found = law.map_chunks(values, 1200, size=100, steps=20, seed=3, client=client)
    assert (tmp_path / "killed").exists()
    assert (np.vstack(found) == expected).all()


@pytest.mark.parametrize(
    ("process", "given", "error", "words"),
    [
        (W, {"maximum": 3.5}, ValueError, "maximum=3.5: must be at least the end, 4"),
        (W, {"minimum": 3.5}, ValueError, "minimum=3.5: must be at most the start, 3"),
        (W, {"start": nan}, ValueError, "start=nan"),
        (W, {"start": "3"}, TypeError, "start='3'"),
        (W, {"maximum": inf}, ValueError, "maximum=inf"),
        (W, {"horizon": 0}, ValueError, "horizon=0"),
        (W, {"maximum": (6, 5)}, ValueError, "low must be below high"),
        (W, {"maximum": (0, 4)}, ValueError, "chance is 0"),
        (W, {"maximum": (5, 6, 7)}, ValueError, "range"),
        (W, {"maximum": 1e9}, ValueError, "numerics hold"),
        (W, {"maximum": (5, 6), "minimum": 1}, bv.UnsupportedError, "one extremum alone"),
        (W, {"end": 3, "maximum": 3, "minimum": 3}, ValueError, "above the minimum"),
        (OU, {"maximum": (5, 6)}, bv.UnsupportedError, "not OrnsteinUhlenbeck"),
        (GEOMETRIC, {"minimum": 0}, ValueError, "minimum=0.0: must be above 0"),
        (bv.Brownian, {}, TypeError, "process="),
        (bv.OrnsteinUhlenbeck(kappa=1e7, mu=4), {}, ValueError, "beyond the lattice|numerics hold"),
        (bv.Diffusion(1, lambda x: np.log(x - 2)), {}, ValueError, "drift returned nan"),
        (bv.Diffusion(1, lambda x: x**3), {}, ValueError, "drift explodes"),
        (bv.Diffusion(1, lambda x: x[:2]), {}, ValueError, "same shape"),
        (bv.GeometricBrownian(100), {"end": None, "maximum": None}, ValueError, "floating point"),
    ],
)
def test_bad_conditions_name_their_cause(process, given, error, words):
    with pytest.raises(error, match=words):
        bv.condition(process, **BRIDGE | given).sample(2)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"n": 0}, ValueError, "n=0"),
        ({"n": 2.5}, TypeError, "n=2.5"),
        ({"n": 10**9}, ValueError, "law.chunks"),
        ({"steps": 10**12}, ValueError, "steps="),
        ({"steps": 4, "times": [0, 2]}, ValueError, "give one"),
        ({"times": [0, 1]}, ValueError, "horizon"),
        ({"times": [0, 1, 1, 2]}, ValueError, "strictly increasing"),
        ({"seed": -1}, ValueError, "seed=-1"),
        ({"workers": 0}, ValueError, "workers=0"),
        ({"method": "fast"}, ValueError, "method='fast'"),
        ({"method": "reflection"}, bv.UnsupportedError, "open end"),
    ],
)
def test_bad_requests_name_their_cause(options, error, words):
    with pytest.raises(error, match=words):
        bv.condition(W, **BRIDGE).sample(**options)


def test_nothing_falls_back_to_an_approximation():
    law = bv.condition(OU, **BRIDGE)
    with pytest.raises(bv.UnsupportedError, match="Brownian"):
        law.sample(method="meander")
    with pytest.raises(bv.UnsupportedError, match="conditioned"):
        _ = law.sample().minimum
    with pytest.raises(bv.UnsupportedError, match="minimum="):
        _ = law.time_of_minimum
    with pytest.raises(bv.UnsupportedError, match="exactly one extremum"):
        bv.condition(OU, **BRIDGE, minimum=2).sample(method=bv.Bayesian())
