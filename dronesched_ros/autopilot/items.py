"""Mission items as they travel in MAVLink's mission protocol."""

import math
import struct
from dataclasses import dataclass

from dronesched_ros.autopilot.mission import Waypoint


@dataclass(slots=True, kw_only=True)
class RawItem:
    """The fields of MISSION_ITEM_INT."""

    seq: int
    frame: int
    command: int
    current: int
    autocontinue: int = 1
    param1: float = 0.0
    param2: float = 0.0
    param3: float = 0.0
    param4: float = 0.0
    x: int = 0  # latitude, in degrees × 10⁷
    y: int = 0  # longitude
    z: float = 0.0
    mission_type: int = 0


def raw_item(seq: int, waypoint: Waypoint) -> RawItem:
    """Item 0 is marked current, since MAVSDK wants one that is."""
    position = waypoint.position
    return RawItem(
        seq=seq,
        frame=waypoint.frame,
        command=int(waypoint.command),
        current=int(seq == 0),
        param1=waypoint.params[0],
        param2=waypoint.params[1],
        param3=waypoint.params[2],
        param4=math.nan if position else waypoint.unused_param,  # NaN: any yaw
        x=round(position.lat * 1e7) if position else 0,
        y=round(position.lon * 1e7) if position else 0,
        z=waypoint.altitude,
    )


def same_item(sent: RawItem, read: RawItem) -> bool:
    """Numbers travel as 32-bit floats, and an autopilot may round a coordinate's last digit."""
    return (
        (sent.command, sent.frame, sent.autocontinue) == (read.command, read.frame, read.autocontinue)
        and _floats(sent) == _floats(read)
        and max(abs(sent.x - read.x), abs(sent.y - read.y)) <= 1
    )


def _floats(item: RawItem) -> tuple[float, ...]:
    return struct.unpack("4f", struct.pack("4f", item.param1, item.param2, item.param3, item.z))
