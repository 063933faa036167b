"""The ground, which is known only at depots and addresses."""

import math
from collections.abc import Sequence
from functools import lru_cache

from dronesched_ros.model.place import Place

DATUM_AMSL = 488.0  # of elevation 0


class Terrain:
    """Level with the nearest known place. Nothing collides with it on the way."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._places = places if any(place.elevation for place in places) else places[:1]
        self.elevation = lru_cache(maxsize=8)(self._elevation)

    def _elevation(self, x: float, y: float) -> float:
        return min(self._places, key=lambda place: math.hypot(place.x - x, place.y - y)).elevation
