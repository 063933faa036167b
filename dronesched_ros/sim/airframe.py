"""A multicopter as a point mass under PX4's default limits. Its timing is fitted to PX4's SIH simulator."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_SPEED_UP, _BRAKE = 2.0, 1.5  # m/s²
_BRISK_UP_TO, _SETTLING = 0.7, 7.0  # the last of its speed comes slowly, against drag: part, s
_APPROACH = 0.6  # 1/s: near a target, speed is this times the distance
_VERTICAL_ACCELERATION = 1.5  # m/s²
_LANDING_SPEED, _SLOW_BELOW, _FAST_ABOVE = 0.7, 5.0, 10.0  # m/s, m, m
_LANDING_DETECTION = 6.5  # s on the ground before the autopilot believes it
_COLD_SPOOL_UP, _WARM_SPOOL_UP = 10.5, 3.0  # s lost at the first take-off, and at one from a stop


@dataclass
class Airframe:
    x: float
    y: float
    ground_at: Callable[[float, float], float]
    top_airspeed: float
    climb_speed: float = 3.0
    descent_speed: float = 1.5
    slow_landing: bool = True
    wind: tuple[float, float] = (0.0, 0.0)  # east, north
    z: float = 0.0  # on the scale of the scenario's elevations
    vx: float = 0.0
    vy: float = 0.0
    vz: float = 0.0
    landed: bool = True
    has_flown: bool = False  # since it was armed
    _waited: float = 0.0

    def __post_init__(self) -> None:
        self.z = self.ground_at(self.x, self.y)

    @property
    def airspeed(self) -> float:
        return 0.0 if self.landed else math.hypot(self.vx - self.wind[0], self.vy - self.wind[1])

    def distance_to(self, x: float, y: float) -> float:
        return math.hypot(x - self.x, y - self.y)

    def fly_to(self, x: float, y: float, z: float, speed: float, dt: float) -> None:
        """One step towards a point, taking off first if need be."""
        if self.landed:
            self._waited += dt
            if self._waited >= (_WARM_SPOOL_UP if self.has_flown else _COLD_SPOOL_UP):
                self.landed, self.has_flown, self._waited = False, True, 0.0
            return
        self._steer(x, y, speed, dt)
        self._climb(max(-self.descent_speed, min(self.climb_speed, z - self.z)), dt)

    def land_at(self, x: float, y: float, speed: float, dt: float) -> None:
        """It slows near the ground wherever that is, as PX4 does with a distance sensor."""
        if self.landed:
            return
        ground = self.ground_at(x, y)
        if self.z <= ground:
            self.vx = self.vy = self.vz = 0.0
            self._waited += dt
            if self._waited >= _LANDING_DETECTION:
                self.landed, self._waited = True, 0.0
            return
        self._steer(x, y, speed, dt)
        sink = self.descent_speed
        if self.slow_landing:
            blend = min(1.0, max(0.0, (self.z - ground - _SLOW_BELOW) / (_FAST_ABOVE - _SLOW_BELOW)))
            sink = _LANDING_SPEED + blend * (sink - _LANDING_SPEED)
        self._climb(-sink, dt)
        self.z = max(self.z, ground)

    def stop_motors(self) -> None:
        """On the ground this is a disarm; in the air, a crash."""
        self.vx = self.vy = self.vz = self._waited = 0.0
        self.z, self.landed, self.has_flown = self.ground_at(self.x, self.y), True, False

    def _steer(self, x: float, y: float, speed: float, dt: float) -> None:
        distance, moving = self.distance_to(x, y), math.hypot(self.vx, self.vy)
        east, north = ((x - self.x) / distance, (y - self.y) / distance) if distance else (0.0, 0.0)
        speed = min(speed, self._fastest(east, north))
        if speed > moving > _BRISK_UP_TO * speed:
            speed = moving + (speed - moving) * dt / _SETTLING
        wanted = min(speed, math.sqrt(2 * _BRAKE * distance), _APPROACH * distance)
        dvx, dvy = east * wanted - self.vx, north * wanted - self.vy
        share = min(1.0, _SPEED_UP * dt / (math.hypot(dvx, dvy) or 1.0))
        self.vx += dvx * share
        self.vy += dvy * share
        self.x += self.vx * dt
        self.y += self.vy * dt

    def _fastest(self, east: float, north: float) -> float:
        """PX4 holds its speed over the ground, for as long as the airframe can lean into the wind."""
        tail, cross = self.wind[0] * east + self.wind[1] * north, self.wind[0] * north - self.wind[1] * east
        return max(0.0, tail + math.sqrt(max(0.0, self.top_airspeed**2 - cross**2)))

    def _climb(self, wanted: float, dt: float) -> None:
        limit = _VERTICAL_ACCELERATION * dt
        self.vz += max(-limit, min(limit, wanted - self.vz))
        self.z += self.vz * dt
