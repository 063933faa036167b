"""Whatever goes wrong, no order is lost or delivered twice."""

from dataclasses import replace
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from rehearsal import Rehearsal
from towns import random_town, town

from dronesched_ros.model.place import LatLon
from dronesched_ros.operations.requests import Confirm, Instruct, RefusedError

TWO_STOPS = [(900, 0), (900, 700)]
TWO_FLIGHTS = {"places": [(500, 0), (0, 500)], "weight": 1.5}


def test_a_stuck_gripper_is_unconfirmed_and_the_next_parcel_is_not_tried():
    day = Rehearsal(town(TWO_STOPS, drones=2), faults=["d1:stuck_gripper"]).run()
    day.check_accounts()
    assert sorted(day.fates.values()) == ["delivered", "unconfirmed"]
    assert day.said("d1 is out of service: its dispenser is stuck")
    assert not day.report.succeeded


def test_without_a_sensor_a_landing_seen_at_the_stop_confirms_it():
    assert Rehearsal(town(TWO_STOPS), faults=["d1:no_sensor"]).run().report.succeeded


@pytest.mark.parametrize(("sensor", "fate"), [([], "delivered"), (["d1:no_sensor"], "unconfirmed")])
def test_a_drop_during_an_outage_needs_the_sensors_word(sensor, fate):
    day = Rehearsal(town([(900, 0)]), faults=["d1:outage=150@100", *sensor]).run()
    assert day.fates == {"o1": fate}
    assert day.drops == {"o1": 1}


def test_a_drone_that_will_not_arm_hands_its_parcels_on():
    day = Rehearsal(town(**TWO_FLIGHTS, drones=2), faults=["d1:refuse_arming"]).run()
    day.check_accounts()
    assert set(day.fates.values()) == {"delivered"}
    assert day.said("d1 is out of service: the autopilot did not arm")


def test_a_charge_that_did_not_reset_after_a_swap_is_noticed_before_launch():
    """PX4 22409."""
    day = Rehearsal(town([(3500, 0), (0, 3500)], weight=1.5), faults=["d1:stale_charge"]).run()
    assert len(day.happened("armed")) == 1
    assert day.said("cannot take off: its battery reads")
    assert sorted(day.fates.values()) == ["delivered", "no_drone"]


def test_an_unknown_charge_is_neither_full_nor_empty():
    """MAVSDK-Python 263."""
    grounded = Rehearsal(town(TWO_STOPS), faults=["d1:unknown_charge"]).run()
    assert not grounded.happened("armed")
    assert grounded.said("its charge is unknown")
    flying = Rehearsal(town(TWO_STOPS), faults=["d1:unknown_charge=200@60"]).run()
    assert flying.report.succeeded
    assert flying.report.replans == 0


def test_the_station_never_fights_a_failsafe():
    day = Rehearsal(town(TWO_STOPS, drones=2), faults=["d1:failsafe@60", "d1:weak_pack=3@60"]).run(seconds=70)
    sent = day.fleet["d1"].wanted
    with pytest.raises(RefusedError, match="a pilot or a failsafe has d1"):
        day.tell(Instruct("recall", "d1"))
    day.run().check_accounts()
    assert day.fleet["d1"].wanted is sent
    assert set(day.fates.values()) == {"delivered"}  # by d2


def test_a_flight_goes_on_at_its_speed_when_the_pilot_hands_back():
    day = Rehearsal(town(TWO_STOPS), faults=["d1:pilot=30@60"]).run()
    (flight,) = day.report.flights
    assert day.report.succeeded
    assert flight.duration < flight.planned_duration + 60  # PX4 on its own would go on at 5 m/s


@pytest.mark.parametrize("fault", ["crash@60", "reboot@60"])
def test_a_lost_drones_parcels_are_unconfirmed_and_the_rest_go_on(fault):
    places = [(500, 0), (0, 500), (-500, 0)]
    day = Rehearsal(town(places, drones=2, weight=1.5), faults=[f"d1:{fault}"]).run()
    day.check_accounts()
    assert sorted(day.fates.values()) == ["delivered", "delivered", "unconfirmed"]
    assert day.said("d1 is out of service: it is overdue")


def test_a_reboot_on_a_customers_pad_strands_the_rest_and_says_where():
    day = Rehearsal(town(TWO_STOPS), faults=["d1:reboot@156"]).run()
    day.check_accounts()
    assert sorted(day.fates.values()) == ["delivered", "stranded"]


def test_a_reboot_between_flights_costs_nothing():
    assert Rehearsal(town(**TWO_FLIGHTS), faults=["d1:reboot=30@300"]).run().report.succeeded


@pytest.mark.parametrize("after", range(110, 200, 15))
def test_others_keep_clear_of_a_drone_that_a_failsafe_brings_home(after):
    day = Rehearsal(
        town([(1500, 0), (0, 900)], drones=2, weight=1.5), faults=[f"d1:failsafe@{after}"], step=1.0
    )
    assert day.run(lambda: len(day.landing_charges) == 2).closest > 9


