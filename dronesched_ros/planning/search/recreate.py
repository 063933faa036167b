"""Putting orders back, each where it costs least."""

import math
from typing import Any

import numpy as np

from dronesched_ros.numeric.kernel import subroutine
from dronesched_ros.planning.search.state import (
    Rules,
    Setting,
    State,
    add_hazard,
    below,
    packing_cost,
    refresh,
    reshape,
    save,
)

_BLINK = 0.01  # the chance of overlooking a place, which keeps the repair from repeating itself


@subroutine
def shuffle_pending(setting: Setting, state: State) -> None:
    """Sort by one of: chance, weight, or distance from the depots."""
    rule = below(12)
    for index in range(state.tally.pending):
        order = state.pending[index]
        if rule < 4:
            key = np.random.random()
        elif rule < 9:
            key = setting.weight[order] * (1 + 1e-6 * np.random.random()) * (1 if rule == 8 else -1)
        else:
            key = setting.remoteness[order] * (1 if rule == 11 else -1)
        while index > 0 and state.keys[index - 1] > key:
            state.keys[index], state.pending[index] = state.keys[index - 1], state.pending[index - 1]
            index -= 1
        state.keys[index], state.pending[index] = key, order


@subroutine
def recreate(setting: Setting, state: State, rules: Rules, eager: bool, patience: int, ceiling: float) -> int:
    """Place the pending orders, and return how many found no place; it stops at more than `patience`.

    It also gives up, as if none had, once the plan costs more than `ceiling`.
    An `eager` repair starts a flight wherever that is cheapest, and any other only where it has to.
    """
    tally, missed = state.tally, 0
    for index in range(tally.pending):
        if tally.cost > ceiling:
            return patience + 1
        order = state.pending[index]
        cost, slot, position = _best_place(setting, state, order)
        needed = rules.fewest - tally.flights >= tally.pending - index
        if tally.flights < rules.most and (eager or needed or slot < 0):
            alone, launch = _best_launch(setting, state, order, not eager and np.random.random() < 0.5)
            if launch >= 0 and (needed or alone < cost):
                _start_flight(setting, state, order, launch)
                continue
        if slot >= 0:
            _insert(setting, state, order, slot, position)
        else:
            missed += 1
            if missed > patience:
                break
    return missed


@subroutine
def relaunch(setting: Setting, state: State, slot: int) -> None:
    """Give a saved flight to a random other launch, if that flies it for less or, now and then, at all."""
    flight, other = state.flights[slot], below(len(setting.launches))
    launch, cost = flight.launch, flight.cost
    if flight.length and other != launch and state.used[other] < setting.launches[other].limit:
        reshape(state, slot, flight.length, other)
        if not (refresh(setting, state, slot) and (flight.cost < cost or np.random.random() < 0.05)):
            reshape(state, slot, flight.length, launch)
            refresh(setting, state, slot)


@subroutine
def _best_place(setting: Setting, state: State, order: int) -> tuple[float, int, int]:
    weight, prices = setting.weight[order], setting.prices
    best, best_slot, best_position = np.inf, -1, 0
    for slot in range(state.tally.slots):
        if state.room[slot] < weight:
            continue
        flight = state.flights[slot]
        if flight.length == state.stops.shape[1]:
            continue
        launch = setting.launches[flight.launch]
        loading = packing_cost(setting, launch, flight.load, weight) if setting.packing else 0.0
        if loading >= best:
            continue
        inward, onward = setting.times_to[launch.timing, order], setting.times[launch.timing, order]
        spare_time, spare_charge = launch.max_time - flight.duration, launch.usable - flight.energy
        at, time, aboard, riding = launch.depot, 0.0, flight.load, flight.stake - flight.loss
        for position in range(flight.length + 1):
            ahead = state.stops[slot, position] if position < flight.length else launch.depot
            leg = state.legs[slot, position]
            detour = inward[at] + onward[ahead] - leg
            # The new parcel rides until it arrives, and those still aboard ride through the detour.
            drain = launch.base * detour + launch.per_payload * (
                weight * (time + inward[at]) + aboard * detour
            )
            cost = loading + prices.energy * drain
            if cost < best and drain <= spare_charge and detour <= spare_time:
                if prices.loss:
                    added = _least_loss(launch, setting.stake[order], time + inward[at], riding, detour)
                    if cost + prices.loss * added < best:
                        added = _loss_with(setting, state, slot, position, order) - flight.loss
                    cost += prices.loss * added
                if cost < best and np.random.random() >= _BLINK:
                    best, best_slot, best_position = cost, slot, position
            if position < flight.length:
                at, time, aboard = ahead, time + leg, aboard - setting.weight[ahead]
                riding -= setting.stake[ahead]
    return best, best_slot, best_position


