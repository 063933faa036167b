"""A plan under repair, held so that trying a stop in a route takes constant time."""

import math
from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.numeric.kernel import subroutine
from dronesched_ros.planning.core.goal import Prices

ABSENT = -1

FLIGHT = np.dtype(
    [
        ("length", np.int64),  # 0: the slot is free
        ("launch", np.int64),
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
TALLY = np.dtype(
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


class Setting(NamedTuple):
    """What does not change."""

    times: Floats  # [timing, origin, destination]
    times_to: Floats  # [timing, destination, origin], to read a column as a row
    neighbours: Ints  # nearest first
    weight: Floats
    stake: Floats
    remoteness: Floats
    launches: Records
    prices: Prices
    packing: float  # the price of a full flight; see `packing_cost`
    removed: float  # orders that a step takes out, on average


class Rules(NamedTuple):
    fewest: int
    most: int
    unserved: int
    seeking: bool  # for a plan without shortfall, whatever it costs


class Copy(NamedTuple):
    stops: Ints
    length: Ints
    launch: Ints


class State(NamedTuple):
    stops: Ints  # [slot, position]
    legs: Floats  # [slot, position]: the time of the leg into that stop, or home
    flights: Records
    room: Floats  # spare payload of each slot, side by side to be scanned; −1 if free
    slot_of: Ints  # each order's, or ABSENT
    used: Ints  # flights of each launch
    absent: Ints  # the orders that are left out
    absences: Ints  # for how many steps each order has been
    pending: Ints  # the orders that this step must place
    keys: Floats  # to sort them by
    saved: Ints  # the slots that this step has changed
    before: Copy  # what was in them, by place in `saved`
    best: Copy
    tally: Any


@subroutine
def add_hazard(launch: Any, hazard: float, leg: float, time: float) -> float:
    """The hazard on landing at `time`, from that before the leg."""
    exposure = (leg if launch.per_leg else time) / launch.scale
    gathered = exposure if launch.shape == 1 else exposure**launch.shape
    return float(hazard + gathered if launch.per_leg else gathered)


@subroutine
def packing_cost(setting: Setting, launch: Any, load: float, weight: float) -> float:
    """What adding to a load costs: the less the fuller the flight, so that light flights drain away."""
    added = weight / launch.max_payload
    return float(setting.packing * added * (2 - 2 * load / launch.max_payload - added))


@subroutine
def refresh(setting: Setting, state: State, slot: int) -> bool:
    """Work out a slot's figures from its stops. Returns whether it can be flown."""
    flight = state.flights[slot]
    launch = setting.launches[flight.launch]
    time = load = carried = stake = loss = hazard = 0.0
    at = launch.depot
    for position in range(flight.length):
        order = state.stops[slot, position]
        leg = state.legs[slot, position] = setting.times[launch.timing, at, order]
        time, load, at = time + leg, load + setting.weight[order], order
        carried += setting.weight[order] * time
        state.slot_of[order] = slot
        if setting.prices.loss:
            hazard = add_hazard(launch, hazard, leg, time)
            stake += setting.stake[order]
            loss -= setting.stake[order] * math.expm1(-hazard)
    home = setting.times[launch.timing, at, launch.depot] if flight.length else 0.0
    state.legs[slot, flight.length] = home
    flight.load, flight.stake, flight.duration, flight.loss = load, stake, time + home, loss
    flight.energy = launch.base * flight.duration + launch.per_payload * carried
    cost = setting.prices.energy * flight.energy + setting.prices.loss * loss
    if flight.length:
        cost += packing_cost(setting, launch, 0.0, load)
    state.tally.cost += cost - flight.cost
    flight.cost = cost
    state.room[slot] = launch.max_payload - load if flight.length else -1.0
    return bool(
        load <= launch.max_payload and flight.duration <= launch.max_time and flight.energy <= launch.usable
    )


@subroutine
def reshape(state: State, slot: int, length: int, launch: int) -> None:
    """Set a slot's length and launch, keeping the counts of flights right."""
    flight = state.flights[slot]
    was, now = int(flight.length > 0), int(length > 0)
    state.used[flight.launch] -= was
    state.used[launch] += now
    state.tally.flights += now - was
    state.tally.slots = max(state.tally.slots, (slot + 1) * now)
    flight.length, flight.launch = length, launch


@subroutine
def copy_out(state: State, slot: int, copy: Copy, row: int) -> None:
    flight = state.flights[slot]
    copy.length[row], copy.launch[row] = flight.length, flight.launch
    for position in range(flight.length):
        copy.stops[row, position] = state.stops[slot, position]


@subroutine
def copy_in(setting: Setting, state: State, slot: int, copy: Copy, row: int) -> None:
    for position in range(copy.length[row]):
        state.stops[slot, position] = copy.stops[row, position]
    reshape(state, slot, copy.length[row], copy.launch[row])
    refresh(setting, state, slot)


@subroutine
def save(state: State, slot: int) -> None:
    """Call before changing a slot."""
    if not state.flights[slot].saved:
        state.flights[slot].saved = True
        state.saved[state.tally.saved] = slot
        copy_out(state, slot, state.before, state.tally.saved)
        state.tally.saved += 1


@subroutine
def below(count: int) -> int:
    """A random whole number from 0 to `count` − 1."""
    return int(np.random.random() * count)
