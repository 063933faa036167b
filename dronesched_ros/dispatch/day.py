"""The state that the dispatcher's parts share, with every change noted for the journal."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from dronesched_ros.airspace.reservation import Reservation
from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.autopilot.interface import Autopilot
from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch.commands import Command, Note
from dronesched_ros.dispatch.events import Instant
from dronesched_ros.dispatch.records import (
    DayRecord,
    DroneRecord,
    FlightRecord,
    OrderRecord,
    OrderState,
    Record,
)
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.dispatch.watch import Watch
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.errors import require
from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import SIMULATION_ORIGIN, Scenario

Kind = TypeVar("Kind", DayRecord, OrderRecord, DroneRecord, FlightRecord)


def new_day(scenario: Scenario, day_id: str, orders: Sequence[Order] | None = None) -> list[Record]:
    """The records of a day on which nothing has happened. `day_id` keeps its missions apart from others'."""
    parcels = (scenario if orders is None else replace(scenario, orders=tuple(orders))).parcels
    return [
        DayRecord(day_id, fingerprint(scenario)),
        *(OrderRecord(replace(parcel, split=False)) for parcel in parcels.values()),
        *(
            DroneRecord(drone.id, drone.depot.id, drone.charge, drone.spare_batteries)
            for drone in scenario.fleet
        ),
    ]


def fingerprint(scenario: Scenario) -> str:
    """Of what a journal's records refer to. Links and consumption may change across a restart."""
    places = [(order.id, order.place) for order in scenario.orders]
    places += [(depot.id, depot.place) for depot in scenario.depots_by_id.values()]
    metres = [(name, round(place.x), round(place.y), round(place.elevation)) for name, place in places]
    origin = scenario.origin and (scenario.origin.lat, scenario.origin.lon)
    weights = [round(order.weight, 6) for order in scenario.orders]
    return hashlib.sha256(
        repr((metres, weights, origin, sorted(d.id for d in scenario.fleet))).encode()
    ).hexdigest()


class Day:
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        records: Iterable[Record],
        estimates: Mapping[str, Estimate],
        now: Instant,
    ) -> None:
        require(bool(scenario.fleet), "the scenario has no fleet. List the drones to fly under fleet.")
        self.scenario, self.settings, self.now = scenario, settings, now
        self.origin = scenario.origin or SIMULATION_ORIGIN
        self.open_depots = {
            at.id: at for at in (*scenario.depots, *(drone.depot for drone in scenario.fleet))
        }
        self.watches = {d.id: Watch.before_contact(d, estimates.get(d.id), now) for d in scenario.fleet}
        self.record: DayRecord
        self.orders: dict[str, OrderRecord] = {}
        self.drones: dict[str, DroneRecord] = {}
        self.flights: dict[int, FlightRecord] = {}
        self.active: dict[str, FlightRecord] = {}  # by drone
        self.changes: list[Record] = []
        self.commands: list[Command] = []
        self.journal_problem = ""
        self.plan_is_stale = ""  # why
        for record in records:
            self.put(record)

    def put(self, record: Record) -> None:
        match record:
            case DayRecord():
                self.record, profile = record, self.scenario.profile
                if record.wind not in (None, profile.wind):
                    self.scenario = replace(self.scenario, profile=replace(profile, wind=record.wind))
            case OrderRecord():
                self.orders[record.id] = record
            case DroneRecord():
                self.drones[record.id] = record
            case FlightRecord():
                self.flights[record.id] = record
                if not record.over:
                    self.active[record.drone] = record
                elif record.drone in self.active and self.active[record.drone].id == record.id:
                    del self.active[record.drone]
        self.changes.append(record)

    def change(self, record: Kind, **fields: Any) -> Kind:
        changed = replace(record, **fields)
        if changed != record:
            self.put(changed)
        return changed

    def settle(self, order: str, state: OrderState, reason: str = "", detail: str = "") -> None:
        self.change(self.orders[order], state=state, reason=reason, detail=detail)

    def take_out(self, drone: str, why: str) -> None:
        self.change(self.drones[drone], out=why)
        self.plan_is_stale = f"{drone} is out"
        self.warn(f"{drone} is out of service: {why}.")

    def say(self, text: str, replan: bool = False) -> None:
        self.commands.append(Note(self.now.time, text, replan=replan))

    def warn(self, text: str, replan: bool = False) -> None:
        self.commands.append(Note(self.now.time, text, warning=True, replan=replan))

    def autopilot(self, drone: str) -> Autopilot:
        return autopilot_for(self.watches[drone].drone.dialect)

    def stops(self, ids: Iterable[str]) -> list[Order]:
        return [self.orders[order].order for order in ids]

    def depot(self, depot_id: str) -> Depot:
        return self.scenario.depots_by_id[depot_id]

    def bookings(self, but: str) -> list[Reservation]:
        return [watch.booking for name, watch in self.watches.items() if watch.booking and name != but]

    def mission_id(self, flight: int, revision: int) -> str:
        return f"{self.record.id}-{flight}.{revision}"
