"""The least makespan, by asking any method for a valid plan under ever shorter limits on a flight."""

from dataclasses import replace

from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import OPTIMALITY_GAP, Record, Solver

_CLOSE = 0.002  # once the bisection is this narrow, ask for any improvement at all


def shorten(solver: Solver, record: Record, budget: Budget, seed: int) -> None:
    record.prove(quick_bound(record.problem, record.goal))
    goal = replace(record.goal, measure="shortfall")
    failed = record.bound  # the longest limit under which no plan was found, proven or not
    while not (record.settled or budget.spent):
        last = record.value - failed < _CLOSE * record.value
        limit = record.value * (1 - OPTIMALITY_GAP / 2) if last else (record.value + failed) / 2
        probe = Record(record.problem.within(limit), goal, record.routes, cutoff=1)
        with budget.share(1.0 if last else 0.12) as share:
            solver(probe, share, seed)
        if probe.value == 0:
            record.offer(probe.routes)
            failed = failed if failed < record.value else record.bound
            continue
        failed = limit
        if probe.bound > 0:
            record.prove(limit)
        elif last:
            return
