"""What must hold before a drone is armed. The dispatcher waits for it, and the link checks it again."""

from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.model.telemetry import DroneStatus

ON_THE_PAD = 15.0  # m
_ROUNDING = 0.005  # charge comes in whole percent


def preflight_problems(status: DroneStatus, mission: Mission) -> list[str]:
    if not status.connected or status.position is None:
        return [status.problem or "there is no link"]
    if status.armed or status.airborne:
        return ["it is armed already"]
    found = []
    if not status.healthy:
        found.append("the autopilot is not ready to arm")
    pad = mission.waypoints[0].position
    if pad is not None and (away := status.position.distance_to(pad)) > ON_THE_PAD:
        found.append(f"it is {away:.0f} m from its depot")
    if status.charge is None:
        found.append("its charge is unknown")
    elif status.charge < mission.needs_charge - _ROUNDING:
        needs = mission.needs_charge * 100
        found.append(f"its battery reads {status.charge * 100:.0f} %, and the flight needs {needs:.0f} %")
    if status.mission_id != mission.id:
        found.append(
            status.problem if status.refused_id == mission.id else "the mission is not read back yet"
        )
    elif status.item > 0:
        found.append("this mission was flown already")
    return found
