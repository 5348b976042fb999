import numpy as np
import pytest

from benchmarks.floor_coverage import outcomes
from estimators import EstimationError, estimate_floor, estimate_regression
from estimators.quantile import pointwise
from tests.estimators.helpers import assert_at_least, codes, holds

ROWS = np.arange(300.0)


def errors(seed, n=ROWS.size):
    """Their 5% quantile is 0."""
    return np.random.default_rng(seed).exponential(size=n) + np.log(0.95)


def stepped(n=1000, slope=0.0):
    """The 5% quantile is 20 + slope x, and 5 more from x = 600."""
    x = np.arange(float(n))
    return x, 20 + slope * x + 5 * (x >= 600) + errors(0, n)


def test_a_step_on_a_slope_is_one_change_and_a_drift():
    x, y = stepped(slope=0.002)
    floor = estimate_floor(x=x, y=y)
    (change,) = floor.changes
    assert (change.at, change.provisional, floor.latest.since) == (600, False, 600)
    assert change.size == pytest.approx(5, abs=0.2)
    assert floor.latest.estimate == pytest.approx(27, abs=0.2)
    assert floor.drift.estimate == pytest.approx(0.002, abs=0.0003)


def test_the_mean_and_the_curve_are_those_of_the_quantile():
    x, y = stepped()
    floor = estimate_floor(x=x, y=y, fitted=True, curve_points=7)
    same = estimate_regression(x=x, y=y, quantile=0.05, fitted=True, envelope_points=7)
    for name in "estimate", "variance", "confidence_interval", "segments", "fitted", "block_size":
        assert getattr(floor, name) == getattr(same, name)
    assert floor.curve.y == same.envelope.y
    assert floor.latest.estimate == floor.curve.y[-1] == floor.fitted[-1]


def test_sides_units_and_order_change_it_only_as_they_should():
    x, y = stepped(slope=0.002)
    y[-8:] += 10
    order = np.random.default_rng(0).permutation(x.size)
    floor = estimate_floor(x=x, y=y, curve_points=9)
    turned = estimate_floor(x=60 * x[order], y=7 - 1e3 * y[order], side="upper", curve_points=9)

    def numbers(own, size="estimate"):
        return np.array([getattr(own, size), *list(vars(own.confidence_interval).values())[:2]])

    swapped = [0, 2, 1]
    assert numbers(turned.latest)[swapped] == pytest.approx(7 - 1e3 * numbers(floor.latest))
    assert numbers(turned.drift)[swapped] == pytest.approx(-1e3 / 60 * numbers(floor.drift))
    assert [own.at for own in turned.changes] == [60 * 600, 60 * 992]
    for own, other in zip(turned.changes, floor.changes, strict=True):
        assert numbers(own, "size")[swapped] == pytest.approx(-1e3 * numbers(other, "size"))
    assert turned.curve.low == pytest.approx(7 - 1e3 * np.array(floor.curve.high))


@pytest.mark.parametrize(("jump", "rows"), [(10, 8), (-10, 4), (10, 20), (-10, 20)])
def test_a_recent_change_is_provisional_and_latest_follows_it(jump, rows):
    followed = []
    for seed in range(40):
        floor = estimate_floor(errors(seed) + jump * (ROWS + rows >= 300), ROWS)
        found = [(own.at, own.provisional) for own in floor.changes]
        followed.append(found == [(300 - rows, True)] and abs(floor.latest.estimate - jump) < 2)
    assert_at_least(np.mean(followed), 0.95, len(followed))


def test_bursts_at_the_end_of_a_steady_floor_are_seldom_a_change():
    bursts = [np.convolve(errors(seed, 303), np.ones(4), "valid") for seed in range(60)]
    assert_at_least(np.mean([not estimate_floor(y).changes for y in bursts]), 0.97, len(bursts))


@pytest.mark.parametrize(
    "end",
    [np.full(8, 5000.0), 20 + 30 * errors(1, 12), np.array([-10.0]), np.array([10, 10.5])],
    ids=["timeouts", "a busy spell", "an outlier", "two slow rows"],
)
def test_a_last_stretch_without_the_floors_noise_is_no_change(end):
    floor = estimate_floor(np.append(errors(0), end))
    assert floor.changes == ()
    assert floor.latest.estimate == pytest.approx(0, abs=0.1)


def test_given_breaks_end_the_search_and_one_that_changes_no_level_is_no_change():
    y = errors(0) + 5 * (ROWS >= 200) + 10 * (ROWS >= 296)
    floor = estimate_floor(y, ROWS, breaks=[99.5, 199.5])
    assert (len(floor.segments), [own.at for own in floor.changes]) == (3, [200])


def test_a_recent_rise_is_kept_although_its_rows_are_noisier():
    floor = estimate_floor(np.append(errors(0), 12 + 2.7 * errors(1, 20)))
    assert ([own.provisional for own in floor.changes], floor.excursions) == ([True], None)


def test_the_quiet_end_of_a_long_excursion_is_no_change():
    spells = [np.append(errors(seed), 40 + 6 * errors(seed + 50, 100)) for seed in range(30)]
    assert not any(own.provisional for y in spells for own in estimate_floor(y).changes)


