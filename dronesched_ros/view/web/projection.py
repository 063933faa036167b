"""Places as the map's coordinates."""

import re
from dataclasses import dataclass

from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.scenario import SIMULATION_ORIGIN

Point = tuple[float, float]  # northward, then eastward, as Leaflet has them

_TILES = re.compile(r"(https?://(?:\{s\}\.)?[A-Za-z0-9.-]+(?::\d{1,5})?)/(?:[^\s{}]|\{[szxyr]\}|\{-y\})*")
_MERCATOR_LIMIT = 84.0  # degrees


@dataclass(frozen=True, slots=True)
class Projection:
    """The scenario's own metres, which are right at any latitude; or, over `tiles`, degrees."""

    origin: LatLon | None
    tiles: str = ""

    def __post_init__(self) -> None:
        if self.tiles:
            require(
                bool(_TILES.fullmatch(self.tiles)) and "{z}" in self.tiles,
                f'tiles: "{self.tiles}" is not an address like https://tiles.example/{{z}}/{{x}}/{{y}}.png.',
            )
            require(
                self.origin is not None and abs(self.origin.lat) < _MERCATOR_LIMIT,
                f"tiles: the scenario needs an origin within {_MERCATOR_LIMIT:g} degrees of the equator.",
            )

    @property
    def tile_source(self) -> str:
        """As a content security policy names it."""
        match = _TILES.fullmatch(self.tiles)
        return match[1].replace("{s}", "*") if match else ""

    def place(self, place: Place) -> Point:
        if self.tiles and self.origin:
            return self._degrees(self.origin, self.origin.to_globe(place))
        return round(place.y, 1), round(place.x, 1)

    def position(self, position: LatLon) -> Point | None:
        """None if it is off the map, like the 0, 0 of a receiver with no fix."""
        origin = self.origin or SIMULATION_ORIGIN
        try:
            place = origin.to_map(position)
        except InputError:
            return None
        return self._degrees(origin, position) if self.tiles else self.place(place)

    @staticmethod
    def _degrees(origin: LatLon, position: LatLon) -> Point:
        # Longitudes run on past 180, so that a line across the date line stays short.
        return round(position.lat, 6), round(origin.lon + (position.lon - origin.lon + 180) % 360 - 180, 6)
