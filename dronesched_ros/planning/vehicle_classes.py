"""A scenario as a vehicle routing problem."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dronesched_ros.flight.leg_tables import LegTables
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.problem import UNLIMITED, VEHICLE_CLASS, Problem, class_row


@dataclass(frozen=True, slots=True)
class VehicleClass:
    """Flights that the solvers need not tell apart: one type of drone, depot and starting charge."""

    type: DroneType
    depot: Depot
    charge: float
    limit: int = UNLIMITED


def open_classes(types: Sequence[DroneType], depots: Sequence[Depot]) -> list[VehicleClass]:
    """Without a fleet: any number of every type at every depot."""
    return [VehicleClass(kind, depot, kind.full_charge) for kind in types for depot in depots]


def fleet_classes(fleet: Sequence[Drone]) -> list[VehicleClass]:
    """A vehicle class for each kind of battery, fitted or spare, that is of any use."""
    batteries: Counter[tuple[DroneType, Depot, float]] = Counter()
    for drone in fleet:
        spares = drone.spare_batteries
        fresh = drone.type.full_charge
        batteries[drone.type, drone.depot, fresh] += UNLIMITED if spares is None else spares
        if spares is not None or drone.charge > fresh:
            batteries[drone.type, drone.depot, drone.charge] += 1
    return [
        VehicleClass(kind, depot, charge, min(count, UNLIMITED))
        for (kind, depot, charge), count in batteries.items()
        if count and charge > kind.reserve
    ]


def build_problem(
    profile: FlightProfile, orders: Sequence[Order], classes: Sequence[VehicleClass]
) -> Problem:
    """The arrays that the solvers take. Orders and vehicle classes keep their positions."""
    depots = dict.fromkeys(it.depot for it in classes)
    nodes = {depot: len(orders) + number for number, depot in enumerate(depots)}
    tables = LegTables(profile, [order.place for order in orders], [depot.place for depot in depots])
    rows = [
        class_row(
            it.type,
            tables.choose(it.type, it.depot.place),
            depot=nodes[it.depot],
            charge=it.charge,
            limit=it.limit,
        )
        for it in classes
    ]
    return Problem(
        weight=np.array([order.weight for order in orders], float),
        stake=np.array([order.stake for order in orders], float),
        classes=np.array(rows, VEHICLE_CLASS),
        lookup=tables,
        bearing=_bearings(tables.x + 1j * tables.y, len(orders)),
    )


def _bearings(places: NDArray[np.complex128], orders: int) -> Floats:
    """Each order's angle around its nearest depot. `places` holds the orders, then the depots."""
    nearest = np.full(orders, np.inf, complex)
    for depot in places[orders:]:
        offset = places[:orders] - depot
        nearest = np.where(np.abs(offset) < np.abs(nearest), offset, nearest)
    return np.asarray(np.angle(nearest))
