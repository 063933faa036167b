"""One flight worked out on paper. Every plan passes through here before anyone sees it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from dronesched_ros.model.barriers import Barrier, ceiling_barriers, wind_barriers, zone_barrier
from dronesched_ros.model.course import Course, plot
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile

# Loads often equal the limit exactly (0.7 lb + 0.3 lb), which converting units blurs.
TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Leg:
    """From one touchdown to the next, with the same mass aboard. Times are seconds since arming."""

    course: Course
    level: float  # the elevation that it cruises at
    separation: float  # m that other drones must keep above and below
    payload: float
    begins: float
    climbs: float
    cruises: float
    descends: float
    lands: float

    @classmethod
    def timed(
        cls,
        profile: FlightProfile,
        course: Course,
        altitude: float,
        payload: float,
        after: float | None,
    ) -> "Leg":
        """The leg that follows a touchdown at the time `after`; or, given None, a flight's first."""
        start, end = course.path[0].elevation, course.path[-1].elevation
        top, begins = max(start, end), after or 0.0
        climbs = begins + profile.ground_time(at_depot=after is None)
        cruises = climbs + profile.climb_time(altitude + (top - start))
        descends = cruises + course.duration(profile)
        lands = descends + profile.descent_time(altitude + (top - end))
        return cls(
            course, top + altitude, profile.separation, payload, begins, climbs, cruises, descends, lands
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


@dataclass(frozen=True, slots=True)
class Flight:
    type: DroneType
    depot: Depot
    stops: tuple[Order, ...]
    altitude: float
    start_charge: float
    legs: tuple[Leg, ...]
    barriers: tuple[Barrier, ...] = ()

    @property
    def duration(self) -> float:
        return self.legs[-1].lands

    @property
    def payload(self) -> float:
        return self.legs[0].payload

    @property
    def energy(self) -> float:
        """The part of a battery that the flight uses."""
        return sum(leg.duration * self.type.consumption.rate(leg.payload) for leg in self.legs)

    @property
    def landing_charge(self) -> float:
        return self.start_charge - self.energy

    @property
    def expected_loss(self) -> float | None:
        """Each order's stake × the chance of failing before its stop; None without a failure law."""
        failure = self.type.failure
        if failure is None:
            return None
        loss = hazard = 0.0
        for order, leg in zip(self.stops, self.legs, strict=False):
            if failure.clock == "per_leg":
                hazard += failure.hazard(leg.duration)
            else:
                hazard = failure.hazard(leg.lands)
            loss -= order.stake * math.expm1(-hazard)
        return loss

    @property
    def problems(self) -> list[str]:
        """Why it cannot be flown; empty if it can."""
        kind, found = self.type, [barrier.why for barrier in self.barriers]
        if self.payload > kind.max_payload + TOLERANCE:
            found.append(f"carries {self.payload:.3f} kg, and a {kind.id} lifts {kind.max_payload:.3f} kg")
        if self.barriers:  # its time and charge mean nothing
            return found
        if self.landing_charge < kind.reserve - TOLERANCE:
            usable = self.start_charge - kind.reserve
            found.append(
                f"needs {self.energy * 100:.1f} % of the battery, and {usable * 100:.1f} % is usable"
            )
        if kind.max_flight_time is not None and self.duration > kind.max_flight_time * (1 + TOLERANCE):
            limit = kind.max_flight_time / 60
            found.append(f"takes {self.duration / 60:.1f} min, and a {kind.id} may fly {limit:.1f} min")
        return found


def fly_on_paper(
    profile: FlightProfile,
    drone_type: DroneType,
    depot: Depot,
    stops: Sequence[Order],
    *,
    altitude: float | None = None,
    start_charge: float | None = None,
) -> Flight:
    """Time the round trip through `stops`; by default at the lowest height, on a fresh battery."""
    altitude = profile.altitude if altitude is None else altitude
    pads: list[Depot | Order] = [depot, *stops, depot]
    legs: list[Leg] = []
    barriers: list[Barrier] = []
    for index, (start, end) in enumerate(pairwise(pads)):
        payload, after = math.fsum(order.weight for order in stops[index:]), legs[-1].lands if legs else None
        course = plot(profile, drone_type.speed, start.place, end.place)
        legs.append(Leg.timed(profile, course, altitude, payload, after))
        if course.blocked and not barriers:
            barriers.append(zone_barrier(profile.no_fly, start, end))
    barriers += wind_barriers(profile, drone_type) + ceiling_barriers(profile, altitude, depot, stops)
    charge = drone_type.full_charge if start_charge is None else start_charge
    return Flight(drone_type, depot, tuple(stops), altitude, charge, tuple(legs), tuple(barriers))
