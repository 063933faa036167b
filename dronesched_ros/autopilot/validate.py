"""Checks of a mission. An autopilot may store one that it will not fly, so these run before every upload."""

import math
from itertools import pairwise

from dronesched_ros.autopilot.mission import POSITIONAL, Command, Mission, Waypoint
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon


def item_problems(mission: Mission, single_takeoff: bool) -> list[str]:
    """What is wrong with the items, or with their order."""
    items = mission.waypoints
    found = [f"item {index} {why}" for index, item in enumerate(items) if (why := _item_problem(item))]
    places = [item.command for item in items if item.command in POSITIONAL]
    if not items or items[-1].command != Command.LAND:
        found.append("the mission does not end with a landing")
    elif not mission.replaces and items[0].command != Command.TAKEOFF:
        found.append("the mission does not start with a take-off")
    elif places[0] == Command.LAND:
        found.append("the mission starts with a landing")
    if single_takeoff and Command.TAKEOFF in places[1:]:
        found.append("a take-off comes after the first position")
    if not 0 <= mission.needs_charge <= 1 + 1e-6:
        found.append(f"needs_charge is {mission.needs_charge:g}, not 0 to 1")
    return found


def fence_problems(mission: Mission, position: LatLon | None) -> list[str]:
    """An autopilot checks only the waypoints, and would find out about a leg as it breaches the fence."""
    if any(len(set(part.corners)) < 3 for part in mission.fence):
        return ["a polygon of the fence has fewer than 3 corners"]
    path = [(index, item.position) for index, item in enumerate(mission.waypoints) if item.position]
    if not mission.fence or not path:
        return []
    import shapely

    from dronesched_ros.flight.zones.geometry import closed_area, polygon

    origin = position or path[0][1]
    try:
        areas = [
            closed_area(polygon(tuple(map(origin.to_map, it.corners))), it.keep_in) for it in mission.fence
        ]
        places = [(index, origin.to_map(point)) for index, point in [(0, origin), *path]]
    except InputError:
        return ["the fence and the waypoints are too far apart to check"]
    for (_, a), (index, b) in pairwise(places):
        leg = shapely.Point(a.x, a.y) if a == b else shapely.LineString([(a.x, a.y), (b.x, b.y)])
        if shapely.intersects(areas, leg).any():
            return [f"the leg to item {index} crosses the fence"]
    return []


def _item_problem(item: Waypoint) -> str | None:
    if item.command not in tuple(Command):
        return f"has the command {item.command}, which this station does not upload"
    if not all(
        math.isfinite(n) and abs(n) < 1e6 for n in (*item.params, item.altitude, item.ground, item.payload)
    ):
        return "holds a number that is not finite, or too large"
    if (item.position is None) == (item.command in POSITIONAL):
        return "needs a position" if item.position is None else "must not have a position"
    if item.command in (Command.TAKEOFF, Command.WAYPOINT) and item.altitude <= item.ground:
        return "is not above the ground"
    if item.command == Command.CHANGE_SPEED and item.params[1] <= 0:
        return "sets no speed"
    return None
