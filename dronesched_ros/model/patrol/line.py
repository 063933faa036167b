"""A line to be watched, and places along it."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from dronesched_ros.model.errors import require, require_non_negative
from dronesched_ros.model.place import MAP_RADIUS, LatLon, Place

_AT_ONCE = 1000  # points; simplifying a zigzag takes time by their square


@dataclass(frozen=True, slots=True)
class Line:
    """The track that drones fly. A mark is a distance along the line as it was surveyed."""

    points: tuple[Place, ...]
    marks: tuple[float, ...]  # m, of each point
    origin: LatLon | None = None

    def __post_init__(self) -> None:
        require(len(self.points) == len(self.marks) >= 2, "a line needs two different points or more.")
        require(
            self.marks[0] == 0 and all(a < b for a, b in pairwise(self.marks)),
            "a line's marks must start at 0 and rise.",
        )

    @classmethod
    def straight(cls, length: float, origin: LatLon | None = None) -> "Line":
        """A line that runs due east from the origin."""
        require(
            1 <= length <= MAP_RADIUS,
            f"length must be from 1 m to {MAP_RADIUS / 1000:.0f} km, not {length:g} m.",
        )
        return cls((Place(0.0, 0.0), Place(length, 0.0)), (0.0, length), origin)

    @classmethod
    def surveyed(cls, points: tuple[LatLon, ...], tolerance: float) -> "Line":
        """A line through points on the globe, less the corners within `tolerance` m, which slow a drone."""
        from shapely import LineString

        require(len(points) >= 2, "a line needs two different points or more.")
        require_non_negative("tolerance", tolerance)
        origin = points[0]
        surveyed = [(0.0, 0.0, 0.0)]
        for before, point in pairwise(points):
            if (step := before.distance_to(point)) > 1e-3:
                place = origin.to_map(point)
                surveyed.append((place.x, place.y, surveyed[-1][2] + step))
        require(surveyed[-1][2] >= 1, "the line is shorter than 1 m.")
        kept = surveyed[:1]
        for first in range(0, len(surveyed) - 1, _AT_ONCE):
            part = LineString(surveyed[first : first + _AT_ONCE + 1])  # the marks ride as z
            kept += part.simplify(tolerance, preserve_topology=False).coords[1:]
        return cls(tuple(Place(x, y) for x, y, _ in kept), tuple(mark for _, _, mark in kept), origin)

    @property
    def length(self) -> float:
        return self.marks[-1]

    def place(self, at: float) -> Place:
        """The place at a mark, which is clamped to the line."""
        at = min(max(at, 0.0), self.length)
        end = min(bisect_right(self.marks, at), len(self.marks) - 1)
        a = self.points[end - 1]
        b = self.points[end]
        share = (at - self.marks[end - 1]) / (self.marks[end] - self.marks[end - 1])
        return Place(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y))

    def corners(self, start: float, end: float) -> tuple[float, ...]:
        """The marks of the corners strictly between two others, in the order of flight."""
        low, high = sorted((start, end))
        between = self.marks[bisect_right(self.marks, low) : bisect_left(self.marks, high)]
        return between if start <= end else between[::-1]

    def locate(self, place: Place, start: float, end: float) -> tuple[float, float]:
        """The mark between two others that is nearest to a place, and how far off the place is."""
        nearest = []
        for first, last in pairwise((start, *self.corners(start, end), end)):
            a = self.place(first)
            b = self.place(last)
            dx = b.x - a.x
            dy = b.y - a.y
            along = ((place.x - a.x) * dx + (place.y - a.y) * dy) / (dx * dx + dy * dy or 1.0)
            share = min(max(along, 0.0), 1.0)
            off = math.hypot(a.x + share * dx - place.x, a.y + share * dy - place.y)
            nearest.append((off, first + share * (last - first)))
        off, at = min(nearest)
        return at, off
