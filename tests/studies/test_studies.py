"""The paper's claims."""

from math import inf

import numpy as np
import pytest

import bridgeviz as bv
from bridgeviz._studies import claims


def test_the_printed_argmax_density_is_that_of_a_free_maximum():
    t = np.array([0.01, 0.7, 1.9])
    law = bv.condition(bv.Brownian(2, 1), start=3, maximum=(-inf, inf), horizon=2)
    assert law.time_of_maximum.pdf(t) == pytest.approx(claims.printed_argmax_density(t, 0.5, 2))


@pytest.mark.slow
def test_which_claims_fail():
    """Eight true claims are tested at 1 in 1,000, so a new seed has under a 1% chance of alarm."""
    untimed = [claim for claim in claims.CLAIMS if not claim.test.startswith("Time for")]
    failed = [claim.statement for claim in untimed if not claim.run(claims.Trial()).holds]
    assert len(untimed) == 16
    for claim, words in zip(
        failed, ["ε = 0.2", "floor", "Abel", "caption", "ε = 0.1"], strict=True
    ):
        assert words in claim
