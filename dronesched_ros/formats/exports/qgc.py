"""A mission as a QGroundControl plan."""

import json
from typing import Any

from dronesched_ros.autopilot.mission import MISSION_FRAME, Mission, Waypoint
from dronesched_ros.model.place import LatLon

RELATIVE_FRAME = 3  # what files use for the frame that a link calls 6
_QUADROTOR = 2
_ABOVE_HOME = 1


def qgc_plan(mission: Mission, home: LatLon, elevation: float, firmware_type: int) -> bytes:
    """A `.plan` file, with the mission's fence. `elevation` is home's."""
    polygons = [
        {"version": 1, "inclusion": part.keep_in, "polygon": [[at.lat, at.lon] for at in part.corners]}
        for part in mission.fence
    ]
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "dronesched",
        "mission": {
            "version": 2,
            "firmwareType": firmware_type,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": _ABOVE_HOME,
            "cruiseSpeed": mission.speed,
            "hoverSpeed": mission.speed,
            "plannedHomePosition": [home.lat, home.lon, elevation],
            "items": [_item(number, item) for number, item in enumerate(mission.waypoints, 1)],
        },
        "geoFence": {"version": 2, "circles": [], "polygons": polygons},
        "rallyPoints": {"version": 2, "points": []},
    }
    return (json.dumps(plan, indent=2, allow_nan=False) + "\n").encode()


def _item(number: int, item: Waypoint) -> dict[str, Any]:
    common = {"type": "SimpleItem", "doJumpId": number, "autoContinue": True, "command": int(item.command)}
    if item.position is None:
        return common | {"frame": MISSION_FRAME, "params": [*item.params, int(item.unused_param), 0, 0, 0]}
    return common | {
        "frame": RELATIVE_FRAME,
        "params": [*item.params, None, item.position.lat, item.position.lon, item.altitude],  # null: any yaw
        "Altitude": item.altitude,
        "AltitudeMode": _ABOVE_HOME,
        "AMSLAltAboveTerrain": None,
    }
