"""Column generation: the linear program over all routes, without listing them."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.master import Duals, Master
from dronesched_ros.planning.exact.network import LABEL
from dronesched_ros.planning.exact.pricing import NEGATIVE
from dronesched_ros.planning.exact.router import Router

_WIDTHS = (4, 32, 256, 2048)  # labels kept at each order; a wider front is tried when one finds nothing
_TRICKLE = 0.1  # routes found for each order, below which the front is widened too
_STALL = 1e-3  # of the objective
_MANY_ORDERS = 400  # above this, a round takes a good part of a second
_PRICING_LABELS = 1_000_000
_LISTING_LABELS = 3_000_000  # 216 MB, touched only as far as it is used
_LISTING_ORDERS = 150  # above this the room shrinks: a program with more rows can take fewer columns


@dataclass(frozen=True)
class Certificate:
    """A plan that flies a route costs at least `bound` plus that route's reduced cost."""

    duals: Duals
    bound: float


class Columns:
    """Costs here are in the master's scale."""

    def __init__(self, record: Record, budget: Budget) -> None:
        self._record, self._budget, self._resumed = record, budget, False
        # Covering gives steadier duals, but would let a plan make up its flight count with repeats.
        self.master = Master(record, covering=record.goal.fewest == 0)
        self.master.add(record.routes)
        self.master.model.setOptionValue("simplex_strategy", 4)  # primal: new columns keep the basis feasible
        problem = record.problem
        useful = np.flatnonzero(problem.reach.any(axis=1)).tolist()
        self._routers = [Router(problem, index, self.master.prices) for index in useful if not budget.spent]
        # No flight costs less than an empty one to any of its stops, which limits how many a good plan has.
        prices, empty = record.goal.prices, (problem.column("base") * problem.round_trip).min(axis=0)
        self._least_costs = np.cumsum(np.sort(prices.flight + prices.energy * empty))

    def generate(self, roughly: bool = False) -> Certificate | None:
        """Add routes until none would lower the program, proving bounds on the way.

        If `roughly`, stop once it falls only slowly. A later call goes on from there.
        """
        record, master, budget = self._record, self.master, self._budget
        labels = np.empty(_PRICING_LABELS, LABEL)
        best, level, objectives = None, int(self._resumed), []
        widest = 1 if roughly else len(_WIDTHS) - 1
        self._resumed = True
        while not record.settled and (duals := master.solve(budget)):
            if master.is_whole:
                record.offer(master.routes[master.usage > 0.5])
            objectives.append(master.objective)
            if roughly and self._stalled(objectives):
                break
            while True:
                found = [
                    router.cheapest(duals, _WIDTHS[level], labels, budget.halt) for router in self._routers
                ]
                floor = min((floor for _, floor in found), default=0.0)
                bound = duals.value + self._most_flights() * min(floor, 0.0)
                if best is None or bound > best.bound:
                    best = Certificate(duals, bound)
                    record.prove(bound / master.scale)
                routes = Routes.join(Routes.of(), *(routes for routes, _ in found))
                routes = routes[master.reduced_costs(routes, duals) < 2 * NEGATIVE]
                if len(routes) or floor >= 2 * NEGATIVE or level == widest or budget.spent:
                    break
                level += 1
            if not len(routes) or len(objectives) > 200 + (budget.iterations or np.inf) / 100:
                break
            master.add(routes)
            if len(routes) < _TRICKLE * record.problem.size and level < min(widest, 2):
                level += 1
        return best

    def within(self, certificate: Certificate, gap: float) -> Routes | None:
        """Every route of a plan that costs up to `gap` over the certificate; None if they are too many."""
        size = self._record.problem.size
        room = _LISTING_LABELS * _LISTING_ORDERS // max(size, _LISTING_ORDERS)
        labels = np.empty(min(room, 1000 + size * 2 ** min(size, 30)), LABEL)
        found = [Routes.of()]
        for router in self._routers:
            routes = router.within(certificate.duals, gap + 1e-6, labels, self._budget.halt)
            if routes is None or len(routes) + sum(map(len, found)) > room // 3:
                return None
            found.append(routes)
        return Routes.join(*found)

    def _stalled(self, objectives: list[float]) -> bool:
        """Whether the program has left the plateau of the plan at hand, and all but stopped falling."""
        rounds = 1 if self._record.problem.size > _MANY_ORDERS else 3
        plateau = self._record.to_beat * self.master.scale
        if len(objectives) <= rounds:
            return False
        return objectives[-1 - rounds] * (1 - _STALL) < objectives[-1] < plateau * (1 - _STALL)

    def _most_flights(self) -> float:
        record = self._record
        most = min(record.goal.most, record.problem.size, int(record.problem.launches["limit"].sum()))
        return min(most, int(np.searchsorted(self._least_costs, record.value * (1 + 1e-9), "right")))
