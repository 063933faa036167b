"""Places on a flat local map, and the map's tie to the globe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from dronesched_ros.model.errors import require

if TYPE_CHECKING:
    from pyproj import Geod

# The map stretches distances, never shrinks them: by 0.004 % at 100 km out and 1.7 % at this limit.
MAP_RADIUS = 2_000_000.0
MAX_ELEVATION = 9000.0


@dataclass(frozen=True, slots=True)
class Place:
    """Metres east and north of the scenario's origin, and the height of the ground there."""

    x: float
    y: float
    elevation: float = 0.0  # m above sea level, or any level that the whole scenario shares

    def __post_init__(self) -> None:
        reach = math.hypot(self.x, self.y)
        require(
            reach <= MAP_RADIUS,
            f"the place is {reach / 1000:.0f} km from the origin, and the limit is "
            f"{MAP_RADIUS / 1000:.0f} km. Are lat and lon swapped?",
        )
        require(
            abs(self.elevation) <= MAX_ELEVATION,
            f"elevation must be within {MAX_ELEVATION:g} m of zero, not {self.elevation:g} m.",
        )

    def distance_to(self, other: "Place") -> float:
        return math.hypot(self.x - other.x, self.y - other.y)


@dataclass(frozen=True, slots=True)
class LatLon:
    """Degrees on WGS 84. As an origin, it is the centre of an azimuthal equidistant map."""

    lat: float
    lon: float

    def __post_init__(self) -> None:
        require(-90 <= self.lat <= 90, f"lat must be from -90 to 90 degrees, not {self.lat:g}.")
        require(-180 <= self.lon <= 180, f"lon must be from -180 to 180 degrees, not {self.lon:g}.")

    def distance_to(self, other: "LatLon") -> float:
        return float(_earth().inv(self.lon, self.lat, other.lon, other.lat)[2])

    def to_map(self, point: "LatLon") -> Place:
        bearing, _, distance = _earth().inv(self.lon, self.lat, point.lon, point.lat)
        return Place(distance * math.sin(math.radians(bearing)), distance * math.cos(math.radians(bearing)))

    def offsets(self, lats: Any, lons: Any) -> tuple[Any, Any]:
        """`to_map` for arrays, and for any distance."""
        import numpy as np

        bearings, _, distances = _earth().inv(
            np.full_like(lons, self.lon), np.full_like(lats, self.lat), lons, lats
        )
        return distances * np.sin(np.radians(bearings)), distances * np.cos(np.radians(bearings))

    def to_globe(self, place: Place) -> "LatLon":
        bearing = math.degrees(math.atan2(place.x, place.y))
        lon, lat, _ = _earth().fwd(self.lon, self.lat, bearing, math.hypot(place.x, place.y))
        return LatLon(lat, lon)


def choose_origin(origin: LatLon | None, places: Sequence[Place | LatLon]) -> LatLon | None:
    """The origin that was given, or else the first place on the globe."""
    if origin is not None:
        return origin
    first = next((place for place in places if isinstance(place, LatLon)), None)
    require(
        first is None or all(isinstance(place, LatLon) for place in places),
        "some places have lat and lon, and others x and y. Give an origin to tie them together.",
    )
    return first


def on_map(origin: LatLon | None, place: Place | LatLon) -> Place:
    if isinstance(place, Place):
        return place
    assert origin is not None, "choose_origin gives one whenever a place is on the globe"
    return origin.to_map(place)


def on_ground(place: Place, elevation: float | None, depots: Sequence[Place]) -> Place:
    """`place` at its elevation; or, if that is not known, level with the nearest depot."""
    if elevation is None:
        elevation = min(depots, key=place.distance_to).elevation if depots else 0.0
    return Place(place.x, place.y, elevation)


@cache
def _earth() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")
