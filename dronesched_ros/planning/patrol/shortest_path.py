"""The cheapest stations, exactly. A stretch depends only on the two stations at its ends."""

import math
from collections.abc import Sequence

import numpy as np

from dronesched_ros.flight.patrol.beat import SLACK, Timing
from dronesched_ros.model.patrol.scenario import Patrol, Side, Site
from dronesched_ros.numeric.arrays import Flags, Floats

_SAME_COST = 1e-9


class TurnLimits:
    """How far each site's drones may turn, on the line's clock. Any nearer turn works too."""

    def __init__(self, patrol: Patrol, timing: Timing, sites: Sequence[Site]) -> None:
        self.sites = sites
        self.total = timing.total
        self.clock: Floats = timing.clock([site.at for site in sites])
        self.right = _furthest_turn(patrol, timing, self.clock, "right")
        self.left = -_furthest_turn(patrol, timing, -self.clock, "left")
        self.may_be_first = self.left <= 0
        self.may_be_last = self.right >= timing.total

    def next_after(self, index: int) -> tuple[slice, Flags]:
        """The sites that are near enough to follow one, and which of those reach back far enough."""
        here = self.clock[index]
        window = slice(index + 1, int(self.clock.searchsorted(2 * self.right[index] - here, side="right")))
        return window, 2 * self.left[window] - self.clock[window] <= here


def cheapest_stations(patrol: Patrol) -> tuple[Site, ...] | None:
    """The sites to open, in order along the line; None if no choice meets the limits."""
    reach = TurnLimits(patrol, Timing(patrol), patrol.sites)
    return cheapest_chain(reach, reach.may_be_first, reach.may_be_last)


def cheapest_chain(reach: TurnLimits, first: Flags, last: Flags) -> tuple[Site, ...] | None:
    """The shortest path from a site in `first` to one in `last`.

    Of chains that cost the same, it takes the one with the most even beats: the least sum of their squares.
    """
    clock = reach.clock
    prices = np.array([site.cost for site in reach.sites])
    tie = _SAME_COST * (prices.max() or 1.0)
    cost = np.where(first, prices, math.inf)
    squares = clock**2
    previous = np.full(len(clock), -1)
    for index in range(len(clock) - 1):
        if cost[index] == math.inf:
            continue
        window, allowed = reach.next_after(index)
        new_cost = cost[index] + prices[window]
        new_squares = squares[index] + (clock[window] - clock[index]) ** 2 / 2
        saving = cost[window] - new_cost
        better = allowed & ((saving > tie) | ((saving >= -tie) & (new_squares < squares[window])))
        np.copyto(cost[window], new_cost, where=better)
        np.copyto(squares[window], new_squares, where=better)
        np.copyto(previous[window], index, where=better)
    cost[~last] = math.inf
    if cost.min() == math.inf:
        return None
    index = int(np.where(cost <= cost.min() + tie, squares + (reach.total - clock) ** 2, math.inf).argmin())
    chain = []
    while index >= 0:
        chain.append(reach.sites[index])
        index = int(previous[index])
    return tuple(reversed(chain))


def _furthest_turn(patrol: Patrol, timing: Timing, stations: Floats, side: Side) -> Floats:
    """`Beat.gap` solved for the turn. For the left side the clock is mirrored, so that both fly upwards."""
    sign = 1.0 if side == "right" else -1.0
    furthest = stations + (timing.longest_trip(side) + SLACK) / 2 - timing.lag
    for limit in patrol.limits:
        near, far = np.sort(sign * timing.clock((limit.start, limit.end)))
        one_way = limit.revisit / 2 - timing.lag + SLACK
        from_home = stations + one_way - timing.stop(side) / 2
        bound = np.minimum(
            np.maximum(near, stations) + one_way, np.where(from_home < far, from_home, math.inf)
        )
        bound = np.maximum(bound, near - 2 * SLACK)  # a beat that stops short of a limit is free of it
        furthest = np.minimum(furthest, np.where(far >= stations - SLACK, bound, math.inf))
    return np.maximum(furthest, stations)  # a station at the line's end needs no drone on that side
