"""One line of search over a problem that is small enough to hold every leg of."""

from dataclasses import replace

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.planning.core.goal import Goal, Prices
from dronesched_ros.planning.core.problem import UNLIMITED, Problem
from dronesched_ros.planning.core.routes import END, Routes
from dronesched_ros.planning.search.state import ABSENT, FLIGHT, TALLY, Copy, Rules, Setting, State
from dronesched_ros.planning.search.steps import run_steps

_NEIGHBOURS = 100
# Temperatures, as parts of the mean cost of an order.
_HOT, _COLD = 0.3, 0.003
_PACKING_HOT, _PACKING_COLD = 0.15, 0.008
_REMOVED = 10.0  # orders in a step, on average


def new_setting(problem: Problem, goal: Goal) -> Setting:
    times, size = problem.times, problem.size
    apart = times[:, :size, :size].min(axis=0)
    apart = apart + apart.T
    np.fill_diagonal(apart, -1)
    count = min(size, _NEIGHBOURS)
    near = np.argpartition(apart, count - 1, axis=1)[:, :count]
    near = np.take_along_axis(near, np.argsort(np.take_along_axis(apart, near, axis=1), axis=1), axis=1)
    # Short flights leave the most room for more stops, so energy guides the search for a count too.
    prices = Prices(energy=1.0) if goal.whole else goal.prices
    times_to, remoteness = np.ascontiguousarray(times.transpose(0, 2, 1)), problem.round_trip.min(axis=0)
    return Setting(
        times,
        times_to,
        near,
        problem.weight,
        problem.stake,
        remoteness,
        problem.launches,
        prices,
        0.0,
        _REMOVED,
    )


def for_packing(setting: Setting, routes: Routes) -> Setting:
    """A setting that rewards full flights, so that light ones fade away all over the plan at once.

    The fewer stops a flight has, the more it matters which weights go together, and the less where they go.
    """
    stops = max(1.0, routes.lengths.sum() / max(1, len(routes)))
    packing, removed = np.clip(60 / stops**2, 1, 10), np.clip(2 * stops, _REMOVED / 2, _REMOVED)
    return setting._replace(packing=float(packing), removed=float(removed))


class Chain:
    """Starts from flyable routes within the goal's most, and first places what they leave out."""

    def __init__(
        self, problem: Problem, setting: Setting, goal: Goal, start: Routes, rng: np.random.Generator
    ) -> None:
        self._problem, self._setting, self._goal, self._rng = problem, setting, goal, rng
        # One way to fewer flights is to pack; the other is to drop one, and squeeze its orders in.
        self._squeezing = goal.measure == "flights" and not setting.packing
        self._absences = np.zeros(problem.size, np.int64)
        self._found: Routes | None = None  # when counting flights, the last plan without shortfall
        self._load(start, goal)

    @property
    def best(self) -> Routes:
        return _routes(self._state.best) if self._found is None else self._found

    @property
    def current(self) -> Routes:
        flights = self._state.flights
        return _routes(Copy(self._state.stops, flights["length"], flights["launch"]))

    def run(self, steps: int, progress: float, halt: Ints) -> None:
        """Take steps at the temperature for `progress`, which runs from 0 to 1."""
        hot, cold = (_PACKING_HOT, _PACKING_COLD) if self._setting.packing else (_HOT, _COLD)
        while True:
            tally = self._state.tally
            temperature = tally["cost"] / max(1, self._problem.size - tally["absent"])
            temperature *= hot * (cold / hot) ** progress
            seed = int(self._rng.integers(2**32))
            steps -= run_steps(self._setting, self._state, self._rules, steps, temperature, seed, halt)
            if not self._squeezing or tally["best_shortfall"]:
                return
            self._found = found = _routes(self._state.best)
            if steps <= 0 or halt[0] or len(found) <= 1:
                return
            self.try_fewer_than(found)

    def try_fewer_than(self, routes: Routes) -> None:
        """Go on from this plan, less its lightest flight, unless the chain is already trying fewer."""
        if self._squeezing and len(routes) <= self._rules.most:
            lightest = np.argmin(self._problem.measure(routes).payload)
            self._load(routes[np.arange(len(routes)) != lightest], replace(self._goal, most=len(routes) - 1))

    def _load(self, routes: Routes, goal: Goal) -> None:
        problem = self._problem
        size, width = problem.size, problem.most_stops
        seeking = goal.whole and not self._setting.packing
        self._rules = Rules(int(goal.fewest), int(goal.most), int(goal.unserved), seeking)

        def ints(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        best = Copy(ints(size, width), ints(size), ints(size))
        shared = min(width, routes.stops.shape[1])
        best.stops[: len(routes), :shared] = routes.stops[:, :shared]
        best.length[: len(routes)], best.launch[: len(routes)] = routes.lengths, routes.launch
        left_out, pending, tally = (
            self._in_placing_order(problem.left_out(routes)),
            ints(size),
            np.zeros(1, TALLY),
        )
        pending[: len(left_out)] = left_out
        tally["pending"], tally["best_shortfall"] = len(left_out), UNLIMITED
        self._state = State(
            stops=ints(size, width),
            legs=np.zeros((size, width + 1)),
            flights=np.zeros(size, FLIGHT),
            room=np.zeros(size),
            slot_of=np.full(size, ABSENT, np.int64),
            used=ints(len(problem.launches)),
            absent=ints(size),
            absences=self._absences,
            pending=pending,
            keys=np.zeros(size),
            saved=ints(size),
            before=Copy(ints(size, width), ints(size), ints(size)),
            best=best,
            tally=tally[0],
        )

    def _in_placing_order(self, orders: Ints) -> Ints:
        """Awkward orders first, or easy ones if the fleet cannot lift them all."""
        problem, remoteness = self._problem, self._setting.remoteness
        effort = problem.weight / problem.weight.max() + remoteness / max(remoteness.max(), 1e-9)
        overloaded = problem.weight.sum() > problem.launches["limit"] @ problem.launches["max_payload"]
        return orders[np.argsort(effort[orders] * (1 if overloaded else -1), kind="stable")]


def _routes(copy: Copy) -> Routes:
    flown = np.flatnonzero(copy.length)
    lengths = copy.length[flown]
    width = lengths.max(initial=1)
    stops = np.where(np.arange(width) < lengths[:, None], copy.stops[flown, :width], END)
    return Routes(stops, copy.launch[flown])
