"""Seeds, shapes, chunks and refusals."""

import dataclasses
import os
import pickle
import signal
import time
import tracemalloc
from math import inf, nan

import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._checks import cautions
from bridgeviz._conditioning import chunks
from bridgeviz._conditioning.drawing import cpu_quota
from bridgeviz._numerics import interrupt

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
    "pins": (W, OPEN | {"through": {0.7: 4.4}, "minimum": (2, 2.8)}, None),
    "lattice range": (OU, OPEN | {"through": {0.7: 4.4}, "maximum": (4.8, inf)}, None),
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
        assert (part.time_of_maximum == whole[first : first + n].time_of_maximum).all()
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
    parts = list(law.chunks(25, size=10, steps=5, seed=1, first=3, progress=True))
    assert [len(part) for part in parts] == [10, 10, 5]
    assert (np.vstack([c.values for c in parts]) == law.sample(25, 5, seed=1, first=3).values).all()
    assert "100%" in capsys.readouterr().err


@pytest.mark.slow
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
        (W, {"maximum": 1e9}, bv.TooExtremeError, "the maximum is 7.07e.08 sigma"),
        (W, {"through": [1, 2]}, TypeError, "must map times to values"),
        (W, {"through": {1: nan}}, ValueError, r"through\[1\]=nan"),
        (GEOMETRIC, {"through": {1: -1}}, ValueError, "through=-1.0: must be above 0"),
        (W, {"end": 3, "maximum": 3, "minimum": 3}, ValueError, "above the minimum"),
        (GEOMETRIC, {"minimum": 0}, ValueError, "minimum=0.0: must be above 0"),
        (bv.Brownian, {}, TypeError, "process="),
        (bv.OrnsteinUhlenbeck(kappa=1e7, mu=4), {}, ValueError, "too extreme"),
        (bv.Diffusion(1, lambda x: np.log(x - 2)), {}, ValueError, "not finite.*minimum="),
        (bv.Diffusion(1, lambda x: x**3), {"maximum": None, "end": None}, ValueError, "explodes"),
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
    with pytest.raises(bv.UnsupportedError, match="no known point"):
        bv.condition(OU, **BRIDGE, through={1: 3}).sample(method=bv.Bayesian())
    for paths in law.sample().rectified(), law.sample(method=bv.Bayesian(epsilon=0.2)):
        with pytest.raises(bv.UnsupportedError, match="grid alone"):
            _ = paths.highs
        with pytest.raises(bv.UnsupportedError, match="grid alone"):
            paths.exit(2, 4)
    with pytest.raises(bv.UnsupportedError, match="exactly one extremum"):
        bv.condition(OU, **BRIDGE, minimum=2).sample(method=bv.Bayesian())


@pytest.mark.parametrize(
    ("given", "facts"),
    [
        ({"through": {1: 5.5}}, ("maximum", "through")),
        ({"through": {1: 2}, "minimum": (2.5, inf)}, ("minimum", "through")),
        ({"maximum": (-inf, 4)}, ("maximum", "end")),
        ({"through": {3: 4}}, ("through", "horizon")),
        ({"through": {0: 3.1}}, ("through", "start")),
        ({"through": {2: 3.9}}, ("through", "end")),
        ({"through": [(1, 3), (1, 4)]}, ("through", "through")),
    ],
)
def test_a_conflict_names_its_two_facts(given, facts):
    with pytest.raises(bv.ConflictError, match=facts[0]) as caught:
        bv.condition(W, **BRIDGE | given)
    assert caught.value.facts == pickle.loads(pickle.dumps(caught.value)).facts == facts


@pytest.mark.parametrize(
    ("process", "given", "words"),
    [
        (bv.Brownian(1e-9), BRIDGE, "the maximum is .* from the start; try sigma"),
        (bv.Brownian(1e5), BRIDGE | {"minimum": 2}, "2 and 5 are only .* apart; try sigma"),
        (bv.Brownian(drift=1e9), OPEN, "the drift moves"),
        (bv.OrnsteinUhlenbeck(0.002, 1, 3), OPEN, "the maximum is"),
        (bv.OrnsteinUhlenbeck(1, 100, 0), {"start": 0, "end": 0, "maximum": 9}, "stationary"),
        (bv.OrnsteinUhlenbeck(1, 1e5, 0), {"start": 0, "maximum": 0.01}, "kappa·horizon"),
        (bv.Diffusion(1, lambda x: -(x**3)), {"start": 0, "maximum": 9}, "drift is too strong"),
    ],
)
def test_a_law_that_is_too_extreme_suggests_one_that_is_not(process, given, words):
    with pytest.raises(bv.TooExtremeError, match=words) as caught:
        bv.condition(process, **given).sample(2)
    change = {caught.value.argument: caught.value.suggestion}
    if "horizon" in change:
        better = bv.condition(process, **given | change)
    else:
        better = bv.condition(dataclasses.replace(process, **change), **given)
    assert np.isfinite(better.sample(2).values).all()


