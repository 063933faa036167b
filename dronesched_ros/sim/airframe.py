"""A multicopter as a point mass under PX4's default limits, over level ground."""

import math
from dataclasses import dataclass

_SPEED_UP, _BRAKE = 2.4, 1.5  # m/s²
_APPROACH = 0.45  # 1/s: near a target, speed is this times the distance
_VERTICAL_ACCELERATION = 1.5  # m/s²
_LANDING_SPEED, _SLOW_BELOW, _FAST_ABOVE = 0.7, 5.0, 10.0  # m/s, m, m
_LANDING_DETECTION = 2.5  # s on the ground before the autopilot believes it
_COLD_SPOOL_UP, _WARM_SPOOL_UP = 9.0, 1.5  # s lost at the first take-off, and at one from a stop


@dataclass
class Airframe:
    x: float
    y: float
    climb_speed: float = 3.0
    descent_speed: float = 1.5
    slow_landing: bool = True
    height: float = 0.0
    vx: float = 0.0
    vy: float = 0.0
    vz: float = 0.0
    landed: bool = True
    has_flown: bool = False  # since it was armed
    _waited: float = 0.0

    def distance_to(self, x: float, y: float) -> float:
        return math.hypot(x - self.x, y - self.y)

    def fly_to(self, x: float, y: float, height: float, speed: float, dt: float) -> None:
        """One step towards a point, taking off first if need be."""
        if self.landed:
            self._waited += dt
            if self._waited >= (_WARM_SPOOL_UP if self.has_flown else _COLD_SPOOL_UP):
                self.landed, self.has_flown, self._waited = False, True, 0.0
            return
        self._steer(x, y, speed, dt)
        self._climb(max(-self.descent_speed, min(self.climb_speed, height - self.height)), dt)

    def land_at(self, x: float, y: float, speed: float, dt: float) -> None:
        if self.landed:
            return
        if self.height <= 0:
            self.vx = self.vy = self.vz = 0.0
            self._waited += dt
            if self._waited >= _LANDING_DETECTION:
                self.landed, self._waited = True, 0.0
            return
        self._steer(x, y, speed, dt)
        sink = self.descent_speed
        if self.slow_landing:
            blend = min(1.0, max(0.0, (self.height - _SLOW_BELOW) / (_FAST_ABOVE - _SLOW_BELOW)))
            sink = _LANDING_SPEED + blend * (sink - _LANDING_SPEED)
        self._climb(-sink, dt)

    def stop_motors(self) -> None:
        """On the ground this is a disarm; in the air, a crash."""
        self.height = self.vx = self.vy = self.vz = self._waited = 0.0
        self.landed, self.has_flown = True, False

    def _steer(self, x: float, y: float, speed: float, dt: float) -> None:
        distance = self.distance_to(x, y)
        wanted = min(speed, math.sqrt(2 * _BRAKE * distance), _APPROACH * distance)
        scale = wanted / distance if distance else 0.0
        dvx, dvy = (x - self.x) * scale - self.vx, (y - self.y) * scale - self.vy
        share = min(1.0, _SPEED_UP * dt / (math.hypot(dvx, dvy) or 1.0))
        self.vx += dvx * share
        self.vy += dvy * share
        self.x += self.vx * dt
        self.y += self.vy * dt

    def _climb(self, wanted: float, dt: float) -> None:
        limit = _VERTICAL_ACCELERATION * dt
        self.vz += max(-limit, min(limit, wanted - self.vz))
        self.height = max(0.0, self.height + self.vz * dt)
