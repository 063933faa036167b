from dataclasses import replace
from itertools import pairwise

import pytest
from field_support import HUB, ORIGIN, PX4, area, box, fly, line, order, random_field

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.autopilot.mission import Command, Mission
from dronesched_ros.flight.remainder import landing_here, rest_of_flight
from dronesched_ros.flight.trajectory import Situation, round_trip
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly

A, B = order("a", 400, 0), order("b", 400, 400, weight=1.0)
OUTBOUND = Situation(Place(1000, 0), 30, 10, "air", Place(2000, 0), 0.5)
mission_problems = autopilot_for("px4").mission_problems


def write(trajectory, profile=PX4, dialect="px4", mission_id="m"):
    return autopilot_for(dialect).write_mission(mission_id, trajectory, profile, ORIGIN)


def delivery(profile, *stops, dialect="px4", **options):
    return write(fly(profile, *stops, **options).trajectory, profile, dialect).waypoints


def recall(now, profile=PX4, dialect="px4", end=HUB.place):
    return write(rest_of_flight(profile, 10, 30, now, end=end), profile, dialect).waypoints


def commands(waypoints):
    return " ".join(Command(item.command).name for item in waypoints)


def path(waypoints):
    return [ORIGIN.to_map(item.position) for item in waypoints if item.position]


def altitudes(waypoints):
    return [item.altitude for item in waypoints if item.position]


def test_the_mission_that_px4_is_known_to_fly():
    stop = "WAYPOINT LAND GRIPPER DELAY GRIPPER WAYPOINT"
    mission = Mission("m", delivery(PX4, A, B))
    assert commands(mission.waypoints) == f"TAKEOFF CHANGE_SPEED {stop} {stop} WAYPOINT LAND"
    assert [item.params[1] for item in mission.waypoints if item.command == Command.GRIPPER] == [0, 1, 0, 1]
    assert (mission.drops, mission.parcel_weights, mission.speed) == ({"a": 4, "b": 10}, [0.5, 1.0], 10)


def test_a_timed_wait_needs_no_gripper():
    mission = Mission("m", delivery(FlightProfile(release="wait", service=25), A))
    assert not mission.uses_gripper
    assert mission.waypoints[mission.drops["a"]].wait == 25


def test_two_flights_of_one_route_differ():
    first, second = (write(fly(PX4, A).trajectory, mission_id=name) for name in ("first", "second"))
    assert first.waypoints != second.waypoints


def test_each_leg_sets_its_ground_speed_within_the_limit():
    waypoints = delivery(FlightProfile(wind=Wind.blowing(4, 270)), A)
    assert [item.params[1] for item in waypoints if item.command == Command.CHANGE_SPEED] == pytest.approx(
        [12, 6]
    )
    assert commands(waypoints).endswith("WAYPOINT CHANGE_SPEED WAYPOINT LAND")


def test_heights_are_above_home_and_clear_both_ends_of_each_leg():
    stops = order("hill", 400, 0, 440), order("dale", 800, 0, 360), order("pit", 800, 400, 350)
    mission = Mission("m", delivery(PX4, *stops, depot=Depot("hub", Place(0, 0, 400))))
    assert altitudes(mission.waypoints) == [70, 70, 40, 70, 70, -40, -10, -10, -50, 30, 30, 0]
    assert [mission.cruise_height(mission.drops[stop.id]) for stop in stops] == [70, -10, 30]
    assert mission.cruise_height(len(mission.waypoints) - 1) == 30
    assert mission_problems(mission) == []


@pytest.mark.parametrize("dialect", ["px4", "dji"])
@pytest.mark.parametrize("seed", range(6))
def test_a_mission_flies_what_the_paper_paid_for(seed, dialect):
    profile, stops = random_field(seed, orders=4)
    flight = fly(profile, *stops)
    mission = write(flight.trajectory, profile, dialect)
    waypoints = mission.waypoints
    assert autopilot_for(dialect).mission_problems(mission) == []
    for zone in profile.no_fly.zones:
        assert line(path(waypoints)).distance(area(zone.outline)) >= profile.no_fly.clearance
    here, speed, cruising = ORIGIN, None, 0.0
    for item in waypoints[1:]:
        if item.command == Command.CHANGE_SPEED:
            speed = item.params[1]
        elif item.position:
            here, cruising = item.position, cruising + here.distance_to(item.position) / speed
    assert cruising == pytest.approx(sum(sum(leg.course.stretch_times) for leg in flight.legs), rel=1e-3)


