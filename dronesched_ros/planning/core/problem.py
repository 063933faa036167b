"""A vehicle routing problem as arrays, with no coordinates and no physics in it.

Each vehicle class has three matrices over the legs: the time, the `empty` charge, and the charge `per_kg`
aboard. A parcel is aboard from the depot to its stop, so a route uses the sum of `empty` over all its legs,
plus each parcel's weight times the sum of `per_kg` up to its stop.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.flight.evaluation import TOLERANCE
from dronesched_ros.flight.leg_tables import TableChoice
from dronesched_ros.model.drone import DroneType
from dronesched_ros.numeric.arrays import Flags, Floats, Ints, Records
from dronesched_ros.planning.core.routes import END, Routes

# The entries at (table, origin, destination), broadcast against each other. Orders are nodes 0 to n − 1, and
# depots follow. A table may be asymmetric, but no entry is negative, an extra stop never lowers a trip's sum,
# and the leg from an order to itself is no more than any other leg from an order to it.
TableLookup = Callable[[Ints, Ints, Ints], Floats]

# One way to start a flight: a type of drone, at a depot, with a battery at some charge.
VEHICLE_CLASS = np.dtype(
    [
        # These five are its `TableChoice`. Kernels index faster with unsigned numbers.
        ("time_table", np.uint32),
        ("empty_table", np.uint32),
        ("per_kg_table", np.uint32),
        ("empty_scale", np.float64),
        ("per_kg_scale", np.float64),
        ("depot", np.int64),  # a node
        ("limit", np.int64),  # how many such flights there can be
        ("max_payload", np.float64),
        ("max_time", np.float64),
        ("usable", np.float64),  # charge above the reserve
        ("scale", np.float64),  # of the failure law; infinite without one
        ("shape", np.float64),
        ("per_leg", np.bool_),
    ],
    align=True,
)
_TABLE_FIELDS = ("time_table", "empty_table", "per_kg_table")
UNLIMITED = 10**9

# Half of what `evaluate_route` forgives, so that sums in another order can never fail there.
MARGIN = TOLERANCE / 2


def class_row(
    kind: DroneType, tables: TableChoice, *, depot: int, charge: float, limit: int
) -> tuple[Any, ...]:
    """A row of `VEHICLE_CLASS`."""
    failure = kind.failure
    max_payload = kind.max_payload + MARGIN
    max_time = (kind.max_flight_time or np.inf) * (1 + MARGIN)
    usable = charge - kind.reserve + MARGIN
    law = (failure.scale, failure.shape, failure.clock == "per_leg") if failure else (np.inf, 1.0, False)
    return (*tables, depot, limit, max_payload, max_time, usable, *law)


class Legs(NamedTuple):
    """Some legs' entries in a vehicle class's three tables, before its scales. Fields may share an array."""

    time: Floats
    empty: Floats
    per_kg: Floats


class DirectTrips(NamedTuple):
    """One table's sums for a flight to each order alone, as [class, order]. No route has less."""

    outward: Floats
    round_trip: Floats


