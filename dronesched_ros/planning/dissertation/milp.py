"""The method `milp`."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Prices
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.dissertation.arc_model import ArcModel
from dronesched_ros.planning.dissertation.bounds import bin_packing_bound, clique_bound, nearest_depot_plan
from dronesched_ros.planning.dissertation.bridge import solve_model
from dronesched_ros.planning.dissertation.lagrangian import lagrangian_bound
from dronesched_ros.planning.dissertation.petals import Petals, sweep
from dronesched_ros.planning.exact.partition import partition

# A leg counts as flown at 0.999999, which lets the big-M constraints understate a cost by about this much.
_BIG_M_BLUR = 1e-4


def solve_milp(record: Record, budget: Budget, seed: int, *, aids: Collection[Aid]) -> None:
    problem, goal = record.problem, record.goal
    if goal.measure == "flights":
        _bound_flights(record, budget, seed, aids)
        if record.settled:
            return
        if "nearest_depot" in aids or "sweep" in aids:
            goal = replace(goal, most=int(min(goal.most, record.value)))
        goal = replace(goal, fewest=max(goal.fewest, int(record.bound)))
    if budget.spent:
        return
    arcs = ArcModel(problem, goal, aids, budget)
    found, bound = solve_model(arcs.model, budget)
    if found:
        record.offer(arcs.routes())
    # The record's plan is one of the model's, so a claim that there is none would be the solver's mistake.
    bound = min(bound / arcs.scale, record.value) if found or bound < float("inf") else 0.0
    closed = found and bound >= arcs.model.cost() / arcs.scale * (1 - 1e-6)
    record.prove(record.value if closed and bound >= record.value * (1 - _BIG_M_BLUR) else bound)


def _bound_flights(record: Record, budget: Budget, seed: int, aids: Collection[Aid]) -> None:
    problem, unserved = record.problem, record.goal.unserved
    if "clique" in aids:
        record.prove(clique_bound(problem, budget) - unserved)
    if "bin_packing" in aids:
        with budget.share(0.1) as share:
            record.prove(bin_packing_bound(problem, share) - unserved)
    if "sweep" in aids:  # with one depot, Algorithm 1 is the whole problem, and gives no bound
        with budget.share(0.1) as share:
            partition(record, Petals(problem, Prices(energy=1.0)).of(sweep(problem), share), share)
    if "nearest_depot" in aids and len(set(problem.launches["depot"])) > 1 and not record.settled:
        with budget.share(0.5) as share:
            record.offer(nearest_depot_plan(problem, partial(solve_milp, aids=aids), share, seed))
    if "lagrangian" in aids and not record.settled:
        with budget.share(0.5) as share:
            record.prove(lagrangian_bound(problem, record.goal, record.value, aids, share))
