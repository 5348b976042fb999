from benchmarks.scenarios import Scenario, score
from tests.estimators.helpers import assert_at_least


def test_many_spacings_that_show_no_bend_leave_little_allowance_for_one():
    """Rounding puts a tenth of the rows on the edge, so that the rate's error decides the width."""
    result = score(Scenario(10_000, step=0.1), 40, seed=0)
    assert_at_least(result.coverage, 0.92, 40)
    assert result.half_width < 3 * 1.96 * 1_200**0.5 / 10_000  # thrice the edge points' own share
