"""No-fly zones from a map file, put on the scenario's map."""

import logging
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

from dronesched_ros.flight.zones.geometry import Geometry
from dronesched_ros.formats.limits import MAX_RING_POINTS
from dronesched_ros.formats.maps.map_file import read_shapes
from dronesched_ros.formats.maps.shapes import Area, Points, Polyline, Shape
from dronesched_ros.model.errors import require
from dronesched_ros.model.place import MAP_RADIUS, LatLon, Place
from dronesched_ros.model.zones.zone import Ring, Zone

_log = logging.getLogger(__name__)

_ON_THE_MAP = shapely.Point(0, 0).buffer(0.95 * MAP_RADIUS)
_WINDOW = 17.0  # degrees of arc around the origin, which is about as much
_STEP = 0.01  # degrees between the points along an edge
_MOST_STEPS = 20_000
_EXACT = 0.1  # m
MAX_OVERLAPS = 20_000  # in one ring
MAX_CROSSINGS = 100  # in one ring


def read_zones(
    path: Path, origin: LatLon, depots: Sequence[Place], reach: float, orders: Sequence[Place]
) -> list[Zone]:
    """The zones within `reach` of a depot or with an order in them. A national file has many more."""
    bases, stops = (shapely.MultiPoint([(at.x, at.y) for at in places]) for places in (depots, orders))
    zones = []
    for area in _areas(path):
        if not area.keep_in and not _may_be_near(area.rings[0], origin):
            continue
        for ring in area.rings:
            _require_tidy(ring, f'{path}: the zone "{area.name[:60]}"')
        parts = [part for part in shapely.get_parts(_on_map(area, origin)) if part.area > 0]
        if area.keep_in:
            require(bool(parts), f"{path}: the inclusion fence {area.name} is nowhere near the scenario.")
            parts = [max(parts, key=lambda part: part.area)]
        for part in parts:
            if area.keep_in or part.distance(bases) <= reach or part.intersects(stops):
                zones.append(
                    Zone(area.name, _ring(part.exterior), tuple(map(_ring, part.interiors)), area.keep_in)
                )
    if not zones:
        _log.warning("%s: no zone in it is within reach of a depot.", path)
    return zones


def _areas(path: Path) -> list[Area]:
    shapes = [_closed(shape) for shape in read_shapes(path)]
    areas = [shape for shape in shapes if isinstance(shape, Area)]
    named = {area.name for area in areas}  # a point beside a polygon is where its label goes
    others = [shape.name for shape in shapes if shape.name not in named]
    require(bool(areas) or not others, f"{path}: holds only points and lines, and a zone is a polygon.")
    if others:
        _log.warning(
            "%s: %d points or lines, such as %r, are not zones and are left out.",
            path,
            len(others),
            others[0],
        )
    return areas


def _closed(shape: Shape) -> Shape:
    if isinstance(shape, Polyline) and shape.points[0] == shape.points[-1] and len(set(shape.points)) > 2:
        return Area(shape.name, (shape.points,))
    return shape


def _may_be_near(ring: Points, origin: LatLon) -> bool:
    lats = [point.lat for point in ring]
    may_hold_a_pole = max(point.lon for point in ring) - min(point.lon for point in ring) >= 180
    return may_hold_a_pole or min(lats) - _WINDOW <= origin.lat <= max(lats) + _WINDOW


def _require_tidy(ring: Points, zone: str) -> None:
    """Untangling a ring is slow where many edges cross, or many of their bounding boxes overlap."""
    require(
        len(ring) <= MAX_RING_POINTS,
        f"{zone} has more than the limit of {MAX_RING_POINTS:,} points. Simplify it.",
    )
    points = np.array([(point.lon, point.lat) for point in ring])
    points = points[np.any(np.diff(points, axis=0, prepend=np.nan) != 0, axis=1)]  # without repeats
    edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    tangled = f"{zone} is too tangled. Are its corners out of order?"
    tree = shapely.STRtree(edges)
    overlaps = 0
    crossings = 0
    for first in range(0, len(edges), 100):
        pairs = tree.query(edges[first : first + 100]) + np.array([[first], [0]])
        edge, other = pairs[:, pairs[1] > pairs[0] + 1]
        overlaps += len(edge)
        require(overlaps <= MAX_OVERLAPS, tangled)
        crossings += shapely.crosses(edges[edge], edges[other]).sum()
        require(crossings <= MAX_CROSSINGS, tangled)


def _ring(ring: Geometry) -> Ring:
    return tuple(Place(x, y) for x, y in shapely.get_coordinates(ring)[:-1].tolist())


def _on_map(area: Area, origin: LatLon) -> Geometry:
    outline = _enclosed(area.rings[0], origin, generous=not area.keep_in)
    holes = [_enclosed(ring, origin, generous=area.keep_in) for ring in area.rings[1:]]
    return outline.difference(shapely.union_all(holes)) if holes else outline


def _enclosed(ring: Points, origin: LatLon, generous: bool) -> Geometry:
    """An edge is straight in degrees by GeoJSON's rules, and the shortest line on a globe.

    Long edges and the poles make the two differ, so both are honoured: a zone takes in either.
    """
    flat = _in_degrees(ring)
    window = _window(origin)
    near = shapely.union_all([translate(flat, turns * 360).intersection(window) for turns in range(-2, 3)])
    if near.area == 0:
        return shapely.Polygon()
    shape = _projected(near.segmentize(max(_STEP, near.length / _MOST_STEPS)), origin)
    if math.isclose(near.area, flat.area):  # all of it is on the map
        direct = _projected(shapely.Polygon([(at.lon, at.lat) for at in ring]), origin)
        if shape.buffer(_EXACT).covers(direct) and direct.buffer(_EXACT).covers(shape):
            shape = direct
        elif direct.area > 0:
            shape = shape.union(direct) if generous else shape.intersection(direct)
    # Growing it a little closes the seam that a ring around a pole leaves along one meridian.
    whole = shape.buffer(_EXACT if generous else -_EXACT, join_style="mitre").simplify(_EXACT)
    return whole.intersection(_ON_THE_MAP)


def _in_degrees(ring: Points) -> Geometry:
    """Each edge goes the short way across the date line, but for those of a box from −180 to 180."""
    lons, lats = np.array([(at.lon, at.lat) for at in (*ring, ring[0])], float).T
    steps = np.diff(lons)
    is_band = bool(np.all(np.abs(lons) == 180))
    jumps = (np.abs(steps) > 180) & (not is_band)
    lons[1:] -= 360 * np.cumsum(np.sign(steps) * jumps)
    points = list(zip(lons, lats, strict=True))
    if abs(lons[-1] - lons[0]) > 180:  # it went round a pole
        pole = math.copysign(90, lats.mean())
        points += [(lons[-1], pole), (lons[0], pole)]
    return shapely.make_valid(shapely.Polygon(points))


def _window(origin: LatLon) -> Geometry:
    furthest = abs(origin.lat) + _WINDOW
    width = 180.0 if furthest >= 84 else _WINDOW / math.cos(math.radians(furthest))
    return shapely.box(origin.lon - width, origin.lat - _WINDOW, origin.lon + width, origin.lat + _WINDOW)


def _projected(shape: Geometry, origin: LatLon) -> Geometry:
    on_map = shapely.transform(
        shape, lambda degrees: np.column_stack(origin.offsets(degrees[:, 1], degrees[:, 0]))
    )
    return shapely.make_valid(on_map).buffer(0)
