"""A lower bound on what the rest of a route can cost, by its last stop, spare payload and time."""

from typing import Any, NamedTuple

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints
from dronesched_ros.numeric.kernel import halted, kernel, subroutine


class Grid(NamedTuple):
    """Weights and times are rounded down on it, so that no real route is missed."""

    unit: float  # kg
    units: Ints  # what each order takes: at least one, so that routes cannot circle for ever
    tick: float  # s
    by_charge: bool  # whether the clock shows the charge used, as seconds of empty flight, and not the time
    lag: Floats  # the least by which serving each order moves the clock on, besides the leg to it
    window: Ints  # [order, 2]: the first tick at which it can be served, and that after the last
    rest: Floats  # the bound, as [spare units, order, tick]


def new_grid(
    weight: Floats, capacity: float, most_stops: int, horizon: float, ticks: int, lag: Floats
) -> Grid:
    """The grid of at most about 40 units that loses least weight in rounding."""
    lightest = weight.min() * (1 - 1e-12)
    if capacity / lightest > 80:  # parcels so light that only their number counts
        unit, units, levels = lightest, np.ones(len(weight), np.int64), most_stops
    else:
        sizes = lightest / np.arange(1, max(1, int(40 * lightest / capacity)) + 1)
        kept = (weight // sizes[:, None]).sum(axis=1) / (capacity // sizes)
        unit = sizes[np.argmax(kept >= kept.max() * (1 - 1e-9))]
        units, levels = (weight // unit).astype(np.int64), int(capacity // unit)
    window = np.zeros((len(weight), 2), np.int64)
    return Grid(
        unit,
        units,
        max(horizon / ticks, 1e-9),
        bool(lag.any()),
        lag,
        window,
        np.empty((levels, len(weight), ticks)),
    )


@subroutine
def least_rest(grid: Grid, order: int, spare: float, time: float, drained: float) -> float:
    clock = drained if grid.by_charge else time
    levels, _, ticks = grid.rest.shape
    level = int(min(levels - 1, spare / grid.unit))
    return float(grid.rest[level, order, min(ticks - 1, int(clock / grid.tick))])


@kernel
def fill_grid(grid: Grid, net: Any, visit: Floats, onward: Floats, halt: Ints) -> None:
    """`visit` is the least cost of serving [order, tick]; `onward` is scratch of that shape."""
    levels, size, ticks = grid.rest.shape
    per_second = net.prices.energy * net.launch.base
    for level in range(levels):
        for order in range(size):
            fits = grid.units[order] <= level
            for tick in range(ticks):
                after = grid.rest[level - grid.units[order], order, tick] if fits else np.inf
                onward[order, tick] = visit[order, tick] - net.prize[order] + after
        for order in range(size):
            if halted(halt):
                return
            rest, first = grid.rest[level, order], grid.window[order, 0]
            for tick in range(ticks):
                rest[tick] = per_second * net.times[order, size]
            for other in net.successors[order]:
                if other < 0:
                    break
                if grid.units[other] > level:
                    continue
                leg = net.times[order, other]
                shift, cost = int((leg + grid.lag[other]) / grid.tick), per_second * leg
                now, later = rest[first:], onward[other, first + shift : grid.window[other, 1]]
                for tick in range(len(later)):
                    now[tick] = min(now[tick], cost + later[tick])
            for tick in range(first):  # rounding may lead here, but no drone arrives so soon
                rest[tick] = rest[first]
