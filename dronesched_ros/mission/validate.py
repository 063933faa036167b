"""What PX4 will fly. It stores an infeasible mission without complaint, so this runs before every upload."""

import math

from dronesched_ros.mission.waypoints import POSITIONAL, Command, Mission, Waypoint

MAX_ITEMS = 500


def mission_problems(mission: Mission) -> list[str]:
    items = mission.waypoints
    if not mission.id:
        return ["the mission has no id"]
    if len(items) > MAX_ITEMS:
        return [f"the mission has {len(items)} items, and PX4 holds {MAX_ITEMS}"]
    found = [f"item {index} {why}" for index, item in enumerate(items) if (why := _item_problem(item))]
    places = [item.command for item in items if item.command in POSITIONAL]
    if not items or items[-1].command != Command.LAND:
        found.append("the mission does not end with a landing")
    elif not mission.replaces and items[0].command != Command.TAKEOFF:
        found.append("the mission does not start with a take-off")
    elif places[0] == Command.LAND:
        found.append("the mission starts with a landing")
    if Command.TAKEOFF in places[1:]:
        found.append("a take-off comes after the first position")
    if not 0 <= mission.needs_charge <= 1 + 1e-6:
        found.append(f"needs_charge is {mission.needs_charge:g}, not 0 to 1")
    return found


def _item_problem(item: Waypoint) -> str | None:
    if item.command not in tuple(Command):
        return f"has the command {item.command}, which this station does not upload"
    if not all(math.isfinite(n) and abs(n) < 1e6 for n in (*item.params, item.altitude, item.payload)):
        return "holds a number that is not finite, or too large"
    if (item.position is None) == (item.command in POSITIONAL):
        return "needs a position" if item.position is None else "must not have a position"
    if item.command in (Command.TAKEOFF, Command.WAYPOINT) and item.altitude <= 0:
        return "is not above the ground"
    if item.command == Command.CHANGE_SPEED and item.params[1] <= 0:
        return "sets no speed"
    return None
