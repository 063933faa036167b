"""What a map file holds, whatever its format."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.place import LatLon

Points = tuple[LatLon, ...]


@dataclass(frozen=True, slots=True)
class Polyline:
    name: str
    points: Points

    def __post_init__(self) -> None:
        require(len(self.points) >= 2, "a line needs at least 2 points.")


@dataclass(frozen=True, slots=True)
class Area:
    name: str
    rings: tuple[Points, ...]  # the outline, then any holes; closed or not
    keep_in: bool = False  # an inclusion fence

    def __post_init__(self) -> None:
        enough = bool(self.rings) and all(len(set(ring)) >= 3 for ring in self.rings)
        require(enough, "a polygon needs at least 3 corners.")


@dataclass(frozen=True, slots=True)
class Spot:
    name: str
    point: LatLon


Shape = Polyline | Area | Spot


def lon_lat(pair: Sequence[Any]) -> LatLon:
    """From longitude, latitude and perhaps a height, as numbers or as text."""
    try:
        if not isinstance(pair, list | tuple) or any(isinstance(number, bool) for number in pair):
            raise TypeError
        lon = float(pair[0])
        lat = float(pair[1])
    except (TypeError, ValueError, IndexError, OverflowError):
        raise InputError(f"{str(pair)[:60]} is not a longitude and a latitude.") from None
    # Some tools draw across the date line by counting on past 180.
    return LatLon(lat, (lon + 180) % 360 - 180 if 180 < abs(lon) <= 360 else lon)


def lon_lats(pairs: Iterable[Sequence[Any]]) -> Points:
    return tuple(map(lon_lat, pairs))
