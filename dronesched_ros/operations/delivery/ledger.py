"""The account of every order: waiting, aboard, or settled, and why."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.order import Order
from dronesched_ros.model.plan import Plan
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.delivery.records import OrderRecord, OrderState
from dronesched_ros.operations.job import Fleet
from dronesched_ros.operations.reasons import News, Reason, Why
from dronesched_ros.operations.requests import RefusedError, refuse_unless

BEYOND_ANY_DRONE = ("too_heavy", "out_of_range", "no_fly", "no_plan")
_MOST_RETURNS = 3


def parcels_of(scenario: Scenario, orders: Sequence[Order]) -> list[OrderRecord]:
    """New records for these orders, split where they need and allow it."""
    parcels = replace(scenario, orders=tuple(orders)).parcels.values()
    return [OrderRecord(replace(parcel, split=False)) for parcel in parcels]


class Ledger:
    """Owns the orders' records. A parcel goes back to waiting only if it is certain to be at a depot."""

    def __init__(self, records: Iterable[OrderRecord]) -> None:
        self._records = {record.id: record for record in records}

    @property
    def records(self) -> Mapping[str, OrderRecord]:
        return self._records

    @property
    def waiting(self) -> list[OrderRecord]:
        return [record for record in self._records.values() if record.state == "waiting"]

    def among(self, ids: Iterable[str], state: OrderState) -> tuple[Order, ...]:
        """Those of these parcels that are in this state."""
        return tuple(self._records[name].order for name in ids if self._records[name].state == state)

    def settle(
        self, step: Step, parcel: str, state: OrderState, reason: str = "", detail: Reason | None = None
    ) -> None:
        self._records[parcel] = step.change(self._records[parcel], state=state, reason=reason, detail=detail)

    def add(self, step: Step, order: Order) -> None:
        try:
            parcels = parcels_of(step.scenario, [order])
        except InputError as error:
            raise RefusedError(str(error)) from None
        taken = {*self._records, *(record.order_id for record in self._records.values())}
        wanted = {order.id, *(parcel.id for parcel in parcels)}
        refuse_unless(not taken & wanted, f'there is an order "{order.id}" already.')
        self._records.update((parcel.id, step.write(parcel)) for parcel in parcels)

    def cancel(self, step: Step, order: str, fleet: Fleet) -> None:
        parts = [record for record in self._records.values() if order in (record.id, record.order_id)]
        refuse_unless(bool(parts), f'there is no order "{order}".')
        names = [record.id for record in parts if record.state in ("waiting", "loaded")]
        refuse_unless(bool(names), f"{order} is {parts[0].state} already.")
        for vehicle in fleet.values():
            refuse_unless(
                not (vehicle.is_away and set(names) & set(vehicle.flight.stops)),
                f"{order} is in the air. Recall {vehicle.id}, and cancel it when it is back.",
            )
        for name in names:
            self.settle(step, name, "undelivered", "cancelled")

    def take_plan(self, step: Step, asked: Sequence[Order], plan: Plan | None, error: str) -> None:
        """Note why a plan leaves out the orders that it does."""
        routed = {stop for route in plan.routes for stop in route.stops} if plan else set()
        left_out = {it.order: (str(it.reason), it.detail) for it in plan.unserved} if plan else {}
        for order in self.among((order.id for order in asked), "waiting"):
            reason, detail = ("", "") if order.id in routed else left_out.get(order.id, ("no_plan", error))
            self.settle(step, order.id, "waiting", reason, Why.QUOTED(text=detail) if detail else None)

    def take_fate(self, step: Step, parcel: str, fate: Reason, drone: str, recalled: bool) -> None:
        """What a flight made of a parcel. One that was `recalled` is not given up for coming back."""
        record = self._records[parcel]
        if fate.code is Why.DELIVERED:
            self.settle(step, parcel, "delivered")
            step.say(News.DELIVERED, drone=drone, order=parcel)
        elif fate.code is Why.STRANDED:
            self.settle(step, parcel, "undelivered", "stranded", fate)
        elif fate.code is not Why.CAME_BACK:
            self.settle(step, parcel, "unconfirmed", "unconfirmed", fate)
            step.say(News.DROP_UNCONFIRMED, order=parcel, why=fate)
        elif record.returns + 1 >= _MOST_RETURNS and not recalled:
            self.settle(
                step, parcel, "undelivered", "came_back", Why.CAME_BACK_OFTEN(times=record.returns + 1)
            )
        else:
            returns = record.returns + 1
            self._records[parcel] = step.change(record, state="waiting", reason="came_back", returns=returns)

    def close(self, step: Step, fleet: Fleet, abandoned: bool, replans: bool) -> None:
        """At the day's end, give each order that still waits its reason."""
        grounded = [vehicle.id for vehicle in fleet.values() if vehicle.record.grounded]
        for record in self.waiting:
            if record.reason in BEYOND_ANY_DRONE:
                self.settle(step, record.id, "undelivered", record.reason, record.detail)
            elif abandoned:
                self.settle(step, record.id, "undelivered", "abandoned", Why.ABANDONED())
            elif record.reason == "came_back" and not replans:
                self.settle(step, record.id, "undelivered", "came_back", Why.NOT_REPLANNED())
            else:
                detail = Why.NO_DRONE(drones=grounded) if grounded else record.detail or Why.NO_BATTERY()
                self.settle(step, record.id, "undelivered", "no_drone", detail)
