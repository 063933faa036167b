import math
from dataclasses import replace

import pytest
from field_support import ORIGIN, PX4, disc, fly, order, ring
from pydantic import TypeAdapter

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.autopilot.mission import FencePolygon, Mission
from dronesched_ros.autopilot.preflight import Check, failed_checks
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.telemetry import DroneStatus

mission_problems = autopilot_for("px4").mission_problems
ITEMS = (
    autopilot_for("px4").write_mission("m", fly(PX4, order("a", 1000, 0)).trajectory, PX4, ORIGIN).waypoints
)
GOOD = Mission("m", ITEMS, needs_charge=0.6)
READY = DroneStatus("d", 0, connected=True, healthy=True, position=ORIGIN, charge=0.6, mission_id="m")


def changed(index, **fields):
    return {"waypoints": (*ITEMS[:index], replace(ITEMS[index], **fields), *ITEMS[index + 1 :])}


def fence(places, keep_in=False):
    return {"fence": (FencePolygon(tuple(map(ORIGIN.to_globe, places)), keep_in),)}


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"id": ""}, "has no id"),
        ({"waypoints": ()}, "does not end with a landing"),
        ({"waypoints": ITEMS[:-1]}, "does not end with a landing"),
        ({"waypoints": ITEMS[1:]}, "does not start with a take-off"),
        ({"waypoints": ITEMS[3:], "replaces": "old"}, "starts with a landing"),
        ({"waypoints": ITEMS * 2}, "a take-off comes after"),
        ({"waypoints": ITEMS * 51}, "510 items, and PX4 holds 500"),
        ({"needs_charge": 60}, "needs_charge is 60"),
        (changed(0, altitude=0), "item 0 is not above the ground"),
        (changed(2, ground=35), "item 2 is not above the ground"),
        (changed(2, altitude=math.nan), "item 2 holds a number that is not finite"),
        (changed(2, position=None), "item 2 needs a position"),
        (changed(4, position=ORIGIN), "item 4 must not have a position"),
        (changed(4, command=183), "item 4 has the command 183"),
        (changed(1, params=(1, 0, -1)), "item 1 sets no speed"),
        (fence(ring(400, -50, 600, 50)), "the leg to item 2 crosses the fence"),
        (fence(ring(-2000, -50, 2000, 50)), "the leg to item 0 crosses the fence"),
        (fence(ring(-500, -500, 500, 500), keep_in=True), "the leg to item 2 crosses the fence"),
        (fence(disc(0, 900, 100, 65).outline), "65 points, and PX4 holds 64"),
        (fence([Place(0, 900), Place(9, 900)]), "fewer than 3 corners"),
        ({"fence": (FencePolygon((LatLon(0, 0), LatLon(0, 1), LatLon(1, 0))),)}, "too far apart"),
    ],
)
def test_what_px4_would_store_but_not_fly_is_refused(fields, problem):
    (found,) = mission_problems(replace(GOOD, **fields))
    assert problem in found


def test_the_first_leg_of_a_diversion_starts_where_the_drone_is():
    recall = Mission("r", ITEMS[-2:], replaces="m", **fence(ring(400, -50, 600, 50)))
    assert mission_problems(recall, ORIGIN.to_globe(Place(1000, 500))) == []
    assert mission_problems(recall, ORIGIN.to_globe(Place(1000, 0))) == [
        "the leg to item 0 crosses the fence"
    ]


def test_a_fenced_mission_survives_the_journal():
    mission, adapter = replace(GOOD, **fence(ring(-50, -50, 2000, 50), keep_in=True)), TypeAdapter(Mission)
    assert adapter.validate_json(adapter.dump_json(mission)) == mission
    assert mission_problems(mission) == []


@pytest.mark.parametrize(
    ("fields", "problems"),
    [
        ({}, {}),
        ({"connected": False}, {Check.LINK: "there is no link"}),
        ({"armed": True}, {Check.DISARMED: "it is armed already"}),
        ({"healthy": False}, {Check.HEALTH: "the autopilot is not ready to arm"}),
        ({"position": ORIGIN.to_globe(Place(40, 0))}, {Check.ON_PAD: "it is 40 m from its depot"}),
        ({"charge": None}, {Check.CHARGE_KNOWN: "its charge is unknown"}),
        ({"charge": 0.59}, {Check.CHARGE_ENOUGH: "its battery reads 59 %, and the flight needs 60 %"}),
        ({"mission_id": "old"}, {Check.MISSION_ABOARD: "the mission is not read back yet"}),
        ({"mission_id": "", "refused_id": "m", "problem": "too fast"}, {Check.MISSION_ABOARD: "too fast"}),
        ({"item": 9}, {Check.MISSION_UNFLOWN: "this mission was flown already"}),
    ],
)
def test_preflight(fields, problems):
    assert failed_checks(replace(READY, **fields), GOOD) == problems
