"""What a day of deliveries keeps in the journal, beside its drones' records. These fields are its format."""

import datetime
import hashlib
from dataclasses import dataclass
from typing import Literal

from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.model.wind import Wind
from dronesched_ros.operations.reasons import Reason
from dronesched_ros.operations.records import JobRecord

OrderState = Literal["waiting", "loaded", "delivered", "unconfirmed", "undelivered"]


@dataclass(frozen=True)
class DayRecord(JobRecord):
    """The day as a whole."""

    rows: tuple[str, ...] | None = None  # the ids of its scenario's orders; None if they were not kept
    date: datetime.date | None = None
    replans: int = 0  # of flights not yet launched
    diversions: int = 0  # replans in flight
    abandoned: bool = False
    wind: Wind | None = None  # as the fleet reported it, in place of the scenario's


@dataclass(frozen=True, slots=True)
class OrderRecord:
    """One parcel: an order, or a part of one."""

    order: Order
    state: OrderState = "waiting"
    reason: str = ""  # the code of why it is not delivered; while it waits, of why the plan leaves it out
    detail: Reason | None = None
    returns: int = 0
    remembered: bool = False  # it is an earlier day's, kept only so that it is not flown again

    @property
    def id(self) -> str:
        return self.order.id

    @property
    def order_id(self) -> str:
        """The order that it is, or is a part of."""
        return self.order.part_of or self.order.id


@dataclass(frozen=True, slots=True)
class StockRecord:
    """The batteries that one drone has left."""

    id: str  # the drone's
    fitted: float | None  # the charge of an unused battery that is in it
    spares: int | None  # None: as many as it needs


def fingerprint(scenario: Scenario) -> str:
    """Of what a journal's records refer to. Links and consumption may change across a restart."""
    places = [(order.id, order.place) for order in scenario.orders]
    places += [(depot.id, depot.place) for depot in scenario.depots_by_id.values()]
    metres = [(name, round(place.x), round(place.y), round(place.elevation)) for name, place in places]
    origin = scenario.origin and (scenario.origin.lat, scenario.origin.lon)
    weights = [round(order.weight, 6) for order in scenario.orders]
    drones = sorted(drone.id for drone in scenario.fleet)
    return hashlib.sha256(repr((metres, weights, origin, drones)).encode()).hexdigest()
