"""The operator's requests. One that cannot be granted raises InputError and changes nothing."""

from dataclasses import replace
from difflib import get_close_matches

from dronesched_ros.dispatch import events
from dronesched_ros.dispatch.backlog import Backlog
from dronesched_ros.dispatch.day import Day
from dronesched_ros.dispatch.loading import reload_without
from dronesched_ros.dispatch.records import OrderRecord
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.order import Order


def grant(day: Day, backlog: Backlog, request: events.Request) -> None:
    require(not day.record.finished, "the day is over.")
    match request:
        case events.ConfirmLoading(drone, flight):
            _confirm_loading(day, drone, flight)
        case events.AddOrder(order):
            _add(day, order)
        case events.CancelOrder(order):
            _cancel(day, backlog, order)
        case events.Instruct(instruction, drone):
            _instruct(day, instruction, drone)
        case events.Abandon():
            day.change(day.record, abandoned=True)
            _instruct(day, "recall", None)


def _require_drone(day: Day, drone: str) -> None:
    if drone not in day.drones:
        known = get_close_matches(drone, day.drones, n=1) or list(day.drones)[:20]
        raise InputError(f'there is no drone "{drone}". Did you mean {" or ".join(known)}?')


def _confirm_loading(day: Day, drone: str, number: int | None) -> None:
    _require_drone(day, drone)
    flight = day.active.get(drone)
    if flight is None or flight.phase != "loading":
        raise InputError(f"{drone} is not waiting to be loaded.")
    require(number in (None, flight.id), f"{drone} is to be loaded for flight {flight.id}, not {number}.")
    day.change(flight, phase="ready")
    day.say(f"{drone} is loaded for flight {flight.id}. Stand clear.")


def _add(day: Day, order: Order) -> None:
    require(
        day.settings.replan and not day.record.abandoned,
        "this day takes no new orders: nothing is replanned.",
    )
    parcels = replace(day.scenario, orders=(order,)).parcels
    taken = {*day.orders, *(record.order.part_of for record in day.orders.values())}
    require(not taken & {order.id, *parcels}, f'there is an order "{order.id}" already.')
    for parcel in parcels.values():
        day.put(OrderRecord(replace(parcel, split=False)))
    day.plan_is_stale = f"{order.id} was added"


def _cancel(day: Day, backlog: Backlog, order: str) -> None:
    parts = [record for record in day.orders.values() if order in (record.id, record.order.part_of)]
    require(bool(parts), f'there is no order "{order}".')
    names = [record.id for record in parts if record.state in ("waiting", "loaded")]
    require(bool(names), f"{order} is {parts[0].state} already.")
    for flight in day.active.values():
        if not flight.on_the_ground and set(names) & set(flight.stops):
            raise InputError(f"{order} is in the air. Recall {flight.drone}, and cancel it when it is back.")
    for name in names:
        day.settle(name, "undelivered", "cancelled")
        for flight in [
            flight for flight in day.active.values() if name in flight.stops and flight.on_the_ground
        ]:
            day.warn(f"Take {name} off {flight.drone}.")
            reload_without(day, backlog, flight, name)
    day.plan_is_stale = f"{order} was cancelled"


def _instruct(day: Day, instruction: events.Instruction, drone: str | None) -> None:
    resuming = instruction == "resume"
    require(not (resuming and day.record.abandoned), "the day is being abandoned.")
    if drone is not None:
        _require_drone(day, drone)
        taken_over = drone in day.active and day.active[drone].taken_over
        require(
            not taken_over, f"a pilot or a failsafe has {drone}. Switch it to Mission mode to hand it back."
        )
    for name in day.drones if drone is None else [drone]:
        record, flight = day.drones[name], day.active.get(name)
        # Only naming a drone puts it back into service: that says that someone has looked at it.
        if day.change(record, held=not resuming, out="" if resuming and drone else record.out) != record:
            day.plan_is_stale = f"{name} {'may fly again' if resuming else 'is held'}"
        if flight is None or flight.jammed or flight.on_the_ground:
            continue
        holding = flight.holding or (flight.pending is not None and flight.pending.grants == "hold")
        if resuming and not holding:
            day.change(flight, wish="" if flight.wish == "hold" else flight.wish)
        elif not (instruction == "hold" and holding):
            day.change(flight, wish=instruction)
    day.say(f"{instruction.capitalize()}: {drone or 'every drone'}.")
