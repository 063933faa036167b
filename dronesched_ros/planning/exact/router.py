"""Pricing and listing the routes of one launch."""

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.planning.core.bounds import least_hazard
from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.core.problem import MARGIN, Problem, pair_flyable
from dronesched_ros.planning.core.routes import END, Routes
from dronesched_ros.planning.exact.completion import Grid, fill_grid, new_grid
from dronesched_ros.planning.exact.listing import Ledger, list_labels
from dronesched_ros.planning.exact.master import Duals
from dronesched_ros.planning.exact.network import LABEL, Network, trace
from dronesched_ros.planning.exact.partition import fingerprints
from dronesched_ros.planning.exact.pricing import NEGATIVE, Fronts, new_memory, price

_REMEMBERED = 16
_TICKS = 64


class Router:
    def __init__(self, problem: Problem, index: int, prices: Prices) -> None:
        self._index, self._most_stops = index, problem.most_stops
        self._orders = orders = np.flatnonzero(problem.reach[index])
        launch, weight, stake = problem.launches[index], problem.weight[orders], problem.stake[orders]
        times = problem.times_for(index, orders)
        successors = _successors(launch, times, weight)
        self._net = Network(launch, prices, times, successors, weight, stake, np.zeros(len(times)))
        self._memory = new_memory(times, _REMEMBERED)
        self._grid, self._visit = _completion(self._net, self._most_stops)

    def cheapest(self, duals: Duals, width: int, labels: Records, halt: Ints) -> tuple[Routes, float]:
        """Routes of negative reduced cost, and a bound on that of every route."""
        if not self._aim(duals, halt):
            return Routes.of(), -np.inf
        size = len(self._orders)
        costs, ends = np.full(size, NEGATIVE), np.zeros(size, np.int64)
        fronts = Fronts(np.empty((size, width), LABEL), np.zeros(size, np.int64), costs, ends)
        cut_off = price(self._net, self._grid, self._memory, labels, fronts, halt)
        return self._routes(labels, ends[ends > 0], 2 * self._most_stops), min(cut_off, costs.min())

    def within(self, duals: Duals, gap: float, labels: Records, halt: Ints) -> Routes | None:
        """The routes with a reduced cost up to `gap`; None if there is no room or time for them all."""
        if not self._aim(duals, halt):
            return None
        size = len(self._orders)
        buckets = np.zeros(len(labels) + 1, np.int64)
        ledger = Ledger(fingerprints(size), buckets, np.full(size, -1), np.zeros(len(labels), np.bool_))
        if not list_labels(self._net, self._grid, gap, labels, ledger, halt):
            return None
        return self._routes(labels, np.flatnonzero(ledger.wanted), self._most_stops)

    def _aim(self, duals: Duals, halt: Ints) -> bool:
        self._net.prize[:-1], self._net.prize[-1] = duals.orders[self._orders], duals.launches[self._index]
        fill_grid(self._grid, self._net, self._visit, np.empty_like(self._visit), halt)
        return not halt[0]

    def _routes(self, labels: Records, ends: Ints, width: int) -> Routes:
        stops = np.full((len(ends), width), END, np.int64)
        trace(labels, ends, stops)
        routes = Routes(stops, np.full(len(ends), self._index))
        return routes[stops[:, 0] != END].renumbered(self._orders)


def _completion(net: Network, most_stops: int) -> tuple[Grid, Floats]:
    """A grid, and the least that serving [order, tick] can cost: infinite if the drone could not get home."""
    launch, prices, times, _, weight, stake, _ = net
    out, home, base = times[-1, :-1, None], times[:-1, -1, None], launch["base"]
    burden = launch["per_payload"] * weight[:, None]
    # The grid has one clock, which had better follow whatever limits the flight.
    by_charge = not prices.loss and launch["max_time"] * base >= launch["usable"]
    fastest = 1 + by_charge * launch["per_payload"] * launch["max_payload"] / base  # of clock over time
    horizon = min(launch["usable"] / base, fastest * min(launch["max_time"], most_stops * times.max()))
    lag = by_charge * burden * out / base
    grid = new_grid(weight, launch["max_payload"], most_stops, horizon, _TICKS, lag[:, 0].copy())

    clock = np.arange(_TICKS) * grid.tick
    time = np.maximum(clock / fastest, out)
    energy = np.maximum(base * clock, (base + burden) * time) + base * home
    flyable = (time + home <= launch["max_time"]) & (energy <= launch["usable"] + MARGIN / 100)
    grid.window[:, 0] = np.minimum((out + lag)[:, 0] / grid.tick, _TICKS - 1)
    grid.window[:, 1] = flyable.sum(axis=1)
    legs = np.array(most_stops if launch["per_leg"] else 1, float)
    hazard = least_hazard(time, launch["scale"], launch["shape"], legs)
    cost = prices.energy * burden * time - prices.loss * stake[:, None] * np.expm1(-hazard)
    return grid, np.where(flyable, cost, np.inf)


def _successors(launch: Records, times: Floats, weight: Floats) -> Ints:
    lifted, in_range = pair_flyable(launch, times, weight)
    allowed = np.vstack([lifted & in_range & ~np.eye(len(weight), dtype=bool), np.ones(len(weight), bool)])
    nearest = np.argsort(np.where(allowed, times[:, :-1], np.inf), axis=1, kind="stable")
    return np.where(np.take_along_axis(allowed, nearest, axis=1), nearest, END)
