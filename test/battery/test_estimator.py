"""Flights of a Phantom 4 that drops its load in two steps, read through gauges of varying badness."""

import math
from random import Random
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.estimator import Estimator
from dronesched_ros.model.drone import Consumption

TYPE = Consumption(3.879 / 6000, 5.064 / 6000)
PRIOR = Estimate.prior(TYPE, 0.45)
PAYLOADS = [0.45] * 200 + [0.2] * 200 + [0.0] * 200  # one a second


def fly(drain=1.0, until=600, *, estimator=None, seed=0, noise=0.005, every=2, gauge=None, start=0):
    """Returns the estimator and the true charge. `gauge(second, reading)` spoils the readings further."""
    estimator, rng, charge = estimator or Estimator(PRIOR), Random(seed), 0.97
    estimator.update(start - 1, charge, PAYLOADS[0], False)
    for second in range(until):
        if second % every == 0:
            reading = round(charge + rng.gauss(0, noise), 2)
        estimator.update(start + second, gauge(second, reading) if gauge else reading, PAYLOADS[second], True)
        last = charge
        charge -= (drain(second) if callable(drain) else drain) * TYPE.rate(PAYLOADS[second])
    return estimator, last


def ratio(estimate, payload=0.2):
    return estimate.consumption.rate(payload) / TYPE.rate(payload)


def landing_miss(drain, at, **options):
    estimator, _ = fly(drain, at, **options)
    mean, deviation = estimator.forecast(600 - at, sum(PAYLOADS[at:]))
    return mean - (0.97 - drain * sum(map(TYPE.rate, PAYLOADS))), deviation


def test_a_flight_starts_with_the_belief_that_it_was_planned_on():
    estimator, _ = fly(until=1)
    assert estimator.estimate.drain(600, 130) == pytest.approx(PRIOR.drain(600, 130))


@pytest.mark.parametrize("noise", [0.003, 0.01])
def test_a_thirsty_drone_is_seen_within_two_minutes_with_an_honest_deviation(noise):
    # Unlearned, the forecast would be 15 points too high.
    misses = [landing_miss(1.4, 120, seed=seed, noise=noise) for seed in range(40)]
    assert fmean(abs(miss) for miss, _ in misses) < 0.03
    assert sum(abs(miss) < 2 * deviation for miss, deviation in misses) >= 37
    assert fmean(deviation for _, deviation in misses) < 0.04


@pytest.mark.parametrize("at", [60, 120, 300])
def test_a_correct_belief_raises_no_alarm(at):
    assert min(landing_miss(1.0, at, seed=seed)[0] for seed in range(50)) > -0.02


def test_a_reading_sent_ten_times_counts_once():
    misses = [landing_miss(1.2, 400, seed=seed, noise=0.01, every=10) for seed in range(40)]
    assert sum(abs(miss) < 2 * deviation for miss, deviation in misses) >= 35


@pytest.mark.parametrize("sag", [0.02, 0.05, 0.15])
def test_sag_lowers_the_charge_but_is_not_taken_for_drain(sag):
    def sagging(second, reading):
        return round(reading - sag * (1 - 0.5 * math.exp((8 - second) / 15)), 2) if second > 8 else reading

    estimator, charge = fly(until=150, gauge=sagging)
    assert ratio(estimator.estimate) == pytest.approx(1, abs=0.03)
    assert estimator.charge == pytest.approx(charge - sag, abs=0.012)


@pytest.mark.parametrize("bad", [0.0, 1.0, 0.4, None, math.nan, -0.01, 55.0])
def test_outliers_and_unknown_values_change_nothing(bad):
    # Each lasts 10 s, as one reading of a slow gauge does; the flight is stopped in the last.
    estimator, charge = fly(1.2, 400, gauge=lambda second, reading: bad if second % 100 >= 90 else reading)
    assert estimator.charge == pytest.approx(charge, abs=0.007)
    assert ratio(estimator.estimate) == pytest.approx(1.2, abs=0.05)


def test_a_jump_down_is_believed_and_is_not_taken_for_drain():
    estimator, charge = fly(until=315, gauge=lambda second, reading: reading - 0.1 * (second >= 300))
    assert estimator.charge == pytest.approx(charge - 0.1, abs=0.01)
    assert ratio(estimator.estimate) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("shift", [0.15, -0.15])
@pytest.mark.parametrize("ends", [260, 400, 600])
def test_no_charge_is_gained_or_lost_by_a_gauge_that_jumps_up_or_comes_back(shift, ends):
    estimator, charge = fly(gauge=lambda second, reading: reading + shift * (200 <= second < ends))
    still_low = shift < 0 and ends == 600
    assert estimator.charge == pytest.approx(charge + shift * still_low, abs=0.015)


def test_a_frozen_gauge_does_not_stop_the_drain():
    estimator, charge = fly(gauge=lambda _, reading: max(reading, 0.7))
    assert charge < 0.5
    assert estimator.charge == pytest.approx(charge, abs=0.04)


def test_a_gap_is_flown_on_the_estimate_with_growing_doubt():
    seen, _ = fly(1.3)
    blind, charge = fly(1.3, gauge=lambda second, reading: reading if second < 300 else None)
    assert blind.charge_deviation > 3 * seen.charge_deviation
    assert blind.charge == pytest.approx(charge, abs=2 * blind.charge_deviation)


