"""Waypoints as MAVSDK's raw mission items, and the comparison of a read-back."""

import math
import struct
from collections.abc import Sequence
from typing import Any

from mavsdk.plugins.mission_raw import MissionItem

from dronesched_ros.autopilot.mission import Command, Mission, Waypoint


def to_items(mission: Mission) -> list[Any]:
    return [_to_item(index, waypoint) for index, waypoint in enumerate(mission.waypoints)]


def matches(mission: Mission, read_back: Sequence[Any]) -> bool:
    sent = to_items(mission)
    return len(sent) == len(read_back) and all(map(_same, sent, read_back))


def _to_item(index: int, waypoint: Waypoint) -> Any:
    position = waypoint.position
    lat, lon = (round(position.lat * 1e7), round(position.lon * 1e7)) if position else (0, 0)
    fourth = math.nan if position else -1.0 if waypoint.command == Command.DELAY else 0.0
    current, autocontinue, mission_type = int(index == 0), 1, 0
    return MissionItem(
        index, waypoint.frame, int(waypoint.command), current, autocontinue,
        *waypoint.params, fourth, lat, lon, waypoint.altitude, mission_type,
    )  # fmt: skip


def _same(sent: Any, read: Any) -> bool:
    """Numbers travel as 32-bit floats, and PX4 may round a coordinate's last digit."""
    return (
        (sent.command, sent.frame, sent.autocontinue) == (read.command, read.frame, read.autocontinue)
        and _floats(sent) == _floats(read)
        and max(abs(sent.x - read.x), abs(sent.y - read.y)) <= 1
    )


def _floats(item: Any) -> tuple[float, ...]:
    return struct.unpack("4f", struct.pack("4f", item.param1, item.param2, item.param3, item.z))
