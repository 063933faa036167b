"""`evaluate_route`'s legs, for whole arrays at once and with no matrix."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dronesched_ros.flight.course import BARRED
from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import ACCELERATION, CRUISE_LAG, FlightProfile
from dronesched_ros.model.wind import CRAWL, Air
from dronesched_ros.numeric.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from dronesched_ros.flight.zones.detours import Detours


class _Timing(NamedTuple):
    air: Air
    barred: Flags  # the nodes that wind or ceiling keep it from
    detours: "Detours | None"


class LegClock:
    """A `LegTimes`. A leg that no flight may hold takes `BARRED` seconds or more."""

    def __init__(self, profile: FlightProfile, orders: Sequence[Place], depots: Sequence[Place]) -> None:
        self._profile, self._orders = profile, len(orders)
        rows = [(place.x, place.y, place.elevation) for place in (*orders, *depots)]
        self.x, self.y, self._z = np.array(rows, float).reshape(-1, 3).T.copy()
        height, ground = profile.altitude, [profile.ground_time(at_depot) for at_depot in (False, True)]
        climb, descent = profile.climb_time(height), profile.descent_time(height)
        self._overhead = np.repeat(ground, [len(orders), len(depots)]) + climb + descent
        # Seconds for each metre more; both times are straight lines in the height.
        self._up, self._down = (
            profile.climb_time(height + 1) - climb,
            profile.descent_time(height + 1) - descent,
        )
        self._uneven = len(set(self._z)) > 1
        self._numbers: dict[tuple[float, bytes], int] = {}
        self._timings: list[_Timing] = []
        self._detours: dict[Air, Detours] = {}

    def timing(self, airspeed: float, depot: Place) -> int:
        """The number under which to ask for the legs of such a flight."""
        profile = self._profile
        barred = np.abs(self._z - depot.elevation) > profile.headroom(profile.altitude)
        barred |= profile.wind.overpowers(airspeed)
        barred[self._orders :] = False
        number = self._numbers.setdefault((airspeed, barred.tobytes()), len(self._timings))
        if number == len(self._timings):
            air = profile.air(airspeed)
            self._timings.append(_Timing(air, barred, self._detours_in(air)))
        return number

    def _detours_in(self, air: Air) -> "Detours | None":
        if self._profile.no_fly.zones and air not in self._detours:
            from dronesched_ros.flight.zones.detours import Detours

            self._detours[air] = Detours(zone_map(self._profile.no_fly), air, self.x, self.y)
        return self._detours.get(air)

    def __call__(self, timing: Ints, origin: Ints, destination: Ints) -> Floats:
        shape = np.broadcast_shapes(np.shape(timing), np.shape(origin), np.shape(destination))
        numbers = np.unique(timing)
        if len(numbers) == 1:
            times = self._legs(self._timings[numbers[0]], origin, destination)
            return times if times.shape == shape else np.broadcast_to(times, shape).copy()
        timing, origin, destination = np.broadcast_arrays(timing, origin, destination)
        times = np.empty(shape)
        for number in numbers:
            its = timing == number
            times[its] = self._legs(self._timings[number], origin[its], destination[its])
        return times

    def _legs(self, timing: _Timing, origin: Ints, destination: Ints) -> Floats:
        east, north = self.x[destination] - self.x[origin], self.y[destination] - self.y[origin]
        length = np.sqrt(east * east + north * north)
        times = np.asarray(self._cruise(length, _ground_speeds(east, north, length, timing.air)))
        if timing.detours is not None:
            times = self._with_detours(times, timing.detours, origin, destination)
        times += self._overhead[origin]
        if self._uneven:
            rise = self._z[destination] - self._z[origin]
            times += np.maximum(rise * self._up, -rise * self._down)
        if timing.barred.any():
            times += BARRED * timing.barred[destination]
        return times

    def _cruise(self, length: Floats, speed: Floats | float) -> Floats:
        if self._profile.ideal:
            return length / speed
        peak = np.clip(np.sqrt(2 * ACCELERATION * length), 1e-300, speed)
        return np.asarray(CRUISE_LAG + length / peak + peak / (2 * ACCELERATION))

    def _with_detours(self, straight: Floats, detours: "Detours", origin: Ints, destination: Ints) -> Floats:
        starts, ends = (np.broadcast_to(nodes, straight.shape).flatten() for nodes in (origin, destination))
        ways, times = detours.between(starts, ends), straight.flatten()
        bent = np.flatnonzero(ways.turns)
        speed = ways.length[bent] / ways.time[bent]
        turning = np.minimum(ways.turns[bent] * speed / (2 * ACCELERATION), self._profile.most_turning_time)
        times[bent] = self._cruise(ways.length[bent], speed) + turning
        times[ways.time == np.inf] += BARRED
        return times.reshape(straight.shape)


def _ground_speeds(east: Floats, north: Floats, length: Floats, air: Air) -> Floats | float:
    if not (air.wind_east or air.wind_north):
        return air.airspeed
    length = np.maximum(length, 1e-300)
    behind = (air.wind_east * east + air.wind_north * north) / length
    across = (air.wind_east * north - air.wind_north * east) / length
    speed = behind + np.sqrt(np.maximum(air.airspeed**2 - across * across, 0.0))
    return np.asarray(np.clip(speed, min(CRAWL, air.airspeed), air.limit))
