"""The simulated vehicle's physics, and those of PX4's habits that take a whole flight to show."""

from dataclasses import replace
from statistics import fmean, pstdev

import pytest
from aircraft import to_items
from flying import mission_for
from towns import COURIER, town

from dronesched_ros.model.errors import InputError
from dronesched_ros.sim.faults import parse_fault
from dronesched_ros.sim.items import CHANGE_SPEED, GRIPPER
from dronesched_ros.sim.px4.twin import Px4Twin

SQUARE = town([(400, 0), (400, 400)])


def launched(scenario, edit=list, set_home=True, drain=1.0):
    truth = []
    vehicle = Px4Twin(scenario, scenario.fleet[0], drain, [], 0, truth.append)
    vehicle.store_mission(edit(to_items(mission_for(scenario))), 0)
    if set_home:
        vehicle.set_home(None)
    assert vehicle.arm()
    assert vehicle.set_mode("mission")
    return vehicle, truth


def fly(vehicle):
    """When each item became the current one, and when it disarmed."""
    times = {}
    while vehicle.armed:
        vehicle.advance(0.5)
        times.setdefault(vehicle.navigator.current, vehicle.time)
    return times, vehicle.time


# Measured on PX4's SIH: when items 2, 3, 5, 8, 9, 11, 14 and 15 began, and when it disarmed.
@pytest.mark.parametrize(
    ("speed", "places", "on_px4"),
    [
        (10.0, [(400, 0), (400, 400)], (21.2, 68.2, 100.0, 123.8, 170.6, 200.0, 224.2, 287.0, 321.8)),
        (8.0, [(420, 90), (500, -110)], (21.8, 82.2, 112.4, 136.8, 169.0, 201.4, 225.6, 294.2, 325.4)),
    ],
)
def test_it_keeps_px4s_time(speed, places, on_px4):
    times, end = fly(launched(town(places, kind=replace(COURIER, speed=speed)))[0])
    assert [*(times[item] for item in (2, 3, 5, 8, 9, 11, 14, 15)), end] == pytest.approx(on_px4, abs=3)
    assert not {1, 4, 6} & set(times)  # progress skips the items that take no time


def test_without_a_speed_item_it_cruises_at_5_m_s():
    vehicle, _ = launched(SQUARE, lambda items: [item for item in items if item.command != CHANGE_SPEED])
    vehicle.advance(70)
    assert vehicle.airframe.vx == pytest.approx(5, abs=0.1)


def test_leaving_mission_mode_forgets_the_speed():
    vehicle, _ = launched(town([(2000, 0)]))
    vehicle.advance(60)
    vehicle.set_mode("hold")
    vehicle.set_mode("mission")
    vehicle.advance(40)
    assert vehicle.airframe.vx == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize(("set_home", "home"), [(True, (0, 0)), (False, (400, 400))])
def test_home_moves_to_each_customer_unless_it_was_set(set_home, home):
    vehicle, _ = launched(SQUARE, set_home=set_home)
    fly(vehicle)
    assert vehicle.home[:2] == pytest.approx(home, abs=2)


def test_a_second_release_does_nothing_without_a_grab():
    vehicle, truth = launched(
        SQUARE, lambda items: [i for i in items if (i.command, i.params[1]) != (GRIPPER, 1)]
    )
    fly(vehicle)
    assert [event["order"] for event in truth if event["event"] == "dropped"] == ["o1"]


def test_an_item_that_does_not_autocontinue_stops_the_mission():
    vehicle, _ = launched(SQUARE, lambda items: [replace(item, autocontinue=0) for item in items])
    vehicle.advance(200)
    assert vehicle.airframe.distance_to(0, 0) < 1


def test_drain_follows_the_parcels_aboard_and_the_pack_refills_on_disarming():
    vehicle, truth = launched(SQUARE)
    fly(vehicle)
    first, second, landed = truth[1:]
    empty, per_kg = COURIER.consumption.base, COURIER.consumption.per_payload
    used = empty * landed["time_s"] + 0.5 * per_kg * (first["time_s"] + second["time_s"])
    assert landed["charge"] == pytest.approx(1 - used)
    assert vehicle.pack.charge == 1


def test_the_gauge_is_noisy_and_in_whole_percent():
    vehicle, _ = launched(SQUARE)
    vehicle.advance(100)
    readings = [vehicle.gauge() for _ in range(500)]
    assert all(isinstance(reading, int) for reading in readings)
    assert fmean(readings) == pytest.approx(vehicle.pack.charge * 100, abs=0.1)
    assert 0.2 < pstdev(readings) < 0.6


def test_a_low_battery_takes_the_vehicle_home_and_then_down():
    vehicle, truth = launched(town([(4000, 0)]), drain=3)
    fly(vehicle)
    failsafes = [
        (event["action"], round(event["charge"], 2)) for event in truth if event["event"] == "failsafe"
    ]
    assert failsafes == [("return", 0.07), ("land", 0.05)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("d1", "is not a fault"),
        ("d9:crash", "no such drone"),
        ("d1:crush", "crash"),
        ("all:loss=20", "0 to 1"),
    ],
)
def test_a_bad_fault_is_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_fault(text, ["d1"])
