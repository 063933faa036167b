"""Completion bounds: the least that the rest of a route can cost, by its last stop, spare payload and clock.

The clock follows whichever limits the flight: the time, or the charge used in units of the `empty` table.
"""

from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints
from dronesched_ros.numeric.kernel import halted, kernel, subroutine
from dronesched_ros.planning.core.bounds import least_hazard
from dronesched_ros.planning.core.problem import MARGIN

_TICKS = 64
_MOST_UNITS = 40  # of payload, roughly


class CompletionGrid(NamedTuple):
    """The dynamic program's table. Weights and clocks are rounded down, so that no real route is missed."""

    unit: float  # kg
    units: Ints  # what each order takes: at least one, so that routes cannot circle for ever
    tick: float
    by_charge: bool  # whether the clock shows the charge used, and not the time
    lag: Floats  # the least by which serving each order moves the clock on, besides the leg to it
    window: Ints  # [order, 2]: the first tick at which it can be served, and that after the last
    rest: Floats  # the bound, as [spare units, order, tick]


def new_completion_grid(net: Any, most_stops: int) -> tuple[CompletionGrid, Floats]:
    """An unfilled grid for a `PricingNetwork`, and the least that serving [order, tick] can cost.

    That cost is infinite where the drone could not get home.
    """
    vehicle = net.vehicle
    legs = net.legs
    empty_scale = vehicle["empty_scale"]
    battery = vehicle["usable"] / empty_scale  # in units of the `empty` table
    by_charge = not net.prices.loss and vehicle["max_time"] * _least_ratio(legs.empty, legs.time) >= battery
    clock_legs = legs.empty if by_charge else legs.time
    # For each unit of `clock_legs` that a route flies, it gathers at least this much of each table.
    time_ratio, empty_ratio, per_kg_ratio = (_least_ratio(matrix, clock_legs) for matrix in legs)
    # And a full load moves the clock on by at most this much.
    full_load = vehicle["per_kg_scale"] * vehicle["max_payload"] / empty_scale
    fastest = 1 + full_load / _least_ratio(legs.empty, legs.per_kg) if by_charge else 1.0
    furthest = min(vehicle["max_time"] / time_ratio, battery / empty_ratio, most_stops * clock_legs.max())
    horizon = min(fastest * furthest, battery) if by_charge else furthest
    tick = max(horizon / _TICKS, 1e-9)

    # The least that a route has behind it on serving [order, tick].
    clock = np.arange(_TICKS) * tick
    flown = clock / fastest
    time = np.maximum(flown * time_ratio, legs.time[-1, :-1, None])
    empty = np.maximum(flown * empty_ratio, legs.empty[-1, :-1, None])
    per_kg = np.maximum(flown * per_kg_ratio, legs.per_kg[-1, :-1, None])
    carrying = vehicle["per_kg_scale"] * net.weight[:, None] * per_kg
    energy = np.maximum(by_charge * empty_scale * clock, empty_scale * empty + carrying)
    in_time = time + legs.time[:-1, -1, None] <= vehicle["max_time"]
    in_range = energy + empty_scale * legs.empty[:-1, -1, None] <= vehicle["usable"] + MARGIN / 100
    flyable = in_time & in_range

    lag = by_charge * carrying[:, 0] / empty_scale
    first_tick = np.minimum((clock_legs[-1, :-1] + lag) / tick, _TICKS - 1)
    unit, units, levels = _payload_units(net.weight, vehicle["max_payload"], most_stops)
    grid = CompletionGrid(
        unit=unit,
        units=units,
        tick=tick,
        by_charge=bool(by_charge),
        lag=lag,
        window=np.column_stack([first_tick, flyable.sum(axis=1)]).astype(np.int64),
        rest=np.empty((levels, len(units), _TICKS)),
    )
    restarts = np.array(most_stops if vehicle["per_leg"] else 1, float)
    hazard = least_hazard(time, vehicle["scale"], vehicle["shape"], restarts)
    cost = net.prices.energy * carrying - net.prices.loss * net.stake[:, None] * np.expm1(-hazard)
    return grid, np.where(flyable, cost, np.inf)


def _least_ratio(matrix: Floats, other: Floats) -> float:
    """A positive number such that, on any path, the sum of `matrix` is at least that times the other's."""
    if matrix is other or not other.any():
        return 1.0
    counted = other > 0
    return max(float((matrix[counted] / other[counted]).min()), 1e-15)


def _payload_units(weight: Floats, capacity: float, most_stops: int) -> tuple[float, Ints, int]:
    """The unit that loses least weight in rounding, each order's count of it, and the capacity's."""
    lightest = weight.min() * (1 - 1e-12)
    if capacity / lightest > 2 * _MOST_UNITS:  # parcels so light that only their number counts
        return lightest, np.ones(len(weight), np.int64), most_stops
    sizes = lightest / np.arange(1, max(1, int(_MOST_UNITS * lightest / capacity)) + 1)
    kept = (weight // sizes[:, None]).sum(axis=1) / (capacity // sizes)
    unit = sizes[np.argmax(kept >= kept.max() * (1 - 1e-9))]
    return unit, (weight // unit).astype(np.int64), int(capacity // unit)


@subroutine
def completion_bound(grid: CompletionGrid, order: int, spare: float, time: float, drained: float) -> float:
    """The least reduced cost of getting home from `order` with `spare` kg of payload unused."""
    clock = drained if grid.by_charge else time
    levels, _, ticks = grid.rest.shape
    level = int(min(levels - 1, spare / grid.unit))
    return float(grid.rest[level, order, min(ticks - 1, int(clock / grid.tick))])


@kernel
def fill_completion_bounds(grid: CompletionGrid, net: Any, visit: Floats, onward: Floats, halt: Ints) -> None:
    """Run the dynamic program for the network's duals, from no spare payload upwards.

    `visit` is the least cost of serving [order, tick]; `onward` is scratch of that shape.
    """
    levels, size, ticks = grid.rest.shape
    empty = net.legs.empty
    clock_legs = empty if grid.by_charge else net.legs.time
    price = net.prices.energy * net.vehicle.empty_scale
    for level in range(levels):
        for order in range(size):
            fits = grid.units[order] <= level
            for tick in range(ticks):
                after = grid.rest[level - grid.units[order], order, tick] if fits else np.inf
                onward[order, tick] = visit[order, tick] - net.dual[order] + after
        for order in range(size):
            if halted(halt):
                return
            rest = grid.rest[level, order]
            first = grid.window[order, 0]
            for tick in range(ticks):
                rest[tick] = price * empty[order, size]
            for other in net.successors[order]:
                if other < 0:
                    break
                if grid.units[other] > level:
                    continue
                shift = int((clock_legs[order, other] + grid.lag[other]) / grid.tick)
                cost = price * empty[order, other]
                now = rest[first:]
                later = onward[other, first + shift : grid.window[other, 1]]
                for tick in range(len(later)):
                    now[tick] = min(now[tick], cost + later[tick])
            for tick in range(first):  # rounding may lead here, but no drone arrives so soon
                rest[tick] = rest[first]
