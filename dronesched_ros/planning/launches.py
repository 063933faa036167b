"""A scenario as a routing problem: the ways to start a flight, and the time of every leg."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.profile import ACCELERATION, CRUISE_LAG, FlightProfile
from dronesched_ros.planning.core.kernel import Floats, Ints
from dronesched_ros.planning.core.problem import LAUNCH, UNLIMITED, Problem, launch_row


@dataclass(frozen=True, slots=True)
class Launch:
    type: DroneType
    depot: Depot
    charge: float
    limit: int = UNLIMITED


def open_launches(types: Sequence[DroneType], depots: Sequence[Depot]) -> list[Launch]:
    """Without a fleet: any number of every type at every depot."""
    return [Launch(kind, depot, kind.full_charge) for kind in types for depot in depots]


def fleet_launches(fleet: Sequence[Drone]) -> list[Launch]:
    """A launch for each kind of battery, fitted or spare, that is of any use."""
    batteries: Counter[tuple[DroneType, Depot, float]] = Counter()
    for drone in fleet:
        spares, fresh = drone.spare_batteries, drone.type.full_charge
        batteries[drone.type, drone.depot, fresh] += UNLIMITED if spares is None else spares
        if spares is not None or drone.charge > fresh:
            batteries[drone.type, drone.depot, drone.charge] += 1
    return [
        Launch(kind, depot, charge, min(count, UNLIMITED))
        for (kind, depot, charge), count in batteries.items()
        if count and charge > kind.reserve
    ]


def build_problem(profile: FlightProfile, orders: Sequence[Order], launches: Sequence[Launch]) -> Problem:
    depots = {depot: len(orders) + n for n, depot in enumerate(dict.fromkeys(it.depot for it in launches))}
    speeds = list(dict.fromkeys(launch.type.speed for launch in launches))
    rows = [
        launch_row(it.type, speeds.index(it.type.speed), depots[it.depot], it.charge, it.limit)
        for it in launches
    ]
    places = [order.place for order in orders] + [depot.place for depot in depots]
    x, y = np.array([place.x for place in places], float), np.array([place.y for place in places], float)
    vertical = profile.climb_time(profile.altitude) + profile.descent_time(profile.altitude)
    ground = [profile.ground_time(at_depot=False), profile.ground_time(at_depot=True)]
    overhead, speed_of = np.repeat(ground, [len(orders), len(depots)]) + vertical, np.array(speeds, float)

    def leg_times(timing: Ints, origin: Ints, destination: Ints) -> Floats:
        """`fly_on_paper`'s leg, for whole arrays at once."""
        distance = np.sqrt((x[origin] - x[destination]) ** 2 + (y[origin] - y[destination]) ** 2)
        speed = speed_of[timing]
        if profile.ideal:
            return np.asarray(distance / speed)
        peak = np.clip(np.sqrt(2 * ACCELERATION * distance), 1e-300, speed)
        return np.asarray(overhead[origin] + CRUISE_LAG + distance / peak + peak / (2 * ACCELERATION))

    weight, stake = (
        np.array([it.weight for it in orders], float),
        np.array([it.stake for it in orders], float),
    )
    return Problem(weight, stake, np.array(rows, LAUNCH), leg_times, _bearings(x + 1j * y, len(orders)))


def _bearings(places: NDArray[np.complex128], orders: int) -> Floats:
    nearest = np.full(orders, np.inf, complex)
    for depot in places[orders:]:
        offset = places[:orders] - depot
        nearest = np.where(np.abs(offset) < np.abs(nearest), offset, nearest)
    return np.asarray(np.angle(nearest))