@pytest.mark.parametrize("faster", [1.5, 3.0])
def test_a_drain_that_rises_in_mid_flight_is_followed(faster):
    estimator, charge = fly(lambda second: 1.0 if second < 250 else faster, 390)
    assert ratio(estimator.estimate) == pytest.approx(faster, rel=0.12)
    assert estimator.charge == pytest.approx(charge, abs=0.015)


@pytest.mark.parametrize(("drain", "within"), [(2, 100), (3, 150), (4, 200)])
def test_a_drain_so_fast_that_it_begins_like_sag_is_still_learned(drain, within):
    estimator, _ = fly(drain, within)
    assert ratio(estimator.estimate, 0.45) == pytest.approx(drain, rel=0.1)


def test_the_charge_of_a_collapsing_pack_is_followed():
    estimator, charge = fly(6.0, 130)
    assert estimator.charge == pytest.approx(charge, abs=0.05)


def test_a_late_message_is_dropped_and_a_clock_set_back_is_followed():
    estimator, _ = fly(until=300)
    before = estimator.charge
    estimator.update(297, 0.1, 0.0, False)
    assert estimator.charge == before
    estimator.update(-5000, None, 0.2, True)
    estimator.update(-4900, None, 0.2, True)
    assert before - estimator.charge == pytest.approx(100 * TYPE.rate(0.2), rel=0.03)


def ratios_after(drains):
    estimator, found = Estimator(PRIOR), []
    for number, drain in enumerate(drains):
        fly(drain, estimator=estimator, seed=number, start=number * 1000)
        in_flight = ratio(estimator.estimate)
        estimator.update(number * 1000 + 600, 1.0, 0.0, False)  # as PX4's SITL refills on disarming
        found.append((in_flight, ratio(estimator.next_flight)))
    return found, estimator


def test_one_weak_pack_moves_later_flights_less_and_is_soon_forgotten():
    found, _ = ratios_after([1, 1, 1.4, 1])
    assert found[2][0] == pytest.approx(1.4, abs=0.04)
    assert 1.02 < found[2][1] < 1.2
    assert found[3][1] == pytest.approx(1, abs=0.03)


def test_a_thirsty_drone_is_learned_in_two_flights():
    found, estimator = ratios_after([1.4, 1.4])
    assert found[0][1] > 1.2
    assert found[1][1] == pytest.approx(1.4, abs=0.04)
    assert estimator.next_flight.flights == pytest.approx(2, abs=0.3)


def test_ageing_is_followed():
    found, _ = ratios_after([1 + 0.005 * number for number in range(31)])
    assert found[-1][1] == pytest.approx(1.15, abs=0.025)


def test_packs_that_differ_make_plans_more_cautious():
    alike, unlike = (ratios_after(drains * 6)[1].next_flight for drains in ([1, 1], [0.95, 1.05]))
    assert unlike.pack_deviation > 0.03 > 0.015 > alike.pack_deviation


def test_a_wrong_payload_figure_is_learned():
    estimator = Estimator(Estimate.prior(Consumption(TYPE.rate(0.2)), 0.45))
    for number in range(4):
        fly(estimator=estimator, seed=number, start=number * 1000)
    assert estimator.next_flight.consumption.per_payload == pytest.approx(TYPE.per_payload, rel=0.15)


def test_a_swap_on_the_ground_shows_within_seconds_and_teaches_nothing():
    estimator, _ = fly()
    estimator.update(600, 0.45, 0.0, False)
    learned = estimator.next_flight
    for second in range(601, 605):
        estimator.update(second, 0.99, 0.0, False)
    assert estimator.charge == pytest.approx(0.99)
    assert estimator.next_flight == learned


def test_an_outlier_at_arming_is_ignored():
    estimator, charge = fly(until=2, gauge=lambda *_: 0.02)
    assert estimator.charge == pytest.approx(charge, abs=0.01)


def test_an_unknown_charge_is_neither_empty_nor_full():
    estimator = Estimator(PRIOR)
    estimator.update(0, None, 0.0, False)
    assert estimator.charge is None
    assert math.isnan(estimator.forecast(10, 0)[0])
    estimator.update(1, 1.0, 0.0, False)
    estimator.update(60, math.nan, 0.0, True)  # the pack may have been swapped since
    assert estimator.charge is None


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.floats(-20, 60) | st.sampled_from([0.2, 4.0, 1e5]),
            st.none() | st.floats(0, 1) | st.floats(),
            st.sampled_from([0.0, 0.2, 0.45, math.nan, -1.0]),
            st.sampled_from([True] * 7 + [False]),
        ),
        min_size=20,
    ),
    st.sampled_from([0.0, 0.45]),
)
def test_any_telemetry_leaves_a_usable_belief(statuses, max_payload):
    estimator, now = Estimator(Estimate.prior(TYPE, max_payload)), 0.0
    for step, *status in statuses:
        now += step
        estimator.update(now, *status)
        for estimate in (estimator.estimate, estimator.next_flight):
            assert 0 < estimate.cautious(0.9, max_payload).base < math.inf
        assert estimator.charge is None or all(map(math.isfinite, estimator.forecast(100, 20)))
