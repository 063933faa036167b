"""A plan under repair, held so that trying a stop in a route takes constant time."""

import math
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import subroutine, unsigned
from dronesched_ros.planning.core.goal import CostWeights

ABSENT = -1

LEG = np.dtype([("time", np.float64), ("empty", np.float64), ("per_kg", np.float64)])
FLIGHT = np.dtype(
    [
        ("length", np.int64),  # 0: the slot is free
        ("vehicle_class", np.int64),
        ("load", np.float64),
        ("stake", np.float64),  # only when loss has a price
        ("duration", np.float64),
        ("energy", np.float64),
        ("loss", np.float64),
        ("cost", np.float64),
        ("saved", np.bool_),  # whether this step has kept a copy to go back to
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("flights", np.int64),
        ("slots", np.int64),  # no flight is in a slot beyond these
        ("absent", np.int64),
        ("pending", np.int64),
        ("saved", np.int64),
        ("cost", np.float64),
        ("best_cost", np.float64),
        ("best_shortfall", np.int64),
        ("best_flights", np.int64),  # when packing; else 0
    ],
    align=True,
)


class SearchData(NamedTuple):
    """The problem and the search's parameters, which no step changes."""

    tables: Floats  # [table, origin, destination]
    tables_to: Floats  # [table, destination, origin], to read a column as a row
    neighbours: Ints  # nearest first
    weight: Floats
    stake: Floats
    round_trip: Floats
    classes: Records
    prices: CostWeights
    packing: float  # the price of a full flight; see `packing_cost`
    removed: float  # orders that a step takes out, on average


class FlightLimits(NamedTuple):
    """The goal's limits on flights and on orders left out, in a form that kernels take."""

    fewest: int
    most: int
    unserved: int
    seeking: bool  # for a plan without shortfall, whatever it costs


class Snapshot(NamedTuple):
    """A copy of some flights, a row each, to undo a step or to keep the best plan."""

    stops: Ints
    length: Ints
    vehicle_class: Ints


class SearchState(NamedTuple):
    """The current plan. Each flight has a slot: its row in the first four arrays."""

    stops: Ints  # [slot, position]
    legs: Records  # [slot, position]: the leg into that stop, or home
    flights: Records
    room: Floats  # spare payload of each slot, side by side to be scanned; −1 if free
    slot_of: Ints  # each order's, or ABSENT
    used: Ints  # flights of each vehicle class
    absent: Ints  # the orders that are left out
    absences: Ints  # for how many steps each order has been
    pending: Ints  # the orders that this step must place
    keys: Floats  # to sort them by
    saved: Ints  # the slots that this step has changed
    before: Snapshot  # what was in them, by place in `saved`
    best: Snapshot
    totals: Any


@subroutine
def add_hazard(vehicle: Any, hazard: float, leg: float, time: float) -> float:
    """The hazard on landing at `time`, from that before the leg."""
    exposure = (leg if vehicle.per_leg else time) / vehicle.scale
    gathered = exposure if vehicle.shape == 1 else exposure**vehicle.shape
    return float(hazard + gathered if vehicle.per_leg else gathered)


@subroutine
def packing_cost(data: SearchData, vehicle: Any, load: float, weight: float) -> float:
    """What adding to a load costs: the less the fuller the flight, so that light flights empty."""
    added = weight / vehicle.max_payload
    return float(data.packing * added * (2 - 2 * load / vehicle.max_payload - added))


@subroutine
def _read_leg(tables: Floats, vehicle: Any, origin: int, destination: int, leg: Any) -> None:
    """Copy a leg's entries from the vehicle's three tables."""
    leg.time = tables[vehicle.time_table, origin, destination]
    leg.empty = tables[vehicle.empty_table, origin, destination]
    leg.per_kg = tables[vehicle.per_kg_table, origin, destination]


@subroutine
def refresh(data: SearchData, state: SearchState, slot: int) -> bool:
    """Work out a slot's figures from its stops. Returns whether it can be flown."""
    row = unsigned(slot)
    flight = state.flights[row]
    vehicle = data.classes[unsigned(flight.vehicle_class)]
    time = empty = per_kg = load = carried = stake = loss = hazard = 0.0
    at = depot = unsigned(vehicle.depot)
    for position in range(flight.length):
        order = unsigned(state.stops[row, position])
        leg = state.legs[row, position]
        _read_leg(data.tables, vehicle, at, order, leg)
        at = order
        time += leg.time
        empty += leg.empty
        per_kg += leg.per_kg
        load += data.weight[order]
        carried += data.weight[order] * per_kg
        state.slot_of[order] = slot
        if data.prices.loss:
            hazard = add_hazard(vehicle, hazard, leg.time, time)
            stake += data.stake[order]
            loss -= data.stake[order] * math.expm1(-hazard)
    if flight.length:
        home = state.legs[row, unsigned(flight.length)]
        _read_leg(data.tables, vehicle, at, depot, home)
        time += home.time
        empty += home.empty
    flight.load = load
    flight.stake = stake
    flight.duration = time
    flight.loss = loss
    flight.energy = vehicle.empty_scale * empty + vehicle.per_kg_scale * carried
    cost = data.prices.energy * flight.energy + data.prices.loss * loss
    if flight.length:
        cost += packing_cost(data, vehicle, 0.0, load)
    state.totals.cost += cost - flight.cost
    flight.cost = cost
    state.room[row] = vehicle.max_payload - load if flight.length else -1.0
    return bool(load <= vehicle.max_payload and time <= vehicle.max_time and flight.energy <= vehicle.usable)


@subroutine
def reshape(state: SearchState, slot: int, length: int, vehicle_class: int) -> None:
    """Set a slot's length and vehicle class, keeping the counts of flights right."""
    flight = state.flights[slot]
    was = int(flight.length > 0)
    now = int(length > 0)
    state.used[flight.vehicle_class] -= was
    state.used[vehicle_class] += now
    state.totals.flights += now - was
    state.totals.slots = max(state.totals.slots, (slot + 1) * now)
    flight.length = length
    flight.vehicle_class = vehicle_class


@subroutine
def copy_out(state: SearchState, slot: int, copy: Snapshot, row: int) -> None:
    """Copy a slot's flight into a row of a snapshot."""
    flight = state.flights[slot]
    copy.length[row] = flight.length
    copy.vehicle_class[row] = flight.vehicle_class
    for position in range(flight.length):
        copy.stops[row, position] = state.stops[slot, position]


@subroutine
def copy_in(data: SearchData, state: SearchState, slot: int, copy: Snapshot, row: int) -> None:
    """Restore a slot from a row of a snapshot."""
    for position in range(copy.length[row]):
        state.stops[slot, position] = copy.stops[row, position]
    reshape(state, slot, copy.length[row], copy.vehicle_class[row])
    refresh(data, state, slot)


@subroutine
def save(state: SearchState, slot: int) -> None:
    """Keep a slot's flight so that the step can be undone. Call it before changing the slot."""
    if not state.flights[slot].saved:
        state.flights[slot].saved = True
        state.saved[state.totals.saved] = slot
        copy_out(state, slot, state.before, state.totals.saved)
        state.totals.saved += 1


@subroutine
def below(count: int) -> int:
    """A random whole number from 0 to `count` − 1."""
    return int(np.random.random() * count)
