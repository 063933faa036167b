"""A mission as a Mission Planner waypoint file."""

from dronesched_ros.autopilot.mission import MISSION_FRAME, Command, Mission, Waypoint
from dronesched_ros.formats.exports.qgc import RELATIVE_FRAME
from dronesched_ros.model.place import LatLon

_ABSOLUTE_FRAME = 0


def waypoint_file(mission: Mission, home: LatLon, elevation: float) -> bytes:
    """A `.waypoints` file, with home in row 0. `elevation` is home's."""
    rows = [_row(0, _ABSOLUTE_FRAME, Waypoint(Command.WAYPOINT, position=home, altitude=elevation))]
    rows += [
        _row(number, RELATIVE_FRAME if item.position else MISSION_FRAME, item)
        for number, item in enumerate(mission.waypoints, 1)
    ]
    return "\n".join(["QGC WPL 110", *rows, ""]).encode()


def _row(number: int, frame: int, item: Waypoint) -> str:
    at = item.position or LatLon(0, 0)
    params = (f"{value:.6f}" for value in (*item.params, item.unused_param))
    place = (f"{at.lat:.8f}", f"{at.lon:.8f}", f"{item.altitude:.3f}")
    return "\t".join(map(str, (number, int(number == 0), frame, int(item.command), *params, *place, 1)))
