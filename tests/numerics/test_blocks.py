import numpy as np
import pytest
from scipy.special import logsumexp

from bridgeviz._numerics import blocks


@pytest.mark.parametrize("seed", range(5))
def test_powers_keep_their_relative_accuracy_at_any_size(seed):
    rng = np.random.default_rng(seed)
    rows, columns = np.nonzero(np.eye(6) + (rng.random((6, 6)) < 0.3))
    values, exponents = rng.uniform(0.01, 1, (len(rows), 8, 8)), rng.integers(-900, 900, len(rows))
    dense = np.full((6, 8, 6, 8), -np.inf)
    dense[rows, :, columns] = np.log(values).swapaxes(1, 2) + exponents[:, None, None] * np.log(2)
    logs = rng.normal(size=(6, 8)) + rng.uniform(-1e4, 1e4, (6, 1))
    matrix = blocks.matrix(6, rows, columns, values, 1.0 * exponents)
    vectors = blocks.from_logs(np.tile(logs, (20, 1, 1)))
    blocks.powers(matrix, *vectors)
    for found in vectors.logs():
        assert found == pytest.approx(logs, abs=1e-4)
        logs = logsumexp(dense + logs, axis=(2, 3))
