"""What PX4 does, asked of the simulator through MAVSDK alone.

With DRONESCHED_AUTOPILOT=udpin://127.0.0.1:14540, the same is asked of the PX4 SITL on that link.
"""

import math
import os
from contextlib import ExitStack
from dataclasses import replace

import mavsdk
import pytest
from flying import eventually, linked, mission_for, simulator
from mavsdk.plugins.mission_raw import MissionRawError
from mavsdk.plugins.telemetry import FlightMode, LandedState, Telemetry
from towns import COURIER, town

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.autopilot.link.control import MavsdkControl
from dronesched_ros.autopilot.link.fence import FenceUploader
from dronesched_ros.autopilot.mission import Command, FencePolygon
from dronesched_ros.model.place import LatLon, Place

LINK = os.environ.get("DRONESCHED_AUTOPILOT", "").split(",")[0]
TOWN = town([(120, 0), (120, 120)], kind=replace(COURIER, speed=8.0), altitude=15, service=20)
PX4 = autopilot_for("px4")
pytestmark = pytest.mark.timeout(900)


class Vehicle:
    def __init__(self, system):
        self.control = MavsdkControl(system)
        self.action = self.control.action
        self.missions = self.control.missions
        self.telemetry = Telemetry(system)
        self.fence = FenceUploader(self.control)
        eventually(
            lambda: (
                self.telemetry.health().is_armable and not math.isnan(self.telemetry.position().latitude_deg)
            )
        )
        self.pad = self.position

    @property
    def position(self):
        at = self.telemetry.position()
        return LatLon(at.latitude_deg, at.longitude_deg)

    @property
    def mission(self):
        return mission_for(replace(TOWN, origin=self.pad))

    def upload(self, items):
        for index, item in enumerate(items):
            item.seq, item.current = index, int(index == 0)
        self.control.upload_mission(items)

    def can_start(self):
        """Disarmed, PX4 enters Mission mode with any mission, and a moment later says whether it may arm."""
        self.missions.start_mission()
        since = self.telemetry.raw_gps().timestamp_us
        for _ in range(3):
            eventually(lambda since=since: self.telemetry.raw_gps().timestamp_us > since + 1e6)
            since = self.telemetry.raw_gps().timestamp_us
        armable = self.telemetry.health().is_armable
        self.action.hold()
        eventually(lambda: self.telemetry.health().is_armable)
        return armable

    def fly(self):
        self.upload(PX4.raw_items(self.mission))
        self.missions.set_current_mission_item(0)
        eventually(self.can_start)
        self.action.arm()
        self.missions.start_mission()
        eventually(lambda: self.telemetry.landed_state() == LandedState.IN_AIR)

    def await_a_customers_pad(self):
        landed = LandedState.ON_GROUND
        eventually(
            lambda: self.telemetry.landed_state() == landed and self.position.distance_to(self.pad) > 100, 300
        )

    def await_disarming(self):
        eventually(lambda: not self.telemetry.armed(), 600)


@pytest.fixture(scope="module")
def connection():
    with ExitStack() as stack:
        scenario = linked(TOWN)
        sdk = mavsdk.Mavsdk(
            mavsdk.Configuration.create_with_component_type(mavsdk.ComponentType.GROUND_STATION)
        )
        stack.callback(sdk.destroy)
        assert sdk.add_any_connection(LINK or scenario.fleet[0].link) == mavsdk.ConnectionResult.SUCCESS
        if not LINK:
            stack.enter_context(simulator(scenario, speedup=25))
        yield Vehicle(
            eventually(lambda: [system for system in sdk.get_systems() if system.has_autopilot()])[0]
        )


@pytest.fixture
def vehicle(connection):
    connection.action.hold()
    connection.pad = connection.position
    return connection


def test_a_delivery_mission_reads_back_can_start_and_never_starts_by_itself(vehicle):
    vehicle.upload(PX4.raw_items(vehicle.mission))
    assert PX4.matches(vehicle.mission, vehicle.missions.download_mission())
    assert vehicle.can_start()
    assert not vehicle.telemetry.armed()


def second_take_off(items):
    items[7].command = Command.TAKEOFF


def landing_first(items):
    del items[:3]


def take_off_to_no_height(items):
    items[0].z = 0.0


@pytest.mark.parametrize("spoil", [second_take_off, landing_first, take_off_to_no_height])
def test_an_infeasible_mission_is_stored_but_not_started(vehicle, spoil):
    items = PX4.raw_items(vehicle.mission)
    spoil(items)
    vehicle.upload(items)
    assert len(vehicle.missions.download_mission()) == len(items)
    assert not vehicle.can_start()
    vehicle.action.arm()
    with pytest.raises(MissionRawError):
        vehicle.missions.start_mission()
    vehicle.action.disarm()


@pytest.mark.parametrize(("centre", "feasible"), [(120, False), (60, True)])
def test_a_fence_is_checked_at_waypoints_but_not_along_legs(vehicle, centre, feasible):
    corners = (Place(centre + x, y) for x, y in ((-20, -20), (20, -20), (20, 20), (-20, 20)))
    assert vehicle.fence.install((FencePolygon(tuple(map(vehicle.pad.to_globe, corners))),))
    vehicle.upload(PX4.raw_items(mission_for(replace(TOWN, origin=vehicle.pad), f"fence {centre}")))
    assert vehicle.can_start() == feasible
    assert vehicle.fence.install(())


@pytest.mark.parametrize(
    ("index", "field", "value"),
    [(3, "command", 94), (4, "command", 183), (2, "frame", 10), (4, "frame", 6)],
    ids=["payload place", "set servo", "terrain frame", "gripper with a position"],
)
def test_what_is_refused_at_upload(vehicle, index, field, value):
    items = PX4.raw_items(vehicle.mission)
    setattr(items[index], field, value)
    with pytest.raises(MissionRawError):
        vehicle.upload(items)


def test_a_read_back_turns_frame_3_into_6(vehicle):
    items = PX4.raw_items(vehicle.mission)
    items[2].frame = 3
    vehicle.upload(items)
    assert vehicle.missions.download_mission()[2].frame == 6


def test_an_identical_upload_keeps_the_current_item(vehicle):
    vehicle.upload(PX4.raw_items(vehicle.mission))
    vehicle.missions.set_current_mission_item(2)
    vehicle.upload(PX4.raw_items(vehicle.mission))
    assert [item.seq for item in vehicle.missions.download_mission() if item.current] == [2]


def test_an_infeasible_upload_in_flight_replaces_the_good_mission_and_it_holds(vehicle):
    vehicle.fly()
    items = PX4.raw_items(vehicle.mission)
    second_take_off(items)
    vehicle.upload(items)
    eventually(lambda: vehicle.telemetry.flight_mode() == FlightMode.HOLD)
    assert vehicle.telemetry.armed()
    vehicle.action.land()
    vehicle.await_disarming()


def test_it_stays_armed_at_a_stop_and_return_to_launch_disarms_it_there(vehicle):
    vehicle.fly()
    vehicle.await_a_customers_pad()
    assert vehicle.telemetry.armed()
    vehicle.action.return_to_launch()
    vehicle.await_disarming()
    assert vehicle.position.distance_to(vehicle.pad) > 100
