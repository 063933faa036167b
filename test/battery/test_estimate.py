import pytest

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.packs import Packs
from dronesched_ros.battery.regression import fit_line, student_95
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.errors import InputError

TYPE = Consumption(6e-4, 8e-4)
PRIOR = Estimate.prior(TYPE, 0.5)


def test_drain_adds_up_the_variances():
    estimate = Estimate(TYPE, 4e-10, 9e-10, -3e-10)
    assert estimate.drain(100, 50) == pytest.approx((0.1, (4e-6 - 3e-6 + 2.25e-6) ** 0.5))


def test_even_odds_plan_on_the_mean():
    assert PRIOR.cautious(0.5, 0.5) == TYPE


@pytest.mark.parametrize("payload", [0, 0.2, 0.5])
def test_caution_covers_its_quantile_and_costs_under_five_percent(payload):
    mean, deviation = PRIOR.drain(1, payload)
    assert mean + 1.644 * deviation <= PRIOR.cautious(0.95, 0.5).rate(payload) < 1.05 * mean


@pytest.mark.parametrize("confidence", [0.3, 1.0, 95, float("nan")])
def test_a_senseless_confidence_is_refused(confidence):
    with pytest.raises(InputError, match="confidence must be"):
        PRIOR.cautious(confidence, 0.5)


def test_doubt_grows_with_the_days_up_to_a_limit():
    deviations = [PRIOR.aged(days).drain(1, 0)[1] for days in (-3, 0, 1, 30, 1000, 9000)]
    assert deviations[0] == deviations[1] < deviations[2] < deviations[3] < deviations[4] == deviations[5]


@pytest.mark.parametrize(("freedom", "point"), [(1, 12.706), (4, 2.776), (5, 2.571), (11, 2.201), (60, 2.0)])
def test_students_t_matches_the_tables(freedom, point):
    assert student_95(freedom) == pytest.approx(point, rel=1e-3)


def test_the_interval_for_one_more_flight():
    # Residuals of ±1 leave a variance of 4 / 2; at the mean payload the line adds a quarter of that.
    line = fit_line([0, 0, 2, 2], [9, 11, 13, 15], [0] * 4)
    assert (line.base, line.slope, line.margin(1)) == pytest.approx((10, 2, 4.303 * 2.5**0.5))


def test_the_emptiest_pack_limits_and_an_empty_port_is_no_pack():
    packs = Packs()
    assert packs.charge(0) is None
    for pack, charge in enumerate([0.8, 0.6, None, float("nan"), -0.01]):
        packs.update(0, pack, charge)
    assert packs.charge(1) == 0.6


def test_a_silent_pack_is_not_replaced_by_a_fuller_one_until_it_can_have_been_removed():
    packs = Packs()
    packs.update(0, 0, 0.3)
    packs.update(60, 1, 0.9)
    assert packs.charge(60) is None
    packs.forget_silent(60)
    assert packs.charge(60) == 0.9