@pytest.mark.parametrize("law", ["exponential", "lognormal", "ar_0.5"])
@pytest.mark.parametrize(
    "cell",
    [
        ("flat", 10),
        ("sine of height 2", 300),
        ("slope 1, step 5", 300),
        ("rise of 10, 8 rows ago", 300),
    ],
    ids=str,
)
def test_every_interval_covers(cell, law):
    found = outcomes((cell, law), replicates=60, seed=0)
    for name in "latest", "size", "drift", "band":
        if found[name].size:
            assert_at_least(found[name][:, 0].mean(), 0.9, len(found[name]))
    # An interval could cover by being of no use.
    assert found["latest"][:, 1].mean() < (3 if cell[1] == 10 else 5)


@pytest.mark.parametrize("terms", [1, 2, 3, 4])
def test_the_leverage_is_that_of_least_squares(terms):
    rng = np.random.default_rng(terms)
    x, sites, cut = np.sort(rng.random(40)), np.linspace(0, 1, 11), 0.55
    found = pointwise._leverages(x, np.array([cut]), np.array([terms, 2]), sites)
    for side, own in ((np.less, terms), (np.greater, 2)):
        rows = x[side(x, cut)]
        # Beyond its rows, a piece keeps its last height.
        at = np.vander(sites[side(sites, cut)].clip(rows[0], rows[-1]), own)
        design = np.vander(rows, own)
        literal = np.diag(at @ np.linalg.inv(design.T @ design) @ at.T)
        assert found[side(sites, cut)] == pytest.approx(literal, rel=1e-6)


def test_a_short_segment_among_spikes_gets_its_interval_from_its_own_rows():
    y = errors(0) + 10 * (ROWS >= 288)
    y[::7] += 300
    latest = estimate_floor(y).latest
    assert holds(latest, 10)
    assert latest.confidence_interval.high <= np.sort(y[288:])[4]


def test_a_dip_of_outliers_beyond_the_quantile_does_not_bend_the_curve():
    y = errors(0, 200)
    y[[20, 21, 22, 90, 91, 150, 151, 152]] -= 40
    floor = estimate_floor(y, fitted=True)
    assert "outlier_beyond_edge" in codes(floor)
    assert np.ptp(floor.fitted) < 0.5


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"y": [1, 2, 3]}, "y: needs 5 rows or more, and has 3"),
        ({"y": [1.5] * 9}, "y: does not vary: it is 1.5 in every row"),
        ({"y": [1.5] * 9, "side": "upper"}, "y: does not vary: it is 1.5 in every row"),
        ({"y": ROWS, "x": 0 * ROWS}, "x: does not vary"),
        ({"y": ROWS, "x": np.column_stack((ROWS, ROWS**2))}, "x: needs one x a row"),
    ],
)
def test_an_error_names_the_data_and_no_option_that_was_not_given(data, message):
    with pytest.raises(EstimationError, match=message):
        estimate_floor(**data)


@pytest.mark.parametrize("jumps", [(10, 10), (-10, 10)], ids=["two rises", "a dip"])
def test_latest_follows_a_second_recent_change(jumps):
    g = jumps[0] * (ROWS >= 280) + jumps[1] * (ROWS >= 292)
    held = [holds(estimate_floor(g + errors(seed), ROWS).latest, g[-1]) for seed in range(40)]
    assert_at_least(np.mean(held), 0.9, len(held))


def test_a_step_in_a_long_pause_is_a_change_and_no_drift():
    x = ROWS + 86_400 * (ROWS >= 150)
    floor = estimate_floor(errors(0) + 10 * (ROWS >= 150), x)
    assert [own.at for own in floor.changes] == [x[150]]
    assert holds(floor.changes[0], 10)
    assert holds(floor.drift, 0)
    assert estimate_floor(errors(0), x).changes == ()


@pytest.mark.parametrize(
    "end", [np.full(60, 5000.0), 60 + 9 * errors(1, 60), np.full(60, -1.0)], ids=lambda end: end[0]
)
def test_last_rows_that_hide_the_floor_are_warned_of(end):
    y = 20 + errors(0, 1000)
    floor = estimate_floor(np.append(y, end))
    (warning,) = (own for own in floor.warnings if own.severity == "warning")
    assert (warning.code, warning.message[:16]) == ("latest_unseen", "The last 60 rows")
    assert estimate_floor(np.concatenate((y[:500], end, y[500:]))).severity == "note"


def test_a_jump_of_the_curve_that_is_no_break_is_no_sure_drift():
    y = errors(0) + 10 * (ROWS >= 150)
    floor = estimate_floor(y, ROWS, breaks=[], excursions="follow")
    assert floor.changes == ()
    assert holds(floor.drift, 0)


def test_ties_and_a_lasting_step_are_not_taken_for_bursts():
    x = np.arange(600)
    floors = [
        estimate_floor(np.round(20 + 0.3 * errors(k, 600) + 5 * (x >= 300))) for k in range(20)
    ]
    assert_at_least(np.mean([own.severity != "warning" for own in floors]), 0.9, len(floors))
