"""PX4. docs/px4.md lists the habits that this allows for."""

from dataclasses import replace

from dronesched_ros.autopilot.build import MissionWriter
from dronesched_ros.autopilot.interface import Autopilot, Failsafes, VehicleControl
from dronesched_ros.autopilot.mission import GRAB, RELEASE, Command, Mission
from dronesched_ros.flight.trajectory import Situation
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon

_DROP_TIME = 2.0  # s; the mission does not wait for the gripper, so it must stay open at least this long
_LEVEL = 1.0  # m


class Px4Writer(MissionWriter):
    """Lands at each stop. PX4 allows one take-off item, so the waypoint overhead lifts it from there."""

    def resume(self, now: Situation) -> None:
        """Finish the wait on a customer's pad, and close a gripper that the last mission left open."""
        if now.stage == "ground":
            self.delay(max(now.wait, _DROP_TIME))
            now = replace(now, wait=0.0)
        if self.profile.release == "gripper":
            self.grip(GRAB)
        super().resume(now)

    def serve(self, order: Order) -> None:
        self.fly(Command.LAND, order.place, order.place.elevation)
        if self.profile.release == "gripper":
            self.grip(RELEASE)
            self.mark_delivered(order)
            self.delay(max(self.profile.service, _DROP_TIME))
            self.grip(GRAB)  # or the next release does nothing
        else:
            self.delay(self.profile.service)
            self.mark_delivered(order)


class Px4(Autopilot):
    """A multicopter on PX4."""

    name = "PX4"
    writer = Px4Writer
    hovers = False
    failsafes = Failsafes(return_charge=0.07, land_charge=0.05, return_speed=5.0)
    max_items = 500
    max_fence_points = 64
    single_takeoff = True
    firmware_type = 12
    system_id_setting = "MAV_SYS_ID"

    def export_warnings(self, mission: Mission, form: str) -> set[str]:
        pads = [item.ground for item in mission.waypoints[:-1] if item.command == Command.LAND]
        warnings = set()
        if any(abs(pad) > _LEVEL for pad in pads):
            warnings.add(
                "Some stops are not level with their depot. Set home by hand before arming, or PX4 may move "
                "it to each stop and fly the later legs at the wrong height."
            )
        if pads and form == "wpl":
            warnings.add("These missions land at each stop, as PX4 can. For ArduPilot, add --hover.")
        return warnings

    def settings_problem(self, vehicle: VehicleControl, mission: Mission) -> str | None:
        limit = vehicle.float_parameter("MPC_XY_VEL_MAX")
        if limit < mission.speed - 0.01:
            return f"MPC_XY_VEL_MAX limits it to {limit:g} m/s, and the plan needs {mission.speed:g} m/s"
        # Newer PX4 has no such switch.
        if mission.uses_gripper and vehicle.optional_int_parameter("PD_GRIPPER_EN") == 0:
            return 'its gripper is off. Set PD_GRIPPER_EN, or give the scenario "release: wait"'
        return None

    def before_arming(self, vehicle: VehicleControl, position: LatLon, amsl: float) -> None:
        """Set home, or PX4 moves it to each customer, and relative heights with it."""
        vehicle.set_home(position, amsl)
