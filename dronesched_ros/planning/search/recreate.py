"""The recreate step: greedy insertion with blinks, which puts each order back where it costs least."""

import math
from typing import Any

import numpy as np

from dronesched_ros.numeric.kernel import subroutine, unsigned
from dronesched_ros.planning.search.state import (
    FlightLimits,
    SearchData,
    SearchState,
    add_hazard,
    below,
    packing_cost,
    refresh,
    reshape,
    save,
)

_BLINK = 0.01  # the chance of overlooking a place, which keeps the repair from repeating itself


@subroutine
def shuffle_pending(data: SearchData, state: SearchState) -> None:
    """Sort by one of: chance, weight, or distance from the depots."""
    rule = below(12)
    for index in range(state.totals.pending):
        order = state.pending[index]
        if rule < 4:
            key = np.random.random()
        elif rule < 9:
            key = data.weight[order] * (1 + 1e-6 * np.random.random()) * (1 if rule == 8 else -1)
        else:
            key = data.round_trip[order] * (1 if rule == 11 else -1)
        while index > 0 and state.keys[index - 1] > key:
            state.keys[index] = state.keys[index - 1]
            state.pending[index] = state.pending[index - 1]
            index -= 1
        state.keys[index] = key
        state.pending[index] = order


@subroutine
def recreate(
    data: SearchData, state: SearchState, limits: FlightLimits, eager: bool, patience: int, ceiling: float
) -> int:
    """Place the pending orders, and return how many found no place; it stops at more than `patience`.

    It also gives up, as if none had, once the plan costs more than `ceiling`.
    An `eager` repair starts a flight wherever that is cheapest, and any other only where it has to.
    """
    totals = state.totals
    missed = 0
    for index in range(totals.pending):
        if totals.cost > ceiling:
            return patience + 1
        order = state.pending[index]
        cost, slot, position = _best_place(data, state, order)
        needed = limits.fewest - totals.flights >= totals.pending - index
        if totals.flights < limits.most and (eager or needed or slot < 0):
            alone, vehicle_class = _best_class(data, state, order, not eager and np.random.random() < 0.5)
            if vehicle_class >= 0 and (needed or alone < cost):
                _start_flight(data, state, order, vehicle_class)
                continue
        if slot >= 0:
            _insert(data, state, order, slot, position)
        else:
            missed += 1
            if missed > patience:
                break
    return missed


@subroutine
def change_class(data: SearchData, state: SearchState, slot: int) -> None:
    """Try a saved flight on a random other vehicle class. Keep that if it is cheaper, or now and then."""
    flight = state.flights[slot]
    other = below(len(data.classes))
    vehicle_class = flight.vehicle_class
    cost = flight.cost
    if flight.length and other != vehicle_class and state.used[other] < data.classes[other].limit:
        reshape(state, slot, flight.length, other)
        if not (refresh(data, state, slot) and (flight.cost < cost or np.random.random() < 0.05)):
            reshape(state, slot, flight.length, vehicle_class)
            refresh(data, state, slot)


@subroutine
def _best_place(data: SearchData, state: SearchState, order: int) -> tuple[float, int, int]:
    """The cheapest insertion into a flight: its cost, slot and position. The slot is −1 if there is none."""
    weight = data.weight[order]
    prices = data.prices
    node = unsigned(order)
    best = np.inf
    best_slot = -1
    best_position = 0
    for slot in range(state.totals.slots):
        if state.room[slot] < weight:
            continue
        flight = state.flights[slot]
        length = flight.length
        if length == state.stops.shape[1]:
            continue
        vehicle = data.classes[unsigned(flight.vehicle_class)]
        loading = packing_cost(data, vehicle, flight.load, weight) if data.packing else 0.0
        # Where the failure clock restarts at each stop, a stop can lower the loss by more than it costs.
        may_gain = prices.loss > 0 and vehicle.per_leg and vehicle.shape > 1
        if loading >= best and not may_gain:
            continue
        empty_in = data.tables_to[vehicle.empty_table, node]
        empty_out = data.tables[vehicle.empty_table, node]
        spare_charge = vehicle.usable - flight.energy
        at = depot = unsigned(vehicle.depot)
        time = per_kg = 0.0
        aboard = flight.load
        riding = flight.stake - flight.loss
        for position in range(length + 1):
            ahead = unsigned(state.stops[slot, position]) if position < length else depot
            leg = state.legs[slot, position]
            drain = vehicle.empty_scale * (empty_in[at] + empty_out[ahead] - leg.empty)
            cost = loading + prices.energy * drain
            if cost < best or may_gain:  # most places fail here, before the load is even counted
                per_kg_in = data.tables_to[vehicle.per_kg_table, node, at]
                per_kg_detour = per_kg_in + data.tables[vehicle.per_kg_table, node, ahead] - leg.per_kg
                # The new parcel rides until it arrives, and those still aboard ride through the detour.
                drain += vehicle.per_kg_scale * (weight * (per_kg + per_kg_in) + aboard * per_kg_detour)
                cost = loading + prices.energy * drain
                time_in = data.tables_to[vehicle.time_table, node, at]
                detour = time_in + data.tables[vehicle.time_table, node, ahead] - leg.time
                if drain <= spare_charge and detour <= vehicle.max_time - flight.duration:
                    if prices.loss:
                        added = _least_loss(vehicle, data.stake[node], time + time_in, riding, detour)
                        if cost + prices.loss * added < best:
                            added = _loss_with(data, state, slot, position, order) - flight.loss
                        cost += prices.loss * added
                    if cost < best and np.random.random() >= _BLINK:
                        best = cost
                        best_slot = slot
                        best_position = position
            if position < length:
                at = ahead
                time += leg.time
                per_kg += leg.per_kg
                aboard -= data.weight[ahead]
                riding -= data.stake[ahead]
    return best, best_slot, best_position


