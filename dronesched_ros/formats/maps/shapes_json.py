"""Shapes from GeoJSON, and from the geofence of a QGroundControl plan."""

import json
import math
from collections.abc import Iterator
from typing import Any

from dronesched_ros.formats.maps.shapes import Area, Polyline, Shape, Spot, lon_lat, lon_lats
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import require
from dronesched_ros.model.place import LatLon, Place

_CIRCLE_SIDES = 24
_LARGEST_RADIUS = 500_000  # m


def json_shapes(root: Any, where: str, problems: Problems) -> list[Shape]:
    is_plan = isinstance(root, dict) and "geoFence" in root
    shapes: list[Shape] = []
    with problems.at(where):
        for label, part in _fence_parts(root["geoFence"]) if is_plan else _features(root):
            with problems.at(f"{where}, {label}"):
                shapes += [_fence_area(label, part)] if is_plan else _feature_shapes(label, part)
    return shapes


def _get(holder: Any, key: str, kind: type) -> Any:
    value = holder.get(key) if isinstance(holder, dict) else None
    require(isinstance(value, kind), f'"{key}" is missing, or is not of the kind that the format asks for.')
    return value


def _list(value: Any) -> list[Any]:
    require(isinstance(value, list), f"{str(value)[:60]} is not a list of coordinates.")
    return list(value)


def _features(root: Any) -> list[tuple[str, Any]]:
    require(isinstance(root, dict) and "type" in root, "is neither GeoJSON nor a QGroundControl plan.")
    crs = json.dumps(root.get("crs") or "CRS84")
    require("CRS84" in crs or "4326" in crs, "is not in longitude and latitude. Export it as WGS 84.")
    features = _get(root, "features", list) if root["type"] == "FeatureCollection" else [root]
    return [(f"feature {number}", feature) for number, feature in enumerate(features, 1)]


def _feature_shapes(label: str, feature: Any) -> list[Shape]:
    if _get(feature, "type", str) != "Feature":
        return list(_geometry_shapes(label, feature))
    properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    name = properties.get("name") or properties.get("Name") or feature.get("id") or label
    name = f"{name:.15g}" if isinstance(name, float) else name
    geometry = feature.get("geometry")
    return [] if geometry is None else list(_geometry_shapes(str(name), geometry))


def _geometry_shapes(name: str, geometry: Any) -> Iterator[Shape]:
    kind = _get(geometry, "type", str)
    if kind == "GeometryCollection":
        for part in _get(geometry, "geometries", list):
            yield from _geometry_shapes(name, part)
        return
    single = kind.removeprefix("Multi")
    require(single in ("Point", "LineString", "Polygon"), f'"{kind[:60]}" is not a GeoJSON geometry.')
    coordinates = _get(geometry, "coordinates", list)
    for part in [coordinates] if kind == single else coordinates:
        if single == "Point":
            yield Spot(name, lon_lat(part))
        elif single == "LineString":
            yield Polyline(name, lon_lats(_list(part)))
        else:
            yield Area(name, tuple(lon_lats(_list(ring)) for ring in _list(part)))


def _fence_parts(fence: Any) -> list[tuple[str, Any]]:
    require(
        isinstance(fence, dict) and not fence.get("polygon"),
        "its geofence is not of version 2. Save it again from QGroundControl.",
    )
    return [
        (f"{kind} {number}", part)
        for kind in ("polygon", "circle")
        for number, part in enumerate(_list(fence.get(f"{kind}s", [])), 1)
    ]


def _fence_area(label: str, part: Any) -> Area:
    """QGroundControl writes the latitude first."""
    keep_in = _get(part, "inclusion", bool)
    if "circle" not in part:
        return Area(label, (lon_lats(_list(pair)[1::-1] for pair in _get(part, "polygon", list)),), keep_in)
    centre = lon_lat(_get(part["circle"], "center", list)[1::-1])
    radius = part["circle"].get("radius")
    require(
        isinstance(radius, int | float) and 0 < radius <= _LARGEST_RADIUS,
        f"the radius must be above 0 and at most {_LARGEST_RADIUS} m.",
    )
    return Area(label, (_circle(centre, radius, keep_in),), keep_in)


def _circle(centre: LatLon, radius: float, keep_in: bool) -> tuple[LatLon, ...]:
    """A polygon that errs on the safe side: around the circle, or within it."""
    step = 2 * math.pi / _CIRCLE_SIDES
    reach = radius if keep_in else radius / math.cos(step / 2)
    places = (Place(reach * math.cos(n * step), reach * math.sin(n * step)) for n in range(_CIRCLE_SIDES))
    return tuple(map(centre.to_globe, places))
