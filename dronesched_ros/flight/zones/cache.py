"""One `ZoneMap` for each `NoFly`, built when first needed.

shapely and numba are slow to import, so a day without zones never loads them from here.
"""

import weakref
from typing import TYPE_CHECKING

from dronesched_ros.model.place import Place
from dronesched_ros.model.wind import Air
from dronesched_ros.model.zones.no_fly import NoFly

if TYPE_CHECKING:
    from dronesched_ros.flight.zones.geometry import ZoneMap

_maps: dict[int, "ZoneMap"] = {}  # by id, since hashing every corner would cost more than finding a way


def zone_map(no_fly: NoFly) -> "ZoneMap":
    """The geometry of these zones, of which there must be some. It is kept for as long as they are."""
    key = id(no_fly)
    if key not in _maps:
        from dronesched_ros.flight.zones.geometry import ZoneMap

        _maps[key] = ZoneMap(no_fly.zones, no_fly.clearance)
        weakref.finalize(no_fly, _maps.pop, key, None)
    return _maps[key]


def prepare_zones(no_fly: NoFly) -> None:
    """Check the zones, and compile the path-finder, so that no replan waits for it."""
    if no_fly.zones:
        from dronesched_ros.flight.zones.detours import turns_between

        turns_between(zone_map(no_fly), Air(1, 1, 0, 0), Place(0, 0), Place(0, 0))
