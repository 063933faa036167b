"""Everything that is known before the day starts."""

import datetime
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.errors import require
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon
from dronesched_ros.model.profile import FlightProfile

# Where a simulation puts a scenario that has only x and y: PX4's own default home.
SIMULATION_ORIGIN = LatLon(47.397742, 8.545594)


@dataclass(frozen=True, slots=True)
class Day:
    """When a scenario is flown."""

    date: datetime.date | None = None  # a journal takes a scenario with another date for a new day


@dataclass(frozen=True)
class Scenario:
    """The drones, depots and orders of a day, and the air that they fly in."""

    drone_types: tuple[DroneType, ...]
    orders: tuple[Order, ...] = ()
    depots: tuple[Depot, ...] = ()  # open
    sites: tuple[Depot, ...] = ()  # candidates
    fleet: tuple[Drone, ...] = ()  # empty: as many drones as there are flights
    profile: FlightProfile = field(default_factory=FlightProfile)
    origin: LatLon | None = None  # None: the map is tied to no place on the globe
    day: Day = field(default_factory=Day)

    def __post_init__(self) -> None:
        require(bool(self.drone_types), "there is no drone type. Describe one under drone_types.")
        require(bool(self.depots or self.sites), "there is no depot. List some under depots or sites.")
        _require_unique("drone type", (kind.id for kind in self.drone_types))
        _require_unique("depot or site", (depot.id for depot in self.depots + self.sites))
        _require_unique("drone", (drone.id for drone in self.fleet))
        _require_unique("order", (order.id for order in self.orders))
        _require_unique("order or part of one", (parcel.id for parcel in self._split_orders()))

    @cached_property
    def parcels(self) -> dict[str, Order]:
        """What a route's stops name: the orders, with those that need and allow it split into parts."""
        return {parcel.id: parcel for parcel in self._split_orders()}

    @cached_property
    def types_by_id(self) -> dict[str, DroneType]:
        return {kind.id: kind for kind in self.drone_types}

    @cached_property
    def depots_by_id(self) -> dict[str, Depot]:
        """Open depots and candidate sites alike."""
        return {depot.id: depot for depot in self.depots + self.sites}

    @cached_property
    def open_depots(self) -> tuple[Depot, ...]:
        """Where a drone may land: the depots, and any site that a drone is based at."""
        return tuple(dict.fromkeys([*self.depots, *(drone.depot for drone in self.fleet)]))

    @property
    def flown_origin(self) -> LatLon:
        """Where its map lies on the globe when it is flown, if only by a simulator."""
        return self.origin or SIMULATION_ORIGIN

    def _split_orders(self) -> Iterable[Order]:
        kinds = [drone.type for drone in self.fleet] or self.drone_types
        heaviest = max(kind.max_payload for kind in kinds)
        return (part for order in self.orders for part in order.parts(heaviest))


def _require_unique(what: str, ids: Iterable[str]) -> None:
    repeated = [f'"{name}"' for name, count in Counter(ids).items() if count > 1]
    require(not repeated, f"more than one {what} has the id {', '.join(repeated[:10])}.")
