"""One flight as points in space and time, with the mass aboard.

The check on paper, the mission, the reservation, the forecast, the exports and the map all read this.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from dronesched_ros.flight.course import Course, plot, prescribed
from dronesched_ros.flight.heights import cruise_level
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile

Stage = Literal["ground", "air", "landing"]


class TrajectoryPoint(NamedTuple):
    """The drone moves in a straight line from each of these to the next."""

    time: float
    place: Place
    level: float  # its elevation
    payload: float  # kg aboard on the way here


@dataclass(frozen=True, slots=True)
class Leg:
    """From one touchdown to the next, with the same mass aboard. Times are seconds into the trajectory."""

    course: Course
    level: float  # the elevation that it cruises at
    payload: float
    begins: float
    climbs: float
    cruises: float
    descends: float
    lands: float

    @classmethod
    def timed(
        cls, profile: FlightProfile, course: Course, altitude: float, payload: float, after: float | None
    ) -> "Leg":
        """The leg that follows a touchdown at the time `after`; or, given None, a flight's first."""
        start = course.path[0].elevation
        end = course.path[-1].elevation
        level = cruise_level(start, end, altitude)
        begins = after or 0.0
        climbs = begins + profile.ground_time(at_depot=after is None)
        cruises = climbs + profile.climb_time(level - start)
        descends = cruises + course.duration(profile)
        lands = descends + profile.descent_time(level - end)
        return cls(
            course,
            level,
            payload,
            begins=begins,
            climbs=climbs,
            cruises=cruises,
            descends=descends,
            lands=lands,
        )

    @property
    def path(self) -> tuple[Place, ...]:
        return self.course.path

    @property
    def start(self) -> Place:
        return self.course.path[0]

    @property
    def end(self) -> Place:
        return self.course.path[-1]

    @property
    def duration(self) -> float:
        return self.lands - self.begins

    def cruise_points(self) -> Iterator[TrajectoryPoint]:
        """The top of the climb, each turn, and the top of the descent."""
        shares = self.course.stretch_times
        pace = (self.descends - self.cruises) / (sum(shares) or 1.0)
        time = self.cruises
        for place, share in zip(self.path[:-1], shares, strict=True):
            yield TrajectoryPoint(time, place, self.level, self.payload)
            time += share * pace
        yield TrajectoryPoint(self.descends, self.end, self.level, self.payload)


@dataclass(frozen=True, slots=True)
class Situation:
    """Where a drone that is under way stands in its flight."""

    place: Place
    height: float  # m above home
    ground_speed: float
    stage: Stage
    target: Place  # the place that it is heading for
    payload: float  # everything aboard, whether or not it will be delivered
    wait: float = 0.0  # s that it still stays where it is
    home: float = 0.0  # the elevation of the depot that it took off from
    cruise: float | None = None  # m above home at which it flies the present leg; None: over level ground

    @property
    def level(self) -> float:
        return self.home + self.height

    @property
    def above_target(self) -> float:
        return self.level - self.target.elevation


@dataclass(frozen=True, slots=True)
class Trajectory:
    """A whole flight from arming, or the rest of one from `start`. Each leg but the last ends at a stop."""

    legs: tuple[Leg, ...]
    altitude: float  # its cruise height, which it holds alone in the airspace
    stops: tuple[Order, ...] = ()
    start: Situation | None = None  # None: it takes off from the start of its first leg

    @property
    def duration(self) -> float:
        return self.legs[-1].lands

    @property
    def payload(self) -> float:
        return self.legs[0].payload

    @property
    def kg_seconds(self) -> float:
        """The mass aboard, summed over time."""
        return sum(leg.duration * leg.payload for leg in self.legs)

    @property
    def home(self) -> float:
        """The elevation that the autopilot counts heights from."""
        return self.legs[0].start.elevation if self.start is None else self.start.home

    @property
    def blocked(self) -> bool:
        """Whether a leg has no way round the no-fly zones."""
        return any(leg.course.blocked for leg in self.legs)

    @property
    def points(self) -> list[TrajectoryPoint]:
        """From its start to its last touchdown."""
        first = self.legs[0]
        level = self.home if self.start is None else self.start.level
        points = [TrajectoryPoint(first.begins, first.start, level, first.payload)]
        for leg in self.legs:
            points.append(TrajectoryPoint(leg.climbs, leg.start, points[-1].level, leg.payload))
            points.extend(leg.cruise_points())
            points.append(TrajectoryPoint(leg.lands, leg.end, leg.end.elevation, leg.payload))
        return points

    @property
    def path(self) -> list[Place]:
        """Its line on the map: each pad and each turn."""
        return [self.legs[0].start, *(place for leg in self.legs for place in leg.path[1:])]


def round_trip(
    profile: FlightProfile,
    speed: float,
    altitude: float,
    pad: Place,
    stops: Sequence[Order] = (),
    via: Sequence[Place] = (),
) -> Trajectory:
    """From `pad` to each of `stops`, and back: by the quickest way, or over each place of `via`."""
    legs: list[Leg] = []
    for index, (start, end) in enumerate(pairwise([pad, *(order.place for order in stops), pad])):
        if via and index == len(stops):
            course = prescribed(profile, speed, (start, *via, end))
        else:
            course = plot(profile, speed, start, end)
        payload = math.fsum(order.weight for order in stops[index:])
        legs.append(Leg.timed(profile, course, altitude, payload, after=legs[-1].lands if legs else None))
    return Trajectory(tuple(legs), altitude, tuple(stops))