class RouteFigures(NamedTuple):
    """Each route's totals."""

    payload: Floats
    duration: Floats
    energy: Floats
    loss: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """The orders, the vehicle classes that may serve them, and what each leg costs."""

    weight: Floats
    stake: Floats  # what is lost if the drone fails before an order's stop
    classes: Records
    lookup: TableLookup
    bearing: Floats  # of each order from its nearest depot, for the dissertation's sweep
    _direct: dict[bytes, DirectTrips] = field(default_factory=dict, init=False, repr=False)

    @property
    def size(self) -> int:
        return len(self.weight)

    @cached_property
    def tables(self) -> Floats:
        """Every leg, as [table, origin, destination]. Large problems only ask this of their parts."""
        nodes = np.arange(self.classes["depot"].max() + 1)
        count = max(self.classes[name].max() for name in _TABLE_FIELDS) + 1
        tables = np.empty((count, len(nodes), len(nodes)))
        for number, matrix in enumerate(tables):
            matrix[:] = self.lookup(np.array(number), nodes[:, None], nodes[None, :])
        return tables

    def legs(self, vehicles: Any, origin: Ints, destination: Ints) -> Legs:
        """For rows of `classes`, broadcast against the nodes. A table that serves twice is read once."""
        numbers = {vehicles[name].tobytes(): vehicles[name] for name in _TABLE_FIELDS}
        entries = {key: self.lookup(table, origin, destination) for key, table in numbers.items()}
        return Legs(*(entries[vehicles[name].tobytes()] for name in _TABLE_FIELDS))

    def matrices(self, vehicle_class: int, orders: Ints) -> Legs:
        """A vehicle class's legs among these orders and its depot, which comes last."""
        vehicle = self.classes[vehicle_class]
        nodes = np.append(orders, vehicle["depot"])
        return self.legs(vehicle, nodes[:, None], nodes[None, :])

    def direct(self, table_field: str) -> DirectTrips:
        """For the table that this field of the classes names."""
        table = self.column(table_field)
        key = table.tobytes()
        if key not in self._direct:
            orders = np.arange(self.size)[None, :]
            outward = self.lookup(table, self.column("depot"), orders)
            homeward = self.lookup(table, orders, self.column("depot"))
            self._direct[key] = DirectTrips(outward, outward + homeward)
        return self._direct[key]

    @property
    def outward(self) -> Floats:
        """The time from the depot, as [class, order]: no route arrives sooner."""
        return self.direct("time_table").outward

    @property
    def round_trip(self) -> Floats:
        """The time there and back, as [class, order]."""
        return self.direct("time_table").round_trip

    @property
    def empty_charge(self) -> Floats:
        """The charge to fly there and back with nothing aboard, as [class, order]."""
        return np.asarray(self.column("empty_scale") * self.direct("empty_table").round_trip)

    @property
    def carrying_charge(self) -> Floats:
        """The least charge that an order's weight adds to any route, as [class, order]."""
        return np.asarray(self.column("per_kg_scale") * self.weight * self.direct("per_kg_table").outward)

    @cached_property
    def reach(self) -> Flags:
        """Whether an order can be flown on its own, as [class, order]. If not, no route can take it."""
        return np.asarray(
            (self.weight <= self.column("max_payload"))
            & (self.round_trip <= self.column("max_time"))
            & (self.empty_charge + self.carrying_charge <= self.column("usable"))
        )

    @cached_property
    def limited(self) -> Flags:
        """The vehicle classes that a plan could run out of."""
        return np.asarray(self.classes["limit"] < self.size)

    @cached_property
    def most_stops(self) -> int:
        """No route has more stops than this."""

        def fitting(amounts: Floats, limit: float) -> int:
            return int(np.searchsorted(np.cumsum(np.sort(amounts)), limit, "right"))

        orders = np.arange(self.size)
        most = 1
        for vehicle in self.classes:
            hops = self.legs(vehicle, orders, orders)
            by_time = 1 + fitting(hops.time, vehicle["max_time"])
            by_charge = 1 + fitting(hops.empty, vehicle["usable"] / vehicle["empty_scale"])
            by_weight = fitting(self.weight, vehicle["max_payload"])
            most = max(most, min(by_time, by_charge, by_weight))
        return most

    def column(self, name: str) -> Any:
        """A field of the vehicle classes, shaped to broadcast over orders."""
        return self.classes[name][:, None]

    def part(self, orders: Ints, only_classes: Ints | slice = slice(None)) -> "Problem":
        """The problem of these orders alone, numbered from 0."""
        nodes = np.concatenate([orders, np.arange(self.size, self.classes["depot"].max(initial=0) + 1)])
        classes = self.classes[only_classes].copy()
        classes["depot"] += len(orders) - self.size

        def lookup(table: Ints, origin: Ints, destination: Ints) -> Floats:
            return self.lookup(table, nodes[origin], nodes[destination])

        return Problem(self.weight[orders], self.stake[orders], classes, lookup, self.bearing[orders])

    def within(self, longest: float) -> "Problem":
        """The same problem, with no flight longer than this."""
        classes = self.classes.copy()
        classes["max_time"] = np.minimum(classes["max_time"], longest)
        return replace(self, classes=classes)

    def measure(self, routes: Routes) -> RouteFigures:
        """Add up each route's payload, time, charge and expected loss."""
        vehicle = self.classes[routes.vehicle_class][:, None]
        visited = routes.stops != END
        depot = vehicle["depot"]
        path = np.hstack([depot, np.where(visited, routes.stops, depot), depot])
        legs = self.legs(vehicle, path[:, :-1], path[:, 1:])
        for entries in legs:
            entries[:, 1:] *= visited  # the padding flies from the depot to itself
        weight = self.weight[routes.stops] * visited
        stake = self.stake[routes.stops] * visited
        carrying = vehicle["per_kg_scale"] * weight * np.cumsum(legs.per_kg[:, :-1], axis=1)
        to_stops = legs.time[:, :-1]
        hazard = np.where(
            vehicle["per_leg"],
            np.cumsum((to_stops / vehicle["scale"]) ** vehicle["shape"], axis=1),
            (np.cumsum(to_stops, axis=1) / vehicle["scale"]) ** vehicle["shape"],
        )
        return RouteFigures(
            payload=weight.sum(axis=1),
            duration=legs.time.sum(axis=1),
            energy=vehicle["empty_scale"][:, 0] * legs.empty.sum(axis=1) + carrying.sum(axis=1),
            loss=-(stake * np.expm1(-hazard)).sum(axis=1),
        )

    def flyable(self, routes: Routes) -> Flags:
        """Which routes keep to their payload, flight time and battery."""
        vehicle = self.classes[routes.vehicle_class]
        figures = self.measure(routes)
        rounding = MARGIN / 100  # kernels add up in another order
        return np.asarray(
            (figures.payload <= vehicle["max_payload"] + rounding)
            & (figures.duration <= vehicle["max_time"] * (1 + rounding))
            & (figures.energy <= vehicle["usable"] + rounding)
        )

    def one_flight_each(self) -> Routes:
        """A plan to fall back on: each order alone, wherever batteries cannot run out."""
        trips = np.where(self.reach & ~self.limited[:, None], self.round_trip, np.inf)
        orders = np.flatnonzero(trips.min(axis=0) < np.inf)
        return Routes(orders[:, None], trips.argmin(axis=0)[orders])

    def flights_by_class(self, routes: Routes) -> Ints:
        return np.bincount(routes.vehicle_class, minlength=len(self.classes))

    def left_out(self, routes: Routes) -> Ints:
        """The orders that are in none of the routes."""
        return np.setdiff1d(np.arange(self.size), routes.orders, assume_unique=True)


def pair_flyable(vehicle: Any, legs: Legs, weight: Floats) -> tuple[Flags, Flags]:
    """Whether a flight to [first, second] alone fits the payload, and whether it fits battery and time."""

    def whole_trip(matrix: Floats) -> Floats:
        return matrix[-1, :-1, None] + matrix[:-1, :-1] + matrix[None, :-1, -1]

    to_first = legs.per_kg[-1, :-1, None]
    carried = weight[:, None] * to_first + weight * (to_first + legs.per_kg[:-1, :-1])
    energy = vehicle["empty_scale"] * whole_trip(legs.empty) + vehicle["per_kg_scale"] * carried
    lifted = weight[:, None] + weight <= vehicle["max_payload"]
    return lifted, (whole_trip(legs.time) <= vehicle["max_time"]) & (energy <= vehicle["usable"])