@subroutine
def _least_loss(vehicle: Any, stake: float, arrival: float, riding: float, detour: float) -> float:
    """A bound on the loss that a stop adds, which spares working it out for all but the best places.

    At least `riding` is expected to be delivered after it. It uses 1 − exp(−x) ≥ x / (1 + x).
    """
    if vehicle.shape == 1:
        return float(
            stake * arrival / (vehicle.scale + arrival) + max(0.0, riding) * detour / (vehicle.scale + detour)
        )
    if vehicle.per_leg:  # there a stop may even lower the others' risk
        return -np.inf
    hazard = (arrival / vehicle.scale) ** vehicle.shape
    return float(stake * hazard / (1 + hazard))


@subroutine
def _loss_with(data: SearchData, state: SearchState, slot: int, position: int, order: int) -> float:
    """The flight's expected loss, were `order` inserted at `position`."""
    flight = state.flights[slot]
    vehicle = data.classes[flight.vehicle_class]
    at = unsigned(vehicle.depot)
    time = 0.0
    hazard = 0.0
    loss = 0.0
    for index in range(flight.length + 1):
        stop = unsigned(
            order if index == position else state.stops[slot, unsigned(index - (index > position))]
        )
        leg = data.tables[vehicle.time_table, at, stop]
        at = stop
        time += leg
        hazard = add_hazard(vehicle, hazard, leg, time)
        loss -= data.stake[stop] * math.expm1(-hazard)
    return loss


@subroutine
def _best_class(data: SearchData, state: SearchState, order: int, at_random: bool) -> tuple[float, int]:
    """The cost and vehicle class of a flight for one order. A dearer drone may have more room for others."""
    node = unsigned(order)
    weight = data.weight[node]
    best_rank = np.inf
    best_cost = np.inf
    best = -1
    for index in range(len(data.classes)):
        vehicle = data.classes[index]
        if state.used[index] >= vehicle.limit or weight > vehicle.max_payload:
            continue
        depot = unsigned(vehicle.depot)
        out = data.tables_to[vehicle.time_table, node, depot]
        duration = out + data.tables[vehicle.time_table, node, depot]
        empty = (
            data.tables_to[vehicle.empty_table, node, depot] + data.tables[vehicle.empty_table, node, depot]
        )
        per_kg = data.tables_to[vehicle.per_kg_table, node, depot]
        energy = vehicle.empty_scale * empty + vehicle.per_kg_scale * weight * per_kg
        if duration <= vehicle.max_time and energy <= vehicle.usable:
            cost = data.prices.energy * energy + packing_cost(data, vehicle, 0.0, weight)
            if data.prices.loss:
                hazard = add_hazard(vehicle, 0.0, out, out)
                cost -= data.prices.loss * data.stake[order] * math.expm1(-hazard)
            rank = np.random.random() if at_random else cost
            if rank < best_rank:
                best_rank = rank
                best_cost = cost
                best = index
    return best_cost, best


@subroutine
def _start_flight(data: SearchData, state: SearchState, order: int, vehicle_class: int) -> None:
    """Put a flight for this order alone in the first free slot."""
    slot = 0
    while state.room[slot] >= 0 or state.flights[slot].length:
        slot += 1
    save(state, slot)
    state.stops[slot, 0] = order
    reshape(state, slot, 1, vehicle_class)
    refresh(data, state, slot)


@subroutine
def _insert(data: SearchData, state: SearchState, order: int, slot: int, position: int) -> None:
    save(state, slot)
    flight = state.flights[slot]
    for index in range(flight.length, position, -1):
        state.stops[slot, index] = state.stops[slot, index - 1]
    state.stops[slot, position] = order
    flight.length += 1
    refresh(data, state, slot)
