"""Column generation: the linear program over all routes, without listing them."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.labels import LABEL
from dronesched_ros.planning.exact.master import Duals, Master
from dronesched_ros.planning.exact.pricer import Pricer
from dronesched_ros.planning.exact.pricing import NEGATIVE

_WIDTHS = (4, 32, 256, 2048)  # labels kept at each order; a wider front is tried when one finds nothing
_FEW_ROUTES = 0.1  # routes found for each order, below which the front is widened too
_STALL = 1e-3  # of the objective
_MANY_ORDERS = 400  # above this, a round takes a good part of a second
_PRICING_LABELS = 1_000_000
_LISTING_LABELS = 3_000_000  # 240 MB, touched only as far as it is used
_LISTING_ORDERS = 150  # above this the room shrinks: a program with more rows can take fewer columns


@dataclass(frozen=True)
class DualBound:
    """A lower bound, and the duals that prove it.

    A plan that flies a route costs at least `bound` plus that route's reduced cost.
    """

    duals: Duals
    bound: float


class ColumnGeneration:
    """The master program and a pricer for each vehicle class. Costs here are in the master's scale."""

    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self._incumbent = incumbent
        self._budget = budget
        self._resumed = False
        # Covering gives steadier duals, but would let a plan make up its flight count with repeats.
        self.master = Master(incumbent, covering=incumbent.goal.fewest == 0)
        self.master.add(incumbent.routes)
        self.master.model.setOptionValue("simplex_strategy", 4)  # primal: new columns keep the basis feasible
        problem = incumbent.problem
        useful = np.flatnonzero(problem.reach.any(axis=1)).tolist()
        self._pricers = [Pricer(problem, index, self.master.prices) for index in useful if not budget.spent]
        # No flight costs less than an empty one to any of its stops, which limits how many a good plan has.
        prices = incumbent.goal.prices
        empty = problem.empty_charge.min(axis=0)
        self._least_costs = np.cumsum(np.sort(prices.flight + prices.energy * empty))

    def generate(self, roughly: bool = False) -> DualBound | None:
        """Add routes until none would lower the program, proving bounds on the way.

        If `roughly`, stop once it falls only slowly. A later call goes on from there.
        """
        incumbent = self._incumbent
        master = self.master
        budget = self._budget
        labels = np.empty(_PRICING_LABELS, LABEL)
        best = None
        level = int(self._resumed)
        objectives = []
        widest = 1 if roughly else len(_WIDTHS) - 1
        self._resumed = True
        while not incumbent.settled and (duals := master.solve(budget)):
            if master.is_whole:
                incumbent.offer(master.routes[master.usage > 0.5])
            objectives.append(master.objective)
            if roughly and self._stalled(objectives):
                break
            while True:
                found = [
                    pricer.cheapest(duals, _WIDTHS[level], labels, budget.halt) for pricer in self._pricers
                ]
                floor = min((floor for _, floor in found), default=0.0)
                bound = duals.value + self._most_flights() * min(floor, 0.0)
                if best is None or bound > best.bound:
                    best = DualBound(duals, bound)
                    incumbent.prove(bound / master.scale)
                routes = Routes.join(Routes.of(), *(routes for routes, _ in found))
                routes = routes[master.reduced_costs(routes, duals) < 2 * NEGATIVE]
                if len(routes) or floor >= 2 * NEGATIVE or level == widest or budget.spent:
                    break
                level += 1
            if not len(routes) or len(objectives) > 200 + (budget.iterations or np.inf) / 100:
                break
            master.add(routes)
            if len(routes) < _FEW_ROUTES * incumbent.problem.size and level < min(widest, 2):
                level += 1
        return best

    def within(self, dual_bound: DualBound, gap: float) -> Routes | None:
        """Every route of a plan that costs up to `gap` over the certificate; None if they are too many."""
        size = self._incumbent.problem.size
        room = _LISTING_LABELS * _LISTING_ORDERS // max(size, _LISTING_ORDERS)
        labels = np.empty(min(room, 1000 + size * 2 ** min(size, 30)), LABEL)
        found = [Routes.of()]
        for pricer in self._pricers:
            routes = pricer.within(dual_bound.duals, gap + 1e-6, labels, self._budget.halt)
            if routes is None or len(routes) + sum(map(len, found)) > room // 3:
                return None
            found.append(routes)
        return Routes.join(*found)

    def _stalled(self, objectives: list[float]) -> bool:
        """Whether the program has left the plateau of the plan at hand, and all but stopped falling."""
        rounds = 1 if self._incumbent.problem.size > _MANY_ORDERS else 3
        plateau = self._incumbent.to_beat * self.master.scale
        if len(objectives) <= rounds:
            return False
        return objectives[-1 - rounds] * (1 - _STALL) < objectives[-1] < plateau * (1 - _STALL)

    def _most_flights(self) -> float:
        """How many flights a plan that beats the incumbent can have."""
        incumbent = self._incumbent
        most = min(incumbent.goal.most, incumbent.problem.size, int(incumbent.problem.classes["limit"].sum()))
        return min(most, int(np.searchsorted(self._least_costs, incumbent.value * (1 + 1e-9), "right")))
