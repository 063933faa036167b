"""Rounding the linear program into a plan, a part at a time."""

from dataclasses import replace

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.master import Master
from dronesched_ros.planning.exact.partition import distinct
from dronesched_ros.planning.exact.proof import prove

_SETTLED_SHARE = 0.2  # of the orders, in one step
_TAIL_ORDERS = 50  # a dive loses most at its end, so these last ones are planned again, exactly


def dive(record: Record, master: Master, budget: Budget) -> None:
    """Offer the record a plan that follows a solved program."""
    tail = None
    while not (record.settled or budget.spent):
        size = record.problem.size
        record, routes = _settle_some(record, master)
        if record.settled or record.problem.size in (0, size):
            break
        columns = Columns(record, budget)
        master = columns.master
        master.add(routes)
        if not columns.generate(roughly=True):
            break
        if tail is None and record.problem.size <= _TAIL_ORDERS:
            tail = record, columns
    if tail is not None:
        with budget.share(0.2) as share:
            prove(*tail, share)


def _settle_some(record: Record, master: Master) -> tuple[Record, Routes]:
    """Fix the flights that the solved program is surest of.

    Returns the record of the other orders, which hands its plans on to `record`, and routes to start it on.
    """
    problem, goal = record.problem, record.goal
    kept = _surest(record, master)
    orders = problem.left_out(kept)
    part = problem.part(orders)
    part.launches["limit"] -= problem.flights_by_launch(kept)
    rest = Record(
        part,
        replace(goal, fewest=max(0, goal.fewest - len(kept)), most=goal.most - len(kept)),
        part.one_flight_each(),
        cutoff=record.to_beat - float(goal.prices.of(problem, kept).sum()),
        on_change=lambda rest: record.offer(Routes.join(kept, rest.routes.renumbered(orders))),
    )
    routes = master.promising
    return rest, distinct(part, goal.prices, routes[routes.elementary].only(orders, problem.size))


def _surest(record: Record, master: Master) -> Routes:
    problem, usage = record.problem, master.usage * master.routes.elementary
    spare, free = problem.launches["limit"].copy(), np.ones(problem.size, np.bool_)
    chosen: list[int] = []
    ranked = np.argsort(-usage, kind="stable")[: np.count_nonzero(usage > 1e-6)]
    for index, (launch, stops) in zip(ranked, master.routes[ranked].pairs(), strict=True):
        if 1 - free.mean() >= _SETTLED_SHARE or len(chosen) == record.goal.most - 1:
            break
        if spare[launch] and free[list(stops)].all():
            spare[launch] -= 1
            free[list(stops)] = False
            chosen.append(index)
    return master.routes[np.array(chosen, np.int64)]