@pytest.mark.parametrize("recall_at", range(170, 260, 15))
def test_after_a_restart_others_keep_clear_of_a_drone_that_is_out_of_touch(recall_at):
    day = Rehearsal(town([(900, 0), (0, 3000)], drones=2, weight=1.5), step=1.0).run(seconds=100)
    near = next(flight.drone for flight in day.report.flights if flight.stops == ("o1",))
    day.befall(near, "outage=400")
    day.restart()
    day.run(seconds=recall_at - 100).tell(Instruct("recall"))
    assert day.run(lambda: len(day.landing_charges) == 2).closest > 9


@pytest.mark.parametrize(("pilot_at", "upload_time"), [(142, 20), (100, 45), (60, 100)])
def test_a_slow_upload_never_drops_a_parcel_at_the_wrong_door(pilot_at, upload_time):
    day = Rehearsal(town(TWO_STOPS), faults=[f"d1:pilot=4@{pilot_at}"], step=1.0).run(seconds=20)
    day.fleet["d1"].upload_time = upload_time
    day.run(lambda: day.said("has a new mission"))
    day.fleet["d1"].upload_time = 10
    day.run().check_accounts()


def test_a_sensor_is_not_forgotten_in_a_restart():
    day = Rehearsal(town(TWO_STOPS), faults=["d1:stuck_gripper"], step=1.0)
    day.run(lambda: day.vehicles["d1"].active and day.vehicles["d1"].flight.passed).restart(keep_links=True)
    day.tell(replace(day.fleet["d1"].status(day.now), counts_drops=False, dropped=None))
    assert "delivered" not in day.run().fates.values()


def test_a_position_off_the_map_is_no_link():
    day = Rehearsal(town(TWO_STOPS)).run(seconds=60)
    day.tell(replace(day.fleet["d1"].status(day.now), position=LatLon(0, 0)))
    assert "no link" in day.report.drones[0].activity
    assert day.run().report.succeeded


def test_with_an_operator_the_day_waits_for_its_last_drone():
    day = Rehearsal(town(TWO_STOPS), faults=["d1:failsafe@60"], attended=True).run(seconds=10)
    day.tell(Confirm("d1"))
    assert len(day.run(seconds=900).said("wait for d1. Type resume DRONE, or abandon")) == 1
    day.tell(Instruct("resume", "d1"))
    day.run(seconds=10).tell(Confirm("d1"))
    assert day.run().report.succeeded


FAULTS = [
    "outage=20",
    "outage=400",
    "weak_pack",
    "stuck_gripper",
    "failsafe",
    "pilot",
    "reboot",
    "crash",
    "unknown_charge=90",
]


@settings(max_examples=25, phases=[Phase.generate])
@given(
    seed=st.integers(0, 10**6),
    faults=st.lists(
        st.tuples(st.sampled_from(["d1", "d2"]), st.sampled_from(FAULTS), st.integers(0, 700)), max_size=3
    ),
    sensor=st.booleans(),
    release=st.sampled_from(["gripper", "wait"]),
)
def test_the_accounts_hold_through_any_faults_restarts_and_recalls(seed, faults, sensor, release):
    texts = [f"{drone}:{fault}@{after}" for drone, fault, after in faults] + ["all:no_sensor"] * (not sensor)
    day, random = (
        Rehearsal(random_town(seed, 6, 2, 700, release=release), faults=texts, seed=seed),
        Random(seed),
    )
    for _ in range(4):
        day.run(seconds=random.uniform(1, 200))
        if not day.finished and random.random() < 0.4:
            day.tell(Instruct(random.choice(["hold", "recall"])))
            if not day.run(seconds=random.uniform(1, 100)).finished:
                day.tell(Instruct("resume"))
        day.run(seconds=random.choice([0, 10, 400]), unattended=True).restart()
    day.run().check_accounts()
    assert len(day.happened("armed")) <= len(day.report.flights)  # nothing launched twice


def one_height():
    """Two long flights along one line, of which the second must wait for the first."""
    day = Rehearsal(town([(4500, 0), (4400, 0)], drones=2, weight=1.5, ceiling=30), step=1.0).run(seconds=50)
    (first,) = (event["drone"] for event in day.happened("armed"))
    return day, first


def test_a_recall_that_never_arrives_does_not_free_the_airspace():
    day, first = one_height()
    day.fleet[first].upload_time = 5000
    day.tell(Instruct("recall", first)).run(lambda: day.vehicles[first].flight.pending)
    day.befall(first, "outage=800").run(lambda: len(day.happened("armed")) == 2)
    assert day.happened("landed")
    assert not day.said("overdue")


def test_a_clock_that_is_ahead_after_a_reboot_does_not_give_a_silent_drone_up_for_lost():
    day, first = one_height()
    day.befall(first, "outage=800").restart(clock_step=3600, reboot=True)
    assert day.run(lambda: len(day.happened("armed")) == 2).happened("landed")


def test_nothing_takes_off_under_a_drone_that_flies_with_no_flight():
    day = Rehearsal(town([(500, 0)], drones=2), attended=True).run(seconds=10)
    (flight,) = day.report.flights
    (idle,) = (name for name in day.fleet if name != flight.drone)
    day.fleet[idle].take_off_with(day.fleet[flight.drone].aboard, (), ())
    day.run(seconds=30).tell(Confirm(flight.drone)).run(seconds=20)
    assert day.said(f"{idle} is out of service")
    assert day.report.flights[0].phase == "ready"
