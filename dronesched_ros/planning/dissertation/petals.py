"""The sweep, and the petals of a sequence of orders (4.4.1)."""

from functools import lru_cache
from itertools import permutations

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.routes import Routes

_EVERY_ORDER_UP_TO = 6  # stops; a longer petal puts its new stop where that costs least


def sweep(problem: Problem) -> list[int]:
    """The orders by their nearest depot, and by angle around it."""
    depot = problem.classes["depot"][problem.outward.argmin(axis=0)]
    return [int(order) for order in np.lexsort((problem.bearing, depot))]


class Petals:
    """Makes petals: routes over consecutive orders of a sequence. It remembers those that it has solved."""

    def __init__(self, problem: Problem, prices: CostWeights) -> None:
        self._problem = problem
        self._prices = prices
        self._best_route = lru_cache(100_000)(self._route)

    def of(self, sequence: list[int], budget: Budget) -> Routes:
        """Algorithm 3: the best route for each run of the cyclic sequence that a vehicle class can fly."""
        cycle = sequence * 2
        routes = []
        for vehicle_class in range(len(self._problem.classes)):
            for first in range(len(sequence)):
                if budget.spent:
                    return Routes.of()
                stops: tuple[int, ...] = ()
                for order in cycle[first : first + min(len(sequence), self._problem.most_stops)]:
                    stops = (*stops, order)
                    key = tuple(sorted(stops)) if len(stops) <= _EVERY_ORDER_UP_TO else stops
                    if not (stops := self._best_route(vehicle_class, key)):
                        break
                    routes.append((vehicle_class, stops))
        return Routes.of(routes)

    def _route(self, vehicle_class: int, stops: tuple[int, ...]) -> tuple[int, ...]:
        """The answer to (4.21) to (4.27); empty if no order of these stops can be flown."""
        problem = self._problem
        if problem.weight[list(stops)].sum() > problem.classes["max_payload"][vehicle_class]:
            return ()
        if len(stops) <= _EVERY_ORDER_UP_TO:
            ways = list(permutations(stops))
        else:
            ways = [(*stops[:place], stops[-1], *stops[place:-1]) for place in range(len(stops))]
        routes = Routes(np.array(ways), np.full(len(ways), vehicle_class))
        cost = np.where(problem.flyable(routes), self._prices.of(problem, routes), np.inf)
        return ways[np.argmin(cost)] if cost.min() < np.inf else ()
