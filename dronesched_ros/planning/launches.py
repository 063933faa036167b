"""A scenario as a routing problem: the ways to start a flight."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.problem import LAUNCH, UNLIMITED, Problem, launch_row
from dronesched_ros.planning.leg_times import LegClock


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
    clock = LegClock(profile, [order.place for order in orders], [depot.place for depot in depots])
    rows = [
        launch_row(
            it.type, clock.timing(it.type.speed, it.depot.place), depots[it.depot], it.charge, it.limit
        )
        for it in launches
    ]
    weight, stake = (
        np.array([it.weight for it in orders], float),
        np.array([it.stake for it in orders], float),
    )
    return Problem(
        weight, stake, np.array(rows, LAUNCH), clock, _bearings(clock.x + 1j * clock.y, len(orders))
    )


def _bearings(places: NDArray[np.complex128], orders: int) -> Floats:
    nearest = np.full(orders, np.inf, complex)
    for depot in places[orders:]:
        offset = places[:orders] - depot
        nearest = np.where(np.abs(offset) < np.abs(nearest), offset, nearest)
    return np.asarray(np.angle(nearest))
