"""The no-fly zones near a flight, as the few polygons that an autopilot can hold."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from dronesched_ros.autopilot.mission import FencePolygon
from dronesched_ros.flight.zones.geometry import Geometry, ZoneMap, closed_area, grown, polygon
from dronesched_ros.model.place import MAP_RADIUS, LatLon, Place

NEARBY = 1000.0  # m from a leg
_ROOM = 0.4  # the part of the clearance that a fence leaves free beside a leg
_ROUNDING = 0.5  # m; a corner travels as degrees × 10⁷
_STEPS_ALONG_AN_EDGE = 8


class _Outline(NamedTuple):
    """One way to draw a zone as a fence, and the area that it then closes."""

    fence: FencePolygon
    closed: Geometry

    @property
    def points(self) -> int:
        return len(self.fence.corners)


def fence_along(
    zones: ZoneMap, origin: LatLon, path: Sequence[LatLon], keep: Sequence[FencePolygon], max_points: int
) -> tuple[FencePolygon, ...]:
    """As many zones as fit, nearest first; points that are left over go to drawing them more finely."""
    places = [origin.to_map(point) for point in path]
    line = shapely.make_valid(shapely.LineString([(place.x, place.y) for place in (places[0], *places)]))
    room = _ROOM * zones.clearance
    if keep and all(shapely.union_all(_readings(held, origin)).distance(line) >= room for held in keep):
        return tuple(keep)
    distances = shapely.distance(zones.areas, line)
    choices = []
    spare = max_points
    for zone in sorted(np.flatnonzero(distances <= NEARBY).tolist(), key=distances.__getitem__):
        clear = [it for it in _outlines(zones, zone, origin, max_points) if it.closed.distance(line) >= room]
        if clear and (fewest := min(it.points for it in clear)) <= spare:
            choices.append((clear, fewest))
            spare -= fewest
    fence = []
    for clear, fewest in choices:
        finest = next(it for it in clear if it.points <= fewest + spare)
        spare -= finest.points - fewest
        fence.append(finest.fence)
    return tuple(fence)


@lru_cache(maxsize=1024)
def _outlines(zones: ZoneMap, index: int, origin: LatLon, max_points: int) -> list[_Outline]:
    """The polygons that close all of a zone, tightest first."""
    zone = zones.zones[index]
    found = []
    for shape in _simpler_shapes(polygon(zone.outline), zone.keep_in):
        if shape.geom_type != "Polygon" or shape.is_empty:
            continue
        points = shapely.get_coordinates(shape.exterior)[:-1]
        if len(points) > max_points or np.hypot(*points.T).max() > 0.99 * MAP_RADIUS:
            continue
        corners = tuple(origin.to_globe(Place(x, y)) for x, y in points.tolist())
        # An autopilot that compares plain degrees would read a polygon across the date line inside out.
        if all(abs(a.lon - b.lon) < 180 for a, b in pairwise((*corners, corners[0]))):
            fence = FencePolygon(corners, zone.keep_in)
            readings = _readings(fence, origin)
            if all(closed.covers(zones.areas[index]) for closed in readings):
                found.append(_Outline(fence, shapely.union_all(readings)))
    return sorted(found, key=lambda outline: outline.closed.area)


def _simpler_shapes(area: Geometry, keep_in: bool) -> Iterator[Geometry]:
    """Ever coarser shapes, each closing at least what `area` does."""
    outward = -1 if keep_in else 1
    tolerance = _ROUNDING
    yield grown(area, outward * _ROUNDING)
    while tolerance < area.length / 8:
        yield grown(area.simplify(tolerance), outward * (tolerance + _ROUNDING))
        tolerance *= 1.5
    if not keep_in:
        yield grown(area.minimum_rotated_rectangle, _ROUNDING + area.length / 1000)


def _readings(fence: FencePolygon, origin: LatLon) -> list[Geometry]:
    """What a polygon closes if its edges are straight on the map; and if they are straight in degrees."""
    corners = fence.corners
    steps = [step / _STEPS_ALONG_AN_EDGE for step in range(_STEPS_ALONG_AN_EDGE)]
    in_degrees = [
        LatLon(a.lat + (b.lat - a.lat) * step, a.lon + (b.lon - a.lon) * step)
        for a, b in pairwise((*corners, corners[0]))
        for step in steps
    ]
    return [
        closed_area(polygon(tuple(map(origin.to_map, ring))), fence.keep_in) for ring in (corners, in_degrees)
    ]
