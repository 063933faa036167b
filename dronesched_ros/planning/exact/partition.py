"""The best plan that can be made of given routes."""

import math

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.record import OPTIMALITY_GAP, Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.cuts import crossings, violated_triples
from dronesched_ros.planning.exact.master import Master

_NOISE = 1e-4  # well above the solver's tolerances, in the master's scale
_STALL = 0.02  # cutting ends with a round that closes less of the gap than this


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
    """Offer the record the best plan made of `routes`. Returns a bound on every such plan that beats it.

    Cuts raise the linear program, which rules out more routes, until few are left to branch on.
    """
    problem, whole = record.problem, record.goal.whole
    master = Master(record)
    master.add(distinct(problem, master.prices, Routes.join(routes, record.routes)))
    bound = gain = -math.inf
    while True:
        status = highs.solve_linear(master.model, budget)
        if status != highs.Status.kOptimal:
            return record.to_beat if status == highs.Status.kInfeasible else bound / master.scale
        bound, gain = master.objective, master.objective - bound
        if master.is_whole:
            record.offer(master.routes[master.usage > 0.5])
        target = (record.to_beat - whole) * master.scale
        if master.is_whole or bound > target + _NOISE:
            return min(record.to_beat, bound / master.scale)
        triples = violated_triples(problem.size, master.routes, master.usage, max(20, problem.size // 2))
        master.tidy(target - bound + _NOISE)
        if not len(triples) or gain < _STALL * min(target - bound, bound):
            break
        master.add_cuts(len(triples), *crossings(problem.size, triples, master.routes))
    master.model.setOptionValue("objective_bound", target + _NOISE)
    solution, branched = highs.solve_integer(master.model, budget, OPTIMALITY_GAP / 4)
    if solution is not None:
        record.offer(master.chosen(solution))
    return min(record.to_beat, max(bound, branched) / master.scale)