def test_a_hopeless_law_is_refused_before_any_sweep():
    law, checks = bv.condition(bv.OrnsteinUhlenbeck(1, 100, 0), start=0, maximum=9), []
    with interrupt.checking(lambda: checks.append(1)), pytest.raises(bv.TooExtremeError):
        _ = law._solution.theory
    assert not checks


@pytest.mark.slow
def test_a_stiff_law_leaks_no_warning():
    law = bv.condition(bv.OrnsteinUhlenbeck(kappa=100), start=0, end=0, maximum=3)
    assert (law.sample(2).maximum == 3).all()


def test_a_solve_can_be_stopped_and_taken_up_again():
    def stop():
        raise KeyboardInterrupt

    law = bv.condition(OU, **BRIDGE)
    with interrupt.checking(stop), pytest.raises(KeyboardInterrupt):
        law.sample(2)
    assert (
        law.sample(2, seed=0).values == bv.condition(OU, **BRIDGE).sample(2, seed=0).values
    ).all()


def test_paths_follow_numpys_habits():
    law = bv.condition(OU, **BRIDGE)
    paths = law.sample(9, 4, seed=np.random.default_rng(0))
    assert (np.asarray(paths) == law.sample(9, 4, seed=paths.seed).values).all()
    assert (paths[[7, 2]].lows == paths.lows[[7, 2]]).all()
    assert paths[2:5].to_frame().columns.tolist() == [2, 3, 4]
    assert len(paths[paths.minimum < np.median(paths.minimum)]) == 4
    assert paths[:0].highs.shape == (0, 4)
    other = law.sample(3, 4, seed=1)
    assert (bv.Paths.concatenate([paths, other]).highs[9:] == other.highs).all()
    assert (pickle.loads(pickle.dumps(other[:])).lows == other.lows).all()
    assert bv.condition(law.process, **law.given).given == law.given
    with pytest.raises(ValueError, match="same law"):
        bv.Paths.concatenate([paths, law.sample(1, 5)])


def test_paths_that_cannot_be_drawn_again_say_so():
    paths = bv.condition(W, **BRIDGE).sample(3, seed=0)
    paths._records["key"] += 1  # as if the noise had changed since they were stored
    assert (paths.maximum == 5).all()
    with pytest.raises(bv.UnsupportedError, match="another release"):
        _ = paths.highs


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000"}, 1.5),
        ({"cpu.max": "max 100000"}, inf),
        ({"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, inf),
    ],
)
def test_a_containers_quota_is_read(files, cores, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    assert cpu_quota(tmp_path) == cores


@pytest.mark.slow
def test_dask_passes_cautions_on_and_stops_with_its_caller(tmp_path, monkeypatch):
    from distributed import Client

    def slowly(paths):
        time.sleep(0.05)
        (tmp_path / str(paths.values[0, 1])).touch()

    def interrupted(jobs, *_):
        yield jobs[0]
        raise KeyboardInterrupt

    law = bv.condition(W, **OPEN)
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", protocol="tcp", processes=False, **options) as client:
        with cautions() as heard:  # of this thread alone
            law.map_chunks(len, 6, size=2, method=bv.Bayesian(levels=10), client=client)
        assert [type(warning) for warning in heard] == [bv.AccuracyWarning]

        monkeypatch.setattr(chunks, "with_progress", interrupted)
        with pytest.raises(KeyboardInterrupt) as kept:  # as a notebook keeps its traceback
            law.map_chunks(slowly, 200, size=1, client=client)
        client.submit(int, priority=-1).result()  # runs once nothing else is waiting
        assert kept.tb and len(list(tmp_path.iterdir())) < 100


@pytest.mark.parametrize("size", [{"n": 10**9, "steps": 1}, {"n": 10**3, "steps": 10**7}])
def test_a_sample_that_is_too_large_takes_no_memory(size):
    law = bv.condition(W, **OPEN)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="chunks"):
            law.sample(**size)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()
