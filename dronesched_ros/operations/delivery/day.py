"""Opens a day of deliveries: a new one, or the journal's, with any rows that were added to it."""

import secrets
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dronesched_ros.autopilot.preflight import ON_THE_PAD
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.delivery.job import DeliveryJob
from dronesched_ros.operations.delivery.ledger import parcels_of
from dronesched_ros.operations.delivery.records import DayRecord, OrderRecord, StockRecord, fingerprint
from dronesched_ros.operations.records import VehicleRecord, fresh_vehicles, job_record, of_kind
from dronesched_ros.operations.settings import Settings

_NEVER_AGAIN = ("unconfirmed", "stranded", "cancelled")  # beside delivered


@dataclass(frozen=True)
class DeliveryDay:
    """The operation of flying a scenario's orders."""

    scenario: Scenario
    settings: Settings
    orders: Sequence[Order] | None = None  # to fly in place of the scenario's
    new_day: bool = False  # the operator asks for one, on which any order may fly again

    def job(self, records: list[Any]) -> DeliveryJob:
        return DeliveryJob(self.scenario, self.settings, records)

    def open(self, stored: list[Any]) -> list[Any]:
        """An order that has left flies again only on a new day, or on a day with another date."""
        day = job_record(stored)
        if day is None:
            return self._begin(stored, [])
        if not isinstance(day, DayRecord):
            raise InputError("holds a patrol, not a day of deliveries.")
        date = self.scenario.day.date
        if self.new_day or (date and day.date and date != day.date):
            flying = [record.id for record in of_kind(stored, VehicleRecord) if record.is_away]
            require(
                not flying,
                f"holds a day on which {', '.join(flying)} may still be in the air. "
                "Go on with that day, and abandon it, before you begin another.",
            )
            return self._begin(stored, [])
        orders = of_kind(stored, OrderRecord)
        added = self._rows_added_to(day, orders)
        if added is not None and self.orders is None:
            return self._go_on(stored, day, self._admit(orders, added))
        require(
            day.finished,
            "holds a day with other orders, depots or drones. Rows may be added to a day, but not changed or "
            "removed. Go on with the scenario that it was written for, or ask for a new day (--new-day).",
        )
        left = {it.order_id for it in orders if it.state == "delivered" or it.reason in _NEVER_AGAIN}
        remembered = [replace(record, remembered=True) for record in orders if record.order_id in left]
        first, *rest = self._begin(stored, remembered)
        return [replace(first, date=date or day.date), *rest]

    def _rows_added_to(self, day: DayRecord, orders: Sequence[OrderRecord]) -> list[Order] | None:
        """None if the scenario differs from the day's in any other way."""
        scenario = self.scenario
        if fingerprint(scenario) == day.fingerprint:  # a day may have flown a goal's orders in their place
            return list(scenario.orders) if day.finished else []
        listed = {record.order_id for record in orders} if day.rows is None else set(day.rows)
        before = replace(scenario, orders=tuple(order for order in scenario.orders if order.id in listed))
        if fingerprint(before) != day.fingerprint:
            return None
        return [order for order in scenario.orders if order.id not in listed]

    def _begin(self, stored: list[Any], remembered: Sequence[OrderRecord]) -> list[Any]:
        scenario = self.scenario
        return [
            self._of_this_scenario(DayRecord(secrets.token_hex(4), "")),
            *self._admit(remembered, scenario.orders if self.orders is None else self.orders),
            *fresh_vehicles(scenario.fleet, stored),
            *(StockRecord(drone.id, drone.charge, drone.spare_batteries) for drone in scenario.fleet),
        ]

    def _go_on(self, stored: list[Any], day: DayRecord, orders: list[OrderRecord]) -> list[Any]:
        others = [record for record in stored if not isinstance(record, DayRecord | OrderRecord)]
        if day.finished and any(record.state == "waiting" for record in orders):
            if day.abandoned:  # which held every drone
                others = [replace(it, held=False) if isinstance(it, VehicleRecord) else it for it in others]
            day = replace(day, finished=False, abandoned=False)
        return [self._of_this_scenario(day), *orders, *others]

    def _of_this_scenario(self, day: DayRecord) -> DayRecord:
        scenario = self.scenario
        rows = tuple(order.id for order in scenario.orders)
        return replace(day, fingerprint=fingerprint(scenario), rows=rows, date=scenario.day.date or day.date)

    def _admit(self, known: Sequence[OrderRecord], rows: Sequence[Order]) -> list[OrderRecord]:
        """The known records, with these rows. A row that is known already keeps its fate."""
        parts: dict[str, list[OrderRecord]] = defaultdict(list)
        for record in known:
            parts[record.order_id].append(record)
        new = [order for order in rows if order.id not in parts]
        for order in [order for order in rows if order.id in parts]:
            first = parts[order.id][0]
            require(
                first.order.place.distance_to(order.place) < ON_THE_PAD,
                f'knows an order "{order.id}" at another place, as {first.reason or first.state}. If this is '
                "another order, give it another id, give the scenario's day a date, or ask for a new day "
                "(--new-day).",
            )
            parts[order.id] = [replace(record, remembered=False) for record in parts[order.id]]
        return [
            *(record for records in parts.values() for record in records),
            *parcels_of(self.scenario, new),
        ]
