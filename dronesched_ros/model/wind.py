"""Wind, and the ground speed that it leaves a drone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dronesched_ros.model.errors import require, require_non_negative

CRAWL = 0.1  # m/s: the ground speed on paper of a drone that cannot hold its course
_STRONGEST = 150.0  # m/s


@dataclass(frozen=True, slots=True)
class Wind:
    """The air's velocity in m/s: where it goes, not where it comes from."""

    east: float = 0.0
    north: float = 0.0

    def __post_init__(self) -> None:
        require(self.speed <= _STRONGEST, f"the wind must be {_STRONGEST:g} m/s or less, not {self.speed:g}.")

    @classmethod
    def blowing(cls, speed: float, from_degrees: float) -> "Wind":
        """As a forecast gives it: 270 is a wind from the west."""
        require_non_negative("speed", speed)
        require(0 <= from_degrees <= 360, f"from must be from 0 to 360 degrees, not {from_degrees:g}.")
        bearing = math.radians(from_degrees)
        return cls(-speed * math.sin(bearing), -speed * math.cos(bearing))

    @property
    def speed(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def from_degrees(self) -> float:
        return math.degrees(math.atan2(-self.east, -self.north)) % 360

    def overpowers(self, airspeed: float) -> bool:
        """Whether a drone can make no headway against it, and so no round trip."""
        return self.speed > 0 and self.speed + CRAWL > airspeed


CALM = Wind()


class Air(NamedTuple):
    """All that a drone's ground speed depends on, as plain numbers that compiled code can take."""

    airspeed: float
    limit: float  # over the ground
    wind_east: float
    wind_north: float


def ground_speed(east: float, north: float, air: Air) -> float:
    """The wind triangle, on a course that goes `east` and `north` metres."""
    length = math.sqrt(east * east + north * north)
    if length == 0:
        return air.airspeed
    behind = (air.wind_east * east + air.wind_north * north) / length
    across = (air.wind_east * north - air.wind_north * east) / length
    spare = air.airspeed * air.airspeed - across * across
    speed = behind + math.sqrt(spare) if spare > 0 else 0.0
    return min(air.limit, max(speed, min(CRAWL, air.airspeed)))
