"""A plan as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from dronesched_ros.flight.checked_plan import CheckedPlan
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place


def plan_geojson(plan: CheckedPlan, origin: LatLon) -> bytes:
    """Zones, depots, flights and orders, told apart by their `kind`."""
    features = [
        {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(_cut(shape))}
        for properties, shape in _features(plan, origin)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return (json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _features(plan: CheckedPlan, origin: LatLon) -> Iterator[tuple[dict[str, Any], Any]]:
    def line(places: Sequence[Place]) -> list[tuple[float, float]]:
        """Longitudes run on past 180 here, until `_cut`."""
        points = map(origin.to_globe, places)
        return [(origin.lon + (at.lon - origin.lon + 180) % 360 - 180, at.lat) for at in points]

    def order(order: Order, flight: int | None, drop: int | None) -> tuple[dict[str, Any], Any]:
        facts = {"kind": "order", "id": order.id, "weight_kg": order.weight, "flight": flight, "drop": drop}
        return facts, shapely.Point(*line([order.place]))

    for zone in plan.scenario.profile.no_fly.zones:
        area = orient(shapely.Polygon(line(zone.outline), [line(hole) for hole in zone.holes]))
        yield {"kind": "keep_in" if zone.keep_in else "no_fly", "id": zone.name}, area
    for depot in dict.fromkeys(sortie.flight.depot for sortie in plan.sorties):
        yield {"kind": "depot", "id": depot.id}, shapely.Point(*line([depot.place]))
    for sortie in plan.sorties:
        flight = sortie.flight
        facts = {
            "kind": "flight",
            "flight": sortie.number,
            "drone": sortie.drone,
            "stops": [stop.id for stop in flight.stops],
            "start_s": sortie.start,
            "duration_s": flight.duration,
            "altitude_m": flight.altitude,
            "payload_kg": flight.payload,
            "landing_charge": flight.landing_charge,
        }
        yield facts, shapely.LineString(line(sortie.path))
        yield from (order(stop, sortie.number, drop) for drop, stop in enumerate(flight.stops, 1))
    yield from (order(parcel, None, None) for parcel in plan.left_out)


def _cut(shape: Any) -> Any:
    """A shape that crosses the date line is written as its parts on each side."""
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return shape
    pieces = [shapely.clip_by_rect(translate(shape, shift), -180, -91, 180, 91) for shift in (-360, 0, 360)]
    parts = [part for part in shapely.get_parts(pieces) if part.geom_type == shape.geom_type]
    if shape.geom_type == "Polygon":
        return shapely.MultiPolygon([orient(part) for part in parts])
    return shapely.MultiLineString(parts) if shape.geom_type == "LineString" else parts[0]
