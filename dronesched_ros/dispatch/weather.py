"""The wind that the fleet reports, and when to plan with it in place of the scenario's."""

import math

from dronesched_ros.dispatch.day import Day
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.model.wind import Wind

_MEMORY = 20.0  # s; gusts are shorter
_WORTH_REPLANNING = 1.5  # m/s
_SETTLED = 0.4  # m/s between a quick mean and a slow one
_ALOFT = 10.0  # m; lower down, the ground shelters it


class Weather:
    def __init__(self, day: Day) -> None:
        self._day = day
        wind = day.scenario.profile.wind
        self._quick = self._slow = complex(wind.east, wind.north)
        self._time = -math.inf

    def hear(self, status: DroneStatus) -> None:
        day, wind = self._day, status.wind
        if wind is None or not (day.settings.replan and status.connected and abs(status.height) > _ALOFT):
            return
        elapsed, self._time = (
            min(max(status.time - self._time, 0.0), _MEMORY / 4),
            max(self._time, status.time),
        )
        self._quick += (complex(wind.east, wind.north) - self._quick) * elapsed / (_MEMORY / 2)
        self._slow += (self._quick - self._slow) * elapsed / (_MEMORY / 2)
        planned = day.scenario.profile.wind
        changed = abs(self._slow - complex(planned.east, planned.north)) > _WORTH_REPLANNING
        if changed and abs(self._quick - self._slow) < _SETTLED:
            wind = Wind(self._quick.real, self._quick.imag)
            day.change(day.record, wind=wind)
            day.plan_is_stale = "the wind has changed"
            day.warn(f"The wind is now {wind.speed:.1f} m/s, from {wind.from_degrees:.0f}°.")
