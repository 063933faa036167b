"""A diving heuristic: rounds the linear program into a plan by fixing a few routes at a time."""

from dataclasses import replace

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.master import Master
from dronesched_ros.planning.exact.partition import distinct
from dronesched_ros.planning.exact.proof import prove

_FIXED_SHARE = 0.2  # of the orders, in one step
_TAIL_ORDERS = 50  # a dive loses most at its end, so these last ones are planned again, exactly


def dive(incumbent: Incumbent, master: Master, budget: Budget) -> None:
    """Offer the incumbent a plan near the solution of `master`, pricing again after each fixing."""
    tail = None
    while not (incumbent.settled or budget.spent):
        size = incumbent.problem.size
        incumbent, routes = _fix_routes(incumbent, master)
        if incumbent.settled or incumbent.problem.size in (0, size):
            break
        columns = ColumnGeneration(incumbent, budget)
        master = columns.master
        master.add(routes)
        if not columns.generate(roughly=True):
            break
        if tail is None and incumbent.problem.size <= _TAIL_ORDERS:
            tail = incumbent, columns
    if tail is not None:
        with budget.share(0.2) as share:
            prove(*tail, share)


def _fix_routes(incumbent: Incumbent, master: Master) -> tuple[Incumbent, Routes]:
    """Fix the routes that the solved program uses most.

    Returns an incumbent for the other orders, which hands its plans on to `incumbent`, and routes to start it
    on.
    """
    problem = incumbent.problem
    goal = incumbent.goal
    kept = _most_used(incumbent, master)
    orders = problem.left_out(kept)
    part = problem.part(orders)
    part.classes["limit"] -= problem.flights_by_class(kept)
    rest = Incumbent(
        part,
        replace(goal, fewest=max(0, goal.fewest - len(kept)), most=goal.most - len(kept)),
        part.one_flight_each(),
        cutoff=incumbent.to_beat - float(goal.prices.of(problem, kept).sum()),
        on_change=lambda rest: incumbent.offer(Routes.join(kept, rest.routes.renumbered(orders))),
    )
    routes = master.promising
    return rest, distinct(part, goal.prices, routes[routes.elementary].only(orders, problem.size))


def _most_used(incumbent: Incumbent, master: Master) -> Routes:
    """Routes that fit into one plan, by falling usage, until they serve a set share of the orders."""
    problem = incumbent.problem
    usage = master.usage * master.routes.elementary
    spare = problem.classes["limit"].copy()
    free = np.ones(problem.size, np.bool_)
    chosen: list[int] = []
    ranked = np.argsort(-usage, kind="stable")[: np.count_nonzero(usage > 1e-6)]
    for index, (vehicle_class, stops) in zip(ranked, master.routes[ranked].pairs(), strict=True):
        if 1 - free.mean() >= _FIXED_SHARE or len(chosen) == incumbent.goal.most - 1:
            break
        if spare[vehicle_class] and free[list(stops)].all():
            spare[vehicle_class] -= 1
            free[list(stops)] = False
            chosen.append(index)
    return master.routes[np.array(chosen, np.int64)]
