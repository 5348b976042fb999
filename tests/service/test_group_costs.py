import pytest

from floorline.limits import Limits
from floorline.operations.group_costs import check_group_costs
from tests.helpers import problem

GROUPS = "g,x,y\n" + "".join(f"{k % 100},{k},{k * 7 % 13}\n" for k in range(1000))


@pytest.mark.parametrize(
    ("route", "setting"),
    [
        ("regression/estimate?envelope_points=100000", "MAX_CURVE_POINTS"),
        ("regression/series?grid_points=100000", "MAX_CURVE_POINTS"),
        ("regression/series?grid_points=10000&terms=512", "MAX_BASIS_VALUES"),
        ("points/series?terms=512", "MAX_BASIS_VALUES"),
    ],
)
def test_a_small_body_of_groups_cannot_buy_large_work(client, route, setting):
    refused = client.post(f"/v1/{route}&group_by=g", content=GROUPS)
    assert f"FLOORLINE_{setting}" in problem(refused, 413)["detail"]


@pytest.mark.parametrize(
    ("groups", "rows", "options"),
    [
        (10_000, 1_000_000, {"envelope_points": 1000}),
        (10_000, 1_000_000, {"terms": 50, "grid_points": 200}),
        (1, 10, {"terms": 512, "grid_points": 100_000}),
    ],
)
def test_the_limits_lie_above_real_use(groups, rows, options):
    assert check_group_costs(groups, rows, options, Limits()) is None
