"""Which straight lines the no-fly zones leave open, compiled."""

from typing import NamedTuple

from dronesched_ros.numeric.arrays import Flags, Floats, Ints
from dronesched_ros.numeric.kernel import kernel, subroutine

_GRAZING = 1e-6  # m


class Walls(NamedTuple):
    """The edges of the grown zones, in runs whose bounding boxes let most be skipped."""

    ends: Floats  # rows of x, y, x, y
    boxes: Floats  # west, south, east and north of each run of walls
    first: Ints  # each run's first wall, and at last the count of all


@subroutine
def is_clear(ax: float, ay: float, bx: float, by: float, walls: Walls) -> bool:
    """Whether the straight line from a to b crosses no wall."""
    ends, boxes, first = walls
    dx = bx - ax
    dy = by - ay
    west = min(ax, bx)
    east = max(ax, bx)
    south = min(ay, by)
    north = max(ay, by)
    for run in range(len(boxes)):
        if boxes[run, 0] > east or boxes[run, 1] > north or boxes[run, 2] < west or boxes[run, 3] < south:
            continue
        for wall in range(first[run], first[run + 1]):
            px = ends[wall, 0] - ax
            py = ends[wall, 1] - ay
            qx = ends[wall, 2] - ax
            qy = ends[wall, 3] - ay
            # An end that lies on the line counts as left of it, so one of its two walls is crossed.
            if (dx * py >= dy * px) != (dx * qy >= dy * qx):
                wx = qx - px
                wy = qy - py
                if (wy * px >= wx * py) != (wy * (px - dx) >= wx * (py - dy)):
                    return False
    return True


@subroutine
def _grazes(x: float, y: float, corners: Floats, corner: int) -> bool:
    """Whether the line from x, y passes by a corner, not into its zone. A taut path uses no others."""
    cx = corners[corner, 0]
    cy = corners[corner, 1]
    dx = cx - x
    dy = cy - y
    before = dx * (corners[corner, 3] - cy) - dy * (corners[corner, 2] - cx)
    after = dx * (corners[corner, 5] - cy) - dy * (corners[corner, 4] - cx)
    return bool(before * after >= 0 or min(abs(before), abs(after)) <= _GRAZING * (abs(dx) + abs(dy)))


@subroutine
def look_around(x: float, y: float, corners: Floats, walls: Walls, seen: Flags) -> None:
    """Mark in `seen` the corners that a shortest path from x, y could turn at first."""
    for at in range(len(corners)):
        seen[at] = _grazes(x, y, corners, at) and is_clear(x, y, corners[at, 0], corners[at, 1], walls)


@kernel
def fill_sightlines(corners: Floats, walls: Walls, seen: Flags) -> None:
    """Fill in the visibility graph, as [corner, corner]."""
    for at in range(len(corners)):
        look_around(corners[at, 0], corners[at, 1], corners, walls, seen[at])
    for at in range(len(corners)):
        for other in range(at):
            seen[at, other] = seen[other, at] = seen[at, other] and seen[other, at]
