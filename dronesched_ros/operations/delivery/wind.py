"""The wind that the fleet reports, and when to plan with it in place of the scenario's."""

import math

from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.model.wind import Wind

_MEMORY = 20.0  # s; gusts are shorter
_WORTH_REPLANNING = 1.5  # m/s
_SETTLED = 0.4  # m/s between a quick mean and a slow one
_ALOFT = 10.0  # m; lower down, the ground shelters it


class WindFilter:
    """Smooths the autopilots' estimates of the wind."""

    def __init__(self, wind: Wind) -> None:
        self._quick = self._slow = complex(wind.east, wind.north)
        self._time = -math.inf

    def hear(self, status: DroneStatus, planned: Wind) -> Wind | None:
        """The wind to plan with, once it has settled away from the one that is planned with now."""
        wind = status.wind
        if wind is None or not status.connected or abs(status.height) <= _ALOFT:
            return None
        elapsed = min(max(status.time - self._time, 0.0), _MEMORY / 4)
        self._time = max(self._time, status.time)
        self._quick += (complex(wind.east, wind.north) - self._quick) * elapsed / (_MEMORY / 2)
        self._slow += (self._quick - self._slow) * elapsed / (_MEMORY / 2)
        changed = abs(self._slow - complex(planned.east, planned.north)) > _WORTH_REPLANNING
        settled = abs(self._quick - self._slow) < _SETTLED
        return Wind(self._quick.real, self._quick.imag) if changed and settled else None
