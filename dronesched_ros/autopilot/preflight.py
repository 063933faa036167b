"""What must hold before a drone is armed. The dispatcher waits for it, and the link checks it again."""

from enum import Enum, auto

from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.model.telemetry import DroneStatus

ON_THE_PAD = 15.0  # m
_ROUNDING = 0.005  # charge comes in whole percent


class Check(Enum):
    """A preflight check, named for what holds when it passes."""

    LINK = auto()
    DISARMED = auto()
    HEALTH = auto()
    ON_PAD = auto()
    CHARGE_KNOWN = auto()
    CHARGE_ENOUGH = auto()
    MISSION_ABOARD = auto()
    MISSION_UNFLOWN = auto()


def failed_checks(status: DroneStatus, mission: Mission) -> dict[Check, str]:
    """Each failure, in words. A failure of LINK or DISARMED comes alone: the rest are then not run."""
    if not status.connected or status.position is None:
        return {Check.LINK: status.problem or "there is no link"}
    if status.armed or status.airborne:
        return {Check.DISARMED: "it is armed already"}
    failed = {}
    if not status.healthy:
        failed[Check.HEALTH] = "the autopilot is not ready to arm"
    pad = mission.waypoints[0].position
    if pad is not None and (away := status.position.distance_to(pad)) > ON_THE_PAD:
        failed[Check.ON_PAD] = f"it is {away:.0f} m from its depot"
    if status.charge is None:
        failed[Check.CHARGE_KNOWN] = "its charge is unknown"
    elif status.charge < mission.needs_charge - _ROUNDING:
        reads = status.charge * 100
        needs = mission.needs_charge * 100
        failed[Check.CHARGE_ENOUGH] = f"its battery reads {reads:.0f} %, and the flight needs {needs:.0f} %"
    if status.mission_id != mission.id:
        refused = status.refused_id == mission.id
        failed[Check.MISSION_ABOARD] = status.problem if refused else "the mission is not read back yet"
    elif status.item > 0:
        failed[Check.MISSION_UNFLOWN] = "this mission was flown already"
    return failed