def test_no_mission_is_made_through_a_zone():
    with pytest.raises(JobError, match="no way round"):
        delivery(FlightProfile(no_fly=NoFly((box(300, -50, 500, 50),))), A)


def test_a_dji_hovers_above_each_stop():
    mission = Mission("m", delivery(PX4, order("a", 400, 0, -20), dialect="dji"))
    assert commands(mission.waypoints) == "TAKEOFF CHANGE_SPEED WAYPOINT WAYPOINT WAYPOINT WAYPOINT LAND"
    assert altitudes(mission.waypoints) == [30, 30, -15, 30, 30, 0]
    assert (mission.drops, mission.parcel_weights, mission.cruise_height(3)) == ({"a": 3}, [0.5], 30)


def test_a_hover_keeps_the_timetable_of_a_landing():
    profile = FlightProfile(climb=2, descent=1)
    hover = delivery(profile, A, dialect="dji")[3]
    out, home = fly(profile, A).legs
    down_and_up = (30 - hover.altitude) * (1 / 1 + 1 / 2)
    assert down_and_up + hover.wait == pytest.approx(home.cruises - out.descends)


@pytest.mark.parametrize(
    ("now", "dialect", "expected"),
    [
        (OUTBOUND, "px4", "CHANGE_SPEED GRIPPER WAYPOINT LAND"),
        (replace(OUTBOUND, height=12), "px4", "CHANGE_SPEED GRIPPER WAYPOINT WAYPOINT LAND"),
        (
            replace(OUTBOUND, stage="ground", height=0),
            "px4",
            "CHANGE_SPEED DELAY GRIPPER WAYPOINT WAYPOINT LAND",
        ),
        (
            replace(OUTBOUND, stage="landing", target=HUB.place),
            "px4",
            "CHANGE_SPEED GRIPPER WAYPOINT WAYPOINT LAND",
        ),
        (replace(OUTBOUND, wait=60), "dji", "CHANGE_SPEED WAYPOINT WAYPOINT LAND"),
    ],
)
def test_a_recall_climbs_first_if_it_is_low_and_never_takes_off_again(now, dialect, expected):
    waypoints = recall(now, dialect=dialect)
    assert commands(waypoints) == expected
    assert mission_problems(Mission("r", waypoints, replaces="m")) == []


def test_a_recall_goes_round_a_zone():
    zone = box(400, -300, 600, 300)
    waypoints = recall(OUTBOUND, FlightProfile(no_fly=NoFly((zone,))))
    assert line([OUTBOUND.place, *path(waypoints)]).distance(area(zone.outline)) == pytest.approx(30, abs=0.1)


def test_a_diversion_to_a_higher_depot_counts_from_the_first_one():
    waypoints = recall(replace(OUTBOUND, home=400, cruise=30), end=Place(0, 900, 450))
    assert altitudes(waypoints) == [80, 80, 50]


@pytest.mark.parametrize("height", [30, -25])
def test_an_emergency_landing_goes_straight_down(height):
    waypoints = write(landing_here(PX4, 10, 30, replace(OUTBOUND, height=height))).waypoints
    assert all(place.distance_to(OUTBOUND.place) < 1e-6 for place in path(waypoints))
    assert all(later < earlier <= height for earlier, later in pairwise(altitudes(waypoints)))
    assert mission_problems(Mission("l", waypoints, replaces="m")) == []


@pytest.mark.parametrize("dialect", ["px4", "dji"])
@pytest.mark.parametrize("now", [None, OUTBOUND, replace(OUTBOUND, height=12), replace(OUTBOUND, wait=20)])
def test_a_patrol_ends_with_one_waypoint_for_each_place_on_its_way(now, dialect):
    profile = FlightProfile(release="wait", wind=Wind.blowing(4, 270))
    via = [Place(1000, 0), Place(1500, 300), Place(1500, 300), Place(1000, 0), HUB.place]
    if now is None:
        trajectory = round_trip(profile, 10, 30, HUB.place, via=via)
    else:
        trajectory = rest_of_flight(profile, 10, 30, now, end=HUB.place, via=via)
    mission = replace(write(trajectory, profile, dialect), replaces="old" if now else "")
    last = [item for item in mission.waypoints if item.position][-7:]
    assert commands(last) == "WAYPOINT " * 6 + "LAND"
    assert [item.position for item in last] == [ORIGIN.to_globe(at) for at in (*via, HUB.place, HUB.place)]
    assert not mission.uses_gripper
    assert autopilot_for(dialect).mission_problems(mission) == []
