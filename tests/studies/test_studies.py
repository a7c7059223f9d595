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
    """Under ten true claims are tested at 1 in 1,000, so a new seed alarms under 1 time in 100."""

    def failed(listed):
        untimed = [claim for claim in listed if not claim.test.startswith("Time for")]
        return [one.statement for one in untimed if one.run(claims.Trial()).holds is False]

    assert failed(claims.OURS) == []
    expected = ["ε = 0.2", "Abel will do", "caption", "ε = 0.1"]
    for claim, words in zip(failed(claims.CLAIMS), expected, strict=True):
        assert words in claim


def test_the_papers_speed_is_not_judged_by_our_code():
    (slow,) = [claim for claim in claims.CLAIMS if "slow" in claim.statement]
    assert slow.row(slow.run(claims.Trial()))[-1] == "Not tested"
