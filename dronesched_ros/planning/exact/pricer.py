"""Pricing and listing the routes of one vehicle class."""

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints, Records
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.problem import Legs, Problem, pair_flyable
from dronesched_ros.planning.core.routes import END, Routes
from dronesched_ros.planning.exact.completion import (
    fill_completion_bounds,
    new_completion_grid,
)
from dronesched_ros.planning.exact.enumeration import LabelTable, enumerate_labels
from dronesched_ros.planning.exact.labels import LABEL, PricingNetwork, trace
from dronesched_ros.planning.exact.master import Duals
from dronesched_ros.planning.exact.partition import fingerprints
from dronesched_ros.planning.exact.pricing import NEGATIVE, Fronts, new_ng_sets, price

_NG_SIZE = 16


class Pricer:
    """Solves the pricing subproblem of one vehicle class: shortest paths with resource constraints."""

    def __init__(self, problem: Problem, vehicle_class: int, prices: CostWeights) -> None:
        self._index = vehicle_class
        self._most_stops = problem.most_stops
        self._orders = np.flatnonzero(problem.reach[vehicle_class])
        vehicle = problem.classes[vehicle_class]
        weight = problem.weight[self._orders]
        legs = problem.matrices(vehicle_class, self._orders)
        self._net = PricingNetwork(
            vehicle=vehicle,
            prices=prices,
            legs=legs,
            successors=_successors(vehicle, legs, weight),
            weight=weight,
            stake=problem.stake[self._orders],
            dual=np.zeros(len(weight) + 1),
        )
        self._memory = new_ng_sets(legs.time, _NG_SIZE)
        self._grid, self._visit = new_completion_grid(self._net, self._most_stops)

    def cheapest(self, duals: Duals, width: int, labels: Records, halt: Ints) -> tuple[Routes, float]:
        """Routes of negative reduced cost, and a bound on that of every route."""
        if not self._set_duals(duals, halt):
            return Routes.of(), -np.inf
        size = len(self._orders)
        costs = np.full(size, NEGATIVE)
        ends = np.zeros(size, np.int64)
        fronts = Fronts(np.empty((size, width), LABEL), np.zeros(size, np.int64), costs, ends)
        cut_off = price(self._net, self._grid, self._memory, labels, fronts, halt)
        return self._routes(labels, ends[ends > 0], 2 * self._most_stops), min(cut_off, costs.min())

    def within(self, duals: Duals, gap: float, labels: Records, halt: Ints) -> Routes | None:
        """The routes with a reduced cost up to `gap`; None if there is no room or time for them all."""
        if not self._set_duals(duals, halt):
            return None
        size = len(self._orders)
        buckets = np.zeros(len(labels) + 1, np.int32)
        table = LabelTable(fingerprints(size), buckets, np.full(size, -1), np.zeros(len(labels), np.bool_))
        if not enumerate_labels(self._net, self._grid, gap, labels, table, halt):
            return None
        return self._routes(labels, np.flatnonzero(table.wanted), self._most_stops)

    def _set_duals(self, duals: Duals, halt: Ints) -> bool:
        """Take new duals and work out their completion bounds. False if the budget ran out meanwhile."""
        self._net.dual[:-1] = duals.orders[self._orders]
        self._net.dual[-1] = duals.classes[self._index]
        fill_completion_bounds(self._grid, self._net, self._visit, np.empty_like(self._visit), halt)
        return not halt[0]

    def _routes(self, labels: Records, ends: Ints, width: int) -> Routes:
        """The routes that end in these labels, in the whole problem's numbers."""
        stops = np.full((len(ends), width), END, np.int64)
        trace(labels, ends, stops)
        routes = Routes(stops, np.full(len(ends), self._index))
        return routes[stops[:, 0] != END].renumbered(self._orders)


def _successors(vehicle: Records, legs: Legs, weight: Floats) -> Ints:
    """For each node, the orders that a flyable route can visit next, nearest first."""
    lifted, in_range = pair_flyable(vehicle, legs, weight)
    allowed = np.vstack([lifted & in_range & ~np.eye(len(weight), dtype=bool), np.ones(len(weight), bool)])
    nearest = np.argsort(np.where(allowed, legs.time[:, :-1], np.inf), axis=1, kind="stable")
    return np.where(np.take_along_axis(allowed, nearest, axis=1), nearest, END)