@subroutine
def _least_loss(launch: Any, stake: float, arrival: float, riding: float, detour: float) -> float:
    """A bound on the loss that a stop adds, which spares working it out for all but the best places.

    At least `riding` is expected to be delivered after it. It uses 1 − exp(−x) ≥ x / (1 + x).
    """
    if launch.shape == 1:
        return float(
            stake * arrival / (launch.scale + arrival) + max(0.0, riding) * detour / (launch.scale + detour)
        )
    if launch.per_leg:  # there a stop may even lower the others' risk
        return -np.inf
    hazard = (arrival / launch.scale) ** launch.shape
    return float(stake * hazard / (1 + hazard))


@subroutine
def _loss_with(setting: Setting, state: State, slot: int, position: int, order: int) -> float:
    flight = state.flights[slot]
    launch = setting.launches[flight.launch]
    at, time, hazard, loss = launch.depot, 0.0, 0.0, 0.0
    for index in range(flight.length + 1):
        stop = order if index == position else state.stops[slot, index - (index > position)]
        leg = setting.times[launch.timing, at, stop]
        at, time = stop, time + leg
        hazard = add_hazard(launch, hazard, leg, time)
        loss -= setting.stake[stop] * math.expm1(-hazard)
    return loss


@subroutine
def _best_launch(setting: Setting, state: State, order: int, at_random: bool) -> tuple[float, int]:
    """The cost and launch of a flight for one order. A dearer drone may have more room for others."""
    best_rank, best_cost, best = np.inf, np.inf, -1
    for index in range(len(setting.launches)):
        launch, weight = setting.launches[index], setting.weight[order]
        if state.used[index] >= launch.limit or weight > launch.max_payload:
            continue
        out = setting.times_to[launch.timing, order, launch.depot]
        duration = out + setting.times[launch.timing, order, launch.depot]
        energy = launch.base * duration + launch.per_payload * weight * out
        if duration <= launch.max_time and energy <= launch.usable:
            cost = setting.prices.energy * energy + packing_cost(setting, launch, 0.0, weight)
            if setting.prices.loss:
                hazard = add_hazard(launch, 0.0, out, out)
                cost -= setting.prices.loss * setting.stake[order] * math.expm1(-hazard)
            rank = np.random.random() if at_random else cost
            if rank < best_rank:
                best_rank, best_cost, best = rank, cost, index
    return best_cost, best


@subroutine
def _start_flight(setting: Setting, state: State, order: int, launch: int) -> None:
    slot = 0
    while state.room[slot] >= 0 or state.flights[slot].length:
        slot += 1
    save(state, slot)
    state.stops[slot, 0] = order
    reshape(state, slot, 1, launch)
    refresh(setting, state, slot)


@subroutine
def _insert(setting: Setting, state: State, order: int, slot: int, position: int) -> None:
    save(state, slot)
    flight = state.flights[slot]
    for index in range(flight.length, position, -1):
        state.stops[slot, index] = state.stops[slot, index - 1]
    state.stops[slot, position] = order
    flight.length += 1
    refresh(setting, state, slot)
