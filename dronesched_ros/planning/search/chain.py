"""One chain of simulated annealing, over a problem that is small enough to hold every leg of."""

from dataclasses import replace

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.planning.core.goal import CostWeights, Goal
from dronesched_ros.planning.core.problem import UNLIMITED, Problem
from dronesched_ros.planning.core.routes import END, Routes
from dronesched_ros.planning.search.state import (
    ABSENT,
    FLIGHT,
    LEG,
    TOTALS,
    FlightLimits,
    SearchData,
    SearchState,
    Snapshot,
)
from dronesched_ros.planning.search.steps import run_steps

_NEIGHBOURS = 100
# Temperatures, as parts of the mean cost of an order.
_HOT = 0.3
_COLD = 0.003
_PACKING_HOT = 0.15
_PACKING_COLD = 0.008
_REMOVED = 10.0  # orders in a step, on average


def new_search_data(problem: Problem, goal: Goal) -> SearchData:
    """The problem's dense tables, and each order's nearest neighbours by flight time."""
    size = problem.size
    timed = np.isin(np.arange(len(problem.tables)), problem.classes["time_table"])
    apart = problem.tables[:, :size, :size].min(axis=0, where=timed[:, None, None], initial=np.inf)
    apart += apart.T
    np.fill_diagonal(apart, -1)
    count = min(size, _NEIGHBOURS)
    near = np.argpartition(apart, count - 1, axis=1)[:, :count]
    near = np.take_along_axis(near, np.argsort(np.take_along_axis(apart, near, axis=1), axis=1), axis=1)
    return SearchData(
        tables=problem.tables,
        tables_to=np.ascontiguousarray(problem.tables.transpose(0, 2, 1)),
        neighbours=near,
        weight=problem.weight,
        stake=problem.stake,
        round_trip=problem.round_trip.min(axis=0),
        classes=problem.classes,
        # Short flights leave the most room for more stops, so energy guides the search for a count too.
        prices=CostWeights(energy=1.0) if goal.whole else goal.prices,
        packing=0.0,
        removed=_REMOVED,
    )


def for_packing(data: SearchData, routes: Routes) -> SearchData:
    """Search data that rewards full flights, so that light ones empty all over the plan at once.

    The fewer stops a flight has, the more it matters which weights go together, and the less where they go.
    """
    stops = max(1.0, routes.lengths.sum() / max(1, len(routes)))
    packing = np.clip(60 / stops**2, 1, 10)
    removed = np.clip(2 * stops, _REMOVED / 2, _REMOVED)
    return data._replace(packing=float(packing), removed=float(removed))


class AnnealingChain:
    """A plan that ruin and recreate steps improve, and the best that it has been.

    It starts from flyable routes within the goal's most flights, and first places what they leave out.
    """

    def __init__(
        self, problem: Problem, data: SearchData, goal: Goal, start: Routes, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._data = data
        self._goal = goal
        self._rng = rng
        # One way to fewer flights is to pack; the other is to drop one, and squeeze its orders in.
        self._eliminating = goal.measure == "flights" and not data.packing
        self._absences = np.zeros(problem.size, np.int64)
        self._found: Routes | None = None  # when counting flights, the last plan without shortfall
        self._load(start, goal)

    @property
    def best(self) -> Routes:
        return _routes(self._state.best) if self._found is None else self._found

    @property
    def current(self) -> Routes:
        flights = self._state.flights
        return _routes(Snapshot(self._state.stops, flights["length"], flights["vehicle_class"]))

    def run(self, steps: int, progress: float, halt: Ints) -> None:
        """Take steps at the temperature for `progress`, which runs from 0 to 1."""
        hot, cold = (_PACKING_HOT, _PACKING_COLD) if self._data.packing else (_HOT, _COLD)
        while True:
            totals = self._state.totals
            temperature = totals["cost"] / max(1, self._problem.size - totals["absent"])
            temperature *= hot * (cold / hot) ** progress
            seed = int(self._rng.integers(2**32))
            steps -= run_steps(self._data, self._state, self._limits, steps, temperature, seed, halt)
            if not self._eliminating or totals["best_shortfall"]:
                return
            self._found = found = _routes(self._state.best)
            if steps <= 0 or halt[0] or len(found) <= 1:
                return
            self.try_fewer_than(found)

    def try_fewer_than(self, routes: Routes) -> None:
        """Go on from this plan, less its lightest flight, unless the chain is already trying fewer."""
        if self._eliminating and len(routes) <= self._limits.most:
            lightest = np.argmin(self._problem.measure(routes).payload)
            self._load(routes[np.arange(len(routes)) != lightest], replace(self._goal, most=len(routes) - 1))

    def _load(self, routes: Routes, goal: Goal) -> None:
        """Start again from these routes."""
        problem = self._problem
        size = problem.size
        width = problem.most_stops
        seeking = goal.whole and not self._data.packing
        self._limits = FlightLimits(int(goal.fewest), int(goal.most), int(goal.unserved), seeking)

        def ints(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        best = Snapshot(ints(size, width), ints(size), ints(size))
        shared = min(width, routes.stops.shape[1])
        best.stops[: len(routes), :shared] = routes.stops[:, :shared]
        best.length[: len(routes)] = routes.lengths
        best.vehicle_class[: len(routes)] = routes.vehicle_class
        left_out = self._in_placing_order(problem.left_out(routes))
        pending = ints(size)
        totals = np.zeros(1, TOTALS)
        pending[: len(left_out)] = left_out
        totals["pending"] = len(left_out)
        totals["best_shortfall"] = UNLIMITED
        self._state = SearchState(
            stops=ints(size, width),
            legs=np.zeros((size, width + 1), LEG),
            flights=np.zeros(size, FLIGHT),
            room=np.zeros(size),
            slot_of=np.full(size, ABSENT, np.int64),
            used=ints(len(problem.classes)),
            absent=ints(size),
            absences=self._absences,
            pending=pending,
            keys=np.zeros(size),
            saved=ints(size),
            before=Snapshot(ints(size, width), ints(size), ints(size)),
            best=best,
            totals=totals[0],
        )

    def _in_placing_order(self, orders: Ints) -> Ints:
        """Awkward orders first, or easy ones if the fleet cannot lift them all."""
        problem = self._problem
        round_trip = self._data.round_trip
        effort = problem.weight / problem.weight.max() + round_trip / max(round_trip.max(), 1e-9)
        overloaded = problem.weight.sum() > problem.classes["limit"] @ problem.classes["max_payload"]
        return orders[np.argsort(effort[orders] * (1 if overloaded else -1), kind="stable")]


def _routes(copy: Snapshot) -> Routes:
    """The flights in a snapshot's used slots."""
    flown = np.flatnonzero(copy.length)
    lengths = copy.length[flown]
    width = lengths.max(initial=1)
    stops = np.where(np.arange(width) < lengths[:, None], copy.stops[flown, :width], END)
    return Routes(stops, copy.vehicle_class[flown])
