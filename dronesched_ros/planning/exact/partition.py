"""The best plan that can be made of given routes."""

import math

import numpy as np

from dronesched_ros.numeric.arrays import Ints
from dronesched_ros.planning.core import highs
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.incumbent import OPTIMALITY_GAP, Incumbent
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.cuts import crossings, violated_triples
from dronesched_ros.planning.exact.master import Master

_NOISE = 1e-4  # well above the solver's tolerances, in the master's scale
_STALL = 0.02  # cutting ends with a round that closes less of the gap than this


def fingerprints(count: int) -> Ints:
    """Random numbers whose exclusive or identifies a set."""
    return np.random.default_rng(0).integers(2**63, size=count)


def distinct(problem: Problem, prices: CostWeights, routes: Routes) -> Routes:
    """The cheapest route over each set of orders; one for each vehicle class that may run out."""
    marks = fingerprints(problem.size + len(problem.classes))
    keys = np.bitwise_xor.reduce(np.append(marks[: problem.size], 0)[routes.stops], axis=1)
    keys ^= (marks[problem.size :] * problem.limited)[routes.vehicle_class]
    by_cost = np.lexsort((problem.measure(routes).energy, prices.of(problem, routes)))
    return routes[by_cost[np.unique(keys[by_cost], return_index=True)[1]]]


def partition(incumbent: Incumbent, routes: Routes, budget: Budget) -> float:
    """Offer the incumbent the best plan made of `routes`. Returns a bound on every such plan that beats it.

    Cuts raise the linear program, which rules out more routes, until few are left to branch on.
    """
    problem = incumbent.problem
    whole = incumbent.goal.whole
    master = Master(incumbent)
    master.add(distinct(problem, master.prices, Routes.join(routes, incumbent.routes)))
    bound = gain = -math.inf
    while True:
        status = highs.solve_linear(master.model, budget)
        if status != highs.ModelStatus.kOptimal:
            return incumbent.to_beat if status == highs.ModelStatus.kInfeasible else bound / master.scale
        gain = master.objective - bound
        bound = master.objective
        if master.is_whole:
            incumbent.offer(master.routes[master.usage > 0.5])
        target = (incumbent.to_beat - whole) * master.scale
        if master.is_whole or bound > target + _NOISE:
            return min(incumbent.to_beat, bound / master.scale)
        triples = violated_triples(problem.size, master.routes, master.usage, max(20, problem.size // 2))
        master.prune(target - bound + _NOISE)
        if not len(triples) or gain < _STALL * min(target - bound, bound):
            break
        master.add_cuts(len(triples), *crossings(problem.size, triples, master.routes))
    master.model.setOptionValue("objective_bound", target + _NOISE)
    solution, branched = highs.solve_integer(master.model, budget, OPTIMALITY_GAP / 4)
    if solution is not None:
        incumbent.offer(master.chosen(solution))
    return min(incumbent.to_beat, max(bound, branched) / master.scale)
