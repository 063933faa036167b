"""The method `milp`."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.dissertation.arc_model import ArcModel
from dronesched_ros.planning.dissertation.bounds import bin_packing_bound, clique_bound, nearest_depot_plan
from dronesched_ros.planning.dissertation.lagrangian import lagrangian_bound
from dronesched_ros.planning.dissertation.petals import Petals, sweep
from dronesched_ros.planning.dissertation.pyomo_highs import solve_model
from dronesched_ros.planning.exact.partition import partition

# A leg counts as flown at 0.999999, which lets the big-M constraints understate a cost by about this much.
_BIG_M_BLUR = 1e-4


def solve_milp(incumbent: Incumbent, budget: Budget, seed: int, *, aids: Collection[Aid]) -> None:
    """Solve the arc model, after the rules and bounds that `aids` names."""
    problem = incumbent.problem
    goal = incumbent.goal
    if goal.measure == "flights":
        _bound_flights(incumbent, budget, seed, aids)
        if incumbent.settled:
            return
        if "nearest_depot" in aids or "sweep" in aids:
            goal = replace(goal, most=int(min(goal.most, incumbent.value)))
        goal = replace(goal, fewest=max(goal.fewest, int(incumbent.bound)))
    if budget.spent:
        return
    arcs = ArcModel(problem, goal, aids, budget)
    found, bound = solve_model(arcs.model, budget)
    if found:
        incumbent.offer(arcs.routes())
    # The incumbent's plan is one of the model's, so a claim that there is none would be the solver's mistake.
    bound = min(bound / arcs.scale, incumbent.value) if found or bound < float("inf") else 0.0
    closed = found and bound >= arcs.model.cost() / arcs.scale * (1 - 1e-6)
    incumbent.prove(incumbent.value if closed and bound >= incumbent.value * (1 - _BIG_M_BLUR) else bound)


def _bound_flights(incumbent: Incumbent, budget: Budget, seed: int, aids: Collection[Aid]) -> None:
    """Give the incumbent each lower and upper bound on the flights that `aids` names."""
    problem = incumbent.problem
    unserved = incumbent.goal.unserved
    if "clique" in aids:
        incumbent.prove(clique_bound(problem, budget) - unserved)
    if "bin_packing" in aids:
        with budget.share(0.1) as share:
            incumbent.prove(bin_packing_bound(problem, share) - unserved)
    if "sweep" in aids:  # with one depot, Algorithm 1 is the whole problem, and gives no bound
        with budget.share(0.1) as share:
            partition(incumbent, Petals(problem, CostWeights(energy=1.0)).of(sweep(problem), share), share)
    if "nearest_depot" in aids and len(set(problem.classes["depot"])) > 1 and not incumbent.settled:
        with budget.share(0.5) as share:
            incumbent.offer(nearest_depot_plan(problem, partial(solve_milp, aids=aids), share, seed))
    if "lagrangian" in aids and not incumbent.settled:
        with budget.share(0.5) as share:
            incumbent.prove(lagrangian_bound(problem, incumbent.goal, incumbent.value, aids, share))
