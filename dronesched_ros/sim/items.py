"""Mission items as PX4 stores them: what it refuses at upload, and what it stores but will not fly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

WAYPOINT, LAND, TAKEOFF, DELAY, CHANGE_SPEED, GRIPPER = 16, 21, 22, 93, 178, 211
FENCE_IN_POLYGON, FENCE_OUT_POLYGON, FENCE_IN_CIRCLE, FENCE_OUT_CIRCLE = 5001, 5002, 5003, 5004
RETURN = 20
MISSION_FRAME, ABSOLUTE_FRAME, RELATIVE_FRAME = 2, 5, 6
MAX_ITEMS, MAX_FENCE_POINTS = 500, 64
ACCEPTED, ERROR, UNSUPPORTED_FRAME, UNSUPPORTED, NO_SPACE = 0, 1, 2, 3, 4  # MAV_MISSION_RESULT

POSITIONAL = (WAYPOINT, LAND, TAKEOFF)
_FENCES = (FENCE_IN_POLYGON, FENCE_OUT_POLYGON, FENCE_IN_CIRCLE, FENCE_OUT_CIRCLE)
_STORED_FRAME = {0: ABSOLUTE_FRAME, 3: RELATIVE_FRAME, 5: ABSOLUTE_FRAME, 6: RELATIVE_FRAME, 2: MISSION_FRAME}


@dataclass(frozen=True, slots=True)
class Item:
    command: int
    frame: int
    params: tuple[float, float, float, float]
    x: float  # m east, for an item with a position
    y: float
    z: float
    lat_e7: int = 0  # as received, for the read-back
    lon_e7: int = 0
    autocontinue: int = 1

    @property
    def stored_frame(self) -> int:
        return _STORED_FRAME[self.frame]

    def amsl(self, home_amsl: float) -> float:
        return self.z + (home_amsl if self.stored_frame == RELATIVE_FRAME else 0.0)


def upload_result(item: Item, is_fence: bool) -> int:
    if item.frame not in _STORED_FRAME:
        return UNSUPPORTED_FRAME
    if item.frame == MISSION_FRAME:
        known: tuple[int, ...] = (DELAY, CHANGE_SPEED, GRIPPER, RETURN)
    else:
        known = _FENCES if is_fence else POSITIONAL
    return ACCEPTED if item.command in known else UNSUPPORTED


def is_feasible(items: Sequence[Item], fence: Sequence[Item], landed: bool, home_amsl: float) -> bool:
    places = [item for item in items if item.command in POSITIONAL]
    if not items or (landed and places and places[0].command == LAND):
        return False
    if any(item.command == TAKEOFF for item in places[1:]):
        return False
    if places and places[0].command == TAKEOFF and places[0].amsl(home_amsl) <= home_amsl:
        return False
    return not any(breaches(fence, item.x, item.y) for item in places)  # PX4 looks at no leg


def breaches(fence: Sequence[Item], x: float, y: float) -> bool:
    """A place must be inside every inclusion, and outside every exclusion."""
    index = 0
    while index < len(fence):
        first = fence[index]
        if first.command in (FENCE_IN_CIRCLE, FENCE_OUT_CIRCLE):
            corners, inside = 1, math.hypot(first.x - x, first.y - y) < first.params[0]
        else:
            corners = max(1, int(first.params[0]))
            inside = _in_polygon(fence[index : index + corners], x, y)
        if inside == (first.command in (FENCE_OUT_POLYGON, FENCE_OUT_CIRCLE)):
            return True
        index += corners
    return False


def _in_polygon(corners: Sequence[Item], x: float, y: float) -> bool:
    edges = zip(corners, [*corners[1:], corners[0]], strict=True)
    crossed = [a.x + (y - a.y) * (b.x - a.x) / (b.y - a.y) > x for a, b in edges if (a.y > y) != (b.y > y)]
    return sum(crossed) % 2 == 1
