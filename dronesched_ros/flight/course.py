"""The way from one place to another: round the no-fly zones, at the speeds that the wind allows."""

from dataclasses import dataclass, replace
from itertools import pairwise

from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.wind import Air, ground_speed
from dronesched_ros.model.zones.no_fly import NoFly

BARRED = 1e9  # s for a leg that must not be flown: finite, so that sums and products stay numbers
_DRIFT = 0.25  # the part of the clearance that a drone may stray into without being steered out


@dataclass(frozen=True, slots=True)
class Course:
    """A leg's path on the map, and its ground speeds."""

    path: tuple[Place, ...]  # the start, each turn, and the end
    speeds: tuple[float, ...]  # over the ground, for each stretch of the path
    blocked: bool = False  # there is no way, and the path is a straight line that must not be flown
    prescribed: bool = False  # its turns were asked for, and it comes to rest at each

    @property
    def stretch_times(self) -> list[float]:
        """Seconds for each straight stretch, at full speed throughout."""
        return [
            a.distance_to(b) / speed for (a, b), speed in zip(pairwise(self.path), self.speeds, strict=True)
        ]

    def duration(self, profile: FlightProfile, run_up: float = 0.0) -> float:
        """Seconds of cruise from rest to rest, with `run_up` more metres."""
        if len(self.speeds) == 1:
            return profile.cruise_time(self.path[0].distance_to(self.path[1]) + run_up, self.speeds[0])
        if self.prescribed:
            lengths = [a.distance_to(b) for a, b in pairwise(self.path)]
            lengths[0] += run_up
            return sum(map(profile.cruise_time, lengths, self.speeds))
        length = sum(a.distance_to(b) for a, b in pairwise(self.path))
        speed = length / sum(self.stretch_times)
        return profile.cruise_time(length + run_up, speed) + profile.turning_time(len(self.path) - 2, speed)


def plot(profile: FlightProfile, airspeed: float, start: Place, end: Place) -> Course:
    """The quickest course between two places."""
    air = profile.air(airspeed)
    return _course(air, start, _turns(profile.no_fly, air, start, end), end)


def prescribed(profile: FlightProfile, airspeed: float, path: tuple[Place, ...]) -> Course:
    """Straight from each place to the next, as a patrol follows its line."""
    return replace(_course(profile.air(airspeed), path[0], path[1:-1], path[-1]), prescribed=True)


def plot_under_way(profile: FlightProfile, airspeed: float, here: Place, end: Place) -> Course:
    """The quickest course for a drone in flight. If it is within a zone's clearance, it first leaves that."""
    course = plot(profile, airspeed, here, end)
    if not course.blocked or not zone_map(profile.no_fly).is_closed(here.x, here.y):
        return course
    zones = zone_map(profile.no_fly)
    air = profile.air(airspeed)
    for outside in zones.ways_out(here):
        turns = _turns(profile.no_fly, air, outside, end)
        if turns is not None:
            strayed = here.distance_to(outside) > _DRIFT * zones.clearance
            return _course(air, here, (outside, *turns) if strayed else turns, end)
    return course


def _course(air: Air, start: Place, turns: tuple[Place, ...] | None, end: Place) -> Course:
    path = (start, *(turns or ()), end)
    return Course(
        path, tuple([ground_speed(b.x - a.x, b.y - a.y, air) for a, b in pairwise(path)]), turns is None
    )


def _turns(no_fly: NoFly, air: Air, start: Place, end: Place) -> tuple[Place, ...] | None:
    """Where the quickest way turns; None if the zones leave no way."""
    if not no_fly.zones:
        return ()
    from dronesched_ros.flight.zones.detours import turns_between

    return turns_between(zone_map(no_fly), air, start, end)
