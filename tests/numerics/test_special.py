"""The functions that stand in for libm's in vectorised loops."""

import numba
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from bridgeviz._numerics.special import nearest_whole, quick_exp, quick_log


def each(function, values):
    compiled = numba.njit(lambda x: function(x))
    return np.array([compiled(x) for x in values])


def test_quick_log_holds_over_all_normal_floats():
    edges = np.outer(2.0 ** np.arange(-1021, 1023, 7), [0.5**0.5, 1]).ravel()
    anywhere = np.exp(np.random.default_rng(0).uniform(-708, 709, 2000))
    x = np.concatenate([edges, np.nextafter(edges, 0), anywhere, [1 - 2**-53, 1, 1 + 2**-52]])
    assert_allclose(each(quick_log, x), np.log(x), rtol=0, atol=1e-12)
    assert each(quick_log, [1 - 2**-53]) < 0  # a normal takes the root of minus this


def test_quick_exp_holds_until_it_underflows():
    x = np.random.default_rng(0).uniform(-700, 700, 2000)
    assert_allclose(each(quick_exp, x), np.exp(x), rtol=1e-13)
    assert_array_equal(each(quick_exp, [-701.0, -np.inf]), 0)


def test_nearest_whole_rounds_either_sign():
    x = np.outer([-1, 1], np.geomspace(1e-3, 1e15, 500)).ravel()
    assert_array_equal(each(nearest_whole, x), np.rint(x))
