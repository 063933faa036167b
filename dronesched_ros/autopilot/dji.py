"""A DJI aircraft behind a MAVLink bridge, which takes plain waypoint missions and no fence."""

from dronesched_ros.autopilot.build import MissionWriter
from dronesched_ros.autopilot.interface import Autopilot, Failsafes
from dronesched_ros.autopilot.mission import Command
from dronesched_ros.model.order import Order


class HoverWriter(MissionWriter):
    """Hovers low over each stop, with no landing and no gripper."""

    def serve(self, order: Order) -> None:
        level = order.place.elevation + self.profile.hover_height
        self.fly(Command.WAYPOINT, order.place, level, hold=self.profile.hover_time)
        self.mark_delivered(order)


class DjiBridge(Autopilot):
    """Its failsafes and limits are assumed: none has been measured on a DJI aircraft."""

    name = "a DJI bridge"
    writer = HoverWriter
    hovers = True
    failsafes = Failsafes(return_charge=0.07, land_charge=0.05, return_speed=5.0)
    max_items = 500
    max_fence_points = 0
    single_takeoff = True
    firmware_type = 12  # MAVLink has no number for DJI
    system_id_setting = "its bridge's system id"
