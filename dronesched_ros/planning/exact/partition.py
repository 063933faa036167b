"""The best plan that can be made of given routes."""

import numpy as np

from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.core.kernel import Ints
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.record import OPTIMALITY_GAP, Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.master import Master


def fingerprints(count: int) -> Ints:
    """Random numbers whose exclusive or identifies a set."""
    return np.random.default_rng(0).integers(2**63, size=count)


def distinct(problem: Problem, prices: Prices, routes: Routes) -> Routes:
    """The cheapest route over each set of orders; one for each launch that may run out."""
    marks = fingerprints(problem.size + len(problem.launches))
    keys = np.bitwise_xor.reduce(np.append(marks[: problem.size], 0)[routes.stops], axis=1)
    keys ^= (marks[problem.size :] * problem.limited)[routes.launch]
    by_cost = np.lexsort((problem.measure(routes).energy, prices.of(problem, routes)))
    return routes[by_cost[np.unique(keys[by_cost], return_index=True)[1]]]


def partition(record: Record, routes: Routes, budget: Budget) -> float:
    """Offer the record the best plan made of `routes`. Returns a bound on every such plan."""
    master = Master(record)
    master.add(distinct(record.problem, master.prices, Routes.join(routes, record.routes)))
    solution, bound = highs.solve_integer(master.model, budget, OPTIMALITY_GAP / 4)
    if solution is not None:
        record.offer(master.chosen(solution))
    return bound / master.scale
